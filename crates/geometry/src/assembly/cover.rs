//! Which shapes cover a point: those whose outlines a ray from it crosses an odd number of times.

use std::collections::BTreeSet;

use incept_mesh::{Curve, Point, root_between};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::bounds::Bounds;
use crate::curves::monotone_ranges;

/// The index of an edge, and a range of its parameter in which neither coordinate turns back.
type Slope = GeomWithData<Rectangle<[f64; 2]>, (usize, [f64; 2])>;

pub(super) struct Cover {
    /// Each with the shapes that it bounds.
    edges: Vec<(Curve, Vec<usize>)>,
    slopes: RTree<Slope>,
}

impl Cover {
    pub fn new(edges: Vec<(Curve, Vec<usize>)>) -> Self {
        let mut slopes = Vec::new();
        for (index, (curve, _)) in edges.iter().enumerate() {
            slopes.extend(monotone_ranges(curve).into_iter().map(|range| {
                Slope::new(Bounds::around(range.map(|t| curve.point(t))).envelope().into(), (index, range))
            }));
        }
        Self { edges, slopes: RTree::bulk_load(slopes) }
    }

    pub fn at(&self, point: Point) -> BTreeSet<usize> {
        let ray = Bounds { low: point, high: Point::new(f64::MAX, point.y) };
        let mut inside = BTreeSet::new();
        for slope in self.slopes.locate_in_envelope_intersecting(ray.envelope()) {
            let ((curve, owners), range) = (&self.edges[slope.data.0], slope.data.1);
            let crossing = || root_between(range, 0.0, |t| curve.point(t).y - point.y);
            // A slope has its lower end but not its upper one, so a ray through a vertex counts once.
            let is_crossed = point.y < slope.geom().upper()[1]
                && (point.x < slope.geom().lower()[0]
                    || crossing().is_some_and(|t| curve.point(t).x > point.x));
            for &owner in owners.iter().filter(|_| is_crossed) {
                if !inside.remove(&owner) {
                    inside.insert(owner);
                }
            }
        }
        inside
    }
}
