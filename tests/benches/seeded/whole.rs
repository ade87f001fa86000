//! Runs the seeded checks of whole apparatus in three dimensions, and tallies their verdicts.

use std::fs;
use std::path::{Path, PathBuf};

use incept_model::Flag;
use incept_tests::seeded::whole::{Check, Judgement, Verdict};

/// A case that takes longer is printed, even if it is right.
const SLOW_SECONDS: f64 = 5.0;

fn folder() -> Option<PathBuf> {
    std::env::var_os("SEEDED_FOLDER").map(PathBuf::from)
}

fn save<C: Check>(check: &C, seed: u64, folder: &Path) {
    let folder = folder.join(format!("{}-{seed}", C::NAME));
    fs::create_dir_all(&folder).unwrap();
    for (name, text) in check.files() {
        fs::write(folder.join(name), text).unwrap();
    }
}

/// Writes the study files of each seed, and says what they hold.
pub fn write<C: Check>(seeds: Vec<u64>) {
    let folder = folder().expect("SEEDED_FOLDER names the folder to write to");
    for seed in seeds {
        let check = C::draw(seed);
        save(&check, seed, &folder);
        println!("{seed} {}", check.description());
    }
}

/// Gives the number of cases that are wrong or refused.
pub fn measure<C: Check>(seeds: Vec<u64>) -> usize {
    let mut judgements = Vec::new();
    for seed in seeds {
        let check = C::draw(seed);
        if let Some(folder) = folder() {
            save(&check, seed, &folder);
        }
        let judgement = check.judge();
        if judgement.verdict != Verdict::Right || judgement.seconds > SLOW_SECONDS {
            println!("{seed} {}: {judgement}", check.description());
        }
        judgements.push(judgement);
    }
    summarise(C::NAME, &judgements);
    judgements.iter().filter(|judgement| judgement.is_fault()).count()
}

fn summarise(name: &str, judgements: &[Judgement]) {
    let mut seconds: Vec<f64> = judgements.iter().map(|judgement| judgement.seconds).collect();
    seconds.sort_by(f64::total_cmp);
    let Some(slowest) = seconds.last() else { return };
    let tally = Verdict::ALL.map(|verdict| {
        format!("{} {verdict}", judgements.iter().filter(|judgement| judgement.verdict == verdict).count())
    });
    let flagged = |flag| judgements.iter().filter(|judgement| judgement.flags.contains(&flag)).count();
    println!("{} {name}: {}", judgements.len(), tally.join(", "));
    println!("{:.2} s in the median, and {slowest:.1} s at the slowest", seconds[seconds.len() / 2]);
    println!(
        "the greatest miss is {:.2} of the error figures",
        judgements.iter().map(|judgement| judgement.miss).fold(0.0, f64::max)
    );
    for flag in [Flag::NotConverged, Flag::LineLost] {
        println!("{} are flagged {}", flagged(flag), flag.name());
    }
}
