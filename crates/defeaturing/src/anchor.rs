//! A site of the simplified geometry, about which the inception voltage is linearised.

use std::cell::OnceCell;

use incept_fem::dot;
use incept_geometry::Placed;
use incept_mesh::{Point, distance_to_segment};
use incept_streamer::{Flanks, Goal, Site};

use crate::simplified::SimplifiedSolution;

pub(crate) struct Anchor {
    pub site: Site,
    pub goal: Goal,
    /// The critical line, less any tail that has no weight in the goal.
    pub line: Vec<Point>,
    /// The length of that line.
    pub length: f64,
    /// The distance along the surface at which the voltage would double, were it a parabola.
    pub breadth: f64,
    /// The size of the elements there.
    spread: f64,
    /// The sites at that distance to either side, if it is free to move between them.
    flanks: Option<[Site; 2]>,
    dual: OnceCell<Vec<f64>>,
    /// The difference of the duals of the flanks.
    tilt: OnceCell<Vec<f64>>,
}

/// A surface counts as uniform if the voltage changes by less than this over an element or two.
const PLATEAU: f64 = 3e-6;

/// Within this share of its length from a line, the dual solution is too sharp for the simplified mesh.
const UNRESOLVED: f64 = 0.15;

impl Anchor {
    /// At a local minimum of the voltage.
    pub fn new(simplified: &SimplifiedSolution, site: Site) -> Self {
        let Flanks { step, rise, sites } = simplified.search(&simplified.potential).flanks(&site);
        if rise < PLATEAU {
            return Self::at(simplified, site, f64::INFINITY, step);
        }
        Self { flanks: sites.try_into().ok(), ..Self::at(simplified, site, step / rise.sqrt(), step) }
    }

    /// At another place of the same plateau.
    pub fn moved_to(&self, simplified: &SimplifiedSolution, site: Site) -> Self {
        Self::at(simplified, site, self.breadth, self.spread)
    }

    fn at(simplified: &SimplifiedSolution, site: Site, breadth: f64, spread: f64) -> Self {
        let goal = Goal::new(&site, &simplified.gas, simplified.problem.layout.symmetry);
        let densest = goal.dipoles.iter().map(|dipole| dipole.share / dipole.length).fold(0.0, f64::max);
        let weighty = goal.dipoles.iter().filter(|dipole| dipole.share / dipole.length > 1e-3 * densest);
        let length = weighty.clone().map(|dipole| dipole.length).sum();
        let line = [site.point].into_iter().chain(weighty.map(|dipole| dipole.point)).collect();
        Self {
            site,
            goal,
            line,
            length,
            breadth,
            spread,
            flanks: None,
            dual: OnceCell::new(),
            tilt: OnceCell::new(),
        }
    }

    /// Whether its neighbours on the surface ignite at the same voltage, as in a coaxial line.
    pub fn is_on_plateau(&self) -> bool {
        self.breadth.is_infinite()
    }

    /// Whether a start point belongs to this site, and not to another.
    pub fn is_at(&self, body: usize, point: Point) -> bool {
        let is_beside =
            body == self.site.body && (point - self.site.point).norm() <= self.spread.max(0.3 * self.breadth);
        // A line that touches two surfaces can be traced from either.
        let is_on_line = |&other: &Point| (point - other).norm() < 0.05 * self.length;
        is_beside || (!self.is_on_plateau() && self.line.iter().any(is_on_line))
    }

    /// The distance from a feature to the critical line.
    pub fn gap_to(&self, feature: &Placed) -> f64 {
        let nearest =
            self.line.iter().map(|&point| feature.bounds.distance(point)).fold(f64::INFINITY, f64::min);
        if nearest > 2.0 * feature.bounds.radius + 0.1 * self.length {
            return nearest;
        }
        let to_line = |&point: &Point| {
            self.line.windows(2).map(move |pair| distance_to_segment(point, [pair[0], pair[1]]))
        };
        feature.outline.iter().chain([&feature.bounds.centre]).flat_map(to_line).fold(f64::INFINITY, f64::min)
    }

    /// Whether a feature is too close for the first-order change to mean much.
    pub fn is_near(&self, feature: &Placed) -> bool {
        self.gap_to(feature) < feature.reach.max(UNRESOLVED * self.length)
    }

    /// The simplified dual solution z0.
    pub fn dual(&self, simplified: &SimplifiedSolution) -> &[f64] {
        self.dual.get_or_init(|| simplified.problem.dual_of(&self.goal))
    }

    /// About how far the voltage falls because the start point moves, under the field of a load.
    /// It tilts the parabola of the voltage along the surface, and so lowers its vertex.
    pub fn fall_by_moving(&self, simplified: &SimplifiedSolution, far_load: &[f64]) -> f64 {
        let Some(flanks) = &self.flanks else { return 0.0 };
        let tilt = self.tilt.get_or_init(|| {
            let goal = |site: &Site| Goal::new(site, &simplified.gas, simplified.problem.layout.symmetry);
            let [before, after] = flanks.each_ref().map(|site| simplified.problem.dual_of(&goal(site)));
            after.iter().zip(before).map(|(after, before)| after - before).collect()
        });
        let slope = dot(far_load, tilt) / (2.0 * self.spread);
        (slope * self.breadth).powi(2) / (4.0 * self.site.voltage)
    }
}
