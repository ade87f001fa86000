//! The scheduler's policy: idle cores first, then batches, always from the study that has had least.

use incept_proto::Key;

use super::queue::Queue;
use super::worker::{Company, Lease, Worker};
use super::{Point, Scheduler, StudyId, Task, WorkerId};

/// Studies are expanded this many tasks ahead, and more for each core, up to a bound on memory.
/// "Longest first" and the size of batches both see only so far.
const WINDOW: usize = 4096;
const WINDOW_PER_CORE: usize = 64;
const MAX_WINDOW: usize = 1 << 17;

/// Very short tasks are expanded this many seconds ahead, up to so many. Their batches can then be
/// full, and a commit, whose cost hardly depends on its size, covers thousands of results.
const SHORT_WINDOW_S: f64 = 2.0;
const MAX_SHORT_WINDOW: usize = 1 << 15;

#[derive(Debug, PartialEq)]
pub(crate) enum Action {
    Assign { worker: WorkerId, key: Key, point: Point, memory_mb: u64 },
    Cancel { worker: WorkerId, key: Key },
}

/// A task that no connected worker has the memory for.
#[derive(Debug, thiserror::Error)]
#[error(
    "a point is expected to need {needed_mb} MB of memory, but the largest worker has {largest_mb} MB; \
     lower `max_unknowns` or `limits.memory_mb`, or use a worker with more"
)]
pub(crate) struct Oversized {
    key: Key,
    pub needed_mb: u64,
    pub largest_mb: u64,
}

impl Scheduler {
    /// How many more points of a study the scheduler would like to know.
    pub fn wanted(&self, study: StudyId) -> usize {
        let Some(queue) = self.queues.get(&study) else { return 0 };
        let cores = self.cores();
        let short = ((cores as f64 * SHORT_WINDOW_S / queue.shortest_s()) as usize).min(MAX_SHORT_WINDOW);
        let window = (WINDOW + WINDOW_PER_CORE * cores).clamp(short, MAX_WINDOW);
        window.div_ceil(self.queues.len()).saturating_sub(queue.len())
    }

    /// What to tell the workers after the latest events.
    pub fn dispatch(&mut self) -> Vec<Action> {
        let mut actions = Vec::new();
        for key in std::mem::take(&mut self.abandoned) {
            let holders = self.holders.get(&key).filter(|_| !self.tasks.contains_key(&key));
            for worker in holders.cloned().unwrap_or_default() {
                self.release(worker, key);
                actions.push(Action::Cancel { worker, key });
            }
        }
        // Batches take at most half of what waits, so they shrink towards the end and all cores
        // finish together.
        let waiting: usize = self.queues.values().map(Queue::len).sum();
        let depth = waiting.div_ceil(2 * self.cores().max(1));
        let open = self.isolate(&mut actions);
        self.deal(open.clone(), &mut actions, Worker::can_start);
        self.deal(open, &mut actions, |worker, lease| worker.can_batch(lease, depth));
        actions
    }

    pub fn oversized(&self, study: StudyId) -> Option<Oversized> {
        let largest_mb = self.serving().map(|(_, worker)| worker.capacity.memory_mb).max()?;
        let isolated = self.isolated.iter().map(|key| (*key, &self.tasks[key]));
        let mut isolated =
            isolated.filter(|(_, task)| task.points[0].study == study).map(|(key, task)| (key, task.demand));
        let queued = self.queues.get(&study)?.first(|memory_mb| memory_mb > largest_mb);
        let (key, demand) = queued.or_else(|| isolated.find(|(_, demand)| demand.memory_mb > largest_mb))?;
        Some(Oversized { key, needed_mb: demand.memory_mb, largest_mb })
    }

    /// Ends a task that cannot run.
    pub fn give_up(&mut self, oversized: &Oversized) -> Option<Task> {
        self.remove(oversized.key)
    }

    /// Lets a task try its luck with all the memory of the largest worker.
    pub fn squeeze(&mut self, &Oversized { key, largest_mb, .. }: &Oversized) {
        self.dequeue(key);
        self.tasks.entry(key).and_modify(|task| task.demand.memory_mb = largest_mb);
        self.enqueue(key);
    }

    /// Sets a worker aside for each task that must run alone, and hands it over once that is idle. A worker that is known to be
    /// sound is best, then one that has outlived others, and then a large one, so that a death there is the task's doing. It gives the other workers.
    fn isolate(&mut self, actions: &mut Vec<Action>) -> Vec<WorkerId> {
        let mut open: Vec<_> =
            self.serving().filter(|(_, worker)| !worker.is_isolating()).map(|(&id, _)| id).collect();
        let merit = |worker: &Worker| (worker.is_proven, worker.outlived, worker.capacity.memory_mb);
        for key in self.isolated.clone() {
            let (point, memory_mb) = (self.tasks[&key].points[0], self.tasks[&key].demand.memory_mb);
            let large = self
                .serving()
                .map(|(_, worker)| worker)
                .filter(|worker| worker.capacity.memory_mb >= memory_mb);
            let best = large.map(merit).max();
            let fitting = (0..open.len()).filter(|&index| Some(merit(&self.workers[&open[index]])) == best);
            let Some(index) = fitting.min_by_key(|&index| self.held_by(open[index])) else { continue };
            let worker = open.remove(index);
            if self.held_by(worker) == 0 {
                self.lease(worker, key, Lease { company: Company::None, ..Lease::inherited(memory_mb) });
                actions.push(Action::Assign { worker, key, point, memory_mb });
            }
        }
        open
    }

    /// Goes round the `open` workers, one task each, until none accepts another.
    fn deal(
        &mut self,
        mut open: Vec<WorkerId>,
        actions: &mut Vec<Action>,
        accepts: impl Fn(&Worker, &Lease) -> bool,
    ) {
        while !open.is_empty() {
            open.retain(|&id| {
                // A worker that cannot take the next task yet gets no other in its place. Otherwise
                // short or small tasks would keep long or large ones out for ever.
                let worker = &self.workers[&id];
                let next = self.next_within(worker.capacity.memory_mb);
                let Some((key, lease)) =
                    next.filter(|(key, lease)| accepts(worker, lease) && !self.shuns(key, id))
                else {
                    return false;
                };
                let point = self.tasks[&key].points[0];
                self.lease(id, key, lease);
                actions.push(Action::Assign { worker: id, key, point, memory_mb: lease.memory_mb });
                true
            });
        }
    }

    /// Whether a task has crashed on a worker, and can wait for one on which it has not. A sick
    /// machine would otherwise use up the tries of one task after another.
    fn shuns(&self, key: &Key, id: WorkerId) -> bool {
        let Task { crashed_on, demand, .. } = &self.tasks[key];
        let is_fresh = |(other, worker): (&WorkerId, &Worker)| {
            !crashed_on.contains(other) && worker.capacity.memory_mb >= demand.memory_mb
        };
        crashed_on.contains(&id) && self.serving().any(is_fresh)
    }

    fn next_within(&self, limit_mb: u64) -> Option<(Key, Lease)> {
        let heads = self.queues.iter().filter_map(|(&study, queue)| {
            queue.first(|memory_mb| memory_mb <= limit_mb).map(|head| (study, queue, head))
        });
        let (study, queue, (key, demand)) = heads.min_by(|a, b| a.1.served_s.total_cmp(&b.1.served_s))?;
        let expected_s = queue.expected_s(demand);
        let company = if self.suspects.deaths(&key) == 0 { Company::Batch } else { Company::Running };
        Some((key, Lease { memory_mb: demand.memory_mb, expected_s, charged: Some(study), company }))
    }

    fn serving(&self) -> impl Iterator<Item = (&WorkerId, &Worker)> {
        self.workers.iter().filter(|(_, worker)| !worker.draining)
    }

    fn cores(&self) -> usize {
        self.serving().map(|(_, worker)| worker.capacity.cores).sum()
    }
}
