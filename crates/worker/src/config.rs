//! How a worker is set up and stopped.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

/// What a worker needs to start.
#[derive(Clone, Debug)]
pub struct Config {
    /// Read again for each connection, in case the coordinator has moved.
    pub access_file: PathBuf,
    /// Where to connect, in place of the address in that file.
    pub address: Option<String>,
    /// How the worker appears in `status` and in tasks.csv.
    pub name: String,
    /// The most tasks to run at once.
    pub jobs: usize,
    /// The most memory that the running tasks may be expected to need.
    pub memory_mb: u64,
    /// The program that calls [`serve`].
    pub program: PathBuf,
    /// Its arguments.
    pub arguments: Vec<OsString>,
    /// The version of that program's solver.
    pub solver_version: u32,
    /// Exit after so long without a task.
    pub idle_timeout: Option<Duration>,
    /// How long running tasks may go on after [`Stop::Drain`].
    pub grace: Duration,
}

/// A request to a worker to exit. Either way it first delivers its finished results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Take no more tasks, and finish the running ones if they end in time.
    Drain,
    /// Give up the running tasks.
    Now,
}
