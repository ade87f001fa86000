//! `incept report` on 100,000 points whose made-up numbers scatter, which makes the largest plots.

use std::time::Instant;

use incept_tests::Sandbox;

use crate::coordinator::measure_study;

const POINTS: u64 = 100_000;

const STUDIES: [(&str, &str); 3] = [
    ("one axis", "[feature]\nwidth_mm = { from = 0.1, to = 1, count = 100000 }\naspect = 0.5"),
    (
        "a 400 x 250 grid",
        "[feature]\nwidth_mm = { from = 0.1, to = 1, count = 400 }\nheight_mm = { from = 0.1, to = 1, count = 250 }",
    ),
    (
        "a Latin hypercube of six axes",
        "[gas]\npressure_bar = { from = 1, to = 2 }\ntemperature_c = { from = 0, to = 40 }\n\
         [geometry]\ngap_mm = { from = 5, to = 9 }\n[feature]\nwidth_mm = { from = 0.1, to = 1 }\n\
         height_mm = { from = 0.1, to = 1 }\ncentre_mm = { from = 1, to = 9 }\n[sweep]\nmode = 'latin'\nsamples = 100000",
    ),
];

pub fn measure() {
    for (name, study) in STUDIES {
        let sandbox = Sandbox::with("s.toml", study);
        measure_study(&sandbox, POINTS, 2);
        let started = Instant::now();
        sandbox.run("report results --budget 0.5V").exits(0);
        let (seconds, bytes) = (started.elapsed().as_secs_f64(), sandbox.read("results/s/report.html").len());
        println!(
            "report on {name}: all files in {seconds:.2} s; report.html has {:.2} MB",
            bytes as f64 / 1e6
        );
    }
}
