//! From bodies as they were drawn to a layout.
//!
//! Outlines become rings of exact curves ([`ring`], [`step`], [`fillet`]). These are cut wherever they
//! touch ([`contact`]) into a [`network`] of edges, and what lies beside each edge ([`cover`]) gives
//! the [`regions`].

mod contact;
mod cover;
mod fillet;
mod network;
mod regions;
mod ring;
mod step;
#[cfg(test)]
mod tests;

use std::f64::consts::FRAC_PI_2;

use incept_mesh::{Curve, Point, Vector};
use incept_study::assembly::{Assembly, Boundary, Figure, Material};

use self::network::Network;
use self::ring::Ring;
use crate::bounds::Bounds;
use crate::{Fault, GeometryError, Layout};

/// The radius of an open boundary, in sizes of the apparatus. Its inverse is the error in the field.
const FAR: f64 = 1e5;

/// A body or the outer boundary, as closed curves.
struct Shape<'a> {
    name: &'a str,
    rings: Vec<Ring>,
}

impl Shape<'_> {
    fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.rings.iter().flat_map(Ring::curves)
    }
}

pub(crate) fn layout(assembly: &Assembly) -> Result<Layout, GeometryError> {
    let outer = match &assembly.boundary {
        Boundary::Open if assembly.axisymmetric => None,
        Boundary::Open => return Err(GeometryError::OpenPlane),
        Boundary::Insulating(figure) | Boundary::Grounded(figure) => Some(figure),
    };
    if !assembly.bodies.iter().any(|body| body.material == Material::Live) {
        return Err(GeometryError::NoLiveElectrode);
    }
    // The outer boundary comes last, so that a shape's index is its body's.
    let figures: Vec<&Figure> = assembly.bodies.iter().map(|body| &body.figure).chain(outer).collect();
    let mut shapes = Vec::new();
    for figure in &figures {
        let rings = ring::draw(figure, assembly).map_err(|fault| fault.of(&figure.name))?;
        shapes.push(Shape { name: &figure.name, rings });
    }
    let tolerance = tolerance(&shapes).max(assembly.snap_mm);
    fillet::round_corners(&mut shapes, &figures, assembly.axisymmetric, tolerance)?;
    for shape in shapes.iter().filter(|_| assembly.axisymmetric) {
        let extremes = shape.curves().flat_map(|curve| cover::extremes(curve, 0).map(|t| curve.point(t)));
        if let Some(at) = extremes.min_by(|a, b| a.x.total_cmp(&b.x)).filter(|at| at.x < -tolerance) {
            return Err(Fault::AcrossAxis(at).of(shape.name));
        }
    }
    if outer.is_none() {
        shapes.push(far_away(Bounds::of(shapes.iter().flat_map(Shape::curves))));
    }
    let network = Network::new(&shapes, assembly.axisymmetric, tolerance)?;
    regions::layout(assembly, &shapes, &network)
}

/// The distance within which things touch: about the rounding of a drawing saved with six digits,
/// but no threat to a thin wire or a narrow gap in a large hall.
fn tolerance(shapes: &[Shape]) -> f64 {
    let whole = Bounds::of(shapes.iter().flat_map(Shape::curves));
    let rings = shapes.iter().flat_map(|shape| &shape.rings);
    let smallest = rings.map(|ring| Bounds::of(ring.curves()).size()).fold(f64::INFINITY, f64::min);
    let rounding = 1e-11 * whole.low.coords.amax().max(whole.high.coords.amax());
    (1e-6 * whole.size()).min(1e-3 * smallest).min(1e-3).max(rounding)
}

fn far_away(apparatus: Bounds) -> Shape<'static> {
    let centre = Point::new(0.0, apparatus.centre().y);
    let radius = FAR * apparatus.size().max(apparatus.high.x);
    let poles = [-radius, radius].map(|height| centre + height * Vector::y());
    let arc = Curve::arc(centre, radius, [-FRAC_PI_2, FRAC_PI_2]).pinned(poles);
    Shape { name: "boundary", rings: vec![Ring::of([arc, Curve::line(poles[1], poles[0])])] }
}

/// Whether a curve is a stretch of the line x = 0.
fn is_on_axis(curve: &Curve, tolerance: f64) -> bool {
    curve.is_straight() && curve.ends().iter().all(|end| end.x.abs() <= tolerance)
}
