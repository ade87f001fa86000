//! A change of voltage with its interval, and when it can be relied on.

use std::ops::Sub;

use incept_model::{Flag, Outcome, Quantity, Status};

/// A change of the inception voltage, in volts. The true one lies between `low` and `high`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Effect {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Effect {
    /// The patch estimate.
    pub fn estimated(outcome: &Outcome) -> Option<Self> {
        let [value, low, high] = [Quantity::EstimateV, Quantity::EstimateLowV, Quantity::EstimateHighV]
            .map(|end| outcome.get(end));
        Some(Self { value: value?, low: low?, high: high? })
    }

    /// The true change, to its numerical error.
    pub fn exact(outcome: &Outcome) -> Option<Self> {
        let (value, error) = (outcome.get(Quantity::ChangeV)?, outcome.get(Quantity::NumericalErrorV));
        let error = error.unwrap_or_default().abs();
        Some(Self { value, low: value - error, high: value + error })
    }

    /// The true change if it was solved for, or else the estimate.
    pub fn best(outcome: &Outcome) -> Option<Self> {
        Self::exact(outcome).or_else(|| Self::estimated(outcome))
    }

    /// The greatest magnitude in the interval.
    pub fn reach(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    /// The least.
    pub fn least(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }
}

impl Sub for Effect {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, low: self.low - other.high, high: self.high - other.low }
    }
}

/// Whether a decision to leave a feature out may rest on this outcome.
pub(crate) fn is_reliable(outcome: &Outcome) -> bool {
    let is_unsafe = |flag: &Flag| match flag {
        Flag::InceptionMoves | Flag::NearCriticalLine | Flag::LineLost => true,
        // The adaptive loop always ends at its cap, and measures the error that is left.
        Flag::NotConverged => outcome.history.is_empty(),
        // Its interval has the errors of both voltages.
        Flag::SolvedDirectly => false,
        // These describe the gas and the gap, which are the same with the feature and without it.
        Flag::GapSupercritical | Flag::GasExtrapolated => false,
    };
    outcome.status == Status::Ok && !outcome.flags.iter().any(is_unsafe)
}

/// Whether the paper's estimator is smaller than the error that it estimates.
pub(crate) fn is_underestimated(outcome: &Outcome) -> bool {
    let error =
        outcome.get(Quantity::ChangeV).map(f64::abs).or_else(|| Some(Effect::estimated(outcome)?.least()));
    outcome.get(Quantity::PublishedV).zip(error).is_some_and(|(published, error)| published < error)
}
