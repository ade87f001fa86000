//! Whole runs of the solver on one core, beside tuned NGSolve. docs/performance.md has the command.
//!
//! Arguments choose among `speed`, `spots`, `busbar`, `bem`, `ranking`, `examples` and `adaptive`; with none,
//! all run.

mod adaptive;
mod bem;
mod busbar;
mod race;
mod ranking;
mod speed;
mod spots;

use std::ffi::OsStr;
use std::process::{Command, Stdio};
use std::time::Instant;

use incept_tests::{Sandbox, read_table, repository};

/// The command that holds a program and its children to one core.
const ONE_CORE: [&str; 3] = ["taskset", "--cpu-list", "0"];

fn main() {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let parts: [(&str, fn()); 7] = [
        ("spots", spots::measure),
        ("busbar", busbar::measure),
        ("bem", bem::measure),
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

/// What a script in tests/peer prints, when it runs on one core.
fn run_peer(script: &str, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> String {
    let mut command = Command::new(ONE_CORE[0]);
    command.args(&ONE_CORE[1..]).arg("python3").arg(repository(&format!("tests/peer/{script}")));
    let output = command.args(arguments).output().unwrap();
    assert!(
        output.status.success(),
        "the peer needs ngsolve and scipy: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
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
