//! Whole runs of the solver on one core, beside tuned NGSolve. docs/performance.md has the command.
//!
//! Arguments choose among `speed`, `spots`, `busbar`, `ranking`, `examples` and `adaptive`; with none, all run.

mod adaptive;
mod busbar;
mod ranking;
mod speed;
mod spots;

use std::process::Stdio;
use std::time::Instant;

use incept_tests::{Sandbox, read_table, repository};

/// The command that holds a program and its children to one core.
const ONE_CORE: [&str; 3] = ["taskset", "--cpu-list", "0"];

fn main() {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let parts: [(&str, fn()); 6] = [
        ("spots", spots::measure),
        ("busbar", busbar::measure),
        ("speed", speed::measure),
        ("ranking", ranking::measure),
        ("examples", examples),
        ("adaptive", adaptive::measure),
    ];
    for (name, measure) in parts {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            measure();
        }
    }
}

/// The time from the program's start to its end, on one core and with no results to resume from.
fn seconds(sandbox: &Sandbox, arguments: &str) -> f64 {
    std::fs::remove_dir_all(sandbox.path("results")).ok();
    let mut command = sandbox.wrapped(&ONE_CORE, arguments);
    let started = Instant::now();
    let output = command.stdout(Stdio::null()).output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    started.elapsed().as_secs_f64()
}

/// The least, the median and the greatest.
fn spread<const N: usize>(mut samples: [f64; N]) -> [f64; 3] {
    samples.sort_by(f64::total_cmp);
    [samples[0], samples[N / 2], samples[N - 1]]
}

fn median_seconds(sandbox: &Sandbox, arguments: &str) -> f64 {
    spread([(); 3].map(|()| seconds(sandbox, arguments)))[1]
}

fn examples() {
    let sandbox = Sandbox::default();
    std::os::unix::fs::symlink(repository("configs"), sandbox.path("configs")).unwrap();
    println!("the paper's three sweeps: {:.2} s", median_seconds(&sandbox, "run configs/paper"));
    let closed_forms = read_table(&repository("tests/reference/closed_forms.csv"));
    let apparatus = [
        "three-phase-bus",
        "wire-above-ground",
        "condenser-bushing",
        "insulator-string",
        "insulator-string-ring",
    ];
    for name in closed_forms.iter().map(|row| row.text("name")).chain(apparatus) {
        let seconds = median_seconds(&sandbox, &format!("solve configs/examples/{name}.toml --json"));
        println!("solving {name}: {seconds:.3} s");
    }
}
