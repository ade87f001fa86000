//! The fleet's decisions, case by case.

use super::*;

const MUCH: Load = Load { waiting: 1000, solved: 0, failed: 0, deaths: 0, workers: 0 };

fn listing(lines: &[&str]) -> Vec<Job> {
    lines.iter().map(|line| Job::parse(&None, line).unwrap()).collect()
}

fn id(number: u64) -> JobId {
    JobId { site: None, number }
}

fn fleet(nodes: usize, load: Load) -> (Fleet, Instant) {
    let now = Instant::now();
    let mut fleet = Fleet::new("ours".to_owned(), nodes, now);
    fleet.on_load(load, now);
    (fleet, now)
}

/// For an hour, ends each job in `state` a second after its submission. Gives how many there were.
fn churn(fleet: &mut Fleet, start: Instant, state: &str, load: impl Fn(u64) -> Load) -> u64 {
    let mut submitted = 0;
    for second in 0..3600 {
        let now = start + Duration::from_secs(second);
        fleet.on_load(load(second), now);
        let ended = fleet
            .jobs()
            .map(|job| Job { state: state.to_owned(), name: "ours".to_owned(), ..job.clone() })
            .collect();
        fleet.on_listing(&[None], ended, now);
        for _ in 0..fleet.wanted(now) {
            submitted += 1;
            fleet.on_submitted(id(submitted), now);
        }
    }
    submitted
}

#[test]
fn ended_and_forgotten_jobs_are_replaced_and_a_requeued_one_is_not() {
    let (mut fleet, now) = fleet(3, MUCH);
    assert_eq!(fleet.wanted(now), 3);
    (1..=3).for_each(|number| fleet.on_submitted(id(number), now));
    let ended =
        fleet.on_listing(&[None], listing(&["1|TIMEOUT|TimeLimit|ours", "2|PENDING|BeginTime|renamed"]), now);
    assert_eq!(ended.iter().map(|job| job.id.number).collect::<Vec<_>>(), [1, 3]);
    assert_eq!(fleet.wanted(now), 2);
}

#[test]
fn the_jobs_of_an_earlier_run_are_adopted_and_no_others() {
    let (mut fleet, now) = fleet(2, MUCH);
    let ended =
        fleet.on_listing(&[None], listing(&["1|FAILED||ours", "2|RUNNING||ours", "3|RUNNING||other"]), now);
    assert_eq!((ended.len(), fleet.jobs().map(|job| job.id.number).collect()), (0, vec![2]));
    assert_eq!(fleet.wanted(now), 1);
}

#[test]
fn no_job_is_submitted_without_a_point_for_it() {
    let (mut fleet, now) = fleet(8, Load { waiting: 2, ..MUCH });
    assert_eq!(fleet.wanted(now), 2);
    (1..=2).for_each(|number| fleet.on_submitted(id(number), now));
    assert_eq!(fleet.wanted(now), 0);
}

#[test]
fn it_gives_up_on_jobs_that_fail_or_are_too_short_for_any_point() {
    for state in ["FAILED", "COMPLETED", "TIMEOUT"] {
        let (mut fleet, now) = fleet(1, MUCH);
        assert_eq!(churn(&mut fleet, now, state, |_| MUCH), 5);
        assert!(fleet.gives_up());
    }
}

#[test]
fn a_bad_node_neither_ends_a_run_that_advances_nor_floods_slurm() {
    let (mut fleet, now) = fleet(1, MUCH);
    let submitted = churn(&mut fleet, now, "FAILED", |solved| Load { solved, ..MUCH });
    assert!((55..70).contains(&submitted) && !fleet.gives_up(), "{submitted}");
}

#[test]
fn before_any_job_is_accepted_only_a_passing_fault_is_waited_out() {
    let (mut fleet, now) = fleet(100, MUCH);
    (0..1000).for_each(|_| fleet.on_fault(true, now));
    assert!(!fleet.should_look(now) && !fleet.gives_up());
    assert_eq!(fleet.wanted(now + LONGEST_PAUSE), 100);
    (0..5).for_each(|_| fleet.on_fault(false, now));
    assert!(fleet.gives_up());
}

#[test]
fn a_steady_queue_is_read_once_a_minute_and_a_lost_worker_brings_that_forward() {
    let (mut fleet, start) = fleet(1, Load { workers: 1, ..MUCH });
    let mut looks = 0;
    for now in (0..3600).map(|second| start + Duration::from_secs(second)) {
        if fleet.should_look(now) {
            fleet.on_listing(&[None], listing(&["1|RUNNING||ours"]), now);
            looks += 1;
        }
    }
    assert!((60..70).contains(&looks), "{looks}");
    let now = start + Duration::from_secs(3600);
    fleet.on_load(MUCH, now);
    assert!(fleet.should_look(now + SHORTEST_PAUSE));
    assert!(!fleet.is_unheard(now) && fleet.is_unheard(now + CONNECTING));
}

#[test]
fn after_that_every_fault_is() {
    let (mut fleet, now) = fleet(2, MUCH);
    fleet.on_submitted(id(1), now);
    fleet.on_listing(&[None], listing(&["1|TIMEOUT||ours"]), now);
    (0..1000).for_each(|_| fleet.on_fault(false, now));
    assert!(!fleet.gives_up() && fleet.wanted(now + LONGEST_PAUSE) == 2);
}

#[test]
fn what_the_cluster_takes_away_is_held_against_nobody_and_does_not_flood_it() {
    for state in ["PREEMPTED", "NODE_FAIL", "BOOT_FAIL", "REQUEUE_HOLD"] {
        let (mut fleet, now) = fleet(1, MUCH);
        assert!((55..80).contains(&churn(&mut fleet, now, state, |_| MUCH)) && !fleet.gives_up(), "{state}");
    }
}

#[test]
fn a_number_that_goes_to_another_job_or_is_on_another_cluster_is_not_ours() {
    let (mut fleet, now) = fleet(1, MUCH);
    fleet.on_submitted(id(7), now);
    fleet.on_listing(&[None], listing(&["7|REVOKED||ours", "7|RUNNING||ours"]), now);
    let other = Some("b".to_owned());
    assert!(
        fleet
            .on_listing(
                std::slice::from_ref(&other),
                vec![Job::parse(&other, "7|RUNNING||unrelated").unwrap()],
                now
            )
            .is_empty()
    );
    assert_eq!(fleet.jobs().map(|job| &job.id).collect::<Vec<_>>(), [&id(7)]);
    assert_eq!(fleet.on_listing(&[None], listing(&["7|RUNNING||unrelated"]), now).len(), 1);
    assert_eq!(fleet.jobs().count(), 0);
}

#[test]
fn pending_jobs_without_a_point_are_withdrawn_and_that_is_no_failure() {
    let (mut fleet, now) = fleet(9, MUCH);
    let pending: Vec<_> = (2..=9).map(|number| format!("{number}|PENDING|Priority|ours")).collect();
    let lines: Vec<_> = pending.iter().map(String::as_str).chain(["1|RUNNING||ours"]).collect();
    fleet.on_listing(&[None], listing(&lines), now);
    fleet.on_load(Load { waiting: 1, workers: 1, ..MUCH }, now);
    assert!(fleet.withdraw(now).is_empty() && fleet.should_look(now + UNNEEDED));
    assert_eq!(fleet.withdraw(now + UNNEEDED), (3..=9).rev().map(id).collect::<Vec<_>>());
    assert!(
        fleet
            .on_listing(
                &[None],
                listing(&["1|RUNNING||ours", "2|PENDING||ours", "3|CANCELLED||ours"]),
                now + UNNEEDED
            )
            .is_empty()
    );
    assert_eq!((fleet.fruitless, fleet.wanted(now + UNNEEDED)), (0, 0));
}

#[test]
fn one_job_stands_in_for_held_ones_and_another_for_one_that_never_leaves() {
    for (line, patience) in [("1|PENDING|JobHeldUser|ours", HELD), ("1|COMPLETING||ours", LEAVING)] {
        let (mut fleet, now) = fleet(1, MUCH);
        fleet.on_listing(&[None], listing(&[line]), now);
        assert_eq!([now, now + patience].map(|time| fleet.wanted(time)), [0, 1]);
        fleet.on_listing(&[None], listing(&[line, "2|PENDING|Priority|ours"]), now + patience);
        assert!(fleet.surplus(now + patience).is_empty() && fleet.wanted(now + patience) == 0);
    }
    let (mut fleet, now) = fleet(1, MUCH);
    fleet.on_listing(&[None], listing(&["1|PENDING|JobHeldAdmin|ours", "2|PENDING|JobHeldAdmin|ours"]), now);
    assert_eq!(fleet.wanted(now + 100 * HELD), 0);
}
