//! The ledger under a full disk, a second writer, damage, and other versions of the program.

use std::fs;

use incept_tests::{Process, Sandbox, Signal, read_table, repository};

use crate::sweep::{SHORT, coordinator, study};

const LEDGER: &str = "results/ledger.sqlite";

/// A sandbox with a finished run, and the bytes of its ledger.
fn finished() -> (Sandbox, Vec<u8>) {
    let sandbox = Sandbox::with("s.toml", study(3, 0.5));
    sandbox.run("run s.toml").exits(0);
    let ledger = fs::read(sandbox.path(LEDGER)).unwrap();
    (sandbox, ledger)
}

/// Asserts that every command refuses the ledger, and that none touches it or the results.
fn assert_refused(sandbox: &Sandbox, words: &str) {
    let files = || [LEDGER, "results/s/results.csv"].map(|file| fs::read(sandbox.path(file)).unwrap());
    let before = files();
    for command in ["run s.toml", "coordinator", "report results"] {
        sandbox.run(command).exits(2).says(words).says("untouched");
    }
    assert!(files() == before);
}

/// `namespaces` does the same with a disk that is really full.
#[test]
fn a_ledger_that_cannot_grow_stops_the_run_and_it_resumes() {
    let sandbox = SHORT.sandbox();
    let limited = ["sh", "-c", "ulimit -f 200 && exec \"$@\"", "sh"];
    let stopped = Process::start(&mut sandbox.wrapped(&limited, "run s.toml -vv")).finish();
    let acknowledged = stopped.exits(1).says("check the free space").stderr.matches("acknowledged").count();
    sandbox.run("report results").exits(1);
    assert!(acknowledged > 0 && sandbox.table("results/s/results.csv").len() >= acknowledged);
    sandbox.run("run s.toml").exits(0);
    SHORT.assert_right(&sandbox);
}

#[test]
fn a_folder_that_cannot_be_written_loses_nothing() {
    let sandbox = Sandbox::with("s.toml", study(3, 0.5));
    sandbox.write("results/s", "in the way");
    sandbox.run("run s.toml").exits(1).says("safe in the ledger");
    fs::remove_file(sandbox.path("results/s")).unwrap();
    sandbox.run("run s.toml").exits(0).says("3 of them reused");
}

#[test]
fn a_second_coordinator_is_refused_until_the_first_has_died() {
    let (sandbox, _) = finished();
    let first = coordinator(&sandbox, "");
    for command in ["coordinator", "run s.toml"] {
        sandbox.run(command).exits(2).says(&format!("in use by another coordinator (process {}", first.id()));
    }
    sandbox.run("status").exits(0).prints("3/3");
    first.signal(Signal::KILL);
    first.finish();
    sandbox.run("run s.toml").exits(0).says("3 of them reused");
}

#[test]
fn a_truncated_ledger_is_refused_untouched_and_a_restored_one_resumes() {
    let (sandbox, ledger) = finished();
    for length in [0, 50, ledger.len() / 2, ledger.len() - 1] {
        sandbox.write(LEDGER, &ledger[..length]);
        assert_refused(&sandbox, "is damaged");
    }
    sandbox.write(LEDGER, ledger);
    sandbox.run("run s.toml").exits(0).says("3 of them reused");
}

#[test]
fn a_newer_ledger_is_refused_untouched() {
    let (sandbox, _) = finished();
    rusqlite::Connection::open(sandbox.path(LEDGER))
        .unwrap()
        .pragma_update(None, "user_version", 99)
        .unwrap();
    assert_refused(&sandbox, "has format 99");
}

#[test]
fn a_column_that_this_release_does_not_know_is_from_a_newer_one() {
    let (sandbox, _) = finished();
    // The field `quantities` once more with the number 120, and `values` with 0.0.
    let sql = "UPDATE results SET outcome = unhex(hex(outcome) || '2078290000000000000000')";
    rusqlite::Connection::open(sandbox.path(LEDGER)).unwrap().execute(sql, []).unwrap();
    let ran = sandbox.run("report results");
    assert!(
        ran.stderr.contains("is from a newer release") && !ran.stderr.contains("damaged"),
        "{}",
        ran.stderr
    );
}

/// Later versions may add columns and solve differently, but must give what was stored.
#[test]
fn the_ledger_of_every_format_opens() {
    let fixtures: Vec<_> =
        repository("tests/ledgers").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!fixtures.is_empty());
    for fixture in fixtures {
        let sandbox = Sandbox::with(LEDGER, fs::read(fixture.join("ledger.sqlite")).unwrap());
        sandbox
            .run("report results")
            .exits(1)
            .prints("1 invalid")
            .prints("solver version 1 and may be wrong");
        assert!(sandbox.read("results/fixture/report.html").contains("Run the study again"));
        let (stored, rebuilt) =
            (read_table(&fixture.join("results.csv")), sandbox.table("results/fixture/results.csv"));
        assert_eq!(rebuilt.len(), stored.len());
        for (stored, rebuilt) in stored.iter().zip(&rebuilt) {
            stored.cells().for_each(|(column, cell)| assert_eq!(rebuilt.text(column), cell, "{column}"));
        }
        let _serving = coordinator(&sandbox, "");
        assert_eq!(sandbox.status().unwrap()["studies"][0]["done"], stored.len());
        sandbox.write("new.toml", "");
        sandbox.run("submit new.toml").exits(0);
    }
}

/// The first release stored these studies, whose files it misread. Today they are read otherwise, or refused.
#[test]
fn studies_whose_files_are_now_read_otherwise_still_open() {
    let fixture = repository("tests/inputs/stored");
    let sandbox = Sandbox::with(LEDGER, fs::read(fixture.join("ledger.sqlite")).unwrap());
    sandbox
        .run("report results")
        .exits(0)
        .prints("could be the height")
        .prints("could be attachment")
        .prints("invisible");
    let tables = fixture.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let tables: Vec<_> = tables.filter(|path| path.extension().unwrap() == "csv").collect();
    assert_eq!(tables.len(), 8);
    for table in tables {
        let name = table.file_stem().unwrap().display();
        let (stored, rebuilt) =
            (&read_table(&table)[0], &sandbox.table(&format!("results/{name}/results.csv"))[0]);
        stored.cells().for_each(|(column, cell)| assert_eq!(rebuilt.text(column), cell, "{name}: {column}"));
    }
}
