//! What reaches the engine's thread.

use incept_proto::Key;
use incept_proto::wire::StatusReply;
use incept_study::{Shard, Study};
use tokio::sync::oneshot;

use super::session::{Report, Session};
use crate::scheduler::{StudyId, WorkerId};

pub(crate) enum Event {
    Joined { id: WorkerId, session: Session, holding: Vec<(Key, u64)> },
    Reported { id: WorkerId, report: Report },
    Left { id: WorkerId },
    Request(Request),
    Published { study: StudyId, tables: Result<String, String> },
    Stop,
}

/// A reply of `None` means that no study has that name.
pub(crate) enum Request {
    Submit { study: Box<Study>, shard: Shard, reply: oneshot::Sender<()> },
    Status { reply: oneshot::Sender<StatusReply> },
    Tables { name: String, reply: oneshot::Sender<Option<String>> },
    Cancel { name: String, reply: oneshot::Sender<Option<()>> },
}
