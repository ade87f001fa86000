//! Sweeps of spots on two spheres, against the peer's time for the same shapes.

use incept_tests::{Row, Sandbox, read_table, repository, shipped, two_spheres};

use crate::{run_peer, seconds, spread};

/// Each of the peer's shapes is solved so many times, widened by parts in a billion so that no result is reused.
const REPEATS: usize = 80;

/// The peer's seconds for the plain pair, and for each point.
fn peer() -> [f64; 2] {
    let text = run_peer("ngsolve_spheres.py", [repository("tests/reference/spheres.csv")]);
    let last_number = |line: &str| line.rsplit(' ').find_map(|word| word.parse().ok()).unwrap();
    [text.lines().next(), text.lines().last()].map(|line| last_number(line.unwrap()))
}

/// The study of a row as solids, which is the example's but for its feature.
fn solids(row: &Row) -> String {
    let ([x, z], example) = (two_spheres(row).1, shipped("configs/spots/size.toml"));
    let shape = row.text("shape");
    format!(
        "{}[feature]\nbody = 'dome'\nshape = '{shape}'\nx_mm = {x}\nz_mm = {z}\n",
        example.split("[feature]").next().unwrap()
    )
}

/// The seconds per point of whole runs, one for each shape that the peer solves.
fn sweeps(is_drawn: bool, method: &str) -> f64 {
    let rows = read_table(&repository("tests/reference/spheres.csv"));
    let rows: Vec<_> = rows
        .iter()
        .filter(|row| row.text("starts_on_feature") == "0" && row.number("height_mm") > 0.0)
        .step_by(3)
        .collect();
    let mut total = 0.0;
    for shape in ["cosine", "ellipse"] {
        let own: Vec<_> = rows.iter().filter(|row| row.text("shape") == shape).collect();
        let point = |k: usize| {
            let (row, (text, [x, z])) = (own[k / REPEATS], two_spheres(own[k / REPEATS]));
            let place = if is_drawn {
                text.rsplit("= ").next().unwrap().trim().to_owned()
            } else {
                format!("{x},{z}")
            };
            format!(
                "{},{},{place}\n",
                row.number("width_mm") * (1.0 + 1e-9 * k as f64),
                row.text("height_mm")
            )
        };
        let header =
            if is_drawn { "width_mm,height_mm,centre_mm\n" } else { "width_mm,height_mm,x_mm,z_mm\n" };
        let sandbox = Sandbox::with(
            "points.csv",
            header.to_owned() + &(0..REPEATS * own.len()).map(point).collect::<String>(),
        );
        let study = if is_drawn { two_spheres(own[0]).0 } else { solids(own[0]) };
        let end = study.find(if is_drawn { "width_mm" } else { "x_mm" }).unwrap();
        sandbox.write(
            "s.toml",
            format!("{}[sweep]\npoints = 'points.csv'\n[solver]\nmethod = '{method}'", &study[..end]),
        );
        total += seconds(&sandbox, "run s.toml --jobs 1");
    }
    total / (REPEATS * rows.len()) as f64
}

fn plain_pair() -> f64 {
    let sandbox =
        Sandbox::with("s.toml", shipped("configs/spots/size.toml").split("[feature]").next().unwrap());
    seconds(&sandbox, "solve s.toml --json")
}

/// A shared machine's speed drifts, so all take turns, and each turn gives its own ratios.
pub fn measure() {
    let turns = [(); 3].map(|()| {
        let (before, [pair, point]) = ([sweeps(false, "full"), sweeps(true, "estimate")], peer());
        [[before[0], point], [sweeps(false, "estimate"), point], [before[1], point], [plain_pair(), pair]]
    });
    for (index, name) in
        ["full", "estimate", "estimate on the drawing", "the plain pair"].into_iter().enumerate()
    {
        let [own, peer] = [0, 1].map(|k| spread(turns.map(|turn| turn[index][k]))[1]);
        let [least, ratio, most] = spread(turns.map(|turn| turn[index][1] / turn[index][0]));
        println!("{name}: {own:.3} s beside {peer:.1} s, {ratio:.1} times as fast ({least:.1} to {most:.1})");
    }
}
