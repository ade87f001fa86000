//! The worker's tasks: those that wait, and one slot with a long-lived process for each that runs.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use incept_model::Blob;
use incept_proto::wire::{Holding, Step, Task};
use prost::Message;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;

use crate::blobs::Blobs;
use crate::child::frame;
use crate::event::End;
use crate::machine::resident_mb;
use crate::tender::{Run, Tender};
use crate::{Config, Events};

/// Waking a process costs more than a very short task. So those go to it in runs that are expected to take this long.
const RUN_S: f64 = 0.01;
/// The tasks behind a run's first have at most so many bytes. Any pipe holds those, so writing them never waits for answers
/// to be read.
const RUN_BYTES: usize = 4096;

struct Entry {
    task: Task,
    /// Those that it names.
    blobs: Vec<Blob>,
    arrived: Instant,
    /// One that is not stays in its slot, since the process has it already.
    is_wanted: bool,
}

struct Slot {
    runs: mpsc::UnboundedSender<Run>,
    /// What its process has been given and has not answered. The first is running.
    entries: VecDeque<Entry>,
    /// Dropped to kill that process. The slot stays busy until it has gone.
    alive: Option<oneshot::Sender<()>>,
    step: Option<Step>,
    process: Arc<AtomicU32>,
    /// How long its last task took.
    last_s: f64,
}

/// Dropping it kills the processes.
pub(crate) struct Pool {
    config: Arc<Config>,
    events: Events,
    backlog: VecDeque<Entry>,
    slots: Vec<Slot>,
    tenders: JoinSet<()>,
}

impl Pool {
    pub fn new(config: Arc<Config>, events: Events) -> Self {
        Self { config, events, backlog: VecDeque::new(), slots: Vec::new(), tenders: JoinSet::new() }
    }

    /// How many tasks have not started.
    pub fn waiting(&self) -> usize {
        self.backlog.len() + self.slots.iter().map(|slot| slot.entries.len().saturating_sub(1)).sum::<usize>()
    }

    pub fn is_idle(&self) -> bool {
        self.backlog.is_empty() && self.running().next().is_none()
    }

    fn running(&self) -> impl Iterator<Item = &Entry> {
        self.slots.iter().filter_map(|slot| slot.entries.front())
    }

    /// The running tasks that will be reported on.
    pub fn holding(&self) -> impl Iterator<Item = Holding> {
        let wanted = self.running().filter(|entry| entry.is_wanted);
        wanted.map(|Entry { task, .. }| Holding { key: task.key.clone(), memory_mb: task.memory_mb })
    }

    /// How far the running tasks have said that they are.
    pub fn steps(&self) -> Vec<Step> {
        self.slots.iter().filter_map(|slot| slot.step.clone()).collect()
    }

    /// The memory that the processes of the running tasks hold.
    pub fn used_mb(&self) -> u64 {
        let busy = self.slots.iter().filter(|slot| !slot.entries.is_empty());
        busy.filter_map(|slot| resident_mb(slot.process.load(Ordering::Relaxed))).sum()
    }

    pub fn on_step(&mut self, slot: usize, step: Step) {
        self.slots[slot].step = Some(step);
    }

    pub fn add(&mut self, tasks: Vec<Task>, blobs: &Blobs) {
        let arrived = Instant::now();
        self.backlog.extend(tasks.into_iter().map(|task| Entry {
            blobs: blobs.of(&task),
            task,
            arrived,
            is_wanted: true,
        }));
    }

    /// Gives up the tasks that have waited for at least `age` and have not started, and gives their keys.
    pub fn take_back(&mut self, age: Duration) -> Vec<Vec<u8>> {
        let is_old = |entry: &Entry| entry.arrived.elapsed() >= age;
        let mut keys = Vec::new();
        while let Some(entry) = self.backlog.pop_front_if(|entry| is_old(entry)) {
            keys.push(entry.task.key);
        }
        for entry in self.slots.iter_mut().flat_map(|slot| slot.entries.iter_mut().skip(1)) {
            if is_old(entry) && std::mem::take(&mut entry.is_wanted) {
                keys.push(entry.task.key.clone());
            }
        }
        keys
    }

    /// Drops the chosen tasks, and kills the processes of those that run.
    pub fn cancel(&mut self, chosen: impl Fn(&Vec<u8>) -> bool) {
        self.backlog.retain(|entry| !chosen(&entry.task.key));
        let entries = self.slots.iter_mut().flat_map(|slot| &mut slot.entries);
        entries.for_each(|entry| entry.is_wanted &= !chosen(&entry.task.key));
        self.reap();
    }

    /// Kills each process that is at a task that is no longer wanted.
    pub fn reap(&mut self) {
        for Slot { entries, alive, .. } in &mut self.slots {
            alive.take_if(|_| entries.front().is_some_and(|entry| !entry.is_wanted));
        }
    }

    /// Takes out the task that has ended in a slot, and gives its key if it was still wanted. If the process has gone, the
    /// rest of its run waits again.
    pub fn on_end(&mut self, slot: usize, end: &End) -> Option<Vec<u8>> {
        let Slot { entries, step, last_s, .. } = &mut self.slots[slot];
        // A kill may have been meant for the task before, which ended just in time.
        let ended = entries.pop_front_if(|_| !matches!(end, End::Cancelled));
        *step = None;
        if let End::Solved(solved) = end {
            *last_s = solved.seconds;
        } else {
            *last_s = RUN_S;
            entries
                .drain(..)
                .rev()
                .filter(|entry| entry.is_wanted)
                .for_each(|entry| self.backlog.push_front(entry));
        }
        ended.filter(|entry| entry.is_wanted).map(|entry| entry.task.key)
    }

    /// Starts waiting tasks, in order, while there are cores and memory for them.
    pub fn fill(&mut self, patience: Duration) {
        loop {
            let (busy, used_mb) = self.running().fold((0, 0u64), |(busy, used_mb), entry| {
                (busy + 1, used_mb.saturating_add(entry.task.memory_mb))
            });
            let free_mb = self.config.memory_mb.saturating_sub(used_mb);
            let fits =
                |entry: &mut Entry| busy < self.config.jobs && (busy == 0 || entry.task.memory_mb <= free_mb);
            let Some(mut first) = self.backlog.pop_front_if(fits) else { return };
            // It shares the idle cores with those that wait and could start beside it.
            let beside = self
                .backlog
                .iter()
                .take(self.config.jobs)
                .filter(|other| other.task.memory_mb.saturating_add(first.task.memory_mb) <= free_mb);
            first.task.threads = ((self.config.jobs - busy) / (1 + beside.count())).max(1) as u32;
            let blobs = first.blobs.clone();
            let index =
                self.slots.iter().position(|slot| slot.entries.is_empty()).unwrap_or_else(|| self.grow());
            let (slot, memory_mb, mut bytes) = (&mut self.slots[index], first.task.memory_mb, 0);
            slot.entries.push_back(first);
            // No slot takes more than its share, so all cores finish together.
            for _ in 1..((RUN_S / slot.last_s) as usize).min(1 + self.backlog.len() / self.config.jobs) {
                let joins = |entry: &mut Entry| {
                    bytes += size_of::<u32>() + entry.task.encoded_len();
                    bytes <= RUN_BYTES && entry.task.memory_mb == memory_mb && entry.blobs == blobs
                };
                let Some(next) = self.backlog.pop_front_if(joins) else { break };
                slot.entries.push_back(next);
            }
            let (alive, cancelled) = oneshot::channel();
            slot.alive = Some(alive);
            let frames = slot.entries.iter().map(|entry| frame(&entry.task)).collect::<Vec<_>>().concat();
            let timeouts_s = slot.entries.iter().map(|entry| entry.task.timeout_s).collect();
            slot.runs.send(Run { frames, blobs, timeouts_s, patience, cancelled }).ok();
        }
    }

    fn grow(&mut self) -> usize {
        let (slot, (runs, inbox), process) = (self.slots.len(), mpsc::unbounded_channel(), Arc::default());
        let tender = Tender {
            slot,
            process: Arc::clone(&process),
            config: Arc::clone(&self.config),
            events: self.events.clone(),
        };
        self.tenders.spawn(tender.tend(inbox));
        self.slots.push(Slot {
            runs,
            entries: VecDeque::new(),
            alive: None,
            step: None,
            process,
            last_s: RUN_S,
        });
        slot
    }
}
