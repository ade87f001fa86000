//! What the checks share: the verdicts, and the rules by which a result earns them.

use std::collections::BTreeSet;
use std::fmt;

use incept_model::{Flag, Outcome, Quantity, Status};

/// An error figure above this fraction of the voltage is of little use to an engineer.
const LOOSE: f64 = 5e-3;

/// A seeded case, with the means to judge the solver on it.
pub trait Check {
    /// The name of its part of the benchmark.
    const NAME: &str;

    /// The case of a seed. Nothing is solved in three dimensions.
    fn draw(seed: u64) -> Self;

    /// Its kind and what is known of it, in a few words.
    fn description(&self) -> String;

    /// The names and texts of its files. The 3D study is `study.toml`.
    fn files(&self) -> Vec<(&'static str, String)>;

    /// Solves it afresh on one thread, and judges the result.
    fn judge(&self) -> Judgement;
}

/// How good a result is, from the best to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Its error figure holds, and is small.
    #[default]
    Right,
    /// Its error figure holds, but is large, or it is flagged as unsure.
    Loose,
    /// The solver gave no answer.
    Refused,
    /// Its error figure does not hold.
    Wrong,
}

impl Verdict {
    /// All of them.
    pub const ALL: [Self; 4] = [Self::Right, Self::Loose, Self::Refused, Self::Wrong];
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// A voltage or a change of voltage, with its error figure.
#[derive(Clone, Copy, Debug)]
pub struct Volts {
    pub value: f64,
    pub error: f64,
}

impl Volts {
    /// The inception voltage of an outcome without features, or why it has none.
    pub fn inception(outcome: &Outcome) -> Result<Self, String> {
        Self::of(outcome, outcome.ignition.as_ref().map(|ignition| ignition.inception_v))
    }

    /// The change that an outcome's feature makes, or why it has none.
    pub fn change(outcome: &Outcome) -> Result<Self, String> {
        Self::of(outcome, outcome.get(Quantity::ChangeV))
    }

    fn of(outcome: &Outcome, value: Option<f64>) -> Result<Self, String> {
        match (outcome.status, value, outcome.get(Quantity::NumericalErrorV)) {
            (Status::Ok, Some(value), Some(error)) => Ok(Self { value, error }),
            (status, ..) => Err(format!("{}: {}", status.name(), outcome.message)),
        }
    }

    /// The distance between two, over the sum of their error figures.
    pub fn miss(self, other: Self) -> f64 {
        (self.value - other.value).abs() / (self.error + other.error).max(f64::MIN_POSITIVE)
    }
}

impl fmt::Display for Volts {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:.6e} +- {:.1e} V", self.value, self.error)
    }
}

/// The flag by which the solver doubts an outcome, if it does.
pub fn unsure_flag(outcome: &Outcome) -> Option<Flag> {
    [Flag::NotConverged, Flag::LineLost].into_iter().find(|flag| outcome.flags.contains(flag))
}

/// How the solver did on one seed.
#[derive(Clone, Debug, Default)]
pub struct Judgement {
    /// The worst of what was found.
    pub verdict: Verdict,
    /// The time of the 3D solve, without those that it is held against.
    pub seconds: f64,
    /// The greatest distance between two results that should agree, over the sum of their error figures.
    pub miss: f64,
    /// The flags of the 3D results.
    pub flags: BTreeSet<Flag>,
    /// Each reason why it is not right.
    pub findings: Vec<String>,
}

impl Judgement {
    /// Whether the case is wrong or refused.
    pub fn is_fault(&self) -> bool {
        self.verdict > Verdict::Loose
    }

    pub(super) fn record(&mut self, verdict: Verdict, finding: String) {
        self.verdict = self.verdict.max(verdict);
        self.findings.push(finding);
    }

    /// Records a refusal, or passes the answer on.
    pub(super) fn answer<T>(&mut self, what: &str, answer: Result<T, String>) -> Option<T> {
        answer.map_err(|reason| self.record(Verdict::Refused, format!("{what}: {reason}"))).ok()
    }

    pub(super) fn note_flags(&mut self, what: &str, outcome: &Outcome) {
        self.flags.extend(&outcome.flags);
        if let Some(flag) = unsure_flag(outcome) {
            self.record(Verdict::Loose, format!("{what} is flagged {}", flag.name()));
        }
    }

    /// The inception voltage of an outcome. It is recorded if there is none, or if it is loose.
    pub(super) fn voltage(&mut self, what: &str, outcome: &Outcome) -> Option<Volts> {
        let voltage = self.answer(what, Volts::inception(outcome))?;
        self.note_flags(what, outcome);
        if voltage.error > LOOSE * voltage.value {
            self.record(Verdict::Loose, format!("{what} is only known as {voltage}"));
        }
        Some(voltage)
    }

    /// Two results must agree within the sum of their error figures, taken once.
    pub(super) fn compare(&mut self, what: &str, found: Volts, expected: Volts) {
        let miss = found.miss(expected);
        self.miss = self.miss.max(miss);
        if miss > 1.0 || miss.is_nan() {
            self.record(Verdict::Wrong, format!("{what} is {found} for {expected}, {miss:.2} figures off"));
        }
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} in {:.1} s", self.verdict, self.seconds)?;
        self.findings.iter().try_for_each(|finding| write!(formatter, "; {finding}"))
    }
}
