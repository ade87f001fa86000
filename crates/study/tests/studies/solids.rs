//! Studies in three dimensions: their solids, boundaries and features.

use incept_model::assembly::{Material, Outline, Supply};
use incept_model::solids::{Boundary, Form, Motion, Solid, Solids};
use incept_model::{Case, Extent, Feature, Geometry};

use crate::{parse, refused};

const HEAD: &str = "[geometry]\nkind = '3d'\n";
const BALL: &str = "sphere_mm = { radius = 5 }";

/// A study whose one body, `a`, has some keys.
fn study(keys: &str) -> String {
    format!("{HEAD}[body.a]\nrole = 'live'\n{keys}")
}

fn solids(case: Case) -> Solids {
    let Geometry::Solids(solids) = case.geometry else { panic!("not 3D") };
    Solids::clone(&solids)
}

fn first(text: &str) -> Solids {
    solids(parse(text, "").unwrap().case(0))
}

#[test]
fn every_solid_reaches_the_case() {
    let (origin, point) = ([0.0; 3], [1.0, 2.0, 3.0]);
    let disc = |radius| Outline::Circle { centre: [0.0; 2], radius };
    let ends = "from = [0, 0, 0], to = [1, 2, 3]";
    for (keys, form) in [
        ("sphere_mm = { centre = [1, 2, 3], diameter = 10 }", Form::Sphere { centre: point, radius: 5.0 }),
        (
            "sphere_in = { centre = [0, 0, 2], radius = 1 }",
            Form::Sphere { centre: [0.0, 0.0, 50.8], radius: 25.4 },
        ),
        (
            &format!("cylinder_mm = {{ {ends}, diameter = 4, fillet = 0.5 }}"),
            Form::Cylinder { ends: [origin, point], radius: 2.0, fillet: 0.5 },
        ),
        (&format!("box_mm = {{ {ends} }}"), Form::Box { corners: [origin, point], fillet: 0.0 }),
        (
            &format!("box_mm = {{ {ends}, radius = 0.25 }}"),
            Form::Box { corners: [origin, point], fillet: 0.25 },
        ),
        (
            &format!("box_mm = {{ {ends} }}\nfillet_in = 1"),
            Form::Box { corners: [origin, point], fillet: 25.4 },
        ),
        (
            "torus_mm = { diameter = 80, tube_diameter = 10 }",
            Form::Torus { centre: origin, axis: [0.0, 0.0, 1.0], radius: 40.0, tube_radius: 5.0 },
        ),
        (
            "torus_in = { axis = [1, 2, 3], radius = 2, tube_radius = 1 }",
            Form::Torus { centre: origin, axis: point, radius: 50.8, tube_radius: 25.4 },
        ),
        (
            "revolve = { circle_in = { radius = 1 }, fillet_mm = 2 }",
            Form::Revolved { outlines: vec![disc(25.4)], fillet: 2.0 },
        ),
        (
            "extrude = { outlines = [{ circle_mm = { radius = 3 } }, { circle_mm = { radius = 2 } }], from_mm = -1, to_in = 1 }",
            Form::Extruded { outlines: vec![disc(3.0), disc(2.0)], fillet: 0.0, ends: [-1.0, 25.4] },
        ),
    ] {
        let Solids { boundary, bodies, mirrors, .. } = first(&study(keys));
        assert_eq!(
            (boundary, mirrors, bodies[0].material),
            (Boundary::Open, [false; 3], Material::Live(Supply::WHOLE))
        );
        assert_eq!(bodies[0].part.solids, [Solid { form, motion: Motion::default() }], "{keys}");
    }
}

#[test]
fn parts_move_on_their_own_and_inherit_the_fillet() {
    let cube = "from = [0, 0, 0], to = [9, 9, 9]";
    let part = first(&study(&format!(
        "parts = [{{ box_mm = {{ {cube} }}, rotate_deg = [10, 20, 30] }}, {{ box_mm = {{ {cube} }}, fillet_mm = 2 }}, \
         {{ box_mm = {{ {cube}, fillet = 0 }}, shift_in = [1, 0, 0] }}]\nfillet_mm = 1\nrotate_deg = [0, 90, 0]\nshift_mm = [4, 5, 6]"
    )))
    .bodies
    .remove(0)
    .part;
    let cube = |fillet, rotate_deg, shift_mm| Solid {
        form: Form::Box { corners: [[0.0; 3], [9.0; 3]], fillet },
        motion: Motion { rotate_deg, shift_mm },
    };
    let none = [0.0; 3];
    assert_eq!(
        part.solids,
        [cube(1.0, [10.0, 20.0, 30.0], none), cube(2.0, none, none), cube(0.0, none, [25.4, 0.0, 0.0])]
    );
    assert_eq!(part.motion, Motion { rotate_deg: [0.0, 90.0, 0.0], shift_mm: [4.0, 5.0, 6.0] });
}

#[test]
fn boundaries_mirrors_and_exclusions_reach_the_case() {
    let boundary = |keys: &str| first(&study(&format!("{BALL}\n[boundary]\n{keys}"))).boundary;
    assert_eq!(boundary("kind = 'open'"), Boundary::Open);
    assert_eq!(
        boundary("ground_mm = -9"),
        Boundary::GroundPlane { name: "ground".to_owned(), level_mm: -9.0 }
    );
    assert!(
        matches!(boundary(&format!("kind = 'grounded'\nname = 'tank'\n{BALL}")), Boundary::Grounded(part) if part.name == "tank")
    );
    assert!(matches!(boundary(&format!("kind = 'insulating'\n{BALL}")), Boundary::Insulating(_)));
    assert_eq!(
        first(&study(BALL).replace(HEAD, &format!("{HEAD}mirror = ['z', 'X']\n"))).mirrors,
        [true, false, true]
    );

    let text = study(&format!(
        "{BALL}\n[inception]\nbodies = ['a']\nexclude = [{{ {BALL}, shift_mm = [1, 0, 0] }}]"
    ));
    let inception = parse(&text, "").unwrap().case(0).inception;
    let motion = Motion { shift_mm: [1.0, 0.0, 0.0], ..Motion::default() };
    assert_eq!(
        inception.exclude_solids,
        [Solid { form: Form::Sphere { centre: [0.0; 3], radius: 5.0 }, motion }]
    );
    assert!(inception.exclude.is_empty());
}

#[test]
fn every_number_can_be_swept_or_be_a_formula() {
    let text = study(
        "sphere_mm = { centre = [0, '2 * gap', [7, 8]], radius = 'gap' }\nrotate_deg = [0, [0, 45], 0]\n[parameters]\ngap = [1, 3]\n\
         [feature]\nbody = 'a'\nwidth_mm = 1\naspect = 0.5\nx_mm = [0, 4]\nz_mm = 'gap + 1'\nlength_mm = 2\ndirection = [1, [0, 1], 'gap']",
    );
    let study = parse(&text, "").unwrap();
    let swept = [
        "parameters.gap",
        "body.a.sphere_mm.centre.z",
        "body.a.rotate_deg.y",
        "feature.direction.y",
        "feature.x_mm",
    ];
    assert_eq!((study.swept_keys().collect::<Vec<_>>(), study.points()), (swept.into(), 32));
    let case = study.case(31);
    let feature = Feature {
        body: Some("a".to_owned()),
        extent: Extent::Spot,
        width_mm: 1.0,
        height_mm: 0.5,
        x_mm: 4.0,
        z_mm: 4.0,
        length_mm: Some(2.0),
        direction: Some([1.0, 1.0, 3.0]),
        ..Feature::default()
    };
    assert_eq!(case.features, [feature]);
    let part = &solids(case).bodies[0].part;
    assert_eq!(part.solids[0].form, Form::Sphere { centre: [0.0, 6.0, 8.0], radius: 3.0 });
    assert_eq!(part.motion.rotate_deg, [0.0, 45.0, 0.0]);
    assert_eq!(study.coordinates(31).values().nth(3), Some(None), "it has no centre_mm");
}

#[test]
fn a_points_file_places_the_feature() {
    let text =
        study(&format!("{BALL}\n[feature]\nbody = 'a'\nwidth_mm = 1\naspect = 1\n[sweep]\npoints = 'p.csv'"));
    let feature = parse(&text, "x_mm,y_mm,z (in)\n1,2,1").unwrap().case(0).features.remove(0);
    assert_eq!([feature.x_mm, feature.y_mm, feature.z_mm], [1.0, 2.0, 25.4]);
    let message = parse(&text, "centre_mm\n1").unwrap_err().to_string();
    assert!(message.contains("the column `centre_mm` of the points file is a 2D key"), "{message}");
}

#[test]
fn a_2d_key_is_refused_with_what_to_write_instead() {
    for (keys, key, instead) in [
        ("circle_mm = { radius = 1 }", ":5: `body.a.circle_mm`", "`sphere_mm`"),
        ("rectangle_in = {}", "`body.a.rectangle_in`", "`box_mm`"),
        ("path_mm = []", "`body.a.path_mm`", "revolve"),
        ("outlines = []", "`body.a.outlines`", "`parts`"),
        ("layer = 'a'", "`body.a.layer`", "a solid"),
        ("parts = [{ path_mm = [] }]", "`body.a.parts.1.path_mm`", "extrude"),
        ("@\n[boundary]\nkind = 'grounded'\ncircle_mm = {}", "`boundary.circle_mm`", "`sphere_mm`"),
        ("@\n[inception]\nexclude = [{ circle_mm = {} }]", "`inception.exclude.1.circle_mm`", "`sphere_mm`"),
        (
            "@\n[feature]\nbody = 'a'\nwidth_mm = 1\naspect = 1\ncentre_mm = 1",
            "`feature.centre_mm`",
            "`x_mm`",
        ),
        (
            "@\n[feature]\nbody = 'a'\nwidth_mm = 1\naspect = 1\nazimuth_deg = 1",
            "`feature.azimuth_deg`",
            "`x_mm`",
        ),
    ] {
        refused(
            &study(&keys.replace('@', BALL)),
            &[&format!("{key} is a 2D key, but this study is 3D"), instead],
        );
    }
    refused(&study("inside_mm = [0, 0]"), &["`body.a.inside_mm`", "a `file`"]);
}

#[test]
fn a_3d_key_is_refused_in_a_2d_study() {
    for (keys, key, instead) in [
        (BALL, ":5: `body.a.sphere_mm`", "`circle_mm`"),
        ("box_in = {}", "`body.a.box_in`", "`rectangle_mm`"),
        ("revolve = {}", "`body.a.revolve`", "`path_mm`"),
        ("parts = []", "`body.a.parts`", "`outlines`"),
        ("@[boundary]\nkind = 'grounded'\ntorus_mm = {}", "`boundary.torus_mm`", "`circle_mm`"),
        (
            "@[boundary]\nkind = 'open'\n[inception]\nexclude = [{ cylinder_mm = {} }]",
            "`inception.exclude.1.cylinder_mm`",
            "`rectangle_mm`",
        ),
    ] {
        let text =
            study(&keys.replace('@', "circle_mm = { radius = 1 }\n")).replace("'3d'", "'axisymmetric'");
        refused(&text, &[&format!("{key} is a 3D key, but this study is 2D"), instead, "kind = \"3d\""]);
    }
    refused(
        "[geometry]\nkind = 'planar'\nmirror = ['x']",
        &[":3: `geometry.mirror` is a 3D key", "insulating"],
    );
}

#[test]
fn bad_solids_name_their_key() {
    let feature = |keys: &str| format!("@\n[feature]\nwidth_mm = 1\naspect = 1\n{keys}");
    let many = format!("@\n[inception]\nexclude = [{}]", "{ @ },".repeat(1001));
    for (keys, words) in [
        ("", ":3: `a` has no solid"),
        ("@\nparts = []", "`body.a.parts` and `sphere_mm` are both given"),
        ("parts = []", "`body.a.parts` must be a list of solids"),
        ("parts = [{ shift_mm = [0, 0, 0] }]", "`body.a.parts.1` must be one solid"),
        ("sphere = {}", "did you mean `sphere_mm`"),
        ("sphere_mm = {}", "`body.a.sphere_mm.radius` is missing"),
        ("sphere_mm = { radius = 1, diameter = 2 }", "are both given"),
        ("sphere_mm = { diameter = 0 }", "`body.a.sphere_mm.diameter` cannot be 0"),
        (
            "sphere_mm = { centre = [0, 1], radius = 1 }",
            "`body.a.sphere_mm.centre` must be three coordinates",
        ),
        ("cylinder_mm = { from = [0, 0, 0], radius = 1 }", "`body.a.cylinder_mm.to` is missing"),
        ("box_mm = { from = [0, 0, 0], to = [1, 1, 1], fillet = -1 }", "`body.a.box_mm.fillet` cannot be -1"),
        ("torus_mm = { radius = 9 }", "`body.a.torus_mm.tube_radius` is missing"),
        ("torus_mm = { axis = [0, 0, 0.0] }", "`body.a.torus_mm.axis` is zero"),
        ("revolve = {}", "`body.a.revolve` has no outline"),
        ("extrude = { circle_mm = { radius = 1 }, from_mm = 0 }", "`body.a.extrude.to_mm` is missing"),
        ("@\nrotate_deg = 30", "`body.a.rotate_deg` must be three angles"),
        ("@\nshift_mm = [1, 2]", "`body.a.shift_mm` must be three coordinates"),
        ("@\n[boundary]\n@", "it goes with a grounded or insulating boundary"),
        ("@\n[boundary]\nkind = 'grounded'", "`boundary` has no solid"),
        ("@\n[solver]\nmethod = 'adaptive'", ":7: `solver.method` cannot be \"adaptive\" in a 3D study"),
        (&many, "more than the limit of 1000"),
        (&feature("x_mm = 1"), "`feature.body` is missing"),
        (&feature("body = 'a'"), "[feature] gives no place"),
        (&feature("body = 'b'\nx_mm = 1"), "names `b`, which is no body"),
        (&feature("body = 'a'\nx_mm = 1\nextent = 'ring'"), "cannot be \"ring\" in a 3D study"),
        (&feature("body = 'a'\nx_mm = 1\nlength_mm = 3"), "`feature.direction` is missing"),
    ] {
        refused(&study(&keys.replace('@', BALL)), &[words]);
    }
    refused(HEAD, &["has no bodies"]);
    refused(&format!("{HEAD}mirror = 'x'"), &["`geometry.mirror` must be a list of axes"]);
    refused(&format!("{HEAD}mirror = ['r']"), &["must be \"x\", \"y\" or \"z\""]);
    let grounded = study(&format!("{BALL}\n[boundary]\nground_mm = -9"));
    refused(&grounded.replace(HEAD, &format!("{HEAD}mirror = ['z']\n")), &["are parallel planes"]);
}
