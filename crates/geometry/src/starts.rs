//! Where on a layout a discharge may start.

use incept_mesh::{Curve, Point};
use incept_model::Inception;
use incept_numerics::Stride;

use crate::assembly::Excluded;
use crate::{GeometryError, Layout, Side};

/// A curve is searched for an edge of what is excluded in steps of at least this share of it.
const LEAST_STEP: f64 = 1e-9;

/// The `[inception]` section's limits, on one layout.
pub struct Starts {
    /// For each body, whether a discharge may start on it.
    pub bodies: Vec<bool>,
    /// Where none does, if there are such outlines.
    pub excluded: Option<Excluded>,
}

impl Starts {
    /// Fails if no place is left.
    pub fn new(layout: &Layout, inception: &Inception) -> Result<Self, GeometryError> {
        let is_named = |name: &String| inception.bodies.is_empty() || inception.bodies.contains(name);
        let bodies: Vec<_> = layout.bodies.iter().map(|body| is_named(&body.name)).collect();
        let excluded =
            (!inception.exclude.is_empty()).then(|| Excluded::new(&inception.exclude, layout.symmetry));
        let excluded = excluded.transpose()?;
        let surfaces = layout.domain.boundaries.iter().filter(|boundary| {
            boundary.left == 0 && matches!(layout.sides[boundary.label], Side::Body(body) if bodies[body])
        });
        if !inception.bodies.is_empty() && surfaces.clone().next().is_none() {
            return Err(GeometryError::NoStart("`inception.bodies`"));
        } else if let Some(excluded) = &excluded
            && surfaces.clone().all(|surface| keeps_to_side(&surface.curve, excluded, true))
        {
            return Err(GeometryError::NoStart("`inception.exclude`"));
        }
        Ok(Self { bodies, excluded })
    }

    /// Whether a discharge may start at a point of a body.
    pub fn permits(&self, body: usize, point: Point) -> bool {
        self.bodies[body] && self.excluded.as_ref().is_none_or(|excluded| excluded.depth(point) < 0.0)
    }
}

/// The numbers, from 1, of the excluded outlines that hold no part of any surface.
pub fn idle_exclusions(layout: &Layout, inception: &Inception) -> Vec<usize> {
    let surfaces = || {
        layout
            .domain
            .boundaries
            .iter()
            .filter(|boundary| matches!(layout.sides[boundary.label], Side::Body(_)))
    };
    let is_idle = |&index: &usize| {
        Excluded::new(&inception.exclude[index..=index], layout.symmetry)
            .is_ok_and(|excluded| surfaces().all(|surface| keeps_to_side(&surface.curve, &excluded, false)))
    };
    (0..inception.exclude.len()).filter(is_idle).map(|index| index + 1).collect()
}

/// Whether all of a curve is excluded, or else none of it, as `is_inside` asks.
fn keeps_to_side(curve: &Curve, excluded: &Excluded, is_inside: bool) -> bool {
    let (mut t, mut stride) = (0.0, Stride::new(LEAST_STEP));
    loop {
        let depth = excluded.depth(curve.point(t));
        if (depth >= 0.0) != is_inside || t == 1.0 {
            return (depth >= 0.0) == is_inside;
        }
        let safe = depth.abs() / curve.velocity(t).norm();
        t = (t + stride.step(safe).min(0.1)).min(1.0);
    }
}
