//! The voltages of all start points of a terrain in one field, and the minima among them.

use incept_defeaturing::SearchError;
use incept_defeaturing::thresholds::{GREATEST_DIP, KEPT_LINES};
use incept_streamer::{
    Criterion, Dipole, Gas, Goal, LineShift, ShiftedNode, StartPoint, StepSize, Tracer, local_minima,
};

use rayon::prelude::*;

use crate::Setting;
use crate::field::Field;
use crate::minimise::{Aim, Line, Minimum, minimise};
use crate::terrain::Place;

/// The start points along each parameter of a panel.
const PER_PANEL: usize = 3;
/// So many lines are traced side by side, at most.
const MOST_AT_ONCE: usize = 64;
/// A rough strength is at most this factor below the true one.
const ROUGH_STRENGTH: f64 = 1.15;

/// Leaves a line where it is.
struct NoShift;

impl LineShift<3> for NoShift {
    fn add_moments(&self, _: &mut [Dipole<3>], _: &[ShiftedNode<3>], _: f64, _: &Criterion, _: f64) {}
}

/// A line's goal without its sideways shift. That is enough to steer by.
pub(crate) fn rough_goal(line: &Line, criterion: &Criterion) -> Goal<3> {
    Goal::new(line, criterion, &NoShift)
}

pub(crate) struct Survey {
    pub starts: Vec<StartPoint<Place>>,
    /// For each, its rough strength for one volt.
    pub strengths: Vec<f64>,
    /// For each, its line if that ignites at `cap` or below.
    pub lines: Vec<Option<Line>>,
    pub cap: f64,
    /// See [`Tracer::complete_up_to`].
    pub complete_up_to: f64,
}

impl Survey {
    /// Traces the lines of all permitted start points that come within a factor of the lowest voltage.
    pub fn new(setting: &Setting, field: Field, steps: StepSize) -> Result<Self, SearchError> {
        let zone = &setting.setup.zone;
        let survey = Self::of(
            setting,
            field,
            zone.of(field.terrain).among(field.terrain.start_points_on(PER_PANEL, |body| zone.bodies[body])),
            (f64::INFINITY, KEPT_LINES),
            steps,
        );
        survey.cap.is_finite().then_some(survey).ok_or(SearchError::NoInception)
    }

    /// The same for some `starts`, up to a `cap` and a `factor` over the lowest. A frozen field is taken at each one's strongest instant.
    pub fn of(
        setting: &Setting,
        field: Field,
        starts: Vec<StartPoint<Place>>,
        (mut cap, factor): (f64, f64),
        steps: StepSize,
    ) -> Self {
        let fields: Vec<_> = starts.par_iter().map(|start| field.rough(start.place)).collect();
        let strengths: Vec<_> = fields.iter().map(|field| field.peak()).collect();
        // The strongest fields first, since they soon lower the voltage to which the others are traced.
        let mut order: Vec<_> = (0..starts.len()).collect();
        order.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
        let (mut lines, mut complete_up_to) = (vec![None; starts.len()], f64::INFINITY);
        let mut waiting = &order[..];
        while !waiting.is_empty() {
            // Those of a batch share a cap, so that threads change nothing. It falls most at first.
            let batch;
            (batch, waiting) = waiting
                .split_at(((order.len() - waiting.len()) / 8).clamp(1, MOST_AT_ONCE).min(waiting.len()));
            let trace = |&&index: &&usize| {
                let mut tracer = Tracer::new(
                    Field { instant: fields[index].strongest_instant(), ..field },
                    &setting.criterion,
                );
                (tracer.ignite(starts[index].place, cap, steps), tracer.complete_up_to())
            };
            let could_ignite = |index: &&usize| {
                ROUGH_STRENGTH * strengths[**index] * cap > setting.criterion.gas.critical_field()
            };
            let batch: Vec<_> = batch.iter().filter(could_ignite).collect();
            let traced: Vec<_> = batch.par_iter().map(trace).collect();
            for (&index, (line, complete)) in batch.into_iter().zip(traced) {
                cap = line.as_ref().map_or(cap, |line| cap.min(factor * line.voltage));
                (lines[index], complete_up_to) = (line, complete.min(complete_up_to));
            }
        }
        lines.iter_mut().for_each(|line| drop(line.take_if(|line| line.voltage > cap)));
        Self { starts, strengths, lines, cap, complete_up_to }
    }

    /// The voltage of the start point with an index. If it has no line, that is at least this.
    pub fn least_voltage(&self, start: usize, gas: &Gas) -> f64 {
        let unlit = || self.cap.max(gas.critical_field() / (ROUGH_STRENGTH * self.strengths[start]));
        self.lines[start].as_ref().map_or_else(unlit, |line| line.voltage)
    }

    /// The start points whose lines are no higher than their neighbours', lowest first. Each comes with how far the
    /// voltage may fall beside it.
    pub fn basins(&self) -> Vec<(usize, &Line, f64)> {
        let voltages: Vec<_> = self
            .lines
            .iter()
            .map(|line| Some(line.as_ref().map_or(f64::INFINITY, |line| line.voltage)))
            .collect();
        let basin = |(start, rise): (usize, f64)| {
            self.lines[start].as_ref().map(|line| (start, line, rise.min(2.0 * GREATEST_DIP * line.voltage)))
        };
        local_minima(&self.starts, &voltages).into_iter().filter_map(basin).collect()
    }

    /// The minima that could be the lowest or within `tie` of it, lowest first. Each comes with the start point that led
    /// to it. Lines from some `hints` are followed too.
    pub fn minima(
        &mut self,
        setting: &Setting,
        field: Field,
        hints: &[Place],
        steps: StepSize,
        tie: f64,
    ) -> Vec<(Option<usize>, Minimum)> {
        let (ground, mut tracer) =
            (setting.setup.zone.of(field.terrain), Tracer::new(field, &setting.criterion));
        let spacing_at = |place: Place| {
            let on_panel = self.starts.iter().filter(|start| start.place.panel == place.panel);
            on_panel.map(|start| start.spacing).fold(field.terrain.panel(place.panel).longer().1, f64::min)
        };
        let basins = self
            .basins()
            .into_iter()
            .map(|(start, line, rise)| (Some(start), line.place, line.voltage - rise, rise));
        let mut waiting: Vec<_> =
            hints.iter().map(|&place| (None, place, 0.0, f64::INFINITY)).chain(basins).collect();
        waiting.reverse();
        let mut minima: Vec<(Option<usize>, Minimum)> = Vec::new();
        while let Some((start, place, least, rise)) = waiting.pop() {
            let best = minima.iter().map(|(_, minimum)| minimum.line.voltage).fold(f64::INFINITY, f64::min);
            // On a level surface, one start point stands for all.
            if least > best + tie || (rise < 2.0 * tie && least + rise > best - tie) {
                continue;
            }
            let Some(line) = tracer.ignite(place, self.cap, steps) else { continue };
            let aim = Aim {
                spacing: spacing_at(place),
                precision: (steps.error() * line.voltage).max(0.01 * tie),
                tie: None,
                is_kept: true,
            };
            let found =
                minimise((&ground, field.terrain), line, aim, |place| tracer.ignite(place, self.cap, steps));
            // A line that bridges a gap has other neighbours at its far end.
            if found.bowl.is_none() && start.is_some() && found.line.voltage < best {
                waiting.extend(
                    ground
                        .far_end_of(&found.line, &setting.criterion.gas)
                        .map(|place| (None, place, 0.0, f64::INFINITY)),
                );
            }
            minima.push((start, found));
        }
        self.complete_up_to = self.complete_up_to.min(tracer.complete_up_to());
        minima.sort_by(|a, b| a.1.line.voltage.total_cmp(&b.1.line.voltage));
        minima
    }
}
