//! The worker's tasks: those that wait, and one slot with a long-lived process for each that runs.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use incept_proto::wire::{Crash, Holding, Step, Task};
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;

use crate::event::End;
use crate::machine::resident_mb;
use crate::process::Process;
use crate::{Config, Error, Event, Events};

/// A process that is killed as it starts says nothing about the next one. Five in a row do.
const START_TRIES: u32 = 5;
const START_PAUSE: Duration = Duration::from_millis(200);

struct Job {
    task: Task,
    patience: Duration,
    cancelled: oneshot::Receiver<()>,
}

struct Slot {
    jobs: mpsc::UnboundedSender<Job>,
    running: Option<Running>,
    /// The id of its last process.
    process: Arc<AtomicU32>,
}

struct Running {
    holding: Holding,
    step: Option<Step>,
    /// Taken to cancel the task. The slot stays busy until its process has gone.
    wanted: Option<oneshot::Sender<()>>,
}

/// Dropping it kills the processes.
pub(crate) struct Pool {
    config: Arc<Config>,
    events: Events,
    /// With the time at which each arrived.
    backlog: VecDeque<(Task, Instant)>,
    slots: Vec<Slot>,
    tenders: JoinSet<()>,
}

impl Pool {
    pub fn new(config: Arc<Config>, events: Events) -> Self {
        Self { config, events, backlog: VecDeque::new(), slots: Vec::new(), tenders: JoinSet::new() }
    }

    pub fn waiting(&self) -> usize {
        self.backlog.len()
    }

    pub fn is_idle(&self) -> bool {
        self.backlog.is_empty() && self.running().next().is_none()
    }

    fn running(&self) -> impl Iterator<Item = &Running> {
        self.slots.iter().filter_map(|slot| slot.running.as_ref())
    }

    /// The running tasks that will be reported on.
    pub fn holding(&self) -> impl Iterator<Item = Holding> {
        self.running().filter(|running| running.wanted.is_some()).map(|running| running.holding.clone())
    }

    /// How far the running tasks have said that they are.
    pub fn steps(&self) -> Vec<Step> {
        self.running().filter_map(|running| running.step.clone()).collect()
    }

    /// The memory that the processes of the running tasks hold.
    pub fn used_mb(&self) -> u64 {
        let busy = self.slots.iter().filter(|slot| slot.running.is_some());
        busy.filter_map(|slot| resident_mb(slot.process.load(Ordering::Relaxed))).sum()
    }

    pub fn on_step(&mut self, slot: usize, step: Step) {
        if let Some(running) = &mut self.slots[slot].running {
            running.step = Some(step);
        }
    }

    pub fn add(&mut self, tasks: Vec<Task>) {
        let now = Instant::now();
        self.backlog.extend(tasks.into_iter().map(|task| (task, now)));
    }

    /// Takes out the tasks that have waited for at least `age`, and gives their keys.
    pub fn take_back(&mut self, age: Duration) -> Vec<Vec<u8>> {
        let old = self.backlog.partition_point(|(_, arrived)| arrived.elapsed() >= age);
        self.backlog.drain(..old).map(|(task, _)| task.key).collect()
    }

    /// Drops the chosen tasks, and kills the processes of those that run.
    pub fn cancel(&mut self, chosen: impl Fn(&Vec<u8>) -> bool) {
        self.backlog.retain(|(task, _)| !chosen(&task.key));
        for running in self.slots.iter_mut().filter_map(|slot| slot.running.as_mut()) {
            running.wanted.take_if(|_| chosen(&running.holding.key));
        }
    }

    /// Frees a slot whose task has ended. Tells whether that task was still wanted.
    pub fn free(&mut self, slot: usize) -> bool {
        self.slots[slot].running.take().is_some_and(|running| running.wanted.is_some())
    }

    /// Starts waiting tasks, in order, while there are cores and memory for them.
    pub fn fill(&mut self, patience: Duration) {
        loop {
            let (busy, used_mb) = self.running().fold((0, 0u64), |(busy, used_mb), running| {
                (busy + 1, used_mb.saturating_add(running.holding.memory_mb))
            });
            let free_mb = self.config.memory_mb.saturating_sub(used_mb);
            let fits = |(task, _): &mut (Task, _)| {
                busy < self.config.jobs && (busy == 0 || task.memory_mb <= free_mb)
            };
            let Some((task, _)) = self.backlog.pop_front_if(fits) else { return };
            let index =
                self.slots.iter().position(|slot| slot.running.is_none()).unwrap_or_else(|| self.grow());
            let (wanted, cancelled) = oneshot::channel();
            let holding = Holding { key: task.key.clone(), memory_mb: task.memory_mb };
            self.slots[index].running = Some(Running { holding, step: None, wanted: Some(wanted) });
            self.slots[index].jobs.send(Job { task, patience, cancelled }).ok();
        }
    }

    fn grow(&mut self) -> usize {
        let ((jobs, inbox), process) = (mpsc::unbounded_channel(), Arc::default());
        self.tenders.spawn(tend(
            self.slots.len(),
            inbox,
            Arc::clone(&process),
            Arc::clone(&self.config),
            self.events.clone(),
        ));
        self.slots.push(Slot { jobs, running: None, process });
        self.slots.len() - 1
    }
}

async fn tend(
    slot: usize,
    mut jobs: mpsc::UnboundedReceiver<Job>,
    id: Arc<AtomicU32>,
    config: Arc<Config>,
    events: Events,
) {
    let mut kept = None;
    while let Some(Job { task, patience, cancelled }) = jobs.recv().await {
        let on_step = |step| drop(events.send(Event::Stepped { slot, step }));
        let end = tokio::select! {
            end = attempt(&mut kept, &id, &config, &task, patience, on_step) => end,
            _ = cancelled => Ok(End::Cancelled),
        };
        events.send(end.map_or_else(Event::Fatal, |end| Event::Ended { slot, end })).ok();
    }
}

/// The process is put back only after a clean answer, so abandoning this future kills it.
async fn attempt(
    kept: &mut Option<Process>,
    id: &AtomicU32,
    config: &Config,
    task: &Task,
    patience: Duration,
    on_step: impl Fn(Step),
) -> Result<End, Error> {
    // One that died while idle is no fault of this task.
    let mut process = match kept.take_if(Process::is_alive) {
        Some(process) => process,
        None => start(config).await?,
    };
    id.store(process.id(), Ordering::Relaxed);
    match process.solve(task, patience, on_step).await {
        Ok(solved) => {
            *kept = Some(process);
            Ok(End::Solved(solved))
        }
        Err(fault) => Ok(End::Crashed(Crash { key: task.key.clone(), ..process.bury(fault).await })),
    }
}

async fn start(config: &Config) -> Result<Process, Error> {
    for _ in 1..START_TRIES {
        if let Ok(process) = Process::start(config).await {
            return Ok(process);
        }
        tokio::time::sleep(START_PAUSE).await;
    }
    Process::start(config).await.map_err(Error::Start)
}
