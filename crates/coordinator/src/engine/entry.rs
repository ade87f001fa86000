//! What the engine keeps of each study.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use incept_model::Blob;
use incept_proto::Key;
use incept_proto::wire::StudyState;
use incept_study::{Limits, Shard, Study};

use super::event::Question;
use super::progress::Progress;

/// A study that the engine knows. Each submission makes a new one.
pub(super) struct Entry {
    /// Its id in the ledger.
    pub row: i64,
    pub name: String,
    pub fingerprint: String,
    /// How often a worker has died with its tasks in hand.
    pub deaths: u64,
    pub phase: Phase,
    pub progress: Progress,
    /// That of the foundation of its cases, if they have one and it has been solved.
    pub solution: Option<Blob>,
}

pub(super) enum Phase {
    Running(Box<Running>),
    Writing(Writing),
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
    /// Whether its points wait for their foundation to be solved.
    pub is_founding: bool,
}

/// A study whose folder is being written.
pub(super) struct Writing {
    /// The state that follows.
    pub state: StudyState,
    pub limits: Limits,
    /// Set to tell the writer that this folder is no longer wanted.
    pub is_dropped: Arc<AtomicBool>,
    /// Whether it was cancelled after its last point.
    pub is_cancelled: bool,
    pub follow_up: Option<FollowUp>,
}

/// A task that the folder waits for, and that itself had to wait for earlier results: a joint case, or the picture.
pub(super) struct FollowUp {
    pub question: Question,
    pub key: Key,
    /// When it was asked for, or last seen in a worker's hands.
    pub last_held: Instant,
}
