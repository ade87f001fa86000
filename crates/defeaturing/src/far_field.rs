//! The far field: the correction as a function on the simplified mesh, which is right away from the features.
//!
//! It costs one back-substitution. With elements of a low order that is several times cheaper, and often
//! enough to show that only a known minimum can be the lowest.

use std::cell::OnceCell;
use std::sync::Arc;

use incept_fem::{Space, dot};

use crate::SolveError;
use crate::correction::Pole;
use crate::known_line::KnownLine;
use crate::plain::PlainSolution;
use crate::problem::Problem;

/// The order of the elements for a rough far field.
const ROUGH_ORDER: usize = 4;

/// The simplified problem on its own mesh, with elements of that order.
pub(crate) struct RoughProblem {
    problem: Problem,
    /// Where each of its coefficients stands among those of the full order.
    places: Vec<usize>,
}

impl RoughProblem {
    pub fn new(simplified: &Problem) -> Result<Self, SolveError> {
        let space = Space::new(Arc::clone(simplified.space().mesh()), ROUGH_ORDER);
        let places = space.coefficients_in(simplified.space());
        Ok(Self { problem: Problem::new(simplified.layout.clone(), &[], space, &[])?, places })
    }
}

/// A far field, with the elements that it belongs to.
#[derive(Clone, Copy)]
pub(crate) struct Function<'a> {
    pub space: &'a Space,
    pub coefficients: &'a [f64],
}

pub(crate) struct FarField<'a> {
    simplified: &'a PlainSolution,
    load: Vec<f64>,
    exact: OnceCell<Vec<f64>>,
    rough: Option<(&'a RoughProblem, Vec<f64>)>,
}

impl<'a> FarField<'a> {
    /// The field of some poles. It has a rough version if the simplified solution has a use for one.
    pub fn new<'p>(simplified: &'a PlainSolution, poles: impl Iterator<Item = &'p Pole>) -> Self {
        let space = simplified.problem.space();
        let mut load = vec![0.0; space.dimension()];
        poles.for_each(|pole| space.add_pole(&mut load, &pole.location, pole.charge, pole.moment));
        let rough = simplified.rough_problem().map(|rough| {
            (rough, rough.problem.system.response_to(rough.places.iter().map(|&place| load[place]).collect()))
        });
        Self { simplified, load, exact: OnceCell::new(), rough }
    }

    pub fn exact(&self) -> Function<'_> {
        let problem = &self.simplified.problem;
        let coefficients = self.exact.get_or_init(|| problem.system.response_to(self.load.clone()));
        Function { space: problem.space(), coefficients }
    }

    pub fn rough(&self) -> Option<Function<'_>> {
        self.rough
            .as_ref()
            .map(|(rough, coefficients)| Function { space: rough.problem.space(), coefficients })
    }

    /// The simplified potential plus the rough version, or else the exact one.
    pub fn rough_potential(&self) -> Vec<f64> {
        let Some((rough, coefficients)) = &self.rough else {
            return self.simplified.changed_by(self.exact().coefficients);
        };
        let mut potential = self.simplified.potential.clone();
        rough.places.iter().zip(coefficients).for_each(|(&place, change)| potential[place] += change);
        potential
    }

    /// J of the exact version for a line, by way of that line's dual.
    pub fn first_order(&self, line: &KnownLine) -> f64 {
        dot(&self.load, line.dual(self.simplified))
    }
}
