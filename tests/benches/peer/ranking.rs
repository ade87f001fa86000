//! Rankings of many candidates, against the peer's time for 500 points.

use incept_tests::Sandbox;

use crate::seconds;
use crate::speed::{POINTS, peer};

const SHAPES: [&str; 4] = ["cosine", "ellipse", "rectangle", "triangle"];

/// Candidates of every shape along the plate, from 0.03 to 2 times as high as wide.
fn candidates(count: usize, are_apart: bool) -> String {
    let (pitch, spread) =
        (9.0 / count as f64, |index: usize, axis: f64| (index as f64 * axis.sqrt()).fract());
    let row = |index: usize| {
        let width = if are_apart { 0.8 * pitch } else { 0.4 } * 0.1f64.powf(spread(index, 2.0));
        let height = 2.0 * width * 0.015f64.powf(spread(index, 3.0));
        format!("c{index},{},{},{width},{height}\n", SHAPES[index % 4], 0.5 + pitch * index as f64)
    };
    ["name,shape,centre_mm,width_mm,height_mm\n".to_owned()].into_iter().chain((0..count).map(row)).collect()
}

/// Candidates that overlap are alternatives. Those that do not are also solved together, several times.
pub fn measure() {
    let sandbox = Sandbox::with("s.toml", "");
    for (are_apart, kind) in [(false, "overlap"), (true, "do not overlap")] {
        let before = peer()[1];
        let [few, many] = [1000, 10_000].map(|count| {
            sandbox.write("c.csv", candidates(count, are_apart));
            // This lets about half of them go, which makes the joint cases large.
            let budget = if are_apart { 100.0 / count as f64 } else { 0.25 * count as f64 };
            seconds(&sandbox, &format!("rank s.toml --candidates c.csv --jobs 1 --budget {budget}V"))
        });
        let peer_seconds = POINTS as f64 * (before + peer()[1]) / 2.0;
        let (share, growth) = (many / peer_seconds, many / few);
        println!(
            "10,000 candidates that {kind}: {many:.1} s, {share:.2} of NGSolve's time, {growth:.1} times that of 1,000"
        );
    }
}
