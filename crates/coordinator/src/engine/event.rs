//! What reaches the engine's thread.

use incept_model::{Case, Method, Outcome};
use incept_proto::Key;
use incept_proto::wire::{StatusReply, StudyState, SubmitReply};
use incept_study::{Shard, Study};
use tokio::sync::oneshot;

use super::session::{Report, Session};
use crate::scheduler::{StudyId, WorkerId};

pub(crate) enum Event {
    Joined {
        id: WorkerId,
        session: Session,
        holding: Vec<(Key, u64)>,
    },
    Reported {
        id: WorkerId,
        report: Report,
    },
    Left {
        id: WorkerId,
    },
    /// The cluster has taken away the Slurm job with this number.
    TakenAway {
        job: u64,
    },
    Request(Request),
    /// The writer of a study's folder needs an outcome.
    Asked {
        study: StudyId,
        question: Question,
    },
    Published {
        study: StudyId,
        tables: Result<String, String>,
    },
    Stop,
}

/// A reply of `None` means that no study has that name.
pub(crate) enum Request {
    Submit { study: Box<Study>, shard: Shard, reply: oneshot::Sender<SubmitReply> },
    Status { reply: oneshot::Sender<StatusReply> },
    Find { name: String, reply: oneshot::Sender<Option<Found>> },
    Cancel { name: String, reply: oneshot::Sender<Option<()>> },
}

/// What there is of the study of some name.
pub(crate) struct Found {
    pub fingerprint: String,
    pub state: StudyState,
    pub tables: String,
}

/// A case to solve. Dropping it says that there will be no answer.
pub(crate) struct Question {
    pub case: Box<Case>,
    pub reply: std::sync::mpsc::Sender<Outcome>,
}

impl Question {
    /// Whether the folder can do without it.
    pub fn is_optional(&self) -> bool {
        self.case.solver.method == Method::Picture
    }
}
