//! From bodies as they were drawn to a layout.
//!
//! Outlines become rings of exact curves ([`ring`], [`step`], [`fillet`]). These are cut wherever they
//! touch ([`crate::contact`]) into a [`network`] of edges, and what lies beside each edge ([`cover`]) gives
//! the [`regions`].

mod cover;
mod fillet;
mod network;
mod placement;
mod regions;
mod ring;
mod solid;
mod step;
#[cfg(test)]
mod tests;

use std::f64::consts::FRAC_PI_2;

use incept_mesh::{Curve, Point, Vector};
use incept_model::assembly::{Assembly, Boundary, Figure, Material};

use self::network::Network;
use self::ring::Ring;
use self::solid::Solid;
use crate::bounds::Bounds;
use crate::curves::extremes;
use crate::{Fault, GeometryError, Layout};

/// The radius of an open boundary, in sizes of the apparatus. Its inverse is the error in the field.
const FAR: f64 = 1e5;

pub(crate) fn layout(assembly: &Assembly) -> Result<Layout, GeometryError> {
    let outer = match &assembly.boundary {
        Boundary::Open if assembly.axisymmetric => None,
        Boundary::Open => return Err(GeometryError::OpenPlane),
        Boundary::Insulating(figure) | Boundary::Grounded(figure) => Some(figure),
    };
    if !assembly.bodies.iter().any(|body| body.material == Material::Live) {
        return Err(GeometryError::NoLiveElectrode);
    }
    // The outer boundary comes last, so that a solid's index is its body's.
    let figures: Vec<&Figure> = assembly.bodies.iter().map(|body| &body.figure).chain(outer).collect();
    let mut solids = Vec::new();
    for figure in &figures {
        let rings = ring::draw(figure, assembly).map_err(|fault| fault.of(&figure.name))?;
        solids.push(Solid { name: &figure.name, rings });
    }
    let tolerance = tolerance(&solids).max(assembly.snap_mm);
    fillet::round_corners(&mut solids, &figures, assembly.axisymmetric, tolerance)?;
    for solid in solids.iter().filter(|_| assembly.axisymmetric) {
        let extremes = solid.curves().flat_map(|curve| extremes(curve, 0).map(|t| curve.point(t)));
        if let Some(at) = extremes.min_by(|a, b| a.x.total_cmp(&b.x)).filter(|at| at.x < -tolerance) {
            return Err(Fault::AcrossAxis(at).of(solid.name));
        }
    }
    if outer.is_none() {
        solids.push(far_away(Bounds::of(solids.iter().flat_map(Solid::curves))));
    }
    let network = Network::new(&solids, assembly.axisymmetric, tolerance)?;
    regions::layout(assembly, &solids, &network)
}

/// The distance within which things touch: about the rounding of a drawing saved with six digits,
/// but no threat to a thin wire or a narrow gap in a large hall.
fn tolerance(solids: &[Solid]) -> f64 {
    let whole = Bounds::of(solids.iter().flat_map(Solid::curves));
    let rings = solids.iter().flat_map(|solid| &solid.rings);
    let smallest = rings.map(|ring| Bounds::of(ring.curves()).size()).fold(f64::INFINITY, f64::min);
    let rounding = 1e-11 * whole.low.coords.amax().max(whole.high.coords.amax());
    (1e-6 * whole.size()).min(1e-3 * smallest).min(1e-3).max(rounding)
}

fn far_away(apparatus: Bounds) -> Solid<'static> {
    let centre = Point::new(0.0, apparatus.centre().y);
    let radius = FAR * apparatus.size().max(apparatus.high.x);
    let poles = [-radius, radius].map(|height| centre + height * Vector::y());
    let arc = Curve::arc(centre, radius, [-FRAC_PI_2, FRAC_PI_2]).pinned(poles);
    Solid { name: "boundary", rings: vec![Ring::of([arc, Curve::line(poles[1], poles[0])])] }
}
