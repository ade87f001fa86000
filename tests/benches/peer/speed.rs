//! Sweeps, against the peer's time for the same shapes.

use std::process::Command;

use incept_tests::{Sandbox, read_table, repository};

use crate::{ONE_CORE, median_seconds};

const POINTS: usize = 500;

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

/// The peer's own last line: its worst miss, and its seconds per point without its start-up.
fn peer(sandbox: &Sandbox) -> [f64; 2] {
    let mut command = Command::new(ONE_CORE[0]);
    command.args(&ONE_CORE[1..]).arg("python3").arg(repository("tests/peer/ngsolve_pin_plate.py"));
    let output = command.arg(sandbox.path("peer.csv")).output().unwrap();
    assert!(
        output.status.success(),
        "the peer needs ngsolve and scipy: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    let text = String::from_utf8(output.stdout).unwrap();
    let numbers = text.lines().last().unwrap().split([' ', ';']).filter_map(|word| word.parse().ok());
    numbers.collect::<Vec<_>>().try_into().unwrap()
}

pub fn measure() {
    let (sandbox, shapes) = (Sandbox::default(), shapes());
    let lines = |line: fn(&[f64; 3]) -> String| shapes.iter().map(line).collect::<String>();
    sandbox.write(
        "peer.csv",
        "width_mm,height_mm,change_v\n".to_owned() + &lines(|[w, h, v]| format!("{w},{h},{v}\n")),
    );
    sandbox.write("points.csv", "width_mm,height_mm\n".to_owned() + &lines(|[w, h, _]| format!("{w},{h}\n")));
    let [miss, per_point] = peer(&sandbox);
    let theirs = per_point * POINTS as f64;
    println!("NGSolve: {:.1} ms per point, worst miss {miss:.1e}", 1e3 * per_point);

    for (method, column) in [("full", "change_v"), ("estimate", "estimate_v")] {
        sandbox.write(
            "s.toml",
            format!("[feature]\n[sweep]\npoints = 'points.csv'\n[solver]\nmethod = '{method}'"),
        );
        let ours = median_seconds(&sandbox, "run s.toml --jobs 1");
        let rows = sandbox.table("results/s/results.csv");
        let miss = rows.iter().zip(&shapes).map(|(row, shape)| (row.number(column) / shape[2] - 1.0).abs());
        let (each, miss) = (1e3 * ours / POINTS as f64, miss.fold(0.0, f64::max));
        println!(
            "{method}: {each:.2} ms per point, 1/{:.1} of NGSolve's, worst miss {miss:.1e}",
            theirs / ours
        );
    }
    crate::ranking::measure(theirs);
}
