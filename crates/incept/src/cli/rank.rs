//! `incept rank`: a run with one point for each candidate, and then the recommendation.

use std::path::PathBuf;

use clap::Args;
use incept_study::{Budget, Study};

use super::candidates::Candidates;
use super::exit::{Exit, Failure};
use super::options::reviewed;
use super::run;

#[derive(Args)]
pub struct Arguments {
    /// A study file with the gas and the geometry
    study: PathBuf,
    #[command(flatten)]
    candidates: Candidates,
    /// The error that is acceptable in the inception voltage, such as 0.5% or 50V
    #[arg(long, value_name = "B", requires = "source", allow_hyphen_values = true)]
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
    let study = reviewed(candidates.ranking(Study::load(&file)?, budget, verify)?)?;
    let folder = options.coordinator.out.join(study.name());
    run::to_the_end(vec![study], &options, &folder).await
}
