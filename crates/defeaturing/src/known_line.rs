//! A line of a solution without corrections, kept so that it can price any change of the field.

use std::cell::OnceCell;

use incept_fem::Location;
use incept_geometry::Placed;
use incept_mesh::{Point, Vector, distance_to_segment};
use incept_streamer::{Goal, Site, StepSize};

use crate::far_field::Function;
use crate::plain::PlainSolution;
use crate::thresholds::{FLAT_DIP, NEAR_LINE, QUADRATURE_ERROR, SECOND_ORDER};

/// A site, with what is worked out for it when it is first needed.
pub(crate) struct KnownLine {
    pub site: Site,
    /// How it was traced.
    pub steps: StepSize,
    /// The error of its voltage from the triangles along it.
    pub error: OnceCell<f64>,
    goal: OnceCell<(Goal, Vec<Location>)>,
    dual: OnceCell<Vec<f64>>,
}

/// What a change of the field does to the voltage of one line, going by its goal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinearChange {
    /// J.
    pub first_order: f64,
    /// The mean size of the change along the line, relative to the field, times the voltage.
    pub size: f64,
    /// A bound on what it leaves out, in volts.
    pub error: f64,
}

impl LinearChange {
    /// `gradients` are those of the change of potential, at the terms of the goal.
    pub fn new(goal: &Goal, voltage: f64, steps: StepSize, gradients: impl Iterator<Item = Vector>) -> Self {
        let (mut first_order, mut size, mut mean, mut square) = (0.0, 0.0, 0.0, 0.0);
        for (dipole, gradient) in goal.dipoles.iter().zip(gradients) {
            let (strength, share) = (dipole.field.norm(), dipole.share.abs());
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
        let error = match goal.is_exact {
            true => SECOND_ORDER * second_order + QUADRATURE_ERROR * steps.error() * size,
            false => SECOND_ORDER * size,
        };
        Self { first_order, size: size * voltage, error: error * voltage }
    }
}

/// The change of a line's voltage for a first-order change J. 1 / V is proportional to the field.
pub(crate) fn in_volts(first_order: f64, voltage: f64) -> f64 {
    first_order / (1.0 - first_order / voltage).max(0.1)
}

impl KnownLine {
    pub fn new(site: Site, steps: StepSize) -> Self {
        Self { site, steps, error: OnceCell::new(), goal: OnceCell::new(), dual: OnceCell::new() }
    }

    /// Its goal, and where the terms of that are in the mesh of the `solution` that it belongs to.
    pub fn goal(&self, solution: &PlainSolution) -> &(Goal, Vec<Location>) {
        self.goal.get_or_init(|| {
            let goal = solution.goal_of(&self.site);
            let locations = solution.problem.locate(&goal);
            (goal, locations)
        })
    }

    /// The dual solution z0.
    pub fn dual(&self, solution: &PlainSolution) -> &[f64] {
        self.dual.get_or_init(|| solution.problem.dual_of(&self.goal(solution).0))
    }

    /// What a function on the solution's mesh does to it.
    pub fn linear_change(&self, solution: &PlainSolution, change: Function) -> LinearChange {
        let (goal, locations) = self.goal(solution);
        let gradients =
            locations.iter().map(|at| change.space.evaluate([change.coefficients], at)[0].gradient);
        LinearChange::new(goal, self.site.voltage, self.steps, gradients)
    }
}

/// The supercritical stretch of a site's line, as points.
pub(crate) struct CriticalLine {
    pub points: Vec<Point>,
    pub length: f64,
}

impl CriticalLine {
    pub fn of(site: &Site, solution: &PlainSolution) -> Self {
        let gas = &solution.criterion.gas;
        Self {
            points: site.line.critical_points(gas, site.voltage),
            length: site.line.critical_length(gas, site.voltage),
        }
    }

    /// The distance to a feature's surface, or to the middle of its foot.
    pub fn gap_to(&self, feature: &Placed) -> f64 {
        let to_line = |&point: &Point| {
            let segments = self.points.windows(2);
            segments.map(|pair| distance_to_segment(point, [pair[0], pair[1]])).fold(f64::INFINITY, f64::min)
        };
        let from_centre = to_line(&feature.bounds.centre);
        if from_centre > 2.0 * feature.bounds.radius + NEAR_LINE * self.length {
            return from_centre - feature.bounds.radius;
        }
        feature.outline.iter().map(to_line).fold(from_centre, f64::min)
    }

    /// Whether a feature is too close for the first-order change to mean much.
    pub fn is_near(&self, feature: &Placed) -> bool {
        self.gap_to(feature) < feature.reach.max(NEAR_LINE * self.length)
    }
}
