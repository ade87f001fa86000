//! What the engine keeps of each study.

use incept_proto::wire::StudyState;
use incept_study::{Shard, Study};

use super::progress::Progress;

/// A study that the engine knows. Each submission makes a new one.
pub(super) struct Entry {
    /// Its id in the ledger.
    pub row: i64,
    pub name: String,
    pub phase: Phase,
    pub progress: Progress,
}

pub(super) enum Phase {
    Running(Box<Running>),
    /// With the state that follows.
    Writing(StudyState),
    Ended(StudyState),
    /// With the reason.
    Unwritten(String),
}

pub(super) struct Running {
    pub study: Study,
    pub shard: Shard,
    /// Which of the shard's points were finished when it started.
    pub finished: Vec<bool>,
    /// How many of the shard's points have been looked at.
    pub expanded: usize,
    /// Whether the log has said that a point fits in no worker.
    pub has_warned: bool,
}
