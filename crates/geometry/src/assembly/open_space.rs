//! Open space, as a boundary so far away that it stands for infinity.

use std::f64::consts::{FRAC_PI_2, PI};

use incept_mesh::{Curve, Point, Vector};

use super::placement::LARGEST;
use super::ring::Ring;
use crate::Fault;
use crate::bounds::Bounds;

/// Its radius, in sizes of the apparatus. The inverse of this is the error in the field.
const FAR: f64 = 1e5;
/// The same above a ground plane. The apparatus and its image then have no net charge, so the error is the
/// inverse square of this, or less.
const FAR_ABOVE_GROUND: f64 = 1e4;
/// Features may lie on that plane up to so many sizes away. That stretch is a curve of its own, so that its
/// parameter has the digits to place them.
const NEAR_GROUND: f64 = 100.0;

/// Half a circle around an axisymmetric apparatus, closed by the axis.
pub(super) fn all_round(apparatus: Bounds) -> Ring {
    let centre = Point::new(0.0, apparatus.centre().y);
    let radius = FAR * apparatus.size().max(apparatus.high.x);
    let poles = [-radius, radius].map(|height| centre + height * Vector::y());
    let arc = Curve::arc(centre, radius, [-FRAC_PI_2, FRAC_PI_2]).pinned(poles);
    Ring::of([arc, Curve::line(poles[1], poles[0])])
}

/// The plane y = `level` and an arc over it. The first curve is the stretch of the plane near the apparatus.
pub(super) fn above_ground(apparatus: Bounds, level: f64, axisymmetric: bool) -> Result<Ring, Fault> {
    if !(-LARGEST..LARGEST).contains(&level) {
        return Err(Fault::Dimension("level", level, "within 1e9 mm of zero"));
    }
    let centre = Point::new(if axisymmetric { 0.0 } else { apparatus.centre().x }, level);
    let size = Bounds::around([apparatus.low, apparatus.high, centre]).size();
    let (radius, at) = (FAR_ABOVE_GROUND * size, |sizes: f64| centre + sizes * size * Vector::x());
    let (first, last, angle) = match axisymmetric {
        true => (centre, centre + radius * Vector::y(), FRAC_PI_2),
        false => (at(-NEAR_GROUND), at(-FAR_ABOVE_GROUND), PI),
    };
    Ok(Ring::of([
        Curve::line(first, at(NEAR_GROUND)),
        Curve::line(at(NEAR_GROUND), at(FAR_ABOVE_GROUND)),
        Curve::arc(centre, radius, [0.0, angle]).pinned([at(FAR_ABOVE_GROUND), last]),
        Curve::line(last, first),
    ]))
}
