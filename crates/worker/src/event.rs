//! What the parts of a worker tell its supervisor.

use incept_proto::wire::{Crash, Solved};

use crate::Error;

/// What the supervisor hears from the link and the pool.
pub(crate) enum Event {
    Connected(tokio::sync::mpsc::UnboundedSender<incept_proto::wire::WorkerMessage>),
    Orders(incept_proto::wire::Orders),
    Disconnected(incept_proto::ClientError),
    Stepped { slot: usize, step: incept_proto::wire::Step },
    Ended { slot: usize, end: End },
    Fatal(Error),
}

pub(crate) type Events = tokio::sync::mpsc::UnboundedSender<Event>;

/// How a task left its slot.
pub(crate) enum End {
    Solved(Box<Solved>),
    Crashed(Crash),
    Cancelled,
}
