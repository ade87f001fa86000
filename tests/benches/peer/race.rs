//! `incept solve` and a peer take turns on one apparatus, and are compared at the same accuracy.

use std::time::Instant;

use incept_tests::{Sandbox, number, shipped, solve_in};

use crate::{ONE_CORE, run_peer, spread};

/// An apparatus in three dimensions, and the accuracy that both programs are to reach on it.
pub struct Race<'a> {
    /// The apparatus, as the printed line calls it.
    pub name: &'a str,
    /// The path of the study in the repository.
    pub study: &'a str,
    pub true_voltage: f64,
    /// The relative miss allowed in the voltage.
    pub accuracy: f64,
    /// The peer's file in tests/peer. Its last line gives the voltage, the unknowns and the seconds.
    pub script: &'a str,
    /// The peer's arguments, separated by spaces.
    pub arguments: &'a str,
}

#[derive(Clone, Copy)]
struct Run {
    voltage: f64,
    seconds: f64,
}

/// The 2D solver's voltage for the study at this path in the repository, beside the files of a sandbox.
pub fn true_voltage(sandbox: &Sandbox, study: &str) -> f64 {
    number(&solve_in(sandbox, &(shipped(study) + "[solver]\ntolerance = 1e-6")), "inception_v")
}

impl Race<'_> {
    /// A shared machine's speed drifts, so both take turns, and each turn gives its own ratio.
    pub fn measure(&self) {
        let turns = [(); 3].map(|()| [self.own(), self.peer()]);
        let [own, peer] = [0, 1].map(|k| {
            let seconds = spread(turns.map(|turn| turn[k].seconds))[1];
            let worst_miss = spread(turns.map(|turn| (turn[k].voltage / self.true_voltage - 1.0).abs()))[2];
            format!("{seconds:.2} s with a miss of {worst_miss:.1e}")
        });
        let [least, ratio, most] = spread(turns.map(|turn| turn[1].seconds / turn[0].seconds));
        println!(
            "{} to {:.0e}: {own} beside {peer}, {ratio:.2} times as fast ({least:.2} to {most:.2})",
            self.name, self.accuracy
        );
    }

    fn own(&self) -> Run {
        // The voltage is held to a tenth of the tolerance.
        let tolerance = 10.0 * self.accuracy;
        let study = format!("{}[solver]\ntolerance = {tolerance}", shipped(self.study));
        let sandbox = Sandbox::with("s.toml", study);
        let mut command = sandbox.wrapped(&ONE_CORE, "solve s.toml --json --jobs 1");
        let started = Instant::now();
        let output = command.output().unwrap();
        let seconds = started.elapsed().as_secs_f64();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Run { voltage: number(&serde_json::from_slice(&output.stdout).unwrap(), "inception_v"), seconds }
    }

    fn peer(&self) -> Run {
        let text = run_peer(self.script, self.arguments.split(' '));
        let numbers: Vec<f64> =
            text.lines().last().unwrap().split(' ').filter_map(|word| word.parse().ok()).collect();
        let [voltage, _unknowns, seconds] = numbers[..] else { panic!("the peer printed {text}") };
        Run { voltage, seconds }
    }
}
