//! A sample of the seeded spots. The benchmark `seeded` has hundreds.

use incept_model::Flag;
use incept_solver::Solver;
use incept_tests::seeded::spots::{Spots, fault_of};

/// The first two are on level surfaces, one drawn and one solid.
#[test]
#[ignore = "slow"]
fn the_interval_holds_full() {
    for seed in [0, 3, 1, 22, 24, 11] {
        let (text, outcome) = Spots::new(seed).solve_next(&mut Solver::default());
        assert!(
            fault_of(&outcome).is_none() && !outcome.flags.contains(&Flag::LineLost),
            "{:?}\n{text}",
            fault_of(&outcome)
        );
    }
}
