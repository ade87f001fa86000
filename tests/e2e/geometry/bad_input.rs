//! Bodies that make no apparatus end with status 2, and the message says where.

use incept_tests::Sandbox;

/// Lines 1 to 8; the section that follows starts on line 9.
fn tube(kind: &str, rest: &str) -> String {
    format!(
        "[geometry]\nkind = '{kind}'\n[boundary]\nkind = 'grounded'\ncircle_mm = {{ radius = 20 }}\n\
         [body.wire]\nrole = 'live'\ncircle_mm = {{ radius = 2 }}\n{rest}"
    )
}

#[track_caller]
fn refused(study: &str, message: &str) {
    let sandbox = Sandbox::with("s.toml", study);
    for command in ["check", "solve", "run"] {
        sandbox.run(&format!("{command} s.toml")).exits(2).says(message).says("help:");
    }
    assert!(!sandbox.path("results").exists() && !sandbox.path("s.svg").exists());
}

#[test]
fn impossible_outlines_name_the_body_its_line_and_the_place() {
    for (outline, message) in [
        (
            "path_mm = [[5, 0], [9, 0], [9, 3]]",
            "has an open outline: it ends at (9, 3) mm but starts at (5, 0)",
        ),
        ("path_mm = [[5, 0], [9, 4], [9, 0], [5, 4], [5, 0]]", "crosses or touches itself at (7, 2)"),
        (
            "path_mm = [[5, 0], [7, 2], [9, 4], [9, 0], [7, 2], [5, 4], [5, 0]]",
            "crosses or touches itself at (7, 2)",
        ),
        ("path_mm = [[5, 0], [9, 0], [5, 0]]", "crosses or touches itself at (5, 0)"),
        (
            "path_mm = [[5, 0], { to = [5, 0], spline = [[9, 4], [9, 0], [5, 4]] }]",
            "crosses or touches itself at (7, 2)",
        ),
        (
            "path_mm = [[5, 0], { to = [9, 0], radius = 1 }, [5, 0]]",
            "has an impossible arc from (5, 0) mm to (9, 0)",
        ),
        ("path_mm = [[5, 0], { to = [9, 0], centre = [6, 0] }, [5, 0]]", "has an impossible arc from (5, 0)"),
        ("rectangle_mm = { from = [5, 0], to = [9, 0] }", "has an outline that encloses nothing, at (9, 0)"),
        (
            "rectangle_mm = { from = [5, 0], to = [9, 1] }\nfillet_mm = 0.6",
            "has no room for a fillet of 0.6 mm at (9, 1)",
        ),
        ("rectangle_mm = { from = [0, 0], to = [9, 9] }", "overlaps `wire` at (0, 2)"),
        ("circle_mm = { centre = [3, 0], radius = 2 }", "overlaps `wire` at (1.5, 1.3229)"),
        ("circle_mm = { radius = 2 }", "overlaps `wire` at (0, 2)"),
        ("circle_mm = { radius = 1 }", "overlaps `wire` at (0, 1)"),
        ("circle_mm = { centre = [19, 0], radius = 2 }", "reaches outside the boundary at (19.9211, 1.7753)"),
        ("circle_mm = { centre = [30, 0], radius = 2 }", "reaches outside the boundary at (30, 2)"),
    ] {
        let study = tube("planar", &format!("[body.part]\nrole = 'insulator'\npermittivity = 2\n{outline}"));
        refused(&study, &format!("s.toml:9: `part` {message}"));
    }
}

#[test]
fn electrodes_must_be_apart_and_one_must_be_live() {
    let part = |role: &str, centre: &str| {
        tube(
            "planar",
            &format!("[body.part]\nrole = '{role}'\ncircle_mm = {{ centre = {centre}, radius = 3 }}"),
        )
    };
    refused(&part("grounded", "[3, 4]"), "`wire` touches `part` at (1.2, 1.6) mm");
    refused(&part("floating", "[5, 0]"), "`wire` touches `part` at (2, 0) mm");
    refused(&part("live", "[8, -15]"), "`part` touches `boundary` at (9.4118, -17.6471) mm");
    refused(&tube("planar", "").replace("live", "floating"), "s.toml:1: no live electrode");
    refused(&tube("planar", "").replace("grounded", "insulating"), "is grounded");
}

#[test]
fn nothing_may_cross_the_axis() {
    let ring = "[body.ring]\nrole = 'floating'\ncircle_mm = { centre = [1, 9], radius = 3 }";
    refused(&tube("axisymmetric", ring), "s.toml:9: `ring` reaches across the axis, to (-2, 9) mm");
}

#[test]
fn faults_in_the_study_file_name_their_line() {
    for (rest, message) in [
        (
            "[body.a]\nrole = 'live'\ncircle_mm = { radius = 'gab' }\n[parameters]\ngap = 1",
            ":11: `body.a.circle_mm.radius` uses the unknown parameter `gab`",
        ),
        (
            "[body.a]\nrole = 'live'\ncircle_mm = { radius = '1 / 0' }",
            ":11: `body.a.circle_mm.radius` cannot be inf",
        ),
        (
            "[body.a]\nrole = 'live'\ncircle_mm = { radius = -1 }",
            ":11: `body.a.circle_mm.radius` cannot be -1",
        ),
        ("[body.a]\nrole = 'live'\ncircle_mm = { center = [1, 1] }", "did you mean `centre`"),
        ("[body.a]\nrole = 'live'\ncircle = { radius = 1 }", "did you mean `circle_mm`"),
        ("[body.a]\nrole = 'live'\npath_mm = [[1, 2], [3]]", ":11: `body.a.path_mm.2` must be a pair"),
        ("[body.a]\nrole = 'insulator'\ncircle_mm = { radius = 3 }", ":9: `body.a.permittivity` is missing"),
        ("[body.a]\nrole = 'live'", ":9: `a` has no outline"),
        ("[parameters]\na = 'b'\nb = 'a'", ":10: `parameters.a` uses the unknown parameter `b`"),
        ("[feature]\nwidth_mm = 1\naspect = 1\ncentre_mm = 1", ":9: `feature.body` is missing"),
        ("[feature]\nwidth_mm = 1\naspect = 1\nbody = 'wire'", ":9: `feature.centre_mm` is missing"),
        ("[feature]\nwidth_mm = 1\naspect = 1\ncentre_mm = 1\nbody = 'wyre'", "did you mean `wire`"),
    ] {
        refused(&tube("planar", rest), message);
    }
    refused(&tube("pin-plate", ""), ":3: `boundary` does not apply");
    refused(
        &tube("planar", "").replace("'grounded'\ncircle_mm = { radius = 20 }", "'open'"),
        ":4: `boundary.kind` cannot be",
    );
}
