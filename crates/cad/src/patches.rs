//! How the facets of a mesh hang together: in *patches*, each of which becomes a face, and those in closed *shells*.

use std::collections::{BTreeMap, BTreeSet};

use incept_model::mesh::{Facet, Mesh};
use incept_surface::{Point, Vector};

use crate::CadError;

/// Flat facets of one surface that meet at a greater angle than this, in radians, have an edge between them.
const CREASE: f64 = 0.6;

/// Some facets of one surface that hang together.
pub(crate) struct Patch {
    pub surface: usize,
    /// The index of each, and whether it must be turned over to agree with the first.
    pub facets: Vec<(usize, bool)>,
}

/// Patches that enclose something. Each has its index, and whether it must be turned over to agree with the first.
pub(crate) type Shell = Vec<(usize, bool)>;

pub(crate) struct Patches<'a> {
    mesh: &'a Mesh,
    pub all: Vec<Patch>,
    /// For each, the sides at which it ends: their corners, ascending, and whether it runs along them the other way.
    rims: Vec<Vec<([usize; 2], bool)>>,
}

/// The sides of a facet: their corners, ascending, and whether it runs along them the other way.
pub(crate) fn sides(facet: &Facet) -> impl Iterator<Item = ([usize; 2], bool)> {
    (0..facet.corners).map(|k| match [k, (k + 1) % facet.corners].map(|corner| facet.nodes[corner]) {
        [from, to] if from < to => ([from, to], false),
        [from, to] => ([to, from], true),
    })
}

/// Twice the area of the flat triangle on a facet's first corners, along its normal.
pub(crate) fn flat_normal(mesh: &Mesh, facet: &Facet) -> Vector {
    let [a, b, c] = [0, 1, 2].map(|corner| Point::from(mesh.nodes[facet.nodes[corner]]));
    (b - a).cross(&(c - a))
}

/// Gathers items into sets that hang together. `links` gives an item's neighbours, each with whether it faces the other way.
fn components(
    items: impl Iterator<Item = usize>,
    links: impl Fn(usize) -> Vec<(usize, bool)>,
) -> Vec<Vec<(usize, bool)>> {
    let (mut seen, mut all) = (BTreeSet::new(), Vec::new());
    for first in items {
        let (mut found, mut next) = (Vec::from_iter(seen.insert(first).then_some((first, false))), 0);
        while let Some(&(item, is_turned)) = found.get(next) {
            let new = links(item).into_iter().filter(|link| seen.insert(link.0));
            found.extend(new.map(|(other, is_opposed)| (other, is_turned != is_opposed)));
            next += 1;
        }
        all.extend((!found.is_empty()).then_some(found));
    }
    all
}

impl<'a> Patches<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        // At a pole, Gmsh makes facets that have one corner twice.
        let proper =
            || (0..mesh.facets.len()).filter(|&index| sides(&mesh.facets[index]).all(|([a, b], _)| a != b));
        let mut beside: BTreeMap<[usize; 2], Vec<(usize, bool)>> = BTreeMap::new();
        for index in proper() {
            sides(&mesh.facets[index])
                .for_each(|(side, is_back)| beside.entry(side).or_default().push((index, is_back)));
        }
        let neighbour = |index: usize, side: [usize; 2]| {
            let &[a, b] = &beside[&side][..] else { return None };
            let [own, other] = [a.0, b.0].map(|index| &mesh.facets[index]);
            let turn = || {
                flat_normal(mesh, own)
                    .angle(&(flat_normal(mesh, other) * if a.1 == b.1 { -1.0 } else { 1.0 }))
            };
            let is_smooth = own.surface == other.surface && (own.order > 1 || turn() < CREASE);
            is_smooth.then_some((a.0 + b.0 - index, a.1 == b.1))
        };
        let links = |index: usize| {
            sides(&mesh.facets[index]).filter_map(|(side, _)| neighbour(index, side)).collect()
        };
        let patch = |facets: Vec<(usize, bool)>| Patch { surface: mesh.facets[facets[0].0].surface, facets };
        let all: Vec<_> = components(proper(), links).into_iter().map(patch).collect();
        let rim = |patch: &Patch| {
            let of_facet = |&(index, is_turned): &(usize, bool)| {
                let ends =
                    sides(&mesh.facets[index]).filter(move |&(side, _)| neighbour(index, side).is_none());
                ends.map(move |(side, is_back)| (side, is_back != is_turned))
            };
            patch.facets.iter().flat_map(of_facet).collect()
        };
        Self { rims: all.iter().map(rim).collect(), mesh, all }
    }

    /// The sides at which patches end.
    pub fn rims(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        self.rims.iter().enumerate().flat_map(|(patch, rim)| rim.iter().map(move |&(side, _)| (patch, side)))
    }

    /// The shells that some patches make, which go by a `name`.
    pub fn shells(&self, patches: &[usize], name: &str) -> Result<Vec<Shell>, CadError> {
        let mut beside: BTreeMap<[usize; 2], Vec<(usize, bool)>> = BTreeMap::new();
        for &patch in patches {
            self.rims[patch]
                .iter()
                .for_each(|&(side, is_back)| beside.entry(side).or_default().push((patch, is_back)));
        }
        // An even number may meet, where a solid touches itself.
        if let Some((side, meeting)) = beside.iter().find(|(_, meeting)| meeting.len() % 2 == 1) {
            let fault = if meeting.len() == 1 { CadError::Open } else { CadError::Branched };
            return Err(fault(name.to_owned(), self.mesh.nodes[side[0]].into()));
        }
        let links = |patch: usize| {
            let link = |(side, _): &([usize; 2], bool)| match beside[side][..] {
                [a, b] => Some((a.0 + b.0 - patch, a.1 == b.1)),
                _ => None,
            };
            self.rims[patch].iter().filter_map(link).collect()
        };
        Ok(components(patches.iter().copied(), links))
    }
}
