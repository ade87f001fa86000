//! Whole local runs with the real solver.

use std::process::Stdio;
use std::time::{Duration, Instant};

use incept_tests::{Sandbox, children_of};

use crate::{peak_mb, study};

const POINTS: u64 = 1000;
const REPEATS: usize = 5;

pub fn measure() {
    let one_point = median(|| seconds(&study(1), &["run s.toml"]));
    println!("a whole run of one point: {:.0} ms", 1e3 * one_point);

    let side_by_side = ["run s.toml --jobs 1 --shard 0/2 --out a", "run s.toml --jobs 1 --shard 1/2 --out b"];
    let share =
        median(|| seconds(&study(POINTS), &side_by_side) / seconds(&study(POINTS), &["run s.toml --jobs 2"]));
    println!("--jobs 2 has {:.0}% of the throughput of two runs of --jobs 1 side by side", 100.0 * share);

    let sandbox = Sandbox::with("s.toml", study(POINTS));
    let (mut run, mut own_mb, mut solver_mb) = (sandbox.start("run s.toml --jobs 2"), 0.0, 0.0);
    while !run.has_ended() {
        own_mb = peak_mb(run.id()).unwrap_or(own_mb);
        solver_mb = children_of(run.id()).into_iter().filter_map(peak_mb).fold(solver_mb, f64::max);
        std::thread::sleep(Duration::from_millis(5));
    }
    println!("  peak memory {solver_mb:.0} MB for each job, and {own_mb:.0} MB for the run itself");
}

fn median(mut sample: impl FnMut() -> f64) -> f64 {
    let mut samples = [(); REPEATS].map(|()| sample());
    samples.sort_by(f64::total_cmp);
    samples[REPEATS / 2]
}

/// The time until all of these, started together in a new folder, have ended.
fn seconds(study: &str, commands: &[&str]) -> f64 {
    let (sandbox, started) = (Sandbox::with("s.toml", study), Instant::now());
    let start =
        |arguments: &&str| sandbox.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    for run in commands.iter().map(start).collect::<Vec<_>>() {
        assert!(run.unwrap().wait().unwrap().success());
    }
    started.elapsed().as_secs_f64()
}
