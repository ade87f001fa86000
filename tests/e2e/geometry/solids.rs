//! What users see of studies in three dimensions: refusals, warnings, pictures and the VTU file.

use incept_tests::Sandbox;

use super::python;

/// A name that is markup.
const NAME: &str = "<b>&\"";
const COARSE: &str = "[solver]\nmethod = 'estimate'\ntolerance = 0.05\n";
const BURR: &str = "[feature]\nbody = 'dome'\nx_mm = 6\nz_mm = 8\nwidth_mm = 0.5\nheight_mm = 0.25\n";

/// Lines 1 to 5; the section that follows starts on line 6.
fn with_dome(rest: &str) -> String {
    format!(
        "[geometry]\nkind = '3d'\n[body.dome]\nrole = 'grounded'\nsphere_mm = {{ radius = 10 }}\n{rest}\n"
    )
}

/// A live ball above the dome.
fn pair(rest: &str) -> String {
    with_dome(&format!(
        "[body.'{NAME}']\nrole = 'live'\nsphere_mm = {{ centre = [0, 0, 25], radius = 5 }}\n{rest}"
    ))
}

/// Checks that a picture is well-formed and small, and has nothing that runs or loads. Gives its words.
#[track_caller]
fn words_of(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    for element in document.descendants().filter(roxmltree::Node::is_element) {
        assert!(
            ["svg", "g", "rect", "path", "circle", "text"].contains(&element.tag_name().name()),
            "{element:?}"
        );
        let is_finite = |value: &str| !value.contains("NaN") && !value.contains("inf");
        assert!(element.attributes().all(|attribute| is_finite(attribute.value())), "{element:?}");
    }
    assert!(svg.len() < 400_000, "{} bytes", svg.len());
    document
        .descendants()
        .filter(roxmltree::Node::is_text)
        .filter_map(|node| node.text())
        .map(str::to_owned)
        .collect()
}

#[track_caller]
fn assert_shows(svg: &str, expected: &[&str]) {
    let words = words_of(svg);
    for text in expected {
        assert!(words.iter().any(|word| word == text), "no {text:?} in {words:?}");
    }
}

#[test]
fn impossible_solids_name_the_body_its_line_and_the_place() {
    let ball = |role: &str, z: u32| {
        format!("[body.ball]\n{role}\nsphere_mm = {{ centre = [0, 0, {z}], radius = 5 }}\n")
    };
    let live = |z| ball("role = 'live'", z);
    for (rest, message) in [
        (
            ball("role = 'insulator'\npermittivity = 3", 12),
            "s.toml:6: `ball` crosses `dome` at (0, 0, 10) mm",
        ),
        (live(15), "s.toml:6: `ball` touches `dome` at (0, 0, 10) mm"),
        (live(30) + "[boundary]\nkind = 'grounded'\nsphere_mm = { radius = 32 }", "s.toml:6: `ball` reaches"),
        (live(30) + "[inception]\nexclude = [{ sphere_mm = { radius = 50 } }]", "s.toml:9: "),
    ] {
        let sandbox = Sandbox::with("s.toml", with_dome(&rest));
        sandbox
            .write("c.csv", "name,body,shape,x_mm,y_mm,z_mm,width_mm,height_mm\nburr,dome,cosine,10,0,0,1,1");
        for command in ["check", "solve", "run", "submit", "rank --candidates c.csv --budget 1%"] {
            sandbox.run(&format!("{command} s.toml")).exits(2).says(message).says("help:");
        }
        assert!(!sandbox.path("results").exists() && !sandbox.path("s.svg").exists());
    }
}

#[test]
fn a_sweep_is_refused_only_if_no_point_is_possible() {
    let swept = |heights: &str| {
        with_dome(&format!(
            "[body.ball]\nrole = 'live'\nsphere_mm = {{ centre = [0, 0, {heights}], radius = 5 }}"
        ))
    };
    Sandbox::with("s.toml", swept("[12, 30]"))
        .run("check s.toml")
        .exits(0)
        .says("first point will be recorded as invalid");
    Sandbox::with("s.toml", swept("[12, 13]"))
        .run("check s.toml")
        .exits(2)
        .says("none of the 2 points tried");
}

#[test]
fn no_fillet_is_advised_for_the_ends_of_an_extrusion() {
    let bar = "[body.bar]\nrole = 'live'\nextrude = { circle_mm = { radius = 4 }, from_mm = 20, to_mm = 40 }";
    let warning = Sandbox::with("s.toml", with_dome(bar)).run("check s.toml").exits(0).stderr;
    assert!(
        warning.contains("does not round the ends of an extrusion") && !warning.contains("such as"),
        "{warning}"
    );
}

#[test]
fn a_sharp_edge_is_named_unless_it_is_rounded_or_excluded() {
    let bar = |rest: &str| {
        let study = with_dome(&format!(
            "[body.bar]\nrole = 'live'\ncylinder_mm = {{ from = [0, 0, 20], to = [0, 0, 40], radius = 4 }}\n{rest}"
        ));
        let sandbox = Sandbox::with("s.toml", study);
        (sandbox.run("check s.toml").exits(0).stderr, sandbox.read("s.svg"))
    };
    let (warning, picture) = bar("");
    assert!(warning.contains("`bar` has sharp edges at ("), "{warning}");
    assert_shows(&picture, &["sharp edge"]);
    let fillet = warning.lines().find_map(|line| line.split_once("such as ")).unwrap().1;
    assert!(!bar(fillet).0.contains("warning"));

    let ball =
        |z: u32, radius: u32| format!("{{ sphere_mm = {{ centre = [0, 0, {z}], radius = {radius} }} }}");
    let (warning, picture) =
        bar(&format!("[inception]\nexclude = [{}, {}, {}]", ball(20, 6), ball(15, 4), ball(40, 6)));
    assert!(warning.contains("solid 2 of `inception.exclude` holds no part"), "{warning}");
    assert_eq!(warning.matches("warning").count(), 1, "{warning}");
    assert_shows(&picture, &["excluded"]);
}

#[test]
fn check_lists_the_bodies_and_the_features_that_do_not_fit() {
    let sandbox = Sandbox::with(
        "s.toml",
        with_dome("[body.lid]\nrole = 'live'\nbox_mm = { from = [-8, -8, 12], to = [8, 8, 13] }"),
    );
    sandbox.write(
        "c.csv",
        "name,body,shape,x_mm,y_mm,z_mm,width_mm,height_mm\nfits,dome,cosine,10,0,0,1,1\nfar,dome,cosine,50,0,0,1,1\n\
         over,lid,cosine,7.8,0,13,1,1\ntall,dome,cosine,0,0,10,1,2.5\ndeep,lid,cosine,0,0,13,1,-1.5",
    );
    (sandbox.run("check s.toml --candidates c.csv").exits(0))
        .prints("of 5 features tried, 4 cannot")
        .prints("dome  grounded  -10 to 10  -10 to 10  -10 to 10")
        .says("`far` is invalid: the feature at (50, 0, 0) mm is 40.0000 mm from `dome`")
        .says("`over` is invalid: the feature runs over an edge of `lid` near (8, ")
        .says("`tall` is invalid: the feature on `dome` reaches `lid` near (")
        .says("`deep` is invalid: the dent breaks through `lid` near (");
    assert_shows(&sandbox.read("s.svg"), &["dome", "lid", "feature", "The feature", "From above"]);
}

#[test]
fn a_feature_that_does_not_fit_makes_its_point_invalid() {
    let sandbox = Sandbox::with("s.toml", pair(&BURR.replace("z_mm = 8", "z_mm = 80")));
    sandbox.run("solve s.toml").exits(1).says("invalid: the feature at (6, 0, 80) mm");
}

#[test]
fn bodies_are_seen_inside_an_enclosure_an_insulator_or_another_conductor() {
    let live = format!("[body.'{NAME}']\nrole = 'live'\nsphere_mm = {{ centre = [0, 0, 16], radius = 4 }}\n");
    for (around, word) in [
        ("[boundary]\nkind = 'grounded'\nname = 'tank'\nsphere_mm = { radius = 30 }", "tank"),
        ("[boundary]\nkind = 'insulating'\nsphere_mm = { radius = 30 }", "insulating boundary"),
        ("[body.cast]\nrole = 'insulator'\npermittivity = 3\nsphere_mm = { radius = 30 }", "cast"),
        (
            "[body.tube]\nrole = 'grounded'\nrevolve = { rectangle_mm = { from = [20, -40], to = [22, 60] } }",
            "s, cut open",
        ),
    ] {
        let sandbox = Sandbox::with("s.toml", with_dome(&(live.clone() + around)));
        sandbox.run("check s.toml").exits(0);
        assert_shows(&sandbox.read("s.svg"), &[NAME, "dome", "live", word]);
    }
}

#[test]
fn check_judges_a_spot_on_a_drawing_as_a_spot() {
    // As a ridge, it would run off the end of the plate. As a spot, it runs out of the plane.
    let spot = "[feature]\nextent = 'spot'\ncentre_mm = 1\nwidth_mm = 3\nheight_mm = 0.2\n";
    let sandbox = Sandbox::with("s.toml", format!("{spot}length_mm = 1\ndirection = [0, 1, 0]"));
    assert!(!sandbox.run("check s.toml").exits(0).stderr.contains("invalid"));
    assert_shows(&sandbox.read("s.svg"), &["spot, not to scale", "The spot"]);
    sandbox.write("s.toml", spot);
    sandbox.run("check s.toml").exits(0).says("point 0 is invalid");
}

#[test]
fn the_report_shows_the_surface_field_from_three_sides_and_close_up() {
    let sandbox = Sandbox::with("s.toml", pair(&format!("{COARSE}{BURR}")));
    sandbox.run("run s.toml --jobs 1").exits(0);
    let page = sandbox.read("results/s/report.html");
    assert!(!page.contains("<script") && !page.contains("<b>&"));
    for (name, expected) in [
        ("field", &[NAME, "dome", "feature", "inception point"][..]),
        ("field-front", &[NAME, "dome", "feature", "inception point"]),
        ("field-top", &["feature"]),
        ("field-inception", &[NAME, "critical line"]),
        ("field-feature", &["dome"]),
    ] {
        let plot = sandbox.read(&format!("results/s/plots/{name}.svg"));
        assert_shows(&plot, &[expected, &["Field strength (kV/mm)"]].concat());
        assert!(page.contains(&plot), "the page lacks {name}");
    }
}

#[test]
fn the_report_of_a_spot_on_a_drawing_has_the_drawing_and_the_spot() {
    let study = |centre: u32| {
        format!(
            "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'grounded'\ncircle_mm = {{ radius = 30 }}\n\
             [body.ball]\nrole = 'live'\ncircle_mm = {{ radius = 5 }}\n{COARSE}\
             [feature]\nbody = 'boundary'\nextent = 'spot'\ncentre_mm = {centre}\nwidth_mm = 1\nheight_mm = 0.3"
        )
    };
    // On the axis, the drawing shows it as it is.
    for (centre, expected) in [
        (40, ["Field at inception, without the spot", "Surface field around the spot"]),
        (0, ["Field at inception", "Around the feature"]),
    ] {
        let sandbox = Sandbox::with("s.toml", study(centre));
        sandbox.run("run s.toml --jobs 1").exits(0);
        assert_shows(&sandbox.read("results/s/plots/field.svg"), &[expected[0], "feature"]);
        assert_shows(&sandbox.read("results/s/plots/field-feature.svg"), &[expected[1]]);
    }
}

#[test]
fn a_ranking_marks_its_candidates_on_the_solids() {
    let sandbox = Sandbox::with("s.toml", pair(COARSE));
    sandbox.write(
        "c.csv",
        "name,body,shape,x_mm,y_mm,z_mm,width_mm,height_mm\n<i>,dome,cosine,0,0,10,3,1.5\nspeck,dome,cosine,0,-10,0,0.2,0.1",
    );
    sandbox.run("rank s.toml --candidates c.csv --budget 10V --jobs 1").exits(0);
    for name in ["candidates", "candidates-front"] {
        assert_shows(
            &sandbox.read(&format!("results/s/plots/{name}.svg")),
            &["<i>", "speck", "keep", "drop"],
        );
    }
}

#[test]
fn solve_gives_three_coordinates_and_a_well_formed_vtu_file() {
    let sandbox = Sandbox::with("s.toml", pair(COARSE));
    sandbox.run("solve s.toml --vtu s.vtu").exits(0).prints(", 20.000").prints("start_z_mm");
    let text = sandbox.read("s.vtu");
    let document = roxmltree::Document::parse(&text).unwrap();
    let array = |name: &str| {
        let node = document.descendants().find(|node| node.attribute("Name") == Some(name)).unwrap();
        node.text().unwrap().split_whitespace().collect::<Vec<_>>()
    };
    assert_eq!(array("offsets").last().unwrap().parse(), Ok(array("connectivity").len()));
    assert_eq!(array("points_mm").len(), array("field_v_per_mm").len());
    let mut kinds: Vec<_> = array("types").into_iter().zip(array("body")).collect();
    kinds.sort_unstable();
    kinds.dedup();
    assert_eq!(kinds, [("3", "0"), ("5", "1"), ("5", "2")]);
}

#[test]
#[ignore = "needs Python with meshio"]
fn the_vtu_file_opens_in_meshio_and_holds_the_field_of_a_lone_sphere() {
    let study =
        "[geometry]\nkind = '3d'\nmirror = ['x']\n[body.ball]\nrole = 'live'\nsphere_mm = { radius = 5 }";
    let sandbox = Sandbox::with("s.toml", study);
    sandbox.run("solve s.toml --vtu s.vtu").exits(0);
    python(
        &sandbox,
        "import meshio, numpy as np
mesh = meshio.read('s.vtu')
voltage, r = mesh.field_data['inception_v'][0], np.linalg.norm(mesh.points, axis=1)[:, None]
miss = mesh.point_data['field_v_per_mm'] / voltage * r**2 / 5 - mesh.points / r
assert abs(miss).max() < 0.04, abs(miss).max()
a, b, c = mesh.points[mesh.cells_dict['triangle'].T]
np.testing.assert_allclose((np.cross(b - a, c - a) * a).sum() / 6, 4 / 3 * np.pi * 125, rtol=2e-2)
line = r[mesh.cells_dict['line'], 0]
assert abs(line[0, 0] - 5) < 1e-3 and (line[:, 1] >= line[:, 0]).all()",
    );
}
