//! What a case is expected to need, before it has been solved.

use incept_model::{Adaptive, Case, Method};
use incept_study::Limits;

/// A solver process with its simplified solutions.
const BASE_MB: f64 = 48.0;

/// What a high-order solve adds at the default tolerance, and on the finest mesh that it ever makes.
const MB_PER_WORK: f64 = 32.0;
const FINEST_MESH_MB: f64 = 256.0;

/// The adaptive loop's peak memory, for each unknown of `max_unknowns`.
const BYTES_PER_UNKNOWN: f64 = 1300.0;

/// The adaptive loop's time grows in step with `max_unknowns`.
const UNKNOWNS_PER_COST: f64 = 1000.0;

/// The expected needs of one task. They order by time first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Demand {
    /// Time, relative to the study's other tasks. The scheduler measures the scale.
    pub cost: u32,
    pub memory_mb: u64,
}

impl Demand {
    pub fn of(case: &Case, limits: Limits) -> Self {
        let (cost, memory_mb) = match case.solver.method {
            Method::Adaptive(Adaptive { max_unknowns, .. }) => {
                let unknowns = max_unknowns as f64;
                (unknowns / UNKNOWNS_PER_COST, BASE_MB + unknowns * BYTES_PER_UNKNOWN / f64::from(1 << 20))
            }
            Method::Estimate | Method::Full | Method::Plain => {
                // With high-order elements, each further digit about doubles the work.
                let digits = (-case.solver.tolerance.log10()).clamp(3.0, 8.0);
                let (work, features) = ((digits - 3.0).exp2(), case.features.len().max(1) as f64);
                (work * features, BASE_MB + (MB_PER_WORK * work).min(FINEST_MESH_MB) * features)
            }
        };
        Self { cost: cost.ceil() as u32, memory_mb: limits.memory_mb.unwrap_or(memory_mb.ceil() as u64) }
    }
}
