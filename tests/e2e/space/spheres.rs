//! A round feature on one of two spheres, against a spectral boundary-integral solver.

use incept_model::Quantity::*;
use incept_model::solids::Motion;
use incept_model::{Case, Flag};
use incept_solver::Solver;
use incept_tests::seeded::{Random, case_of};
use incept_tests::{Sandbox, read_table, repository, two_spheres};

use super::{assert_near, change, revolved, solved, solved_text, voltage};

/// Checks every row, of which `make` gives the case from the drawn one and the feature's place in that.
fn check_rows(make: impl Fn(Case, [f64; 2]) -> Case) {
    let (rows, mut solver) = (read_table(&repository("tests/reference/spheres.csv")), Solver::default());
    assert_eq!(rows.len(), 24);
    for (index, row) in rows.iter().enumerate() {
        let (text, place) = two_spheres(row);
        let outcome = solved(&mut solver, &make(case_of(&text, ""), place));
        let (simplified, truth) = (row.number("simplified_v"), row.number("change_v"));
        let [estimate, low, high] =
            [EstimateV, EstimateLowV, EstimateHighV].map(|column| outcome.get(column).unwrap());
        assert_near(&format!("{index}, simplified"), outcome.get(SimplifiedV).unwrap(), simplified, 2e-4);
        assert_near(&format!("{index}, change"), change(&outcome), truth, 5e-3);
        assert_near(&format!("{index}, estimate"), estimate, truth, 1e-2);
        assert_near(&format!("{index}, voltage"), voltage(&outcome), simplified + truth, 5e-3);
        assert!((low..=high).contains(&truth), "{index}: {truth} is not from {low} to {high}");
        assert_eq!(
            outcome.flags.contains(&Flag::InceptionMoves),
            row.text("starts_on_feature") == "1",
            "{index}"
        );
        assert!(!outcome.flags.contains(&Flag::NotConverged), "{index}");
    }
}

#[test]
fn the_reference_rows_hold_for_a_pair_that_is_turned_and_moved() {
    let mut random = Random(15);
    let [rotate_deg, shift_mm] = [360.0, 200.0].map(|range| [(); 3].map(|()| range * (random.share() - 0.5)));
    check_rows(|case, place| revolved(&case, Motion { rotate_deg, shift_mm }, place));
}

#[test]
fn and_for_spots_on_the_drawn_pair() {
    check_rows(|case, _| case);
}

/// In a uniform field its dipole is three times its volume, and the paper's estimator is 2 sqrt(2) / 3 of its effect.
#[test]
fn a_small_hemisphere_has_its_closed_forms() {
    let study = incept_tests::shipped("configs/spots/size.toml").replace("cosine", "ellipse");
    let [small, large] =
        ["0.05", "0.1"].map(|width| solved_text(&study.replace("[0.125, 0.25, 0.5, 1]", width)));
    assert_near("exponent", (change(&large) / change(&small)).log2(), 3.0, 1e-2);
    assert_near("dipole", small.get(FirstOrderV).unwrap() / small.get(CorrectorV).unwrap(), 3.0, 1e-2);
    assert_near("effectivity", small.get(EffectivityPublished).unwrap(), 8f64.sqrt() / 3.0, 1e-2);
    // Both corrections are the same dipole, so the product of their norms is all of the change that is not the corrector.
    let norms = small.get(H1ErrorPrimal).unwrap() * small.get(H1ErrorDual).unwrap();
    assert_near("norms", norms, -2.0 / 3.0 * change(&small), 1e-2);
}

#[test]
#[ignore = "slow"]
fn the_sweeps_of_spots_run_through_workers() {
    let sandbox = Sandbox::default();
    std::os::unix::fs::symlink(repository("configs"), sandbox.path("configs")).unwrap();
    sandbox.run("run configs/spots").exits(0).prints("Size exponent: 2.99").prints("extent = spot");
    let tallest = sandbox.table("results/height/results.csv").pop().unwrap();
    assert_near("tallest", tallest.number("change_v"), -2095.47, 5e-3);
    assert_eq!((tallest.text("flags"), tallest.text("start_body")), ("inception_moves", "dome"));
}
