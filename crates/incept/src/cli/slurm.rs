//! `--slurm`: a run's workers as Slurm jobs.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use clap::{Args, value_parser};
use incept_cluster::{Cluster, Config, Load};
use incept_coordinator::Handle;
use incept_proto::wire::{StatusReply, StudyStatus};
use tokio::sync::watch;

use super::exit::Failure;
use super::progress::REFRESH;
use super::{output, worker};

/// A job ends after so long without a task. That frees its node if the run was killed, and still
/// leaves time to start the run again.
const IDLE_TIMEOUT_S: u32 = 300;

/// Of the time for draining, this much is kept for delivering results.
const DELIVERY_S: u16 = 10;

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = "Slurm")]
pub struct Arguments {
    /// Solve in Slurm jobs, and replace those that end while work remains
    #[arg(long)]
    pub slurm: bool,
    /// The most jobs at once; each takes a whole node, or as many CPUs as --jobs says
    #[arg(long, value_name = "N", requires = "slurm", default_value = "1", value_parser = value_parser!(u16).range(1..))]
    nodes: u16,
    /// An option for sbatch, as in --sbatch-arg=--time=2:00:00; may be repeated
    #[arg(long, value_name = "ARG", requires = "slurm", allow_hyphen_values = true, value_parser = incept_cluster::check_argument)]
    sbatch_arg: Vec<String>,
    /// How long before its time limit a job stops taking tasks
    #[arg(long, value_name = "SECONDS", requires = "slurm", default_value = "30", value_parser = value_parser!(u16).range(1..))]
    drain: u16,
}

impl Arguments {
    pub fn config(
        &self,
        resources: &worker::Resources,
        access_file: &Path,
        identity: &str,
    ) -> Result<Config, Failure> {
        let access_file = std::path::absolute(access_file)?;
        let logs = access_file.with_file_name("slurm-logs");
        let options = [
            Some(format!("--idle-timeout={IDLE_TIMEOUT_S}")),
            Some(format!("--grace={}", self.drain.saturating_sub(DELIVERY_S))),
            resources.jobs.map(|jobs| format!("--jobs={jobs}")),
        ];
        let command: [OsString; 4] =
            [std::env::current_exe()?.into(), "worker".into(), "--access".into(), access_file.into()];
        Ok(Config {
            name: format!("incept-{identity}"),
            nodes: self.nodes.into(),
            cpus: resources.jobs,
            memory_mb: resources.memory_mb,
            drain: Duration::from_secs(self.drain.into()),
            sbatch_arguments: self.sbatch_arg.clone(),
            command: command.into_iter().chain(options.into_iter().flatten().map(OsString::from)).collect(),
            logs,
        })
    }
}

/// Keeps jobs running until the coordinator stops, and then cancels them. `remarks` says why they wait.
pub async fn tend(config: Config, mut handle: Handle, remarks: watch::Sender<String>) -> Result<(), Failure> {
    let (name, logs) = (config.name.clone(), config.logs.display().to_string());
    let mut cluster = Cluster::new(config)?;
    output::note(format_args!(
        "Workers run in Slurm jobs named {name}, with logs in {logs}. If this command is killed, `{}` ends them.",
        cluster.cancel_command()
    ));
    let mut tended = Ok(());
    while tended.is_ok()
        && let Ok(status) = handle.status().await
    {
        tended = cluster.tend(load(&status)).await;
        cluster.taken_away().into_iter().for_each(|job| _ = handle.excuse(job));
        remarks.send_replace(cluster.remark());
        tokio::time::timeout(REFRESH, handle.stopped()).await.ok();
    }
    let released = cluster.release().await;
    Ok(tended.and(released)?)
}

fn load(StatusReply { studies, workers, note, .. }: &StatusReply) -> Load {
    let sum = |count: fn(&StudyStatus) -> u64| studies.iter().map(count).sum();
    Load {
        // A coordinator that cannot store anything has nothing to hand out.
        waiting: if note.is_empty() { sum(|study| study.waiting) } else { 0 },
        solved: sum(|study| study.done.saturating_sub(study.reused + study.failed)),
        failed: sum(|study| study.failed),
        deaths: sum(|study| study.deaths),
        workers: workers.len(),
    }
}
