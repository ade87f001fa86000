//! The busbar example, revolved and solved in three dimensions, against the peer's time for the same accuracy.

use std::process::Command;
use std::time::Instant;

use incept_tests::{Sandbox, number, repository, shipped, solve_in};

use crate::{ONE_CORE, spread};

/// The relative misses allowed in the voltage, each with the peer's cheapest setting that dependably meets it.
const ACCURACIES: [(f64, &str); 2] = [(1e-4, "4 1.3 18 0.7"), (1e-3, "3 1.5 19 0.8")];

#[derive(Clone, Copy)]
struct Run {
    voltage: f64,
    seconds: f64,
}

/// The 2D solver's voltage for the drawing.
fn truth() -> f64 {
    let sandbox = Sandbox::with("busbar.dxf", shipped("configs/examples/busbar.dxf"));
    let study = shipped("configs/examples/busbar.toml") + "[solver]\ntolerance = 1e-6";
    number(&solve_in(&sandbox, &study), "inception_v")
}

fn own(accuracy: f64) -> Run {
    // The voltage is held to a tenth of the tolerance.
    let (study, tolerance) = (shipped("tests/peer/busbar-revolved.toml"), 10.0 * accuracy);
    let sandbox = Sandbox::with("s.toml", format!("{study}[solver]\ntolerance = {tolerance}"));
    let mut command = sandbox.wrapped(&ONE_CORE, "solve s.toml --json --jobs 1");
    let started = Instant::now();
    let output = command.output().unwrap();
    let seconds = started.elapsed().as_secs_f64();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Run { voltage: number(&serde_json::from_slice(&output.stdout).unwrap(), "inception_v"), seconds }
}

fn peer(setting: &str) -> Run {
    let mut command = Command::new(ONE_CORE[0]);
    command.args(&ONE_CORE[1..]).arg("python3").arg(repository("tests/peer/ngsolve_busbar.py"));
    let output = command.args(setting.split(' ')).output().unwrap();
    assert!(
        output.status.success(),
        "the peer needs ngsolve and scipy: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    let text = String::from_utf8(output.stdout).unwrap();
    let numbers: Vec<f64> =
        text.lines().last().unwrap().split(' ').filter_map(|word| word.parse().ok()).collect();
    let [voltage, _unknowns, seconds] = numbers[..] else { panic!("the peer printed {text}") };
    Run { voltage, seconds }
}

/// A shared machine's speed drifts, so both take turns, and each turn gives its own ratio.
pub fn measure() {
    let truth = truth();
    for (accuracy, setting) in ACCURACIES {
        let turns = [(); 3].map(|()| [own(accuracy), peer(setting)]);
        let [own, peer] = [0, 1].map(|k| {
            let seconds = spread(turns.map(|turn| turn[k].seconds))[1];
            let worst_miss = spread(turns.map(|turn| (turn[k].voltage / truth - 1.0).abs()))[2];
            format!("{seconds:.1} s with a miss of {worst_miss:.1e}")
        });
        let [least, ratio, most] = spread(turns.map(|turn| turn[1].seconds / turn[0].seconds));
        println!(
            "the busbar to {accuracy:.0e}: {own} beside {peer}, {ratio:.2} times as fast ({least:.2} to {most:.2})"
        );
    }
}
