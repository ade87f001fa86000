//! The `full` method.

use incept_model::Quantity::*;
use incept_model::{Flag, Method, Outcome, Status};
use incept_solver::Solver;

use crate::{case, check, cosine, feature_of, solved, table};

fn check_error_figure(outcome: &Outcome, change: f64) {
    let (miss, figure) =
        ((outcome.get(ChangeV).unwrap() - change).abs(), outcome.get(NumericalErrorV).unwrap());
    println!("miss_over_figure misses 1 by {:.1e}", miss / figure);
    assert!(miss < (3.0 * figure).max(1e-4 * change.abs()), "missed by {miss} V with {outcome:?}");
    assert!(figure <= 1e-3 * change.abs() && outcome.flags.is_empty(), "{outcome:?}");
}

#[test]
fn the_published_tables_come_out() {
    let mut solver = Solver::default();
    for row in table("published") {
        let outcome = solved(&mut solver, &case(Method::Full, [feature_of(&row)]));
        check(&outcome, ChangeV, -row["abs_change_v"], 0.01);
        for (quantity, tolerance) in
            [(H1Primal, 0.005), (H1Dual, 0.015), (PublishedV, 0.015), (EffectivityPublished, 0.02)]
        {
            check(&outcome, quantity, row[quantity.name()], tolerance);
        }
    }
}

#[test]
fn every_column_agrees_with_the_boundary_integral_solver() {
    let mut solver = Solver::default();
    for row in table("pin_plate") {
        let outcome = solved(&mut solver, &case(Method::Full, [feature_of(&row)]));
        let others = [CorrectorV, H1Primal, H1Dual, PublishedV, BoundV, H1ErrorPrimal].map(|q| (q, 3e-3));
        for (quantity, tolerance) in
            [(SimplifiedV, 1e-4), (ChangeV, 1e-3), (FirstOrderV, 1e-3)].into_iter().chain(others)
        {
            check(&outcome, quantity, row[quantity.name()], tolerance);
        }
        check_error_figure(&outcome, row["change_v"]);
    }
}

#[test]
fn features_off_the_axis_and_dents_agree_too() {
    let mut solver = Solver::default();
    let candidates = table("candidates").into_iter().map(|row| (feature_of(&row), row["change_v"]));
    for (feature, change) in
        candidates.chain([(cosine(1.0, -0.1, 5.0), 7.4512), (cosine(1.0, -0.5, 5.0), 18.275)])
    {
        let outcome = solved(&mut solver, &case(Method::Full, [feature]));
        check(&outcome, ChangeV, change, 2e-3);
        check_error_figure(&outcome, change);
        assert_eq!([PublishedV, BoundV].map(|estimator| outcome.get(estimator).is_some()), [change < 0.0; 2]);
    }
}

#[test]
fn a_tighter_tolerance_is_met() {
    let (mut solver, row) = (Solver::default(), &table("pin_plate")[10]);
    let mut case = case(Method::Full, [feature_of(row)]);
    case.solver.tolerance = 2e-5;
    let outcome = solved(&mut solver, &case);
    check(&outcome, ChangeV, row["change_v"], 2e-5);
    assert!(outcome.flags.is_empty() && outcome.get(NumericalErrorV).unwrap() < -2e-5 * row["change_v"]);

    case.solver.tolerance = 1e-9;
    assert!(solved(&mut solver, &case).flags.contains(&Flag::NotConverged));
}

/// The voltage is NGSolve's, from tests/peer/ngsolve_needle.py. The line from the very tip needs 11591.2 V.
#[test]
fn a_needle_ignites_before_the_pin() {
    let outcome = solved(&mut Solver::default(), &case(Method::Full, [cosine(0.125, 2.5, 5.0)]));
    check(&outcome, ExactV, 11539.0, 1e-4);
    assert!(outcome.flags.contains(&Flag::InceptionMoves));
    assert_eq!(outcome.ignition.unwrap().body, "plate");
}

#[test]
fn an_outcome_does_not_depend_on_what_was_solved_before() {
    let (mut solver, wanted) = (Solver::default(), case(Method::Full, [cosine(0.3, 0.4, 2.0)]));
    let mut other = case(Method::Full, [cosine(1.0, -0.2, 7.0)]);
    other.solver.tolerance = 1e-5;
    solved(&mut solver, &other);
    assert_eq!(solver.solve(&wanted), Solver::default().solve(&wanted));
}

#[test]
fn impossible_features_are_invalid_with_their_reason() {
    let mut solver = Solver::default();
    for (features, reason) in [
        (vec![cosine(1.0, 7.5, 5.0)], "reaches the pin"),
        (vec![cosine(1.0, 0.5, 9.8)], "leaves the plate"),
        (vec![cosine(1e-12, 0.5, 5.0)], "at least"),
        (vec![cosine(1.0, 0.5, 5.0), cosine(1.0, 0.2, 5.5)], "overlap"),
    ] {
        let outcome = solver.solve(&case(Method::Full, features));
        assert!(outcome.status == Status::Invalid && outcome.message.contains(reason), "{outcome:?}");
    }
}

#[test]
fn the_field_map_spans_the_applied_voltage() {
    let map = Solver::default().field_map(&case(Method::Full, [cosine(1.0, 0.5, 5.0)])).unwrap();
    let area = |&[a, b, c]: &[usize; 3]| {
        let [a, b, c] = [a, b, c].map(|point| map.points[point]);
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
    };
    // A raised cosine has half the area of its box.
    assert!((map.triangles.iter().map(area).sum::<f64>() - (100.0 - 1.5 - 0.25)).abs() < 0.02);
    let highest = map.potential_v.iter().copied().fold(0.0, f64::max);
    let strongest = map.field_v_per_mm.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max);
    assert!((highest / map.ignition.inception_v - 1.0).abs() < 1e-4);
    assert!((strongest / map.ignition.field_v_per_mm - 1.0).abs() < 1e-2);
}
