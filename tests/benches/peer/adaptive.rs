//! The time and memory of the adaptive loop, up to the paper's cap.

use std::time::{Duration, Instant};

use incept_tests::{Sandbox, children_of, peak_mb};

use crate::ONE_CORE;

fn seconds(cap: u64) -> f64 {
    let study =
        format!("[feature]\nwidth_mm = 1\naspect = 0.5\n[solver]\nmethod = 'adaptive'\nmax_unknowns = {cap}");
    let (sandbox, started) = (Sandbox::with("s.toml", study), Instant::now());
    let mut run = incept_tests::Process::start(&mut sandbox.wrapped(&ONE_CORE, "run s.toml --jobs 1"));
    let mut memory_mb = 0.0;
    while !run.has_ended() {
        memory_mb = children_of(run.id()).into_iter().filter_map(peak_mb).fold(memory_mb, f64::max);
        std::thread::sleep(Duration::from_millis(100));
    }
    let (seconds, row) = (started.elapsed().as_secs_f64(), &sandbox.table("results/s/results.csv")[0]);
    let (unknowns, change) = (row.text("unknowns"), row.number("change_v"));
    println!("adaptive to {unknowns} unknowns: {seconds:.0} s, {memory_mb:.0} MB, change {change:.3} V");
    seconds
}

pub fn measure() {
    let [small, large] = [500_000, 5_000_000].map(seconds);
    println!("ten times the unknowns cost {:.1} times the time", large / small);
}
