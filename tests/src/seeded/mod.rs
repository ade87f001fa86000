//! Seeded cases on many kinds of apparatus, held against an oracle. The tests take a sample of them, and
//! the benchmark `seeded` takes thousands.
//!
//! The oracle is the plain solver: the feature is cut into the outline, and that geometry is meshed and
//! searched densely as an apparatus of its own, with no correction and nothing linearised.

mod apparatus;
mod draw;
mod ranking;
pub mod spots;
pub mod whole;

use std::time::Instant;

use incept_model::Quantity::{ChangeV, EstimateHighV, EstimateLowV, ExactV, NumericalErrorV};
use incept_model::{Case, Flag, Method, Outcome, Settings, Status};
use incept_solver::Solver;

pub use apparatus::{FAMILIES, logarithmic};
pub use draw::{Apparatus, Drawn, Random, case_of};
pub use ranking::{Ranked, rank, rank_these};

/// The oracle's voltage for a case, and the error of that.
pub fn oracle(solver: &mut Solver, case: &Case) -> Result<[f64; 2], String> {
    let outcome = solve(solver, case, Method::Plain, 2e-7)?;
    Ok([ExactV, NumericalErrorV].map(|column| outcome.get(column).unwrap()))
}

fn solve(solver: &mut Solver, case: &Case, method: Method, tolerance: f64) -> Result<Outcome, String> {
    let outcome = solver.solve(&Case { solver: Settings { method, tolerance }, ..case.clone() });
    if outcome.status == Status::Ok {
        Ok(outcome)
    } else {
        Err(format!("{method:?} at {tolerance}: {}", outcome.message))
    }
}

/// How `full` did on one case, at the default tolerance.
pub struct Score {
    /// Its outcome.
    pub outcome: Outcome,
    /// How long it took.
    pub seconds: f64,
    /// Whether the estimate's interval holds its change.
    pub is_in_interval: bool,
    /// Its distance from the oracle, over the sum of their error figures.
    pub oracle_miss: f64,
    /// Its true miss over `numerical_error_v`. The truth is the oracle's where that has the digits, and else
    /// that of a solve a hundred times as tight; what either leaves open is not counted.
    pub miss_over_figure: f64,
}

impl Score {
    /// Solves a case in all these ways. The error is that of a solve that failed.
    pub fn of(solver: &mut Solver, case: &Case) -> Result<Self, String> {
        let (started, tolerance) = (Instant::now(), Settings::default().tolerance);
        let outcome = solve(solver, case, Method::Full, tolerance)?;
        let seconds = started.elapsed().as_secs_f64();
        let [change, exact, figure, low, high] =
            [ChangeV, ExactV, NumericalErrorV, EstimateLowV, EstimateHighV]
                .map(|column| outcome.get(column).unwrap());
        let plain = Case { features: Vec::new(), ..case.clone() };
        let plain_error = solve(solver, &plain, Method::Full, tolerance)?.get(NumericalErrorV).unwrap();
        let [truth, truth_error] = oracle(solver, case)?;
        let tight = solve(solver, case, Method::Full, tolerance / 100.0)?;
        let tight_miss = (change - tight.get(ChangeV).unwrap()).abs();
        let tight_miss = tight_miss - tight.get(NumericalErrorV).unwrap().min(tight_miss / 2.0);
        Ok(Self {
            is_in_interval: (low..=high).contains(&change),
            oracle_miss: (exact - truth).abs() / (figure + plain_error + truth_error),
            miss_over_figure: tight_miss.max((exact - truth).abs() - plain_error - truth_error) / figure,
            outcome,
            seconds,
        })
    }

    /// What must never happen, if it did.
    pub fn fault(&self) -> Option<&'static str> {
        [
            (!self.is_in_interval, "the interval misses `full`"),
            (self.oracle_miss > 1.0, "`full` misses the oracle"),
            (self.miss_over_figure > 3.0, "the error figure is under a third of the miss"),
        ]
        .into_iter()
        .find_map(|(applies, fault)| applies.then_some(fault))
    }

    /// Whether it has a flag.
    pub fn has(&self, flag: Flag) -> bool {
        self.outcome.flags.contains(&flag)
    }
}
