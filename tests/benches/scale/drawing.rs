//! The time to read a drawing, against its number of entities.

use std::f64::consts::TAU;
use std::time::Instant;

use incept_study::Study;
use incept_tests::Sandbox;
use incept_tests::seeded::Random;

fn line([x, y]: [f64; 2], [u, v]: [f64; 2]) -> String {
    format!("0 LINE 8 ROD 10 {x} 20 {y} 11 {u} 21 {v} ")
}

/// One outline of short lines.
fn polygon(count: usize) -> Vec<String> {
    let corner = |i: usize| <[f64; 2]>::from((TAU * i as f64 / count as f64).sin_cos()).map(|x| 500.0 * x);
    (0..count).map(|i| line(corner(i), corner(i + 1))).collect()
}

/// A wall of bricks, whose joints end in the middle of its long courses.
fn wall(count: usize) -> Vec<String> {
    let side = count.isqrt();
    let courses = (0..=side).map(|y| line([0.0, y as f64], [side as f64, y as f64]));
    let joint = |i: usize| {
        let [x, y] = [(i % side) as f64 + 0.5 * (i / side % 2) as f64, (i / side) as f64];
        line([x, y], [x, y + 1.0])
    };
    courses.chain((0..count - side - 1).map(joint)).collect()
}

/// Separate circles.
fn strands(count: usize) -> Vec<String> {
    (0..count).map(|i| format!("0 CIRCLE 8 ROD 10 {} 20 {} 40 0.4 ", i % 300, i / 300)).collect()
}

/// The least of three times, in seconds, with the entities in any order.
fn seconds(mut entities: Vec<String>, pick: &str) -> f64 {
    let mut random = Random(1);
    entities.sort_by_cached_key(|_| random.share().to_bits());
    let sandbox = Sandbox::with(
        "d.dxf",
        format!("0 SECTION 2 ENTITIES {}0 ENDSEC 0 EOF", entities.concat()).replace(' ', "\n"),
    );
    let geometry = "[geometry]\nkind = 'planar'\nfile = 'd.dxf'\nfile_unit = 'mm'\n";
    let boundary = "[boundary]\nkind = 'grounded'\ncircle_mm = { radius = 1000 }\n";
    sandbox.write("s.toml", format!("{geometry}{boundary}[body.rod]\nrole = 'live'\n{pick}"));
    let time = |_| {
        let started = Instant::now();
        Study::load(&sandbox.path("s.toml")).unwrap();
        started.elapsed().as_secs_f64()
    };
    (0..3).map(time).fold(f64::MAX, f64::min)
}

pub fn measure() {
    for (name, draw, pick) in [
        ("one outline, by its layer", polygon as fn(usize) -> Vec<String>, ""),
        ("one outline, by its region", polygon, "inside_mm = [0, 0]"),
        ("circles, by their layer", strands, ""),
        ("circles, one by its region", strands, "inside_mm = [0, 0]"),
        ("a wall, one brick by its region", wall, "inside_mm = [5.2, 5.5]"),
    ] {
        let [small, large] = [10_000, 100_000].map(|count| seconds(draw(count), pick));
        println!(
            "{name}: 100,000 entities in {large:.2} s, which is {:.1} times as long as 10,000",
            large / small
        );
    }
}
