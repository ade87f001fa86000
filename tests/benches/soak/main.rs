//! A sweep and a ranking under seeded faults. Their tables must be those of an undisturbed run, with no point failed.
//!
//! The arguments are the number of faults, by default 1,000, and a seed. Rounds are repeated until all are spent.

mod relay;
mod rig;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use incept_tests::Sandbox;
use incept_tests::seeded::Random;

use crate::rig::{FAULTS, Rig};

const RANKING: &str = "ranking.toml --candidates candidates.csv --budget 0.05% --verify";

/// What holds times, hosts or dates.
const MAY_DIFFER: [&str; 2] = ["tasks.csv", "report.html"];

fn studies() -> Sandbox {
    let sandbox = Sandbox::with(
        "sweep.toml",
        "[feature]\nwidth_mm = { from = 0.1, to = 1, count = 4000 }\naspect = 0.5",
    );
    sandbox.write("ranking.toml", "[gas]");
    let row = |i: u32| {
        format!("c{i},cosine,{},0.2,{}\n", 1.0 + 0.25 * f64::from(i), 0.02 + 0.01 * f64::from(i * 7 % 11))
    };
    sandbox.write(
        "candidates.csv",
        format!("name,shape,centre_mm,width_mm,height_mm\n{}", (0..32).map(row).collect::<String>()),
    );
    sandbox
}

/// The files of both folders. The picture is left out, as it may be when no worker is there to draw it.
fn tables(sandbox: &Sandbox) -> [BTreeMap<String, Vec<u8>>; 2] {
    ["results/sweep", "results/ranking"].map(|folder| {
        let files = sandbox.files(folder).into_iter();
        files
            .filter(|(name, _)| !MAY_DIFFER.contains(&name.as_str()) && !name.starts_with("plots/field"))
            .collect()
    })
}

fn main() {
    let mut numbers = std::env::args().filter_map(|word| word.parse::<u64>().ok());
    let (total, mut random) = (numbers.next().unwrap_or(1000), Random(numbers.next().unwrap_or(0)));
    let undisturbed = studies();
    undisturbed.run("run sweep.toml").exits(0);
    undisturbed.run(&format!("rank {RANKING}")).exits(0);
    let (expected, started) = (tables(&undisturbed), Instant::now());

    let (mut counts, mut rounds) = (BTreeMap::<&str, u64>::new(), 0);
    while counts.values().sum::<u64>() < total {
        let sandbox = studies();
        let mut rig = Rig::start(&sandbox);
        for study in ["sweep.toml", RANKING] {
            sandbox.run(&format!("submit {study}")).exits(0);
        }
        while !rig.has_finished() {
            std::thread::sleep(Duration::from_secs_f64(0.8 * random.share()));
            rig.mend();
            if counts.values().sum::<u64>() < total {
                let (name, inflict) = random.choose(&FAULTS);
                *counts.entry(name).or_default() += u64::from(inflict(&mut rig, &mut random));
            }
        }
        for (found, expected) in tables(&sandbox).iter().zip(&expected) {
            let differing: Vec<_> = found
                .keys()
                .chain(expected.keys())
                .filter(|name| found.get(*name) != expected.get(*name))
                .collect();
            assert!(
                differing.is_empty(),
                "round {rounds}: {differing:?} differ; {:#}",
                sandbox.status().unwrap_or_default()
            );
        }
        rounds += 1;
        println!("round {rounds}: the same files, after {} faults in all", counts.values().sum::<u64>());
    }
    println!(
        "{rounds} rounds in {:.0} s, with no point failed, under these faults: {counts:?}",
        started.elapsed().as_secs_f64()
    );
}
