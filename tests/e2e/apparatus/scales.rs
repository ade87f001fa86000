//! A micrometre in a metre.

use incept_tests::{assert_near, number, solve};

use super::{air, voltage_along};

#[test]
fn a_fine_needle_in_a_large_box_converges_within_its_error_figure() {
    for tip in [0.001, 0.01] {
        let study = format!(
            "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'grounded'\nrectangle_mm = {{ from = [0, 0], to = [1000, 1000] }}\n\
             [body.needle]\nrole = 'live'\n\
             path_mm = [[0, 500], {{ to = [0.5, 505], fillet = 2 }}, {{ to = [0.5, 800], fillet = 0.5 }}, [0, 800], {{ to = [0, 500], fillet = {tip} }}]\n"
        );
        let [usual, tight] =
            ["", "[solver]\ntolerance = 1e-6"].map(|solver| solve(&format!("{study}{solver}")));
        let miss = (number(&usual, "inception_v") - number(&tight, "inception_v")).abs();
        assert!(
            miss < number(&usual, "numerical_error_v")
                && number(&tight, "numerical_error_v") < 0.1 * number(&usual, "numerical_error_v")
        );
        assert!([usual, tight].iter().all(|result| result["flags"] == serde_json::json!([])));
    }
}

/// A prolate spheroid, a metre long with a tip of radius 1 um, is a needle whose field has a closed form.
#[test]
fn a_slender_spheroid_has_its_known_field() {
    let (length, radius): (f64, f64) = (500.0, 0.5f64.sqrt());
    let drawing = format!(
        "0\nSECTION\n2\nENTITIES\n0\nELLIPSE\n8\nneedle\n10\n0\n20\n0\n11\n0\n21\n{length}\n40\n{}\n41\n{}\n42\n{}\n0\nENDSEC\n0\nEOF\n",
        radius / length,
        std::f64::consts::PI,
        std::f64::consts::TAU
    );
    let sandbox = incept_tests::Sandbox::with("d.dxf", drawing);
    let study = "[geometry]\nkind = 'axisymmetric'\nfile = 'd.dxf'\nfile_unit = 'mm'\nsnap_mm = 1e-6\n[boundary]\nkind = 'open'\n[body.needle]\nrole = 'live'\n\
                 [inception]\nexclude = [{ rectangle_mm = { from = [1e-5, -600], to = [9, 600] } }]";
    let focus = (length * length - radius * radius).sqrt();
    let strength = |s: f64| focus / ((length + s).powi(2) - focus * focus) / (focus / length).atanh();
    let found = number(&incept_tests::solve_in(&sandbox, study), "inception_v");
    assert_near("spheroid", found, voltage_along(&air(), 0.25, strength), 2e-4);
}
