//! Runs the `incept` program as a user would, for the end-to-end tests and the benchmarks.

mod process;
mod sandbox;
pub mod seeded;
mod solving;
mod table;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub use process::{Output, Process, children_of, is_running, peak_mb, send_signal};
pub use rustix::process::Signal;
pub use sandbox::Sandbox;
pub use solving::{number, shipped, solve, solve_in, two_spheres};
pub use table::{Row, read_table};

/// Only a test that has failed waits this long, so it can suit the slowest machine.
const PATIENCE: Duration = Duration::from_secs(600);

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The program that was built with this test, as `cargo test` does in the repository's root.
pub fn program() -> PathBuf {
    let test = std::env::current_exe().expect("a test has a path");
    let program = test.ancestors().nth(2).expect("tests are built in target/PROFILE/deps").join("incept");
    assert!(program.is_file(), "{} is not built: use `cargo test --workspace`", program.display());
    program
}

/// Checks a number to a relative tolerance.
#[track_caller]
pub fn assert_near(what: &str, found: f64, expected: f64, tolerance: f64) {
    let miss = (found / expected - 1.0).abs();
    println!("{what}: {found}, off by {miss:.1e}");
    assert!(miss <= tolerance, "{what}: {found} is not {expected}, by {miss:.1e}");
}

/// Asks again and again until there is an answer, and panics if none comes.
#[track_caller]
pub fn wait_for<T>(what: &str, mut answer: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(answer) = answer() {
            return answer;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(
            (started.elapsed() / 8).clamp(Duration::from_millis(2), Duration::from_millis(200)),
        );
    }
}

/// Waits until a condition holds.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}
