//! Solving one point with the program.

use std::fs;

use serde_json::Value;

use crate::{Row, Sandbox, repository};

/// The text of a file in the repository.
pub fn shipped(path: &str) -> String {
    fs::read_to_string(repository(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// What `incept solve --json` says of a study, beside the other files of a sandbox.
#[track_caller]
pub fn solve_in(sandbox: &Sandbox, study: &str) -> Value {
    sandbox.write("s.toml", study);
    serde_json::from_str(&sandbox.run("solve s.toml --json").exits(0).stdout).unwrap()
}

/// The same, of a study that needs no other file.
#[track_caller]
pub fn solve(study: &str) -> Value {
    solve_in(&Sandbox::default(), study)
}

/// A number of a result, which must be there.
#[track_caller]
pub fn number(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap_or_else(|| panic!("no {key} in {result}"))
}

/// The axisymmetric study of a row of tests/reference/spheres.csv, and the place of its spot in the drawing.
pub fn two_spheres(row: &Row) -> (String, [f64; 2]) {
    let [carrier, other, gap, angle] =
        ["carrier_diameter_mm", "other_diameter_mm", "gap_mm", "angle_deg"].map(|name| row.number(name));
    let [role, gas, pressure, shape, width, height] =
        ["carrier_role", "gas", "pressure_bar", "shape", "width_mm", "height_mm"].map(|name| row.text(name));
    let (opposite, angle) = (if role == "live" { "grounded" } else { "live" }, angle.to_radians());
    let text = format!(
        "[gas]\nmodel = '{gas}'\npressure_bar = {pressure}\n[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n\
         [body.carrier]\nrole = '{role}'\ncircle_mm = {{ diameter = {carrier} }}\n\
         [body.other]\nrole = '{opposite}'\ncircle_mm = {{ centre = [0, {}], diameter = {other} }}\n\
         [feature]\nbody = 'carrier'\nextent = 'spot'\nshape = '{shape}'\nwidth_mm = {width}\nheight_mm = {height}\ncentre_mm = {}\n",
        (carrier + other) / 2.0 + gap,
        carrier / 2.0 * (std::f64::consts::PI - angle)
    );
    (text, [angle.sin(), angle.cos()].map(|share| share * carrier / 2.0))
}
