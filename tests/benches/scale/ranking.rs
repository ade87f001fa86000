//! Whole runs of `incept rank` on one core, beside the NGSolve peer on the same core.

use std::process::{Command, Stdio};
use std::time::Instant;

use incept_tests::{Process, Sandbox, repository};

const ONE_CORE: [&str; 3] = ["taskset", "--cpu-list", "0"];
const SHAPES: [&str; 4] = ["cosine", "ellipse", "rectangle", "triangle"];

/// Evenly spread between 0 and 1, and different for each `axis`.
fn spread(index: usize, axis: f64) -> f64 {
    (index as f64 * axis.sqrt()).fract()
}

/// Candidates of every shape along the plate, from 0.03 to 2 times as high as wide.
fn candidates(count: usize, are_apart: bool) -> String {
    let pitch = 9.0 / count as f64;
    let row = |index: usize| {
        let width = if are_apart { 0.8 * pitch } else { 0.5 } * 0.1f64.powf(spread(index, 2.0));
        let height = 2.0 * width * 0.015f64.powf(spread(index, 3.0));
        format!("c{index},{},{},{width},{height}\n", SHAPES[index % 4], 0.5 + pitch * index as f64)
    };
    ["name,shape,centre_mm,width_mm,height_mm\n".to_owned()].into_iter().chain((0..count).map(row)).collect()
}

/// The budget lets about half of the candidates go, so that the joint cases are large.
fn seconds(count: usize, are_apart: bool) -> f64 {
    let sandbox = Sandbox::with("s.toml", "");
    sandbox.write("c.csv", candidates(count, are_apart));
    let budget = if are_apart { 500.0 / count as f64 } else { 0.25 * count as f64 };
    let mut rank = sandbox.wrapped(&ONE_CORE, &format!("rank s.toml --candidates c.csv --jobs 1 --budget {budget}V"));
    let started = Instant::now();
    assert!(rank.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success());
    started.elapsed().as_secs_f64()
}

/// The peer's time for 500 points, from its mean over the reference shapes. Its start is not counted.
fn peer_seconds() -> Option<f64> {
    let mut peer = Command::new(ONE_CORE[0]);
    peer.args(&ONE_CORE[1..]).arg("python3");
    peer.args(["tests/peer/ngsolve_pin_plate.py", "tests/reference/pin_plate.csv"].map(repository));
    Some(500.0 * Process::start(&mut peer).finish().stdout.split_whitespace().last()?.parse::<f64>().ok()?)
}

pub fn measure() {
    match peer_seconds() {
        Some(seconds) => println!("NGSolve, 500 points: {seconds:.1} s"),
        None => println!("NGSolve did not run: see tests/peer/ngsolve_pin_plate.py"),
    }
    for (are_apart, kind) in [(false, "that overlap"), (true, "that do not overlap")] {
        let [few, many] = [1000, 10_000].map(|count| seconds(count, are_apart));
        println!("candidates {kind}: 1,000 in {few:.1} s, and 10,000 in {many:.1} s, {:.1} times as long", many / few);
    }
}
