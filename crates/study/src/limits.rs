//! How large a study may be, and what each of its points may use.

use std::time::Duration;

/// The largest study file, in bytes.
pub const MAX_STUDY_BYTES: u64 = 1 << 20;

/// The largest other input file, in bytes.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// The most points in one study.
pub const MAX_POINTS: u64 = 10_000_000;

/// The most candidates in one ranking.
pub(crate) const MAX_CANDIDATES: u64 = 100_000;

/// What one point may use. Limits are no part of a case, so changing them keeps all results.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    /// A solve that takes longer is stopped.
    pub timeout: Option<Duration>,
    /// The memory to set aside for a solve, in place of the coordinator's estimate.
    pub memory_mb: Option<u64>,
}
