//! A geometry in a gas, with the simplified solutions that all of its cases share.

use std::cell::OnceCell;

use incept_streamer::Criterion;

use crate::Problem;
use crate::plain::PlainSolution;
use crate::thresholds::PLAIN_LEVELS;

/// A geometry without features, in a gas.
pub struct Apparatus<const D: usize, P: Problem<D>> {
    /// What ignites in it.
    pub criterion: Criterion,
    /// The geometry.
    pub layout: P::Layout,
    pub(crate) body_names: Vec<String>,
    /// For each level, once it was asked for.
    solutions: [OnceCell<Solved<D, P>>; PLAIN_LEVELS],
}

type Solved<const D: usize, P> = Result<PlainSolution<D, P>, <P as Problem<D>>::Error>;

impl<const D: usize, P: Problem<D>> Apparatus<D, P> {
    /// Nothing is solved until a method needs it. `body_names` go by the bodies' indices.
    pub fn new(layout: P::Layout, body_names: Vec<String>, criterion: Criterion) -> Self {
        Self { criterion, layout, body_names, solutions: Default::default() }
    }

    /// The simplified solution at a level of resolution.
    pub(crate) fn simplified(&self, level: usize) -> Result<&PlainSolution<D, P>, P::Error> {
        let solve = || PlainSolution::new(&self.layout, &[], &self.criterion, level);
        self.solutions[level].get_or_init(solve).as_ref().map_err(Clone::clone)
    }

    /// The first level whose inception voltage is good to a relative tolerance, or else the last.
    pub(crate) fn level_for(&self, tolerance: f64) -> Result<usize, P::Error> {
        for level in 0..PLAIN_LEVELS - 1 {
            let solution = self.simplified(level)?;
            if solution.error() <= tolerance * solution.voltage() {
                return Ok(level);
            }
        }
        Ok(PLAIN_LEVELS - 1)
    }
}
