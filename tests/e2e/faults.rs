//! Processes are killed and frozen in the middle of a sweep, and its results stay the same.

use std::collections::HashMap;

use incept_tests::{Process, Signal, children_of, is_running, send_signal, wait_for, wait_until};

use crate::sweep::{LONG, SHORT, coordinator, count, wait_for_end, worker, workers};

fn solver_of(worker: &Process) -> u32 {
    wait_for("a solver process", || children_of(worker.id()).pop())
}

fn kill(process: Process) -> String {
    process.signal(Signal::KILL);
    process.finish().stderr
}

/// The key and the time of each line that `-vv` logs for this event.
fn events<'a>(log: &'a str, event: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    log.lines().filter_map(move |line| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [time, "DEBUG", word, key] if word == event => Some((key, time)),
        _ => None,
    })
}

#[test]
fn twenty_five_kills_change_nothing_and_no_acknowledged_point_is_solved_again() {
    let sandbox = LONG.sandbox();
    let mut serving = coordinator(&sandbox, "-vv");
    let access = sandbox.read("results/access.toml");
    sandbox.run("submit s.toml").exits(0);
    let mut working = [worker(&sandbox, "-vv"), worker(&sandbox, "-vv")];
    let (mut logs, mut orphans) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        for victim in &mut working {
            let solver = solver_of(victim);
            send_signal(solver, Signal::KILL);
            wait_until("the solver process to die", || !is_running(solver));
            orphans.push(solver_of(victim));
            logs.push(kill(std::mem::replace(victim, worker(&sandbox, "-vv"))));
        }
        working[0].wait_for_log("acknowledged");
        logs.push(kill(serving));
        assert!(!sandbox.path("results/s/results.csv").exists(), "the sweep ended before the kills did");
        serving = coordinator(&sandbox, "-vv");
    }
    wait_for_end(&sandbox);
    LONG.assert_right(&sandbox);
    assert_eq!(sandbox.read("results/access.toml"), access);
    wait_until("the orphans to end", || !orphans.iter().copied().any(is_running));

    let log = logs.into_iter().chain([serving.log()]).chain(working.iter().map(Process::log));
    let log = log.collect::<Vec<_>>().join("\n");
    let mut last_leased: HashMap<&str, &str> = HashMap::new();
    for (key, time) in events(&log, "leased") {
        last_leased.entry(key).and_modify(|last| *last = time.max(last)).or_insert(time);
    }
    assert_eq!(last_leased.len() as u64, LONG.points + 1, "the points and the picture");
    assert!(events(&log, "acknowledged").count() > 1000);
    for (key, time) in events(&log, "acknowledged") {
        assert!(last_leased[key] < time, "{key} was leased again after its acknowledgement");
    }
}

#[test]
fn a_frozen_workers_tasks_go_to_another_and_its_return_is_harmless() {
    let sandbox = SHORT.sandbox();
    let mut serving = coordinator(&sandbox, "--lease 2");
    sandbox.run("submit s.toml").exits(0);
    let mut frozen = worker(&sandbox, "--name frozen -vv");
    frozen.wait_for_log("acknowledged");
    frozen.signal_all(Signal::STOP);
    serving.wait_for_log("worker frozen went silent");
    assert!(!serving.log().contains("went silent, holding 0 tasks"));

    let mut other = worker(&sandbox, "-vv");
    other.wait_for_log("acknowledged");
    frozen.signal_all(Signal::CONT);
    sandbox.wait_for_status("the worker to come back", |status| workers(status) == 2);
    wait_for_end(&sandbox);
    SHORT.assert_right(&sandbox);
}

#[test]
fn a_frozen_solver_process_is_replaced() {
    let sandbox = SHORT.sandbox();
    let _serving = coordinator(&sandbox, "--lease 2");
    sandbox.run("submit s.toml").exits(0);
    let mut working = worker(&sandbox, "-vv");
    working.wait_for_log("acknowledged");
    send_signal(solver_of(&working), Signal::STOP);
    working.wait_for_log("stopped responding");
    wait_for_end(&sandbox);
    SHORT.assert_right(&sandbox);
}

#[test]
fn a_drained_worker_delivers_and_a_killed_run_resumes() {
    let sandbox = SHORT.sandbox();
    let serving = coordinator(&sandbox, "");
    sandbox.run("submit s.toml").exits(0);
    let mut working = worker(&sandbox, "-vv");
    working.wait_for_log("acknowledged");
    working.signal_all(Signal::TERM);
    let delivered = events(&working.finish().exits(0).stderr, "acknowledged").count() as u64;
    let status = sandbox.wait_for_status("the worker to leave", |status| workers(status) == 0);
    assert_eq!((count(&status, "done"), count(&status, "leased")), (delivered, 0));
    serving.signal(Signal::TERM);
    serving.finish().exits(0);

    let mut run = sandbox.start("run s.toml -vv");
    run.wait_for_log("acknowledged");
    kill(run);
    sandbox.run("run s.toml").exits(0);
    SHORT.assert_right(&sandbox);
    assert!(sandbox.table("results/s/tasks.csv").iter().all(|task| task.text("crashes") == "0"));
}
