//! Making curves, and bending them a little.

use std::sync::Arc;

use incept_mesh::{Curve, Path, Point, Vector, left_of, root_between, turn_between};
use incept_model::assembly::Nurbs;

use crate::bounds::Bounds;

/// An arc that turns by less than this, in radians, is nearer to its chord than to what its far
/// centre would give after rounding.
pub(crate) const STRAIGHT: f64 = 1e-7;

/// The arc between two points that turns anticlockwise through `sweep` radians.
pub(crate) fn arc(ends @ [from, to]: [Point; 2], sweep: f64) -> Curve {
    if sweep.abs() < STRAIGHT {
        return Curve::line(from, to);
    }
    let half = (to - from) / 2.0;
    let spoke = -half - left_of(half) / (sweep / 2.0).tan();
    let start = spoke.y.atan2(spoke.x);
    Curve::arc(from - spoke, spoke.norm(), [start, start + sweep]).pinned(ends)
}

/// Nearly the same curve, between ends that have moved a little. It stays smooth up to them.
pub(crate) fn refitted(curve: &Curve, ends: [Point; 2]) -> Curve {
    let shifts = [0, 1].map(|end| ends[end] - curve.ends()[end]);
    if ends == curve.ends() {
        curve.clone()
    } else if curve.has_constant_speed() {
        arc(ends, 2.0 * turn_between(curve.velocity(0.0), curve.velocity(0.5)))
    } else {
        Curve::along(Nudged { curve: curve.clone(), shifts }).pinned(ends)
    }
}

#[derive(Debug)]
struct Nudged {
    pub curve: Curve,
    /// At its two ends.
    pub shifts: [Vector; 2],
}

impl Path for Nudged {
    fn point(&self, t: f64) -> Point {
        self.curve.point(t) + self.shifts[0] * (1.0 - t) + self.shifts[1] * t
    }

    fn velocity(&self, t: f64) -> Vector {
        self.curve.velocity(t) + self.shifts[1] - self.shifts[0]
    }
}

/// Nearly the same curve, which leaves its start along a given `heading`. Its ends and its last tangent stay.
pub(crate) fn steered(curve: &Curve, heading: Vector) -> Curve {
    let velocity = curve.velocity(0.0);
    let push = heading.normalize() * velocity.norm() - velocity;
    Curve::along(Steered { curve: curve.clone(), push }).pinned(curve.ends())
}

#[derive(Debug)]
struct Steered {
    curve: Curve,
    /// What is added to the velocity at the start.
    push: Vector,
}

impl Path for Steered {
    fn point(&self, t: f64) -> Point {
        self.curve.point(t) + self.push * t * (1.0 - t).powi(2)
    }

    fn velocity(&self, t: f64) -> Vector {
        self.curve.velocity(t) + self.push * (1.0 - t) * (1.0 - 3.0 * t)
    }
}

/// One span of a rational B-spline.
#[derive(Debug)]
pub(crate) struct Span {
    pub nurbs: Arc<Nurbs>,
    pub index: usize,
}

impl Path for Span {
    fn point(&self, t: f64) -> Point {
        self.nurbs.at(self.index, t).0.into()
    }

    /// A doubled control point brings a spline to rest at a knot. Just inside, it has a direction.
    fn velocity(&self, t: f64) -> Vector {
        self.nurbs.at(self.index, t.clamp(1e-9, 1.0 - 1e-9)).1.into()
    }
}

/// The parameters of both ends, and of where one coordinate turns back.
pub(crate) fn extremes(curve: &Curve, coordinate: usize) -> impl Iterator<Item = f64> + use<> {
    let turning = |&range: &[f64; 2]| root_between(range, 1e-15, |t| curve.velocity(t)[coordinate]);
    let breaks = if curve.is_straight() { Vec::new() } else { curve.breaks(0.4) };
    let inner: Vec<_> = breaks.array_windows().filter_map(turning).collect();
    [0.0].into_iter().chain(inner).chain([1.0])
}

/// Ranges of a curve's parameter, in order, in each of which neither coordinate turns back.
pub(crate) fn monotone_ranges(curve: &Curve) -> Vec<[f64; 2]> {
    let mut cuts: Vec<_> = extremes(curve, 0).chain(extremes(curve, 1)).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    cuts.array_windows().copied().collect()
}

/// The smallest upright rectangle that holds some curves.
pub(crate) fn exact_bounds<'a>(curves: impl Iterator<Item = &'a Curve>) -> Bounds {
    Bounds::around(
        curves.flat_map(|curve| extremes(curve, 0).chain(extremes(curve, 1)).map(|t| curve.point(t))),
    )
}
