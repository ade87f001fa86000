//! `incept worker`, the options with which any command starts a worker, and its solver processes.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, value_parser};
use incept_solver::{SOLVER_VERSION, Solver};
use incept_worker::{Config, Stop};
use tokio::signal::unix::SignalKind;
use tokio::sync::mpsc;

use super::exit::{Exit, Failure};
use super::signals::Signals;
use super::{options, solving};

pub const SOLVER_COMMAND: &str = "solver-process";

#[derive(Args)]
pub struct Arguments {
    /// The coordinator's access file
    #[arg(long, value_name = "FILE", env = "INCEPT_ACCESS")]
    access: PathBuf,
    #[command(flatten)]
    resources: Resources,
    /// How it appears in `status` and tasks.csv [default: host and process id]
    #[arg(long)]
    name: Option<String>,
    /// Exit after so long without a task
    #[arg(long, value_name = "SECONDS", value_parser = options::seconds)]
    idle_timeout: Option<Duration>,
    /// How long running tasks may go on after SIGTERM
    #[arg(long, value_name = "SECONDS", value_parser = options::seconds, default_value = "20")]
    grace: Duration,
}

#[derive(Args)]
pub struct Resources {
    /// How many points to solve at once on each machine [default: all its cores]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub jobs: Option<u16>,
    /// The memory that they may share [default: the machine's, or its job's or container's]
    #[arg(long, value_name = "MB", value_parser = value_parser!(u64).range(1..))]
    pub memory_mb: Option<u64>,
}

impl Resources {
    pub fn config(&self, access_file: &Path) -> Result<Config, Failure> {
        Ok(Config {
            access_file: access_file.to_owned(),
            address: None,
            name: incept_worker::default_name(),
            jobs: self.jobs.map_or_else(incept_worker::cores, usize::from),
            memory_mb: self.memory_mb.unwrap_or_else(incept_worker::memory_mb),
            program: std::env::current_exe()?,
            arguments: vec![SOLVER_COMMAND.into()],
            solver_version: SOLVER_VERSION,
            idle_timeout: None,
            grace: Duration::ZERO,
        })
    }
}

pub async fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let mut signals = Signals::catch()?;
    let Arguments { access, resources, name, idle_timeout, grace } = arguments;
    let config = resources.config(&access)?;
    let config = Config { name: name.unwrap_or(config.name), idle_timeout, grace, ..config };
    tracing::info!("worker {} starts, with --jobs {} and {} MB", config.name, config.jobs, config.memory_mb);
    let (stop, stops) = mpsc::unbounded_channel();
    let mut working = std::pin::pin!(incept_worker::run(config, stops));
    let mut exit = Exit::Success;
    loop {
        tokio::select! {
            result = &mut working => return Ok(result.map(|()| exit)?),
            signal = signals.next() => if signal == SignalKind::terminate() {
                stop.send(Stop::Drain).ok();
            } else {
                exit = Exit::Interrupted;
                stop.send(Stop::Now).ok();
            },
        }
    }
}

pub fn serve() -> Result<Exit, Failure> {
    let mut solver = Solver::default();
    incept_worker::serve(SOLVER_VERSION, |case, aids| solving::solve(&mut solver, case, aids))?;
    Ok(Exit::Success)
}
