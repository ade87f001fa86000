//! The scheduler's policy case by case.

use super::*;

const SMALL: Demand = Demand { cost: 1, memory_mb: 100 };

pub(super) fn key(number: u64) -> Key {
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
    scheduler.on_join(id, 1 + id, Capacity { cores, memory_mb }, &[], Instant::now());
}

/// The tasks that a worker's death convicts, if nothing excuses it.
fn die(scheduler: &mut Scheduler, id: WorkerId) -> Vec<(Key, Task)> {
    let now = Instant::now();
    scheduler.on_death(id, now);
    assert!(scheduler.verdicts(now).is_empty());
    scheduler.verdicts(now + APPEAL)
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
fn a_worker_that_leaves_in_good_order_is_held_against_no_task() {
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

#[test]
fn a_broken_connection_is_no_death_once_the_worker_is_back() {
    let mut scheduler = with_studies(&[&[SMALL; 2]]);
    for id in 0..20 {
        scheduler.on_join(id, 7, Capacity { cores: 2, memory_mb: 1000 }, &[], Instant::now());
        assert_eq!(assigned(&mut scheduler), [0, 1]);
        assert!(die(&mut scheduler, id).is_empty());
    }
}

#[test]
fn a_suspect_runs_alone_on_a_worker_that_is_known_to_be_sound_and_no_other_waits_for_that() {
    let mut scheduler = with_studies(&[&[SMALL; 9]]);
    for id in 0..3 {
        join(&mut scheduler, id, 1, 1000);
        assert_eq!(assigned(&mut scheduler), [0]);
        die(&mut scheduler, id);
    }
    scheduler.on_join(
        3,
        30,
        Capacity { cores: 2, memory_mb: 1000 },
        &[(key(1), 100), (key(2), 100)],
        Instant::now(),
    );
    scheduler.on_result(3, key(1), 60.0);
    join(&mut scheduler, 4, 2, 1000);
    assert_eq!((assigned(&mut scheduler), scheduler.held_by(3)), (vec![3, 4], 1));
    scheduler.on_result(3, key(2), 60.0);
    assert_eq!((assigned(&mut scheduler), scheduler.held_by(3)), (vec![0], 1));
    assert!(assigned(&mut scheduler).is_empty());
}

#[test]
fn a_study_full_of_poison_does_not_starve_another() {
    let mut scheduler = with_studies(&[&[SMALL; 500], &[SMALL; 20]]);
    let (mut deaths, mut solved) = (0, 0);
    while solved < 20 {
        join(&mut scheduler, deaths, 1, 1000);
        while let [number @ 1000..2000] = assigned(&mut scheduler)[..] {
            solved += scheduler.on_result(deaths, key(number), 1.0).iter().count();
        }
        die(&mut scheduler, deaths);
        deaths += 1;
    }
    assert!(deaths <= 3, "{deaths}");
}

#[test]
fn a_sick_machine_convicts_no_task_while_a_sound_one_is_busy_with_its_first() {
    let mut scheduler = with_studies(&[&[SMALL; 4]]);
    join(&mut scheduler, 0, 1, 1000);
    assert_eq!(assigned(&mut scheduler), [0]);
    for sick in 1..30 {
        join(&mut scheduler, sick, 1, 1000);
        assigned(&mut scheduler);
        assert!(die(&mut scheduler, sick).is_empty());
    }
    for task in 0..3 {
        scheduler.on_result(0, key(task), 1.0);
        assert_eq!(assigned(&mut scheduler), [task + 1]);
    }
}
