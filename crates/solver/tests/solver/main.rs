//! The three methods against reference values, closed forms and each other.

mod adaptive;
mod estimate;
mod full;
mod random;

use std::collections::HashMap;

use incept_model::{Case, Feature, Method, Outcome, Quantity, Settings, Shape, Status};
use incept_solver::Solver;

/// The numbers in a row of a reference table, by column.
type Row = HashMap<String, f64>;

fn table(name: &str) -> Vec<Row> {
    let path = format!("{}/../../tests/reference/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let header: Vec<_> = text.lines().next().unwrap().split(',').collect();
    let row = |line: &str| {
        let cells = header.iter().zip(line.split(','));
        cells.filter_map(|(name, cell)| Some((name.to_string(), cell.parse().ok()?))).collect()
    };
    text.lines().skip(1).map(row).collect()
}

fn cosine(width_mm: f64, height_mm: f64, centre_mm: f64) -> Feature {
    Feature { shape: Shape::Cosine, width_mm, height_mm, centre_mm, ..Feature::default() }
}

fn feature_of(row: &Row) -> Feature {
    cosine(row["width_mm"], row["height_mm"], row.get("centre_mm").copied().unwrap_or(5.0))
}

/// Features on the benchmark, at the default tolerance.
fn case(method: Method, features: impl Into<Vec<Feature>>) -> Case {
    Case { features: features.into(), solver: Settings { method, ..Settings::default() }, ..Case::default() }
}

#[track_caller]
fn solved(solver: &mut Solver, case: &Case) -> Outcome {
    let outcome = solver.solve(case);
    assert_eq!(outcome.status, Status::Ok, "{}: {case:?}", outcome.message);
    outcome
}

/// Checks a quantity to a relative tolerance, and prints the miss.
#[track_caller]
fn check(outcome: &Outcome, quantity: Quantity, expected: f64, tolerance: f64) {
    let miss = (outcome.get(quantity).unwrap_or(f64::NAN) / expected - 1.0).abs();
    println!("{} misses {expected} by {miss:.1e}", quantity.name());
    assert!(miss <= tolerance, "{} should be {expected} in {:?}", quantity.name(), outcome.quantities);
}

/// The ends of the patch estimate's interval.
fn interval(outcome: &Outcome) -> [f64; 2] {
    [Quantity::EstimateLowV, Quantity::EstimateHighV].map(|end| outcome.get(end).unwrap())
}
