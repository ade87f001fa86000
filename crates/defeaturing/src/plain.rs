//! An apparatus solved as it stands: its potential, the voltage of every start point that comes near the
//! lowest, and the lowest itself. Without the features this is the simplified solution. With them cut
//! into its outline, it is the independent check on a change.

use std::cell::OnceCell;
use std::sync::Arc;

use incept_numerics::{Point, Spot};
use incept_streamer::{Gas, Site, StartPoint, StepSize, Surfaces, Wall, local_minima};

use crate::known_line::{KnownLine, spots_to_resolve};
use crate::minimum::{Descent, Minimum};
use crate::potential::Potential;
use crate::thresholds::{
    GREATEST_DIP, KEPT_LINES, MAY_BE_TIED, MESH_ROUNDS, PLAIN_ERRORS, RESOLVED_LINES, TRACING_ERRORS,
};
use crate::{Problem, SearchError};

/// A start point of the solution.
pub(crate) struct Start<const D: usize, P: Problem<D>> {
    pub point: Point<D>,
    pub body: usize,
    /// Where it is in the mesh.
    pub location: P::Location,
    /// The field strength there, for one volt.
    pub strength: f64,
    /// Its line, if that ignites within [`KEPT_LINES`] of the lowest voltage.
    pub line: Option<Arc<KnownLine<D, P>>>,
    /// Otherwise its line once that was asked for, unless no voltage ignites it.
    late_line: OnceCell<Option<Arc<KnownLine<D, P>>>>,
}

/// An apparatus solved as it stands.
pub(crate) struct PlainSolution<const D: usize, P: Problem<D>> {
    pub potential: Potential<D, P>,
    /// Steps whose error is below that of the mesh.
    pub fine_steps: StepSize,
    /// The places and neighbours of `starts`.
    pub places: Vec<StartPoint<P::Place>>,
    pub starts: Vec<Start<D, P>>,
    /// The lowest first.
    pub minima: Vec<Minimum<D, P>>,
    /// See [`incept_streamer::Tracer::complete_up_to`].
    pub complete_up_to: f64,
    /// What the other elements add to the error of the lowest line's voltage.
    carried_error: f64,
    /// The whole error of that voltage.
    error: f64,
    rough_problem: OnceCell<Option<(P, Vec<usize>)>>,
}

impl<const D: usize, P: Problem<D>> PlainSolution<D, P> {
    /// Refines a potential at a level of resolution. `solve` gives it on elements that are also as small as some spots ask.
    pub fn new(
        level: usize,
        solve: impl Fn(&[Spot<D>]) -> Result<Potential<D, P>, P::Error>,
    ) -> Result<Self, P::Error> {
        let (mut spots, mut round) = (Vec::new(), 1);
        loop {
            let mut solution = Self::traced(solve(&spots)?, level);
            // A mesh that was refined to just miss its target is not made once more.
            let target = PLAIN_ERRORS[level] * round as f64;
            let more = if round < MESH_ROUNDS { solution.unresolved_spots(target) } else { Vec::new() };
            if more.is_empty() {
                return Ok(solution.find_minima().map(|()| solution)?);
            }
            spots.extend(more);
            round += 1;
        }
    }

    /// Traces the lines of a potential's start points.
    fn traced(potential: Potential<D, P>, level: usize) -> Self {
        let (surfaces, mut tracer) = (potential.zone.of(potential.problem.surfaces()), potential.tracer());
        let places = surfaces.start_points(2 + level);
        let start = |&StartPoint { place, .. }: &StartPoint<P::Place>| Start {
            point: surfaces.point_at(place),
            body: surfaces.body_at(place),
            location: potential.problem.location_of(place),
            strength: tracer.strength_at(place),
            line: None,
            late_line: OnceCell::new(),
        };
        let mut starts: Vec<_> = places.iter().map(start).collect();
        // The strongest fields first, since they soon lower the voltage to which the others are traced.
        let mut order: Vec<_> = (0..starts.len()).collect();
        order.sort_by(|&a, &b| starts[b].strength.total_cmp(&starts[a].strength));
        let mut cap = f64::INFINITY;
        for index in order {
            if starts[index].strength * cap > potential.criterion.gas.critical_field()
                && let Some(site) = tracer.ignite(places[index].place, cap, StepSize::COARSEST)
            {
                cap = cap.min(KEPT_LINES * site.voltage);
                starts[index].line = Some(Arc::new(KnownLine::new(site, StepSize::COARSEST)));
            }
        }
        starts.iter_mut().for_each(|start| drop(start.line.take_if(|line| line.site.voltage > cap)));
        let complete_up_to = { tracer }.complete_up_to();
        Self {
            fine_steps: StepSize::for_error(TRACING_ERRORS[level]),
            minima: Vec::new(),
            carried_error: 0.0,
            error: 0.0,
            rough_problem: OnceCell::new(),
            complete_up_to,
            potential,
            places,
            starts,
        }
    }

    pub fn problem(&self) -> &P {
        &self.potential.problem
    }

    pub fn gas(&self) -> &Gas {
        &self.potential.criterion.gas
    }

    fn lines(&self) -> impl Iterator<Item = &Arc<KnownLine<D, P>>> {
        self.starts.iter().filter_map(|start| start.line.as_ref())
    }

    /// Where the mesh is too coarse for lines that may be the lowest to have a relative error of `target`.
    /// Curvature alone does not tell: a straight tube has none in the drawing.
    fn unresolved_spots(&self, target: f64) -> Vec<Spot<D>> {
        let lowest = self.lines().map(|line| line.site.voltage).fold(f64::INFINITY, f64::min);
        let may_be_lowest = |line: &&KnownLine<D, P>| {
            line.site.voltage - line.error_along(&self.potential) <= RESOLVED_LINES * lowest
        };
        spots_to_resolve(&self.potential, self.lines().map(Arc::as_ref).filter(may_be_lowest), target)
    }

    /// Traces the lowest lines finely, and descends from each local minimum that could be the lowest of all.
    fn find_minima(&mut self) -> Result<(), SearchError> {
        let lowest = self.lines().map(|line| line.site.voltage).fold(f64::INFINITY, f64::min);
        let (potential, steps, cap) = (&self.potential, self.fine_steps, KEPT_LINES * lowest);
        let mut descent = Descent { potential, tracer: potential.tracer(), steps, cap };
        for start in &mut self.starts {
            let is_close = |line: &&mut Arc<KnownLine<D, P>>| {
                line.site.voltage < lowest * (1.0 + MAY_BE_TIED * line.steps.error())
            };
            if let Some(line) = start.line.as_mut().filter(is_close)
                && let Some(site) = descent.tracer.ignite(line.site.place, cap, steps)
            {
                *line = Arc::new(KnownLine::new(site, steps));
            }
        }
        let voltage =
            |start: &Start<D, P>| Some(start.line.as_ref().map_or(f64::INFINITY, |line| line.site.voltage));
        let (voltages, mut minima): (Vec<_>, Vec<Minimum<D, P>>) =
            (self.starts.iter().map(voltage).collect(), Vec::new());
        for (start, rise) in local_minima(&self.places, &voltages) {
            let best = minima.iter().map(|minimum| minimum.line.site.voltage).fold(lowest, f64::min);
            let Some(line) = &self.starts[start].line else { continue };
            if line.site.voltage - rise.min(GREATEST_DIP * lowest) <= best || minima.is_empty() {
                minima.extend(descent.run((start, &self.places[start]), line.clone(), rise));
            }
        }
        let surfaces = potential.zone.of(potential.problem.surfaces());
        let mut lower_from = |place: P::Place, spacing: Option<f64>, known: f64| {
            let site = descent.tracer.ignite(place, cap, steps)?;
            let start = self.nearest_start(site.body, site.point)?;
            let from = (
                start,
                &StartPoint {
                    place,
                    spacing: spacing.unwrap_or(self.places[start].spacing),
                    neighbours: Vec::new(),
                },
            );
            let found = descent
                .run(from, Arc::new(KnownLine::new(site, steps)), GREATEST_DIP * lowest)
                .swap_remove(0);
            (found.line.site.voltage < known * (1.0 - steps.error())).then_some(found)
        };
        let from_far_end = |minimum: &Minimum<D, P>| {
            let place = surfaces.far_end_of(&minimum.line.site, &potential.criterion.gas)?;
            lower_from(place, Some(self.places[minimum.start].spacing), minimum.line.site.voltage)
        };
        let opposite: Vec<_> =
            minima.iter().filter(|minimum| minimum.is_at_kink).filter_map(from_far_end).collect();
        minima.extend(opposite);
        let known =
            minima.iter().map(|minimum| &minimum.line.site).min_by(|a, b| a.voltage.total_cmp(&b.voltage));
        let grazing =
            known.and_then(|known| lower_from(self.lowest_grazing(known)?.place, None, known.voltage));
        minima.extend(grazing);
        self.complete_up_to = self.complete_up_to.min(descent.tracer.complete_up_to());
        minima.sort_by(|a, b| a.line.site.voltage.total_cmp(&b.line.site.voltage));
        let Minimum { line, doubt, .. } = minima.first().ok_or(SearchError::NoInception)?;
        self.carried_error = potential.problem.carried_error(
            &line.goal(potential).1,
            &potential.coefficients.function_at(line.site.instant()),
            line.dual(potential),
        );
        let finer = potential.tracer().ignite_finer(&line.site, line.steps);
        let measured = finer.map_or(0.0, |finer| (finer.voltage - line.site.voltage).abs());
        self.error = self.error_of(line) + doubt + measured;
        self.minima = minima;
        Ok(())
    }

    /// The lowest of the lines that graze a sharp edge of an insulator, if that is below a `known` one. No start point need be near it.
    fn lowest_grazing(&self, known: &Site<D, P::Place>) -> Option<Site<D, P::Place>> {
        let (surfaces, mut tracer) = (self.problem().surfaces(), self.potential.tracer());
        let (length, steps) =
            (known.line.strengths.critical_length(self.gas(), known.voltage), self.fine_steps);
        let is_edge = |&place: &P::Place| {
            matches!(surfaces.wall_at(place), Wall::Insulator(_)) && self.problem().is_at_corner(place)
        };
        let edges = surfaces.start_points(1).into_iter().map(|start| start.place).filter(is_edge);
        let ends: Vec<_> =
            edges.flat_map(|edge| tracer.ends_of_grazing(edge, length, known.voltage, steps)).collect();
        let permitted = ends.into_iter().filter(|&place| self.potential.zone.of(surfaces).permits(place));
        let sites = permitted.filter_map(|place| tracer.ignite(place, known.voltage, steps));
        sites.min_by(|a, b| a.voltage.total_cmp(&b.voltage))
    }

    /// The line with the lowest voltage.
    pub fn lowest(&self) -> &Arc<KnownLine<D, P>> {
        &self.minima[0].line
    }

    /// Whether one of the minima that are tied for the lowest lies at a kink or a jump of the voltage.
    pub fn is_lowest_at_kink(&self) -> bool {
        self.minima.iter().any(|minimum| minimum.is_at_kink && self.excess_of(&minimum.line) == 0.0)
    }

    /// Whether the lowest start point is tied with a neighbour, so that its place says nothing.
    pub fn is_level(&self) -> bool {
        let Minimum { start, flanks, .. } = &self.minima[0];
        let mut lines =
            self.places[*start].neighbours.iter().filter_map(|&other| self.starts[other].line.as_ref());
        flanks.is_empty() && lines.any(|line| self.excess_of(line) == 0.0)
    }

    /// The inception voltage.
    pub fn voltage(&self) -> f64 {
        self.lowest().site.voltage
    }

    /// An estimate of its error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The error of a line's voltage.
    pub fn error_of(&self, line: &KnownLine<D, P>) -> f64 {
        line.error_along(&self.potential) + self.carried_error + line.steps.error() * line.site.voltage
    }

    /// What the elements away from a line add to the error of its voltage.
    pub fn carried_error(&self) -> f64 {
        self.carried_error
    }

    /// How far a line's voltage lies above the lowest. Lines whose voltages differ by less than their errors
    /// are tied, as all are on a coaxial line: their excess is zero.
    pub fn excess_of(&self, line: &KnownLine<D, P>) -> f64 {
        let excess = line.site.voltage - self.voltage();
        if excess.abs() <= self.error_of(line) + self.error { 0.0 } else { excess }
    }

    /// The steps that trace a line to a precision in volts, as far as the mesh makes that worth while.
    pub fn steps_for(&self, precision: f64) -> StepSize {
        StepSize::for_error((precision / self.voltage()).max(self.fine_steps.error()))
    }

    /// The line of a start point, however high its voltage.
    pub fn line_of(&self, start: usize) -> Option<&Arc<KnownLine<D, P>>> {
        let trace = || self.line_from(self.places[start].place, StepSize::COARSEST);
        self.starts[start].line.as_ref().or_else(|| self.starts[start].late_line.get_or_init(trace).as_ref())
    }

    /// The line of any place, unless no voltage ignites it.
    pub fn line_from(&self, place: P::Place, steps: StepSize) -> Option<Arc<KnownLine<D, P>>> {
        let mut tracer = self.potential.tracer();
        let mut caps = [KEPT_LINES * self.voltage(), f64::INFINITY].into_iter();
        caps.find_map(|cap| tracer.ignite(place, cap, steps))
            .map(|site| Arc::new(KnownLine::new(site, steps)))
    }

    /// The start point on a body that is nearest to a point.
    pub fn nearest_start(&self, body: usize, point: Point<D>) -> Option<usize> {
        let on_body = self.starts.iter().enumerate().filter(|(_, start)| start.body == body);
        let distances = on_body.map(|(index, start)| (index, (start.point - point).norm_squared()));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|nearest| nearest.0)
    }

    /// The problem for a rough far field, if the lowest minimum is of a kind that such a field can follow. It comes
    /// with the index of each of its unknowns among those of the full problem.
    pub fn rough_problem(&self) -> Option<&(P, Vec<usize>)> {
        let is_isolated = !self.minima[0].flanks.is_empty();
        self.rough_problem
            .get_or_init(|| is_isolated.then(|| self.problem().of_lower_order()).flatten())
            .as_ref()
    }
}
