//! The lowest start point on every kind of apparatus: against the oracle, symmetry, and known answers.

mod pitfalls;
mod profiles;
mod seeded;
mod sliding;
mod symmetry;

use incept_model::{Outcome, Quantity, Status};
use incept_solver::Solver;
use incept_tests::seeded::case_of;

/// Solves the text of a study.
#[track_caller]
fn solved(solver: &mut Solver, text: &str) -> Outcome {
    let outcome = solver.solve(&case_of(text, ""));
    assert_eq!(outcome.status, Status::Ok, "{}\n{text}", outcome.message);
    outcome
}

fn change(outcome: &Outcome) -> f64 {
    outcome.get(Quantity::ChangeV).unwrap()
}

fn voltage(outcome: &Outcome) -> f64 {
    outcome.ignition.as_ref().unwrap().inception_v
}

/// The text of one of the studies in tests/studies/pitfalls, up to its feature.
fn apparatus_of(name: &str) -> String {
    let text =
        std::fs::read_to_string(incept_tests::repository(&format!("tests/studies/pitfalls/{name}.toml")))
            .unwrap();
    text.split("[feature]").next().unwrap().to_owned()
}
