//! From bodies as they were drawn to a layout.
//!
//! Outlines become rings of exact curves ([`ring`], [`step`], [`fillet`]). These are cut wherever they
//! touch ([`crate::contact`]) into a [`network`] of edges, and what lies beside each edge ([`cover`]) gives
//! the [`regions`].

mod cover;
mod differences;
mod excluded;
mod fillet;
mod network;
mod open_space;
mod placement;
mod regions;
mod ring;
mod solid;
mod step;
#[cfg(test)]
mod tests;

use incept_mesh::{Curve, turn_between};
use incept_model::assembly::{Assembly, Body, Boundary, Figure, Material, Outline, Supply};

pub use self::differences::{Difference, Differences};
pub use self::excluded::Excluded;
use self::network::Network;
use self::solid::Solid;
use crate::bounds::Bounds;
use crate::curves::extremes;
use crate::{Fault, GeometryError, Layout, Side};

pub(crate) fn layout(assembly: &Assembly) -> Result<Layout, GeometryError> {
    let (solids, tolerance) = drawn(assembly)?;
    joined(assembly, solids, tolerance)
}

/// The bodies and then any boundary as closed curves, and the distance within which those touch.
fn drawn(assembly: &Assembly) -> Result<(Vec<Solid<'_>>, f64), GeometryError> {
    let outer = match &assembly.boundary {
        Boundary::Open if assembly.axisymmetric => None,
        Boundary::GroundPlane { .. } => None,
        Boundary::Open => return Err(GeometryError::OpenPlane),
        Boundary::Insulating(figure) | Boundary::Grounded(figure) => Some(figure),
    };
    if !assembly.bodies.iter().any(|body| matches!(body.material, Material::Live(_))) {
        return Err(GeometryError::NoLiveElectrode);
    }
    // The outer boundary comes last, so that a solid's index is its body's.
    let figures: Vec<&Figure> = assembly.bodies.iter().map(|body| &body.figure).chain(outer).collect();
    let mut solids = Vec::new();
    for figure in &figures {
        let rings = ring::draw(figure, assembly).map_err(|fault| fault.of(&figure.name))?;
        solids.push(Solid { name: &figure.name, rings });
    }
    let tolerance = tolerance(&solids, &figures).max(assembly.snap_mm);
    let drawn = solids.len();
    if let Boundary::GroundPlane { name, level_mm } = &assembly.boundary {
        // It comes before the fillets, which spare the corners that stand on it.
        let bodies = Bounds::of(solids.iter().flat_map(Solid::curves));
        let ring = open_space::above_ground(bodies, *level_mm, assembly.axisymmetric);
        solids.push(Solid { name, rings: vec![ring.map_err(|fault| fault.of(name))?] });
    }
    fillet::round_corners(&mut solids, &figures, assembly.axisymmetric, tolerance)?;
    for solid in &solids[..drawn] {
        let least = |axis: usize, limit: f64| {
            let extremes = solid.curves().flat_map(|curve| extremes(curve, axis).map(|t| curve.point(t)));
            extremes.min_by(|a, b| a[axis].total_cmp(&b[axis])).filter(|at| at[axis] < limit - tolerance)
        };
        if assembly.axisymmetric
            && let Some(at) = least(0, 0.0)
        {
            return Err(Fault::AcrossAxis(at).of(solid.name));
        } else if let Boundary::GroundPlane { level_mm, .. } = assembly.boundary
            && let Some(at) = least(1, level_mm)
        {
            return Err(Fault::BelowGround(at).of(solid.name));
        }
    }
    Ok((solids, tolerance))
}

/// The layout of what is [`drawn`].
fn joined(assembly: &Assembly, mut solids: Vec<Solid>, tolerance: f64) -> Result<Layout, GeometryError> {
    if assembly.boundary == Boundary::Open {
        let ring = open_space::all_round(Bounds::of(solids.iter().flat_map(Solid::curves)));
        solids.push(Solid { name: "boundary", rings: vec![ring] });
    }
    let network = Network::new(&solids, assembly.axisymmetric, tolerance)?;
    regions::layout(assembly, &solids, &network)
}

/// The curves around what some outlines enclose, with that on their left. Those on the axis of an `axisymmetric` drawing are left out.
pub fn cross_section(
    name: &str,
    outlines: &[Outline],
    fillet_mm: f64,
    axisymmetric: bool,
) -> Result<Vec<Curve>, GeometryError> {
    // Laying it out alone finds its faults, and tells its inside from its outside.
    let figure =
        Figure { name: name.to_owned(), outlines: outlines.to_vec(), fillet_mm, ..Figure::default() };
    let mut sheet =
        Assembly { axisymmetric, boundary: Boundary::Open, bodies: Vec::new(), snap_mm: 0.0, detailed: None };
    if !axisymmetric {
        let rings = ring::draw(&figure, &sheet).map_err(|fault| fault.of(name))?;
        let bounds = Bounds::of(rings.iter().flat_map(|ring| ring.curves()));
        let around = Outline::Circle { centre: bounds.centre().into(), radius: 2.0 * bounds.size() };
        sheet.boundary = Boundary::Grounded(Figure { outlines: vec![around], ..Figure::default() });
    }
    sheet.bodies.push(Body { material: Material::Live(Supply::WHOLE), figure });
    let Layout { domain, sides, .. } = layout(&sheet)?;
    let own = domain.boundaries.iter().filter(|boundary| sides[boundary.label] == Side::Body(0));
    Ok(own.map(|boundary| boundary.curve.reversed()).collect())
}

/// The distance within which things touch: about the rounding of a drawing saved with six digits,
/// but no threat to a thin wire, a fine tip or a narrow gap in a large hall.
fn tolerance(solids: &[Solid], figures: &[&Figure]) -> f64 {
    let whole = Bounds::of(solids.iter().flat_map(Solid::curves));
    let rings = || solids.iter().flat_map(|solid| &solid.rings);
    let smallest = rings().map(|ring| Bounds::of(ring.curves()).size()).fold(f64::INFINITY, f64::min);
    let fillets = rings()
        .flat_map(|ring| &ring.0)
        .map(|link| link.fillet)
        .chain(figures.iter().map(|figure| figure.fillet_mm));
    let radii = rings().flat_map(|ring| ring.curves().map(tightest_bend)).chain(fillets);
    let tightest = radii.filter(|&radius| radius > 0.0).fold(f64::INFINITY, f64::min);
    let rounding = 1e-11 * whole.low.coords.amax().max(whole.high.coords.amax());
    (1e-6 * whole.size()).min(1e-3 * smallest).min(0.01 * tightest).min(1e-3).max(rounding)
}

/// The least radius with which a curve turns through a visible angle.
fn tightest_bend(curve: &Curve) -> f64 {
    const TURN: f64 = 0.4;
    let radius = |&[from, to]: &[f64; 2]| {
        let turn = turn_between(curve.velocity(from), curve.velocity(to)).abs();
        if turn > TURN / 4.0 { (curve.point(to) - curve.point(from)).norm() / turn } else { f64::INFINITY }
    };
    curve.breaks(TURN).array_windows().map(radius).fold(f64::INFINITY, f64::min)
}
