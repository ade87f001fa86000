//! What the scheduler knows of one worker, and the rule for giving it one more task.

use std::collections::HashMap;
use std::time::Instant;

use incept_proto::Key;

use super::suspicion::Instance;
use super::task::StudyId;

/// A worker holds up to this much work per core. That covers a round trip and a write to a slow disk,
/// and is little to wait for at the end of a sweep. Longer tasks go to idle cores only.
const BATCH_S: f64 = 0.5;

/// What a worker can run at once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Capacity {
    pub cores: usize,
    pub memory_mb: u64,
}

/// A task in a worker's hands.
#[derive(Clone, Copy)]
pub(super) struct Lease {
    pub memory_mb: u64,
    pub expected_s: f64,
    /// The study that was charged the expected time.
    pub charged: Option<StudyId>,
    pub company: Company,
}

/// What else a task may share its worker with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Company {
    /// It may wait its turn in a batch.
    Batch,
    /// It starts at once, beside others.
    Running,
    None,
}

impl Lease {
    /// A task that a worker brought back from an earlier session.
    pub fn inherited(memory_mb: u64) -> Self {
        Self { memory_mb, expected_s: BATCH_S, charged: None, company: Company::Running }
    }
}

pub(super) struct Worker {
    pub instance: Instance,
    /// Whether it has solved anything in this session.
    pub is_proven: bool,
    /// Until then, how many other workers have died during it.
    pub outlived: u64,
    pub capacity: Capacity,
    pub heard: Instant,
    pub draining: bool,
    /// It gave tasks back and has finished none since, so it is busy for longer than expected.
    pub stalled: bool,
    leases: HashMap<Key, Lease>,
    memory_mb: u128,
    load_s: f64,
}

impl Worker {
    pub fn new(instance: Instance, capacity: Capacity, heard: Instant) -> Self {
        let leases = HashMap::new();
        Self {
            instance,
            is_proven: false,
            outlived: 0,
            capacity,
            heard,
            draining: false,
            stalled: false,
            leases,
            memory_mb: 0,
            load_s: 0.0,
        }
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = Key> {
        self.leases.keys().copied()
    }

    /// Whether it holds a task that must run alone.
    pub fn is_isolating(&self) -> bool {
        self.leases.len() == 1 && self.leases.values().any(|lease| lease.company == Company::None)
    }

    /// Whether the task could start now.
    pub fn can_start(&self, lease: &Lease) -> bool {
        self.leases.len() < self.capacity.cores
            && self.memory_mb + u128::from(lease.memory_mb) <= self.capacity.memory_mb.into()
    }

    /// Whether the task may wait its turn there, with at most `depth` waiting for each core.
    pub fn can_batch(&self, lease: &Lease, depth: usize) -> bool {
        let fit = self.capacity.memory_mb / lease.memory_mb.max(1);
        let lanes = fit.min(self.capacity.cores as u64) as usize;
        !self.stalled
            && lease.company == Company::Batch
            && lease.expected_s < BATCH_S
            && self.load_s < lanes as f64 * BATCH_S
            && self.leases.len() < lanes.saturating_mul(1 + depth)
    }

    pub fn take(&mut self, key: Key, lease: Lease) {
        self.release(key);
        self.memory_mb += u128::from(lease.memory_mb);
        self.load_s += lease.expected_s.min(BATCH_S);
        self.leases.insert(key, lease);
    }

    pub fn release(&mut self, key: Key) -> Option<Lease> {
        let lease = self.leases.remove(&key)?;
        self.memory_mb -= u128::from(lease.memory_mb);
        self.load_s -= lease.expected_s.min(BATCH_S);
        Some(lease)
    }
}
