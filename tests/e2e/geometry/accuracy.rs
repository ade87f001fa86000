//! Results against closed forms, an independent solver, and identities.

use std::f64::consts::TAU;

use incept_tests::{Sandbox, read_table, repository};

use super::{assert_near, number, shipped, solve, solve_in};

#[test]
fn closed_forms_and_the_standard_sphere_gaps() {
    let rows = read_table(&repository("tests/reference/closed_forms.csv"));
    assert_eq!(rows.len(), 11);
    for row in rows {
        let name = row.text("name");
        let found = number(&solve(&shipped(&format!("configs/examples/{name}.toml"))), "inception_v");
        let is_open = row.text("setup_mm").contains("open");
        assert_near(name, found, row.number("inception_v"), if is_open { 1e-3 } else { 5e-4 });
        if is_open {
            assert_near("IEC 60052", found, row.number("iec_60052_v"), 0.05);
        }
    }
}

#[test]
fn insulators_floating_parts_splines_and_features_agree_with_ngsolve() {
    let sandbox = Sandbox::with("busbar.dxf", shipped("configs/examples/busbar.dxf"));
    let rows = read_table(&repository("tests/reference/bodies.csv"));
    assert_eq!(rows.len(), 12);
    for row in rows {
        let name = row.text("name");
        let folder = if name == "busbar" || name.starts_with("insulator") {
            "configs/examples"
        } else {
            "tests/studies"
        };
        let result = solve_in(&sandbox, &shipped(&format!("{folder}/{name}.toml")));
        // The peer's fixed steps resolve the start of a slide less well than a line through the gas.
        let tolerance = if name == "sliding" { 5e-4 } else { 1e-4 };
        assert_near(name, number(&result, "inception_v"), row.number("inception_v"), tolerance);
        let [x, y] = [0, 1].map(|k| result["start_mm"][k].as_f64().unwrap());
        // A line that joins two surfaces may be said to start on either.
        let miss = (x - row.number("start_x_mm")).hypot(y - row.number("start_y_mm"));
        assert!(miss < if name == "sliding" { 0.35 } else { 0.05 }, "{name} starts at {x}, {y}");
    }
}

#[test]
fn a_line_slides_round_an_eccentric_coating() {
    let coated =
        shipped("configs/examples/coated-coaxial.toml").replace("= 4", "= 3").replace("= 3 }", "= 3.5 }");
    let eccentric = coated.replace("{ radius = 2 }", "{ centre = [0.5, 0], radius = 2 }");
    let result = solve(&format!("{eccentric}[inception]\nsliding = 'published'"));
    assert_eq!(result["body"], "coating");
    // From tests/peer/eccentric_series.py.
    assert_near("eccentric", number(&result, "inception_v"), 20416.98, 1e-4);
}

/// The start and first step of a path: the spline along a cosine feature on a circle, from a share
/// of its width before its middle, which lies at `angle`, to its end.
fn drawn_cosine(centre: [f64; 2], radius: f64, angle: f64, [width, height]: [f64; 2], from: f64) -> String {
    let turn = |share: f64| (angle + share * width / radius).sin_cos();
    let point = |step: i32| {
        let share = from + (0.5 - from) * f64::from(step) / 60.0;
        let ((sin, cos), reach) = (turn(share), radius + height * (1.0 + (TAU * share).cos()) / 2.0);
        [centre[0] + reach * cos, centre[1] + reach * sin]
    };
    let [first, last] = [from, 0.5].map(turn).map(|(sin, cos)| [-sin, cos]);
    let (start, end, through) = (point(0), point(60), (1..60).map(point).collect::<Vec<_>>());
    format!(
        "{start:?}, {{ to = {end:?}, spline = {through:?}, start_direction = {first:?}, end_direction = {last:?} }}"
    )
}

#[test]
fn a_feature_gives_what_its_outline_gives() {
    // A dent in a sphere's pole ignites on its shoulder, and a ridge under a coating on the coating.
    let dent = drawn_cosine([0.0, 30.0], 10.0, -TAU / 4.0, [1.0, -0.2], 0.0);
    let ridge = drawn_cosine([0.0, 0.0], 2.0, 0.1, [0.4, 0.2], -0.5);
    for (example, circle, path, feature) in [
        (
            "sphere-gap-20-10",
            "circle_mm = { centre = [0, \"20 + 10\"], diameter = 20 }",
            format!("path_mm = [{dent}, {{ to = [0, 40], centre = [0, 30] }}]"),
            "body = 'upper'\ncentre_mm = 0\nwidth_mm = 1\nheight_mm = -0.2",
        ),
        (
            "coated-coaxial",
            "circle_mm = { radius = 2 }",
            format!("path_mm = [{ridge}, {{ to = [2, 0], centre = [0, 0] }}]"),
            "body = 'wire'\ncentre_mm = 0.2\nwidth_mm = 0.4\nheight_mm = 0.2",
        ),
    ] {
        let plain = shipped(&format!("configs/examples/{example}.toml"));
        let studies = [format!("{plain}[feature]\n{feature}"), plain.replace(circle, &path)];
        let [placed, drawn] = studies.map(|study| number(&solve(&study), "inception_v"));
        assert_near(example, placed, drawn, 5e-4);
        assert!(placed < number(&solve(&plain), "inception_v"));
    }
}

#[test]
fn a_small_hemisphere_on_the_axis_has_three_times_its_corrector() {
    let feature =
        "[feature]\nbody = 'lower'\nshape = 'ellipse'\ncentre_mm = 31.416\nwidth_mm = 0.04\naspect = 0.5";
    let gap = shipped("configs/examples/sphere-gap-20-10.toml")
        .replace("\"20 + 10\"], diameter = 20", "22], diameter = 4");
    let result = solve(&format!("{gap}{feature}"));
    assert_near("ratio", number(&result, "first_order_v") / number(&result, "corrector_v"), 3.0, 0.01);
}

#[test]
fn the_estimate_closes_in_on_a_curved_critical_line() {
    let duct = shipped("tests/studies/asymmetric.toml");
    let misses = [1.6, 0.8, 0.4].map(|width| {
        let [estimate, full] = ["estimate", "full"].map(|method| {
            solve(&format!(
                "{duct}[feature]\nbody = 'rod'\ncentre_mm = 12.5\nwidth_mm = {width}\naspect = 0.4\n\
                 [solver]\nmethod = '{method}'\ntolerance = 1e-4"
            ))
        });
        let (estimate, change) = (number(&estimate, "estimate_v"), number(&full, "change_v"));
        assert_near("estimate", estimate, change, 0.02);
        (estimate / change - 1.0).abs()
    });
    assert!(misses.is_sorted_by(|a, b| a > b), "{misses:?}");
}

#[test]
fn the_pin_and_plate_as_bodies_give_the_same_however_they_are_placed() {
    let preset = solve("[feature]\nwidth_mm = 0.5\naspect = 0.5\ncentre_mm = 4.5");
    let pin = |i: i32| [1.5 * (1.0 - (TAU * f64::from(i) / 160.0).cos()), 4.5 + f64::from(i) / 160.0];
    let pin: Vec<_> = (1..160).map(pin).collect();
    for place in ["", "rotate_deg = 37\nshift_mm = [-120, 45.5]"] {
        let bodies = solve(&format!(
            "[geometry]\nkind = 'planar'
            [boundary]\nkind = 'insulating'\nrectangle_mm = {{ from = [-1, 0], to = [11, 10] }}\n{place}
            [body.pin]\nrole = 'live'\n{place}
            path_mm = [[0, 0], [0, 4.5],
                {{ to = [0, 5.5], spline = {pin:?}, start_direction = [0, 1], end_direction = [0, 1] }},
                [0, 10], [-1, 10], [-1, 0], [0, 0]]
            [body.plate]\nrole = 'grounded'\npath_mm = [[10, 0], [10, 10], [11, 10], [11, 0], [10, 0]]\n{place}
            [feature]\nbody = 'plate'\nwidth_mm = 0.5\naspect = 0.5\ncentre_mm = 4.5"
        ));
        assert_eq!(bodies["body"], "pin");
        for (key, tolerance) in
            [("simplified_v", 1e-4), ("change_v", 1e-3), ("corrector_v", 3e-3), ("estimate_v", 3e-3)]
        {
            assert_near(key, number(&bodies, key), number(&preset, key), tolerance);
        }
    }
}

#[test]
fn awkward_lines_ignite_alike_wherever_the_apparatus_stands() {
    for (what, gas, bodies) in [
        (
            "a slide that ends on the axis",
            "air",
            "role = 'live'\ncircle_mm = { centre = [0, -4], radius = 8 }\n@[body.rod]\nrole = 'insulator'
            permittivity = 10\nrectangle_mm = { from = [-2, 5], to = [2, 21], radius = 0.2 }\n@",
        ),
        (
            "a start where a ball rests on an insulator",
            "air",
            "role = 'live'\ncircle_mm = { centre = [0, 5], radius = 2 }\n@[body.post]\nrole = 'insulator'
            permittivity = 4\nrectangle_mm = { from = [-1, -7], to = [1, 3], radius = 0.1 }\n@",
        ),
        (
            "a wall that ignites by a jump",
            "sf6",
            "role = 'live'\ncircle_mm = { centre = [16, 20], radius = 8 }\n@",
        ),
    ] {
        let study = format!(
            "[gas]\nmodel = '{gas}'\n[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'grounded'
            rectangle_mm = {{ from = [-30, -30], to = [30, 30] }}\n@[body.electrode]\n{bodies}"
        );
        let [here, there] = ["", "shift_mm = [0, 17.3]\n"]
            .map(|place| number(&solve(&study.replace('@', place)), "inception_v"));
        assert_near(what, there, here, 5e-4);
    }
}

#[test]
fn a_feature_turns_with_its_circle() {
    let upright = shipped("tests/studies/rod-ridge.toml");
    let turned = upright.replace(" }\n", " }\nrotate_deg = 141\n");
    let [upright, turned] = [upright, turned].map(|study| number(&solve(&study), "change_v"));
    assert_near("change", turned, upright, 2e-3);
}

#[test]
fn the_busbar_example_is_ranked_and_verified() {
    let sandbox = Sandbox::default();
    let hint = sandbox.run("init busbar").exits(0).stderr;
    let command = hint.split_once("Next: incept ").unwrap().1.trim();
    // With its burr as a spot it takes a minute, so that has a test of its own.
    sandbox.write("busbar-candidates.csv", sandbox.read("busbar-candidates.csv").replace(",spot,", ",ring,"));
    sandbox.run(&format!("{command} --verify")).exits(0).prints("and inside the budget");
    let ranking = sandbox.table("results/busbar/ranking.csv");
    let kept = ranking.iter().filter(|row| row.text("decision") == "keep").count();
    assert!(ranking.len() > 20 && (1..10).contains(&kept), "{kept} of {} are kept", ranking.len());
}

#[test]
#[ignore = "slow"]
fn the_burr_of_the_busbar_example_ignites_as_a_spot() {
    let sandbox = Sandbox::default();
    sandbox.run("init busbar").exits(0);
    sandbox
        .run("rank busbar.toml --candidates busbar-candidates.csv --budget 0.2% --verify")
        .exits(0)
        .prints("and inside the budget");
    let burr = sandbox.table("results/busbar/ranking.csv").remove(0);
    assert_eq!((burr.text("extent"), burr.text("decision")), ("spot", "keep"));
    assert!(burr.text("flags").contains("inception_moves"));
}
