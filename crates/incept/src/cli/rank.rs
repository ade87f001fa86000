//! `incept rank`: a run with one point for each candidate, and then the recommendation.

use std::path::{Path, PathBuf};

use clap::Args;
use incept_aggregator::{Options, Stage, Summary};
use incept_coordinator::Archive;
use incept_proto::wire::StudyState;
use incept_study::{Budget, Shard, Study};

use super::exit::{Exit, Failure};
use super::options::reviewed;
use super::signals::Signals;
use super::{output, progress, report, run};

#[derive(Args)]
pub struct Arguments {
    /// A study file with the gas and the geometry
    study: PathBuf,
    /// A table with the columns name, shape, centre_mm, width_mm and height_mm
    #[arg(long, value_name = "FILE")]
    candidates: PathBuf,
    /// The error that is acceptable in the inception voltage, such as 0.5% or 50V
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    budget: Budget,
    /// Also solve the exact geometry afresh, with all features and with the kept ones, and give a verdict
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    options: run::Options,
}

pub async fn run(
    Arguments { study: file, candidates, budget, verify, options }: Arguments,
) -> Result<Exit, Failure> {
    let study = reviewed(Study::load(&file)?.with_candidates(&candidates, budget, verify)?)?;
    let (out, name, mut signals) =
        (options.coordinator.out.clone(), study.name().to_owned(), Signals::catch()?);
    let folder = out.join(&name);
    let Some(ended) = run::execute(vec![study], &options, &mut signals).await? else {
        return Ok(run::interrupted());
    };

    let is_whole = options.shard.is_none_or(|shard| shard == Shard::WHOLE);
    let exit = if is_whole && ended.iter().all(|(status, _)| status.state() == StudyState::Finished) {
        // The workers have been released by now. A thread of its own leaves this one free to hear Ctrl-C.
        let summary = tokio::select! {
            summary = tokio::task::spawn_blocking(move || recommend(&out, &name)) => summary.map_err(Failure::other)??,
            _ = signals.next() => return Ok(run::interrupted()),
        };
        output::print(&summary.text)?;
        Exit::success_if(summary.is_all_ok)
    } else {
        progress::conclude(&ended)?
    };
    output::note(format_args!("Results are in {}", folder.display()));
    Ok(exit)
}

fn recommend(out: &Path, name: &str) -> Result<Summary, Failure> {
    let archive = Archive::open(out)?;
    let studies = archive.studies()?;
    let stored = studies.iter().find(|stored| stored.name() == name);
    let stored = stored.ok_or_else(|| Failure::other("the ranking is no longer in the ledger"))?;
    report::write(
        out,
        &[stored],
        Options { shard: Shard::WHOLE, budget: None, stage: Stage::Concluded, is_from_solver_1: false },
        |_| (),
    )
}
