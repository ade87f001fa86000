//! A sample of the seeded cases and rankings. The benchmark `seeded` has thousands.

use incept_model::Flag;
use incept_solver::Solver;
use incept_tests::seeded::{Apparatus, FAMILIES, Score, case_of, rank};

use super::{solved, voltage};

#[test]
fn the_interval_holds_full_and_full_meets_the_oracle() {
    for seed in 0..FAMILIES.len() as u64 {
        let (mut apparatus, mut solver) = (Apparatus::new(seed), Solver::default());
        for drawn in [apparatus.feature(), apparatus.feature()] {
            let text = apparatus.text.clone() + &drawn.section();
            let score = Score::of(&mut solver, &case_of(&text, &drawn.profile)).unwrap();
            assert!(score.fault().is_none() && !score.has(Flag::LineLost), "{:?}\n{text}", score.fault());
        }
    }
}

/// The lowest start point of the first lies at a kink of the voltage. The feature of the second stands beside
/// the place where a duct's straight wall meets its rounded corner. The line of the third starts on the axis,
/// where a far field of low order jumps between triangles.
#[test]
fn the_error_figure_holds_at_a_kink_beside_a_seam_and_on_the_axis() {
    for (seed, index) in [(183, 7), (218, 6), (63, 9)] {
        let mut apparatus = Apparatus::new(seed);
        let drawn = std::iter::repeat_with(|| apparatus.feature()).nth(index).unwrap();
        let case = case_of(&(apparatus.text.clone() + &drawn.section()), &drawn.profile);
        let score = Score::of(&mut Solver::default(), &case).unwrap();
        assert!(score.is_in_interval && score.miss_over_figure < 1.0, "{seed}: {}", score.miss_over_figure);
    }
}

/// The last seed has a dent that does nothing alone, among alternatives on a level surface.
#[test]
fn no_recommendation_is_over_its_budget() {
    let ranked = [0, 3, 9, 17, 133].map(|seed| rank(seed).unwrap());
    assert!(ranked.iter().all(|ranked| ranked.spent <= 1.0 && ranked.verdict == "inside"));
    assert!(ranked.iter().any(|ranked| ranked.dropped > 0));
}

/// The streamer integral is at most the greatest alpha / E times the potential that a line falls through.
/// The limit does not depend on the pressure. The apparatus are shrunk in effect, by thinning the gas, to
/// where their voltages come nearest to it.
#[test]
fn no_voltage_is_below_the_least_that_any_path_needs() {
    // The fits in kV/mm at 1 bar. That of air is greatest at 28.38, and that of SF6 at infinity.
    let limits = [("air", 9.15 * 28.38e3 / (1175.0 * (-1f64).exp())), ("sf6", 10.5 / 22.3595e-3)];
    let mut closest = f64::INFINITY;
    for seed in 0..2 * FAMILIES.len() as u64 {
        let mut apparatus = Apparatus::new(seed);
        let geometry = apparatus.text[apparatus.text.find("[geometry]").unwrap()..].to_owned();
        let ((model, limit), share) = (apparatus.random.choose(&limits), apparatus.random.share());
        let pressure = if apparatus.family == "twisted pair" { 1.0 } else { 0.03 } * (1.0 + 3.0 * share);
        let text = format!("[gas]\nmodel = '{model}'\npressure_bar = {pressure}\n{geometry}");
        let ratio = voltage(&solved(&mut Solver::default(), &text)) / limit;
        assert!(ratio >= 1.0, "{ratio}\n{text}");
        closest = closest.min(ratio);
    }
    assert!(closest < 2.0, "{closest}");
}
