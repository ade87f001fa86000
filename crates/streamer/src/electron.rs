//! The head of a branch of a field line while that is traced, and the rule for the length of its steps.

use incept_model::Sliding;
use incept_numerics::{Point, Vector};

use crate::line::StepPath;
use crate::strengths::{Branch, End, Step};
use crate::{Field, Probe, StepSize, SurfaceProbe};

/// The longest step over the size of its element, for each unit of step size. The mesh is fine where
/// the field has detail, however weak.
const ELEMENT_SHARE: f64 = 4.0;

/// What an electron does next.
pub(crate) enum State<const D: usize, F: Field<D>> {
    Flying,
    /// It has just arrived on an insulator.
    Landed(F::Place),
    /// It is on an insulator, and came along this track unless it starts there.
    Sliding(F::Place, Option<F::Track>),
    Ended(End),
}

/// The head of a branch that is being traced.
pub(crate) struct Electron<'a, const D: usize, F: Field<D>> {
    pub field: &'a F,
    pub sliding: Sliding,
    pub step_size: f64,
    pub point: Point<D>,
    pub probe: Probe<D, F::Cursor>,
    /// The strength of the field that drove it at the end of its last step.
    pub strength: f64,
    /// The length to try for the next step.
    stride: f64,
    /// The largest tangential share of the field since the present slide began.
    pub strongest_pull: f64,
    pub branch: Branch,
    /// For each step of the branch, where it runs.
    pub paths: Vec<StepPath<D>>,
    /// For each step, where to look for its points.
    pub cursors: Vec<F::Cursor>,
}

impl<'a, const D: usize, F: Field<D>> Electron<'a, D, F> {
    /// One that leaves a surface whose element has a `size`, with the field (`sign` 1) or against it (-1).
    pub fn new(
        field: &'a F,
        sliding: Sliding,
        StepSize(step_size): StepSize,
        (start, size): &(SurfaceProbe<D, F::Cursor>, f64),
        sign: f64,
    ) -> Self {
        /// Room for the steps of most lines.
        const STEPS: usize = 48;
        Self {
            field,
            sliding,
            step_size,
            point: start.point,
            probe: start.probe,
            strength: start.probe.field.norm(),
            stride: 1.25 * step_size * size,
            strongest_pull: 0.0,
            branch: Branch { sign, steps: Vec::with_capacity(STEPS), end: End::Unfinished },
            paths: Vec::with_capacity(STEPS),
            cursors: Vec::with_capacity(STEPS),
        }
    }

    /// The way that it would go at a probe.
    pub fn direction(&self, probe: &Probe<D, F::Cursor>) -> Vector<D> {
        probe.direction(self.branch.sign)
    }

    pub fn element_size(&self) -> f64 {
        self.field.element_size(&self.probe.cursor)
    }

    /// The length to try for the next step.
    pub fn next_length(&self) -> f64 {
        self.stride.min(ELEMENT_SHARE * self.step_size * self.element_size())
    }

    /// Adds a step to the branch.
    pub fn push(&mut self, step: Step, path: StepPath<D>, cursor: F::Cursor) {
        self.branch.steps.push(step);
        self.paths.push(path);
        self.cursors.push(cursor);
    }

    /// Takes a step to the `last` probe unless the field changes too much over it, and sets the next stride.
    pub fn accept(
        &mut self,
        step: Step,
        path: StepPath<D>,
        cursor: F::Cursor,
        last: Probe<D, F::Cursor>,
    ) -> bool {
        let ([start, middle, end], size) = (path.fields, self.element_size());
        let change = ((middle - start).norm() + (end - middle).norm()) / step.strengths[0];
        // Where the field levels out, a step can be long for its curvature though the change is small.
        // This is the change that would give a power law the same error.
        let sag =
            (step.strengths[1] - (step.strengths[0] + step.strengths[2]) / 2.0).abs() / step.strengths[0];
        let is_long = step.length > self.step_size * size && change > 0.0;
        let change =
            if is_long { change.max((19.0 * sag.powi(3) / change.powi(2)).sqrt().sqrt()) } else { change };
        // The field jumps a little between elements, which no step is short enough to follow.
        let shortest = 0.1 * self.step_size * size;
        // A slide is a little longer than its stride, which is measured along chords.
        let taken = change < 2.0 * self.step_size || step.length <= 2.0 * shortest;
        self.stride = (step.length * self.step_size / change).min(2.0 * self.stride).max(shortest);
        if taken {
            (self.point, self.probe, self.strength) = (path.points[2], last, step.strengths[2]);
            self.push(step, path, cursor);
        }
        taken
    }
}
