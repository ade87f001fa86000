//! One connection of one worker, and what that reports.

use incept_model::Outcome;
use incept_proto::Key;
use incept_proto::wire::{Crash, Orders, Step, Task};
use tokio::sync::{mpsc, oneshot};

use crate::scheduler::{Capacity, Instance};

/// A worker's report, checked.
pub(crate) struct Report {
    /// With the seconds that each took.
    pub solved: Vec<(Key, Outcome, f64)>,
    pub crashes: Vec<(Key, Crash)>,
    pub returned: Vec<Key>,
    pub draining: bool,
    pub steps: Vec<(Key, Step)>,
    pub used_mb: u64,
}

pub(crate) type Outbox = mpsc::UnboundedSender<Result<Orders, tonic::Status>>;

/// One connection of one worker. Dropping it closes the connection.
pub(crate) struct Session {
    pub name: String,
    pub instance: Instance,
    /// The number of its Slurm job, or 0.
    pub job: u64,
    pub capacity: Capacity,
    /// The memory that it last said it was using, or the most since it began to drain.
    pub used_mb: u64,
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
    pub fn new(
        name: String,
        instance: Instance,
        capacity: Capacity,
        outbox: Outbox,
        open: oneshot::Sender<()>,
    ) -> Self {
        let (cancelled, assigned) = (Vec::new(), Vec::new());
        Self {
            name,
            instance,
            job: 0,
            used_mb: 0,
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

    /// Whether it has run out of memory. Its manager counts a little more than it does itself.
    pub fn is_out_of_memory(&self) -> bool {
        self.used_mb as f64 >= 0.95 * self.capacity.memory_mb as f64
    }

    /// If the connection has gone, `Event::Left` is on its way.
    pub fn send(&self, orders: Orders) {
        self.outbox.send(Ok(orders)).ok();
    }
}
