//! One connection of one worker, and what that reports.

use incept_model::{Blob, Outcome};
use incept_proto::wire::{Crash, Orders, Piece, Step, Task};
use incept_proto::{BATCH_BYTES, Key, take_batch};
use tokio::sync::{mpsc, oneshot};

use crate::scheduler::{Capacity, Instance};

/// A worker keeps so many blobs, which are those of four rankings.
const KEPT_BLOBS: usize = 12;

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
    /// Each with the blobs that it names.
    pub assigned: Vec<(Task, Vec<Blob>)>,
    /// The hashes of those that its worker has, the last named last.
    pub blobs: Vec<[u8; 32]>,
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
            blobs: Vec::new(),
        }
    }

    /// Sends the tasks that it has been assigned, after those blobs of theirs that its worker lacks.
    pub fn send_assigned(&mut self, lease_s: f64) {
        let (tasks, blobs): (Vec<_>, Vec<_>) = std::mem::take(&mut self.assigned).into_iter().unzip();
        for blob in blobs.iter().flatten() {
            let had =
                self.blobs.iter().position(|&hash| hash == blob.hash).map(|index| self.blobs.remove(index));
            self.blobs.push(blob.hash);
            let mut pieces = blob.bytes.chunks(BATCH_BYTES).filter(|_| had.is_none()).peekable();
            while let Some(data) = pieces.next() {
                self.send(Orders {
                    lease_s,
                    piece: Some(Piece { data: data.to_vec(), is_last: pieces.peek().is_none() }),
                    ..Orders::default()
                });
            }
        }
        let mut tasks = tasks.into_iter();
        while tasks.len() > 0 || !self.cancelled.is_empty() {
            let (cancelled, tasks) = (std::mem::take(&mut self.cancelled), take_batch(&mut tasks));
            self.send(Orders { lease_s, cancelled, tasks, ..Orders::default() });
        }
        if let Some(count) = self.blobs.len().checked_sub(KEPT_BLOBS).filter(|&count| count > 0) {
            let forgotten = self.blobs.drain(..count).map(Into::into).collect();
            self.send(Orders { lease_s, forgotten, ..Orders::default() });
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
