//! A point that kills its whole worker fails alone, and one whose workers are taken away does not.

use incept_tests::{Process, Sandbox, Signal, children_of, peak_mb, wait_for};

use crate::sweep::{coordinator, count, endless, study, worker, workers};

#[test]
fn a_point_that_gets_its_whole_worker_killed_for_memory_fails_and_no_other() {
    let sandbox = Sandbox::with("big.toml", endless() + "\n[limits]\nmemory_mb = 10");
    sandbox.write("small.toml", study(300, 0.5) + "\n[limits]\nmemory_mb = 10");
    let _serving = coordinator(&sandbox, "");
    let mut waiting = sandbox.start("submit big.toml small.toml --wait");
    let start = || sandbox.start("worker --access results/access.toml --jobs 2");
    let (mut working, mut deaths) = (start(), 0);
    wait_for("both studies to end", || {
        // As a control group does, whose processes are all killed together.
        if children_of(working.id()).into_iter().filter_map(peak_mb).any(|peak| peak > 70.0) {
            working.signal_all(Signal::KILL);
            (working, deaths) = (start(), deaths + 1);
        }
        waiting.has_ended().then_some(())
    });
    waiting.finish().exits(1).prints("5 whole workers died").prints("300 points, 300 ok");
    assert_eq!(deaths, 5);
}

#[test]
fn pre_emption_and_suspension_are_held_against_no_point() {
    let sandbox = Sandbox::with("s.toml", endless());
    let _serving = coordinator(&sandbox, "--lease 1");
    sandbox.run("submit s.toml").exits(0);
    let pre_empt: fn(&Process) = |worker| worker.signal_all(Signal::TERM);
    for take_away in [pre_empt, |worker| worker.signal_all(Signal::STOP)].repeat(6) {
        let working = worker(&sandbox, "--grace 0");
        sandbox.wait_for_status("the point to start", |status| count(status, "leased") == 1);
        take_away(&working);
        let status = sandbox.wait_for_status("the worker to go", |status| workers(status) == 0);
        assert_eq!((count(&status, "done"), count(&status, "deaths")), (0, 0));
    }
}
