//! The recommendation: which candidates to drop, and what that does to the inception voltage.

use std::collections::BTreeSet;

use incept_model::{Case, Feature, Flag, Ignition, Method, Outcome, Settings, Status};

use super::entry::{Entry, start_of};
use super::overlap::{Compatible, Placements};
use super::search::most_to_drop;
use super::verification::{Verification, verify};
use crate::Solve;
use crate::effect::Effect;

/// The effect of the dropped features is a difference of two joint cases, each of which may be many
/// times larger. They are solved to this share of the study's tolerance.
const JOINT_TOLERANCE: f64 = 0.1;
/// Two discharges count as one if their starts are closer than this share of a critical line's length.
const SAME_DISCHARGE: f64 = 0.1;

pub(super) struct Decision {
    /// Indices of entries, smallest effect first.
    pub dropped: Vec<usize>,
    /// The voltage with every feature, less that with only the kept ones.
    pub effect: Effect,
    pub basis: Basis,
}

/// What a decision rests on.
pub(super) enum Basis {
    /// Solves of all the features together. This is the one with none dropped.
    Joint(Box<Outcome>),
    /// The sum of the dropped candidates' magnitudes, for this reason.
    Summed { magnitude: f64, reason: String },
    /// Nothing, because the features could not be solved together. This is why.
    Unsolved(String),
}

/// Solves sets of candidates together.
pub(super) struct Panel<'a> {
    /// The gas and the geometry.
    base: Case,
    entries: &'a [Entry<'a>],
    placements: Placements,
    /// The candidates that the joint cases are made of.
    compatible: Compatible,
    solver: &'a mut dyn Solve,
}

impl<'a> Panel<'a> {
    pub fn new(base: Case, entries: &'a [Entry<'a>], solver: &'a mut dyn Solve) -> Self {
        let placements = Placements::new(&base, entries);
        Self { compatible: placements.compatible(std::iter::empty()), placements, base, entries, solver }
    }

    /// The case of the compatible candidates but the `dropped`.
    fn case_without(&self, dropped: &[usize]) -> Case {
        let mut is_present = self.compatible.is_member.clone();
        dropped.iter().for_each(|&index| is_present[index] = false);
        let present = self.entries.iter().zip(is_present).filter(|(_, is_present)| *is_present);
        let features = present.map(|(entry, _)| entry.candidate.feature.clone()).collect();
        let solver =
            Settings { method: Method::Estimate, tolerance: JOINT_TOLERANCE * self.base.solver.tolerance };
        let mut case = Case { features, solver, ..self.base.clone() };
        case.memory_mb = case.memory_mb.filter(|_| case.is_in_space());
        case
    }

    /// The outcome and change of that case. The error says why there is none.
    fn without(&mut self, dropped: &[usize]) -> Result<(Outcome, Effect), String> {
        let case = self.case_without(dropped);
        let outcome = self.solver.solve(&case);
        if outcome.flags.contains(&Flag::LineLost) {
            return Err("a field line was lost on its way".to_owned());
        }
        let effect = if case.features.is_empty() { Some(Effect::default()) } else { Effect::best(&outcome) };
        match effect.filter(|_| outcome.status == Status::Ok) {
            Some(effect) => Ok((outcome, effect)),
            None => Err(outcome.message),
        }
    }

    /// `first_to_ignite` is the entry that ignites soonest, if any does before the plain geometry.
    pub fn decide(&mut self, budget_v: f64, first_to_ignite: Option<usize>) -> Decision {
        // Entries are ranked largest first.
        let droppable: Vec<(usize, Effect)> = (self.entries.iter().enumerate().rev())
            .filter_map(|(index, entry)| Some((index, entry.effect.filter(|_| entry.is_reliable)?)))
            .collect();
        let Some(clash) = self.compatible.clash else {
            return self.jointly(&droppable, budget_v).unwrap_or_else(undecided);
        };
        let [first, second] = clash.map(|index| &self.entries[index].candidate.name);
        let reason =
            format!("Candidates overlap, as \"{first}\" and \"{second}\" do, so they are alternatives");
        // Single effects leave out what features do to each other, and may be on another discharge. So the
        // dropped ones must also pass together, as many of the largest as fit.
        let dropped = summed(&droppable, budget_v, "").dropped;
        self.compatible =
            self.placements.compatible(first_to_ignite.into_iter().chain(dropped.iter().rev().copied()));
        let (count, start) = match self.jointly(&droppable[..dropped.len()], budget_v) {
            Ok(Decision { dropped, basis: Basis::Joint(all), .. }) => (dropped.len(), all.ignition),
            Ok(_) => (0, None),
            Err(cause) => return undecided(cause),
        };
        // One that was not in that test needs a larger one that was dropped in its place, or else a single effect
        // on the same discharge. On a level surface a dent does nothing alone, but does once another feature
        // has picked the place.
        let tested: BTreeSet<usize> = droppable[..count].iter().map(|&(index, _)| index).collect();
        let is_known = |&(index, _): &(usize, Effect)| {
            let stands_in = |other: usize| {
                let [own, larger] = [index, other].map(|index| &self.entries[index].candidate.feature);
                tested.contains(&other) && is_as_large(larger, own)
            };
            let is_same = |start: &Ignition| {
                (start_of(start) - self.entries[index].start_mm).norm()
                    < SAME_DISCHARGE * start.critical_length_mm
            };
            self.compatible.displaced_by[index].is_none_or(stands_in) || start.as_ref().is_none_or(is_same)
        };
        let known: Vec<_> = droppable[..count].iter().copied().filter(is_known).collect();
        summed(&known, budget_v, &reason)
    }

    fn jointly(&mut self, droppable: &[(usize, Effect)], budget_v: f64) -> Result<Decision, String> {
        let single = |&(index, own): &(usize, Effect)| {
            (index, if self.compatible.is_member[index] { own.value } else { 0.0 })
        };
        let (mut dropped, singles): (Vec<usize>, Vec<f64>) = droppable.iter().map(single).unzip();
        let (outcome, all) = self.without(&[])?;
        let joint = |count| self.without(&dropped[..count]).map(|(_, kept)| all - kept);
        let (count, effect) = most_to_drop(&singles, budget_v, joint)?;
        dropped.truncate(count);
        Ok(Decision { dropped, effect, basis: Basis::Joint(Box::new(outcome)) })
    }

    /// The budget is for a voltage of `reference_v`.
    pub fn verify(
        &mut self,
        decision: &Decision,
        budget_v: f64,
        reference_v: f64,
    ) -> Result<Verification, String> {
        let margin = (budget_v - decision.effect.value.abs()) / reference_v.max(f64::MIN_POSITIVE);
        verify(
            [self.case_without(&[]), self.case_without(&decision.dropped)],
            (budget_v, margin),
            self.solver,
        )
    }
}

/// Whether a feature is like another, and in no way smaller. A ridge is not like a spot, which can ignite where the ridge does not.
fn is_as_large(feature: &Feature, other: &Feature) -> bool {
    let length = |feature: &Feature| feature.length_mm.unwrap_or(feature.width_mm);
    (feature.extent, feature.direction) == (other.extent, other.direction)
        && feature.width_mm >= other.width_mm
        && length(feature) >= length(other)
        && feature.height_mm / other.height_mm >= 1.0
}

/// Single effects do not show what features do to each other, so without a joint solve all are kept.
fn undecided(cause: String) -> Decision {
    Decision { dropped: Vec::new(), effect: Effect::default(), basis: Basis::Unsolved(cause) }
}

/// Whichever of the dropped candidates are really there, the sum of their effects lies in the interval.
fn summed(droppable: &[(usize, Effect)], budget_v: f64, reason: &str) -> Decision {
    let (mut dropped, mut effect, mut magnitude) = (Vec::new(), Effect::default(), 0.0);
    for &(index, own) in droppable {
        if magnitude + own.reach() > budget_v {
            break;
        }
        dropped.push(index);
        magnitude += own.reach();
        effect.value += own.value;
        effect.low += own.low.min(0.0);
        effect.high += own.high.max(0.0);
    }
    Decision { dropped, effect, basis: Basis::Summed { magnitude, reason: reason.to_owned() } }
}
