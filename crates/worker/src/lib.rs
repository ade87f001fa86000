//! Takes tasks from a coordinator and solves them in child processes, so that no solve can take the
//! worker or its heartbeat down with it.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod child;
mod link;
mod machine;
mod outbox;
mod pool;
mod process;
mod supervisor;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

pub use child::{OnStep, serve, solve_caught};
pub use machine::{cores, default_name, memory_mb};
pub use supervisor::run;

/// What a worker needs to start.
#[derive(Clone, Debug)]
pub struct Config {
    /// Read again for each connection, in case the coordinator has moved.
    pub access_file: PathBuf,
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

/// Why a worker gave up.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The access file is unusable.
    #[error(transparent)]
    Access(#[from] incept_study::InputError),
    /// The coordinator refused the worker, or could not be reached before the idle time-out.
    #[error(transparent)]
    Coordinator(#[from] incept_proto::ClientError),
    /// No solver process could be started.
    #[error("cannot start a solver process: {0}")]
    Start(String),
    /// It had to exit while the coordinator was out of reach.
    #[error("exiting with {0} results that the coordinator did not acknowledge; they will be solved again")]
    Undelivered(usize),
}

/// What the supervisor hears from the link and the pool.
enum Event {
    Connected(tokio::sync::mpsc::UnboundedSender<incept_proto::wire::WorkerMessage>),
    Orders(incept_proto::wire::Orders),
    Disconnected(String),
    Stepped { slot: usize, step: incept_proto::wire::Step },
    Ended { slot: usize, end: pool::End },
    Fatal(Error),
}

type Events = tokio::sync::mpsc::UnboundedSender<Event>;
