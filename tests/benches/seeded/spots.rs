//! Seeded spots: whether each is solved, whether its interval holds `full`, and whether it keeps to the memory that is planned for it.

use std::time::Instant;

use incept_model::Flag;
use incept_model::capacity::room_of;
use incept_solver::Solver;
use incept_tests::peak_mb;
use incept_tests::seeded::case_of;
use incept_tests::seeded::spots::{Spots, fault_of, oracle_miss};

/// The spots on each apparatus.
const SPOTS: usize = 5;

/// Gives the number of faults. With `has_oracle`, large changes are held against the plain solver too.
pub fn measure(seeds: Vec<u64>, has_oracle: bool) -> usize {
    let (mut outcomes, mut seconds, mut misses, mut faults) = (Vec::new(), Vec::new(), Vec::new(), 0);
    let mut greatest_mb: f64 = 0.0;
    for seed in seeds {
        let (mut spots, mut solver) = (Spots::new(seed), Solver::default());
        for index in 0..SPOTS {
            // This resets the peak of the process.
            std::fs::write("/proc/self/clear_refs", "5").unwrap();
            let started = Instant::now();
            let (text, outcome) = spots.solve_next(&mut solver);
            let took = *seconds.push_mut(started.elapsed().as_secs_f64());
            if let Some(folder) = std::env::var_os("SEEDED_FOLDER") {
                std::fs::write(
                    std::path::Path::new(&folder).join(format!("spot-{seed}-{index}.toml")),
                    &text,
                )
                .unwrap();
            }
            let peak = peak_mb(std::process::id()).unwrap();
            greatest_mb = greatest_mb.max(peak);
            let planned = room_of(&case_of(&text, "")).map_or(f64::INFINITY, |room| room.megabytes());
            let mut fault = fault_of(&outcome)
                .or((peak > planned).then(|| format!("it took {peak:.0} MB of {planned:.0}")));
            if let Some(miss) =
                (has_oracle && fault.is_none()).then(|| oracle_miss(&case_of(&text, ""), &outcome)).flatten()
            {
                fault = (*misses.push_mut(miss) > 1.0)
                    .then(|| format!("it misses the oracle by {miss:.1} error figures"));
            }
            faults += usize::from(fault.is_some());
            let flagged =
                [Flag::LineLost, Flag::NotConverged].into_iter().find(|flag| outcome.flags.contains(flag));
            if let Some(remark) = fault
                .or(flagged.map(|flag| flag.name().to_owned()))
                .or((took > 10.0).then(|| "slow".to_owned()))
                .or((peak > 500.0).then(|| format!("{peak:.0} MB")))
            {
                println!("{seed}-{index} {} ({took:.1} s): {remark}", spots.family);
            }
            outcomes.push(outcome);
        }
    }
    seconds.sort_by(f64::total_cmp);
    let [median, slow] = [50, 95].map(|percent| seconds[seconds.len() * percent / 100]);
    println!(
        "{} spots: {faults} at fault; {median:.2} s in the median, and {slow:.1} s at the 95th percentile; \
         {greatest_mb:.0} MB at most",
        outcomes.len()
    );
    if has_oracle {
        println!(
            "{} against the oracle; the worst misses by {:.2} of the error figures",
            misses.len(),
            misses.iter().copied().fold(0.0, f64::max)
        );
    }
    for flag in Flag::ALL {
        println!(
            "{} are flagged {}",
            outcomes.iter().filter(|outcome| outcome.flags.contains(&flag)).count(),
            flag.name()
        );
    }
    faults
}
