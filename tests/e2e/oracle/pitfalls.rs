//! Studies on which a search from a few start points, or the published rule for slides, goes wrong.

use incept_tests::{Sandbox, assert_near, repository};
use serde_json::Value;

fn pitfalls() -> Sandbox {
    let sandbox = Sandbox::default();
    std::os::unix::fs::symlink(repository("tests/studies/pitfalls"), sandbox.path("pitfalls")).unwrap();
    sandbox
}

fn solve(name: &str) -> Value {
    serde_json::from_str(&pitfalls().run(&format!("solve pitfalls/{name}.toml --json")).exits(0).stdout)
        .unwrap()
}

/// The values are NGSolve's, but for the void, whose field has a closed form, and the tiny ring's, which is
/// that of a tight solve.
#[test]
fn the_voltages_and_changes_are_right() {
    for (name, column, expected, tolerance) in [
        ("coaxial-any-angle", "change_v", -425.47, 2e-3),
        ("off-centre-bus", "change_v", -0.945, 5e-3),
        ("straight-bus", "change_v", -4273.0, 2e-3),
        ("tiny-ring-far-from-coating", "change_v", -0.0026, 0.02),
        ("off-centre-coating", "inception_v", 31871.0, 2e-4),
        ("twisted-pair", "inception_v", 1129.0, 1e-3),
        ("void", "inception_v", 34755.0, 1e-3),
    ] {
        assert_near(name, solve(name)[column].as_f64().unwrap(), expected, tolerance);
    }
}

#[test]
fn the_intervals_hold() {
    for (name, change) in [("pit-rim", -55.1), ("profile-interval", -4.7058)] {
        let result = solve(name);
        let [low, high] = ["estimate_low_v", "estimate_high_v"].map(|end| result[end].as_f64().unwrap());
        assert!(low <= change && change <= high && high - low < 0.03 * -change, "{result}");
    }
}

#[test]
fn a_smooth_groove_raises_the_voltage() {
    assert!((1.0..10.0).contains(&solve("smooth-groove")["change_v"].as_f64().unwrap()));
}

#[test]
fn a_dent_through_its_plate_is_invalid() {
    pitfalls()
        .run("solve pitfalls/dent-through-plate.toml")
        .exits(1)
        .says("the dent breaks through the sheet");
}

#[test]
fn a_ring_in_a_straight_bus_is_kept_unless_the_budget_allows_for_it() {
    let sandbox = pitfalls();
    for (budget, decision, truth) in [("0.1%", "keep", 0.0), ("2%", "drop", -4273.0)] {
        sandbox
            .run(&format!(
                "rank pitfalls/straight-bus.toml --candidates pitfalls/flange.csv --budget {budget} --verify"
            ))
            .exits(0);
        let ranking: Value =
            serde_json::from_str(&sandbox.read("results/straight-bus/ranking.json")).unwrap();
        assert_eq!([&ranking["candidates"][0]["decision"], &ranking["verdict"]], [decision, "inside"]);
        assert!((ranking["dropped_true_v"].as_f64().unwrap() - truth).abs() < 5.0, "{ranking}");
    }
}

#[test]
fn the_interval_is_narrow_and_holds_on_a_floating_conductor() {
    let result = solve("floating-bar");
    let [low, high, change] =
        ["estimate_low_v", "estimate_high_v", "change_v"].map(|column| result[column].as_f64().unwrap());
    assert!(low <= change && change <= high && high - low < 0.07 * change, "{result}");
}

#[test]
fn a_blade_that_ignites_within_micrometres_of_its_edge_is_seen_by_the_estimate() {
    let result = solve("blade");
    let [low, high, change] =
        ["estimate_low_v", "estimate_high_v", "change_v"].map(|column| result[column].as_f64().unwrap());
    assert!(low <= change && change <= high && result["body"] == "shell", "{result}");
}

/// Their positions are far apart as numbers, but the outline ends where it starts.
#[test]
fn candidates_that_overlap_across_the_start_of_an_outline_are_verified_as_alternatives() {
    let sandbox = pitfalls();
    let rows =
        "first,boundary,cosine,0.5,4,0.5\nlast,boundary,cosine,376.5,4,0.3\nother,boundary,cosine,100,2,0.1";
    sandbox.write("c.csv", format!("name,body,shape,centre_mm,width_mm,height_mm\n{rows}"));
    sandbox
        .run("rank pitfalls/coaxial-any-angle.toml --candidates c.csv --budget 1% --verify")
        .exits(0)
        .prints("overlap");
    let ranking: Value =
        serde_json::from_str(&sandbox.read("results/coaxial-any-angle/ranking.json")).unwrap();
    assert_eq!([&ranking["basis"], &ranking["verdict"]], ["summed", "inside"]);
    assert!(ranking["dropped"] == 3 && ranking["dropped_true_v"].as_f64().unwrap() < 0.0, "{ranking}");
}
