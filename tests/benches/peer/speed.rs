//! Sweeps, against the peer's time for the same shapes.

use incept_tests::{Sandbox, read_table, repository};

use crate::{run_peer, seconds, spread};

pub const POINTS: usize = 500;

/// The reference shapes again and again, widened by parts in a billion so that no result is reused.
fn shapes() -> Vec<[f64; 3]> {
    let rows = read_table(&repository("tests/reference/pin_plate.csv"));
    let shape = |i: usize| {
        let [width, height, change] =
            ["width_mm", "height_mm", "change_v"].map(|name| rows[i % rows.len()].number(name));
        [width * (1.0 + 1e-9 * i as f64), height, change]
    };
    (0..POINTS).map(shape).collect()
}

/// The peer on the reference shapes, five times each: its worst miss, and its seconds per point
/// without its start-up.
pub fn peer() -> [f64; 2] {
    let rows: String = shapes()[..100].iter().map(|[w, h, v]| format!("{w},{h},{v}\n")).collect();
    let sandbox = Sandbox::with("peer.csv", format!("width_mm,height_mm,change_v\n{rows}"));
    let text = run_peer("ngsolve_pin_plate.py", [sandbox.path("peer.csv")]);
    let numbers = text.lines().last().unwrap().split([' ', ';']).filter_map(|word| word.parse().ok());
    numbers.collect::<Vec<_>>().try_into().unwrap()
}

/// A whole run's worst miss, and its seconds per point.
fn sweep(method: &str, column: &str) -> [f64; 2] {
    let shapes = shapes();
    let rows: String = shapes.iter().map(|[w, h, _]| format!("{w},{h}\n")).collect();
    let sandbox = Sandbox::with("points.csv", format!("width_mm,height_mm\n{rows}"));
    sandbox
        .write("s.toml", format!("[feature]\n[sweep]\npoints = 'points.csv'\n[solver]\nmethod = '{method}'"));
    let seconds = seconds(&sandbox, "run s.toml --jobs 1");
    let rows = sandbox.table("results/s/results.csv");
    let misses = rows.iter().zip(&shapes).map(|(row, shape)| (row.number(column) / shape[2] - 1.0).abs());
    [misses.fold(0.0, f64::max), seconds / POINTS as f64]
}

/// A shared machine's speed drifts, so the three take turns, and each turn gives its own ratios.
pub fn measure() {
    let turns = [(); 7].map(|()| [sweep("full", "change_v"), peer(), sweep("estimate", "estimate_v")]);
    for (index, name) in ["full", "NGSolve", "estimate"].into_iter().enumerate() {
        let [_, each, _] = spread(turns.map(|turn| 1e3 * turn[index][1]));
        let [least, ratio, most] = spread(turns.map(|turn| turn[1][1] / turn[index][1]));
        let miss = turns[0][index][0];
        println!(
            "{name}: {each:.2} ms per point, {ratio:.1} times as fast ({least:.1} to {most:.1}), worst miss {miss:.1e}"
        );
    }
}
