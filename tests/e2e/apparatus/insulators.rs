//! Beads on insulators and grooves in them.

use incept_tests::{assert_near, number, solve};
use serde_json::Value;

/// A wire over a sheet whose upper face runs from (30, 2) through `face` to (0, 2). If axisymmetric, it is a ring.
fn sheet(kind: &str, permittivity: f64, face: &str) -> String {
    format!(
        "[geometry]\nkind = '{kind}'\n[boundary]\nkind = 'insulating'\nrectangle_mm = {{ from = [0, -3], to = [30, 15] }}\n\
         [body.wire]\nrole = 'live'\ncircle_mm = {{ centre = [12, 7], radius = 0.5 }}\n\
         [body.plane]\nrole = 'grounded'\nrectangle_mm = {{ from = [0, -3], to = [30, 0] }}\n\
         [body.sheet]\nrole = 'insulator'\npermittivity = {permittivity}\npath_mm = [[30, 2], {face} [0, 2], [0, 0], [30, 0], [30, 2]]\n"
    )
}

fn half_round(height: f64) -> String {
    format!(
        "[feature]\nbody = 'sheet'\nshape = 'ellipse'\ncentre_mm = 16\nwidth_mm = {}\nheight_mm = {height}\n",
        2.0 * height.abs()
    )
}

#[test]
fn a_bead_or_a_groove_gives_what_the_same_outline_gives() {
    for (kind, permittivity, height) in [
        ("planar", 2.0, 1.0),
        ("planar", 80.0, 0.7),
        ("planar", 4.0, -1.0),
        ("axisymmetric", 80.0, -0.6),
        ("axisymmetric", 9.0, 0.8),
    ] {
        let (plain, radius) = (sheet(kind, permittivity, ""), f64::abs(height));
        let arc = format!(
            "[{}, 2], {{ to = [{}, 2], through = [14, {}] }},",
            14.0 + radius,
            14.0 - radius,
            2.0 + height
        );
        let tight =
            |study: &str| number(&solve(&format!("{study}[solver]\ntolerance = 1e-6")), "inception_v");
        let change = tight(&sheet(kind, permittivity, &arc)) - tight(&plain);
        let result = solve(&(plain + &half_round(height)));
        assert_near("full", number(&result, "change_v"), change, 1e-3);
        assert_near("estimate", number(&result, "estimate_v"), change, 0.01);
        assert!(
            (number(&result, "estimate_low_v")..number(&result, "estimate_high_v")).contains(&change),
            "{result}"
        );
        assert_eq!((&result["published_v"], &result["bound_v"]), (&Value::Null, &Value::Null));
    }
}

#[test]
fn the_change_of_a_bead_vanishes_in_step_with_its_contrast() {
    let change =
        |excess: f64| number(&solve(&(sheet("planar", 1.0 + excess, "") + &half_round(0.5))), "change_v");
    assert_near("in step", change(1e-3), change(1e-2) / 10.0, 0.02);
    assert!(change(0.0).abs() < 1e-5 * change(1.0).abs());
}

/// An electrode is cast in one insulator, and that in another.
#[test]
fn features_inside_a_solid_give_what_their_outlines_give() {
    let study = |wire: &str, inner: &str| {
        format!(
            "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'grounded'\ncircle_mm = {{ radius = 20 }}\n\
             [body.outer]\nrole = 'insulator'\npermittivity = 2\ncircle_mm = {{ centre = [0.5, 0], radius = 5.5 }}\n\
             [body.inner]\nrole = 'insulator'\npermittivity = 7\npath_mm = [[-3, -3], [-3, 3], {inner} [3, 3], [3, -3], [-3, -3]]\n\
             [body.wire]\nrole = 'live'\npath_mm = [[-1, -1], [-1, 1], {wire} [1, 1], [1, -1], [-1, -1]]\n"
        )
    };
    let arc =
        |y: f64, height: f64| format!("[-0.5, {y}], {{ to = [0.5, {y}], through = [0, {}] }},", y + height);
    let voltage = |study: String| number(&solve(&(study + "[solver]\ntolerance = 1e-6")), "inception_v");
    let plain = voltage(study("", ""));
    for (body, centre, height, drawn) in [
        ("wire", 3.0, 0.5, study(&arc(1.0, 0.5), "")),
        ("wire", 3.0, -0.5, study(&arc(1.0, -0.5), "")),
        ("inner", 9.0, 0.5, study("", &arc(3.0, 0.5))),
    ] {
        let feature = format!(
            "[feature]\nbody = '{body}'\nshape = 'ellipse'\ncentre_mm = {centre}\nwidth_mm = 1\nheight_mm = {height}"
        );
        assert_near(
            body,
            number(&solve(&(study("", "") + &feature)), "change_v"),
            voltage(drawn) - plain,
            3e-3,
        );
    }
}

#[test]
fn a_dent_under_an_insulator_says_that_it_is_filled() {
    let study = |height: f64| {
        sheet("planar", 4.0, "")
            + &format!("[feature]\nbody = 'plane'\ncentre_mm = 50\nwidth_mm = 1\nheight_mm = {height}")
    };
    assert!(solve(&study(-0.2))["message"].as_str().unwrap().contains("is taken to be filled by `sheet`"));
    assert_eq!(solve(&study(0.2))["message"], "");
}
