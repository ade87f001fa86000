//! Where a discharge may start, the lowest voltage on each body, and the caution at a doubtful place.

use incept_tests::{Sandbox, assert_near, number, solve};
use serde_json::Value;

use super::{air, example, refused, voltage_along};

fn site<'a>(result: &'a Value, body: &str) -> &'a Value {
    result["sites"].as_array().unwrap().iter().find(|site| site["body"] == body).unwrap()
}

fn message(result: &Value) -> &str {
    result["message"].as_str().unwrap()
}

#[test]
fn each_site_is_the_answer_when_only_its_body_may_start() {
    let feature = "[feature]\nbody = 'tower'\ncentre_mm = 100\nwidth_mm = 4\nheight_mm = 2\n";
    for study in [example("insulator-string-ring"), example("insulator-string-ring") + feature] {
        let all = solve(&study);
        assert_eq!(
            (&all["sites"][0]["inception_v"], &all["sites"][0]["body"]),
            (&all["inception_v"], &all["body"])
        );
        for body in ["fitting", "tower"] {
            let alone = solve(&study.replace("[inception]", &format!("[inception]\nbodies = ['{body}']")));
            assert_eq!(alone["sites"].as_array().unwrap().len(), 1);
            assert_near(body, number(site(&all, body), "inception_v"), number(&alone, "inception_v"), 1e-3);
        }
    }
}

#[test]
fn the_pipe_of_a_coaxial_line_ignites_when_its_own_field_is_critical() {
    let study = "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'grounded'\ncircle_mm = { radius = 50 }\n\
                 [body.wire]\nrole = 'live'\ncircle_mm = { radius = 5 }\n";
    let expected = air().critical_field() * 50.0 * 10f64.ln();
    assert_near("site", number(site(&solve(study), "boundary"), "inception_v"), expected, 1e-3);
    let sandbox = Sandbox::with("s.toml", study);
    sandbox.run("solve s.toml").exits(0).prints("The lowest voltage on each body");
    sandbox.run("run s.toml").exits(0);
    assert!(sandbox.read("results/s/report.html").contains("The lowest voltage on each body"));
}

/// A wire above ground has the field of two line charges, whose lines are arcs of circles.
#[test]
fn the_lowest_start_lies_at_the_edge_of_what_is_excluded() {
    let (radius, height): (f64, f64) = (3.0, 9.0);
    let focus = (height * height - radius * radius).sqrt();
    let field = |[x, y]: [f64; 2]| {
        let [near, far] = [y - focus, y + focus].map(|dy| x * x + dy * dy);
        [x / near - x / far, (y - focus) / near - (y + focus) / far]
            .map(|part| part / (height / radius).acosh())
    };
    // The second leaves a window of 0.2 um, far narrower than any element.
    let hidden =
        |from: f64, to: f64| format!("{{ rectangle_mm = {{ from = [{from}, 0], to = [{to}, 20] }} }}");
    for (x, exclude) in
        [(2.0, hidden(-9.0, 2.0)), (1.0, format!("{}, {}", hidden(-9.0, 1.0), hidden(1.0002, 9.0)))]
    {
        let start = [x, height - (radius * radius - x * x).sqrt()];
        // The line's circle passes through both foci, so its centre is on the ground.
        let centre = (start[0].powi(2) + start[1].powi(2) - focus * focus) / (2.0 * start[0]);
        let (bend, angle) = (centre.hypot(focus), start[1].atan2(start[0] - centre));
        let strength = |s: f64| {
            let [ex, ey] = field([centre + bend * (angle - s / bend).cos(), bend * (angle - s / bend).sin()]);
            ex.hypot(ey)
        };
        let result = solve(&format!(
            "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'open'\nground_mm = 0\n[inception]\nbodies = ['wire']\nexclude = [{exclude}]\n\
             [body.wire]\nrole = 'live'\ncircle_mm = {{ centre = [0, {height}], radius = {radius} }}"
        ));
        assert_near(&exclude, number(&result, "inception_v"), voltage_along(&air(), 6.0, strength), 1e-5);
        assert!(message(&result).contains("at the edge of what is excluded"), "{result}");
    }
}

#[test]
fn a_doubtful_start_is_said_first_with_the_key_that_sets_it_aside() {
    let string = example("insulator-string");
    let cut_string =
        string.lines().filter(|line| !line.starts_with("exclude")).collect::<Vec<_>>().join("\n");
    let bus = |bus: &str, more: &str| {
        format!(
            "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'insulating'\nrectangle_mm = {{ from = [0, 0], to = [140, 300] }}\n\
             [body.tank]\nrole = 'grounded'\nrectangle_mm = {{ from = [125, 0], to = [140, 300] }}\n\
             [body.bus]\nrole = 'live'\npath_mm = [[0, 0], [45, 0], {bus}, [0, 300]]\n{more}\n[inception]\n"
        )
    };
    let spacer = "[body.spacer]\nrole = 'insulator'\npermittivity = 5\npath_mm = [[45, 130], [125, 190], [125, 215], [45, 170], [45, 130]]";
    for (study, place) in [
        (cut_string, "a sharp corner"),
        (bus("[45, 300]", spacer), "triple point"),
        (bus("[25, 300]", ""), "a cut"),
    ] {
        let sandbox = Sandbox::with("s.toml", &study);
        let printed = sandbox.run("solve s.toml").exits(0).stdout;
        let (first, key) = printed.lines().next().unwrap().split_once("[inception]: ").expect(&printed);
        assert!(first.contains(place), "{first}");
        let mended = solve(&study.replace("[inception]", &format!("[inception]\n{key}")));
        assert!(
            number(&mended, "inception_v") > number(&solve(&study), "inception_v")
                && !message(&mended).contains(place)
        );
        sandbox.run("run s.toml").exits(0).prints(place);
        let summary: Value = serde_json::from_str(&sandbox.read("results/s/summary.json")).unwrap();
        assert!(summary["answer"][0].as_str().unwrap().contains(key));
    }
    for sound in [
        string,
        bus("[45, 300]", ""),
        example("parallel-plates"),
        example("sphere-gap-20-10"),
        example("condenser-bushing"),
    ] {
        assert_eq!(message(&solve(&sound)), "");
    }
}

#[test]
fn what_is_excluded_is_drawn_and_an_outline_that_holds_nothing_is_named() {
    let outlines = "exclude = [{ circle_mm = { centre = [3, 0], radius = 1e-3 } }, { circle_mm = { centre = [9, 0], radius = 1 } }]";
    let sandbox = Sandbox::with("s.toml", example("coated-coaxial") + "[inception]\n" + outlines);
    let said =
        sandbox.run("check s.toml").exits(0).says("outline 2 of `inception.exclude` holds no part").stderr;
    assert!(!said.contains("outline 1") && sandbox.read("s.svg").contains("excluded"));
}

#[test]
fn limits_that_leave_no_start_point_are_refused() {
    let coated = example("coated-coaxial") + "[inception]\n";
    for (keys, cause) in [
        ("exclude = [{ circle_mm = { radius = 1000 } }]", "`inception.exclude` leaves no start point"),
        (
            "bodies = ['coating']\nexclude = [{ circle_mm = { radius = 3 } }]",
            "`inception.exclude` leaves no start point",
        ),
        ("bodies = ['wire']", "`inception.bodies` leaves no start point"),
        ("bodies = []", "is empty"),
        ("bodies = ['coatin']", "`coating`"),
        ("bodies = 'coating'", "a list of names"),
        (
            "exclude = [{ path_mm = [[0, 0], [1, 0], [1, 1]] }]",
            "outline 1 of `inception.exclude` has an open outline",
        ),
    ] {
        refused(&format!("{coated}{keys}"), cause);
    }
}
