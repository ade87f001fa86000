//! The potential of an apparatus as it stands, with the criterion that lines in it are held to.

use std::cell::OnceCell;

use incept_numerics::Phasor;
use incept_streamer::{Criterion, Goal, Site, StartZone, Tracer};

use crate::Problem;

/// A solved field.
pub(crate) struct Potential<const D: usize, P: Problem<D>> {
    pub problem: P,
    /// For one volt.
    pub coefficients: Phasor<Vec<f64>>,
    pub criterion: Criterion,
    pub zone: StartZone<D>,
    /// For each element, the relative error of the field.
    field_errors: Vec<OnceCell<f64>>,
}

impl<const D: usize, P: Problem<D>> Potential<D, P> {
    pub fn new(problem: P, coefficients: Phasor<Vec<f64>>, criterion: Criterion, zone: StartZone<D>) -> Self {
        Self {
            field_errors: vec![OnceCell::new(); problem.elements()],
            problem,
            coefficients,
            criterion,
            zone,
        }
    }

    /// Traces lines in it.
    pub fn tracer(&self) -> Tracer<'_, D, P::Field<'_>> {
        Tracer::new(self.problem.field(&self.coefficients, None), &self.criterion)
    }

    pub fn goal_of(&self, site: &Site<D, P::Place>) -> Goal<D> {
        self.problem.goal(site, &self.criterion)
    }

    /// Its coefficients plus those of another function of its problem.
    pub fn changed_by(&self, change: &Phasor<Vec<f64>>) -> Phasor<Vec<f64>> {
        let sum = |(plain, change): &(&Vec<f64>, &Vec<f64>)| {
            plain.iter().zip(*change).map(|(a, b)| a + b).collect()
        };
        self.coefficients.zip(change).map(sum)
    }

    /// The relative error of the field in an element, as the voltage of a line of this length feels it.
    pub fn line_error(&self, element: usize, length: f64) -> f64 {
        let error = self.field_errors[element].get_or_init(|| {
            let parts = self.coefficients.map(|part| self.problem.gradient_with_error(part, element));
            let [error, size] = [0, 1].map(|index| parts.map(|part| part[index]).amplitude());
            error / size
        });
        error * self.problem.uncancelled(element, length)
    }
}
