//! What a case is expected to need, before it has been solved.

use incept_study::{Case, Limits, Method};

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
            Method::Full => {
                // With high-order elements, each further digit about doubles the work.
                let digits = (-case.solver.tolerance.log10()).clamp(3.0, 8.0);
                let work = (digits - 3.0).exp2() * case.features.len().max(1) as f64;
                (work, 48.0 + 16.0 * work)
            }
        };
        Self { cost: cost.ceil() as u32, memory_mb: limits.memory_mb.unwrap_or(memory_mb.ceil() as u64) }
    }
}
