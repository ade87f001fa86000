//! Runs on a real Slurm cluster of three nodes, which `slurm-local` starts on loopback.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use incept_tests::{Process, Sandbox, Signal, repository, wait_until};

use super::{RUN, path_with};
use crate::sweep::{LONG, SHORT, coordinator, count, endless, study, wait_for_end, workers};

const FOUNDED: &str = "solved the simplified model";

/// The clusters all use the same ports.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

struct Cluster {
    sandbox: Sandbox,
    _turn: MutexGuard<'static, ()>,
}

impl Cluster {
    fn up(sandbox: Sandbox) -> Self {
        let cluster = Self { sandbox, _turn: ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner) };
        fs::set_permissions(cluster.sandbox.path(""), Permissions::from_mode(0o755)).unwrap();
        cluster.shell("\"$REPOSITORY/tests/slurm-local\" up cluster");
        cluster
    }

    /// Starts a command that sees this cluster, and finds the sandbox's `bin` and then `incept` first.
    fn start(&self, mut command: Command) -> Process {
        command
            .env("SLURM_CONF", self.sandbox.path("cluster/slurm.conf"))
            .env("PATH", path_with(self.sandbox.path("bin")));
        Process::start(command.env("REPOSITORY", repository("")).current_dir(self.sandbox.path("")))
    }

    fn incept(&self, arguments: &str) -> Process {
        self.start(self.sandbox.command(arguments))
    }

    #[track_caller]
    fn shell(&self, line: &str) -> String {
        let mut command = Command::new("sh");
        command.args(["-c", line]);
        self.start(command).finish().exits(0).stdout
    }

    /// The ids of the jobs that have not ended.
    fn jobs(&self) -> Vec<u64> {
        self.shell("squeue --noheader --format=%A --sort=i").lines().map(|id| id.parse().unwrap()).collect()
    }

    fn interrupt(&self, run: Process) {
        run.signal_all(Signal::INT);
        run.finish().exits(130);
        assert_eq!(self.jobs(), [0; 0]);
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        Command::new(repository("tests/slurm-local"))
            .arg("down")
            .arg(self.sandbox.path("cluster"))
            .status()
            .ok();
    }
}

#[test]
fn without_slurm_nothing_is_written() {
    let sandbox = Sandbox::with("s.toml", "");
    Process::start(sandbox.command(RUN).env("PATH", ""))
        .finish()
        .exits(2)
        .says("`sbatch` is not on the PATH");
    sandbox.run("run s.toml --nodes 2").exits(2).says("--slurm");
    sandbox.run("run s.toml --slurm --sbatch-arg --array=1-4").exits(2).says("cannot use --array");
    assert!(!sandbox.path("results").exists());
}

#[test]
#[ignore = "needs Slurm"]
fn a_cancelled_job_and_a_requeued_one_change_nothing() {
    let cluster = Cluster::up(LONG.sandbox());
    cluster.shell("sbatch --hold --wrap true");
    let mut run = cluster.incept(&format!("{RUN} --nodes 3"));
    cluster.sandbox.wait_for_status("three workers", |status| workers(status) == 3);
    assert_eq!(cluster.shell("squeue --noheader --states=running --format=%N --sort=N"), "n1\nn2\nn3\n");
    // The third waits, so that work remains until the replacement has come.
    cluster.shell("scancel 2 && scontrol requeue 3 && scontrol suspend 4");
    run.wait_for_log("submitted job 5");
    cluster.shell("scontrol resume 4");
    let log = run.finish().exits(0).says("job 2 has ended as CANCELLED").stderr;
    assert!(!log.contains("submitted job 6"), "the requeued job was replaced:\n{log}");
    assert_eq!(cluster.jobs(), [1], "only the job that is not ours is left");
    LONG.assert_right(&cluster.sandbox);
}

#[test]
#[ignore = "needs Slurm"]
fn a_job_array_and_its_merge_give_the_same_results() {
    let cluster = Cluster::up(LONG.sandbox());
    cluster.shell("\"$REPOSITORY/deploy/slurm/array.sh\" s.toml results 5 --cpus-per-task=1");
    wait_until("the jobs to end", || cluster.jobs().is_empty());
    LONG.assert_right(&cluster.sandbox);
}

#[test]
#[ignore = "needs Slurm"]
fn the_scripts_for_a_coordinator_job_and_for_workers_work() {
    let cluster = Cluster::up(SHORT.sandbox());
    cluster.shell("sbatch \"$REPOSITORY/deploy/slurm/run.sbatch\" s.toml --nodes 2 --listen 127.0.0.1");
    wait_until("the jobs to end", || cluster.jobs().is_empty());
    SHORT.assert_right(&cluster.sandbox);

    fs::remove_dir_all(cluster.sandbox.path("results")).unwrap();
    let _serving = coordinator(&cluster.sandbox, "");
    cluster.sandbox.run("submit s.toml").exits(0);
    cluster.shell("sbatch --array=1-2 -c 1 \"$REPOSITORY/deploy/slurm/worker.sbatch\" results/access.toml");
    wait_for_end(&cluster.sandbox);
    SHORT.assert_right(&cluster.sandbox);
}

#[test]
#[ignore = "needs Slurm"]
fn a_job_drains_before_its_time_limit_and_is_replaced() {
    let cluster = Cluster::up(Sandbox::with("s.toml", study(1_000_000, 0.5)));
    let mut run = cluster.incept(&format!("{RUN} --jobs 1 --sbatch-arg=--time=1 --drain 50"));
    run.wait_for_log("job 1 has ended as COMPLETED");
    assert!(cluster.sandbox.read("results/slurm-logs/1.log").contains("draining"));
    run.wait_for_log("submitted job 2");
    cluster.interrupt(run);
}

#[test]
#[ignore = "needs Slurm"]
fn a_killed_run_finds_its_jobs_again() {
    let cluster = Cluster::up(Sandbox::with("s.toml", study(1_000_000, 0.5)));
    let arguments = format!("{RUN} --nodes 2 --jobs 1");
    let run = cluster.incept(&arguments);
    cluster
        .sandbox
        .wait_for_status("some points", |status| workers(status) == 2 && count(status, "done") > 0);
    drop(run);
    let run = cluster.incept(&arguments);
    cluster.sandbox.wait_for_status("more points", |status| {
        workers(status) == 2 && count(status, "done") > count(status, "reused")
    });
    assert_eq!(cluster.jobs(), [1, 2]);
    cluster.interrupt(run);
}

#[test]
#[ignore = "needs Slurm"]
fn a_busy_sbatch_is_tried_again_and_an_odd_folder_name_is_no_trouble() {
    let cluster = Cluster::up(Sandbox::with("s.toml", study(3, 0.5)));
    let busy_twice = "#!/bin/sh\necho >> calls\n[ $(wc -l < calls) -gt 2 ] && PATH=${PATH#*:} exec sbatch \"$@\"\n\
                      echo 'sbatch: error: Socket timed out on send/recv operation' >&2\nexit 1\n";
    cluster.sandbox.write("bin/sbatch", busy_twice);
    cluster.shell("chmod +x bin/sbatch");
    let out = "it's $HOME; 100%j ü";
    let mut command = cluster.sandbox.command(RUN);
    command.args(["--out", out]);
    cluster.start(command).finish().exits(0).says("Socket timed out");
    assert!(
        cluster.sandbox.read(&format!("{out}/slurm-logs/1.log")).contains("starts, with --jobs 2 and 512 MB")
    );
    assert_eq!(cluster.jobs(), [0; 0]);
}

#[test]
#[ignore = "needs Slurm"]
fn jobs_that_are_refused_wait_for_ever_or_keep_failing_are_explained() {
    let cluster = Cluster::up(Sandbox::with("s.toml", study(3, 0.5)));
    cluster
        .incept(&format!("{RUN} --sbatch-arg=--partition=absent"))
        .finish()
        .exits(2)
        .says("Invalid partition");

    let mut run = cluster.incept(&format!("{RUN} --jobs 64"));
    run.wait_for_log("may never start");
    run.wait_for_log("1 job pending (PartitionConfig)");
    cluster.interrupt(run);

    let failing = cluster.incept(&format!("{RUN} --sbatch-arg=--output=absent/log"));
    let log = failing.finish().exits(1).says("giving up").says("ended as FAILED").stderr;
    assert_eq!(log.matches("submitted job").count(), 5);
    assert_eq!(cluster.jobs(), [0; 0]);
}

#[test]
#[ignore = "needs Slurm"]
fn pre_emption_and_a_drained_partition_end_in_a_complete_table() {
    let cluster = Cluster::up(LONG.sandbox());
    let mut run = cluster.incept(&format!("{RUN} --jobs 1"));
    cluster.sandbox.wait_for_status("some points", |status| count(status, "done") > 0);
    cluster.shell("scontrol update partition=local state=drain && sbatch --partition=urgent --nodes=3 --exclusive --wrap true");
    run.wait_for_log("job 1 has ended as PREEMPTED");
    run.wait_for_log("inactive or drain");
    cluster.shell("scontrol update partition=local state=up");
    run.finish().exits(0);
    LONG.assert_right(&cluster.sandbox);
    assert_eq!(cluster.jobs(), [0; 0]);
}

#[test]
#[ignore = "needs Slurm"]
fn held_jobs_end_in_a_complete_table() {
    let cluster = Cluster::up(LONG.sandbox());
    let mut run = cluster.incept(&format!("{RUN} --jobs 1"));
    cluster.sandbox.wait_for_status("some points", |status| count(status, "done") > 0);
    cluster.shell("scontrol update partition=local state=down && scontrol requeuehold 1");
    run.wait_for_log("submitted job 2");
    cluster.shell("scontrol hold 2 && scontrol update partition=local state=up");
    run.finish().exits(0).says("JobHeld").says("submitted job 3");
    LONG.assert_right(&cluster.sandbox);
    assert_eq!(cluster.jobs(), [0; 0]);
}

#[test]
#[ignore = "needs Slurm"]
fn jobs_that_are_killed_for_memory_end_in_a_complete_table() {
    let cluster = Cluster::up(SHORT.sandbox());
    cluster.sandbox.write("big.toml", endless() + "\n[limits]\nmemory_mb = 100");
    let run = cluster.incept(&format!("{RUN} big.toml --jobs 1 --memory-mb 120 --drain 10"));
    run.finish().exits(1).prints("whole workers died");
    assert!(cluster.sandbox.read("results/slurm-logs/1.log").contains("memory limit"));
    assert_eq!(cluster.sandbox.table("results/big/results.csv")[0].text("status"), "failed");
    SHORT.assert_right(&cluster.sandbox);
    assert_eq!(cluster.jobs(), [0; 0]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_coordinator_job_that_reaches_its_time_limit_is_requeued_and_finishes() {
    let cluster = Cluster::up(LONG.sandbox());
    cluster.shell("sbatch \"$REPOSITORY/deploy/slurm/run.sbatch\" s.toml --jobs 1 --listen 127.0.0.1");
    cluster.sandbox.wait_for_status("some points", |status| count(status, "done") > 0);
    cluster.shell("scancel --batch --signal=USR1 1");
    wait_until("the jobs to end", || cluster.jobs().is_empty());
    assert!(cluster.sandbox.read("incept-run-1.log").contains("Interrupted"));
    LONG.assert_right(&cluster.sandbox);
}

#[test]
#[ignore = "needs Slurm and Gmsh"]
fn the_details_of_a_part_are_priced_alike_on_a_cluster_that_loses_a_node() {
    const RANK: &str = "rank plate.toml --detailed plate-detailed.step --budget 5%";
    let cluster = Cluster::up(crate::cad::with_files());
    crate::cad::tool(&cluster.sandbox, "python3 parts.py plate . 200");
    cluster.sandbox.run(&format!("{RANK} --out local")).exits(0);
    let mut run = cluster.incept(&format!("{RANK} --slurm --listen 127.0.0.1 --nodes 3 --memory-mb 2000 -v"));
    run.wait_for_log(FOUNDED);
    cluster.shell("scancel --signal=KILL --full 2");
    assert_eq!(run.finish().exits(0).stderr.matches(FOUNDED).count(), 1);
    let [local, spread] =
        ["local", "results"].map(|out| cluster.sandbox.read(&format!("{out}/plate/ranking.csv")));
    assert!(local == spread && local.lines().count() == 201, "{local}\n{spread}");
}
