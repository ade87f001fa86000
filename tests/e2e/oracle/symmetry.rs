//! Level surfaces, and surfaces that are nearly level.

use std::f64::consts::PI;

use incept_solver::Solver;
use incept_tests::assert_near;
use incept_tests::seeded::{case_of, oracle};

use super::{apparatus_of, change, solved, voltage};

const GASES: [(&str, f64); 6] =
    [("air", 0.5), ("air", 2.5), ("air", 10.0), ("sf6", 0.5), ("sf6", 2.5), ("sf6", 10.0)];

/// A geometry in another gas.
fn in_gas(name: &str, (model, pressure): (&str, f64)) -> String {
    let text = apparatus_of(name);
    format!(
        "[gas]\nmodel = '{model}'\npressure_bar = {pressure}\n{}",
        &text[text.find("[geometry]").unwrap()..]
    )
}

/// Checks that each feature changes the voltage alike at all its positions.
fn check_alike(geometry: impl Fn((&'static str, f64)) -> String, bodies: [(&str, &[f64]); 2]) {
    let mut worst: f64 = 0.0;
    for gas in GASES {
        let (text, mut solver) = (geometry(gas), Solver::default());
        for (body, centres) in bodies {
            for (shape, width, height) in
                [("ellipse", 6.0, 1.5), ("cosine", 0.02, 0.01), ("rectangle", 0.5, -0.2)]
            {
                let changes = centres.iter().map(|centre| {
                    let feature = format!(
                        "body = '{body}'\nshape = '{shape}'\nwidth_mm = {width}\nheight_mm = {height}"
                    );
                    solved(&mut solver, &format!("{text}[feature]\n{feature}\ncentre_mm = {centre}"))
                });
                let outcomes: Vec<_> = changes.collect();
                for other in &outcomes[1..] {
                    // A dent far away from a long bus changes nothing but rounding errors.
                    let size = change(&outcomes[0]).abs().max(1e-9 * voltage(other));
                    let miss = (change(other) - change(&outcomes[0])).abs() / size;
                    assert!(
                        miss < 5e-3,
                        "{gas:?}, {shape} on {body}: {} and {}",
                        change(&outcomes[0]),
                        change(other)
                    );
                    worst = worst.max(miss);
                }
            }
        }
    }
    println!("the changes differ by {worst:.1e} at worst");
}

#[test]
fn a_feature_on_a_coaxial_line_does_the_same_at_any_angle() {
    check_alike(
        |gas| in_gas("coaxial-any-angle", gas),
        [("c", &[0.0, 37.7, 88.0]), ("boundary", &[5.0, 101.0, 237.0])],
    );
}

#[test]
fn a_ring_between_concentric_spheres_does_the_same_as_its_mirror_image() {
    let spheres = |gas| in_gas("coaxial-any-angle", gas).replace("planar", "axisymmetric");
    check_alike(spheres, [("c", &[17.0, 20.0 * PI - 17.0]), ("boundary", &[70.0, 60.0 * PI - 70.0])]);
}

#[test]
fn a_ring_in_a_straight_bus_does_the_same_all_along_it() {
    // It is long enough for its ends not to matter.
    let bus = |gas| in_gas("straight-bus", gas).replace("300", "500");
    check_alike(bus, [("bus", &[500.0, 577.0]), ("tank", &[463.0, 540.0])]);
}

#[test]
fn the_voltage_is_continuous_as_a_conductor_leaves_the_centre() {
    let (mut solver, mut worst) = (Solver::default(), 0f64);
    for (body, centre) in [("boundary", 0.0), ("boundary", 125.0 * PI), ("c", 0.0), ("c", 45.0 * PI)] {
        let size = if body == "c" { 0.02 } else { 10.0 };
        let mut last: Option<(f64, f64)> = None;
        for offset in [0.0, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 2.0, 5.0] {
            let text = apparatus_of("off-centre-bus").replace("[4, 0]", &format!("[{offset}, 0]"))
                + &format!(
                    "[feature]\nbody = '{body}'\nshape = 'ellipse'\ncentre_mm = {centre}\nwidth_mm = {size}\naspect = 0.2"
                );
            let (found, [truth, _]) =
                (voltage(&solved(&mut solver, &text)), oracle(&mut solver, &case_of(&text, "")).unwrap());
            assert_near(&text, found, truth, 1e-4);
            worst = worst.max((found / truth - 1.0).abs());
            // The field on the conductor changes by 2 r / (R^2 - r^2) of itself for each mm, which is 0.66%.
            if let Some((before, previous)) = last.replace((offset, found)) {
                assert!((found / previous - 1.0).abs() < 0.008 * (offset - before) + 1e-5, "{text}");
            }
        }
    }
    println!("the oracle is missed by {worst:.1e} at worst");
}
