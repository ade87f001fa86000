//! Tasks that outlast a lease: their steps, their crashes, and what ends or spares them.

use incept_tests::{Process, Sandbox, Signal, children_of, is_running, send_signal, wait_for, wait_until};
use serde_json::Value;

use crate::sweep::{coordinator, count, study, wait_for_end, worker, workers};

/// One point that takes minutes, and is never waited for. It does not get far enough to need much memory.
const SLOW_POINT: &str = "[feature]\nwidth_mm = 1\naspect = 0.5\n[limits]\nmemory_mb = 100\n\
                          [solver]\nmethod = 'adaptive'\nmax_unknowns = 5000000\ntolerance = 1e-6";

fn step(status: &Value) -> Option<u64> {
    status["studies"][0]["steps"][0]["step"].as_u64()
}

/// A coordinator, a worker, and the process that is solving the slow point.
fn solving(worker_options: &str) -> (Sandbox, Process, Process, u32) {
    let sandbox = Sandbox::with("slow.toml", SLOW_POINT);
    let serving = coordinator(&sandbox, "--lease 3");
    sandbox.run("submit slow.toml").exits(0);
    let working = worker(&sandbox, worker_options);
    sandbox.wait_for_status("a first step", |status| step(status).is_some());
    let solver = children_of(working.id())[0];
    (sandbox, serving, working, solver)
}

#[test]
fn a_long_task_shows_its_steps_and_outlives_a_restart() {
    let (sandbox, serving, working, solver) = solving("--name far");
    let before = step(&sandbox.status().unwrap());
    serving.signal(Signal::KILL);
    serving.finish();
    let _serving = coordinator(&sandbox, "");
    sandbox.wait_for_status("a later step", |status| step(status) > before);
    sandbox.run("status").exits(0).prints("slow, point 0: step ").prints("unknowns, on far");
    assert_eq!(children_of(working.id()), [solver]);
}

#[test]
fn cancelling_costs_the_task_and_not_the_worker() {
    let (sandbox, _serving, _working, solver) = solving("");
    sandbox.run("cancel slow").exits(0);
    wait_until("the solver process to end", || !is_running(solver));
    sandbox.write("quick.toml", study(2, 0.5));
    sandbox.run("submit quick.toml --wait").exits(0);
    assert_eq!(sandbox.status().unwrap()["studies"][0]["state"], "cancelled");
}

#[test]
fn a_task_that_kills_three_processes_fails_with_the_cause() {
    let (sandbox, _serving, mut working, mut solver) = solving("");
    for crashes in 1..=3 {
        send_signal(solver, Signal::KILL);
        if crashes < 3 {
            // Its first step shows that the new process has the task. Its predecessor's steps have gone.
            solver = wait_for("a new process", || children_of(working.id()).pop().filter(|&id| id != solver));
            sandbox.wait_for_status("a step", |status| step(status).is_some());
        }
    }
    assert_eq!(count(&wait_for_end(&sandbox), "failed"), 1);
    assert!(sandbox.table("results/slow/results.csv")[0].text("message").contains("ran out of memory"));
    assert!(!working.has_ended());
}

#[test]
fn a_drain_that_runs_out_of_time_does_not_count_against_the_task() {
    let (sandbox, _serving, working, solver) = solving("--grace 0.1");
    working.signal_all(Signal::TERM);
    working.finish().exits(0);
    wait_until("the solver process to end", || !is_running(solver));
    let status = sandbox.wait_for_status("the worker to leave", |status| workers(status) == 0);
    assert_eq!((count(&status, "done"), count(&status, "leased")), (0, 0));
}

#[test]
fn a_solver_process_does_not_outlive_its_worker() {
    let (_sandbox, _serving, working, solver) = solving("");
    working.signal(Signal::KILL);
    wait_until("the solver process to end", || !is_running(solver));
}
