//! Profiles of every kind: tangent, dipping, steep and noisy.

use std::f64::consts::PI;

use incept_model::{Outcome, Status};
use incept_solver::Solver;
use incept_tests::seeded::{Random, Score, case_of, logarithmic};
use incept_tests::{Sandbox, assert_near};

use super::{apparatus_of, change, solved};

const PROFILE: &str = "[feature]\nshape = 'profile'\nfile = 'profile.csv'\n";

/// A profile 1 mm wide, as a table.
fn table(spans: u32, mut height: impl FnMut(f64) -> f64) -> String {
    let rows =
        (0..=spans).map(|i| f64::from(i) / f64::from(spans)).map(|x| format!("{x},{:.9}\n", height(x)));
    ["x_mm,y_mm\n".to_owned()].into_iter().chain(rows).collect()
}

#[track_caller]
fn on_plate(solver: &mut Solver, table: &str) -> Outcome {
    let outcome = solver.solve(&case_of(PROFILE, table));
    assert_eq!(outcome.status, Status::Ok, "{}", outcome.message);
    outcome
}

#[test]
fn smooth_dents_solve_however_flatly_they_begin() {
    let mut solver = Solver::default();
    for power in [1, 2, 3, 4, 6, 8] {
        for spans in [8, 20, 50, 150] {
            let changes = [0.003, 0.02, 0.1, 0.5, 2.0].map(|depth| {
                change(&on_plate(&mut solver, &table(spans, |x| -depth * (PI * x).sin().powi(power))))
            });
            // A deeper dent takes more of the plate away.
            assert!(changes[0] > 0.0 && changes.is_sorted(), "{power} {spans}: {changes:?}");
            if power == 2 && spans > 8 {
                assert_near("the boundary-integral solver's cosine", changes[2], 7.4512, 1e-3);
            }
        }
    }
}

#[test]
fn seeded_profiles_meet_the_oracle_on_a_curved_surface() {
    let (mut random, mut solver) = (Random(7), Solver::default());
    for _ in 0..12 {
        let (profile, height) =
            (random.profile(), logarithmic(0.01, 4.0, random.share()) * random.choose(&[1.0, -1.0]));
        let text = apparatus_of("coaxial-any-angle")
            + PROFILE
            + &format!("body = 'c'\ncentre_mm = 9\nheight_mm = {height}");
        assert_eq!(
            Score::of(&mut solver, &case_of(&text, &profile)).unwrap().fault(),
            None,
            "{text}\n{profile}"
        );
    }
}

#[test]
fn a_noisy_trace_gives_what_its_shape_gives() {
    let (mut random, mut solver) = (Random(1), Solver::default());
    for (spans, noise, height) in
        [(1000, 2e-4, 0.1), (5000, 1e-3, 0.1), (10_000, 1e-3, -0.1), (10_000, 0.0, 0.5)]
    {
        let mut normal = || (0..12).map(|_| random.share()).sum::<f64>() - 6.0;
        let trace = table(spans, |x| height * (PI * x).sin().powi(2) + noise * normal());
        let cosine = solved(&mut solver, &format!("[feature]\nwidth_mm = 1\nheight_mm = {height}"));
        assert_near(
            "change",
            change(&on_plate(&mut solver, &trace)),
            change(&cosine),
            1e-3 + 2.0 * noise / f64::abs(height),
        );
        let sandbox = Sandbox::with("profile.csv", trace);
        sandbox.write("s.toml", PROFILE);
        sandbox.run("check s.toml").exits(0).says(&format!("is smoothed from {} points", spans + 1));
    }
}

/// The spike is a hundredth as wide as the trace, and ten times as high as its noise is rough.
#[test]
fn smoothing_keeps_what_stands_out_from_the_noise() {
    let mut random = Random(2);
    let shape = |x: f64| 0.02 * (PI * x).sin().powi(2) + 0.03 * (-((x - 0.3) / 0.004).powi(2)).exp();
    let trace = table(4000, |x| shape(x) + 3e-3 * (random.share() - 0.5));
    let (miss, noise) = (case_of(PROFILE, &trace).features[0].height_mm - shape(0.3), 3e-3 / 12f64.sqrt());
    assert!(miss.abs() < 2.0 * noise, "{miss}");
}

#[test]
fn thinning_keeps_the_corners_of_an_exact_trace() {
    let (roof, mut solver) = (|x: f64| (0.5 * x).min(0.75 * (1.0 - x)), Solver::default());
    let [dense, sparse] = [5000, 5].map(|spans| change(&on_plate(&mut solver, &table(spans, roof))));
    assert_near("change", dense, sparse, 3e-4);
}

/// A spline through these few points would swing far outside them. More points on the same faces leave it no room to.
#[test]
fn a_sparse_profile_keeps_to_its_points() {
    let mut solver = Solver::default();
    for corners in [
        vec![[0.0, 0.0], [0.1, 0.05], [3.9, 0.05], [4.0, 0.0]],
        vec![[0.0, 0.0], [0.1, -0.08], [2.9, -0.08], [3.0, 0.0]],
        vec![[0.0, 0.0], [1.0, 0.4], [2.0, 0.0]],
    ] {
        let [sparse, dense] = [1, 40].map(|parts| {
            let along = |face: &[[f64; 2]], k: i32| {
                let [x, y] =
                    [0, 1].map(|i| face[0][i] + (face[1][i] - face[0][i]) * f64::from(k) / f64::from(parts));
                format!("{x},{y}\n")
            };
            let rows: String =
                corners.windows(2).flat_map(|face| (1..=parts).map(move |k| along(face, k))).collect();
            change(&on_plate(&mut solver, &format!("x_mm,y_mm\n0,0\n{rows}")))
        });
        assert_near("change", sparse, dense, 3e-3);
    }
}
