//! A traced field line: where it runs, beside its strength.

use incept_numerics::{Instant, Point, Vector};

use crate::strengths::{Branch, End, Step, parabola};
use crate::{Gas, Strengths, Timing};

/// Where a step of a line runs, sampled at its start, middle and end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepPath<const D: usize> {
    pub points: [Point<D>; 3],
    /// The field that drives the electrons: on a slide, whichever part of it the rule counts.
    pub fields: [Vector<D>; 3],
    /// If it ends on an insulator, the unit normal of that surface.
    pub lands_on: Option<Vector<D>>,
}

impl<const D: usize> StepPath<D> {
    pub fn new(points: [Point<D>; 3], fields: [Vector<D>; 3]) -> Self {
        Self { points, fields, lands_on: None }
    }

    /// The step that runs along it.
    pub fn step(&self, length: f64, sliding: bool) -> Step {
        Step { strengths: self.fields.map(|field| field.norm()), length, sliding }
    }

    /// The point at a fraction of its length.
    pub fn point_at(&self, t: f64) -> Point<D> {
        let ([start, middle, end], weights) = (self.points, parabola(t));
        start + (middle - start) * weights[1] + (end - start) * weights[2]
    }

    /// The field there.
    pub fn field_at(&self, t: f64) -> Vector<D> {
        parabola(t).iter().zip(self.fields).map(|(weight, field)| field * *weight).sum()
    }
}

/// A field line.
#[derive(Clone, Debug)]
pub struct FieldLine<const D: usize> {
    /// All that the streamer criterion needs of it.
    pub strengths: Strengths,
    /// For each step of each branch of those.
    pub(crate) paths: Vec<Vec<StepPath<D>>>,
}

impl<const D: usize> FieldLine<D> {
    /// Points along the supercritical stretch, from one end to the other.
    pub fn critical_points(&self, gas: &Gas, voltage: f64) -> Vec<Point<D>> {
        let mut points = Vec::new();
        for (branch, paths) in self.strengths.branches.iter().zip(&self.paths) {
            points.reverse();
            points.extend(paths.first().map(|path| path.points[0]));
            branch.for_each_node(gas, voltage, |node| points.push(paths[node.index].point_at(node.fraction)));
        }
        points
    }

    /// The point at which the supercritical stretch from a conductor ends on another solid, if it does.
    pub fn far_end(&self, gas: &Gas, voltage: f64) -> Option<Point<D>> {
        let ([branch], [paths]) = (&self.strengths.branches[..], &self.paths[..]) else { return None };
        let arrives = branch.end != End::Unfinished && !branch.for_each_node(gas, voltage, |_| ());
        paths.last().filter(|_| arrives).map(|last| last.points[2])
    }

    /// The same path in another field, as far as its own strength stays above `floor`. It is cut into pieces of
    /// the `length` at each one's start, and each has the `strength` at its middle.
    pub fn with_strengths(
        &self,
        floor: f64,
        length: impl Fn(Point<D>) -> f64,
        strength: impl Fn(Point<D>) -> f64,
    ) -> Self {
        let resample = |(branch, paths): (&Branch, &Vec<StepPath<D>>)| {
            let (mut steps, mut pieces) = (Vec::new(), Vec::new());
            for (step, path) in
                branch.steps.iter().zip(paths).take_while(|(step, _)| step.strengths[0] >= floor)
            {
                let mut from = 0.0;
                while from < 1.0 {
                    let to = from + length(path.point_at(from)) / step.length;
                    let to = if to + (to - from) / 2.0 > 1.0 { 1.0 } else { to };
                    let points = [from, (from + to) / 2.0, to].map(|t| path.point_at(t));
                    let field = path.field_at((from + to) / 2.0).normalize() * strength(points[1]);
                    let piece = pieces.push_mut(StepPath::new(points, [field; 3]));
                    steps.push(piece.step((to - from) * step.length, step.sliding));
                    from = to;
                }
            }
            (Branch { steps, ..*branch }, pieces)
        };
        let (branches, paths) = self.strengths.branches.iter().zip(&self.paths).map(resample).unzip();
        Self { strengths: Strengths { branches }, paths }
    }
}

/// A start point with its line and inception voltage.
#[derive(Clone, Debug)]
pub struct Site<const D: usize, Place> {
    /// Where it is on the surfaces that were searched.
    pub place: Place,
    /// The same, as coordinates.
    pub point: Point<D>,
    /// The body that it is on.
    pub body: usize,
    /// The field strength there, for one volt.
    pub strength: f64,
    /// The field line through it.
    pub line: FieldLine<D>,
    /// The voltage at which that line ignites.
    pub voltage: f64,
    /// With phases, the instant of the cycle that all this holds for: the one with the lowest voltage.
    pub timing: Option<Timing>,
}

impl<const D: usize, Place> Site<D, Place> {
    /// The same in a field that is stronger by a `factor`.
    #[must_use]
    pub fn times(mut self, factor: f64) -> Self {
        let steps = self.line.strengths.branches.iter_mut().flat_map(|branch| &mut branch.steps);
        steps.flat_map(|step| &mut step.strengths).for_each(|strength| *strength *= factor);
        let paths = self.line.paths.iter_mut().flatten();
        paths.flat_map(|path| &mut path.fields).for_each(|field| *field *= factor);
        Self { strength: self.strength * factor, voltage: self.voltage / factor, ..self }
    }

    /// The instant of its field.
    pub fn instant(&self) -> Instant {
        self.timing.map(|timing| timing.instant).unwrap_or_default()
    }
}
