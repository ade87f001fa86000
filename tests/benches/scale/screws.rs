//! What each of 200 screws costs in a ranking, beside the simplified model that they are on.

use std::process::Command;
use std::time::Instant;

use incept_tests::{Sandbox, repository, shipped};

/// The seconds that a command takes, and its log.
fn timed(sandbox: &Sandbox, arguments: &str) -> (f64, String) {
    let started = Instant::now();
    let log = sandbox.run(arguments).exits(0).stderr;
    (started.elapsed().as_secs_f64(), log)
}

pub fn measure() {
    let sandbox = Sandbox::with("plate.toml", shipped("tests/cad/plate.toml"));
    let mut parts = Command::new("python3");
    parts.arg(repository("tests/cad/parts.py")).args(["plate", ".", "200"]).current_dir(sandbox.path(""));
    assert!(parts.output().unwrap().status.success(), "the part needs `pip install gmsh`");
    let (meshing, _) = timed(&sandbox, "check plate.toml --detailed plate-detailed.step");
    let (alone, _) = timed(&sandbox, "solve plate.toml --jobs 1");
    let (whole, log) =
        timed(&sandbox, "rank plate.toml --detailed plate-detailed.step --budget 5% --jobs 1 -v");
    let stored = log.split_once("solved the simplified model in ").unwrap().1.split(' ').next().unwrap();
    let stored: f64 = stored.parse().unwrap();

    let mut each: Vec<_> =
        sandbox.table("results/plate/tasks.csv").iter().map(|task| task.number("seconds")).collect();
    each.sort_by(f64::total_cmp);
    println!("Gmsh and the comparison take {meshing:.1} s, and then the ranking {whole:.1} s");
    println!("the simplified model takes {alone:.1} s alone, and {stored:.1} s with its duals");
    for (name, seconds) in [("median", each[each.len() / 2]), ("slowest", each[each.len() - 1])] {
        let [of_alone, of_stored] = [alone, stored].map(|simplified| 100.0 * seconds / simplified);
        println!(
            "the {name} screw takes {seconds:.3} s, which is {of_alone:.2}% and {of_stored:.2}% of those"
        );
    }
}
