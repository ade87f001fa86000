//! Outlines from DXF files.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use incept_tests::{Sandbox, assert_near, number, solve, solve_in};

/// A drawing from entities that are each a kind, a layer, and codes and values in turn.
fn dxf(unit_code: u8, entities: &[impl AsRef<str>]) -> String {
    let entities = entities.iter().map(|entity| format!("0 {} ", entity.as_ref().replacen(' ', " 8 ", 1)));
    let entities: String = entities.collect();
    let words = format!(
        "0 SECTION 2 HEADER 9 $INSUNITS 70 {unit_code} 0 ENDSEC \
         0 SECTION 2 BLOCKS 0 BLOCK 2 BOLT 0 CIRCLE 8 ROD 10 0 20 0 40 1 0 ENDBLK 0 ENDSEC \
         0 SECTION 2 ENTITIES {entities}0 ENDSEC 0 EOF"
    );
    words.split_whitespace().flat_map(|word| [word, "\r\n"]).collect()
}

const STUDY: &str = "[geometry]\nkind = 'planar'\nfile = 'd.dxf'\n[boundary]\nkind = 'grounded'\nlayer = 'Tube'\n\
                     [body.rod]\nrole = 'live'\n";
const FEATURE: &str = "\n[feature]\nbody = 'rod'\ncentre_mm = 4\nwidth_mm = 1\naspect = 0.2\n";
const TUBE: &str = "CIRCLE TUBE 10 0 20 0 40 25.4";

/// A tapered rod with round ends, off the middle of a tube. `unit` is in mm.
fn rod(unit: f64) -> [String; 3] {
    let [a, b, c, d] = [2.54, 5.08, 10.16, 25.4].map(|mm| mm / unit);
    let toml = format!(
        "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'grounded'\ncircle_UNIT = {{ radius = {d} }}
        [body.rod]\nrole = 'live'\npath_UNIT = [[0, -{b}], [{c}, -{a}], {{ to = [{c}, {a}], radius = {a} }},
        [0, {b}], {{ to = [0, -{b}], through = [-{b}, 0] }}]"
    );
    let toml = toml.replace("UNIT", if unit == 1.0 { "mm" } else { "in" });
    let (code, tube) = (if unit == 1.0 { 4 } else { 1 }, format!("CIRCLE TUBE 10 0 20 0 40 {d}"));
    // Out of order, partly backwards, with a gap, and with an arc that was mirrored.
    let loose = [
        format!("LINE ROD 10 0 20 {b} 11 {c} 21 {a}"),
        format!("ARC rod 10 -{c} 20 0 40 {a} 50 90 51 270 210 0 220 0 230 -1"),
        tube.clone(),
        format!("LINE ROD 10 {} 20 -{b} 11 {c} 21 -{a}", 2e-3 / unit),
        format!("ARC ROD 10 0 20 0 40 {b} 50 90 51 270"),
        "TEXT NOTES 10 0 20 0 1 draft".to_owned(),
    ];
    let clockwise =
        format!("LWPOLYLINE ROD 70 1 10 {c} 20 {a} 42 -1 10 {c} 20 -{a} 10 0 20 -{b} 42 -1 10 0 20 {b}");
    [toml, dxf(code, &loose), dxf(code, &[tube, clockwise])]
}

#[test]
fn a_part_gives_the_same_in_mm_and_inches_from_toml_and_dxf() {
    let expected = solve(&format!("{}{FEATURE}", rod(1.0)[0]));
    for [toml, loose, polyline] in [rod(1.0), rod(25.4)] {
        for (study, drawing) in [(&*toml, ""), (STUDY, &loose), (STUDY, &polyline)] {
            let found = solve_in(&Sandbox::with("d.dxf", drawing), &format!("{study}{FEATURE}"));
            assert_near("voltage", number(&found, "simplified_v"), number(&expected, "simplified_v"), 1e-5);
            assert_near("change", number(&found, "change_v"), number(&expected, "change_v"), 1e-3);
        }
    }
    let sandbox = Sandbox::with("d.dxf", &rod(1.0)[1]);
    sandbox.write("s.toml", STUDY);
    sandbox
        .run("check s.toml")
        .says("gaps of up to 0.0020 mm")
        .says("no body uses these layers of the drawing: NOTES");
}

#[test]
fn every_way_to_draw_a_circle_gives_that_circle() {
    let square = [(2, 0), (2, 2), (0, 2), (-2, 2), (-2, 0), (-2, -2), (0, -2), (2, -2), (2, 0)]
        .into_iter()
        .enumerate();
    let controls: String =
        square.map(|(i, (x, y))| format!(" 10 {x} 20 {y} 41 {}", [1.0, FRAC_1_SQRT_2][i % 2])).collect();
    let knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(|knot| format!(" 40 {knot}")).concat();
    let fits = (0..48).map(|i| (f64::from(i) * PI / 24.0).sin_cos());
    let fits: String = fits.map(|(y, x)| format!(" 11 {} 21 {}", 2.0 * x, 2.0 * y)).collect();
    let (wide, narrow) = (1.0 + SQRT_2, SQRT_2 - 1.0);
    for (entities, tolerance) in [
        ("CIRCLE ROD 10 0 20 0 40 2".to_owned(), 1e-5),
        ("ARC ROD 10 0 20 0 40 2 50 350 51 10,ARC ROD 10 0 20 0 40 2 50 10 51 -10".to_owned(), 1e-5),
        (
            format!(
                "POLYLINE ROD 70 1,VERTEX ROD 10 2 20 0 42 {narrow},VERTEX ROD 10 0 20 2 42 {wide},SEQEND ROD"
            ),
            1e-5,
        ),
        ("ELLIPSE ROD 10 0 20 0 11 1.2 21 1.6 40 1 41 0 42 6.283185307179586".to_owned(), 1e-5),
        (format!("SPLINE ROD 70 4 71 2{knots}{controls}"), 1e-5),
        (format!("SPLINE ROD 70 1 71 3{fits}"), 1e-4),
    ] {
        let entities: Vec<_> = entities.split(',').chain(["CIRCLE TUBE 10 0 20 0 40 20"]).collect();
        let result = solve_in(&Sandbox::with("d.dxf", dxf(4, &entities)), STUDY);
        // The closed form of the coaxial example.
        assert_near(
            entities[0].split(' ').next().unwrap(),
            number(&result, "inception_v"),
            25052.255,
            tolerance,
        );
    }
}

#[test]
fn layers_that_nearly_touch_do_touch() {
    let study = format!("{STUDY}[body.post]\nrole = 'insulator'\npermittivity = 4");
    let [exact, short, long] = [0.0, -1e-3, 1e-3].map(|more| {
        let rod = "LWPOLYLINE ROD 70 1 10 -4 20 0 10 4 20 0 42 1 10 4 20 4 10 -4 20 4 42 1";
        let post = format!("LWPOLYLINE POST 70 1 10 -2 20 {more} 10 -2 20 -9 42 1 10 2 20 -9 10 2 20 {more}");
        number(&solve_in(&Sandbox::with("d.dxf", dxf(4, &[TUBE, rod, &post])), &study), "inception_v")
    });
    assert_near("short", short, exact, 1e-5);
    assert_near("long", long, exact, 1e-5);
}

#[test]
fn an_arc_from_the_axis_to_the_axis_is_a_sphere() {
    let drawing = dxf(0, &["ARC ROD 10 0 20 0 40 0.5 50 270 51 90", "CIRCLE TUBE 10 0 20 0 40 3"]);
    let study = STUDY.replace("'planar'", "'axisymmetric'\nfile_unit = 'cm'");
    // The closed form of the concentric spheres.
    assert_near(
        "sphere",
        number(&solve_in(&Sandbox::with("d.dxf", drawing), &study), "inception_v"),
        22060.631,
        1e-5,
    );
}

#[test]
fn nothing_on_a_used_layer_is_dropped_or_straightened() {
    let check = |drawing: &str| {
        let sandbox = Sandbox::with("d.dxf", drawing);
        sandbox.write("s.toml", STUDY);
        sandbox.run("check s.toml").exits(2)
    };
    for (entities, message) in [
        ("REGION ROD 10 1 20 2", "d.dxf:38: layer `ROD`: the REGION at (1, 2) mm is not supported"),
        ("INSERT ROD 2 NUT 10 1 20 2", "layer `ROD`: the block `NUT` is inserted, but is not in this file"),
        (
            "ELLIPSE ROD 10 100 20 0 11 1e-192 21 0 40 1 41 1.97 42 5.11",
            "nothing that is drawn there encloses anything",
        ),
        ("HATCH ROD 10 1 20 2", "which has only text, hatches"),
        (
            "LWPOLYLINE ROD 10 0 20 0 10 4 20 0 10 0 20 0.5",
            "open at (0, 0) mm; the nearest loose end is 0.5000 mm away",
        ),
        (
            "LWPOLYLINE ROD 70 1 10 0 20 0 10 4 20 0 10 0 20 3,LINE ROD 10 4 20 0 11 9 21 3",
            "more than two ends meet at (4, 0)",
        ),
        (
            "LWPOLYLINE ROD 70 1 10 0 20 0 10 4 20 4 10 4 20 0 10 0 20 4",
            "`rod` crosses or touches itself at (2, 2)",
        ),
        ("LWPOLYLINE ROD 70 1 43 0.5 10 0 20 0 10 4 20 0 10 0 20 3", "has a width"),
        ("CIRCLE ROD 10 0 20 0 40 2 210 1 220 0 230 0", "does not lie in the x-y plane"),
        ("CIRCLE ROD 10 0 20 0 40 two", "no usable number under the code 40"),
        ("SPLINE ROD 71 3 40 0 40 1 10 0 20 0 10 1 20 1", "knots"),
        ("CIRCLE RODS 10 0 20 0 40 2", "s.toml:7: `rod` needs the layer `rod`, on which nothing is drawn"),
    ] {
        check(&dxf(4, &entities.split(',').chain([TUBE]).collect::<Vec<_>>())).says(message);
    }
    let whole = dxf(4, &[TUBE, "CIRCLE ROD 10 0 20 0 40 2"]);
    check(&whole[..whole.len() - 25]).says("cut short");
    check(&dxf(0, &[TUBE])).says("states no known unit").says("file_unit");
    check("AutoCAD Binary DXF\r\n\x1a\0\0\0SEC").says("damaged or cut short, at byte 22");
    check("<svg>\n</svg>").says("d.dxf:1: expected a DXF group code");
}

/// A bar between two plates of insulator, in a box. Each line is drawn once, and two end in the middle of others.
const ONE_LAYER: [&str; 5] = [
    "LWPOLYLINE 0 70 1 10 0 20 0 10 30 20 0 10 30 20 20 10 0 20 20",
    "LINE 0 10 0 20 4 11 30 21 4",
    "LINE 0 10 10 20 0 11 10 21 4",
    "ARC 0 10 15 20 12 40 3 50 0 51 180",
    "ARC 0 10 15 20 12 40 3 50 180 51 360",
];

#[test]
fn check_lists_regions_by_which_bodies_can_then_be_picked() {
    let (sandbox, geometry) =
        (Sandbox::with("d.dxf", dxf(4, &ONE_LAYER)), "[geometry]\nkind = 'planar'\nfile = 'd.dxf'\n");
    sandbox.write("s.toml", geometry);
    let listing = sandbox.run("check s.toml").exits(0).prints("4 closed regions").prints("30 x 20 mm").stdout;
    assert!(sandbox.read("s.svg").contains("<path"));
    let rows = listing.lines().filter_map(|line| line.split_once("  ["));
    let (areas, points): (Vec<_>, Vec<_>) =
        rows.map(|(head, point)| (head.split_whitespace().nth(1).unwrap(), point)).unzip();
    for (area, expected) in areas.iter().zip([480.0 - 9.0 * PI, 80.0, 40.0, 9.0 * PI]) {
        assert_near("area", area.parse().unwrap(), expected, 1e-4);
    }
    let study = |geometry: &str, [boundary, right, left, bar]: [&str; 4]| {
        format!(
            "{geometry}[boundary]\nkind = 'grounded'\n{boundary}\n[body.bar]\nrole = 'live'\n{bar}\n\
             [body.left]\nrole = 'insulator'\npermittivity = 2\n{left}\n[body.right]\nrole = 'insulator'\npermittivity = 9\n{right}"
        )
    };
    let picks: Vec<_> = points.iter().map(|point| format!("inside_mm = [{point}")).collect();
    let picked = solve_in(&sandbox, &study(geometry, [0, 1, 2, 3].map(|index| picks[index].as_str())));
    let written = [
        "rectangle_mm = { from = [0, 0], to = [30, 20] }",
        "rectangle_mm = { from = [10, 0], to = [30, 4] }",
        "rectangle_mm = { from = [0, 0], to = [10, 4] }",
        "circle_mm = { centre = [15, 12], radius = 3 }",
    ];
    let expected = solve(&study("[geometry]\nkind = 'planar'\n", written));
    assert_near("voltage", number(&picked, "inception_v"), number(&expected, "inception_v"), 1e-5);

    for (bar, exit, message) in [
        ("[15, 12]", 0, "no `inside_mm` picks these regions"),
        ("[18, 12]", 2, "(18, 12) mm lies on a line"),
        ("[40, 12]", 2, "(40, 12) mm lies in no closed region"),
    ] {
        let bodies = format!(
            "[boundary]\nkind = 'grounded'\ninside_mm = [1, 19]\n[body.bar]\nrole = 'live'\ninside_mm = {bar}"
        );
        sandbox.write("s.toml", format!("{geometry}{bodies}"));
        sandbox.run("check s.toml").exits(exit).says(message);
    }
}

#[test]
fn every_result_states_the_unit_and_the_size() {
    const STATED: &str = "read in in, as its header says, and so measures 101.6 x 101.6 mm";
    let sandbox =
        Sandbox::with("d.dxf", dxf(1, &["CIRCLE TUBE 10 0 20 0 40 2", "CIRCLE ROD 10 0 20 0 40 0.2"]));
    let solved = solve_in(&sandbox, STUDY);
    for command in ["check s.toml", "solve s.toml", "run s.toml"] {
        sandbox.run(command).exits(0).prints(STATED);
    }
    assert!(sandbox.read("results/s/report.html").contains(STATED));
    for result in [solved, serde_json::from_str(&sandbox.read("results/s/summary.json")).unwrap()] {
        assert!(result["drawing_unit"] == "in" && result["drawing_size_mm"][0] == 101.6, "{result}");
    }
}

#[test]
fn an_outline_that_does_not_close_is_named_even_where_no_region_is_picked() {
    let pin = "LWPOLYLINE 0 10 1.98 20 0.5 10 9 20 0.5 10 9 20 -0.5 10 2.1 20 -0.5";
    let sandbox = Sandbox::with("d.dxf", dxf(4, &["CIRCLE 0 10 0 20 0 40 2", pin]));
    let bodies = "[boundary]\nkind = 'grounded'\ncircle_mm = { radius = 20 }\n[body.rod]\nrole = 'live'\ninside_mm = [0, 0]";
    sandbox.write("s.toml", format!("[geometry]\nkind = 'planar'\nfile = 'd.dxf'\n{bodies}"));
    sandbox.run("check s.toml").exits(0).says("lines that enclose nothing are no body");
}

#[test]
fn a_block_that_cad_hides_in_whole_or_part_is_not_solved() {
    let drawing = |insertion: &str| {
        let drawing = dxf(4, &[TUBE, "CIRCLE ROD 10 0 20 0 40 2", insertion]);
        let more = "SECTION 2 TABLES 0 LAYER 2 OLD 70 1 0 ENDSEC 0 SECTION 2 OBJECTS 0 DICTIONARY 5 A7 3 ACAD_FILTER 0 ENDSEC 0 EOF";
        let sandbox = Sandbox::with("d.dxf", drawing.replace("EOF", &more.replace(' ', "\r\n")));
        sandbox.write("s.toml", STUDY);
        sandbox.run("solve s.toml --json")
    };
    let plain = drawing("POINT NOTES 10 0 20 0").exits(0).stdout;
    assert_ne!(drawing("INSERT NEW 2 BOLT 10 9 20 0").exits(0).stdout, plain);
    assert_eq!(drawing("INSERT OLD 2 BOLT 10 9 20 0").exits(0).says("on a frozen layer").stdout, plain);
    drawing("INSERT NEW 360 A7 2 BOLT 10 9 20 0").exits(2).says("a block is clipped");
}

/// Its circles then miss or cross each other by a little. Turning it changes nothing else.
#[test]
fn a_round_spacer_whose_centre_is_rounded_still_touches() {
    let voltage = |degrees: f64| {
        let (y, x) = degrees.to_radians().sin_cos();
        let spacer = format!("CIRCLE SPACER 10 {:.4} 20 {:.4} 40 22.5", 27.5 * x, 27.5 * y);
        let drawing = dxf(4, &["CIRCLE TUBE 10 0 20 0 40 50", "CIRCLE ROD 10 0 20 0 40 5", &spacer]);
        let study = format!("{STUDY}[body.spacer]\nrole = 'insulator'\npermittivity = 4");
        number(&solve_in(&Sandbox::with("d.dxf", drawing), &study), "inception_v")
    };
    let exact = voltage(0.0);
    [10.0, 37.0, 60.0, 133.0, 251.0]
        .into_iter()
        .for_each(|degrees| assert_near("turned", voltage(degrees), exact, 1e-4));
}
