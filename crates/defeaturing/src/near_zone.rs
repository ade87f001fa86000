//! Which start points are too near some features for the simplified mesh.
//!
//! The features' far field lives on that mesh, and is right only a whole triangle away from them. Lines
//! that come nearer are traced on the mesh of the correction instead.

use incept_geometry::Placed;
use incept_mesh::{Point, distance_to_segment};

use crate::known_line::KnownLine;
use crate::plain::PlainSolution;
use crate::thresholds::{AROUND_DENT, OVERLAP};

pub(crate) struct NearZone<'a> {
    simplified: &'a PlainSolution,
    /// For each vertex of the simplified mesh, whether its triangles reach a feature.
    marks: Vec<bool>,
    /// For each start point of the simplified solution, whether it or its line is near.
    pub is_near: Vec<bool>,
    /// The same, with the overlap.
    pub is_covered: Vec<bool>,
}

/// The triangles that a feature reaches into.
fn triangles_under(simplified: &PlainSolution, feature: &Placed) -> Vec<usize> {
    let (mesh, centre) = (simplified.problem.space().mesh(), feature.bounds.centre);
    let radius = feature.reach * if feature.has_dent { AROUND_DENT } else { 1.0 };
    let (mut found, mut next) = (vec![simplified.problem.find(feature.region, centre).triangle], 0);
    while let Some(&triangle) = found.get(next) {
        let corners = mesh.corners(triangle);
        let sides =
            (0..3).filter(|&k| distance_to_segment(centre, [corners[k], corners[(k + 1) % 3]]) < radius);
        for beside in sides.filter_map(|side| mesh.neighbour(triangle, side)) {
            if !found.contains(&beside) {
                found.push(beside);
            }
        }
        next += 1;
    }
    found
}

impl<'a> NearZone<'a> {
    pub fn new<'f>(simplified: &'a PlainSolution, features: impl Iterator<Item = &'f Placed>) -> Self {
        let marks =
            simplified.problem.vertices_of(features.flat_map(|feature| triangles_under(simplified, feature)));
        let none = vec![false; simplified.starts.len()];
        let mut zone = Self { simplified, marks, is_near: none.clone(), is_covered: none };
        for (index, start) in simplified.starts.iter().enumerate() {
            if zone.holds(start.location.triangle)
                || start.line.as_ref().is_some_and(|line| zone.holds_part_of(line))
            {
                zone.add(index);
            }
        }
        zone
    }

    /// Counts a start point as near.
    pub fn add(&mut self, start: usize) {
        (self.is_near[start], self.is_covered[start]) = (true, true);
        for side in 0..2 {
            let beyond =
                std::iter::successors(Some(start), |&from| self.simplified.places[from].neighbours[side]);
            beyond.take(OVERLAP + 1).for_each(|index| self.is_covered[index] = true);
        }
    }

    /// Whether a triangle of the simplified mesh is near.
    fn holds(&self, triangle: usize) -> bool {
        self.simplified.problem.touches(triangle, &self.marks)
    }

    /// Whether a line comes near.
    pub fn holds_part_of(&self, line: &KnownLine) -> bool {
        line.goal(self.simplified).1.iter().any(|location| self.holds(location.triangle))
    }

    /// Whether the search on the correction's mesh has to cover a point of a body.
    pub fn covers(&self, body: usize, point: Point) -> bool {
        self.simplified.nearest_start(body, point).is_none_or(|start| self.is_covered[start])
    }
}
