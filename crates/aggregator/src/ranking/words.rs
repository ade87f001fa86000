//! A ranking's recommendation and its caveats, in sentences.

use incept_model::Flag;
use incept_study::Budget;

use super::{Basis, Recommendation, Standings, Verdict};
use crate::format::{counted, significant};

/// The kept candidates are named if there are no more than this.
const NAMED: usize = 12;
/// An interval that takes up this share of the budget is worth a remark.
const WIDE: f64 = 0.25;

fn volts(value: f64) -> String {
    significant(value, 4)
}

impl Standings<'_> {
    pub(super) fn answer(&self, advice: Option<&Recommendation>) -> Vec<String> {
        let plain = self
            .simplified_v
            .map(|plain| format!("The inception voltage is {plain:.1} V without any candidate"));
        let Some(advice) = advice else {
            let pending = "There is no recommendation until every candidate is solved. For shards, `incept report` \
                           merges their folders and gives one.";
            return plain.map(|plain| plain + ".").into_iter().chain([pending.to_owned()]).collect();
        };
        let (decision, budget) = (&advice.decision, self.budget_in_words(advice));
        let all = match &decision.basis {
            Basis::Joint(all) => {
                let which = if self.entries.iter().all(|entry| entry.effect.is_some()) {
                    "of them"
                } else {
                    "that were solved"
                };
                all.ignition.as_ref().map(|all| format!(", and {:.1} V with all {which}", all.inception_v))
            }
            Basis::Summed { .. } | Basis::Unsolved(_) => None,
        };
        let mut sentences = Vec::from_iter(plain.map(|plain| format!("{plain}{}.", all.unwrap_or_default())));

        let kept = self.entries.iter().zip(&advice.is_dropped).filter(|(_, is_dropped)| !**is_dropped);
        let kept: Vec<&str> = kept.map(|(entry, _)| entry.candidate.name.as_str()).collect();
        let names =
            if (1..=NAMED).contains(&kept.len()) { format!(": {}", kept.join(", ")) } else { String::new() };
        let dropped = counted(decision.dropped.len() as u64, "candidate");
        sentences.push(format!("Recommendation: drop {dropped} and keep {}{names}.", kept.len()));
        let [effect, low, high] =
            [decision.effect.value, decision.effect.low, decision.effect.high].map(volts);
        sentences.push(match &decision.basis {
            Basis::Unsolved(cause) => format!("The candidates cannot be solved together ({cause}), so all are kept."),
            _ if decision.dropped.is_empty() => format!("None can be shown to stay inside the budget of {budget}."),
            Basis::Joint(_) => format!(
                "Together the dropped ones change the voltage by an estimated {effect} V ({low} to {high} V), inside the \
                 budget of {budget}."
            ),
            Basis::Summed { magnitude, .. } => {
                format!("The magnitudes of the dropped ones sum to {} V, inside the budget of {budget}.", volts(*magnitude))
            }
        });
        if let Some(Ok(truth)) = &advice.verification {
            let [all, kept] = truth.inception_v;
            let [error, low, high] = [truth.effect.value, truth.effect.low, truth.effect.high].map(volts);
            let (opening, verdict) = match truth.verdict {
                Verdict::Inside => ("Verified", "inside the budget"),
                Verdict::Outside => ("Solved", "OUTSIDE the budget"),
                Verdict::Inconclusive => ("Solved", "too near the budget to tell: inconclusive"),
            };
            let which = if matches!(decision.basis, Basis::Joint(_)) {
                "all features"
            } else {
                "the features that fit together"
            };
            sentences.push(format!(
                "{opening} on the exact geometry: {all:.2} V with {which} and {kept:.2} V with the kept ones. The true error \
                 is {error} V ({low} to {high} V) beside the estimate of {effect} V, and {verdict}."
            ));
        }
        sentences
    }

    fn budget_in_words(&self, advice: &Recommendation) -> String {
        match self.budget {
            Budget::Volts(budget) => format!("{budget} V"),
            percent => format!("{} V ({percent} of {:.0} V)", volts(advice.budget_v), advice.reference_v),
        }
    }

    pub(super) fn warnings(&self, advice: Option<&Recommendation>) -> Vec<String> {
        let mut warnings: Vec<String> = self.tally.warnings().collect();
        let Some(advice) = advice else { return warnings };
        let mut warn = |applies: bool, text: &str| warnings.extend(applies.then(|| text.to_owned()));
        warn(
            self.entries.iter().any(|entry| entry.effect.is_some() && !entry.is_reliable),
            "A candidate whose flag makes its estimate unsafe is kept, however small that estimate.",
        );
        warn(
            self.entries.iter().any(|entry| entry.effect.is_none()),
            "A candidate that is invalid or failed is kept, but its effect is unknown and is in none of these figures.",
        );
        if let Some((voltage, name)) = self.first_to_ignite {
            warn(true, &format!("With \"{name}\" alone, the discharge starts elsewhere, at {voltage:.0} V."));
        }
        match &advice.decision.basis {
            Basis::Joint(all) => {
                warn(
                    self.first_to_ignite.is_none() && all.flags.contains(&Flag::InceptionMoves),
                    "With all the candidates together, the discharge starts elsewhere. The joint effect allows for that.",
                );
                let effect = advice.decision.effect;
                warn(
                    effect.high - effect.low > 2.0 * WIDE * advice.budget_v,
                    "The interval takes up much of the budget, because the kept features' effect is so much larger. A \
                     smaller solver.tolerance may let more be dropped.",
                );
                let tolerance = self.study.case(0).solver.tolerance;
                warn(
                    matches!(&advice.verification, Some(Ok(truth)) if truth.contradicts(effect, all, tolerance)),
                    "The exact geometry contradicts the estimates, by more than their intervals. Rely on the verification, and \
                     not on the figures of single candidates.",
                );
            }
            Basis::Unsolved(_) => {}
            Basis::Summed { reason, .. } => {
                warn(
                    true,
                    &format!(
                        "{reason}: each is ranked singly, and the decision is by summed magnitudes, without shielding."
                    ),
                );
                warn(
                    true,
                    "The recommendation was also held to the joint effect of the largest dropped ones that fit together, \
                     among the kept ones that fit with them.",
                );
            }
        }
        warn(
            matches!(&advice.verification, Some(Ok(truth)) if !truth.is_independent),
            "The spots could not be meshed afresh, since the geometry is planar or too large. The verification solved \
             them by the estimates' own method, and so is a weaker check.",
        );
        match (&advice.verification, advice.verdict()) {
            (Some(Err(cause)), _) => {
                warn(true, &format!("The verification failed, and is inconclusive: {cause}"))
            }
            (_, Some(Verdict::Outside)) => {
                warn(true, "The true error exceeds the budget: do not follow this recommendation.")
            }
            (_, Some(Verdict::Inconclusive)) => {
                warn(true, "The finest mesh cannot show the true error to be inside the budget.")
            }
            _ => {}
        }
        warnings
    }
}
