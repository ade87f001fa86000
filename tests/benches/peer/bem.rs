//! A smooth apparatus and a sharp one, as solids, against the time that the boundary elements of NGSolve take
//! for the same accuracy.

use incept_tests::Sandbox;

use crate::race::{Race, true_voltage};

/// Each apparatus and the relative miss allowed in its voltage, with the peer's cheapest setting that
/// dependably meets it: at every azimuth, and also with any one number raised or with one sector fewer.
const CASES: [(&str, f64, &str); 3] = [
    ("corona-ring", 1e-4, "2 4 14 9 7 9"),
    ("corona-ring", 1e-3, "2 4 11 7 5 7"),
    ("sharp-disc", 1e-3, "1 3 10 5 4 5"),
];

pub fn measure() {
    for (name, accuracy, setting) in CASES {
        let race = Race {
            name,
            study: &format!("tests/peer/{name}.toml"),
            true_voltage: true_voltage(&Sandbox::default(), &format!("tests/peer/{name}-axisymmetric.toml")),
            accuracy,
            script: "ngsolve_bem.py",
            arguments: &format!("{name} {setting}"),
        };
        race.measure();
    }
}
