//! Which worker solves which task. A synchronous state machine with no sockets, disk or clock of its
//! own: events come in as calls, and `dispatch` says what to do.
//!
//! A task is one key that one or more points wait for. It is in its first point's queue exactly when
//! no worker holds it, unless [`suspicion`] has set it apart. Workers may also hold keys that are no task, as after a restart.

mod dispatch;
#[cfg(test)]
mod properties;
mod queue;
mod suspicion;
mod task;
#[cfg(test)]
mod tests;
mod worker;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::{Duration, Instant};

use incept_proto::Key;

pub(crate) use self::dispatch::Action;
use self::queue::Queue;
pub(crate) use self::suspicion::Instance;
use self::suspicion::Suspects;
pub(crate) use self::task::{Point, StudyId, Task, WorkerId};
pub(crate) use self::worker::Capacity;
use self::worker::{Lease, Worker};
use crate::demand::Demand;

/// One crash may be bad luck, and two may be one bad machine.
pub(crate) const MAX_CRASHES: u32 = 3;

/// What a study is charged, as core time, when one of its tasks sees a worker die again. So the others go ahead.
const DEATH_S: f64 = 60.0;

/// A verdict waits so long. By then a worker whose connection broke is back, and Slurm's queue has told of a failed node.
const APPEAL: Duration = Duration::from_secs(3);

#[derive(Default)]
pub(crate) struct Scheduler {
    tasks: HashMap<Key, Task>,
    queues: BTreeMap<StudyId, Queue>,
    workers: BTreeMap<WorkerId, Worker>,
    /// More than one only when a worker that was given up for lost comes back.
    holders: HashMap<Key, Vec<WorkerId>>,
    /// Held keys whose tasks have gone. An edited study may yet claim them before the next dispatch.
    abandoned: Vec<Key>,
    suspects: Suspects,
    /// The tasks that wait for a worker of their own.
    isolated: BTreeSet<Key>,
    /// Those that have seen enough deaths to be guilty, each with the time at which that is final.
    accused: BTreeMap<Key, Instant>,
}

impl Scheduler {
    /// A new study starts level with the one that has had least, so it neither waits nor takes over.
    pub fn on_study(&mut self, study: StudyId) {
        let busy = self.queues.values().filter(|queue| queue.len() > 0);
        let served_s = busy.map(|queue| queue.served_s).reduce(f64::min);
        let most = self.queues.values().map(|queue| queue.served_s).fold(0.0, f64::max);
        self.queues.entry(study).or_default().served_s = served_s.unwrap_or(most);
    }

    /// Forgets a study. Tasks that others share stay.
    pub fn on_study_end(&mut self, study: StudyId) {
        let involved = |task: &Task| task.points.iter().any(|point| point.study == study);
        let keys: Vec<Key> =
            self.tasks.iter().filter(|(_, task)| involved(task)).map(|(key, _)| *key).collect();
        for key in keys {
            if self.points(key).iter().all(|point| point.study == study) {
                self.remove(key);
            } else {
                self.dequeue(key);
                self.tasks.entry(key).and_modify(|task| task.points.retain(|point| point.study != study));
                self.enqueue(key);
            }
        }
        self.queues.remove(&study);
    }

    pub fn on_point(&mut self, point: Point, key: Key, demand: Demand) {
        let is_held = self.is_held(key);
        match self.tasks.get_mut(&key) {
            None => {
                _ = self
                    .tasks
                    .insert(key, Task { points: vec![point], crashed_on: Vec::new(), deaths: 0, demand })
            }
            // A task runs as its first point asks. One study's wish for more memory must not hold up another.
            Some(task) if demand.memory_mb < task.demand.memory_mb && task.crashes() == 0 && !is_held => {
                self.dequeue(key);
                self.tasks.entry(key).and_modify(|task| {
                    task.points.insert(0, point);
                    task.demand = demand;
                });
            }
            Some(task) => return task.points.push(point),
        }
        self.enqueue(key);
    }

    /// A worker connects, perhaps `holding` keys (with their memory) from an earlier session.
    pub fn on_join(
        &mut self,
        id: WorkerId,
        instance: Instance,
        capacity: Capacity,
        holding: &[(Key, u64)],
        now: Instant,
    ) {
        self.workers.insert(id, Worker::new(instance, capacity, now));
        self.excuse(instance);
        for &(key, memory_mb) in holding {
            self.lease(id, key, Lease::inherited(memory_mb));
        }
    }

    /// What seemed to be a worker's death is held against no task after all.
    pub fn excuse(&mut self, instance: Instance) {
        for key in self.suspects.of(instance) {
            self.dequeue(key);
            self.suspects.acquit(key, instance);
            self.accused.remove(&key);
            self.enqueue(key);
        }
    }

    /// Any word from a worker renews all its leases.
    pub fn on_heard(&mut self, id: WorkerId, draining: bool, now: Instant) {
        if let Some(worker) = self.workers.get_mut(&id) {
            worker.heard = now;
            worker.draining |= draining;
        }
    }

    /// A worker has gone. Its tasks wait again, and it is not held against them.
    pub fn on_leave(&mut self, id: WorkerId) {
        let keys: Vec<Key> = self.workers.get(&id).into_iter().flat_map(Worker::keys).collect();
        keys.into_iter().for_each(|key| self.on_return(id, key));
        self.workers.remove(&id);
    }

    /// A worker has gone without warning, perhaps because of a task.
    pub fn on_death(&mut self, id: WorkerId, now: Instant) {
        let Some(worker) = self.workers.get(&id) else { return };
        let (instance, was_isolated) = (worker.instance, worker.is_isolating());
        let mut charged = BTreeSet::new();
        // It may have come back on another connection, before this one was known to be broken.
        let is_back = instance != 0
            && self.workers.iter().any(|(&other, worker)| other != id && worker.instance == instance);
        for key in worker.keys().filter(|_| !is_back).collect::<Vec<_>>() {
            let Some(study) = self.tasks.get(&key).map(|task| task.points[0].study) else { continue };
            charged.extend((self.suspects.deaths(&key) > 0).then_some(study));
            if self.suspects.on_death(key, instance, was_isolated) {
                self.accused.insert(key, now + APPEAL);
            }
        }
        charged
            .into_iter()
            .for_each(|study| _ = self.queues.entry(study).and_modify(|queue| queue.served_s += DEATH_S));
        self.on_leave(id);
        self.workers.values_mut().filter(|worker| !worker.is_proven).for_each(|worker| worker.outlived += 1);
    }

    /// Ends the tasks that are guilty of their workers' deaths, now that nothing has come to excuse them.
    pub fn verdicts(&mut self, now: Instant) -> Vec<(Key, Task)> {
        let due: Vec<_> =
            self.accused.iter().filter(|(_, until)| **until <= now).map(|(key, _)| *key).collect();
        due.into_iter().filter_map(|key| Some((key, self.remove(key)?))).collect()
    }

    pub fn on_return(&mut self, id: WorkerId, key: Key) {
        if let Some(worker) = self.release(id, key) {
            worker.stalled = true;
            self.enqueue(key);
        }
    }

    /// The first result ends a task, whoever sends it. Later ones give `None`.
    pub fn on_result(&mut self, id: WorkerId, key: Key, seconds: f64) -> Option<Task> {
        if let Some(worker) = self.release(id, key) {
            (worker.stalled, worker.is_proven, worker.outlived) = (false, true, 0);
        }
        let task = self.remove(key)?;
        if let Some(queue) = self.queues.get_mut(&task.points[0].study) {
            queue.measure(task.demand, seconds);
        }
        Some(task)
    }

    /// Gives the task if this crash was its last chance.
    pub fn on_crash(&mut self, id: WorkerId, key: Key, out_of_memory: bool) -> Option<Task> {
        let memory_mb = self.release(id, key)?.capacity.memory_mb;
        let task = self.tasks.get_mut(&key)?;
        task.crashed_on.push(id);
        if task.crashes() >= MAX_CRASHES {
            return self.remove(key);
        }
        if out_of_memory {
            // Four times the room each time, so that it has fewer neighbours, up to the whole machine.
            task.demand.memory_mb = task.demand.memory_mb.saturating_mul(4).min(memory_mb);
        }
        self.enqueue(key);
        None
    }

    /// The workers that have been silent for longer than `lease`.
    pub fn silent(&self, lease: Duration, now: Instant) -> Vec<WorkerId> {
        let silent = self.workers.iter().filter(|(_, worker)| now.duration_since(worker.heard) > lease);
        silent.map(|(&id, _)| id).collect()
    }

    /// How many keys a worker holds.
    pub fn held_by(&self, id: WorkerId) -> usize {
        self.workers.get(&id).map_or(0, |worker| worker.keys().len())
    }

    /// The studies that those keys are tasks of.
    pub fn studies_on(&self, id: WorkerId) -> BTreeSet<StudyId> {
        let keys = self.workers.get(&id).into_iter().flat_map(Worker::keys);
        keys.flat_map(|key| self.points(key)).map(|point| point.study).collect()
    }

    /// Whether a worker holds this key.
    pub fn is_held(&self, key: Key) -> bool {
        self.holders.contains_key(&key)
    }

    /// Whether no worker holds anything.
    pub fn is_idle(&self) -> bool {
        self.holders.is_empty()
    }

    /// The points that wait for a key.
    pub fn points(&self, key: Key) -> &[Point] {
        self.tasks.get(&key).map_or(&[], |task| &task.points)
    }

    /// How many of each study's tasks are in workers' hands.
    pub fn leased(&self) -> HashMap<StudyId, u64> {
        let mut leased = HashMap::new();
        for task in self.holders.keys().filter_map(|key| self.tasks.get(key)) {
            *leased.entry(task.points[0].study).or_default() += 1;
        }
        leased
    }

    fn enqueue(&mut self, key: Key) {
        if let Some(task) = self
            .tasks
            .get(&key)
            .filter(|_| !self.holders.contains_key(&key) && !self.accused.contains_key(&key))
            && let Some(queue) = self.queues.get_mut(&task.points[0].study)
        {
            if self.suspects.must_run_alone(&key) {
                self.isolated.insert(key);
            } else {
                queue.insert(task.demand, task.points[0].index, key);
            }
        }
    }

    fn dequeue(&mut self, key: Key) {
        self.isolated.remove(&key);
        if let Some(task) = self.tasks.get(&key)
            && let Some(queue) = self.queues.get_mut(&task.points[0].study)
        {
            queue.remove(task.demand, task.points[0].index);
        }
    }

    fn remove(&mut self, key: Key) -> Option<Task> {
        self.dequeue(key);
        if self.holders.contains_key(&key) {
            self.abandoned.push(key);
        }
        self.accused.remove(&key);
        let deaths = self.suspects.forget(&key) as u32;
        self.tasks.remove(&key).map(|task| Task { deaths, ..task })
    }

    fn lease(&mut self, id: WorkerId, key: Key, lease: Lease) {
        let Some(worker) = self.workers.get_mut(&id) else { return };
        worker.take(key, lease);
        let holders = self.holders.entry(key).or_default();
        if !holders.contains(&id) {
            holders.push(id);
        }
        if let Some(queue) = lease.charged.and_then(|study| self.queues.get_mut(&study)) {
            queue.served_s += lease.expected_s;
        }
        self.dequeue(key);
    }

    /// Gives the worker if it held the key.
    fn release(&mut self, id: WorkerId, key: Key) -> Option<&mut Worker> {
        let worker = self.workers.get_mut(&id)?;
        let lease = worker.release(key)?;
        if let Some(queue) = lease.charged.and_then(|study| self.queues.get_mut(&study)) {
            queue.served_s -= lease.expected_s;
        }
        if let Some(holders) = self.holders.get_mut(&key) {
            holders.retain(|&holder| holder != id);
            if holders.is_empty() {
                self.holders.remove(&key);
            }
        }
        Some(worker)
    }
}
