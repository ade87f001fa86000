//! `incept submit` and `incept cancel`: starting and stopping studies on a lasting coordinator.

use std::path::PathBuf;

use clap::Args;
use incept_aggregator::counted;
use incept_proto::wire::{StudyName, SubmitReply};
use incept_proto::{Client, pieces};
use incept_study::{Budget, Study};

use super::candidates::Candidates;
use super::client::Remote;
use super::exit::{Exit, Failure};
use super::progress::{self, Progress};
use super::signals::Signals;
use super::{fetch, options, output};

#[derive(Args)]
#[command(mut_group("source", |group| group.requires("budget")))]
pub struct Arguments {
    #[command(flatten)]
    studies: options::Studies,
    #[command(flatten)]
    remote: Remote,
    /// Follow the studies to their end, and print their tables
    #[arg(long)]
    wait: bool,
    /// At the end, copy their folders into this one
    #[arg(long, value_name = "DIR", requires = "wait", value_parser = options::folder())]
    out: Option<PathBuf>,
    #[command(flatten)]
    candidates: Candidates,
    /// The error that is acceptable in a ranking of those, such as 0.5% or 50V
    #[arg(long, value_name = "B", requires = "source", allow_hyphen_values = true)]
    budget: Option<Budget>,
    /// Also verify its recommendation on the exact geometry
    #[arg(long, requires = "source")]
    verify: bool,
}

#[derive(Args)]
pub struct CancelArguments {
    /// The study's name
    name: String,
    #[command(flatten)]
    remote: Remote,
}

pub async fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let studies = arguments.studies.load(|study: Study| match arguments.budget {
        Some(budget) => arguments.candidates.ranking(study, budget, arguments.verify),
        None => Ok(study),
    })?;
    let mut client = arguments.remote.connect().await?;
    let mut names = Vec::new();
    for study in studies {
        let reply = client.submit(tokio_stream::iter(pieces(study.source()))).await?;
        let SubmitReply { name, points, fingerprint, replaces } = reply.into_inner();
        let instead = if replaces { ", in place of another study of that name" } else { "" };
        output::note(format_args!("Submitted {name}, with {}{instead}", counted(points, "point")));
        names.push(StudyName { name, fingerprint });
    }
    if !arguments.wait {
        return Ok(Exit::Success);
    }
    let mut signals = Signals::catch()?;
    tokio::select! {
        exit = wait(&arguments, client, names) => exit,
        _ = signals.next() => {
            output::note("No longer waiting. The studies go on; `incept cancel` stops them.");
            Ok(Exit::Interrupted)
        }
    }
}

async fn wait(
    Arguments { remote, out, .. }: &Arguments,
    mut client: Client,
    names: Vec<StudyName>,
) -> Result<Exit, Failure> {
    let mut progress = Progress::new(names.clone());
    let statuses = loop {
        if let Some(statuses) = progress.update(remote.patient_status(&mut client).await?, "")? {
            break statuses;
        }
        tokio::time::sleep(progress::REFRESH).await;
    };
    let mut ended = Vec::new();
    for (status, name) in statuses.into_iter().zip(&names) {
        ended.push((status, client.get_tables(name.clone()).await?.into_inner().text));
    }
    let exit = progress::conclude(&ended)?;
    if let Some(out) = out {
        for name in names {
            fetch::fetch(&mut client, name, out).await?;
        }
    }
    Ok(exit)
}

pub async fn cancel(CancelArguments { name, remote }: CancelArguments) -> Result<Exit, Failure> {
    remote.connect().await?.cancel(StudyName { name: name.clone(), ..StudyName::default() }).await?;
    output::note(format_args!(
        "{name} has stopped. Its finished points are kept: submit it again to resume."
    ));
    Ok(Exit::Success)
}
