//! `incept submit` and `incept cancel`: starting and stopping studies on a lasting coordinator.

use clap::Args;
use incept_aggregator::counted;
use incept_proto::wire::{StudyName, SubmitReply};
use incept_proto::{Client, pieces};

use super::client::Remote;
use super::exit::{Exit, Failure};
use super::progress::{self, Progress};
use super::signals::Signals;
use super::{options, output};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    studies: options::Studies,
    #[command(flatten)]
    remote: Remote,
    /// Follow the studies to their end, and print their tables
    #[arg(long)]
    wait: bool,
}

#[derive(Args)]
pub struct CancelArguments {
    /// The study's name
    name: String,
    #[command(flatten)]
    remote: Remote,
}

pub async fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let studies = arguments.studies.load()?;
    let mut client = arguments.remote.connect().await?;
    let mut names = Vec::new();
    for study in studies {
        let reply = client.submit(tokio_stream::iter(pieces(study.source()))).await?;
        let SubmitReply { name, points } = reply.into_inner();
        output::note(format_args!("Submitted {name}, with {}", counted(points, "point")));
        names.push(name);
    }
    if !arguments.wait {
        return Ok(Exit::Success);
    }
    let mut signals = Signals::catch()?;
    tokio::select! {
        exit = wait(&arguments.remote, client, names) => exit,
        _ = signals.next() => {
            output::note("No longer waiting. The studies go on; `incept cancel` stops them.");
            Ok(Exit::Interrupted)
        }
    }
}

async fn wait(remote: &Remote, mut client: Client, names: Vec<String>) -> Result<Exit, Failure> {
    let (count, mut progress) = (names.len(), Progress::new(names));
    let statuses = loop {
        if let Some(statuses) = progress.update(remote.patient_status(&mut client).await?, "") {
            break statuses;
        }
        tokio::time::sleep(progress::REFRESH).await;
    };
    if statuses.len() < count {
        return Err(Failure::other("the coordinator no longer knows all of the studies; submit them again"));
    }
    let mut ended = Vec::new();
    for status in statuses {
        let tables = client.get_tables(StudyName { name: status.name.clone() }).await?;
        ended.push((status, tables.into_inner().text));
    }
    progress::conclude(&ended)
}

pub async fn cancel(CancelArguments { name, remote }: CancelArguments) -> Result<Exit, Failure> {
    remote.connect().await?.cancel(StudyName { name: name.clone() }).await?;
    output::note(format_args!(
        "{name} has stopped. Its finished points are kept: submit it again to resume."
    ));
    Ok(Exit::Success)
}
