//! `incept rank` against the reference values, and what it does with awkward candidates.

use std::fs;

use incept_tests::{Output, Row, Sandbox, assert_near, read_table, repository};
use serde_json::Value;

const HEADER: &str = "name,shape,centre_mm,width_mm,height_mm\n";

/// The benchmark as `s.toml`, with these candidates as `c.csv`.
fn with_candidates(table: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::with("s.toml", "");
    sandbox.write("c.csv", table);
    sandbox
}

fn with_rows(rows: &str) -> Sandbox {
    with_candidates(format!("{HEADER}{rows}"))
}

fn with_reference() -> Sandbox {
    with_candidates(fs::read(repository("tests/reference/candidates.csv")).unwrap())
}

#[track_caller]
fn rank(sandbox: &Sandbox, options: &str) -> Output {
    sandbox.run(&format!("rank s.toml --candidates c.csv --jobs 1 --budget {options}"))
}

fn total(sandbox: &Sandbox, name: &str) -> f64 {
    let totals: Value = serde_json::from_str(&sandbox.read("results/s/ranking.json")).unwrap();
    totals[name].as_f64().unwrap_or_else(|| panic!("no {name} in {totals:#}"))
}

fn named(sandbox: &Sandbox, name: &str) -> Row {
    sandbox.table("results/s/ranking.csv").into_iter().find(|row| row.text("name") == name).unwrap()
}

fn kept(sandbox: &Sandbox) -> String {
    let rows = sandbox.table("results/s/ranking.csv");
    let kept = rows.iter().filter(|row| row.text("decision") == "keep");
    kept.map(|row| row.text("name")).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_reference_candidates_are_ranked_by_their_true_changes() {
    let sandbox = with_reference();
    rank(&sandbox, "5%").exits(0).prints("drop 12 candidates");
    let mut reference = read_table(&repository("tests/reference/candidates.csv"));
    reference.sort_by(|a, b| a.number("change_v").total_cmp(&b.number("change_v")));
    let ranked = sandbox.table("results/s/ranking.csv");
    assert_eq!(ranked.len(), reference.len());
    for (index, (row, truth)) in ranked.iter().zip(&reference).enumerate() {
        assert_eq!((row.number("rank"), row.text("name")), (1.0 + index as f64, truth.text("name")));
        let (change, low, high) =
            (truth.number("change_v"), row.number("estimate_low_v"), row.number("estimate_high_v"));
        assert_near("volts", row.number("estimate_v"), change, 0.01);
        assert!((low..=high).contains(&change) && high - low < 0.06 * change.abs(), "{row:?}");
    }
    assert_near("volts", total(&sandbox, "dropped_estimate_v"), -198.27, 0.02);
    assert_near("volts", total(&sandbox, "budget_v"), 0.05 * 14313.37, 1e-4);
}

#[test]
fn the_recommendation_holds_on_the_exact_geometry_and_could_drop_no_more() {
    let sandbox = with_reference();
    rank(&sandbox, "0.5% --verify").exits(0).prints("The true error is");
    let (truth, budget) = (total(&sandbox, "dropped_true_v"), total(&sandbox, "budget_v"));
    let interval = total(&sandbox, "dropped_estimate_low_v")..total(&sandbox, "dropped_estimate_high_v");
    assert!(interval.contains(&truth) && -interval.start <= budget, "{truth} in {interval:?} of {budget}");
    assert_near("volts", total(&sandbox, "exact_all_v") - total(&sandbox, "exact_kept_v"), truth, 1e-3);
    assert_near("volts", total(&sandbox, "exact_all_v") - total(&sandbox, "simplified_v"), -198.27, 0.005);
    assert_eq!(kept(&sandbox), "f06 f12 f01");

    sandbox.run("report results --budget 100V").exits(0);
    assert_eq!(kept(&sandbox), "f06 f12");
    assert!(-total(&sandbox, "dropped_true_v") > budget);
}

#[test]
fn neighbours_shield_each_other() {
    let sandbox = with_rows("a,cosine,4.85,0.2,0.4\nb,cosine,5.15,0.2,0.4");
    rank(&sandbox, "80V").exits(0);
    assert_near("volts", total(&sandbox, "dropped_estimate_v"), -77.99, 0.02);
    // Either one alone is over this budget, but beside the other it is not.
    rank(&sandbox, "30V").exits(0).says("2 of them reused").prints("drop 1 candidate and keep 1");
    assert_near("volts", total(&sandbox, "dropped_estimate_v"), -77.99 + 52.30, 0.02);
}

#[test]
fn a_candidate_that_ignites_first_is_never_dropped() {
    let sandbox = with_rows("spike,cosine,5,0.125,2.5\nspeck,cosine,1,0.1,0.01");
    rank(&sandbox, "50% --verify").exits(0).prints("the discharge starts elsewhere");
    let spike = named(&sandbox, "spike");
    assert!(spike.text("flags").contains("inception_moves") && kept(&sandbox) == "spike", "{spike:?}");
    assert_near("volts", total(&sandbox, "simplified_v") + spike.number("estimate_v"), 11591.0, 0.02);
    assert_near("volts", total(&sandbox, "budget_v"), 0.5 * 11591.0, 0.02);
}

#[test]
fn a_small_candidate_stays_if_it_shields_one_that_ignites() {
    let sandbox = with_rows("spike,cosine,5,0.125,2.5\nshield,cosine,6,0.8,1");
    sandbox.write("s.toml", "[geometry]\nspan_mm = 60");
    rank(&sandbox, "50% --verify").exits(0);
    // So far from the pin it hardly matters alone, but it raises the voltage at which the spike ignites.
    let (own, truth) = (named(&sandbox, "shield").number("estimate_v"), total(&sandbox, "dropped_true_v"));
    assert!(own.abs() < 1.0 && truth > 20.0, "{own} and {truth}");
    assert_near("volts", total(&sandbox, "dropped_estimate_v"), truth, 0.02);
    rank(&sandbox, "10V").exits(0);
    assert_eq!(kept(&sandbox), "spike shield");

    sandbox.write("c.csv", sandbox.read("c.csv") + "\na,cosine,1,0.1,0.01\nb,cosine,1,0.2,0.01");
    rank(&sandbox, "10V").exits(0).prints("summed magnitudes");
    assert_eq!(kept(&sandbox), "spike shield");
}

#[test]
fn overlapping_candidates_are_decided_by_summed_magnitudes() {
    let sandbox = with_rows("dent,cosine,5,1,-0.1\ndeep,cosine,5,1,-0.5\nbump,cosine,5,0.25,0.125");
    let printed = rank(&sandbox, "20V --verify").exits(0).prints("overlap").prints("summed magnitudes");
    printed.prints("the features that fit together").prints("and inside the budget");
    assert_near("volts", named(&sandbox, "dent").number("estimate_v"), 7.4512, 0.01);
    assert_near("volts", named(&sandbox, "deep").number("estimate_v"), 18.275, 0.01);
    // With their signs, all three would fit.
    assert_eq!(kept(&sandbox), "deep");
    assert_near("volts", total(&sandbox, "dropped_magnitude_v"), 7.4512 + 6.9354, 0.03);
}

#[test]
fn candidates_that_only_touch_or_sit_on_other_bodies_are_joint() {
    let rows = "a,cosine,1.1,0.2,0.1,\nb,cosine,1.3,0.2,0.1,plate\nc,cosine,1.1,0.2,0.1,pin";
    let sandbox = with_candidates(format!("{},body\n{rows}", HEADER.trim()));
    rank(&sandbox, "1%").exits(0).prints("Together the dropped ones");
}

#[test]
fn a_candidate_that_does_not_fit_is_kept_and_the_rest_are_ranked() {
    let sandbox = with_rows("off,cosine,9.99,1,0.1\nfine,cosine,5,0.25,0.125\nlong,cosine,5,1,8");
    rank(&sandbox, "1%").exits(1).prints("2 invalid").prints("leaves the plate");
    assert_eq!(kept(&sandbox), "off long");
    let off = named(&sandbox, "off");
    assert_eq!([off.text("status"), off.text("flags"), off.text("estimate_v")], ["invalid", "invalid", ""]);
    assert_near("volts", total(&sandbox, "dropped_estimate_v"), -6.9354, 0.01);

    let none_fits = with_rows("off,cosine,9.99,1,0.1");
    rank(&none_fits, "1% --verify").exits(1).prints("drop 0 candidates and keep 1");
    assert_near("volts", total(&none_fits, "budget_v"), 143.13, 1e-3);
}

#[test]
fn a_measured_profile_is_ranked_like_the_shape_that_it_samples() {
    let sandbox = with_candidates(format!(
        "{},profile\nown,profile,5,,,in/p.csv\nsunk,profile,5,1,-0.5,in/p.csv",
        HEADER.trim()
    ));
    let point = |x: f64| format!("{},{}\n", 0.25 * x, 0.125 * (std::f64::consts::PI * x).sin().powi(2));
    sandbox.write("in/p.csv", (0..=40).map(|index| point(f64::from(index) / 40.0)).collect::<String>());
    rank(&sandbox, "1%").exits(0);
    assert_near("volts", named(&sandbox, "own").number("estimate_v"), -6.9354, 0.01);
    assert_near("volts", named(&sandbox, "sunk").number("estimate_v"), 18.275, 0.01);
}

#[test]
fn merged_shards_give_the_ranking_of_one_run() {
    let sandbox = with_reference();
    rank(&sandbox, "0.5%").exits(0);
    for shard in 0..2 {
        rank(&sandbox, &format!("0.5% --shard {shard}/2 --out part{shard}"))
            .exits(0)
            .prints("no recommendation");
    }
    sandbox.run("report part0").exits(1);
    assert!(!sandbox.path("part0/s/ranking.csv").exists());
    sandbox.run("report part0 part1 --out merged").exits(0);
    for file in ["ranking.csv", "ranking.json", "results.csv"] {
        assert_eq!(sandbox.read(&format!("merged/s/{file}")), sandbox.read(&format!("results/s/{file}")));
    }
}

#[test]
fn bad_input_is_refused_by_row_and_column() {
    let row = |row: &str| format!("{HEADER}a,cosine,1,0.1,0.1\n{row}");
    let crowd: String = (0..100_000).map(|index| format!("n{index},cosine,5,1,1\n")).collect();
    for (table, words) in [
        (
            "name,shape,centre_mm,width_mm\na,cosine,1,1".to_owned(),
            "c.csv:1: the column `height_mm` is missing",
        ),
        (row("a,cosine,2,0.1,0.1"), "row 3, column `name`: `a` is a duplicate of the name in row 2"),
        (row(",cosine,2,0.1,0.1"), "row 3, column `name`"),
        (row("b,cosine,2,wide,0.1"), "row 3, column `width_mm`: `wide` is not a number"),
        (row("b,cosine,2,-1,0.1"), "row 3, column `width_mm`"),
        (row("b,cosine,nan,1,0.1"), "row 3, column `centre_mm`"),
        (row("b,cosine,2,1,"), "row 3, column `height_mm`"),
        (row("b,elipse,2,1,1"), "did you mean `ellipse`"),
        (row("b,profile,2,1,1"), "row 3, column `shape`"),
        (HEADER.to_owned(), "no rows"),
        (row(&crowd), "limit of 100,000 candidates"),
    ] {
        let sandbox = with_candidates(table);
        rank(&sandbox, "1%").exits(2).says(words);
        assert!(!sandbox.path("results").exists());
    }
    let sandbox = with_reference();
    for budget in ["50", "-1%", "much", "0V"] {
        rank(&sandbox, budget).exits(2).says("--budget").says("as in 0.5%");
    }
    sandbox.write("s.toml", "[gas]\npressure_bar = [1, 2]");
    rank(&sandbox, "1%").exits(2).says("`gas.pressure_bar` is swept");
    assert!(!sandbox.path("results").exists());
}
