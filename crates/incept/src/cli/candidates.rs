//! The options that make a study a ranking.

use std::path::PathBuf;

use clap::Args;
use incept_study::{Budget, InputError, Study};

/// Where the candidates come from.
#[derive(Args)]
#[group(id = "source", multiple = false)]
pub struct Candidates {
    /// A table with the columns name, shape, width_mm, height_mm and centre_mm; in 3D, x_mm, y_mm and z_mm for the last
    #[arg(long, value_name = "FILE")]
    candidates: Option<PathBuf>,
    /// The detailed model, whose differences from the study's are the candidates: STEP in 3D, and DXF or a study file in 2D
    #[arg(long, value_name = "FILE")]
    detailed: Option<PathBuf>,
}

impl Candidates {
    /// The ranking of them on a study, or the study itself if none are named.
    pub fn ranking(&self, study: Study, budget: Budget, verify: bool) -> Result<Study, InputError> {
        match (&self.candidates, &self.detailed) {
            (Some(table), _) => study.with_candidates(table, budget, verify),
            (_, Some(model)) => study.with_detailed(model, budget, verify),
            _ => Ok(study),
        }
    }
}
