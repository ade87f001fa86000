//! A sample of the seeded cases and rankings. The benchmark `seeded` has thousands.

use incept_model::Flag;
use incept_solver::Solver;
use incept_tests::seeded::{Apparatus, Drawn, FAMILIES, Score, case_of, rank, rank_these};
use incept_tests::shipped;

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

#[test]
fn the_error_figure_holds_in_the_hard_cases() {
    for name in
        ["kink", "seam", "axis", "far-end", "bead", "tip", "dent-on-seam", "phases", "shaft", "grazing"]
    {
        let case = case_of(&shipped(&format!("tests/studies/error-figure/{name}.toml")), "");
        let score = Score::of(&mut Solver::default(), &case).unwrap();
        assert!(score.is_in_interval && score.miss_over_figure < 1.0, "{name}: {}", score.miss_over_figure);
        assert!(!score.has(Flag::LineLost), "{name}");
    }
}

#[test]
#[ignore = "slow"]
fn no_recommendation_is_over_its_budget() {
    let ranked = [0, 3, 9, 17, 22, 27].map(|seed| rank(seed).unwrap());
    assert!(ranked.iter().all(|ranked| ranked.spent <= 1.0 && ranked.verdict == "inside"));
    assert!(ranked.iter().any(|ranked| ranked.dropped > 0));
}

#[test]
fn nor_is_one_with_a_dent_that_does_nothing_alone_among_alternatives_on_a_level_surface() {
    let study = "[gas]\npressure_bar = 0.654948\n[geometry]\nkind = 'planar'\n\
                 [boundary]\nkind = 'grounded'\ncircle_mm = { radius = 125 }\n\
                 [body.bus]\nrole = 'live'\ncircle_mm = { centre = [0.000256553, 0], radius = 45 }\n";
    let candidates = [
        ("boundary", "ellipse", [508.1716, 0.411664, 0.136391]),
        ("bus", "cosine", [37.82424, 13.51537, -6.961845]),
        ("boundary", "ellipse", [215.4846, 20.89318, -0.519589]),
        ("bus", "triangle", [0.0, 0.146945, -0.0883638]),
        ("bus", "ellipse", [209.2045, 0.0144519, 0.00341594]),
        ("bus", "ellipse", [49.45544, 0.624277, 0.113675]),
        ("bus", "cosine", [125.5931, 0.0940813, 0.024532]),
        ("boundary", "cosine", [218.7917, 1.271188, 0.0541162]),
    ];
    let drawn = candidates.map(|(body, shape, sizes_mm)| Drawn {
        body: body.to_owned(),
        shape,
        sizes_mm,
        profile: String::new(),
    });
    let ranked = rank_these(study, &drawn, 0.00475583).unwrap();
    assert!(ranked.spent <= 1.0 && ranked.verdict == "inside");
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
        // The limit is for electrodes that are no further apart than the applied voltage.
        if apparatus.text.contains("potential") {
            continue;
        }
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
