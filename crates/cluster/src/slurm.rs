//! Runs `sbatch`, `squeue` and `scancel`.

use std::env;
use std::process::Stdio;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::process::Command;

use crate::fault::Fault;
use crate::job::{FORMAT, Job, JobId, Site};
use crate::{Config, Error, environment, script};

/// Slurm's commands give up by themselves well before this, unless they hang.
const TIMEOUT: Duration = Duration::from_secs(120);

/// With these, `sbatch` does not start exactly one worker and return.
const UNUSABLE_OPTIONS: [&str; 6] = ["-a", "--array", "-W", "--wait", "--wrap", "--test-only"];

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

/// The clusters to which the options or the environment send jobs, as far as they name them.
pub(crate) fn sites(config: &Config) -> Vec<Site> {
    let given = &config.sbatch_arguments;
    let value = |(index, argument): (usize, &String)| {
        let rest =
            ["--clusters", "--cluster", "-M"].iter().find_map(|option| argument.strip_prefix(option))?;
        match rest {
            "" => given.get(index + 1).cloned(),
            _ if argument.starts_with("--") => rest.strip_prefix('=').map(str::to_owned),
            _ => Some(rest.to_owned()),
        }
    };
    let inherited = || ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].iter().find_map(|name| env::var(name).ok());
    let list = given.iter().enumerate().rev().find_map(value).or_else(inherited).unwrap_or_default();
    let named: Vec<_> = list
        .split(',')
        .filter(|name| !["", "all"].contains(name))
        .map(|name| Some(name.to_owned()))
        .collect();
    if named.is_empty() { vec![None] } else { named }
}

pub(crate) async fn submit(config: &Config) -> Result<JobId, Fault> {
    let options = script::options(config);
    let has_memory = options.iter().any(|option| {
        [&b"--mem="[..], b"--mem-per"].iter().any(|start| option.as_encoded_bytes().starts_with(start))
    });
    let printed =
        run(command("sbatch", &None, has_memory).args(options), &script::script(&config.command)).await?;
    let (number, site) = submitted(&printed)
        .ok_or_else(|| Fault::Unknown(format!("sbatch gave no job id: {}", one_line(&printed))))?;
    Ok(JobId { site: site.map(str::to_owned), number })
}

/// All the user's jobs on one cluster. Asking by id would be an error once Slurm has forgotten a job. In a federation, a job
/// that has moved to a sibling is listed from there too.
pub(crate) async fn jobs(site: &Site) -> Result<Vec<Job>, Fault> {
    let options = ["--me", "--all", "--noheader", "--states=all", "--format", FORMAT];
    let printed =
        run(command("squeue", site, false).args(site.is_none().then_some("--federation")).args(options), &[])
            .await?;
    Ok(printed.lines().filter_map(|line| Job::parse(site, line)).collect())
}

/// Cancels jobs of one cluster; with `only_pending`, none that has started meanwhile. Jobs that have ended are no fault.
pub(crate) async fn cancel(ids: &[JobId], only_pending: bool) -> Result<(), Fault> {
    let Some(JobId { site, .. }) = ids.first() else { return Ok(()) };
    let mut command = command("scancel", site, false);
    command.arg("--quiet").args(only_pending.then_some("--state=PENDING"));
    run(command.args(ids.iter().map(|id| id.number.to_string())), &[]).await.map(drop)
}

fn command(program: &str, site: &Site, has_memory: bool) -> Command {
    let mut command = Command::new(program);
    for (name, _) in env::vars_os()
        .filter(|(name, _)| environment::is_hidden(&name.to_string_lossy(), program, has_memory))
    {
        command.env_remove(name);
    }
    command.args(site.iter().map(|site| format!("--clusters={site}")));
    command
}

/// Finds `id` or `id;cluster`, also among the greetings of a site's wrapper. If several lines could be it, none is
/// trusted, and the job is found by its name.
fn submitted(printed: &str) -> Option<(u64, Option<&str>)> {
    let mut ids = printed.lines().map(str::trim).filter_map(|line| {
        let (id, cluster) = line.split_once(';').map_or((line, None), |(id, cluster)| (id, Some(cluster)));
        Some((id.parse().ok()?, cluster))
    });
    ids.next().filter(|first| ids.all(|other| other == *first))
}

async fn run(command: &mut Command, input: &[u8]) -> Result<String, Fault> {
    let program = command.as_std().get_program().display().to_string();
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
        .map_err(|_| Fault::Passing(format!("{program} timed out")))?
        .map_err(|error| Fault::of(format!("cannot run {program}: {error}")))?;
    match one_line(&String::from_utf8_lossy(&output.stderr)) {
        _ if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        message if message.is_empty() => {
            Err(Fault::Unknown(format!("{program} ended with {}", output.status)))
        }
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
        assert_eq!(submitted("42\nHours left:\n7\n"), None);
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
