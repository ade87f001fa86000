//! A line of a solution without corrections, kept so that it can price any change of the field.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use incept_numerics::{Phasor, Spot, Vector};
use incept_streamer::{Goal, Site, StepSize};

use crate::potential::Potential;
use crate::thresholds::{FLAT_DIP, QUADRATURE_ERROR, SECOND_ORDER};
use crate::{Function, Problem};

/// A site, with what is worked out for it when it is first needed.
pub(crate) struct KnownLine<const D: usize, P: Problem<D>> {
    pub site: Site<D, P::Place>,
    /// How it was traced.
    pub steps: StepSize,
    /// The error of its voltage from the elements along it.
    error: OnceLock<f64>,
    goal: OnceLock<(Goal<D>, Vec<P::Location>)>,
    dual: OnceLock<Vec<f64>>,
}

/// What a change of the field does to the voltage of one line, going by its goal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinearChange {
    /// The goal's value J on the change: the change of the voltage, to first order.
    pub first_order: f64,
    /// The mean size of the change along the line, relative to the field, times the voltage.
    pub size: f64,
    /// A bound on what it leaves out, in volts.
    pub error: f64,
}

impl LinearChange {
    /// `gradients` are those of the change of potential, at the terms of the goal.
    pub fn new<const D: usize>(
        goal: &Goal<D>,
        voltage: f64,
        steps: StepSize,
        gradients: impl Iterator<Item = Phasor<Vector<D>>>,
    ) -> Self {
        let (mut first_order, mut size, mut mean, mut square) = (0.0, 0.0, 0.0, 0.0);
        // The same as `square`, for the change a quarter of a cycle later.
        let mut later = 0.0;
        for (dipole, over_cycle) in goal.dipoles.iter().zip(gradients) {
            let (strength, share, gradient) =
                (dipole.field.norm(), dipole.share.abs(), over_cycle.at(goal.instant()));
            if let Some(timing) = goal.timing {
                later +=
                    share * over_cycle.at(timing.instant.quarter_later()).norm_squared() / strength.powi(2);
            }
            first_order += dipole.moment.dot(&gradient);
            size += share * gradient.norm() / strength;
            mean += share * gradient.dot(&dipole.field) / strength.powi(2);
            square += share * gradient.norm_squared() / strength.powi(2);
        }
        // A change in proportion to the field scales the voltage exactly. Only the rest has a second order.
        let total: f64 = goal.dipoles.iter().map(|dipole| dipole.share.abs()).sum();
        let second_order = match goal.steepness {
            Some(steepness) => steepness.max(1.0) * (square - mean * mean / total).max(0.0),
            None => FLAT_DIP * square,
        };
        // The instant moves as well, and the further the flatter its minimum is.
        let by_instant = goal
            .timing
            .and_then(|timing| timing.curvature)
            .map_or(0.0, |bend| (square + later) / (2.0 * bend));
        let mistimed = goal.timing.map_or(0.0, |timing| timing.doubt(steps) * later.sqrt());
        let error = mistimed
            + match goal.is_exact {
                true => SECOND_ORDER * (second_order + by_instant) + QUADRATURE_ERROR * steps.error() * size,
                false => SECOND_ORDER * (size + later.sqrt()),
            };
        Self { first_order, size: size * voltage, error: error * voltage }
    }
}

/// The change of a line's voltage for a first-order change J. 1 / V is proportional to the field.
pub(crate) fn in_volts(first_order: f64, voltage: f64) -> f64 {
    first_order / (1.0 - first_order / voltage).max(0.1)
}

impl<const D: usize, P: Problem<D>> KnownLine<D, P> {
    pub fn new(site: Site<D, P::Place>, steps: StepSize) -> Self {
        Self { site, steps, error: OnceLock::new(), goal: OnceLock::new(), dual: OnceLock::new() }
    }

    /// Its goal, and where the terms of that are. `potential` is the one that it was traced in, here and below.
    pub fn goal(&self, potential: &Potential<D, P>) -> &(Goal<D>, Vec<P::Location>) {
        self.goal.get_or_init(|| {
            let goal = potential.goal_of(&self.site);
            let locations = potential.problem.locate(goal.points());
            (goal, locations)
        })
    }

    /// Its dual solution: how strongly a charge anywhere shifts its voltage.
    pub fn dual(&self, potential: &Potential<D, P>) -> &[f64] {
        self.dual.get_or_init(|| potential.problem.dual_of(&self.goal(potential).0))
    }

    /// What a change of the potential does to it.
    pub fn linear_change(&self, potential: &Potential<D, P>, change: &Function<P>) -> LinearChange {
        let (goal, locations) = self.goal(potential);
        LinearChange::new(goal, self.site.voltage, self.steps, locations.iter().map(|at| change.gradient(at)))
    }

    /// The parts of its voltage's relative error that are due to the elements along it, term by term.
    pub fn errors_along(&self, potential: &Potential<D, P>) -> impl Iterator<Item = (usize, f64)> {
        let (goal, locations) = self.goal(potential);
        let (terms, length) = (goal.dipoles.iter().zip(locations.iter().map(P::element_at)), goal.length());
        terms.map(move |(dipole, element)| {
            (element, dipole.share.abs() * potential.line_error(element, length))
        })
    }

    /// Their sum, in volts.
    pub fn error_along(&self, potential: &Potential<D, P>) -> f64 {
        *self
            .error
            .get_or_init(|| self.site.voltage * self.errors_along(potential).map(|part| part.1).sum::<f64>())
    }
}

/// Where a mesh is too coarse for some lines in its potential to have a relative error of `target`.
pub(crate) fn spots_to_resolve<'a, const D: usize, P: Problem<D> + 'a>(
    potential: &Potential<D, P>,
    lines: impl Iterator<Item = &'a KnownLine<D, P>>,
    target: f64,
) -> Vec<Spot<D>> {
    // For each element, the most by which it exceeds its share of the target.
    let mut excesses = BTreeMap::new();
    for line in lines.filter(|line| line.error_along(potential) > target * line.site.voltage) {
        let mut parts = BTreeMap::new();
        line.errors_along(potential).for_each(|(element, part)| *parts.entry(element).or_insert(0.0) += part);
        for (element, part) in parts {
            let excess: &mut f64 = excesses.entry(element).or_default();
            *excess = excess.max(4.0 * part / target);
        }
    }
    let too_coarse = excesses.into_iter().filter(|&(_, excess)| excess > 1.0);
    too_coarse
        .flat_map(|(element, excess)| potential.problem.spots_to_lessen_error(element, 2.0 * excess))
        .collect()
}
