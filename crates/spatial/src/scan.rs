//! The voltages of all start points in one field, and their basins. A line is traced only where the field at its start could
//! make it nearly the lowest of its region.

use incept_defeaturing::SearchError;
use incept_defeaturing::thresholds::{GREATEST_DIP, KEPT_LINES};
use incept_numerics::{Ball, Phasor};
use incept_streamer::{
    Criterion, Dipole, Goal, LineShift, ShiftedNode, StartPoint, StepSize, Surfaces, Tracer, local_minima,
};
use incept_surface::{Point, Vector};
use rayon::prelude::*;

use crate::Setting;
use crate::direct::tuning::SCREENING_ERROR;
use crate::field::Field;
use crate::gas_boundary::Place;
use crate::minimise::Line;
use crate::start_points::Density;

/// The start points of a field whose own mesh is unknown: three along each side of a panel, and more where that turns.
const OF_OTHER_SOLVER: Density = Density { count: 3, turn: 0.6, has_rims: true };

/// So many lines are traced side by side, at most.
const MOST_AT_ONCE: usize = 64;

/// A direction along which no two images of a place are likely to lie together.
const ASKEW: Vector = Vector::new(1.0, 0.613, 0.287);

/// A rough strength is at most this factor below the true one.
const ROUGH_STRENGTH: f64 = 1.15;

/// A start point that is clear up to a voltage is not traced again for one that is only this factor higher.
const KNOWN_CAP: f64 = 1.02;

/// A roughly traced line is within this fraction of its voltage: in a steady field, and if it was taken at its strongest instant.
const ROUGH_VOLTAGE: [f64; 2] = [SCREENING_ERROR, 4e-2];

/// Leaves a line where it is.
struct NoShift;

impl LineShift<3> for NoShift {
    fn add_moments(&self, _: &mut [Dipole<3>], _: &[ShiftedNode<3>], _: f64, _: &Criterion, _: f64) {}
}

/// A line's goal without its sideways shift. That is enough to steer by.
pub(crate) fn rough_goal(line: &Line, criterion: &Criterion) -> Goal<3> {
    Goal::new(line, criterion, &NoShift)
}

/// Adds a start point at a place, with the same neighbours as the one that it is `beside`.
pub(crate) fn add_beside(starts: &mut Vec<StartPoint<Place>>, place: Place, beside: usize) {
    let (index, mut neighbours) = (starts.len(), starts[beside].neighbours.clone());
    neighbours.push(beside);
    neighbours.iter().for_each(|&other| starts[other].neighbours.push(index));
    starts.push(StartPoint { place, spacing: starts[beside].spacing, neighbours });
}

/// A partition of the surfaces into regions, each of which has a lowest voltage of its own.
#[derive(Clone)]
pub(crate) enum Regions {
    /// The first is all that lies in none of some balls, and each of those is another. In a ball, only voltages below a `ceiling` count.
    Whole { balls: Vec<Ball<3>>, ceiling: f64 },
    /// Each body is one, with a ceiling above which its voltage is of no interest.
    Bodies(Vec<f64>),
}

impl Regions {
    /// One region of everything.
    pub const WHOLE: Self = Self::Whole { balls: Vec::new(), ceiling: f64::INFINITY };

    pub fn at(&self, point: Point, body: usize) -> usize {
        match self {
            Self::Whole { balls, .. } => {
                balls.iter().position(|ball| ball.distance(point) < 0.0).map_or(0, |ball| ball + 1)
            }
            Self::Bodies(_) => body,
        }
    }

    /// Whether any has a part of a body.
    pub fn has(&self, body: usize) -> bool {
        !matches!(self, Self::Bodies(ceilings) if ceilings[body] == 0.0)
    }

    /// The index of the one in which a line starts.
    pub fn of(&self, line: &Line) -> usize {
        self.at(line.point, line.body)
    }
}

/// What tracing has shown of a start point.
#[derive(Clone, Default)]
pub(crate) struct Traced {
    pub line: Option<Line>,
    /// See [`Scan::clear_up_to`].
    pub clear_up_to: f64,
}

#[derive(Clone)]
pub(crate) struct Scan {
    pub starts: Vec<StartPoint<Place>>,
    /// For each, its rough strength for one volt.
    pub strengths: Vec<f64>,
    /// For each, its line if that ignites at its region's cap or below.
    pub lines: Vec<Option<Line>>,
    /// For each, the voltage up to which tracing has shown that it does not ignite, or zero if it was not traced.
    pub clear_up_to: Vec<f64>,
    /// For each, a voltage below which it does not ignite.
    pub bounds: Vec<f64>,
    /// For each, the relative error of its line that comes of the mesh, or else that of its field.
    pub errors: Vec<f64>,
    /// For each, the index of its region.
    pub region_of: Vec<usize>,
    pub regions: Regions,
    /// For each region, the voltage up to which its lines were traced.
    pub caps: Vec<f64>,
    /// See [`Tracer::complete_up_to`].
    pub complete_up_to: f64,
}

impl Scan {
    /// That of all permitted start points, in a field that comes from another solver.
    pub fn new(setting: &Setting, field: Field, steps: StepSize) -> Result<Self, SearchError> {
        let starts = setting.start_points(field.boundary, |_| [OF_OTHER_SOLVER; 2], |_| true);
        Self::of(setting, field, starts, f64::INFINITY, KEPT_LINES, steps).found()
    }

    /// That of some `starts`, up to a `cap` and a `factor` over the lowest.
    pub fn of(
        setting: &Setting,
        field: Field,
        starts: Vec<StartPoint<Place>>,
        cap: f64,
        factor: f64,
        steps: StepSize,
    ) -> Self {
        let fields: Vec<_> = starts.par_iter().map(|start| field.rough(start.place)).collect();
        let mut scan = Self::untraced(field, starts, &fields, Regions::WHOLE, vec![cap]);
        scan.trace(setting, field, &fields, factor, steps);
        scan
    }

    /// That of some `starts` with their rough `fields`, in each of some regions. What is `known` of one is not traced again.
    pub fn of_regions(
        setting: &Setting,
        field: Field,
        starts: Vec<StartPoint<Place>>,
        fields: &[Phasor<Vector>],
        known: Vec<Traced>,
        regions: Regions,
        steps: StepSize,
    ) -> Self {
        let caps = match regions {
            Regions::Whole { ref balls, ceiling } => {
                [f64::INFINITY].into_iter().chain(balls.iter().map(|_| ceiling)).collect()
            }
            Regions::Bodies(ref ceilings) => ceilings.iter().map(|ceiling| KEPT_LINES * ceiling).collect(),
        };
        let mut scan = Self::untraced(field, starts, fields, regions, caps);
        for (start, Traced { line, clear_up_to }) in known.into_iter().enumerate() {
            let cap = &mut scan.caps[scan.region_of[start]];
            *cap = line.as_ref().map_or(*cap, |line| cap.min(KEPT_LINES * line.voltage));
            (scan.lines[start], scan.clear_up_to[start]) = (line, clear_up_to);
        }
        scan.trace(setting, field, fields, KEPT_LINES, steps);
        scan
    }

    fn untraced(
        field: Field,
        starts: Vec<StartPoint<Place>>,
        fields: &[Phasor<Vector>],
        regions: Regions,
        caps: Vec<f64>,
    ) -> Self {
        let region = |start: &StartPoint<Place>| {
            regions.at(field.boundary.point_at(start.place), field.boundary.body_at(start.place))
        };
        Self {
            strengths: fields.iter().map(|field| field.peak()).collect(),
            lines: vec![None; starts.len()],
            clear_up_to: vec![0.0; starts.len()],
            bounds: Vec::new(),
            errors: vec![0.0; starts.len()],
            region_of: starts.iter().map(region).collect(),
            complete_up_to: f64::INFINITY,
            starts,
            regions,
            caps,
        }
    }

    /// Traces the lines that come within a `factor` of their region's lowest. A frozen field is taken at each one's strongest instant.
    fn trace(
        &mut self,
        setting: &Setting,
        field: Field,
        fields: &[Phasor<Vector>],
        factor: f64,
        steps: StepSize,
    ) {
        let critical = setting.criterion.gas.critical_field();
        // The strongest fields of each region first, since they soon lower the voltage to which the others are traced.
        let is_open = |&start: &usize| {
            self.lines[start].is_none()
                && KNOWN_CAP * self.clear_up_to[start] < self.caps[self.region_of[start]]
        };
        let mut order: Vec<_> = (0..self.starts.len()).filter(is_open).collect();
        order.sort_by(|&a, &b| {
            self.region_of[a].cmp(&self.region_of[b]).then(self.strengths[b].total_cmp(&self.strengths[a]))
        });
        let regions: Vec<_> = order.chunk_by(|&a, &b| self.region_of[a] == self.region_of[b]).collect();
        for own in regions {
            let (region, mut waiting) = (self.region_of[own[0]], own);
            while waiting
                .first()
                .is_some_and(|&start| ROUGH_STRENGTH * self.strengths[start] * self.caps[region] > critical)
            {
                // Those of a batch share a cap, so that threads change nothing. It falls most at first.
                let size = ((own.len() - waiting.len()) / 8).clamp(1, MOST_AT_ONCE).min(waiting.len());
                let batch = waiting.split_off(..size).expect("a batch is among those that wait");
                let capped = batch.iter().map(|&start| (start, self.caps[region])).collect();
                for (start, line) in self.trace_each(setting, field, fields, capped, steps) {
                    self.caps[region] = self.caps[region].min(factor * line.voltage);
                    self.lines[start] = Some(line);
                }
            }
        }
        for (start, line) in self.lines.iter_mut().enumerate() {
            let cap = self.caps[self.region_of[start]];
            line.take_if(|line| line.voltage > cap);
            let unlit = cap.max(critical / (ROUGH_STRENGTH * self.strengths[start]));
            self.bounds.push(line.as_ref().map_or(unlit, |line| line.voltage));
        }
    }

    /// Traces from some start points, each up to a voltage, and gives the lines that ignite.
    fn trace_each(
        &mut self,
        setting: &Setting,
        field: Field,
        fields: &[Phasor<Vector>],
        mut capped: Vec<(usize, f64)>,
        steps: StepSize,
    ) -> Vec<(usize, Line)> {
        // Lines that start side by side share most of their quadrature.
        let along = |start: usize| field.boundary.point_at(self.starts[start].place).coords.dot(&ASKEW);
        capped.sort_by(|a, b| along(a.0).total_cmp(&along(b.0)));
        let trace = |&(start, cap): &(usize, f64)| {
            let field = Field { instant: fields[start].strongest_instant(), ..field };
            let mut tracer = Tracer::new(field, &setting.criterion);
            (tracer.ignite(self.starts[start].place, cap, steps), tracer.complete_up_to())
        };
        let (traced, mut lines): (Vec<_>, _) = (capped.par_iter().map(trace).collect(), Vec::new());
        for ((start, cap), (line, complete_up_to)) in capped.into_iter().zip(traced) {
            self.clear_up_to[start] = line.as_ref().map_or(cap, |line| line.voltage).min(complete_up_to);
            self.complete_up_to = self.complete_up_to.min(complete_up_to);
            lines.extend(line.map(|line| (start, line)));
        }
        lines
    }

    /// Shows of the start points without a line that they are clear up to a voltage that is `wanted` for each, as far as they are.
    pub fn clear_further(
        &mut self,
        setting: &Setting,
        field: Field,
        fields: &[Phasor<Vector>],
        wanted: impl Fn(&Self, usize) -> Option<f64>,
    ) {
        let unlit = (0..self.starts.len()).filter(|&start| self.lines[start].is_none());
        let is_open = |&(start, cap): &(usize, f64)| {
            cap > KNOWN_CAP * self.clear_up_to[start].max(self.caps[self.region_of[start]])
        };
        let capped = unlit.filter_map(|start| Some((start, wanted(self, start)?))).filter(is_open).collect();
        self.trace_each(setting, field, fields, capped, StepSize::SCREENING);
    }

    /// Takes in some more `lines`, each from beside a start point.
    pub fn add(&mut self, lines: Vec<(Line, usize)>) {
        for (line, beside) in lines {
            let region = self.regions.of(&line);
            add_beside(&mut self.starts, line.place, beside);
            self.caps[region] = self.caps[region].min(KEPT_LINES * line.voltage);
            self.region_of.push(region);
            self.strengths.push(line.strength);
            self.clear_up_to.push(line.voltage);
            self.bounds.push(line.voltage);
            self.errors.push(0.0);
            self.lines.push(Some(line));
        }
        for (line, &region) in self.lines.iter_mut().zip(&self.region_of) {
            line.take_if(|line| line.voltage > self.caps[region]);
        }
    }

    /// The same, unless it was to find the lowest line of all and has none.
    pub fn found(self) -> Result<Self, SearchError> {
        self.cap().is_finite().then_some(self).ok_or(SearchError::NoInception)
    }

    /// The voltage up to which all lines were traced.
    pub fn cap(&self) -> f64 {
        self.caps.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// Traces the bottoms of those basins again that may be the lowest of their regions, for all that a rough scan can tell, and also
    /// their neighbours `with_sides`. That may move the bottoms, until it does not.
    pub fn trace_basins_again(&mut self, setting: &Setting, field: Field, steps: StepSize, with_sides: bool) {
        let margin = 1.0 + ROUGH_VOLTAGE[usize::from(setting.scene.is_alternating())];
        let is_near_lowest = |scan: &Self, start: usize| {
            scan.voltage(start) < margin * scan.caps[scan.region_of[start]] / KEPT_LINES
        };
        let mut is_done = vec![false; self.starts.len()];
        loop {
            let with_neighbours = |(start, ..): (usize, _, _)| {
                self.starts[start].neighbours.iter().copied().filter(|_| with_sides).chain([start])
            };
            let starts = self
                .basins()
                .into_iter()
                .flat_map(with_neighbours)
                .filter(|&start| is_near_lowest(self, start));
            let starts: Vec<_> =
                starts.filter(|&start| !std::mem::replace(&mut is_done[start], true)).collect();
            if starts.is_empty() {
                return;
            }
            let again = |&start: &usize| {
                let line = self.lines[start].as_ref()?;
                Tracer::new(field, &setting.criterion).ignite(line.place, margin * line.voltage, steps)
            };
            let finer: Vec<_> = starts.par_iter().map(again).collect();
            for (start, line) in starts.into_iter().zip(finer).filter(|found| found.1.is_some()) {
                self.lines[start] = line;
            }
        }
    }

    /// The voltage of a start point's line, or else the least that it could have.
    pub fn voltage(&self, start: usize) -> f64 {
        self.lines[start].as_ref().map_or(self.caps[self.region_of[start]], |line| line.voltage)
    }

    /// By how much the voltage may fall between a start point and its neighbours.
    pub fn dip_beside(&self, start: usize) -> f64 {
        let own = self.voltage(start);
        let steps = self.starts[start].neighbours.iter().map(|&other| (self.voltage(other) - own).abs());
        (steps.fold(0.0, f64::max) / 2.0).min(GREATEST_DIP * own)
    }

    /// A voltage below which nothing ignites between a start point and its neighbours.
    pub fn bound_beside(&self, start: usize) -> f64 {
        self.bounds[start] - self.lines[start].as_ref().map_or(0.0, |_| self.dip_beside(start))
    }

    /// The relative error of a line from a panel.
    pub fn error_on(&self, panel: usize) -> f64 {
        let own = || (0..self.starts.len()).filter(|&start| self.starts[start].place.panel == panel);
        let has_line = own().any(|start| self.lines[start].is_some());
        own()
            .filter(|&start| self.lines[start].is_some() == has_line)
            .map(|start| self.errors[start])
            .fold(0.0, f64::max)
    }

    /// The strongest field between a start point and its neighbours on the same panel, and as far to its other side.
    pub fn strength_beside(&self, start: usize) -> f64 {
        let (own, panel) = (self.strengths[start], self.starts[start].place.panel);
        let on_panel =
            self.starts[start].neighbours.iter().filter(|&&other| self.starts[other].place.panel == panel);
        own + on_panel.map(|&other| (self.strengths[other] - own).abs() / 2.0).fold(0.0, f64::max)
    }

    /// The start point that the steepest way down from another ends at. One without a line stays where it is.
    pub fn bottom_from(&self, mut start: usize) -> usize {
        while self.lines[start].is_some()
            && let Some(&lower) = self.starts[start]
                .neighbours
                .iter()
                .min_by(|&&a, &&b| self.voltage(a).total_cmp(&self.voltage(b)))
            && self.voltage(lower) < self.voltage(start)
        {
            start = lower;
        }
        start
    }

    /// The start points whose lines are no higher than their neighbours' in the same region, lowest first. Each comes with how far the
    /// voltage may fall beside it.
    pub fn basins(&self) -> Vec<(usize, &Line, f64)> {
        let mut basins = Vec::new();
        for region in 0..self.caps.len() {
            let voltage = |(line, &own): (&Option<Line>, &usize)| {
                (own == region).then(|| line.as_ref().map_or(f64::INFINITY, |line| line.voltage))
            };
            let voltages: Vec<_> = self.lines.iter().zip(&self.region_of).map(voltage).collect();
            let basin = |(start, rise): (usize, f64)| {
                self.lines[start]
                    .as_ref()
                    .map(|line| (start, line, rise.min(1.5 * GREATEST_DIP * line.voltage)))
            };
            basins.extend(local_minima(&self.starts, &voltages).into_iter().filter_map(basin));
        }
        basins.sort_by(|a, b| a.1.voltage.total_cmp(&b.1.voltage));
        basins
    }
}
