//! The sweeps that the fault tests disturb, and what an undisturbed run makes of them.

use std::sync::OnceLock;

use incept_tests::{Process, Sandbox};
use serde_json::Value;

/// A study named `s`.
pub struct Sweep {
    pub points: u64,
    undisturbed: OnceLock<String>,
}

pub static SHORT: Sweep = Sweep { points: 500, undisturbed: OnceLock::new() };
pub static LONG: Sweep = Sweep { points: 2000, undisturbed: OnceLock::new() };

/// A study of so many quick points. Those of another `aspect` are all different.
pub fn study(points: u64, aspect: f64) -> String {
    format!("[feature]\nwidth_mm = {{ from = 0.1, to = 1, count = {points} }}\naspect = {aspect}")
}

/// A study of one point that takes minutes, and ever more memory.
pub fn endless() -> String {
    "[feature]\nwidth_mm = 0.5\naspect = 0.5\n[solver]\nmethod = 'adaptive'\nmax_unknowns = 2e6\ntolerance = 1e-8".to_owned()
}

impl Sweep {
    /// A sandbox that holds it as `s.toml`.
    pub fn sandbox(&self) -> Sandbox {
        Sandbox::with("s.toml", study(self.points, 0.5))
    }

    /// Asserts that the sandbox's results.csv is, byte for byte, that of an undisturbed run.
    #[track_caller]
    pub fn assert_right(&self, sandbox: &Sandbox) {
        let expected = self.undisturbed.get_or_init(|| {
            let sandbox = self.sandbox();
            sandbox.run("run s.toml").exits(0);
            sandbox.read("results/s/results.csv")
        });
        let found = sandbox.read("results/s/results.csv");
        assert_eq!(found.lines().count() as u64, 1 + self.points);
        assert!(found == *expected, "{:?}", found.lines().zip(expected.lines()).find(|(a, b)| a != b));
    }
}

/// Starts a lasting coordinator on `results`, and waits until it serves.
pub fn coordinator(sandbox: &Sandbox, options: &str) -> Process {
    let mut coordinator = sandbox.start(&format!("coordinator {options}"));
    coordinator.wait_for_log("serving at");
    coordinator
}

/// Starts a worker with one job.
pub fn worker(sandbox: &Sandbox, options: &str) -> Process {
    sandbox.start(&format!("worker --access results/access.toml --jobs 1 {options}"))
}

/// A count in the status of the first study.
pub fn count(status: &Value, name: &str) -> u64 {
    status["studies"][0][name].as_u64().unwrap_or(0)
}

/// How many workers are connected.
pub fn workers(status: &Value) -> usize {
    status["workers"].as_array().map_or(0, Vec::len)
}

/// Waits until the first study has finished.
#[track_caller]
pub fn wait_for_end(sandbox: &Sandbox) -> Value {
    sandbox.wait_for_status("the study to finish", |status| status["studies"][0]["state"] == "finished")
}
