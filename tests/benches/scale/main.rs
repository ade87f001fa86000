//! What the orchestration costs: a local run's overhead, two jobs against two runs, and a coordinator's
//! throughput and memory with a solver that does nothing. docs/cluster.md has the command.
//!
//! Also what a report costs, reading a drawing, a CAD detail, and a large model; see docs/results.md, docs/drawings.md and docs/performance.md.
//!
//! Arguments choose among `local`, `throughput`, `million`, `report`, `drawing`, `screws` and `unknowns`; with none, all run.

mod coordinator;
mod drawing;
mod idle_solver;
mod local;
mod report;
mod screws;
mod unknowns;

use incept_tests::peak_mb;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    if arguments.first().is_some_and(|first| first == idle_solver::COMMAND) {
        return idle_solver::serve(arguments[1].parse().unwrap());
    }
    let parts: [(&str, fn()); 7] = [
        ("local", local::measure),
        ("throughput", coordinator::throughput),
        ("million", coordinator::million),
        ("report", report::measure),
        ("drawing", drawing::measure),
        ("screws", screws::measure),
        ("unknowns", unknowns::measure),
    ];
    for (name, measure) in parts {
        if arguments.is_empty() || arguments.iter().any(|chosen| chosen == name) {
            measure();
        }
    }
}

/// A study of so many points, all different.
fn study(points: u64) -> String {
    format!("[feature]\nwidth_mm = {{ from = 0.1, to = 1, count = {points} }}\naspect = 0.5")
}
