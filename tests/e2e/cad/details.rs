//! Rankings of what a detailed STEP file has and a simplified one lacks.

use incept_tests::{Output, Sandbox, assert_near, number, solve};

use super::meshes::TERMINAL;
use super::{ranking, step, with_files};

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

const BALL: &str = "Sphere(1) = {0, 0, 0, 5};";

/// Ranks `b.step` against `a.step`, whose first solid is live.
fn rank(sandbox: &Sandbox, geometry: &str, boundary: &str) -> Output {
    let study = format!(
        "[geometry]\nkind = '3d'\nfile = 'a.step'\n{geometry}\n[boundary]\n{boundary}\n[body.ball]\nrole = 'live'\nsolids = [1]"
    );
    sandbox.write("s.toml", study);
    sandbox.run("rank s.toml --detailed b.step --budget 5%")
}

fn estimates(sandbox: &Sandbox) -> Vec<f64> {
    sandbox.table("results/s/ranking.csv").iter().map(|row| row.number("estimate_v")).collect()
}

#[test]
#[ignore = "needs Gmsh"]
fn a_boss_on_the_enclosure_is_seen() {
    let (sandbox, gas) = (Sandbox::default(), format!("{BALL} Sphere(2) = {{0, 0, 4, 20}};"));
    step(&sandbox, "a", &gas);
    step(
        &sandbox,
        "b",
        &(gas.clone()
            + "Sphere(3) = {0, 0, -16, 2}; BooleanDifference{ Volume{2}; Delete; }{ Volume{3}; Delete; }"),
    );
    let boundary = "kind = 'grounded'\nsolids = [2]";
    rank(&sandbox, "", boundary).exits(0);
    let voltage = |wall: &str| {
        let study = format!(
            "[solver]\ntolerance = 1e-6\n[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'grounded'\n{wall}\n[body.ball]\nrole = 'live'\ncircle_mm = {{ radius = 5 }}"
        );
        number(&solve(&study), "inception_v")
    };
    let rim = 3.99f64.sqrt();
    let bossed = format!(
        "path_mm = [[0, -14], {{ to = [{rim}, -15.9], radius = 2, clockwise = true }}, {{ to = [0, 24], radius = 20 }}]"
    );
    assert_near(
        "boss",
        estimates(&sandbox)[0],
        voltage(&bossed) - voltage("circle_mm = { centre = [0, 4], radius = 20 }"),
        0.01,
    );

    step(&sandbox, "b", &(gas + "Sphere(3) = {0, 0, -12, 1};"));
    rank(&sandbox, "", &format!("{boundary}\ndetailed_solids = [3]")).exits(2).says("would be gas too");
}

#[test]
#[ignore = "needs Gmsh"]
fn a_plane_of_symmetry_hides_no_detail() {
    let (sandbox, ground) = (Sandbox::default(), "ground_mm = -15");
    let one = format!("{BALL} Sphere(2) = {{-4, 0, 3, 1}};");
    step(&sandbox, "a", BALL);
    step(&sandbox, "b", &one);
    rank(&sandbox, "mirror = ['x']", ground).exits(2).says("not symmetric about x = 0");
    step(&sandbox, "b", &(one + "Sphere(3) = {4, 0, 3, 1};"));
    rank(&sandbox, "mirror = ['x', 'y']", ground).exits(0).says("1 of the 2 details are mirror images");
    let both = estimates(&sandbox);
    rank(&sandbox, "", ground).exits(0);
    assert_eq!(both.len(), 1);
    // Each ignites, and hardly feels the other.
    assert_near("pair", both[0], estimates(&sandbox)[0], 0.02);
}
