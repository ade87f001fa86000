//! Keeps worker jobs running on Slurm while a run has work, and cancels them afterwards.
//!
//! `fleet` decides, `slurm` runs the commands, and [`Cluster`] joins the two. It keeps no file: its
//! jobs carry a name, by which a later run of the same results folder finds them again.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod cluster;
mod environment;
mod fault;
mod fleet;
mod job;
mod script;
mod slurm;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

pub use cluster::Cluster;
pub use slurm::{check_argument, check_installed};

/// The jobs to run.
#[derive(Clone, Debug)]
pub struct Config {
    /// The name of every job. No other run of this user may have it.
    pub name: String,
    /// The most jobs at once. Each has one node.
    pub nodes: usize,
    /// The CPUs of each job; by default the whole node.
    pub cpus: Option<u16>,
    /// The memory of each job; by default what Slurm gives.
    pub memory_mb: Option<u64>,
    /// How long before its time limit a job gets SIGTERM.
    pub drain: Duration,
    /// The user's options for `sbatch`, which win over all of the above.
    pub sbatch_arguments: Vec<String>,
    /// The worker's program and arguments, with absolute paths.
    pub command: Vec<OsString>,
    /// An absolute path for the folder of the jobs' logs.
    pub logs: PathBuf,
}

/// How the run stands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    /// Tasks that are neither finished nor in a worker's hands.
    pub waiting: u64,
    /// Points that workers have finished. While this grows, the jobs are of use.
    pub solved: u64,
    /// Points that have failed.
    pub failed: u64,
    /// Workers that have died with tasks in hand.
    pub deaths: u64,
    /// Connected workers.
    pub workers: usize,
}

/// Why there will be no workers, or why some may be left.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("`{0}` is not on the PATH\n  help: use --slurm on a machine from which you can submit jobs")]
    NotInstalled(&'static str),
    #[error("Slurm refuses the worker jobs: {0}\n  help: change --sbatch-arg, --jobs or --memory-mb")]
    Refused(String),
    #[error("cannot create {path}: {cause}")]
    Logs { path: PathBuf, cause: std::io::Error },
    #[error(
        "giving up, since worker jobs keep failing and no point gets solved; the last {last}\n  \
         help: all finished points are kept; remove the cause and run the same command to resume"
    )]
    KeepsFailing { last: String },
    #[error("cannot cancel the worker jobs: {0}")]
    NotCancelled(String),
}

impl Error {
    /// Whether the command line is at fault.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::NotInstalled(_) | Self::Refused(_))
    }
}
