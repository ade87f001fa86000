//! A part of the plane, given by the curves around and between its regions.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use crate::{Curve, Point, turn_between};

/// How the plane stands for a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// It is extruded; integrals are per mm of depth.
    Planar,
    /// It is turned about the line x = 0.
    Axisymmetric,
}

impl Symmetry {
    /// The length out of the plane that a point stands for.
    pub fn depth(self, point: Point) -> f64 {
        match self {
            Self::Planar => 1.0,
            Self::Axisymmetric => TAU * point.x.max(0.0),
        }
    }
}

/// A curve with what lies on either side of it.
#[derive(Clone, Debug)]
pub struct Boundary {
    /// Where it runs.
    pub curve: Curve,
    /// The region on its left.
    pub left: usize,
    /// The region on its right, or `None` if that side is not meshed.
    pub right: Option<usize>,
    /// The caller's own label. Parts cut from this boundary keep it.
    pub label: usize,
}

/// Boundaries that close up around every region, and meet only at their ends.
#[derive(Clone, Debug, Default)]
pub struct Domain {
    /// In any order.
    pub boundaries: Vec<Boundary>,
}

/// A place where two boundaries of a region meet, smoothly or not.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    /// Where.
    pub point: Point,
    /// The region between them.
    pub region: usize,
    /// The two boundaries.
    pub boundaries: [usize; 2],
    /// The angle inside the region: pi where the join is smooth, 0 at a cusp.
    pub angle: f64,
    /// The curvatures of the two boundaries there, positive towards the region.
    pub curvatures: [f64; 2],
}

impl Corner {
    /// Whether the surface is one smooth curve there, as between two arcs of a circle.
    pub fn is_seamless(&self) -> bool {
        let [before, after] = self.curvatures;
        (self.angle - PI).abs() < 1e-6 && (before - after).abs() <= 0.01 * before.abs().max(after.abs())
    }
}

/// A point as a key. Adding zero makes -0 and +0 the same.
pub fn key(point: Point) -> [u64; 2] {
    [(point.x + 0.0).to_bits(), (point.y + 0.0).to_bits()]
}

impl Domain {
    /// Every corner of every region.
    pub fn corners(&self) -> Vec<Corner> {
        // Each side of a boundary, directed so that its region lies on the left.
        let mut sides = Vec::new();
        for (index, boundary) in self.boundaries.iter().enumerate() {
            sides.push((index, boundary.left, boundary.curve.clone()));
            sides.extend(boundary.right.map(|right| (index, right, boundary.curve.reversed())));
        }
        let mut arriving: HashMap<_, Vec<_>> = HashMap::new();
        for (index, region, curve) in &sides {
            arriving.entry((key(curve.ends()[1]), *region)).or_default().push((*index, curve));
        }
        let corner = |(index, region, leaving): &(usize, usize, Curve)| {
            let point = leaving.ends()[0];
            // Chords, unlike tangents, tell a cusp of the region from a cusp of its surroundings.
            let chord_angle = |other: &Curve| {
                let reach = 1e-3 * leaving.velocity(0.0).norm().min(other.velocity(1.0).norm());
                let ahead = leaving.point(reach / leaving.velocity(0.0).norm()) - point;
                let behind = other.point(1.0 - reach / other.velocity(1.0).norm()) - point;
                turn_between(ahead, behind).rem_euclid(TAU)
            };
            // A line inside one region would otherwise meet its own other side.
            let is_inner = self.boundaries[*index].right == Some(self.boundaries[*index].left);
            let candidates =
                arriving.get(&(key(point), *region))?.iter().filter(|side| !is_inner || side.0 != *index);
            let (rough, (other, before)) =
                candidates.map(|side| (chord_angle(side.1), side)).min_by(|a, b| a.0.total_cmp(&b.0))?;
            let exact = turn_between(leaving.velocity(0.0), -before.velocity(1.0));
            let angle = (exact + TAU * ((rough - exact) / TAU).round()).clamp(0.0, TAU);
            let curvatures = [before.curvature(1.0), leaving.curvature(0.0)];
            Some(Corner { point, region: *region, boundaries: [*other, *index], angle, curvatures })
        };
        sides.iter().filter_map(corner).collect()
    }
}
