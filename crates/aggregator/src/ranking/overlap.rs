//! Which candidates can be there together.

use incept_geometry::{Placed, first_clashes};
use incept_model::Case;

use super::Entry;
use crate::report::LaidOut;

/// The solved candidates in their places.
pub(super) struct Placements(Vec<Option<Placed>>);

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
        let place = |entry: &Entry| entry.effect.and(laid_out.as_ref()?.place(&entry.candidate.feature));
        Self(entries.iter().map(place).collect())
    }

    /// Takes in each candidate that fits among those before it: the `preferred` ones in their order, and
    /// then the others in that of the entries.
    pub fn compatible(&self, preferred: impl Iterator<Item = usize>) -> Compatible {
        let mut is_listed = vec![false; self.0.len()];
        let order =
            preferred.chain(0..self.0.len()).filter(|&index| !std::mem::replace(&mut is_listed[index], true));
        let (order, placed): (Vec<_>, Vec<_>) =
            order.filter_map(|index| Some((index, self.0[index].as_ref()?))).unzip();
        let mut compatible = Compatible {
            is_member: vec![false; self.0.len()],
            displaced_by: vec![None; self.0.len()],
            clash: None,
        };
        for (&index, clash) in order.iter().zip(first_clashes(&placed)) {
            compatible.is_member[index] = clash.is_none();
            compatible.displaced_by[index] = clash.map(|other| order[other]);
            compatible.clash = compatible.clash.or(clash.map(|other| [order[other], index]));
        }
        compatible
    }
}
