//! How the time of `incept solve` grows with the unknowns of a model, and falls with a second thread.

use std::time::Instant;

use incept_tests::{Sandbox, number, peak_mb, wait_for};

/// A live ball over a square of grounded ones, with so many along each side.
fn study(side: usize) -> String {
    let middle = (side - 1) as f64 / 2.0;
    let ball = |index: usize| {
        let [x, y] = [index % side, index / side].map(|place| 10.0 * (place as f64 - middle));
        format!("{{ sphere_mm = {{ centre = [{x}, {y}, 0], radius = 3 }} }},\n")
    };
    format!(
        "[geometry]\nkind = '3d'\n[body.ball]\nrole = 'live'\nsphere_mm = {{ centre = [2, 1, 30], radius = 3 }}\n\
         [body.bed]\nrole = 'grounded'\nparts = [{}]\n[inception]\nbodies = ['ball']",
        (0..side * side).map(ball).collect::<String>()
    )
}

/// Gives the seconds and the result.
fn solve(side: usize, threads: usize) -> (f64, String) {
    let (sandbox, started, mut peak) = (Sandbox::with("s.toml", study(side)), Instant::now(), 0.0);
    let mut run = sandbox.start(&format!("solve s.toml --json --jobs {threads}"));
    wait_for("the solve", || {
        peak = peak_mb(run.id()).unwrap_or(peak);
        run.has_ended().then_some(())
    });
    let (seconds, result) = (started.elapsed().as_secs_f64(), run.finish().exits(0).stdout);
    let unknowns = number(&serde_json::from_str(&result).unwrap(), "unknowns");
    println!("{unknowns} unknowns with --jobs {threads}: {seconds:.1} s, {peak:.0} MB");
    (seconds, result)
}

pub fn measure() {
    let [small, large, alone] = [(13, 2), (40, 2), (40, 1)].map(|(side, threads)| solve(side, threads));
    assert_eq!(alone.1, large.1);
    println!("two threads are {:.2} times as fast, with the same result", alone.0 / large.0);
    println!("the large model takes {:.1} times as long", large.0 / small.0);
}
