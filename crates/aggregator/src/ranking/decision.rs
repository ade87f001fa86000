//! The recommendation: which candidates to drop, and what that does to the inception voltage.

use incept_study::{Case, Feature, Method, Outcome, Settings, Status};

use super::Entry;
use super::overlap::Compatible;
use super::search::most_to_drop;
use crate::Solve;
use crate::effect::Effect;

/// The effect of the dropped features is a difference of two joint cases, each of which may be many
/// times larger. They are solved to this share of the study's tolerance.
const JOINT_TOLERANCE: f64 = 0.1;
/// The solver takes more features than this in windows, whose error no finer mesh lessens. The study's
/// own tolerance then gives the same interval in under half the time.
const CROWD: usize = 100;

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
}

/// The true effect of the dropped features, and the voltages with all features and with the kept ones.
pub(super) struct Verification {
    pub effect: Effect,
    pub inception_v: [Option<f64>; 2],
}

/// Solves sets of candidates together.
pub(super) struct Panel<'a> {
    /// The gas and the geometry.
    pub base: Case,
    pub entries: &'a [Entry<'a>],
    pub compatible: Compatible<'a>,
    pub solver: &'a mut dyn Solve,
}

impl Panel<'_> {
    /// The outcome and change of the compatible candidates but the `dropped`. The error says why there is none.
    fn without(&mut self, dropped: &[usize], method: Method) -> Result<(Outcome, Effect), String> {
        let mut is_present = self.compatible.is_member.clone();
        dropped.iter().for_each(|&index| is_present[index] = false);
        let present = self.entries.iter().zip(is_present).filter(|(_, is_present)| *is_present);
        let features: Vec<Feature> = present.map(|(entry, _)| entry.candidate.feature.clone()).collect();
        let share = if features.len() > CROWD { 1.0 } else { JOINT_TOLERANCE };
        let solver = Settings { method, tolerance: share * self.base.solver.tolerance };
        let case = Case { features, solver, ..self.base.clone() };
        let outcome = self.solver.solve(&case);
        let effect = if case.features.is_empty() { Some(Effect::default()) } else { Effect::best(&outcome) };
        match effect.filter(|_| outcome.status == Status::Ok) {
            Some(effect) => Ok((outcome, effect)),
            None => Err(outcome.message),
        }
    }

    /// `inception_moves` if some candidate ignites before the plain geometry does.
    pub fn decide(&mut self, budget_v: f64, inception_moves: bool) -> Decision {
        // Entries are ranked largest first.
        let droppable: Vec<(usize, Effect)> = (self.entries.iter().enumerate().rev())
            .filter_map(|(index, entry)| Some((index, entry.effect.filter(|_| entry.is_reliable)?)))
            .collect();
        let reason = match self.compatible.clash {
            Some([first, second]) => {
                format!("Candidates overlap, as \"{first}\" and \"{second}\" do, so they are alternatives")
            }
            None => match self.jointly(&droppable, budget_v) {
                Ok(decision) => return decision,
                Err(cause) => format!(
                    "The candidates cannot be solved together ({cause}), so they count as alternatives"
                ),
            },
        };
        let mut count = summed(&droppable, budget_v, "").dropped.len();
        if inception_moves {
            // The single effects are on another discharge, and say nothing of what shields this one.
            count = self.jointly(&droppable[..count], budget_v).map_or(0, |joint| joint.dropped.len());
        }
        summed(&droppable[..count], budget_v, &reason)
    }

    fn jointly(&mut self, droppable: &[(usize, Effect)], budget_v: f64) -> Result<Decision, String> {
        let single = |&(index, own): &(usize, Effect)| {
            (index, if self.compatible.is_member[index] { own.value } else { 0.0 })
        };
        let (mut dropped, singles): (Vec<usize>, Vec<f64>) = droppable.iter().map(single).unzip();
        let (outcome, all) = self.without(&[], Method::Estimate)?;
        let joint = |count| self.without(&dropped[..count], Method::Estimate).map(|(_, kept)| all - kept);
        let (count, effect) = most_to_drop(&singles, budget_v, joint)?;
        dropped.truncate(count);
        Ok(Decision { dropped, effect, basis: Basis::Joint(Box::new(outcome)) })
    }

    pub fn verify(&mut self, dropped: &[usize]) -> Result<Verification, String> {
        let all = self.without(&[], Method::Full)?;
        let kept = if dropped.is_empty() { None } else { Some(self.without(dropped, Method::Full)?) };
        let voltage =
            |(outcome, _): &(Outcome, Effect)| outcome.ignition.as_ref().map(|start| start.inception_v);
        Ok(Verification {
            effect: kept.as_ref().map(|kept| all.1 - kept.1).unwrap_or_default(),
            inception_v: [voltage(&all), voltage(kept.as_ref().unwrap_or(&all))],
        })
    }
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
