//! `incept run`: a coordinator for these studies alone, its workers, and the tables at the end.

use std::net::Ipv4Addr;
use std::path::Path;

use clap::Args;
use incept_coordinator::{Coordinator, Handle, Lifetime};
use incept_proto::wire::{StudyName, StudyStatus, SubmitReply};
use incept_study::{Shard, Study};
use tokio::sync::{mpsc, watch};

use super::exit::{Exit, Failure};
use super::progress::{self, Progress};
use super::signals::Signals;
use super::{coordinator, options, output, slurm, worker};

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
    shard: Option<Shard>,
    #[command(flatten)]
    pub coordinator: coordinator::Arguments,
    #[command(flatten)]
    slurm: slurm::Arguments,
}

/// The studies as they ended, each with its tables, or `None` after an interruption.
type Ending = Option<Vec<(StudyStatus, String)>>;

pub async fn run(arguments: Arguments) -> Result<Exit, Failure> {
    to_the_end(arguments.studies.load(Ok)?, &arguments.options, &arguments.options.coordinator.out).await
}

/// Runs the studies, prints their tables, and names the `folder` to look in.
pub async fn to_the_end(studies: Vec<Study>, options: &Options, folder: &Path) -> Result<Exit, Failure> {
    let Some(ended) = execute(studies, options, &mut Signals::catch()?).await? else {
        output::note(
            "Interrupted. All finished points are kept: run the same command to resume, or `incept report` for their tables.",
        );
        return Ok(Exit::Interrupted);
    };
    let exit = progress::conclude(&ended)?;
    output::note(format_args!("Results are in {}", folder.display()));
    Ok(exit)
}

/// Solves every point of the studies, and writes their folders.
async fn execute(studies: Vec<Study>, options: &Options, signals: &mut Signals) -> Result<Ending, Failure> {
    let coordinator = start_coordinator(options).await?;
    let (remarks, remark) = watch::channel(String::new());
    let mut workers = std::pin::pin!(start_workers(options, &coordinator, remarks));
    let following = follow(coordinator.handle(), studies, options.shard.unwrap_or(Shard::WHOLE), remark);
    let (ending, have_workers_ended) = tokio::select! {
        biased;
        ended = following => (ended.map(Some), false),
        _ = signals.next() => (Ok(None), false),
        result = &mut workers => (result.and(Err(Failure::other("the workers stopped early"))), true),
    };
    let cleaning_up = async {
        // By now the outcome of the run is settled, and a fault in cleaning up does not change it.
        if !have_workers_ended && let Err(failure) = workers.await {
            output::note(format_args!("warning: {failure}"));
        }
    };
    tokio::select! {
        // The coordinator's own fault comes first, since any other follows from it.
        (stopped, ()) = async { tokio::join!(coordinator.stop(), cleaning_up) } => stopped?,
        () = signals.insistence() => {}
    }
    ending
}

async fn start_coordinator(options: &Options) -> Result<Coordinator, Failure> {
    let mut arguments = options.coordinator.clone();
    if options.slurm.slurm {
        incept_cluster::check_installed()?;
        arguments.listen.get_or_insert((Ipv4Addr::UNSPECIFIED, 0).into());
    }
    if arguments.advertise.is_some() && arguments.listen.is_none() {
        return Err(Failure::bad_input(
            "--advertise needs --listen or --slurm, since a run otherwise admits no other machine",
        ));
    }
    let invites_others = arguments.listen.is_some() && !options.slurm.slurm;
    arguments.start(if invites_others { Lifetime::Run } else { Lifetime::ClosedRun }).await
}

/// Provides workers until the coordinator stops, and then cleans up. To end sooner is to give up.
fn start_workers<'a>(
    options: &'a Options,
    coordinator: &Coordinator,
    remarks: watch::Sender<String>,
) -> impl Future<Output = Result<(), Failure>> + use<'a> {
    let (mut handle, identity) = (coordinator.handle(), coordinator.identity().to_owned());
    let (access_file, address) =
        (coordinator.access_file().to_owned(), coordinator.local_address().to_string());
    async move {
        if options.slurm.slurm {
            let config = options.slurm.config(&options.resources, &access_file, &identity)?;
            return slurm::tend(config, handle, remarks).await;
        }
        let config =
            incept_worker::Config { address: Some(address), ..options.resources.config(&access_file)? };
        let (_stop, stops) = mpsc::unbounded_channel();
        tokio::select! {
            biased;
            () = handle.stopped() => Ok(()),
            result = incept_worker::run(config, stops) => Ok(result?),
        }
    }
}

async fn follow(
    mut handle: Handle,
    studies: Vec<Study>,
    shard: Shard,
    remark: watch::Receiver<String>,
) -> Result<Vec<(StudyStatus, String)>, Failure> {
    let mut names = Vec::new();
    for study in studies {
        let SubmitReply { name, fingerprint, .. } = handle.submit(study, shard).await?;
        names.push(StudyName { name, fingerprint });
    }
    let mut progress = Progress::new(names.clone());
    let statuses = loop {
        let status = handle.status().await?;
        if let Some(statuses) = progress.update(status, &remark.borrow())? {
            break statuses;
        }
        tokio::time::timeout(progress::REFRESH, handle.study_ended()).await.unwrap_or(Ok(()))?;
    };
    let mut ended = Vec::new();
    for (status, name) in statuses.into_iter().zip(names) {
        ended.push((status, handle.tables(name).await?));
    }
    Ok(ended)
}
