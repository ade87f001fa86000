//! The lowest voltage of whole apparatus from STEP files, and that of each body.

use incept_tests::{Sandbox, number, solve, solve_in};
use serde_json::Value;

use super::{step, with_files};

/// The result for the solids of a Gmsh script, given the rest of a study.
fn solved(script: &str, rest: &str) -> Value {
    let sandbox = Sandbox::default();
    step(&sandbox, "model", script);
    let result = solve_in(&sandbox, &format!("[geometry]\nkind = '3d'\nfile = 'model.step'\n{rest}"));
    assert_eq!(result["flags"].as_array().unwrap().iter().find(|flag| *flag == "not_converged"), None);
    result
}

#[track_caller]
fn assert_holds(result: &Value, expected: f64, tolerance: f64) {
    let miss = (number(result, "inception_v") - expected).abs();
    assert!(miss < tolerance * expected && miss < number(result, "numerical_error_v"), "{result}");
}

#[test]
#[ignore = "needs Gmsh"]
fn the_narrower_of_two_gaps_ignites() {
    let script = "Sphere(1) = {0, 0, -201.5, 1}; Sphere(2) = {0, 0, -100, 100}; Sphere(3) = {0, 0, 250.172, 250};\n\
                  Rotate {{1, 2, 0}, {0, 0, 0}, 0.7} { Volume{2}; Volume{1}; Volume{3}; }";
    let rest = "[gas]\nmodel = 'sf6'\npressure_bar = 6\n[body.ball]\nrole = 'live'\nsolids = [1]\n\
                [body.earth]\nrole = 'grounded'\nsolids = [2]\n[body.other]\nrole = 'live'\nsolids = [3]\n";
    // The 2D solver's voltage.
    assert_holds(&solved(script, rest), 9586.53, 5e-4);
}

#[test]
#[ignore = "needs Gmsh"]
fn each_body_has_its_voltage_wherever_the_seams_lie() {
    let script = "Sphere(1) = {0, 0, 65, 5}; Sphere(2) = {0, 0, 0, 50}; Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 5} { Volume{2}; }";
    let result = solved(
        script,
        "[body.ball]\nrole = 'live'\nsolids = [1]\n[body.dome]\nrole = 'grounded'\nsolids = [2]\n",
    );
    let drawn = solve(
        "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n[body.ball]\nrole = 'live'\ncircle_mm = { centre = [0, 65], radius = 5 }\n\
         [body.dome]\nrole = 'grounded'\ncircle_mm = { radius = 50 }\n[inception]\nbodies = ['dome']\n",
    );
    let dome = result["sites"].as_array().unwrap().iter().find(|site| site["body"] == "dome").unwrap();
    assert!((number(dome, "inception_v") / number(&drawn, "inception_v") - 1.0).abs() < 0.01, "{result}");
}

#[test]
#[ignore = "needs Gmsh"]
fn a_spacer_converges_beside_its_triple_junctions() {
    let study = "[gas]\nmodel = 'sf6'\npressure_bar = 5\n[geometry]\nkind = '3d'\nfile = 'spacer.step'\n\
                 [boundary]\nkind = 'grounded'\nsolids = ['Gas']\n[body.hv]\nrole = 'live'\nsolids = ['Insert', 'Shield*', 'Conductor*']\n\
                 [body.spacer]\nrole = 'insulator'\npermittivity = 4.5\n[solver]\ntolerance = 0.02\n";
    // The 2D solver's voltage, of the drawing in space/rivals.rs.
    assert_holds(&solve_in(&with_files(), study), 1_077_834.0, 5e-4);
}

#[test]
#[ignore = "needs Gmsh"]
fn a_sharp_bar_ignites_at_a_corner() {
    let script = "Box(1) = {-280, -145, 0, 560, 290, 290}; Box(2) = {-150, -20, 130, 300, 40, 10}; Cylinder(3) = {0, 0, 0, 0, 0, 130, 15};";
    let rest = "[boundary]\nkind = 'grounded'\nsolids = [1]\n[body.bar]\nrole = 'live'\nsolids = [2]\n\
                [body.post]\nrole = 'insulator'\npermittivity = 4\nsolids = [3]\n[solver]\ntolerance = 0.02\n[inception]\nbodies = ['bar']\n";
    let result = solved(script, rest);
    // By tests/peer/ngsolve_solids.py.
    assert_holds(&result, 15540.0, 3e-3);
    let start = [0, 1].map(|k| result["start_mm"][k].as_f64().unwrap().abs());
    assert!((start[0] - 150.0).hypot(start[1] - 20.0) < 0.1, "{result}");
}
