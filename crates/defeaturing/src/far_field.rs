//! The far field: the correction as a function of the simplified problem, which is right away from the features.
//!
//! It is the response to the features' poles. With elements of a low order that is several times cheaper, and such a
//! *rough* far field is often enough to show that only a known minimum can be the lowest.

use std::cell::OnceCell;

use incept_numerics::dot;

use crate::known_line::KnownLine;
use crate::plain::PlainSolution;
use crate::{Function, Pole, Problem};

pub(crate) struct FarField<'a, const D: usize, P: Problem<D>> {
    simplified: &'a PlainSolution<D, P>,
    load: Vec<f64>,
    exact: OnceCell<Vec<f64>>,
    /// The coefficients in [`PlainSolution::rough_problem`], if there is one.
    rough: Option<Vec<f64>>,
}

impl<'a, const D: usize, P: Problem<D>> FarField<'a, D, P> {
    /// The field of some poles.
    pub fn new<'p>(
        simplified: &'a PlainSolution<D, P>,
        poles: impl Iterator<Item = &'p Pole<D, P::Location>>,
    ) -> Self
    where
        P::Location: 'p,
    {
        let problem = simplified.problem();
        let mut load = vec![0.0; problem.unknowns()];
        poles.for_each(|pole| problem.add_pole(&mut load, &pole.location, pole.charge, pole.moment));
        let rough = simplified
            .rough_problem()
            .map(|(rough, indices)| rough.response_to(indices.iter().map(|&index| load[index]).collect()));
        Self { simplified, load, exact: OnceCell::new(), rough }
    }

    pub fn exact(&self) -> Function<'_, P> {
        let problem = self.simplified.problem();
        Function { problem, coefficients: self.exact.get_or_init(|| problem.response_to(self.load.clone())) }
    }

    pub fn rough(&self) -> Option<Function<'_, P>> {
        Some(Function { problem: &self.simplified.rough_problem()?.0, coefficients: self.rough.as_ref()? })
    }

    /// The simplified potential plus a multiple of the rough version, or else of the exact one.
    pub fn rough_potential(&self, factor: f64) -> Vec<f64> {
        let mut potential = self.simplified.potential.coefficients.clone();
        let add = |(index, change): (usize, &f64)| potential[index] += factor * change;
        match self.simplified.rough_problem().zip(self.rough.as_ref()) {
            Some(((_, indices), rough)) => indices.iter().copied().zip(rough).for_each(add),
            None => self.exact().coefficients.iter().enumerate().for_each(add),
        }
        potential
    }

    /// What the exact version does to a line's voltage, to first order. The line's dual tells that with no solve.
    pub fn first_order(&self, line: &KnownLine<D, P>) -> f64 {
        dot(&self.load, line.dual(&self.simplified.potential))
    }
}
