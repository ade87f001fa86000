//! Bodies of revolution as tilted solids, against the finite elements of the 2D solver.

use std::f64::consts::PI;

use incept_model::Quantity::{EstimateHighV, EstimateLowV};
use incept_solver::Solver;
use incept_tests::seeded::case_of;
use incept_tests::{read_table, repository, shipped};

use super::{TILT, assert_near, change, figure, revolved, solved, voltage};

/// Solves a study both ways without its feature. The miss must be within a tolerance, and twice the error figures.
fn check(name: &str, text: &str, tolerance: f64) {
    let drawn = case_of(text.split("[feature]").next().unwrap(), "");
    let [flat, solid] =
        [drawn.clone(), revolved(&drawn, TILT, [0.0; 2])].map(|case| solved(&mut Solver::default(), &case));
    assert_near(name, voltage(&solid), voltage(&flat), tolerance);
    assert!(
        (voltage(&solid) - voltage(&flat)).abs() < 2.0 * (figure(&solid) + figure(&flat)),
        "{name}: {solid:?}"
    );
}

#[test]
fn the_examples_with_closed_forms_keep_their_voltages() {
    let rows = read_table(&repository("tests/reference/closed_forms.csv"));
    for name in
        rows.iter().filter(|row| row.text("setup_mm").starts_with("axisymmetric")).map(|row| row.text("name"))
    {
        check(name, &shipped(&format!("configs/examples/{name}.toml")), 5e-4);
    }
}

#[test]
fn so_do_rings_insulators_floating_parts_and_walls() {
    for name in ["corona-ring", "barrier"] {
        check(name, &shipped(&format!("tests/studies/{name}.toml")), 5e-4);
    }
}

const BALL: &str = "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n\
                    [body.ball]\nrole = 'live'\ncircle_mm = { centre = [0, 25], radius = 5 }\n";

#[test]
#[ignore = "slow"]
fn and_a_sharp_edge() {
    let rod = BALL.replace(
        "circle_mm = { centre = [0, 25], radius = 5 }",
        "rectangle_mm = { from = [0, 20], to = [4, 30] }",
    );
    check("sharp", &format!("{rod}[body.dome]\nrole = 'grounded'\ncircle_mm = {{ radius = 10 }}"), 3e-3);
}

/// A feature on the axis is a body of revolution, and so the 2D solver's is the truth.
#[test]
fn features_on_the_axis_change_the_voltage_as_in_the_drawing() {
    let ball = |name: &str, role: &str, level: f64, radius: f64| {
        format!("[body.{name}]\nrole = {role}\ncircle_mm = {{ centre = [0, {level}], radius = {radius} }}\n")
    };
    let (dome, resin) = (ball("dome", "'grounded'", -30.0, 30.0), "'insulator'\npermittivity = 3");
    let coated = ball("core", "'grounded'", -10.0, 17.0) + &ball("coat", resin, -10.0, 20.0);
    let floating = ball("part", "'floating'", 8.0, 3.0) + &dome;
    let wrapped = ball("coat", resin, 25.0, 7.0) + &dome;
    for (others, body, centre, level, shape, [width, height]) in [
        // So small a bead shows any flux that leaks from its insulator.
        (&coated, "coat", 20.0 * PI, 10.0, "cosine", [0.02, 0.01]),
        (&coated, "coat", 20.0 * PI, 10.0, "ellipse", [1.0, -0.5]),
        (&coated, "core", 17.0 * PI, 7.0, "rectangle", [1.0, 0.3]),
        (&floating, "part", 3.0 * PI, 11.0, "triangle", [0.5, -0.6]),
        (&dome, "dome", 30.0 * PI, 0.0, "triangle", [0.1, 0.6]),
        // These ignite just inside their rim, on it, and on the coating that they nearly pierce.
        (&dome, "ball", 0.0, 20.0, "cosine", [1.0, -0.05]),
        (&dome, "ball", 0.0, 20.0, "ellipse", [1.0, -0.5]),
        (&wrapped, "ball", 0.0, 20.0, "cosine", [2.0, 1.8]),
    ] {
        let feature = format!(
            "body = '{body}'\nshape = '{shape}'\ncentre_mm = {centre}\nwidth_mm = {width}\nheight_mm = {height}"
        );
        let mut drawn = case_of(&format!("{BALL}{others}[feature]\n{feature}"), "");
        let solid = solved(&mut Solver::default(), &revolved(&drawn, TILT, [0.0, level]));
        drawn.solver.tolerance = 1e-4;
        let flat = solved(&mut Solver::default(), &drawn);
        let miss = (change(&solid) - change(&flat)).abs();
        assert!(
            miss < 2.0 * (figure(&solid) + figure(&flat)) && miss < 0.01 * change(&flat).abs(),
            "{feature}: {solid:?}"
        );
        let [low, high] = [EstimateLowV, EstimateHighV].map(|column| solid.get(column).unwrap());
        assert!((low - figure(&flat)..high + figure(&flat)).contains(&change(&flat)), "{feature}: {solid:?}");
    }
}
