//! One connection of one worker, and what that reports.

use incept_model::Outcome;
use incept_proto::Key;
use incept_proto::wire::{Crash, Orders, Step, Task};
use tokio::sync::{mpsc, oneshot};

use crate::scheduler::Capacity;

/// A worker's report, checked.
pub(crate) struct Report {
    /// With the seconds that each took.
    pub solved: Vec<(Key, Outcome, f64)>,
    pub crashes: Vec<(Key, Crash)>,
    pub returned: Vec<Key>,
    pub draining: bool,
    pub steps: Vec<(Key, Step)>,
}

pub(crate) type Outbox = mpsc::UnboundedSender<Result<Orders, tonic::Status>>;

/// One connection of one worker. Dropping it closes the connection.
pub(crate) struct Session {
    pub name: String,
    pub capacity: Capacity,
    pub outbox: Outbox,
    pub _open: oneshot::Sender<()>,
    pub solved: u64,
    pub draining: bool,
    pub is_dismissed: bool,
    pub steps: Vec<(Key, Step)>,
    /// The results to acknowledge after this round, if it has spoken in it.
    pub owed: Option<u32>,
    pub cancelled: Vec<Vec<u8>>,
    pub assigned: Vec<Task>,
}

impl Session {
    pub fn new(name: String, capacity: Capacity, outbox: Outbox, open: oneshot::Sender<()>) -> Self {
        let (cancelled, assigned) = (Vec::new(), Vec::new());
        Self {
            name,
            capacity,
            outbox,
            _open: open,
            solved: 0,
            draining: false,
            is_dismissed: false,
            steps: Vec::new(),
            owed: Some(0),
            cancelled,
            assigned,
        }
    }

    /// If the connection has gone, `Event::Left` is on its way.
    pub fn send(&self, orders: Orders) {
        self.outbox.send(Ok(orders)).ok();
    }
}
