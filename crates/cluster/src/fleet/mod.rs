//! When to look at the queue, when to submit, and when to give up. It runs no command and has no
//! clock of its own.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::Load;
use crate::job::{End, Job, JobId, Phase, Site};

/// Slurm is asked this soon after a change, and ever more rarely while nothing changes.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// A fault this long after the last one starts the back-off afresh.
const CALM: Duration = Duration::from_secs(300);

/// Every job may be lost at once, as in a power cut, and then this many more, before giving up.
const SPARE_JOBS: usize = 4;

/// A worker connects within seconds of its job's start, unless it cannot.
const CONNECTING: Duration = Duration::from_secs(30);

/// A pending job is withdrawn once there has been no point for it so long. Its place in the queue is worth a short wait.
const UNNEEDED: Duration = Duration::from_secs(5);

/// If every job has been held for so long, one more stands in for them. If that is held too, it is meant.
const HELD: Duration = Duration::from_secs(15);

/// A job that takes longer to leave is stuck on a sick node, and no longer counts.
const LEAVING: Duration = Duration::from_secs(120);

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

struct Member {
    job: Job,
    /// Since when it has been in its phase.
    since: Instant,
    is_withdrawn: bool,
}

/// A run's jobs that have not ended.
pub(crate) struct Fleet {
    name: String,
    nodes: usize,
    members: BTreeMap<JobId, Member>,
    load: Load,
    /// Whether Slurm has ever accepted the job, so that a later refusal is not the user's doing.
    is_accepted: bool,
    /// How many jobs have ended, or could not be submitted, since the run last got any further.
    fruitless: usize,
    /// How many the cluster has taken away in that time.
    taken: usize,
    /// The numbers of the jobs that it has taken away or requeued, until someone collects them.
    pub taken_away: Vec<u64>,
    looking: Pause,
    submitting: Pause,
    /// Since when jobs have been running with no worker connected.
    unheard: Option<Instant>,
    /// Since when more jobs have been pending than are of use.
    overstaffed: Option<Instant>,
}

impl Fleet {
    pub fn new(name: String, nodes: usize, now: Instant) -> Self {
        let (looking, submitting) = (Pause::over(now), Pause::over(now));
        let (members, load, unheard, overstaffed) = Default::default();
        Self {
            name,
            nodes,
            members,
            load,
            is_accepted: false,
            fruitless: 0,
            taken: 0,
            taken_away: Vec::new(),
            looking,
            submitting,
            unheard,
            overstaffed,
        }
    }

    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.members.values().map(|member| &member.job)
    }

    pub fn is_accepted(&self) -> bool {
        self.is_accepted
    }

    pub fn on_load(&mut self, load: Load, now: Instant) {
        // A death brings the search for the point that causes it a step further, and that search ends.
        if load.solved > self.load.solved || load.deaths > self.load.deaths {
            self.fruitless = 0;
        }
        if load.solved > self.load.solved {
            self.taken = 0;
        }
        // The failures so far were that point's, and say nothing of the next job.
        if load.failed > self.load.failed {
            self.submitting = Pause::over(now);
        }
        if load.workers != self.load.workers {
            self.look_soon(now);
        }
        self.load = load;
        let is_unheard = load.workers == 0 && self.jobs().any(Job::is_running);
        self.unheard = is_unheard.then(|| self.unheard.unwrap_or(now));
        self.overstaffed = (!self.surplus(now).is_empty()).then(|| self.overstaffed.unwrap_or(now));
    }

    /// The queue is always read before submitting, since a submission that seemed to fail, or an
    /// earlier run, may have left jobs there. So it is before withdrawing.
    pub fn should_look(&self, now: Instant) -> bool {
        now >= self.looking.until
            || self.wanted(now) > 0
            || (now >= self.submitting.until && self.is_overstaffed(now))
    }

    /// Takes in all the user's jobs on some clusters, and gives those of this run that have ended or are stranded since the
    /// last time.
    pub fn on_listing(&mut self, sites: &[Site], mut listing: Vec<Job>, now: Instant) -> Vec<Job> {
        let mut before: BTreeMap<_, _> =
            self.members.extract_if(.., |id, _| sites.contains(&id.site)).collect();
        // Of a job that a federation lists twice, the living one counts.
        listing.sort_by_key(|job| (job.id.clone(), job.has_ended()));
        listing.dedup_by_key(|job| job.id.clone());
        let (mut ended, mut has_changed) = (Vec::new(), false);
        for job in listing {
            // Under another name than before, its number has gone to another job.
            let is_same = |known: &Member| [&*job.name, ""].contains(&&*known.job.name);
            let known = before.get(&job.id).is_some_and(is_same).then(|| before.remove(&job.id)).flatten();
            if known.is_none() && (job.name != self.name || job.has_ended()) {
                continue;
            }
            let had_node = known
                .as_ref()
                .is_some_and(|known| matches!(known.job.phase(), Phase::Active | Phase::Leaving));
            if job.phase() == Phase::Ended(End::Taken) || (had_node && job.phase() == Phase::Queued) {
                self.taken_away.push(job.id.number);
            }
            let is_withdrawn = known.as_ref().is_some_and(|known| known.is_withdrawn);
            let since = known.filter(|known| known.job.phase() == job.phase()).map(|known| known.since);
            let member = Member {
                since: since.unwrap_or(now),
                is_withdrawn: is_withdrawn && job.phase() != Phase::Active,
                job,
            };
            (has_changed, self.is_accepted) = (has_changed || since.is_none(), true);
            if matches!(member.job.phase(), Phase::Ended(_) | Phase::Stranded) {
                ended.push(member);
            } else {
                self.members.insert(member.job.id.clone(), member);
            }
        }
        ended.extend(before.into_values().map(|member| Member { job: member.job.forgotten(), ..member }));
        self.looking.extend(now);
        if has_changed || !ended.is_empty() {
            self.look_soon(now);
        }
        ended.retain(|member| !member.is_withdrawn || member.job.phase() == Phase::Stranded);
        // One that left for lack of work, while others are still solving, has not come to nothing.
        let was_idle = |job: &Job| job.state == "COMPLETED" && self.load.waiting == 0;
        let is_fruitless =
            |job: &Job| matches!(job.phase(), Phase::Ended(End::Spent | End::Failed)) && !was_idle(job);
        self.fruitless += ended.iter().filter(|member| is_fruitless(&member.job)).count();
        self.taken += ended.iter().filter(|member| member.job.phase() == Phase::Ended(End::Taken)).count();
        // A job that is taken away is replaced at once, until that has gone on for too long to be chance.
        let calls_for_pause = |member: &Member| match member.job.phase() {
            Phase::Ended(End::Spent) => false,
            Phase::Ended(End::Taken) => self.taken > 2 * self.limit(),
            _ => true,
        };
        if ended.iter().any(calls_for_pause) {
            self.back_off(now);
        }
        ended.into_iter().map(|member| member.job).collect()
    }

    /// How many jobs have a worker, or may get one.
    fn strength(&self, now: Instant) -> usize {
        let has_been = |member: &Member, phase, time| {
            member.job.phase() == phase && now.duration_since(member.since) >= time
        };
        let counted = || self.members.values().filter(|member| !has_been(member, Phase::Leaving, LEAVING));
        let count = counted().count();
        let needs_stand_in =
            (1..=self.nodes).contains(&count) && counted().all(|member| has_been(member, Phase::Held, HELD));
        if needs_stand_in { count - 1 } else { count }
    }

    /// How many more jobs there are points and nodes for; negative if there are too many.
    fn shortfall(&self, now: Instant) -> i64 {
        let strength = self.strength(now) as i64;
        // Some workers may have come from elsewhere, but none from a job that is still queued.
        let queued = self.jobs().filter(|job| job.phase() == Phase::Queued).count() as i64;
        let coming = (strength - self.load.workers as i64).max(queued);
        (self.load.waiting.min(u32::MAX.into()) as i64 - coming).min(self.nodes as i64 - strength)
    }

    /// How many jobs to submit now: no more than there are points for.
    pub fn wanted(&self, now: Instant) -> usize {
        if now < self.submitting.until || self.is_hopeless() {
            0
        } else {
            self.shortfall(now).max(0) as usize
        }
    }

    /// The pending jobs that are too many, the last submitted first. Those that are held take nobody's place.
    fn surplus(&self, now: Instant) -> Vec<JobId> {
        let held = self.jobs().filter(|job| job.phase() == Phase::Held).count() as i64;
        let queued = self.members.values().rev().filter(|member| member.job.phase() == Phase::Queued);
        let surplus = queued.take((-self.shortfall(now) - held).max(0) as usize);
        surplus.map(|member| member.job.id.clone()).collect()
    }

    fn is_overstaffed(&self, now: Instant) -> bool {
        self.overstaffed.is_some_and(|since| now.duration_since(since) >= UNNEEDED)
    }

    /// The pending jobs to cancel now.
    pub fn withdraw(&mut self, now: Instant) -> Vec<JobId> {
        if !self.is_overstaffed(now) {
            return Vec::new();
        }
        let surplus = self.surplus(now);
        surplus.iter().for_each(|id| {
            _ = self.members.entry(id.clone()).and_modify(|member| member.is_withdrawn = true)
        });
        self.overstaffed = None;
        self.look_soon(now);
        surplus
    }

    pub fn on_submitted(&mut self, id: JobId, now: Instant) {
        self.members.insert(id.clone(), Member { job: Job::new(id), since: now, is_withdrawn: false });
        self.is_accepted = true;
        self.look_soon(now);
    }

    /// Forgets the jobs of the default cluster, since it turns out to have a name under which they will be found again.
    pub fn forget_unnamed(&mut self) {
        self.members.retain(|id, _| id.site.is_some());
    }

    /// A command failed. A fault that `will_pass` is waited out, and so is any once a job has been accepted.
    pub fn on_fault(&mut self, will_pass: bool, now: Instant) {
        if !will_pass && !self.is_accepted {
            // The same command serves every job, so it has failed for all of them.
            self.fruitless += self.limit().div_ceil(1 + SPARE_JOBS);
        }
        self.back_off(now);
        self.looking.until = self.submitting.until;
    }

    /// Whether it is time to give up. Jobs that are left get their chance.
    pub fn gives_up(&self) -> bool {
        self.is_hopeless() && self.members.is_empty() && self.load.workers == 0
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
mod tests;
