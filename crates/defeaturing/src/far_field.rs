//! The far field: the correction as a function of the simplified problem, which is right away from the features.
//!
//! It is the response to the features' poles. With elements of a low order that is several times cheaper, and such a
//! *rough* far field is often enough to show that only a known minimum can be the lowest.

use std::cell::OnceCell;

use incept_numerics::{Phasor, dot};

use crate::known_line::KnownLine;
use crate::plain::PlainSolution;
use crate::{Function, Pole, Problem};

pub(crate) struct FarField<'a, const D: usize, P: Problem<D>> {
    simplified: &'a PlainSolution<D, P>,
    load: Phasor<Vec<f64>>,
    exact: OnceCell<Phasor<Vec<f64>>>,
    /// The coefficients in [`PlainSolution::rough_problem`], if there is one.
    rough: Option<Phasor<Vec<f64>>>,
}

impl<'a, const D: usize, P: Problem<D>> FarField<'a, D, P> {
    /// The field of some poles. Each comes with the index of the potential's part that it belongs to.
    pub fn new<'p>(
        simplified: &'a PlainSolution<D, P>,
        poles: impl Iterator<Item = (usize, &'p Pole<D, P::Location>)>,
    ) -> Self
    where
        P::Location: 'p,
    {
        let problem = simplified.problem();
        let mut load = simplified.potential.coefficients.map(|_| vec![0.0; problem.unknowns()]);
        let mut parts: Vec<_> = load.parts_mut().collect();
        poles
            .for_each(|(part, pole)| problem.add_pole(parts[part], &pole.location, pole.charge, pole.moment));
        let rough = simplified.rough_problem().map(|(rough, indices)| {
            load.map(|load| rough.response_to(indices.iter().map(|&index| load[index]).collect()))
        });
        Self { simplified, load, exact: OnceCell::new(), rough }
    }

    pub fn exact(&self) -> Function<'_, P> {
        let problem = self.simplified.problem();
        let solve = || self.load.map(|load| problem.response_to(load.clone()));
        Function { problem, coefficients: self.exact.get_or_init(solve) }
    }

    pub fn rough(&self) -> Option<Function<'_, P>> {
        Some(Function { problem: &self.simplified.rough_problem()?.0, coefficients: self.rough.as_ref()? })
    }

    /// The simplified potential plus a multiple of the rough version, or else of the exact one.
    pub fn rough_potential(&self, factor: f64) -> Phasor<Vec<f64>> {
        let change = self.rough.as_ref().unwrap_or_else(|| self.exact().coefficients);
        self.simplified.potential.coefficients.zip(change).map(|&(plain, change)| {
            let mut potential = plain.clone();
            let add = |(index, change): (usize, &f64)| potential[index] += factor * change;
            match self.simplified.rough_problem() {
                Some((_, indices)) => indices.iter().copied().zip(change).for_each(add),
                None => change.iter().enumerate().for_each(add),
            }
            potential
        })
    }

    /// What the exact version does to a line's voltage, to first order. The line's dual tells that with no solve.
    pub fn first_order(&self, line: &KnownLine<D, P>) -> f64 {
        self.load.map(|load| dot(load, line.dual(&self.simplified.potential))).at(line.site.instant())
    }
}
