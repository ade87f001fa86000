//! The scheduler's policy case by case, and its bookkeeping under random orders of events.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const LEASE: Duration = Duration::from_secs(30);
const SMALL: Demand = Demand { cost: 1, memory_mb: 100 };

fn key(number: u64) -> Key {
    Key(u128::from(number).to_be_bytes())
}

/// Study `n` has the keys from `1000 n`.
fn with_studies(studies: &[&[Demand]]) -> Scheduler {
    let mut scheduler = Scheduler::default();
    for (study, demands) in (0..).zip(studies) {
        scheduler.on_study(study);
        for (index, &demand) in (0..).zip(*demands) {
            scheduler.on_point(Point { study, index }, key(1000 * study + index), demand);
        }
    }
    scheduler
}

fn join(scheduler: &mut Scheduler, id: WorkerId, cores: usize, memory_mb: u64) {
    scheduler.on_join(id, Capacity { cores, memory_mb }, &[], Instant::now());
}

fn assigned(scheduler: &mut Scheduler) -> Vec<u64> {
    let number = |action| match action {
        Action::Assign { key, .. } => u128::from_be_bytes(key.0) as u64,
        Action::Cancel { .. } => panic!("unexpected {action:?}"),
    };
    scheduler.dispatch().into_iter().map(number).collect()
}

#[test]
fn the_longest_tasks_go_first() {
    let mut scheduler = with_studies(&[&[1, 5, 2, 5].map(|cost| Demand { cost, ..SMALL })]);
    join(&mut scheduler, 0, 3, 1000);
    assert_eq!(assigned(&mut scheduler), [1, 3, 2]);
}

#[test]
fn batches_follow_the_measured_time() {
    for (seconds, batch) in [(1.0 / 256.0, 128), (0.3, 2), (1200.0, 1)] {
        let mut scheduler = with_studies(&[&[SMALL; 900]]);
        join(&mut scheduler, 0, 1, 1000);
        assert_eq!(assigned(&mut scheduler), [0]);
        scheduler.on_result(0, key(0), seconds);
        assert_eq!(assigned(&mut scheduler).len(), batch, "at {seconds} s a task");
    }
}

#[test]
fn a_stalled_workers_batch_goes_to_another() {
    let mut scheduler = with_studies(&[&[SMALL; 4]]);
    join(&mut scheduler, 0, 1, 1000);
    assigned(&mut scheduler);
    scheduler.on_result(0, key(0), 0.001);
    assert_eq!(assigned(&mut scheduler), [1, 2, 3]);
    scheduler.on_return(0, key(3));
    assert!(assigned(&mut scheduler).is_empty());
    join(&mut scheduler, 1, 1, 1000);
    assert_eq!(assigned(&mut scheduler), [3]);
}

#[test]
fn a_crashed_task_waits_for_another_worker() {
    let mut scheduler = with_studies(&[&[SMALL; 2]]);
    (0..2).for_each(|id| join(&mut scheduler, id, 1, 1000));
    assert_eq!(assigned(&mut scheduler), [0, 1]);
    scheduler.on_crash(0, key(0), false);
    assert!(assigned(&mut scheduler).is_empty());
    scheduler.on_result(1, key(1), 60.0);
    assert_eq!(assigned(&mut scheduler), [0]);
    assert_eq!(scheduler.held_by(1), 1);
    // With no other left to try, any will do.
    scheduler.on_crash(1, key(0), false);
    assert_eq!(assigned(&mut scheduler), [0]);
}

#[test]
fn memory_limits_what_runs_at_once() {
    let mut scheduler =
        with_studies(&[&[5000, 400, 400, 400].map(|memory_mb| Demand { memory_mb, ..SMALL })]);
    join(&mut scheduler, 0, 8, 1000);
    assert_eq!(assigned(&mut scheduler), [1, 2]);
    let oversized = scheduler.oversized(0).unwrap();
    assert_eq!((oversized.needed_mb, oversized.largest_mb), (5000, 1000));
    join(&mut scheduler, 1, 1, 8000);
    assert_eq!(assigned(&mut scheduler), [0]);
}

#[test]
fn studies_get_equal_time() {
    let mut scheduler = with_studies(&[&[SMALL; 900], &[SMALL; 900]]);
    join(&mut scheduler, 0, 1, 1000);
    let (mut spent, mut backlog) = ([0.0, 0.0], std::collections::VecDeque::new());
    for _ in 0..800 {
        backlog.extend(assigned(&mut scheduler));
        let number = backlog.pop_front().unwrap();
        let study = (number / 1000) as usize;
        spent[study] += [0.1, 2.0][study];
        scheduler.on_result(0, key(number), [0.1, 2.0][study]);
    }
    assert!(f64::abs(spent[0] - spent[1]) <= 2.5, "{spent:?}");
}

#[test]
fn only_crashes_count_against_a_task() {
    let mut scheduler = with_studies(&[&[SMALL]]);
    for id in 0..10 {
        join(&mut scheduler, id, 1, 1000);
        assert_eq!(assigned(&mut scheduler), [0]);
        scheduler.on_leave(id);
    }
    join(&mut scheduler, 10, 1, 1000);
    for (memory_mb, is_last) in [(100, false), (400, false), (1000, true)] {
        let point = Point { study: 0, index: 0 };
        assert_eq!(scheduler.dispatch(), [Action::Assign { worker: 10, key: key(0), point, memory_mb }]);
        assert_eq!(scheduler.on_crash(10, key(0), true).is_some(), is_last);
    }
}

#[test]
fn an_edit_keeps_the_running_tasks_that_it_shares() {
    let mut scheduler = with_studies(&[&[SMALL; 2]]);
    join(&mut scheduler, 0, 2, 1000);
    assigned(&mut scheduler);
    scheduler.on_study_end(0);
    scheduler.on_study(1);
    scheduler.on_point(Point { study: 1, index: 0 }, key(1), SMALL);
    assert_eq!(scheduler.dispatch(), [Action::Cancel { worker: 0, key: key(0) }]);
}

/// The world outside the scheduler. Workers remember their keys even after they are given up.
struct World {
    scheduler: Scheduler,
    now: Instant,
    next_id: u64,
    studies: Vec<StudyId>,
    machines: Vec<(WorkerId, BTreeSet<Key>)>,
    open: BTreeMap<Point, Key>,
}

impl World {
    fn id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }

    fn end(&mut self, key: Key, task: Option<Task>) {
        for point in task.into_iter().flat_map(|task| task.points) {
            assert_eq!(self.open.remove(&point), Some(key), "{point:?} ended twice or with the wrong result");
        }
    }

    fn connect(&mut self, cores: usize, keys: BTreeSet<Key>) {
        let (id, holding) = (self.id(), keys.iter().map(|&key| (key, 100)).collect::<Vec<_>>());
        self.scheduler.on_join(id, Capacity { cores, memory_mb: 500 }, &holding, self.now);
        self.machines.push((id, keys));
    }

    fn dispatch(&mut self) {
        for action in self.scheduler.dispatch() {
            let (Action::Assign { worker, key, .. } | Action::Cancel { worker, key }) = action;
            let keys = &mut self.machines.iter_mut().find(|(id, _)| *id == worker).unwrap().1;
            if let Action::Assign { point, .. } = action {
                assert_eq!(self.open.get(&point), Some(&key), "a task was assigned after it ended");
                assert_eq!(self.scheduler.holders[&key], [worker], "a held task was assigned again");
                keys.insert(key);
            } else {
                keys.remove(&key);
            }
        }
    }

    fn step(&mut self, kind: u8, a: usize, b: usize) {
        let study = self.studies.get(a % self.studies.len().max(1)).copied();
        let slot = a % self.machines.len().max(1);
        let machine =
            self.machines.get(slot).map(|(id, keys)| (*id, keys.iter().nth(b % keys.len().max(1)).copied()));
        match (kind, study, machine) {
            (0, ..) => {
                let study = self.id();
                self.scheduler.on_study(study);
                self.studies.push(study);
            }
            (1..=5, Some(study), _) => {
                // Few keys, so that points and studies share them.
                let (point, key) = (Point { study, index: self.id() }, key(b as u64 % 40));
                self.scheduler.on_point(point, key, Demand { cost: b as u32 % 3, memory_mb: b as u64 % 400 });
                self.open.insert(point, key);
            }
            (6, Some(study), _) if b.is_multiple_of(3) => {
                self.scheduler.on_study_end(study);
                self.studies.retain(|&other| other != study);
                self.open.retain(|point, _| point.study != study);
            }
            (7, ..) => self.connect(1 + b % 3, BTreeSet::new()),
            (8, _, Some((id, _))) => {
                self.scheduler.on_leave(id);
                let (_, keys) = self.machines.remove(slot);
                if b.is_multiple_of(2) {
                    self.connect(1, keys);
                }
            }
            (9, _, Some((id, _))) => {
                self.now += LEASE / 2;
                self.scheduler.on_heard(id, b.is_multiple_of(5), self.now);
                self.scheduler.silent(LEASE, self.now).into_iter().for_each(|id| self.scheduler.on_leave(id));
            }
            (10..=14, _, Some((id, Some(key)))) => {
                // Now and then the worker says the same again later.
                if !b.is_multiple_of(7) {
                    self.machines[slot].1.remove(&key);
                }
                let task = match kind {
                    10 => return self.scheduler.on_return(id, key),
                    11 | 12 => self.scheduler.on_crash(id, key, kind == 12),
                    _ => self.scheduler.on_result(id, key, [0.001, 10.0][b % 2]),
                };
                self.end(key, task);
            }
            _ => self.dispatch(),
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn each_point_ends_exactly_once(steps in prop::collection::vec((0..19u8, 0..1000usize, 0..1000usize), 0..600)) {
        let mut world = World {
            scheduler: Scheduler::default(),
            now: Instant::now(),
            next_id: 0,
            studies: Vec::new(),
            machines: Vec::new(),
            open: BTreeMap::new(),
        };
        for (kind, a, b) in steps {
            world.step(kind, a, b);
        }
        // Then every worker dies, and one sound worker must be given all that is left.
        world.machines.drain(..).for_each(|(id, _)| world.scheduler.on_leave(id));
        world.connect(2, BTreeSet::new());
        world.dispatch();
        while let Some(key) = world.machines[0].1.pop_first() {
            let task = world.scheduler.on_result(world.machines[0].0, key, 0.1);
            world.end(key, task);
            world.dispatch();
        }
        prop_assert!(world.open.is_empty(), "these never ended: {:?}", world.open);
        prop_assert!(world.scheduler.tasks.is_empty() && world.scheduler.holders.is_empty());
    }
}
