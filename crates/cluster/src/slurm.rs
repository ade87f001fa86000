//! Runs `sbatch`, `squeue` and `scancel`, and tells a busy Slurm from one that refuses.

use std::env;
use std::process::Stdio;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::process::Command;

use crate::job::{FORMAT, Job, JobId};
use crate::{Config, Error, script};

/// Slurm's commands give up by themselves well before this, unless they hang.
const TIMEOUT: Duration = Duration::from_secs(120);

/// A site's defaults for the first two would hide jobs. The last belongs to a job that we run inside,
/// and a worker would take it for its own.
const HIDDEN_VARIABLES: [&str; 3] = ["SQUEUE_", "SCANCEL_", "SLURM_MEM_PER_"];

/// With these, `sbatch` does not start exactly one worker and return.
const UNUSABLE_OPTIONS: [&str; 6] = ["-a", "--array", "-W", "--wait", "--wrap", "--test-only"];

/// Parts of the messages, in lower case, of a Slurm that is overloaded, restarting or at a quota.
const BUSY: [&str; 8] = [
    "timed out",
    "unable to contact",
    "temporarily",
    "try again",
    "zero bytes",
    "connection",
    "maxsubmit",
    "standby mode",
];

/// The same for a job that it will never accept.
const REFUSED: [&str; 7] = [
    "invalid",
    "unrecognized",
    "ambiguous",
    "can not be satisfied",
    "is not available",
    "mutually exclusive",
    "unable to open file",
];

/// Why a command failed, in its own words.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Busy(String),
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Other(String),
}

impl Fault {
    fn of(message: String) -> Self {
        let has = |parts: &[&str]| parts.iter().any(|part| message.to_lowercase().contains(part));
        match (has(&BUSY), has(&REFUSED)) {
            (true, _) => Self::Busy(message),
            (false, true) => Self::Refused(message),
            (false, false) => Self::Other(message),
        }
    }
}

/// Fails unless Slurm's commands are on the PATH.
pub fn check_installed() -> Result<(), Error> {
    let path = env::var_os("PATH").unwrap_or_default();
    let is_absent = |name: &&str| !env::split_paths(&path).any(|folder| folder.join(name).is_file());
    ["sbatch", "squeue", "scancel"]
        .into_iter()
        .find(is_absent)
        .map_or(Ok(()), |name| Err(Error::NotInstalled(name)))
}

/// Refuses an `sbatch` option that cannot go with worker jobs.
pub fn check_argument(argument: &str) -> Result<String, String> {
    let option = if argument.starts_with("--") { argument.split('=').next() } else { argument.get(..2) };
    match option.filter(|option| UNUSABLE_OPTIONS.contains(option)) {
        Some(option) => Err(format!("worker jobs cannot use {option}; --nodes says how many to run")),
        None => Ok(argument.to_owned()),
    }
}

#[derive(Default)]
pub(crate) struct Slurm {
    /// Where the jobs went, if `sbatch` has named a cluster.
    cluster: Option<String>,
}

impl Slurm {
    pub async fn submit(&mut self, config: &Config) -> Result<JobId, Fault> {
        let printed =
            run(Command::new("sbatch").args(script::options(config)), &script::script(&config.command))
                .await?;
        let (id, cluster) = submitted(&printed)
            .ok_or_else(|| Fault::Other(format!("sbatch gave no job id: {}", one_line(&printed))))?;
        self.cluster = cluster.map(str::to_owned);
        Ok(id)
    }

    /// All the user's jobs. Asking by id would be an error once Slurm has forgotten a job.
    pub async fn jobs(&self) -> Result<Vec<Job>, Fault> {
        let options = ["--me", "--all", "--noheader", "--states=all", "--format", FORMAT];
        Ok(run(self.command("squeue").args(options), &[]).await?.lines().filter_map(Job::parse).collect())
    }

    /// Jobs that have ended meanwhile are no fault.
    pub async fn cancel(&self, ids: &[JobId]) -> Result<(), Fault> {
        run(self.command("scancel").arg("--quiet").args(ids.iter().map(JobId::to_string)), &[])
            .await
            .map(drop)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        command
    }
}

/// Finds `id` or `id;cluster`, also among the greetings of a site's wrapper.
fn submitted(printed: &str) -> Option<(JobId, Option<&str>)> {
    printed.lines().rev().map(str::trim).find_map(|line| {
        let (id, cluster) = line.split_once(';').map_or((line, None), |(id, cluster)| (id, Some(cluster)));
        Some((id.parse().ok()?, cluster))
    })
}

async fn run(command: &mut Command, input: &[u8]) -> Result<String, Fault> {
    let program = command.as_std().get_program().display().to_string();
    for (name, _) in env::vars_os() {
        if HIDDEN_VARIABLES.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(name);
        }
    }
    // In a group of its own, so that Ctrl-C cannot end it between submitting a job and naming it.
    command.process_group(0).kill_on_drop(true);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let running = async {
        let mut child = command.spawn()?;
        if let Some(mut pipe) = child.stdin.take() {
            // If it ends before it reads, its exit status tells why.
            pipe.write_all(input).await.ok();
        }
        child.wait_with_output().await
    };
    let output = tokio::time::timeout(TIMEOUT, running)
        .await
        .map_err(|_| Fault::Busy(format!("{program} timed out")))?
        .map_err(|error| Fault::of(format!("cannot run {program}: {error}")))?;
    match one_line(&String::from_utf8_lossy(&output.stderr)) {
        _ if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        message if message.is_empty() => Err(Fault::Other(format!("{program} ended with {}", output.status))),
        message => Err(Fault::of(message)),
    }
}

/// The end of a text, on one line.
pub(crate) fn one_line(text: &str) -> String {
    const LONGEST: usize = 500;
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    line[line.ceil_char_boundary(line.len().saturating_sub(LONGEST))..].to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_job_id_is_found_in_each_form() {
        assert_eq!(submitted("42\n"), Some((42, None)));
        assert_eq!(submitted("Welcome; 7 jobs run\n42;north\n"), Some((42, Some("north"))));
        assert_eq!(submitted("Submitted nothing"), None);
    }

    #[test]
    fn a_busy_slurm_is_no_refusal() {
        let fault = |text: &str| Fault::of(format!("sbatch: error: Batch job submission failed: {text}"));
        assert!(matches!(fault("Socket timed out on send/recv operation"), Fault::Busy(_)));
        assert!(matches!(fault("Invalid partition name specified"), Fault::Refused(_)));
        assert!(matches!(fault("Unspecified error"), Fault::Other(_)));
    }

    #[test]
    fn options_that_start_no_single_worker_are_refused() {
        assert!(["--array=1-3", "-a1-3", "--wait"].iter().all(|option| check_argument(option).is_err()));
        assert!(
            ["--account=a", "-Aa", "--wait-all-nodes=1", "é"]
                .iter()
                .all(|option| check_argument(option).is_ok())
        );
    }
}
