//! Which candidates can be there together.

use std::collections::BTreeMap;

use incept_study::{Candidate, Feature};

use super::Entry;

/// Footprints that share less than this part of a width only touch.
const TOUCHING: f64 = 1e-7;

/// The solved candidates, less each that overlaps a larger one among them.
pub(super) struct Compatible<'a> {
    /// For each entry.
    pub is_member: Vec<bool>,
    /// The names of two that overlap, if any do.
    pub clash: Option<[&'a str; 2]>,
}

fn overlap(a: &Feature, b: &Feature) -> bool {
    let shared = a.width_mm.midpoint(b.width_mm) - (a.centre_mm - b.centre_mm).abs();
    a.body == b.body && shared > TOUCHING * a.width_mm.max(b.width_mm)
}

impl<'a> Compatible<'a> {
    /// The entries are ranked, largest first.
    pub fn among(entries: &[Entry<'a>]) -> Self {
        let (mut members, mut clash) = (BTreeMap::<_, &Candidate>::new(), None);
        let mut admit = |candidate: &'a Candidate| {
            // A solved candidate's position is not negative, so it sorts as its bits do.
            let place = (&candidate.feature.body, candidate.feature.centre_mm.abs().to_bits());
            let neighbours =
                members.range(..place).next_back().into_iter().chain(members.range(place..).next());
            let rival =
                neighbours.map(|(_, other)| *other).find(|other| overlap(&other.feature, &candidate.feature));
            match rival {
                Some(other) => {
                    clash.get_or_insert([other.name.as_str(), &candidate.name]);
                    false
                }
                None => members.insert(place, candidate).is_none(),
            }
        };
        let is_member =
            entries.iter().map(|entry| entry.effect.is_some() && admit(entry.candidate)).collect();
        Self { is_member, clash }
    }
}
