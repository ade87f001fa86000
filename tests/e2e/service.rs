//! A lasting coordinator with its clients: submitting, sharing, cancelling and waiting.

use incept_tests::{Sandbox, Signal};

use crate::sweep::{coordinator, count, study, wait_for_end, worker};

#[test]
fn a_study_travels_with_its_files_and_survives_a_restart() {
    let sandbox = Sandbox::with("desk/s.toml", "[sweep]\npoints = 'points.csv'");
    sandbox.write("desk/points.csv", "width_mm,height_mm\n1,0.5\n0.5,9\n");
    let serving = coordinator(&sandbox, "");
    let mut waiting = sandbox.start("submit desk/s.toml --wait");
    waiting.wait_for_log("Submitted s, with 2 points");
    std::fs::remove_dir_all(sandbox.path("desk")).unwrap();
    sandbox.run("status").exits(0).prints("waiting for a worker");
    serving.signal(Signal::KILL);
    serving.finish();
    sandbox.run("status").exits(1).says("cannot reach the coordinator");

    let _serving = coordinator(&sandbox, "");
    let elsewhere = Sandbox::with("results/access.toml", sandbox.read("results/access.toml"));
    let _working = worker(&elsewhere, "");
    waiting.finish().exits(1).prints("1 ok, 1 invalid");
    sandbox.run("status --watch").exits(0).prints("finished").prints("s, point 1: ");
    assert_eq!(sandbox.table("results/s/results.csv").len(), 2);
}

#[test]
fn a_small_study_does_not_wait_for_a_large_one_and_a_cancelled_one_resumes() {
    let sandbox = Sandbox::with("large.toml", study(1_000_000, 0.5));
    sandbox.write("small.toml", study(10, 1.0));
    let _serving = coordinator(&sandbox, "");
    let working = worker(&sandbox, "");
    sandbox.run("submit large.toml").exits(0);
    sandbox.wait_for_status("a rate", |status| status["studies"][0]["seconds_left"].is_number());
    sandbox.run("submit small.toml --wait").exits(0).prints("small: 10 points, 10 ok");

    sandbox.run("cancel lage").exits(2).says("no study is named `lage`");
    sandbox.run("cancel large").exits(0);
    let status = sandbox.wait_for_status("the cancel", |status| status["studies"][0]["state"] == "cancelled");
    assert_eq!(sandbox.table("results/large/results.csv").len() as u64, count(&status, "done"));
    drop(working);
    sandbox.run("submit large.toml").exits(0);
    assert!(sandbox.status().unwrap()["studies"][1]["reused"].as_u64() >= Some(count(&status, "done")));
}

#[test]
fn a_point_that_fits_no_worker_says_so_and_waits_for_a_larger_one() {
    let sandbox = Sandbox::with("s.toml", study(2, 0.5) + "\n[limits]\nmemory_mb = 900");
    let mut serving = coordinator(&sandbox, "");
    let _small = worker(&sandbox, "--memory-mb 100");
    sandbox.run("submit s.toml").exits(0);
    let message = "need 900 MB of memory, but the largest worker has 100 MB";
    serving.wait_for_log(message);
    sandbox.run("status").prints(message);
    let _large = worker(&sandbox, "--memory-mb 1000");
    assert_eq!(count(&wait_for_end(&sandbox), "ok"), 2);
}

#[test]
fn an_idle_worker_exits_and_tells_whether_it_had_a_coordinator() {
    let sandbox = Sandbox::with("s.toml", study(2, 0.5));
    let serving = coordinator(&sandbox, "");
    worker(&sandbox, "--idle-timeout 0.5").finish().exits(0);
    drop(serving);
    worker(&sandbox, "--idle-timeout 1").finish().exits(1).says("cannot reach the coordinator");
}

#[test]
fn a_task_larger_than_any_report_reaches_its_worker() {
    let rows = (0..300_000).map(|field| format!("{field},{}\n", 10 * (field - 3)));
    let sandbox = Sandbox::with("s.toml", "[gas]\nmodel = 'table'\nfile = 'gas.csv'\nstreamer_constant = 10");
    sandbox.write(
        "gas.csv",
        "field_kv_per_mm_bar,alpha_eff_per_mm_bar\n".to_owned() + &rows.collect::<String>(),
    );
    sandbox.run("run s.toml").exits(0);
}
