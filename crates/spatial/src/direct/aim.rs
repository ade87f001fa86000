//! What a solution must resolve.

use incept_bem::Dipole;
use incept_streamer::StepSize;

use super::tuning::TRACING_FRACTION;
use crate::scan::Regions;

/// What a solution must resolve.
#[derive(Clone)]
pub(crate) struct Aim {
    /// The lowest voltage of each of these is sought.
    pub regions: Regions,
    /// The relative error allowed in each.
    pub tolerance: f64,
    /// Further functionals of the field, each of which gives a relative change of some voltage. They get the same tolerance.
    pub goals: Vec<Vec<Dipole>>,
}

impl Aim {
    /// The lowest voltage of all.
    pub fn lowest(tolerance: f64) -> Self {
        Self { regions: Regions::WHOLE, tolerance, goals: Vec::new() }
    }

    pub fn is_lowest_alone(&self) -> bool {
        self.goals.is_empty() && matches!(&self.regions, Regions::Whole { balls, .. } if balls.is_empty())
    }
}

/// The steps that trace a line well within a relative error.
pub(crate) fn steps_for(tolerance: f64) -> StepSize {
    StepSize::for_error(TRACING_FRACTION * tolerance)
}
