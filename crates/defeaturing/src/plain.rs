//! An apparatus solved as it stands: its potential, the voltage of every start point that comes near the
//! lowest, and the lowest itself. Without the features this is the simplified solution. With them cut
//! into its outline, it is the independent check on a change.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use incept_fem::Location;
use incept_geometry::{Layout, Placed};
use incept_mesh::{Point, Spot};
use incept_streamer::{
    Criterion, Field, Goal, Overlay, Place, Site, StartPoint, StepSize, Tracer, local_minima, start_points,
};

use crate::SolveError;
use crate::far_field::RoughProblem;
use crate::known_line::KnownLine;
use crate::level::PLAIN;
use crate::minimum::Minimum;
use crate::problem::{Problem, one_volt};
use crate::thresholds::{
    GREATEST_DIP, KEPT_LINES, MAY_BE_TIED, MESH_ROUNDS, PLAIN_ERRORS, RESOLVED_LINES, TRACING_ERRORS,
};

/// A start point of the solution.
pub(crate) struct Start {
    pub point: Point,
    pub body: usize,
    /// Where it is in the mesh.
    pub location: Location,
    /// The field strength there, for one volt.
    pub strength: f64,
    /// Its line, if that ignites within [`KEPT_LINES`] of the lowest voltage.
    pub line: Option<Rc<KnownLine>>,
    /// Otherwise its line once that was asked for, unless no voltage ignites it.
    late_line: OnceCell<Option<Rc<KnownLine>>>,
}

pub(crate) struct PlainSolution {
    pub problem: Problem,
    /// For one volt.
    pub potential: Vec<f64>,
    pub criterion: Criterion,
    /// Steps whose error is below that of the mesh.
    pub fine_steps: StepSize,
    /// The places and neighbours of `starts`.
    pub places: Vec<StartPoint>,
    pub starts: Vec<Start>,
    /// The lowest first.
    pub minima: Vec<Minimum>,
    /// See [`Tracer::complete_up_to`].
    pub complete_up_to: f64,
    /// For each triangle, the relative error of the field.
    line_errors: Vec<OnceCell<f64>>,
    /// What the other triangles add to the error of the lowest line's voltage.
    carried_error: f64,
    /// The whole error of that voltage.
    error: f64,
    rough_problem: OnceCell<Option<RoughProblem>>,
}

impl PlainSolution {
    /// Solves at one of the levels of [`PLAIN`]. `features` are those that were cut into the layout.
    pub fn new(
        layout: &Layout,
        features: &[&Placed],
        criterion: &Criterion,
        level: usize,
    ) -> Result<Self, SolveError> {
        let (mesh, mut spots, mut round) = (PLAIN[level].in_gas(&criterion.gas), Vec::new(), 1);
        loop {
            let mut solution =
                Self::on(mesh.problem(layout.clone(), features, &spots)?, features, criterion, level);
            if !solution.potential.iter().all(|value| value.is_finite()) {
                return Err(SolveError::NotFinite("the potential"));
            }
            // A mesh that was refined to just miss its target is not made once more.
            let target = PLAIN_ERRORS[level] * round as f64;
            let more = if round < MESH_ROUNDS { solution.unresolved_spots(target) } else { Vec::new() };
            if more.is_empty() {
                return solution.find_minima().map(|()| solution);
            }
            spots.extend(more);
            round += 1;
        }
    }

    /// Solves a problem, and traces the lines of its start points.
    fn on(problem: Problem, features: &[&Placed], criterion: &Criterion, level: usize) -> Self {
        let [potential] = problem.system.solve([&one_volt(&problem.layout, features, problem.space())]);
        let (domain, places) = (&problem.gas_domain, start_points(&problem.gas_domain, 2 + level));
        let mut tracer = Tracer::new(Field { base: problem.layer(&potential), overlay: None }, criterion);
        let start = |&StartPoint { place, .. }: &StartPoint| {
            let point = domain.point_at(place);
            Start {
                point,
                body: domain.body_at(place),
                location: problem.space().relative_to(domain.triangle_at(place), point),
                strength: tracer.strength_at(place),
                line: None,
                late_line: OnceCell::new(),
            }
        };
        let mut starts: Vec<_> = places.iter().map(start).collect();
        // The strongest fields first, since they soon lower the voltage to which the others are traced.
        let mut order: Vec<_> = (0..starts.len()).collect();
        order.sort_by(|&a, &b| starts[b].strength.total_cmp(&starts[a].strength));
        let mut cap = f64::INFINITY;
        for index in order {
            if starts[index].strength * cap > criterion.gas.critical_field()
                && let Some(site) = tracer.ignite(places[index].place, cap, StepSize::COARSEST)
            {
                cap = cap.min(KEPT_LINES * site.voltage);
                starts[index].line = Some(Rc::new(KnownLine::new(site, StepSize::COARSEST)));
            }
        }
        starts.iter_mut().for_each(|start| drop(start.line.take_if(|line| line.site.voltage > cap)));
        Self {
            complete_up_to: tracer.complete_up_to(),
            line_errors: vec![OnceCell::new(); problem.space().mesh().triangles().len()],
            fine_steps: StepSize::for_error(TRACING_ERRORS[level]),
            criterion: criterion.clone(),
            minima: Vec::new(),
            carried_error: 0.0,
            error: 0.0,
            rough_problem: OnceCell::new(),
            problem,
            potential,
            places,
            starts,
        }
    }

    fn lines(&self) -> impl Iterator<Item = &Rc<KnownLine>> {
        self.starts.iter().filter_map(|start| start.line.as_ref())
    }

    /// Where the mesh is too coarse for lines that may be the lowest to have a relative error of `target`.
    /// Curvature alone does not tell: a straight tube has none in the drawing.
    fn unresolved_spots(&self, target: f64) -> Vec<Spot> {
        let lowest = self.lines().map(|line| line.site.voltage).fold(f64::INFINITY, f64::min);
        // For each triangle, the most by which it exceeds its share of the target.
        let mut excesses = BTreeMap::new();
        for line in self.lines() {
            let (voltage, error) = (line.site.voltage, self.error_along(line));
            if error <= target * voltage || voltage - error > RESOLVED_LINES * lowest {
                continue;
            }
            let mut parts = BTreeMap::new();
            self.errors_along(line)
                .for_each(|(triangle, part)| *parts.entry(triangle).or_insert(0.0) += part);
            for (triangle, part) in parts {
                let excess: &mut f64 = excesses.entry(triangle).or_default();
                *excess = excess.max(4.0 * part / target);
            }
        }
        let too_coarse = excesses.into_iter().filter(|&(_, excess)| excess > 1.0);
        too_coarse
            .flat_map(|(triangle, excess)| self.problem.spots_to_lessen_error(triangle, 2.0 * excess))
            .collect()
    }

    /// Traces the lowest lines finely, and descends from each local minimum that could be the lowest of all.
    fn find_minima(&mut self) -> Result<(), SolveError> {
        let (steps, field) =
            (self.fine_steps, Field { base: self.problem.layer(&self.potential), overlay: None });
        let lowest = self.lines().map(|line| line.site.voltage).fold(f64::INFINITY, f64::min);
        let (mut tracer, cap) = (Tracer::new(field, &self.criterion), KEPT_LINES * lowest);
        for start in &mut self.starts {
            let is_close = |line: &&mut Rc<KnownLine>| {
                line.site.voltage < lowest * (1.0 + MAY_BE_TIED * line.steps.error())
            };
            if let Some(line) = start.line.as_mut().filter(is_close)
                && let Some(site) = tracer.ignite(line.site.place, cap, steps)
            {
                *line = Rc::new(KnownLine::new(site, steps));
            }
        }
        let voltage = |start: &Start| start.line.as_ref().map_or(f64::INFINITY, |line| line.site.voltage);
        let (voltages, mut minima): (Vec<_>, Vec<Minimum>) =
            (self.starts.iter().map(voltage).collect(), Vec::new());
        for (start, rise) in local_minima(&self.places, &voltages) {
            let best = minima.iter().map(|minimum| minimum.line.site.voltage).fold(lowest, f64::min);
            if voltages[start] - rise.min(GREATEST_DIP * lowest) <= best || minima.is_empty() {
                minima.extend(Minimum::beside(self, &mut tracer, start, rise, cap));
            }
        }
        self.complete_up_to = self.complete_up_to.min(tracer.complete_up_to());
        minima.sort_by(|a, b| a.line.site.voltage.total_cmp(&b.line.site.voltage));
        let Minimum { line, doubt, .. } = minima.first().ok_or(SolveError::NoInception)?;
        let [errors, dual_errors] = [&self.potential, line.dual(self)].map(|u| self.problem.errors(|_| u));
        self.carried_error = self.problem.carried_error(&line.goal(self).1, &errors, &dual_errors);
        let finer = self.tracer(&self.potential, None).ignite_finer(&line.site, line.steps);
        let measured = finer.map_or(0.0, |finer| (finer.voltage - line.site.voltage).abs());
        self.error = self.error_of(line) + doubt + measured;
        self.minima = minima;
        Ok(())
    }

    /// The line with the lowest voltage.
    pub fn lowest(&self) -> &Rc<KnownLine> {
        &self.minima[0].line
    }

    /// Whether one of the minima that are tied for the lowest lies at a kink or a jump of the voltage.
    pub fn is_lowest_at_kink(&self) -> bool {
        self.minima.iter().any(|minimum| minimum.is_at_kink && self.excess_of(&minimum.line) == 0.0)
    }

    /// The inception voltage.
    pub fn voltage(&self) -> f64 {
        self.lowest().site.voltage
    }

    /// An estimate of its error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The relative error of the field in a triangle, as the voltage of a line of this length feels it.
    pub fn line_error(&self, triangle: usize, length: f64) -> f64 {
        let error = self.line_errors[triangle].get_or_init(|| {
            let (space, potential) = (self.problem.space(), self.potential.as_slice());
            let middle = space.at_reference(triangle, [1.0 / 3.0; 2].into()).0;
            let strength = space.evaluate([potential], &middle)[0].gradient.norm();
            self.problem.gradient_error(potential, triangle, |_| true) / strength
        });
        error * self.problem.uncancelled(triangle, length)
    }

    /// The parts of a line's relative error that are due to the triangles along it, term by term.
    fn errors_along<'a>(&'a self, line: &'a KnownLine) -> impl Iterator<Item = (usize, f64)> {
        let (goal, locations) = line.goal(self);
        let (terms, length) = (goal.dipoles.iter().zip(locations), goal.length());
        terms
            .map(move |(dipole, at)| (at.triangle, dipole.share.abs() * self.line_error(at.triangle, length)))
    }

    /// Their sum, in volts.
    fn error_along(&self, line: &KnownLine) -> f64 {
        *line
            .error
            .get_or_init(|| line.site.voltage * self.errors_along(line).map(|part| part.1).sum::<f64>())
    }

    /// The error of a line's voltage.
    pub fn error_of(&self, line: &KnownLine) -> f64 {
        self.error_along(line) + self.carried_error + line.steps.error() * line.site.voltage
    }

    /// What the triangles away from a line add to the error of its voltage.
    pub fn carried_error(&self) -> f64 {
        self.carried_error
    }

    /// How far a line's voltage lies above the lowest. Lines whose voltages differ by less than their errors
    /// are tied, as all are on a coaxial line: their excess is zero.
    pub fn excess_of(&self, line: &KnownLine) -> f64 {
        let excess = line.site.voltage - self.voltage();
        if excess.abs() <= self.error_of(line) + self.error { 0.0 } else { excess }
    }

    /// The steps that trace a line to a precision in volts, as far as the mesh makes that worth while.
    pub fn steps_for(&self, precision: f64) -> StepSize {
        StepSize::for_error((precision / self.voltage()).max(self.fine_steps.error()))
    }

    /// The line of a start point, however high its voltage.
    pub fn line_of(&self, start: usize) -> Option<&Rc<KnownLine>> {
        let trace = || self.line_from(self.places[start].place, StepSize::COARSEST);
        self.starts[start].line.as_ref().or_else(|| self.starts[start].late_line.get_or_init(trace).as_ref())
    }

    /// The line of any place, unless no voltage ignites it.
    pub fn line_from(&self, place: Place, steps: StepSize) -> Option<Rc<KnownLine>> {
        let mut tracer = self.tracer(&self.potential, None);
        let mut caps = [KEPT_LINES * self.voltage(), f64::INFINITY].into_iter();
        caps.find_map(|cap| tracer.ignite(place, cap, steps)).map(|site| Rc::new(KnownLine::new(site, steps)))
    }

    /// The start point on a body that is nearest to a point.
    pub fn nearest_start(&self, body: usize, point: Point) -> Option<usize> {
        let on_body = self.starts.iter().enumerate().filter(|(_, start)| start.body == body);
        let distances = on_body.map(|(index, start)| (index, (start.point - point).norm_squared()));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|nearest| nearest.0)
    }

    /// The problem for a rough far field, if the lowest minimum is of a kind that such a field can follow.
    pub fn rough_problem(&self) -> Option<&RoughProblem> {
        let is_isolated = !self.minima[0].flanks.is_empty();
        self.rough_problem
            .get_or_init(|| is_isolated.then(|| RoughProblem::new(&self.problem).ok()).flatten())
            .as_ref()
    }

    pub fn goal_of(&self, site: &Site) -> Goal {
        Goal::new(site, &self.criterion, self.problem.layout.symmetry)
    }

    /// Its potential plus another function on its mesh.
    pub fn changed_by(&self, change: &[f64]) -> Vec<f64> {
        self.potential.iter().zip(change).map(|(plain, change)| plain + change).collect()
    }

    /// Traces in a potential on its mesh, over which a correction from another mesh may be laid.
    pub fn tracer<'a>(&'a self, potential: &'a [f64], overlay: Option<Overlay<'a>>) -> Tracer<'a> {
        Tracer::new(Field { base: self.problem.layer(potential), overlay }, &self.criterion)
    }
}

#[cfg(test)]
mod tests {
    use incept_study::{Case, Feature, Shape};

    use super::*;
    use crate::apparatus::Apparatus;

    /// The boundary-integral value for this needle is that of the line from its tip. Alpha saturates
    /// there, so a line from just behind the tip gains more by its length than it loses in strength.
    /// tests/peer/ngsolve_needle.py finds both voltages too.
    #[test]
    fn a_needle_ignites_just_behind_its_tip() {
        let apparatus = Apparatus::new(&Case::default()).unwrap();
        let needle =
            Feature { shape: Shape::Cosine, width_mm: 0.125, height_mm: 2.5, centre_mm: 5.0, body: None };
        let placed = apparatus.place(&[needle]).unwrap();
        let layout = apparatus.layout.with_features(&[&placed[0]]).unwrap();
        let solution = PlainSolution::new(&layout, &[&placed[0]], &apparatus.criterion, 0).unwrap();
        let tip = solution.problem.gas_domain.place_near(Point::new(7.5, 5.0), placed[0].body).unwrap();
        let on_axis = solution.line_from(tip, solution.fine_steps).unwrap().site.voltage;
        assert!((on_axis / 11591.2 - 1.0).abs() < 1e-4, "{on_axis}");
        assert!((solution.voltage() / 11539.0 - 1.0).abs() < 1e-4, "{}", solution.voltage());
    }
}
