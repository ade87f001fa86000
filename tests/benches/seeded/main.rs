//! Thousands of seeded cases against the oracle. docs/performance.md has the commands.
//!
//! Arguments: `cases`, `times`, `rankings`, `spots`, `spots-oracle`, `solids`, `askew` or `axis-spots`, then the first seed, the number of
//! seeds and the step between them. With `SEEDED_FOLDER` set, every case is written there as a study; otherwise only those at fault are
//! printed. `write-solids`, `write-askew` and `write-axis-spots` only write their studies, and solve nothing in three dimensions.

mod spots;
mod whole;

use std::time::Instant;

use incept_model::{Case, Flag, Quantity};
use incept_solver::Solver;
use incept_tests::seeded::whole::{Askew, AxisSpot, Revolved};
use incept_tests::seeded::{Apparatus, Drawn, Ranked, Score, case_of, rank};

/// The features on each apparatus.
const FEATURES: usize = 10;

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let number = |index: usize| words.get(index).map(|word| word.parse::<u64>().expect("a whole number"));
    let seeds = |count: u64| -> Vec<u64> {
        (0..number(2).unwrap_or(count)).map(|k| number(1).unwrap_or(0) + k * number(3).unwrap_or(1)).collect()
    };
    let is_chosen = |name: &str| words.first().is_none_or(|word| word == name);
    let mut faults = 0;
    if is_chosen("times") {
        times(seeds(500));
    }
    if is_chosen("cases") {
        faults += cases(seeds(500));
    }
    if is_chosen("rankings") {
        faults += rankings(seeds(300));
    }
    if is_chosen("spots") {
        faults += spots::measure(seeds(100), false);
    }
    if is_chosen("spots-oracle") {
        faults += spots::measure(seeds(14), true);
    }
    if is_chosen("solids") {
        faults += whole::measure::<Revolved>(seeds(600));
    }
    if is_chosen("askew") {
        faults += whole::measure::<Askew>(seeds(200));
    }
    if is_chosen("axis-spots") {
        faults += whole::measure::<AxisSpot>(seeds(300));
    }
    match words.first().map(String::as_str) {
        Some("write-solids") => whole::write::<Revolved>(seeds(600)),
        Some("write-askew") => whole::write::<Askew>(seeds(200)),
        Some("write-axis-spots") => whole::write::<AxisSpot>(seeds(300)),
        _ => (),
    }
    assert_eq!(faults, 0);
}

/// The cases of one seed, each with a name.
fn cases_of(seed: u64) -> Vec<(String, Case)> {
    let mut apparatus = Apparatus::new(seed);
    let case = |index| {
        let drawn: Drawn = apparatus.feature();
        let (text, name) = (apparatus.text.clone() + &drawn.section(), format!("{seed}-{index}"));
        if let Some(folder) = std::env::var_os("SEEDED_FOLDER") {
            let folder = std::path::Path::new(&folder).join(&name);
            std::fs::create_dir_all(&folder).unwrap();
            std::fs::write(folder.join("study.toml"), &text).unwrap();
            std::fs::write(folder.join("profile.csv"), &drawn.profile).unwrap();
        }
        let Drawn { body, shape, sizes_mm: [_, width, height], .. } = &drawn;
        (
            format!("{name} {}, {shape} {width:.1e} x {height:.1e} on {body}", apparatus.family),
            case_of(&text, &drawn.profile),
        )
    };
    (0..FEATURES).map(case).collect()
}

/// The median and the 99th percentile, in ms.
fn percentiles(mut seconds: Vec<f64>) -> String {
    seconds.sort_by(f64::total_cmp);
    let [median, slow] = [50, 99].map(|percent| 1e3 * seconds[seconds.len() * percent / 100]);
    format!("{median:.1} ms in the median, and {slow:.0} ms at the 99th percentile")
}

fn times(seeds: Vec<u64>) {
    let (mut alone, mut in_sweep) = (Vec::new(), Vec::new());
    for seed in seeds {
        let mut kept = Solver::default();
        for (_, case) in cases_of(seed) {
            for (solver, seconds) in [(&mut Solver::default(), &mut alone), (&mut kept, &mut in_sweep)] {
                let started = Instant::now();
                std::hint::black_box(solver.solve(&case));
                seconds.push(started.elapsed().as_secs_f64());
            }
        }
    }
    println!("a point of a sweep of {FEATURES}: {}", percentiles(in_sweep));
    println!("a point alone: {}", percentiles(alone));
}

fn cases(seeds: Vec<u64>) -> usize {
    let (mut scores, mut faults, count) = (Vec::new(), 0, seeds.len() * FEATURES);
    for seed in seeds {
        let mut solver = Solver::default();
        for (name, case) in cases_of(seed) {
            let score = Score::of(&mut solver, &case).map_err(|message| println!("{name}: {message}"));
            let Ok(score) = score else { continue };
            let flagged = [Flag::NotConverged, Flag::LineLost].into_iter().find(|&flag| score.has(flag));
            let remark = score
                .fault()
                .or(flagged.map(Flag::name))
                .or((score.miss_over_figure > 1.0).then_some("a low figure"));
            if let Some(remark) = remark {
                let [plain, change, figure] =
                    [Quantity::SimplifiedV, Quantity::ChangeV, Quantity::NumericalErrorV]
                        .map(|column| score.outcome.get(column).unwrap());
                println!(
                    "{name}: {remark}; change {:.2e} of the voltage, figure {:.1e}, miss over figure {:.2}, oracle {:.2}",
                    change / plain,
                    figure / plain,
                    score.miss_over_figure,
                    score.oracle_miss
                );
            }
            faults += usize::from(score.fault().is_some());
            scores.push(score);
        }
    }
    let those = |applies: &dyn Fn(&Score) -> bool| scores.iter().filter(|score| applies(score)).count();
    let worst = |value: fn(&Score) -> f64| scores.iter().map(value).fold(0.0, f64::max);
    println!(
        "{count} cases: {} failed, and {} intervals miss `full`",
        count - scores.len(),
        those(&|s| !s.is_in_interval)
    );
    println!(
        "{} miss the oracle; the worst by {:.2} of the error figures",
        those(&|s| s.oracle_miss > 1.0),
        worst(|s| s.oracle_miss)
    );
    println!(
        "{} miss by more than their figure; the worst by {:.2} times it",
        those(&|s| s.miss_over_figure > 1.0),
        worst(|s| s.miss_over_figure)
    );
    for flag in Flag::ALL {
        println!("{} are flagged {}", those(&|score| score.has(flag)), flag.name());
    }
    faults + count - scores.len()
}

fn rankings(seeds: Vec<u64>) -> usize {
    let count = seeds.len();
    let done = seeds.into_iter().filter_map(|seed| {
        let ranked = rank(seed).map_err(|message| println!("{seed}: {message}")).ok()?;
        if ranked.spent > 1.0 || ranked.verdict != "inside" {
            println!(
                "{seed}: {}, and the oracle finds {:.2} of the budget spent",
                ranked.verdict, ranked.spent
            );
        }
        Some(ranked)
    });
    let done: Vec<Ranked> = done.collect();
    let those = |applies: fn(&Ranked) -> bool| done.iter().filter(|ranked| applies(ranked)).count();
    let (over, most) =
        (those(|ranked| ranked.spent > 1.0), done.iter().map(|ranked| ranked.spent).fold(0.0, f64::max));
    println!(
        "{count} rankings: {} failed, and {} drop something",
        count - done.len(),
        those(|ranked| ranked.dropped > 0)
    );
    println!(
        "{over} are over budget; the most spent is {most:.2} of it, and {} are verified",
        those(|r| r.verdict == "inside")
    );
    over + count - done.len()
}
