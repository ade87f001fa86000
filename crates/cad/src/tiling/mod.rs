//! From the facets of a mesh to the tiles of its faces.
//!
//! Where a face is [`analytic`], its facets only tell where it ends. They go into a [`net`], are mended by [`unfolding`] and made few by [`coarsening`], and
//! become tiles on the exact surface by [`pairing`]. On any other face, each [`facet`] is a tile.

mod analytic;
mod coarsening;
mod curve;
mod facet;
mod net;
pub(crate) mod pairing;
mod unfolding;

use std::collections::BTreeMap;

use incept_model::mesh::Mesh;
use incept_surface::Point;

use self::analytic::Analytic;
use self::facet::Polynomial;
use self::net::{Net, Triangle};
use self::pairing::{Creases, of_facet};
use crate::patches::{Patch, Patches, flat_normal, sides};
use crate::{Face, Finish};

/// Faces whose normals differ by less than this meet smoothly.
const SMOOTH: f64 = 0.01;

/// The analytic surface of a patch, with the same front.
fn surface_of(mesh: &Mesh, patch: &Patch) -> Option<Analytic> {
    let facets = || patch.facets.iter().map(|&(index, is_turned)| (&mesh.facets[index], is_turned));
    let curved = facets().all(|(facet, _)| facet.order > 1);
    let through = |nodes: &mut dyn Iterator<Item = &usize>| {
        let mut nodes: Vec<_> = nodes.collect();
        nodes.sort_unstable();
        nodes.dedup();
        Analytic::through(&nodes.into_iter().map(|&node| mesh.nodes[node].into()).collect::<Vec<_>>(), curved)
    };
    // The edges of a CAD face may miss it by the file's tolerance, so the nodes inside the facets get a try of their own.
    let mut inner = facets().flat_map(|(facet, _)| &facet.nodes[facet.corners * facet.order..]).peekable();
    let has_enough = inner.clone().count() >= 10;
    let surface = through(&mut facets().flat_map(|(facet, _)| &facet.nodes))
        .or_else(|| has_enough.then(|| through(&mut inner))?)?;
    let agreement = |(facet, is_turned): (&incept_model::mesh::Facet, bool)| {
        let normal = surface.normal(Polynomial::new(mesh, facet).point([0.33; 2])).unwrap_or_default();
        normal.dot(&flat_normal(mesh, facet)) * if is_turned { -1.0 } else { 1.0 }
    };
    Some(if facets().map(agreement).sum::<f64>() < 0.0 { surface.turned_over() } else { surface })
}

/// The net of the analytic patches.
fn net_of(mesh: &Mesh, patches: &Patches) -> Net {
    let surfaces = patches.all.iter().map(|patch| surface_of(mesh, patch)).collect();
    let mut net = Net::new(mesh.nodes.iter().map(|&node| Point::from(node)).collect(), surfaces);
    let mut rims: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    patches.rims().for_each(|(patch, side)| rims.entry(side).or_default().push(patch));
    for (face, patch) in patches.all.iter().enumerate() {
        for &(index, is_turned) in &patch.facets {
            let (facet, nodes) = (&mesh.facets[index], &mesh.facets[index].nodes);
            if net.surfaces[face].is_none() {
                nodes[..facet.corners].iter().for_each(|&corner| net.is_fixed[corner] = true);
                continue;
            }
            for (k, faces) in
                sides(facet).enumerate().filter_map(|(k, (side, _))| Some((k, rims.get(&side)?)))
            {
                let (from, to) = (nodes[k], nodes[(k + 1) % facet.corners]);
                if net.curve(from, to).is_none() {
                    let side = Polynomial::new(mesh, facet).side(k);
                    net.set_curve(from, to, Some(net.snapped(faces, |t| side.point(t))));
                }
            }
            for last in 2..facet.corners {
                let [b, c] = if is_turned { [last, last - 1] } else { [last - 1, last] };
                let triangle = Triangle { face, corners: [nodes[0], nodes[b], nodes[c]] };
                net.replace([], [(triangle, net.quality(triangle))]);
            }
        }
    }
    net
}

fn creases_of(net: &Net, patches: &Patches) -> Creases {
    let mut creases = Creases::default();
    patches.rims().filter(|&(face, _)| net.surfaces[face].is_none()).for_each(|(_, side)| creases.add(side));
    for [from, to, _] in
        net.triangles.iter().flatten().flat_map(|(own, _)| own.corners.map(|corner| own.from(corner)))
    {
        let Some(middle) = net.curve(from, to).map(|curve| curve.point(0.5)) else { continue };
        let normals: Vec<_> =
            net.beside(from, to).iter().map(|found| net.surface(found.1.face).normal(middle)).collect();
        if !matches!(normals[..], [Some(a), Some(b)] if a.cross(&b).norm() < SMOOTH) {
            creases.add([from, to]);
        }
    }
    creases
}

/// A face for each patch. What lies on its sides is left open.
pub(crate) fn tile(mesh: &Mesh, patches: &Patches) -> Vec<Face> {
    let mut net = net_of(mesh, patches);
    net.unfold();
    net.coarsen();
    let creases = creases_of(&net, patches);
    let face = |(patch, surface): (&Patch, &Option<Analytic>)| {
        let facets = patch.facets.iter().filter(|_| surface.is_none());
        let finish = match surface {
            Some(_) => Finish::Exact,
            None if mesh.facets[patch.facets[0].0].order > 1 => Finish::Curved,
            None => Finish::Faceted,
        };
        let tiles = facets
            .map(|&(index, is_turned)| of_facet(mesh, &mesh.facets[index], is_turned, &creases))
            .collect();
        Face { sides: [None; 2], finish, tiles }
    };
    let mut faces: Vec<_> = patches.all.iter().zip(&net.surfaces).map(face).collect();
    net.tiles(&creases).into_iter().for_each(|(face, tile)| faces[face].tiles.push(tile));
    faces
}
