//! The busbar example, revolved and solved in three dimensions, against the peer's time for the same accuracy.

use incept_tests::{Sandbox, shipped};

use crate::race::{Race, true_voltage};

/// The relative misses allowed in the voltage, each with the peer's cheapest setting that dependably meets it.
const ACCURACIES: [(f64, &str); 2] = [(1e-4, "4 1.3 18 0.7"), (1e-3, "3 1.5 19 0.8")];

pub fn measure() {
    let sandbox = Sandbox::with("busbar.dxf", shipped("configs/examples/busbar.dxf"));
    let true_voltage = true_voltage(&sandbox, "configs/examples/busbar.toml");
    for (accuracy, arguments) in ACCURACIES {
        let race = Race {
            name: "the busbar",
            study: "tests/peer/busbar-revolved.toml",
            true_voltage,
            accuracy,
            script: "ngsolve_busbar.py",
            arguments,
        };
        race.measure();
    }
}
