//! The `estimate` method.

use incept_model::Quantity::*;
use incept_model::{Feature, Flag, Method, Shape};
use incept_solver::Solver;

use crate::{case, check, cosine, feature_of, interval, solved, table};

#[test]
fn the_interval_is_narrow_and_holds_every_reference_change() {
    let mut solver = Solver::default();
    let rows = table("pin_plate").into_iter().chain(table("candidates"));
    let dents = [(cosine(1.0, -0.1, 5.0), 7.4512), (cosine(1.0, -0.5, 5.0), 18.275)];
    for (feature, change) in rows.map(|row| (feature_of(&row), row["change_v"])).chain(dents) {
        let outcome = solved(&mut solver, &case(Method::Estimate, [feature]));
        check(&outcome, EstimateV, change, 0.01);
        let [low, high] = interval(&outcome);
        println!("interval_width misses 0 by {:.1e}", (high - low) / change.abs());
        assert!(low <= change && change <= high && high - low < 0.06 * change.abs(), "{outcome:?}");
        assert!(outcome.flags.is_empty() && outcome.get(ChangeV).is_none());
    }
}

#[test]
fn neighbours_shield_each_other() {
    let pair = vec![cosine(0.2, 0.4, 4.85), cosine(0.2, 0.4, 5.15)];
    for (features, change) in
        [(pair, -77.99), (table("candidates").iter().map(feature_of).collect(), -198.27)]
    {
        let outcome = solved(&mut Solver::default(), &case(Method::Full, features));
        check(&outcome, EstimateV, change, 0.02);
        check(&outcome, ChangeV, change, 1e-3);
        let [low, high] = interval(&outcome);
        assert!(low <= change && change <= high);
    }
}

/// So many are taken a batch at a time.
#[test]
fn a_cluster_is_estimated_as_it_is_solved_whole() {
    let cluster: Vec<_> = (0..300)
        .map(|i| cosine(0.02, 0.003 + 0.002 * f64::from(i % 7), 0.1 + 0.032 * f64::from(i)))
        .collect();
    let outcome = solved(&mut Solver::default(), &case(Method::Full, cluster));
    let ([low, high], change) = (interval(&outcome), outcome.get(ChangeV).unwrap());
    check(&outcome, EstimateV, change, 0.02);
    assert!(low <= change && change <= high, "{outcome:?}");
}

/// A half-ellipse in a uniform field has J / R = 1 + H / (W / 2).
#[test]
fn small_half_ellipses_have_their_known_polarisability() {
    let mut solver = Solver::default();
    for (height, ratio) in [(0.01, 2.0), (0.03, 4.0), (0.002, 1.2)] {
        let feature = Feature { shape: Shape::Ellipse, ..cosine(0.02, height, 5.0) };
        for (method, tolerance) in [(Method::Estimate, 0.01), (Method::Full, 1e-3)] {
            let outcome = solved(&mut solver, &case(method, [feature.clone()]));
            check(&outcome, FirstOrderV, ratio * outcome.get(CorrectorV).unwrap(), tolerance);
        }
    }
}

#[test]
fn a_patch_shows_that_a_needle_ignites_first() {
    let outcome = solved(&mut Solver::default(), &case(Method::Estimate, [cosine(0.125, 2.5, 5.0)]));
    let voltage = outcome.get(SimplifiedV).unwrap() + outcome.get(EstimateV).unwrap();
    assert!((voltage / 11591.0 - 1.0).abs() < 0.02, "{voltage}");
    assert!(outcome.flags.contains(&Flag::InceptionMoves));
}

#[test]
fn a_feature_beside_the_critical_line_is_flagged() {
    let outcome = solved(&mut Solver::default(), &case(Method::Estimate, [cosine(4.0, 4.0, 5.0)]));
    assert!(outcome.flags.contains(&Flag::NearCriticalLine), "{outcome:?}");
}
