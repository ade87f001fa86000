//! Which candidates can be there together.

use incept_geometry::first_clashes;
use incept_model::Case;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::Entry;
use super::footprint::Footprint;
use crate::report::LaidOut;

/// The solved candidates in their places.
pub(super) struct Placements {
    /// For each entry that was solved, if its place can be found.
    footprints: Vec<Option<Footprint>>,
    /// For each entry.
    is_solved: Vec<bool>,
}

/// Some candidates that fit together.
pub(super) struct Compatible {
    /// For each entry.
    pub is_member: Vec<bool>,
    /// For each entry, the member that is in its way, if one is.
    pub displaced_by: Vec<Option<usize>>,
    /// The indices of two entries that overlap, if any do.
    pub clash: Option<[usize; 2]>,
}

impl Placements {
    pub fn new(base: &Case, entries: &[Entry]) -> Self {
        let laid_out = LaidOut::of(base);
        let place = |entry: &Entry| {
            entry
                .effect
                .and_then(|_| Footprint::of(&entry.candidate.feature, &base.geometry, laid_out.as_ref()))
        };
        let is_solved = entries.iter().map(|entry| entry.effect.is_some()).collect();
        Self { footprints: entries.iter().map(place).collect(), is_solved }
    }

    /// Takes in each candidate that fits among those before it: the `preferred` ones in their order, and
    /// then the others in that of the entries.
    pub fn compatible(&self, preferred: impl Iterator<Item = usize>) -> Compatible {
        let mut is_listed = vec![false; self.footprints.len()];
        let order = preferred
            .chain(0..self.footprints.len())
            .filter(|&index| !std::mem::replace(&mut is_listed[index], true));
        let (order, placed): (Vec<_>, Vec<_>) =
            order.filter_map(|index| Some((index, self.footprints[index].as_ref()?))).unzip();
        let mut compatible = Compatible {
            // One without a footprint is left to the joint solve to judge.
            is_member: self.is_solved.clone(),
            displaced_by: vec![None; self.footprints.len()],
            clash: None,
        };
        for (&index, clash) in order.iter().zip(first_in_the_way(&placed)) {
            compatible.is_member[index] = clash.is_none();
            compatible.displaced_by[index] = clash.map(|other| order[other]);
            compatible.clash = compatible.clash.or(clash.map(|other| [order[other], index]));
        }
        compatible
    }
}

/// Takes in footprints one after another, each if it fits among those taken so far. For one that does not, it gives the
/// index of the first that is in its way.
fn first_in_the_way(footprints: &[&Footprint]) -> Vec<Option<usize>> {
    // Without spots, the plane of the drawing is the faster place to search: in space, the boxes of rings lie inside each other.
    if footprints.iter().all(|footprint| matches!(footprint, Footprint::Ridge { .. })) {
        return first_clashes(
            &footprints.iter().filter_map(|footprint| footprint.section()).collect::<Vec<_>>(),
        );
    }
    let mut taken: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>> = RTree::new();
    let clash = |(index, footprint): (usize, &&Footprint)| {
        let [low, high] = footprint.corners();
        let around = AABB::from_corners(low, high);
        let beside = taken.locate_in_envelope_intersecting(around).map(|other| other.data);
        let clash = beside.filter(|&other| footprint.clashes_with(footprints[other])).min();
        if clash.is_none() {
            taken.insert(GeomWithData::new(around.into(), index));
        }
        clash
    };
    footprints.iter().enumerate().map(clash).collect()
}
