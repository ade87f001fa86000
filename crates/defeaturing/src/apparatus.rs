//! A geometry in a gas, with the simplified solutions that all of its cases share.

use std::cell::OnceCell;

use incept_model::Sliding;
use incept_numerics::Spot;
use incept_streamer::{Criterion, StartZone};

use crate::plain::PlainSolution;
use crate::potential::Potential;
use crate::thresholds::PLAIN_LEVELS;
use crate::{Problem, SearchError};

/// What the methods need to know of a layout's bodies, which go by their indices.
#[derive(Clone)]
pub struct Setup<const D: usize> {
    /// Their names.
    pub body_names: Vec<String>,
    /// Where a discharge may start.
    pub zone: StartZone<D>,
    /// The phase of the body that peaks at the instant 0, if the bodies have phases.
    pub first_phase_deg: Option<f64>,
    /// No line can fall through more than this, for one volt applied.
    pub voltage_span: f64,
}

/// The greatest voltage between any two of some `potentials` and ground, each of which has its two parts over the cycle. The published
/// rule for sliding counts a field that does no work, so under it there is no limit.
pub fn voltage_span(potentials: impl Iterator<Item = [f64; 2]>, criterion: &Criterion) -> f64 {
    let potentials: Vec<_> = potentials.chain([[0.0; 2]]).collect();
    let from = |a: &[f64; 2]| potentials.iter().map(|b| (a[0] - b[0]).hypot(a[1] - b[1])).fold(0.0, f64::max);
    if criterion.sliding == Sliding::Published {
        f64::INFINITY
    } else {
        potentials.iter().map(from).fold(0.0, f64::max)
    }
}

/// A geometry without features, in a gas.
pub struct Apparatus<const D: usize, P: Problem<D>> {
    /// What ignites in it.
    pub criterion: Criterion,
    /// The geometry.
    pub layout: P::Layout,
    /// Its bodies.
    pub setup: Setup<D>,
    /// For each level, once it was asked for.
    solutions: [OnceCell<Solved<D, P>>; PLAIN_LEVELS],
}

type Solved<const D: usize, P> = Result<PlainSolution<D, P>, <P as Problem<D>>::Error>;

impl<const D: usize, P: Problem<D>> Apparatus<D, P> {
    /// Nothing is solved until a method needs it.
    pub fn new(layout: P::Layout, setup: Setup<D>, criterion: Criterion) -> Self {
        Self { criterion, layout, setup, solutions: Default::default() }
    }

    /// Solves it with some features cut in, on elements of a level that are also as small as the `spots` ask.
    pub(crate) fn potential(
        &self,
        features: &[&P::Shape],
        level: usize,
        spots: &[Spot<D>],
    ) -> Result<Potential<D, P>, P::Error> {
        let (problem, coefficients) = P::solve(&self.layout, features, &self.criterion.gas, level, spots)?;
        if !coefficients.parts().flatten().all(|value| value.is_finite()) {
            return Err(SearchError::NotFinite("the potential").into());
        }
        Ok(Potential::new(problem, coefficients, self.criterion.clone(), self.setup.zone.clone()))
    }

    /// The simplified solution at a level of resolution.
    pub(crate) fn simplified(&self, level: usize) -> Result<&PlainSolution<D, P>, P::Error> {
        let solve = || PlainSolution::new(level, |spots| self.potential(&[], level, spots));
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
