//! Thin conductors along the axis. The shaft of a needle is straight in the drawing, but is curved around the axis, and the
//! field beside it changes over its radius.

use incept_geometry::{Layout, Side};
use incept_mesh::{Curve, Mesh, Spot, Symmetry};

/// The most elements along one curve. A still thinner wire gets longer ones, and the error figure says so.
const MOST_ALONG: usize = 400;
/// The least step along a curve, in its parameter. It gets a cone's elements away from its tip.
const LEAST_STEP: f64 = 1e-7;

/// Whether a boundary is the surface of a conductor that is turned about the axis.
fn is_turned_conductor(layout: &Layout, boundary: usize) -> bool {
    layout.symmetry == Symmetry::Axisymmetric
        && layout.domain.boundaries[boundary].right.is_none()
        && matches!(layout.side(boundary), Side::Body(_) | Side::Feature(_))
}

/// A surface's radius of curvature around the axis; infinite unless it faces away from that.
fn radius_at(curve: &Curve, t: f64) -> f64 {
    let outwards = curve.normal(t).x;
    if outwards > 1e-6 { curve.point(t).x / outwards } else { f64::INFINITY }
}

/// The spots that keep elements on conductors within so many of those `radii`.
pub(crate) fn spots(layout: &Layout, radii: f64) -> Vec<Spot> {
    let along = |curve: &Curve, radii: f64| {
        let (mut spots, mut t) = (Vec::new(), LEAST_STEP);
        while t < 1.0 && spots.len() <= MOST_ALONG {
            let (size, speed) = (radii * radius_at(curve, t), curve.velocity(t).norm());
            spots.extend((size < speed && size > 0.0).then(|| Spot { point: curve.point(t), size }));
            t += (size / speed).clamp(LEAST_STEP, 0.25);
        }
        Some(spots).filter(|spots| spots.len() <= MOST_ALONG)
    };
    let boundaries = layout.domain.boundaries.iter().enumerate();
    let curves = boundaries
        .filter(|(index, _)| is_turned_conductor(layout, *index))
        .map(|(_, boundary)| &boundary.curve);
    curves
        .filter_map(|curve| (0..60).find_map(|round| along(curve, radii * 1.5f64.powi(round))))
        .flatten()
        .collect()
}

/// For each vertex of a layout's mesh, the least such radius there.
pub(crate) fn radii(layout: &Layout, mesh: &Mesh) -> Vec<f64> {
    let mut radii = vec![f64::INFINITY; mesh.vertices().len()];
    for facet in mesh.facets().iter().filter(|facet| is_turned_conductor(layout, facet.boundary)) {
        let [from, to] = facet.parameters;
        let radius = radius_at(&layout.domain.boundaries[facet.boundary].curve, from.midpoint(to));
        facet.vertices.into_iter().for_each(|vertex| radii[vertex] = radii[vertex].min(radius));
    }
    radii
}
