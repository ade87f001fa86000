//! The batch script and the `sbatch` options of one worker job.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use crate::Config;

/// Options by which the user has chosen the job's share of a node.
const SHARE_OPTIONS: [&str; 7] =
    ["-c", "--cpus-per", "-n", "--ntasks", "--mincpus", "--exclusive", "--oversubscribe"];

/// Slurm's warning reaches only the batch shell, so the worker takes that shell's place.
pub(crate) fn script(command: &[OsString]) -> Vec<u8> {
    let mut script = b"#!/bin/sh\nexec".to_vec();
    for word in command {
        script.extend([&b" '"[..], &replace(word.as_bytes(), b'\'', br"'\''"), b"'"].concat());
    }
    script.push(b'\n');
    script
}

/// The user's options come after the others, and so win.
pub(crate) fn options(config: &Config) -> Vec<OsString> {
    let given = &config.sbatch_arguments;
    let has_share = given.iter().any(|given| SHARE_OPTIONS.iter().any(|option| given.starts_with(option)));
    let share = match config.cpus {
        Some(cpus) => Some(format!("--cpus-per-task={cpus}")),
        None => (!has_share).then(|| "--exclusive".to_owned()),
    };
    let own = [
        "--parsable".to_owned(),
        "--nodes=1".to_owned(),
        format!("--job-name={}", config.name),
        format!("--signal=B:TERM@{}", config.drain.as_secs()),
        // A requeued job keeps its id, and so its log.
        "--open-mode=append".to_owned(),
    ];
    let memory = config.memory_mb.map(|memory_mb| format!("--mem={memory_mb}M"));
    let log = [&b"--output="[..], &replace(config.logs.as_os_str().as_bytes(), b'%', b"%%"), b"/%j.log"];
    let own = own.into_iter().chain(share).chain(memory).map(OsString::from);
    own.chain([OsString::from_vec(log.concat())]).chain(given.iter().map(OsString::from)).collect()
}

fn replace(bytes: &[u8], special: u8, with: &[u8]) -> Vec<u8> {
    bytes.split(|&byte| byte == special).collect::<Vec<_>>().join(with)
}

#[cfg(test)]
mod tests {
    use std::process::Command;
    use std::time::Duration;

    use super::*;

    #[test]
    fn any_text_reaches_the_worker_unchanged() {
        let text = b"it's \"$HOME\" `id` \\ \xff\n#SBATCH --hold";
        let script = script(&["printf".into(), "%s".into(), OsString::from_vec(text.to_vec())]);
        let output = Command::new("sh").arg("-c").arg(OsString::from_vec(script)).output().unwrap();
        assert_eq!(output.stdout, text);
    }

    #[test]
    fn a_job_takes_a_whole_node_unless_it_is_given_a_share() {
        let options = |cpus, given: &[&str]| {
            options(&Config {
                name: "n".to_owned(),
                nodes: 1,
                cpus,
                memory_mb: None,
                drain: Duration::from_secs(30),
                sbatch_arguments: given.iter().map(|&given| given.to_owned()).collect(),
                command: Vec::new(),
                logs: "/100%j".into(),
            })
        };
        let is_exclusive = |cpus, given| options(cpus, given).contains(&"--exclusive".into());
        assert!(is_exclusive(None, &["--constraint=fast"]));
        assert!(!is_exclusive(Some(4), &[]) && !is_exclusive(None, &["-c4"]));
        assert!(options(None, &["-t5"]).ends_with(&["--output=/100%%j/%j.log".into(), "-t5".into()]));
    }
}
