//! Several people use one coordinator, from machines that share no files with it.

use std::process::Command;

use incept_proto::Access;
use incept_tests::{Process, Sandbox, Signal, repository, shipped};

use crate::sweep::{coordinator, count, study, wait_for_end, worker};

const CANDIDATES: &str =
    "name,shape,centre_mm,width_mm,height_mm\na,cosine,5,0.6,0.4\nb,ellipse,3,0.3,0.1\nc,cosine,7,0.4,0.1\n";

/// A machine with nothing but the access file.
fn desk(server: &Sandbox) -> Sandbox {
    Sandbox::with("results/access.toml", server.read("results/access.toml"))
}

#[test]
fn whoever_waits_for_a_study_that_is_replaced_is_told() {
    let sandbox = Sandbox::with("first/study.toml", study(3, 0.5));
    sandbox.write("second/study.toml", study(5, 1.0));
    let _serving = coordinator(&sandbox, "");
    let mut first = sandbox.start("submit first/study.toml --wait");
    first.wait_for_log("Submitted");
    let second = sandbox.start("submit second/study.toml --wait");
    assert_eq!(first.finish().exits(1).says("someone has replaced `study`").stdout, "");
    let _working = worker(&sandbox, "");
    second.finish().exits(0).says("in place of another study").prints("5 points, 5 ok");
}

#[test]
fn a_run_takes_no_study_that_it_would_not_finish() {
    let sandbox = Sandbox::with("s.toml", study(1_000_000, 0.5));
    sandbox.write("t.toml", study(3, 1.0));
    let _run = sandbox.start("run s.toml --jobs 1");
    sandbox.wait_for_status("the run to start", |_| true);
    sandbox.run("submit t.toml").exits(2).says("belongs to an `incept run`");
}

#[test]
fn a_folder_is_fetched_whole_once_it_is_ready() {
    let server = Sandbox::default();
    let _serving = coordinator(&server, "");
    let desk = desk(&server);
    desk.write("s.toml", study(4, 0.5));
    desk.write("home/s/ranking.csv", "of an earlier study");
    let mut waiting = desk.start("submit s.toml --wait --out home");
    waiting.wait_for_log("Submitted");
    desk.run("fetch s").exits(2).says("`s` is running");
    desk.run("fetch ../s").exits(2).says("no study is named");
    let _working = worker(&desk, "");
    waiting.finish().exits(0);
    assert!(
        desk.files("home/s") == server.files("results/s") && desk.path("home/s/plots/field.svg").exists()
    );

    server.write("results/s/large", (0..9_000_000).map(|i| (i % 251) as u8).collect::<Vec<_>>());
    server.write("results/s/empty", "");
    let expected = server.files("results/s");
    std::os::unix::fs::symlink("../coordinator.key", server.path("results/s/link")).unwrap();
    desk.run("fetch s").exits(0);
    assert!(desk.files("results/s") == expected);
}

#[test]
#[ignore = "needs Python with grpcio-tools"]
fn the_manuals_python_client_fetches_a_folder() {
    let server = Sandbox::with("study.toml", study(4, 0.5));
    let (_serving, _working) = (coordinator(&server, ""), worker(&server, ""));
    server.run("submit study.toml --wait").exits(0);
    let (desk, manual) =
        (Sandbox::with("access.toml", server.read("results/access.toml")), shipped("docs/cluster.md"));
    let script = manual.split_once("```python\n").unwrap().1.split_once("```").unwrap().0;
    let mut python = Command::new("python3");
    python.args(["-c", script]).env("PYTHONPATH", repository("proto")).current_dir(desk.path(""));
    Process::start(&mut python).finish().exits(0);
    assert!(desk.files("study") == server.files("results/study"));
}

#[test]
fn a_submitted_ranking_is_solved_by_the_workers_once_and_resumes() {
    const RANKING: &str = "s.toml --candidates c.csv --budget 0.2% --verify";
    let sandbox = Sandbox::with("s.toml", "[gas]");
    sandbox.write("c.csv", CANDIDATES);
    let expected = sandbox.run(&format!("rank {RANKING} --out alone")).exits(0).stdout;

    // The single candidates are known here, and so only the joint cases are left.
    (0..2).for_each(|shard| _ = sandbox.run(&format!("rank {RANKING} --shard {shard}/2")).exits(0));
    let serving = coordinator(&sandbox, "");
    sandbox.run(&format!("submit {RANKING}")).exits(0);
    let is_waiting = |status: &_| count(status, "done") == 3 && count(status, "waiting") == 1;
    sandbox.wait_for_status("a joint case to wait for a worker", is_waiting);
    sandbox.run("cancel s").exits(0);
    sandbox.wait_for_status("the cancel", |status| status["studies"][0]["state"] == "cancelled");
    assert!(!sandbox.path("results/s/ranking.csv").exists());

    let waiting = sandbox.start(&format!("submit {RANKING} --wait"));
    sandbox.wait_for_status("it to wait again", is_waiting);
    serving.signal(Signal::KILL);
    serving.finish();
    let (serving, _working) = (coordinator(&sandbox, ""), worker(&sandbox, ""));
    assert_eq!(waiting.finish().exits(0).stdout, expected);
    assert_eq!(sandbox.read("results/s/ranking.json"), sandbox.read("alone/s/ranking.json"));
    drop(serving);

    let solves = |options: &str| {
        sandbox.run(&format!("report results -v {options}")).exits(0).stderr.contains("solving")
    };
    assert_eq!(["", "--budget 5%", "--budget 5%"].map(solves), [false, true, false]);
}

#[test]
fn a_worker_that_is_refused_reads_its_access_file_again() {
    let (sandbox, other) = (Sandbox::with("s.toml", study(3, 0.5)), Sandbox::default());
    drop(coordinator(&sandbox, ""));
    let _other = coordinator(&other, "");
    let [ours, theirs] =
        [&sandbox, &other].map(|sandbox| Access::load(&sandbox.path("results/access.toml")).unwrap());
    sandbox.write("results/access.toml", Access { address: theirs.address, ..ours }.to_toml());
    worker(&sandbox, "--idle-timeout 1").finish().exits(2).says("is not the coordinator");

    let mut working = worker(&sandbox, "--idle-timeout 200");
    working.wait_for_log("is not the coordinator");
    let _serving = coordinator(&sandbox, "");
    sandbox.run("submit s.toml").exits(0);
    wait_for_end(&sandbox);
}

#[test]
fn a_runs_own_worker_does_not_go_by_the_advertised_address() {
    Sandbox::with("s.toml", study(2, 0.5))
        .run("run s.toml --listen 127.0.0.1 --advertise 127.0.0.2")
        .exits(0);
}

#[test]
fn studies_that_share_a_point_each_have_their_own_limits() {
    let slow =
        "[feature]\nwidth_mm = 0.5\naspect = 0.5\n[solver]\nmethod = 'adaptive'\nmax_unknowns = 20000\n";
    for limit in ["timeout_s = 0.001", "memory_mb = 50000"] {
        let sandbox = Sandbox::with("a.toml", format!("{slow}[limits]\n{limit}"));
        sandbox.write("b.toml", slow);
        let _serving = coordinator(&sandbox, "");
        sandbox.run("submit a.toml").exits(0);
        sandbox.wait_for_status("the point to wait", |status| count(status, "waiting") == 1);
        let mut waiting = sandbox.start("submit b.toml --wait");
        waiting.wait_for_log("Submitted");
        let _working = worker(&sandbox, "--memory-mb 1000");
        waiting.finish().exits(0).prints("1 point, 1 ok");
    }
}

#[test]
fn the_folder_of_a_cancelled_study_is_written_after_a_crash() {
    let sandbox = Sandbox::with("s.toml", study(100_000, 0.5));
    let serving = coordinator(&sandbox, "");
    sandbox.run("submit s.toml").exits(0);
    let working = worker(&sandbox, "");
    sandbox.wait_for_status("some results", |status| count(status, "done") > 3);
    // With no worker to draw its picture, the folder takes seconds to write.
    drop(working);
    sandbox.run("cancel s").exits(0);
    drop(serving);
    let _serving = coordinator(&sandbox, "");
    let status = sandbox.wait_for_status("the folder", |status| status["studies"][0]["state"] == "cancelled");
    assert_eq!(sandbox.table("results/s/results.csv").len() as u64, count(&status, "done"));
}
