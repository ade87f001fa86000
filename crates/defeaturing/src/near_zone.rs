//! Which start points are too near some features for the simplified solution's elements.
//!
//! The features' far field lives on those, and is right only a whole element away from them. Lines
//! that come nearer are traced on the elements of the correction instead.

use incept_numerics::Point;

use crate::known_line::KnownLine;
use crate::plain::PlainSolution;
use crate::thresholds::{ENVELOPE_RADIUS, OVERLAP};
use crate::{Feature, Problem};

pub(crate) struct NearZone<'a, const D: usize, P: Problem<D>> {
    simplified: &'a PlainSolution<D, P>,
    /// For each element of the simplified problem, whether it is near.
    elements: Vec<bool>,
    /// For each start point of the simplified solution, whether it or its line is near.
    pub is_near: Vec<bool>,
    /// The same, with a margin of [`OVERLAP`] start points, which the near and the far search both cover.
    pub is_covered: Vec<bool>,
}

impl<'a, const D: usize, P: Problem<D>> NearZone<'a, D, P> {
    pub fn new(
        simplified: &'a PlainSolution<D, P>,
        features: impl Iterator<Item = &'a Feature<D, P::Shape>>,
    ) -> Self {
        let radius = |feature: &Feature<D, _>| {
            feature.reach * if feature.has_envelope() { ENVELOPE_RADIUS } else { 1.0 }
        };
        let elements =
            simplified.problem().elements_near(features.map(|feature| (&feature.shape, radius(feature))));
        let none = vec![false; simplified.starts.len()];
        let mut zone = Self { simplified, elements, is_near: none.clone(), is_covered: none };
        for (index, start) in simplified.starts.iter().enumerate() {
            if zone.holds(&start.location) || start.line.as_ref().is_some_and(|line| zone.holds_part_of(line))
            {
                zone.add(index);
            }
        }
        zone
    }

    /// Counts a start point as near.
    pub fn add(&mut self, start: usize) {
        self.is_near[start] = true;
        self.cover(start, OVERLAP);
    }

    /// Covers a start point, and its neighbours up to so many steps away.
    fn cover(&mut self, start: usize, steps: usize) {
        self.is_covered[start] = true;
        for &neighbour in self.simplified.places[start].neighbours.iter().filter(|_| steps > 0) {
            self.cover(neighbour, steps - 1);
        }
    }

    fn holds(&self, location: &P::Location) -> bool {
        self.elements[P::element_at(location)]
    }

    /// Whether a line comes near.
    pub fn holds_part_of(&self, line: &KnownLine<D, P>) -> bool {
        line.goal(&self.simplified.potential).1.iter().any(|location| self.holds(location))
    }

    /// Whether the near search has to cover a point of a body.
    pub fn covers(&self, body: usize, point: Point<D>) -> bool {
        self.simplified.nearest_start(body, point).is_none_or(|start| self.is_covered[start])
    }
}
