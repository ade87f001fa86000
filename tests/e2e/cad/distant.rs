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

/// Whether a row was priced from afar. That way alone knows no more of the other places than that none is below its own interval.
fn is_distant(row: &Row) -> bool {
    (row.number("elsewhere_v") - row.number("simplified_v") - row.number("estimate_low_v")).abs() < 1e-9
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
    assert!(screws.len() == 8 && is_distant(&screws[0]));
    let [joint, truth] =
        ["plate", "drawn"].map(|study| number(&ranking(&sandbox, study), "dropped_estimate_v"));
    assert_near("joint", joint, truth, 0.003);
}

/// A ball on the axis.
struct Ball {
    name: &'static str,
    role: &'static str,
    level: f64,
    radius: f64,
}

/// A live ball over a grounded one of radius 30, with a detail on top of that and perhaps a `third` ball. The `outline` starts at a `rim`
/// of the dome. Gives the detail's row, and its change by the 2D solver.
fn on_axis(
    sandbox: &Sandbox,
    gas: &str,
    third: Option<Ball>,
    script: &str,
    (rim, outline): (f64, &str),
) -> (Row, f64) {
    let live = Ball { name: "ball", role: "'live'", level: 85.0, radius: 5.0 };
    let (mut solids, mut picked, mut drawn) =
        ("Sphere(1) = {0, 0, 0, 30};".to_owned(), String::new(), String::new());
    for (Ball { name, role, level, radius }, tag) in [live].into_iter().chain(third).zip(11..) {
        solids += &format!("Sphere({tag}) = {{0, 0, {level}, {radius}}};");
        picked += &format!("[body.{name}]\nrole = {role}\ninside_mm = [{}, 0, {level}]\n", radius - 0.5);
        drawn += &format!(
            "[body.{name}]\nrole = {role}\ncircle_mm = {{ centre = [0, {level}], radius = {radius} }}\n"
        );
    }
    step(sandbox, "a", &solids);
    step(sandbox, "b", &format!("{solids} {script}"));
    let dome = "[body.dome]\nrole = 'grounded'\n";
    sandbox.write(
        "s.toml",
        format!("{gas}[geometry]\nkind = '3d'\nfile = 'a.step'\n{picked}{dome}solids = [1]"),
    );
    sandbox.run("rank s.toml --detailed b.step --budget 5%").exits(0);
    let voltage = |shape: &str| {
        let head =
            "[solver]\ntolerance = 1e-7\n[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n";
        number(&solve(&format!("{gas}{head}{drawn}{dome}{shape}")), "inception_v")
    };
    let detailed = format!(
        "path_mm = [[0, -30], {{ to = [{rim}, {}], centre = [0, 0] }}, {outline}]",
        (900.0 - rim * rim).sqrt()
    );
    (
        sandbox.table("results/s/results.csv").remove(0),
        voltage(&detailed) - voltage("circle_mm = { radius = 30 }"),
    )
}

/// The script that adds a cylinder of some radius to the dome, up to a level.
fn stud(radius: f64, top: f64) -> String {
    format!("Cylinder(3) = {{0, 0, 29, 0, 0, {}, {radius}}}; {}", top - 29.0, with_dome("Union"))
}

fn with_dome(operation: &str) -> String {
    format!("Boolean{operation}(2) = {{ Volume{{1}}; Delete; }}{{ Volume{{3}}; Delete; }};")
}

#[test]
#[ignore = "needs Gmsh"]
fn studs_in_gas_and_in_resin_and_a_blind_hole_are_priced_from_afar() {
    let resin = Ball { name: "resin", role: "'insulator'\npermittivity = 4", level: 0.0, radius: 45.0 };
    let hole = format!("Cylinder(3) = {{0, 0, 29, 0, 0, 2, 1}}; {}", with_dome("Difference"));
    for (third, script, outline, name) in [
        (None, stud(1.0, 31.0), "[1, 31], [0, 31]", "added to dome"),
        (Some(resin), stud(1.0, 31.0), "[1, 31], [0, 31]", "added to dome"),
        (None, hole, "[1, 29], [0, 29]", "removed from dome"),
    ] {
        let sandbox = Sandbox::default();
        let (row, truth) = on_axis(&sandbox, "", third, &script, (1.0, outline));
        assert_holds(&row, truth, 0.01);
        assert!(row.text("name") == name && is_distant(&row), "{}", row.text("name"));
    }
}

/// Beside the walls of a flat detail the field changes within their height, and over a hollow it follows the floor.
#[test]
#[ignore = "needs Gmsh"]
fn flat_and_undercut_details_keep_their_intervals() {
    // Each outline leads from the top of the plinth, at a level of 31, to the axis.
    let shapes: [(&str, &[[f64; 2]]); 5] = [
        ("Union", &[[2.0, 31.0], [2.0, 31.1], [0.0, 31.1]]),
        ("Difference", &[[2.0, 31.0], [2.0, 30.96], [0.0, 30.96]]),
        ("Difference", &[[1.9, 31.0], [2.0, 30.95], [0.0, 30.95]]),
        ("Difference", &[[2.0, 31.0], [2.0, 30.98], [1.1, 30.98], [1.1, 30.9], [0.0, 30.9]]),
        ("Difference", &[[2.0, 31.0], [1.7, 30.96], [1.4, 31.0]]),
    ];
    let plinth = "Sphere(9) = {0, 0, 48, 4}; Cylinder(1) = {0, 0, 21, 0, 0, 10, 25};";
    let bodies = "[body.ball]\nrole = 'live'\nBALL\n[body.plinth]\nrole = 'grounded'\n";
    let voltage = |outline: &[[f64; 2]]| {
        let mut path = [&[[0.0, 21.0], [25.0, 21.0], [25.0, 31.0]], outline].concat();
        path.extend(path.last().is_some_and(|last| last[0] > 0.0).then_some([0.0, 31.0]));
        let head =
            "[solver]\ntolerance = 1e-8\n[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n";
        let bodies = bodies.replace("BALL", "circle_mm = { centre = [0, 48], radius = 4 }");
        number(&solve(&format!("{head}{bodies}path_mm = {path:?}")), "inception_v")
    };
    let plain = voltage(&[]);
    for (operation, outline) in shapes {
        let closing = outline.last().is_some_and(|last| last[0] == 0.0).then_some([0.0, 31.0]);
        let corners: Vec<_> = outline.iter().copied().chain(closing).zip(101..).collect();
        let (mut script, last) = (String::new(), 100 + corners.len());
        for ([r, z], tag) in &corners {
            script += &format!("Point({tag}) = {{{r}, 0, {z}}};");
        }
        for tag in 101..=last {
            script += &format!("Line({tag}) = {{{tag}, {}}};", if tag == last { 101 } else { tag + 1 });
        }
        script += &format!(
            "Curve Loop(101) = {{101:{last}}}; Plane Surface(101) = {{101}}; \
             Extrude {{{{0, 0, 1}}, {{0, 0, 0}}, 2 * Pi}} {{ Surface{{101}}; }} Delete {{ Surface{{101}}; }} \
             Boolean{operation}(2) = {{ Volume{{1}}; Delete; }}{{ Volume{{10}}; Delete; }};"
        );
        let sandbox = Sandbox::default();
        step(&sandbox, "a", plinth);
        step(&sandbox, "b", &format!("{plinth} {script}"));
        let bodies = bodies.replace("BALL", "inside_mm = [0, 0, 48]");
        sandbox.write(
            "s.toml",
            format!("[geometry]\nkind = '3d'\nfile = 'a.step'\n{bodies}inside_mm = [9, 9, 25]"),
        );
        sandbox.run("rank s.toml --detailed b.step --budget 5%").exits(0);
        assert_holds(&sandbox.table("results/s/results.csv")[0], voltage(outline) - plain, 0.005);
    }
}

/// Any error on the insulator acts as a free charge, and the more so the higher its permittivity.
#[test]
#[ignore = "needs Gmsh"]
fn a_pin_just_under_a_ceramic_ball_keeps_its_interval() {
    let ceramic = Ball { name: "ceramic", role: "'insulator'\npermittivity = 30", level: 37.6, radius: 5.0 };
    let (row, truth) =
        on_axis(&Sandbox::default(), "", Some(ceramic), &stud(0.1, 30.5), (0.1, "[0.1, 30.5], [0, 30.5]"));
    assert_holds(&row, truth, 0.01);
}

#[test]
#[ignore = "needs Gmsh"]
fn a_far_pin_that_ignites_is_not_taken_as_harmless() {
    let gas = "[gas]\nmodel = 'sf6'\npressure_bar = 3\n";
    let pin = format!(
        "Cylinder(4) = {{0, 0, 29, 0, 0, 9, 0.07}}; Sphere(5) = {{0, 0, 38, 0.07, 0}}; \
        BooleanUnion(3) = {{ Volume{{4}}; Delete; }}{{ Volume{{5}}; Delete; }}; {}",
        with_dome("Union")
    );
    let (row, truth) = on_axis(
        &Sandbox::default(),
        gas,
        None,
        &pin,
        (0.07, "[0.07, 38], { to = [0, 38.07], radius = 0.07 }"),
    );
    assert!(truth < -1e4 && row.text("flags").contains("inception_moves"), "{truth}: {}", row.text("flags"));
    assert_holds(&row, truth, 0.01);
}
