//! A run outlasts whatever the queue does to its jobs, touches no others, and leaves none behind.

use incept_tests::{Signal, wait_until};

use super::RUN;
use super::mock::Mock;
use crate::sweep::{count, endless, study};

const WAITS: &str = "PENDING|Priority";
const POLICY: &str = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";

#[test]
fn jobs_that_are_taken_away_or_stranded_are_replaced() {
    let taken = ["PREEMPTED|None", "NODE_FAIL|None", "PREEMPTED|None"].repeat(2);
    let mock = Mock::new(
        study(2, 0.5),
        &[&taken[..], &["REQUEUE_HOLD|launch failure", "SPECIAL_EXIT|None", "run"]].concat(),
    );
    mock.run("").finish().exits(0);
    assert_eq!(mock.states("default")[6..], ["CANCELLED"; 3]);
}

#[test]
fn a_limit_on_submissions_is_waited_out_and_so_is_anything_once_a_job_was_accepted() {
    let limit = format!("refuse AssocGrpSubmitJobsLimit {POLICY}");
    let mock = Mock::new(
        study(2, 0.5),
        &[&limit, "TIMEOUT|None", "refuse Invalid account", "refuse the site says no", "run"],
    );
    mock.run("")
        .finish()
        .exits(0)
        .says("AssocGrpSubmitJobsLimit")
        .says("waiting for Slurm (sbatch: error: the site says no)");

    let mock = Mock::new(study(2, 0.5), &[&format!("refuse QOSMaxCpuPerJobLimit {POLICY}")]);
    mock.run("").finish().exits(2).says("QOSMaxCpuPerJobLimit");
}

#[test]
fn a_job_is_a_cluster_and_a_number() {
    let mock = Mock::new(study(20, 0.5), &[WAITS]);
    mock.sandbox.write("mock/b/1", "1|RUNNING|None|unrelated\n");
    let options = "--nodes 2 --sbatch-arg=--clusters=a,b";
    let mut run = mock.run(options);
    run.wait_for_log("submitted job 2 on b");
    drop(run);
    let mut run = mock.run(options);
    run.wait_for_log("2 jobs pending");
    run.signal(Signal::INT);
    run.finish().exits(130);
    assert_eq!([mock.states("a"), mock.states("b")].concat(), ["CANCELLED", "RUNNING", "CANCELLED"]);
}

#[test]
fn a_copied_folder_is_another_run() {
    let mock = Mock::new(study(20, 0.5), &[WAITS]);
    let _first = mock.run("");
    mock.wait_for("default", &["PENDING"]);
    for file in ["access.toml", "coordinator.key"] {
        mock.sandbox.write(&format!("copy/{file}"), mock.sandbox.read(&format!("results/{file}")));
    }
    let second = mock.run("--out copy");
    mock.wait_for("default", &["PENDING"; 2]);
    second.signal(Signal::INT);
    second.finish().exits(130);
    assert_eq!(mock.states("default"), ["PENDING", "CANCELLED"]);
}

#[test]
fn every_signal_that_ends_a_run_ends_its_jobs_but_nohup_is_heeded() {
    for signal in [Signal::HUP, Signal::QUIT, Signal::TERM, Signal::XCPU] {
        let mock = Mock::new(study(20, 0.5), &[WAITS]);
        let run =
            mock.start(&mut mock.sandbox.wrapped(&["env", "--default-signal"], &format!("{RUN} --nodes 2")));
        mock.wait_for("default", &["PENDING"; 2]);
        run.signal(signal);
        run.finish().exits(130);
        assert_eq!(mock.states("default"), ["CANCELLED"; 2]);
    }
    let mock = Mock::new(study(2, 0.5), &[WAITS, "run"]);
    let run = mock.start(&mut mock.sandbox.wrapped(&["nohup"], &format!("{RUN} --jobs 1")));
    mock.wait_for("default", &["PENDING"]);
    run.signal(Signal::HUP);
    mock.sandbox.write("mock/default/1", "");
    run.finish().exits(0);
}

#[test]
fn a_second_signal_gets_the_command_that_cancels_the_jobs() {
    let mock = Mock::new(study(20, 0.5), &[WAITS]);
    mock.sandbox.write("mock/broken-scancel", "echo 'Socket timed out' >&2; exit 1");
    let run = mock.run("--sbatch-arg=-Mnorth --sbatch-arg=--clusters=south");
    mock.wait_for("south", &["PENDING"]);
    run.signal(Signal::INT);
    wait_until("a second try", || {
        mock.lines("calls").iter().filter(|call| call.starts_with("scancel")).count() > 1
    });
    run.signal(Signal::INT);
    run.finish().exits(130).says("cancel them with: scancel --clusters=south --me --name=incept-");
}

#[test]
fn pending_jobs_are_withdrawn_once_every_point_is_taken() {
    let mock = Mock::new(format!("{}\n[sweep]\npoints = 'p.csv'", endless()), &["run", WAITS]);
    mock.sandbox.write("p.csv", "centre_mm\n3\n4\n");
    let run = mock.run("--nodes 2");
    mock.wait_for("default", &["RUNNING", "PENDING"]);
    let _other = crate::sweep::worker(&mock.sandbox, "");
    mock.wait_for("default", &["RUNNING", "CANCELLED"]);
    run.signal(Signal::INT);
    run.finish().exits(130).says("withdrawing 1 pending");
}

#[test]
fn inherited_variables_do_no_harm_and_the_sites_own_are_kept() {
    let mock = Mock::new(study(2, 0.5), &["run"]);
    let harmful = [
        "SBATCH_ARRAY_INX",
        "SBATCH_WAIT",
        "SBATCH_MEM_PER_CPU",
        "SQUEUE_STATES",
        "SLURM_MEM_PER_NODE",
        "SLURM_JOB_ID",
    ];
    let kept = ["SBATCH_ACCOUNT", "SBATCH_WAIT_ALL_NODES", "SLURM_CONF"];
    let mut command = mock.sandbox.command(&format!("{RUN} --jobs 1 --memory-mb 500"));
    mock.start(command.envs(harmful.iter().chain(&kept).map(|name| (name, "1")))).finish().exits(0);
    let was_seen = |name: &&str| mock.lines("environment").contains(&format!("{name}=1"));
    assert!(kept.iter().all(was_seen) && !harmful.iter().any(was_seen));
}

#[test]
fn a_job_that_is_taken_away_without_notice_is_held_against_no_point() {
    let mock = Mock::new(endless(), &["run"]);
    let _run = mock.run("");
    for (job, state) in (1..=6).zip(["NODE_FAIL", "PREEMPTED"].into_iter().cycle()) {
        let status = mock.sandbox.wait_for_status("the point to start", |status| {
            count(status, "leased") + count(status, "done") == 1
        });
        assert_eq!(count(&status, "done"), 0);
        wait_until("the job to be known", || {
            mock.sandbox.path("mock/processes").exists()
                && mock.sandbox.read("mock/processes").lines().count() == job
        });
        let worker = mock.sandbox.read("mock/processes").lines().last().unwrap().to_owned();
        let file = format!("mock/default/{job}");
        mock.sandbox.write(&file, mock.sandbox.read(&file).replace("RUNNING", state));
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -9 {worker}")])
                .status()
                .unwrap()
                .success()
        );
        mock.sandbox.wait_for_status("the death", |status| count(status, "deaths") == job as u64);
    }
}
