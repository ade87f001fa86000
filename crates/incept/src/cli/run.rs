//! `incept run`: a coordinator for these studies alone, its workers, and the tables at the end.

use clap::Args;
use incept_coordinator::{Coordinator, Handle, Role};
use incept_proto::wire::StudyStatus;
use incept_study::{Shard, Study};
use incept_worker::Stop;
use tokio::sync::{mpsc, oneshot};

use super::exit::{Exit, Failure};
use super::progress::{self, Progress};
use super::signals::Signals;
use super::{coordinator, options, output, worker};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    studies: options::Studies,
    #[command(flatten)]
    options: Options,
}

/// Where and how to solve. `rank` takes them too.
#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    resources: worker::Resources,
    /// Solve only every Nth point, starting from point I; `incept report` merges the folders
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub coordinator: coordinator::Arguments,
}

/// The studies as they ended, each with its tables, or `None` after an interruption.
type Ending = Option<Vec<(StudyStatus, String)>>;

pub async fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let studies = arguments.studies.load()?;
    let ending = execute(studies, &arguments.options, &mut Signals::catch()?).await?;
    let Some(ended) = ending else { return Ok(interrupted()) };
    let exit = progress::conclude(&ended)?;
    output::note(format_args!("Results are in {}", arguments.options.coordinator.out.display()));
    Ok(exit)
}

/// Solves every point of the studies, and writes their folders.
pub async fn execute(
    studies: Vec<Study>,
    options: &Options,
    signals: &mut Signals,
) -> Result<Ending, Failure> {
    let role = if options.coordinator.listen.is_some() { Role::Run } else { Role::LocalRun };
    let coordinator = options.coordinator.start(role).await?;

    let (finish, finished) = oneshot::channel();
    let following = follow(coordinator.handle(), studies, options.shard.unwrap_or(Shard::WHOLE));
    let workers = local_worker(&options.resources, &coordinator, finished);
    let ending = supervise(following, workers, finish, signals).await;
    // The coordinator's own fault comes first, since any other follows from it.
    coordinator.stop().await?;
    ending
}

pub fn interrupted() -> Exit {
    output::note("Interrupted. All finished points are kept: run the same command to resume.");
    Exit::Interrupted
}

/// Drives the run and its workers together. `workers` goes on until `finish` is dropped, and then
/// cleans up; if it ends before that, it has given up.
async fn supervise(
    following: impl Future<Output = Result<Vec<(StudyStatus, String)>, Failure>>,
    workers: impl Future<Output = Result<(), Failure>>,
    finish: oneshot::Sender<()>,
    signals: &mut Signals,
) -> Result<Ending, Failure> {
    let mut workers = std::pin::pin!(workers);
    let ending = tokio::select! {
        ended = following => ended.map(Some),
        _ = signals.next() => Ok(None),
        result = &mut workers => return result.and(Err(Failure::other("the workers stopped early"))),
    };
    drop(finish);
    tokio::select! {
        // By now the outcome of the run is settled, and a fault in cleaning up does not change it.
        result = workers => result.unwrap_or_else(|failure| output::note(format_args!("warning: {failure}"))),
        _ = signals.next() => {}
    }
    ending
}

async fn follow(
    mut handle: Handle,
    studies: Vec<Study>,
    shard: Shard,
) -> Result<Vec<(StudyStatus, String)>, Failure> {
    let names: Vec<String> = studies.iter().map(|study| study.name().to_owned()).collect();
    for study in studies {
        handle.submit(study, shard).await?;
    }
    let mut progress = Progress::new(names);
    let statuses = loop {
        if let Some(statuses) = progress.update(handle.status().await?) {
            break statuses;
        }
        tokio::time::timeout(progress::REFRESH, handle.study_ended()).await.unwrap_or(Ok(()))?;
    };
    let mut ended = Vec::new();
    for status in statuses {
        let tables = handle.tables(&status.name).await?;
        ended.push((status, tables));
    }
    Ok(ended)
}

async fn local_worker(
    resources: &worker::Resources,
    coordinator: &Coordinator,
    finished: oneshot::Receiver<()>,
) -> Result<(), Failure> {
    let (stop, stops) = mpsc::unbounded_channel();
    let mut working = std::pin::pin!(incept_worker::run(resources.config(coordinator.access_file())?, stops));
    let mut handle = coordinator.handle();
    tokio::select! {
        biased;
        // With no coordinator, there is no one to deliver to.
        () = handle.stopped() => return Ok(()),
        result = &mut working => return Ok(result?),
        _ = finished => stop.send(Stop::Now).ok(),
    };
    Ok(working.await?)
}
