//! A results folder that is edited, locked, deleted or replaced under a run.

use std::fs;

use incept_tests::{Process, Sandbox, Signal, wait_until};

use crate::sweep::{count, study, wait_for_end};

const LEDGER: &str = "results/ledger.sqlite";

/// A run that has stored some points, and is far from its end.
fn under_way() -> (Sandbox, Process) {
    let sandbox = Sandbox::with("s.toml", study(1_000_000, 0.5));
    let run = sandbox.start("run s.toml --jobs 1");
    sandbox.wait_for_status("some points", |status| count(status, "done") > 0);
    (sandbox, run)
}

#[test]
fn an_edited_study_leaves_none_of_the_old_ones_files_and_no_temporary_ones() {
    let sandbox = Sandbox::with("s.toml", study(3, 0.5));
    sandbox.run("run s.toml").exits(0);
    sandbox.write("results/s/notes.txt", "mine");
    sandbox.write("results/s/.tmpAb3xYz", "left by a writer that was killed");
    sandbox.write("s.toml", study(1_000_000, 0.75));
    let run = sandbox.start("run s.toml --jobs 1");
    wait_until("the new report", || sandbox.read("results/s/report.html").contains("aspect = 0.75"));
    run.signal(Signal::INT);
    run.finish().exits(130);
    assert_eq!(sandbox.files("results/s").into_keys().collect::<Vec<_>>(), ["notes.txt", "report.html"]);

    // Tables of the same study stay while it goes on.
    sandbox.run("report results").exits(1);
    let _run = sandbox.start("run s.toml --jobs 1");
    wait_until("a refresh", || sandbox.read("results/s/report.html").contains("In progress"));
    assert!(sandbox.path("results/s/results.csv").exists());
}

#[test]
fn a_ledger_that_is_deleted_replaced_or_overwritten_ends_the_run_and_is_named() {
    let other = Sandbox::with("s.toml", "[gas]");
    other.run("run s.toml").exits(0);
    for how in ["deleted", "replaced", "overwritten"] {
        let (sandbox, run) = under_way();
        match how {
            "deleted" => fs::rename(sandbox.path("results"), sandbox.path("bin")).unwrap(),
            "replaced" => {
                fs::copy(other.path(LEDGER), sandbox.path("copy")).unwrap();
                fs::rename(sandbox.path("copy"), sandbox.path(LEDGER)).unwrap();
            }
            _ => {
                // Between two transactions, since in the middle of one it would be damage.
                let holder = rusqlite::Connection::open(sandbox.path(LEDGER)).unwrap();
                holder.busy_timeout(std::time::Duration::from_secs(100)).unwrap();
                holder
                    .execute_batch("BEGIN EXCLUSIVE; DELETE FROM results; DELETE FROM points; COMMIT")
                    .unwrap();
            }
        }
        let said = run.finish().exits(1).says(&format!("ledger.sqlite was {how}")).stderr;
        assert!(!said.contains("are kept"), "{said}");
    }
}

#[test]
fn a_locked_ledger_is_named_and_waited_for_while_status_answers() {
    for lock in ["BEGIN; SELECT count(*) FROM results", "BEGIN EXCLUSIVE"] {
        let (sandbox, mut run) = under_way();
        let holder = rusqlite::Connection::open(sandbox.path(LEDGER)).unwrap();
        holder.busy_timeout(std::time::Duration::from_secs(100)).unwrap();
        holder.execute_batch(lock).unwrap();
        run.wait_for_log(&format!("process {})", std::process::id()));
        sandbox.run("status").exits(0).prints("is locked by another program");
        let done = count(&sandbox.status().unwrap(), "done");
        drop(holder);
        sandbox.wait_for_status("more points", |status| status["note"] == "" && count(status, "done") > done);
    }
}

#[test]
fn a_study_whose_last_worker_has_gone_is_written_without_its_picture() {
    let sandbox = Sandbox::with("s.toml", study(3, 0.5));
    sandbox.run("run s.toml").exits(0);
    sandbox.write("t.toml", "[feature]\nwidth_mm = 0.1\naspect = 0.5");
    let _serving = crate::sweep::coordinator(&sandbox, "");
    wait_for_end(&sandbox);
    sandbox.run("submit s.toml t.toml --wait").exits(0);
    assert_eq!(
        ["s", "t"].map(|name| sandbox.path(&format!("results/{name}/plots/field.svg")).exists()),
        [true, false]
    );
    sandbox.run("report results").exits(0);
    assert!(sandbox.path("results/t/plots/field.svg").exists());
}
