//! `incept run` on one machine: the published sweeps, resuming, edits, interruptions and bad input.

use incept_tests::{Sandbox, Signal, children_of, is_running, wait_until};

#[test]
fn the_published_sweeps_run_away_from_the_repository() {
    let sandbox = Sandbox::default();
    sandbox.run("init paper").exits(0).says("incept run paper");
    let first = sandbox.run("run paper").exits(0).says("12 points done");
    let exponent = first.stdout.split("Size exponent: ").nth(1).and_then(|rest| rest.split(' ').next());
    assert!((exponent.unwrap().parse::<f64>().unwrap() - 2.0).abs() < 0.01, "{}", first.stdout);
    for name in ["size", "height", "width"] {
        let rows = sandbox.table(&format!("results/{name}/results.csv"));
        assert_eq!(rows.len(), 4);
        assert!(rows.iter().all(|row| row.text("status") == "ok" && row.number("change_v") < 0.0));
    }
    let again = sandbox.run("run paper").exits(0).says("12 of them reused");
    assert_eq!(again.stdout, first.stdout);
}

#[test]
fn an_edited_study_solves_only_its_new_points() {
    let sandbox = Sandbox::with("s.toml", "[feature]\nwidth_mm = [0.25, 0.5]\naspect = 0.5");
    sandbox.run("run s.toml").exits(0);
    let before = sandbox.table("results/s/tasks.csv");
    sandbox.write("s.toml", "[feature]\nwidth_mm = [1, 0.5, 0.25]\naspect = 0.5");
    sandbox.run("run s.toml").exits(0).says("2 of them reused");
    let after = sandbox.table("results/s/tasks.csv");
    assert_eq!(after[2].text("finished_unix_s"), before[0].text("finished_unix_s"));

    sandbox.run("run s.toml --out fresh --jobs 1").exits(0);
    assert_eq!(sandbox.read("results/s/results.csv"), sandbox.read("fresh/s/results.csv"));
}

#[test]
fn ctrl_c_keeps_the_finished_points_and_leaves_no_process() {
    let sandbox =
        Sandbox::with("s.toml", "[feature]\nwidth_mm = { from = 0.1, to = 1, count = 100000 }\naspect = 1");
    let run = sandbox.start("run s.toml --jobs 2");
    let done = |status: &serde_json::Value| status["studies"][0]["done"].as_u64().unwrap_or(0);
    let before = done(&sandbox.wait_for_status("some points", |status| done(status) >= 5));
    let solvers = children_of(run.id());
    assert_eq!(solvers.len(), 2);
    run.signal_all(Signal::INT);
    run.finish().exits(130).says("run the same command to resume");
    wait_until("the solver processes to end", || !solvers.iter().copied().any(is_running));

    sandbox.run("report results").exits(1).says("missing");
    let kept = sandbox.table("results/s/results.csv");
    assert!(kept.len() as u64 >= before && kept.iter().all(|row| row.text("status") == "ok"));
    let _resumed = sandbox.start("run s.toml --jobs 1");
    let status = sandbox.wait_for_status("the run to resume", |status| done(status) > 0);
    assert_eq!(status["studies"][0]["reused"], kept.len());
}

#[test]
fn impossible_points_are_invalid_and_the_others_run() {
    let study =
        "[feature]\nwidth_mm = 1\nheight_mm = [0.5, 8, 0.5]\ncentre_mm = [5, 5, 9.9]\n[sweep]\nmode = 'zip'";
    let sandbox = Sandbox::with("s.toml", study);
    sandbox.run("run s.toml").exits(1).prints("2 invalid");
    let rows = sandbox.table("results/s/results.csv");
    assert_eq!(rows.iter().map(|row| row.text("status")).collect::<Vec<_>>(), ["ok", "invalid", "invalid"]);
    assert!(rows[1..].iter().all(|row| !row.text("message").is_empty() && row.text("change_v").is_empty()));
}

#[test]
fn failed_points_name_their_cause_and_are_tried_again() {
    let feature = "[feature]\nwidth_mm = 1\naspect = 0.5\n";
    let sandbox = Sandbox::with("slow.toml", format!("{feature}[limits]\ntimeout_s = 1e-6"));
    sandbox.write("sound.toml", "[feature]\nwidth_mm = 0.5\naspect = 0.5");
    sandbox.run("run slow.toml sound.toml").exits(1).prints("ran past `limits.timeout_s`");
    let task = &sandbox.table("results/slow/tasks.csv")[0];
    assert_eq!((task.text("status"), task.text("crashes")), ("failed", "3"));
    assert_eq!(sandbox.table("results/sound/results.csv")[0].text("status"), "ok");

    sandbox.write("slow.toml", feature);
    sandbox.run("run slow.toml").exits(0);
}

#[test]
fn a_point_too_large_for_the_machine_fails_without_being_tried() {
    let study =
        "[feature]\nwidth_mm = 1\naspect = 0.5\n[solver]\nmethod = 'adaptive'\nmax_unknowns = 5000000";
    let sandbox = Sandbox::with("s.toml", study);
    sandbox.run("run s.toml --memory-mb 500").exits(1).prints("the largest worker has 500 MB");
    assert_eq!(sandbox.table("results/s/tasks.csv")[0].text("crashes"), "0");
}

#[test]
fn bad_input_names_its_line_and_writes_nothing() {
    for (text, line, words) in [
        ("[feature]\nwidth_mm = = 1", 2, "help:"),
        ("[feature]\naspect = 1\nwidht_mm = 1", 3, "width_mm"),
        ("[feature]\naspect = 1\nwidth_mm = -1", 3, "positive"),
        ("[feature]\naspect = 1\nwidth_mm = [1, nan]", 3, "finite"),
        ("[feature]\naspect = 1\nwidth_mm = []", 3, "help:"),
        ("[feature]\nwidth_mm = 1\naspect = 1\nheight_mm = 1", 4, "keep one"),
    ] {
        let sandbox = Sandbox::with("bad.toml", text);
        sandbox.write("good.toml", "");
        sandbox.run("run good.toml bad.toml").exits(2).says(&format!("bad.toml:{line}:")).says(words);
        assert!(!sandbox.path("results").exists());
    }
}

#[test]
fn bad_arguments_write_nothing() {
    let sandbox = Sandbox::with("s.toml", "");
    for arguments in
        ["absent.toml", "s.toml --jobs 0", "s.toml --shard 2/2", "s.toml --lease nan", "s.toml s.toml"]
    {
        sandbox.run(&format!("run {arguments}")).exits(2).says("error");
        assert!(!sandbox.path("results").exists());
    }
}

#[test]
fn shards_merge_into_the_whole_and_a_missing_one_is_named() {
    let sandbox =
        Sandbox::with("s.toml", "[feature]\nwidth_mm = { from = 0.1, to = 1, count = 7 }\naspect = 1");
    sandbox.run("run s.toml --out whole").exits(0);
    for shard in 0..3 {
        sandbox.run(&format!("run s.toml --shard {shard}/3 --out part{shard}")).exits(0);
    }
    sandbox.run("report part0 part2").exits(1).says("2 points missing, counted from 0: 1, 4").says("1/3");
    sandbox.run("report part2 part0 part1").exits(0);
    assert_eq!(sandbox.read("results/s/results.csv"), sandbox.read("whole/s/results.csv"));

    sandbox.write("s.toml", "[feature]\nwidth_mm = { from = 0.1, to = 2, count = 7 }\naspect = 1");
    sandbox.run("run s.toml --shard 1/3 --out part1").exits(0);
    sandbox.run("report part0 part1 part2").exits(2).says("differs between");
}
