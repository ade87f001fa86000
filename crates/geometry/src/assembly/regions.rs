//! What fills each side of each edge, and from that the layout.

use std::collections::{BTreeSet, HashMap};

use incept_mesh::{Boundary, Domain, Point, Symmetry};
use incept_model::assembly::{self, Assembly, Material};

use super::cover::Cover;
use super::network::Network;
use super::solid::Solid;
use crate::material::{are_equal, electrics, first_phase};
use crate::{Body, Fault, GeometryError, Layout, Role, Side};

/// What lies on one side of an edge.
#[derive(Clone, Copy, PartialEq)]
enum Filling {
    Gas,
    /// The body with this index. Beyond the outer boundary, that of the boundary's shape.
    Solid(usize),
}

pub(super) fn layout(
    assembly: &Assembly,
    shapes: &[Solid],
    network: &Network,
) -> Result<Layout, GeometryError> {
    let mut materials: Vec<_> = assembly.bodies.iter().map(|body| body.material).collect();
    let has_plane = matches!(assembly.boundary, assembly::Boundary::GroundPlane { .. });
    let is_grounded = has_plane || matches!(assembly.boundary, assembly::Boundary::Grounded(_));
    materials.extend(is_grounded.then_some(Material::Grounded));
    let first_phase_deg = first_phase(&materials);
    let mut layout = Layout {
        symmetry: if assembly.axisymmetric { Symmetry::Axisymmetric } else { Symmetry::Planar },
        domain: Domain::default(),
        sides: (0..materials.len()).map(Side::Body).collect(),
        permittivities: vec![1.0],
        bodies: Vec::new(),
        ground_plane: has_plane.then_some(assembly.bodies.len()),
        first_phase_deg,
    };
    let mut regions = HashMap::new();
    for (index, (material, shape)) in materials.iter().zip(shapes).enumerate() {
        let (role, potential) =
            electrics(*material, first_phase_deg).map_err(|fault| fault.of(shape.name))?;
        if let Material::Insulator(permittivity) = *material {
            regions.insert(index, layout.permittivities.len());
            layout.permittivities.push(permittivity);
        }
        layout.bodies.push(Body {
            name: shape.name.to_owned(),
            role,
            potential,
            region: regions.get(&index).copied(),
            outline: shape
                .curves()
                .take(if layout.ground_plane == Some(index) { 1 } else { usize::MAX })
                .cloned()
                .collect(),
        });
    }
    let fillings = fillings(&layout.bodies, shapes, network)?;
    check_contacts(&layout.bodies, network)?;

    let mirror = layout.add_side(Side::Mirror);
    let beyond = if has_plane || assembly.boundary == assembly::Boundary::Open {
        layout.add_side(Side::Open)
    } else {
        mirror
    };
    let region = |filling| match filling {
        Filling::Gas => Some(0),
        Filling::Solid(body) => regions.get(&body).copied(),
    };
    for (edge, mut sides) in network.edges.iter().zip(fillings) {
        let mut curve = edge.curve.clone();
        // The gas goes on the left, and what is not meshed on the right.
        if region(sides[1]).unwrap_or(usize::MAX) < region(sides[0]).unwrap_or(usize::MAX) {
            sides.reverse();
            curve = curve.reversed();
        }
        if let (Some(left), Filling::Solid(body)) = (region(sides[0]), sides[1]) {
            // Of a ground plane's outline, the arc is no solid.
            let label = if edge.is_axis {
                mirror
            } else if body < materials.len() && (layout.ground_plane != Some(body) || curve.is_straight()) {
                body
            } else {
                beyond
            };
            layout.domain.boundaries.push(Boundary { curve, left, right: region(sides[1]), label });
        }
    }
    check_complete(&layout).map(|()| layout)
}

/// What lies to the left and right of each edge.
fn fillings(
    bodies: &[Body],
    shapes: &[Solid],
    network: &Network,
) -> Result<Vec<[Filling; 2]>, GeometryError> {
    let cover =
        Cover::new(network.edges.iter().map(|edge| (edge.curve.clone(), edge.owners.clone())).collect());
    let outer = shapes.len() - 1;
    let mut sides: Vec<(Point, BTreeSet<usize>)> = Vec::new();
    for edge in &network.edges {
        let middle = edge.curve.point(0.5);
        let step = edge.curve.normal(0.5) * (0.01 * network.tolerance).max(1e-13 * middle.coords.amax());
        sides.extend([middle + step, middle - step].map(|beside| (middle, cover.at(beside))));
    }
    // Every face of the drawing lies beside some edge. So a shape is wholly inside those that cover
    // every side that it covers.
    let mut holders: HashMap<usize, BTreeSet<usize>> = HashMap::new();
    for (_, covering) in &sides {
        for &shape in covering {
            holders.entry(shape).or_insert_with(|| covering.clone()).retain(|other| covering.contains(other));
        }
    }
    let filling = |(at, covering): &(Point, BTreeSet<usize>)| {
        // From the outermost to the innermost.
        let mut solids: Vec<_> = covering.iter().copied().filter(|&shape| shape != outer).collect();
        solids.sort_by_key(|shape| holders[shape].len());
        let clashes = |&&[host, guest]: &&[usize; 2]| {
            let is_inside = holders[&guest].contains(&host) && !holders[&host].contains(&guest);
            bodies[host].role != Role::Insulator || !is_inside
        };
        match (solids.last(), covering.contains(&outer), solids.array_windows().find(clashes)) {
            (None, true, _) => Ok(Filling::Gas),
            (None, false, _) => Ok(Filling::Solid(outer)),
            (Some(&body), false, _) => Err(Fault::Outside(*at).of(shapes[body].name)),
            (Some(&inner), true, None) => Ok(Filling::Solid(inner)),
            (Some(_), true, Some(&[host, guest])) => {
                Err(Fault::Overlaps(shapes[host].name.to_owned(), *at).of(shapes[guest].name))
            }
        }
    };
    let fillings = sides.as_chunks().0.iter().map(|[left, right]| Ok([filling(left)?, filling(right)?]));
    let fillings = fillings.collect::<Result<_, _>>()?;
    match shapes.iter().enumerate().find(|(index, _)| !holders.contains_key(index)) {
        Some((_, shape)) => {
            Err(Fault::Empty(shape.curves().next().map_or(Point::origin(), |curve| curve.ends()[0]))
                .of(shape.name))
        }
        None => Ok(fillings),
    }
}

/// Checks that conductors touch only if they are held at the same potential.
fn check_contacts(bodies: &[Body], network: &Network) -> Result<(), GeometryError> {
    let mut first_at = HashMap::new();
    for edge in network.edges.iter().filter(|edge| !edge.is_axis) {
        let conducts = |&owner: &usize| bodies.get(owner).is_some_and(|body| body.role != Role::Insulator);
        for (this, vertex) in
            edge.owners.iter().copied().filter(conducts).flat_map(|o| edge.vertices.map(|v| (o, v)))
        {
            let other = *first_at.entry(vertex).or_insert(this);
            let floats = [this, other].iter().any(|&body| bodies[body].role == Role::Floating);
            if other != this && (floats || !are_equal(bodies[this].potential, bodies[other].potential)) {
                let fault = Fault::Shorts(bodies[this].name.clone(), network.vertices[vertex]);
                return Err(fault.of(&bodies[other].name));
            }
        }
    }
    Ok(())
}

fn check_complete(layout: &Layout) -> Result<(), GeometryError> {
    let boundaries = &layout.domain.boundaries;
    let exposed =
        || (0..boundaries.len()).filter_map(|boundary| Some(&layout.bodies[layout.side(boundary).body()?]));
    let electrodes = exposed().filter(|body| matches!(body.role, Role::Live | Role::Ground));
    let potentials: Vec<_> =
        electrodes.map(|body| body.potential).chain(layout.is_open().then_some([0.0; 2])).collect();
    if boundaries.iter().all(|boundary| boundary.left != 0) {
        Err(GeometryError::NoGas)
    } else if !exposed().any(|body| body.role == Role::Live) {
        Err(GeometryError::NoLiveElectrode)
    } else if potentials.iter().all(|&potential| are_equal(potentials[0], potential)) {
        Err(if potentials[0] == [0.0; 2] { GeometryError::NoVoltage } else { GeometryError::NoGround })
    } else {
        Ok(())
    }
}
