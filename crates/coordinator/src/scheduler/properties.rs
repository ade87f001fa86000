//! The scheduler under random orders of events: its bookkeeping, and its verdicts on tasks that kill their workers.

use std::collections::VecDeque;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::tests::key;
use super::*;

const LEASE: Duration = Duration::from_secs(30);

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
        self.scheduler.on_join(id, id, Capacity { cores, memory_mb: 500 }, &holding, self.now);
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
                if b.is_multiple_of(3) {
                    self.scheduler.on_leave(id);
                } else {
                    self.scheduler.on_death(id, self.now);
                    self.scheduler
                        .verdicts(self.now + APPEAL)
                        .into_iter()
                        .for_each(|(key, task)| self.end(key, Some(task)));
                }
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

/// Workers that take their tasks in order, and die of any poisonous one that they start.
#[derive(Default)]
struct Farm {
    scheduler: Scheduler,
    /// Each with its session, the life of its process, its cores, and its tasks. The first of those are running.
    machines: Vec<(WorkerId, Instance, usize, VecDeque<Key>)>,
    sessions: u64,
    /// For each task: whether it is poisonous, and the earlier ones whose results it needs.
    tasks: Vec<(bool, Vec<usize>)>,
    is_added: Vec<bool>,
    /// For each task that has ended, whether it was solved.
    ended: BTreeMap<usize, bool>,
}

impl Farm {
    fn number(key: Key) -> usize {
        u128::from_be_bytes(key.0) as usize
    }

    /// It is a new process, unless it has the `instance` of an earlier session.
    fn connect(&mut self, slot: usize, instance: Option<Instance>) {
        self.sessions += 1;
        let (id, cores) = (self.sessions, self.machines[slot].2);
        self.machines[slot] = (id, instance.unwrap_or(id), cores, VecDeque::new());
        self.scheduler.on_join(
            id,
            self.machines[slot].1,
            Capacity { cores, memory_mb: 1000 },
            &[],
            Instant::now(),
        );
    }

    fn end(&mut self, key: Key, is_solved: bool) {
        assert_eq!(self.ended.insert(Self::number(key), is_solved), None, "{key} ended twice");
    }

    fn lose(&mut self, slot: usize, instance: Option<Instance>) {
        let now = Instant::now();
        self.scheduler.on_death(self.machines[slot].0, now);
        self.connect(slot, instance);
        self.scheduler.verdicts(now + APPEAL).into_iter().for_each(|(key, _)| self.end(key, false));
    }

    /// As in the engine, a task that waits for others becomes known when the last of those has ended.
    fn dispatch(&mut self) {
        for (number, (_, awaited)) in self.tasks.iter().enumerate() {
            if awaited.iter().all(|other| self.ended.contains_key(other))
                && !std::mem::replace(&mut self.is_added[number], true)
            {
                let point = Point { study: number as u64 % 3, index: number as u64 };
                self.scheduler.on_point(point, key(number as u64), Demand { cost: 1, memory_mb: 100 });
            }
        }
        for action in self.scheduler.dispatch() {
            let Action::Assign { worker, key, .. } = action else { panic!("unexpected {action:?}") };
            self.machines.iter_mut().find(|machine| machine.0 == worker).unwrap().3.push_back(key);
        }
    }

    /// One of a worker's running tasks ends, unless one of them kills it.
    fn work(&mut self, slot: usize, choice: usize) {
        let (id, _, cores, keys) = &mut self.machines[slot];
        let running = keys.len().min(*cores);
        if keys.iter().take(running).any(|&key| self.tasks[Self::number(key)].0) {
            self.lose(slot, None);
        } else if let Some(key) = keys.remove(choice % running.max(1)) {
            assert!(self.scheduler.on_result(*id, key, [0.001, 10.0][choice / 500]).is_some());
            self.end(key, true);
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

    #[test]
    fn only_poisonous_tasks_fail(
        tasks in prop::collection::vec((prop::bool::weighted(0.15), prop::collection::vec(0..1000usize, 0..3)), 1..80),
        cores in prop::collection::vec(1..5usize, 1..4),
        steps in prop::collection::vec((0..10u8, 0..1000usize), 0..400),
    ) {
        let earlier = |(number, (is_poisonous, picks)): (usize, (bool, Vec<usize>))| {
            (is_poisonous, picks.into_iter().map(|pick| pick % 200).filter(|&other| other < number).collect())
        };
        let mut farm = Farm { is_added: vec![false; tasks.len()], ..Farm::default() };
        farm.tasks = tasks.into_iter().enumerate().map(earlier).collect();
        farm.machines = cores.iter().map(|&cores| (0, 0, cores, VecDeque::new())).collect();
        (0..3).for_each(|study| farm.scheduler.on_study(study));
        (0..cores.len()).for_each(|slot| farm.connect(slot, None));
        let mut power_cuts = 0;
        for (kind, choice) in steps.into_iter().chain((0..5000).map(|turn| (9, turn % 1000))) {
            let slot = choice % cores.len();
            match kind {
                // Any number of pre-emptions and broken connections, and a death that is nobody's doing.
                0 => {
                    farm.scheduler.on_leave(farm.machines[slot].0);
                    farm.connect(slot, None);
                }
                1 => farm.lose(slot, Some(farm.machines[slot].1)),
                2 if power_cuts == 0 && choice < 100 => {
                    power_cuts += 1;
                    farm.lose(slot, None);
                }
                _ => farm.work(slot, choice),
            }
            farm.dispatch();
        }
        let expected: BTreeMap<_, _> = farm.tasks.iter().map(|task| !task.0).enumerate().collect();
        prop_assert_eq!(farm.ended, expected);
    }
}
