//! One model alone, from a mesh or from STEP.

use incept_tests::{Process, assert_near, number, solve, solve_in};

use super::{GAP_V, gap, step, tool, with_files};

#[test]
fn a_mesh_is_listed_and_solved_with_nothing_installed() {
    let sandbox = with_files();
    sandbox.write("s.toml", "[geometry]\nkind = '3d'\nfile = 'gap.msh'");
    let run = |line: &str| Process::start(sandbox.command(line).env("PATH", "")).finish().exits(0);
    run("check s.toml").prints("has 2 solids").prints("523.599").prints("dome");
    sandbox.write("s.toml", gap("gap.msh", ""));
    let result = serde_json::from_str(&run("solve s.toml --json").stdout).unwrap();
    assert_near("gap", number(&result, "inception_v"), GAP_V, 5e-4);
}

#[test]
#[ignore = "needs Gmsh"]
fn every_kind_of_file_gives_the_voltage_of_the_gap() {
    let sandbox = with_files();
    let check = |what: &str, study: &str| {
        assert_near(what, number(&solve_in(&sandbox, study), "inception_v"), GAP_V, 5e-4)
    };
    check("STEP", &gap("gap-simplified.step", ""));
    for options in ["msh22 -order 4", "msh22 -bin -order 2", "msh41 -order 6", "msh41 -bin -order 3"] {
        for (scale, unit) in [("1", ""), ("0.001", "file_unit = 'm'")] {
            sandbox.write("s.geo", sandbox.read("gap.geo") + &format!("Mesh.ScalingFactor = {scale};\n"));
            tool(&sandbox, &format!("gmsh s.geo -2 -o s.msh -format {options}"));
            check(&format!("{options} {unit}"), &gap("s.msh", unit));
        }
    }
    // Of tetrahedra only the skin counts.
    sandbox.write("s.geo", sandbox.read("gap.geo").replace("Physical Surface", "Physical Volume"));
    for options in ["msh22", "msh41 -bin", "msh41 -save_all"] {
        tool(&sandbox, &format!("gmsh s.geo -3 -order 4 -o s.msh -format {options}"));
        check(options, &gap("s.msh", ""));
    }
}

#[test]
#[ignore = "needs Gmsh"]
fn flat_facets_get_a_warning() {
    let sandbox = with_files();
    tool(&sandbox, "gmsh gap.geo -2 -o s.msh");
    sandbox.write("s.toml", gap("s.msh", ""));
    sandbox.run("check s.toml").exits(0).says("flat facets");
}

/// A stretched sphere is written as splines. The 2D solver knows it as an ellipse.
#[test]
#[ignore = "needs Gmsh"]
fn a_free_form_surface_has_the_voltage_of_its_drawing() {
    let sandbox = with_files();
    step(&sandbox, "egg", "Sphere(1) = {0, 0, 30, 5}; Dilate {{0, 0, 30}, {1, 1, 2}} { Volume{1}; }");
    let solid = "[geometry]\nkind = '3d'\nfile = 'egg.step'\n[boundary]\nground_mm = 0\n[body.egg]\nrole = 'live'\nsolids = [1]";
    let points: Vec<_> = (0..=200)
        .map(|k| (f64::from(k) * std::f64::consts::PI / 200.0).sin_cos())
        .map(|(sin, cos)| format!("[{:.12}, {}]", 5.0 * sin, 30.0 - 10.0 * cos))
        .collect();
    let drawn = format!(
        "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\nground_mm = 0\n[body.egg]\nrole = 'live'\npath_mm = [{}, {{ to = {}, spline = [{}] }}]",
        points[0],
        points[200],
        points[1..200].join(", ")
    );
    let [solid, drawn] =
        [solve_in(&sandbox, solid), solve(&drawn)].map(|result| number(&result, "inception_v"));
    assert_near("egg", solid, drawn, 1e-3);
}

/// The example's terminal, which touches its post as the post does the base, as a drawing.
pub const TERMINAL: &str = "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\nground_mm = 0\n\
    [body.terminal]\nrole = 'live'\nrectangle_mm = { from = [-30, 60], to = [30, 84], radius = 10 }\n\
    [body.post]\nrole = 'insulator'\npermittivity = 4\nrectangle_mm = { from = [0, 10], to = [10, 60] }\n\
    [body.base]\nrole = 'grounded'\nrectangle_mm = { from = [0, 0], to = [60, 10] }\n";

#[test]
#[ignore = "needs Gmsh"]
fn solids_that_touch_have_the_voltage_of_their_drawing() {
    let sandbox = with_files();
    sandbox.run("init terminal").exits(0);
    let [solid, drawn] = [solve_in(&sandbox, &sandbox.read("terminal.toml")), solve(TERMINAL)];
    assert_near("terminal", number(&solid, "inception_v"), number(&drawn, "inception_v"), 5e-4);
}
