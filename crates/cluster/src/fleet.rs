//! When to look at the queue, when to submit, and when to give up. It runs no command and has no
//! clock of its own.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::Load;
use crate::job::{Job, JobId};

/// Slurm is asked this soon after a change, and ever more rarely while nothing changes.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// A fault this long after the last one starts the back-off afresh.
const CALM: Duration = Duration::from_secs(300);

/// Every job may be lost at once, as in a power cut, and then this many more, before giving up.
const SPARE_JOBS: usize = 4;

/// A worker connects within seconds of its job's start, unless it cannot.
const CONNECTING: Duration = Duration::from_secs(30);

/// A time before which something should not be done again, each time twice as far off.
struct Pause {
    until: Instant,
    length: Duration,
}

impl Pause {
    fn over(now: Instant) -> Self {
        Self { until: now, length: SHORTEST_PAUSE }
    }

    fn extend(&mut self, now: Instant) {
        *self = Self { until: now + self.length, length: (2 * self.length).min(LONGEST_PAUSE) };
    }
}

/// A run's jobs that have not ended.
pub(crate) struct Fleet {
    name: String,
    nodes: usize,
    jobs: BTreeMap<JobId, Job>,
    load: Load,
    /// How many jobs have ended, or could not be submitted, since a point was last solved.
    fruitless: usize,
    looking: Pause,
    submitting: Pause,
    /// Since when jobs have been running with no worker connected.
    unheard: Option<Instant>,
}

impl Fleet {
    pub fn new(name: String, nodes: usize, now: Instant) -> Self {
        let (looking, submitting) = (Pause::over(now), Pause::over(now));
        let (jobs, load) = Default::default();
        Self { name, nodes, jobs, load, fruitless: 0, looking, submitting, unheard: None }
    }

    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs.values()
    }

    pub fn on_load(&mut self, load: Load, now: Instant) {
        if load.solved > self.load.solved {
            self.fruitless = 0;
        }
        if load.workers != self.load.workers {
            self.look_soon(now);
        }
        self.load = load;
        let is_unheard = load.workers == 0 && self.jobs().any(Job::is_running);
        self.unheard = is_unheard.then(|| self.unheard.unwrap_or(now));
    }

    /// The queue is always read before submitting, since a submission that seemed to fail, or an
    /// earlier run, may have left jobs there.
    pub fn should_look(&self, now: Instant) -> bool {
        now >= self.looking.until || self.wanted(now) > 0
    }

    /// Takes in all the user's jobs, and gives those of this run that have ended since the last time.
    pub fn on_listing(&mut self, listing: Vec<Job>, now: Instant) -> Vec<Job> {
        let mut before = std::mem::take(&mut self.jobs);
        let (mut ended, mut has_changed) = (Vec::new(), false);
        for job in listing {
            match (before.remove(&job.id), job.has_ended() || job.is_stranded()) {
                (Some(_), true) => ended.push(job),
                (known, false) if known.is_some() || job.name == self.name => {
                    has_changed |= known.is_none_or(|known| known.state != job.state);
                    self.jobs.insert(job.id, job);
                }
                _ => {}
            }
        }
        ended.extend(before.into_keys().map(Job::unknown));
        self.looking.extend(now);
        if has_changed || !ended.is_empty() {
            self.look_soon(now);
        }
        // One that left for lack of work, while others are still solving, has not come to nothing.
        let was_idle = |job: &Job| job.state == "COMPLETED" && self.load.waiting == 0;
        self.fruitless += ended.iter().filter(|job| !was_idle(job)).count();
        if ended.iter().any(Job::has_failed) {
            self.back_off(now);
        }
        ended
    }

    /// How many jobs to submit now: no more than there are points for.
    pub fn wanted(&self, now: Instant) -> usize {
        if now < self.submitting.until || self.is_hopeless() {
            return 0;
        }
        let coming = self.jobs.len().saturating_sub(self.load.workers);
        let useful = usize::try_from(self.load.waiting).unwrap_or(usize::MAX).saturating_sub(coming);
        useful.min(self.nodes.saturating_sub(self.jobs.len()))
    }

    pub fn on_submitted(&mut self, id: JobId, now: Instant) {
        self.jobs.insert(id, Job::unknown(id));
        self.look_soon(now);
    }

    /// A command failed. A Slurm that `is_busy` is waited for without end.
    pub fn on_fault(&mut self, is_busy: bool, now: Instant) {
        if !is_busy {
            // The same command serves every job, so it has failed for all of them.
            self.fruitless += self.limit().div_ceil(1 + SPARE_JOBS);
        }
        self.back_off(now);
        self.looking.until = self.submitting.until;
    }

    /// Whether it is time to give up. Jobs that are left get their chance.
    pub fn gives_up(&self) -> bool {
        self.is_hopeless() && self.jobs.is_empty() && self.load.workers == 0
    }

    /// Whether jobs run, but none of their workers has got through.
    pub fn is_unheard(&self, now: Instant) -> bool {
        self.unheard.is_some_and(|since| now.duration_since(since) >= CONNECTING)
    }

    fn limit(&self) -> usize {
        self.nodes + SPARE_JOBS
    }

    fn is_hopeless(&self) -> bool {
        self.fruitless >= self.limit()
    }

    fn look_soon(&mut self, now: Instant) {
        self.looking = Pause { until: self.looking.until.min(now + SHORTEST_PAUSE), length: SHORTEST_PAUSE };
    }

    fn back_off(&mut self, now: Instant) {
        if now.duration_since(self.submitting.until) >= CALM {
            self.submitting = Pause::over(now);
        }
        self.submitting.extend(now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MUCH: Load = Load { waiting: 1000, solved: 0, workers: 0 };

    fn listing(lines: &[&str]) -> Vec<Job> {
        lines.iter().map(|line| Job::parse(line).unwrap()).collect()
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
            let ended = fleet.jobs().map(|job| Job { state: state.to_owned(), ..job.clone() }).collect();
            fleet.on_listing(ended, now);
            for _ in 0..fleet.wanted(now) {
                submitted += 1;
                fleet.on_submitted(submitted, now);
            }
        }
        submitted
    }

    #[test]
    fn ended_and_forgotten_jobs_are_replaced_and_a_requeued_one_is_not() {
        let (mut fleet, now) = fleet(3, MUCH);
        assert_eq!(fleet.wanted(now), 3);
        (1..=3).for_each(|id| fleet.on_submitted(id, now));
        let ended =
            fleet.on_listing(listing(&["1|TIMEOUT|TimeLimit|ours", "2|PENDING|BeginTime|renamed"]), now);
        assert_eq!(ended.iter().map(|job| job.id).collect::<Vec<_>>(), [1, 3]);
        assert_eq!(fleet.wanted(now), 2);
    }

    #[test]
    fn the_jobs_of_an_earlier_run_are_adopted_and_no_others() {
        let (mut fleet, now) = fleet(2, MUCH);
        let ended =
            fleet.on_listing(listing(&["1|FAILED||ours", "2|RUNNING||ours", "3|RUNNING||other"]), now);
        assert_eq!((ended.len(), fleet.jobs().map(|job| job.id).collect()), (0, vec![2]));
        assert_eq!(fleet.wanted(now), 1);
    }

    #[test]
    fn no_job_is_submitted_without_a_point_for_it() {
        let (mut fleet, now) = fleet(8, Load { waiting: 2, ..MUCH });
        assert_eq!(fleet.wanted(now), 2);
        (1..=2).for_each(|id| fleet.on_submitted(id, now));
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
    fn only_a_busy_slurm_is_waited_for_without_end() {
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
                fleet.on_listing(listing(&["1|RUNNING||ours"]), now);
                looks += 1;
            }
        }
        assert!((60..70).contains(&looks), "{looks}");
        let now = start + Duration::from_secs(3600);
        fleet.on_load(MUCH, now);
        assert!(fleet.should_look(now + SHORTEST_PAUSE));
        assert!(!fleet.is_unheard(now) && fleet.is_unheard(now + CONNECTING));
    }
}
