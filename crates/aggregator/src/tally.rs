//! How many points were solved, flagged or not solved, in words.

use std::collections::BTreeMap;

use incept_model::{Flag, Outcome, Status};
use incept_study::Shard;
use serde_json::{Value, json};

use crate::Options;
use crate::format::counted;

pub(crate) struct Tally {
    /// What a point is called.
    noun: &'static str,
    points: u64,
    shard: Shard,
    solver_warning: Option<&'static str>,
    statuses: BTreeMap<Status, u64>,
    /// The first message of each status other than `ok`.
    reasons: BTreeMap<Status, String>,
    flags: BTreeMap<Flag, u64>,
    /// How many have a caution, and what the first of them says.
    cautions: Option<(u64, String)>,
}

fn meaning(flag: Flag) -> &'static str {
    match flag {
        Flag::InceptionMoves => "the discharge starts elsewhere than without the feature",
        Flag::NearCriticalLine => "the feature is too near the critical line for a first-order estimate",
        Flag::GapSupercritical => "the field is above critical right across the gap",
        Flag::NotConverged => "a cap on size ended refinement before the tolerance was met",
        Flag::GasExtrapolated => "the field left the range of the gas table",
        Flag::SolvedDirectly => {
            "the change is the difference of two voltages, each solved as its geometry stands, and so less precise"
        }
        Flag::LineLost => "a field line was lost on its way, so the voltage may be too high",
    }
}

impl Tally {
    pub fn new(noun: &'static str, points: u64, Options { shard, solver_warning, .. }: Options) -> Self {
        let (statuses, reasons, flags) = Default::default();
        Self { noun, points, shard, solver_warning, statuses, reasons, flags, cautions: None }
    }

    pub fn add(&mut self, outcome: &Outcome) {
        *self.statuses.entry(outcome.status).or_default() += 1;
        if outcome.status != Status::Ok {
            self.reasons.entry(outcome.status).or_insert_with(|| outcome.message.clone());
        } else if let Some(caution) = outcome.caution() {
            self.cautions.get_or_insert_with(|| (0, caution.to_owned())).0 += 1;
        }
        outcome.flags.iter().for_each(|&flag| *self.flags.entry(flag).or_default() += 1);
    }

    fn count(&self, status: Status) -> u64 {
        self.statuses.get(&status).copied().unwrap_or_default()
    }

    fn done(&self) -> u64 {
        self.statuses.values().sum()
    }

    /// Whether every point of the whole study has an outcome.
    pub fn is_complete(&self) -> bool {
        self.done() == self.points
    }

    pub fn is_all_ok(&self) -> bool {
        self.count(Status::Ok) == self.points
    }

    /// As in "4 points, 3 ok, 1 invalid".
    pub fn headline(&self) -> String {
        let (share, mut parts) = (self.shard.size(self.points), vec![counted(self.points, self.noun)]);
        parts.extend((self.shard != Shard::WHOLE).then(|| format!("{share} in shard {}", self.shard)));
        parts.extend(self.statuses.iter().map(|(status, count)| format!("{count} {}", status.name())));
        parts.extend((self.done() < share).then(|| format!("{} not solved", share - self.done())));
        parts.join(", ")
    }

    /// What has to be said before any voltage.
    pub fn caution(&self) -> Option<String> {
        let (count, first) = self.cautions.as_ref()?;
        Some(match count {
            _ if self.points == 1 => format!("Caution: {first}"),
            1 => format!("Caution: for 1 {}, {first}", self.noun),
            _ => format!(
                "Caution for {}, each with its `message` in results.csv. For the first, {first}",
                counted(*count, self.noun)
            ),
        })
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let points = |count| counted(count, self.noun);
        let flagged = self.flags.iter().map(move |(&flag, &count)| {
            format!("{} flagged {}: {}.", points(count), flag.name(), meaning(flag))
        });
        let unsolved = self.reasons.iter().map(move |(&status, reason)| {
            format!("{} {}; the first: {reason}", points(self.count(status)), status.name())
        });
        self.solver_warning.map(str::to_owned).into_iter().chain(flagged).chain(unsolved)
    }

    pub fn json(&self) -> Value {
        json!({
            "points": self.points,
            "ok": self.count(Status::Ok),
            "invalid": self.count(Status::Invalid),
            "failed": self.count(Status::Failed),
            "not_solved": self.points - self.done(),
            "flags": self.flags,
        })
    }
}
