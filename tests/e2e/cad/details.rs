//! Rankings of what a detailed STEP file has and a simplified one lacks.

use incept_tests::{Sandbox, assert_near, number, solve};

use super::meshes::TERMINAL;
use super::{ranking, with_files};

#[test]
#[ignore = "needs Gmsh"]
fn the_four_details_of_the_gap_are_found_priced_and_verified() {
    let sandbox = with_files();
    sandbox.run("rank gap.toml --detailed gap-detailed.step --budget 0.02% --verify").exits(0);
    let (rows, known) = (sandbox.table("results/gap/ranking.csv"), sandbox.table("gap-features.csv"));
    assert_eq!(rows.len(), known.len());
    for feature in known {
        let is_there = |row: &&incept_tests::Row| {
            ["x_mm", "y_mm", "z_mm"].iter().all(|axis| (row.number(axis) - feature.number(axis)).abs() < 2.5)
        };
        let row = rows.iter().find(is_there).unwrap();
        assert_near(feature.text("feature"), row.number("estimate_v"), feature.number("change_v"), 0.03);
    }
    let ranking = ranking(&sandbox, "gap");
    let [low, high, true_low, true_high] = ["estimate_low", "estimate_high", "true_low", "true_high"]
        .map(|key| number(&ranking, &format!("dropped_{key}_v")));
    assert!(low < true_high && true_low < high && ranking["verdict"] == "inside", "{ranking}");

    // What is stored needs neither the files nor Gmsh.
    ["gap-simplified.step", "gap-detailed.step"]
        .iter()
        .for_each(|file| std::fs::remove_file(sandbox.path(file)).unwrap());
    let before = sandbox.read("results/gap/ranking.csv");
    incept_tests::Process::start(sandbox.command("report results").env("PATH", "")).finish().exits(0);
    assert_eq!(sandbox.read("results/gap/ranking.csv"), before);
}

/// The chamfer and the blind hole go round the axis, so the 2D solver knows what they do.
#[test]
#[ignore = "needs Gmsh"]
fn the_example_is_ranked_as_its_drawings_say() {
    let sandbox = Sandbox::default();
    let hint = sandbox.run("init terminal").exits(0).stderr;
    sandbox.run(hint.split_once("Next: incept ").unwrap().1).exits(0).prints("Earthing stud");
    let rows = sandbox.table("results/terminal/ranking.csv");
    assert_eq!(rows.len(), 6);
    let voltage = |study: &str| number(&solve(&format!("{study}[solver]\ntolerance = 1e-6")), "inception_v");
    let chamfered = TERMINAL.replace(
        "rectangle_mm = { from = [0, 0], to = [60, 10] }",
        "path_mm = [[0, 0], [60, 0], [60, 8.5], [58.5, 10], [0, 10]]",
    );
    let chamfer = rows.iter().find(|row| row.number("size_mm") > 100.0).unwrap();
    assert_near("chamfer", chamfer.number("estimate_v"), voltage(&chamfered) - voltage(TERMINAL), 0.03);
}
