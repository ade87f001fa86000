//! Where on a layout a discharge may start.

use incept_mesh::{Curve, Point};
use incept_model::Inception;

use crate::assembly::Excluded;
use crate::{GeometryError, Layout, Side};

/// A surface is searched for a stretch that is not excluded in steps of at least this share of a curve.
const LEAST_STEP: f64 = 1e-4;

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
            && surfaces.clone().all(|surface| is_hidden(&surface.curve, excluded))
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

/// Whether all of a curve is excluded.
fn is_hidden(curve: &Curve, excluded: &Excluded) -> bool {
    let mut t = 0.0;
    while t < 1.0 {
        let depth = excluded.depth(curve.point(t));
        if depth < 0.0 {
            return false;
        }
        t += (depth / curve.velocity(t).norm()).clamp(LEAST_STEP, 0.1);
    }
    excluded.depth(curve.point(1.0)) >= 0.0
}
