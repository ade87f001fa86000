//! Details that are far from the discharge, against the same shapes on a drawing.

use incept_tests::{Row, Sandbox, assert_near, number, solve};

use super::{ranking, step, tool, with_files};

/// The simplified part of tests/cad/plate.toml.
const PLATE: &str = "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n\
                     [body.ball]\nrole = 'live'\ncircle_mm = { centre = [0, 80], radius = 15 }\n\
                     [body.plate]\nrole = 'grounded'\n\
                     path_mm = [[0, 0], { to = [220, 0], fillet = 8 }, { to = [220, -20], fillet = 8 }, [0, -20]]\n";

/// Checks that a row's interval holds the truth, and that its estimate is within a share of that.
#[track_caller]
fn assert_holds(row: &Row, truth: f64, share: f64) {
    assert_near(row.text("name"), row.number("estimate_v"), truth, share);
    assert!(
        (row.number("estimate_low_v")..row.number("estimate_high_v")).contains(&truth),
        "{}: {truth}",
        row.text("name")
    );
}

/// Whether a row was priced with no larger a system than the simplified model's, which twins never are.
fn is_distant(sandbox: &Sandbox, study: &str, row: &Row) -> bool {
    let plain =
        serde_json::from_str(&sandbox.run(&format!("solve {study}.toml --json")).exits(0).stdout).unwrap();
    row.number("unknowns") == number(&plain, "unknowns")
}

#[test]
#[ignore = "needs Gmsh"]
fn screws_alone_and_together_do_what_spots_do() {
    let sandbox = with_files();
    tool(&sandbox, "python3 parts.py plate . 8");
    sandbox.run("rank plate.toml --detailed plate-detailed.step --budget 5%").exits(0);
    let screws = sandbox.table("results/plate/results.csv");
    let spot = |screw: &Row| {
        let [x, y, width] = ["x_mm", "y_mm", "width_mm"].map(|column| screw.number(column));
        format!(
            "{},plate,ellipse,spot,{},{},{width},{}\n",
            screw.text("name"),
            x.hypot(y),
            y.atan2(x).to_degrees(),
            width / 2.0
        )
    };
    let header = "name,body,shape,extent,centre_mm,azimuth_deg,width_mm,height_mm\n";
    sandbox.write("spots.csv", header.to_owned() + &screws.iter().map(spot).collect::<String>());
    sandbox.write("drawn.toml", PLATE);
    sandbox.run("rank drawn.toml --candidates spots.csv --budget 5%").exits(0);
    for (screw, spot) in screws.iter().zip(sandbox.table("results/drawn/results.csv")) {
        assert_holds(screw, spot.number("estimate_v"), 0.005);
        assert_eq!(screw.text("unknowns"), screws[0].text("unknowns"));
    }
    assert!(screws.len() == 8 && is_distant(&sandbox, "plate", &screws[0]));
    let [joint, truth] =
        ["plate", "drawn"].map(|study| number(&ranking(&sandbox, study), "dropped_estimate_v"));
    assert_near("joint", joint, truth, 0.003);
}

/// A live ball over a grounded one, with a detail on top of that. Gives the detail's row, and its change by the 2D solver.
fn on_axis(sandbox: &Sandbox, gas: &str, script: &str, outline: &str) -> (Row, f64) {
    const BALLS: &str = "Sphere(1) = {0, 0, 0, 30}; Sphere(2) = {0, 0, 85, 5};";
    step(sandbox, "a", BALLS);
    step(sandbox, "b", &format!("{BALLS} {script}"));
    let bodies = "[body.ball]\nrole = 'live'\ninside_mm = [0, 0, 85]\n[body.dome]\nrole = 'grounded'\ninside_mm = [0, 0, 0]";
    sandbox.write("s.toml", format!("{gas}[geometry]\nkind = '3d'\nfile = 'a.step'\n{bodies}"));
    sandbox.run("rank s.toml --detailed b.step --budget 5%").exits(0);
    let voltage = |dome: &str| {
        let study = format!(
            "{gas}[solver]\ntolerance = 1e-7\n[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n\
             [body.ball]\nrole = 'live'\ncircle_mm = {{ centre = [0, 85], radius = 5 }}\n[body.dome]\nrole = 'grounded'\n{dome}"
        );
        number(&solve(&study), "inception_v")
    };
    let detailed =
        format!("path_mm = [[0, -30], {{ to = [1, {}], centre = [0, 0] }}, {outline}]", 899f64.sqrt());
    (
        sandbox.table("results/s/results.csv").remove(0),
        voltage(&detailed) - voltage("circle_mm = { radius = 30 }"),
    )
}

#[test]
#[ignore = "needs Gmsh"]
fn a_stud_and_a_blind_hole_on_a_dome_are_priced_from_afar() {
    for (script, outline) in [
        ("Cylinder(3) = {0, 0, 29, 0, 0, 2, 1};", "[1, 31], [0, 31]"),
        (
            "Cylinder(3) = {0, 0, 29, 0, 0, 2, 1}; BooleanDifference{ Volume{1}; Delete; }{ Volume{3}; Delete; }",
            "[1, 29], [0, 29]",
        ),
    ] {
        let sandbox = Sandbox::default();
        let (row, truth) = on_axis(&sandbox, "", script, outline);
        assert_holds(&row, truth, 0.01);
        assert!(is_distant(&sandbox, "s", &row));
    }
}

#[test]
#[ignore = "needs Gmsh"]
fn a_far_pin_that_ignites_is_not_taken_as_harmless() {
    let pin = "Cylinder(3) = {0, 0, 29, 0, 0, 4, 1}; Cone(4) = {0, 0, 33, 0, 0, 3, 1, 0.1};";
    let (row, truth) = on_axis(
        &Sandbox::default(),
        "[gas]\nmodel = 'sf6'\npressure_bar = 3\n",
        pin,
        "[1, 33], [0.1, 36], [0, 36]",
    );
    assert!(truth < -1e4 && row.text("flags").contains("inception_moves"), "{truth}: {}", row.text("flags"));
    assert_near("pin", row.number("estimate_v"), truth, 0.01);
}
