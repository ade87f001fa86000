//! The engine's side of each worker's session: its reports in, its orders out.

use std::collections::BTreeMap;
use std::time::Instant;

use incept_model::{Outcome, Status};
use incept_proto::Key;
use incept_proto::wire::{Crash, Orders, PointStep, Step, WorkerStatus};
use incept_study::Attempt;

use super::Engine;
use super::foundation::FOUNDATION;
use super::session::{Report, Session};
use crate::Error;
use crate::scheduler::{Action, Capacity, MAX_CRASHES, StudyId, WorkerId};

/// The queue explains a death within minutes, or never.
const REMEMBERED_DEATHS: usize = 10_000;

impl Engine {
    pub(super) fn on_join(&mut self, id: WorkerId, session: Session, holding: &[(Key, u64)]) {
        let Capacity { cores, memory_mb } = session.capacity;
        tracing::info!("worker {} joined, with --jobs {cores} and {memory_mb} MB", session.name);
        self.scheduler.on_join(id, session.instance, session.capacity, holding, Instant::now());
        self.sessions.insert(id, session);
    }

    /// A worker that said it would go, as it does when it is pre-empted or out of time, is held against nobody. Nor is one that
    /// `is_silent`, as when it is suspended. Either is, if it had run out of memory.
    pub(super) fn on_leave(&mut self, id: WorkerId, is_silent: bool) {
        let Some(session) = self.sessions.remove(&id) else { return };
        let (Session { name, .. }, how) = (&session, if is_silent { "went silent" } else { "left" });
        tracing::info!("worker {name} {how}, holding {} tasks", self.scheduler.held_by(id));
        if self.stopping.is_some() || ((is_silent || session.draining) && !session.is_out_of_memory()) {
            return self.scheduler.on_leave(id);
        }
        for study in self.scheduler.studies_on(id) {
            self.studies.entry(study).and_modify(|entry| entry.deaths += 1);
        }
        self.dead.truncate(REMEMBERED_DEATHS);
        self.dead.push_front((session.job, session.instance));
        self.scheduler.on_death(id, Instant::now());
    }

    /// Fails the points that have been found to kill their workers.
    pub(super) fn pass_verdicts(&mut self, now: Instant) -> Result<(), Error> {
        for (key, task) in self.scheduler.verdicts(now) {
            let message = format!(
                "gave up after {} whole workers died while solving it, the last with no other task. The usual cause is a \
                 job or container that is ended for its memory: give the workers more, or lower `max_unknowns`",
                task.deaths
            );
            tracing::warn!("a point has killed {} workers, and has failed", task.deaths);
            self.store(Some(key), Some(task), Outcome::new(Status::Failed, message), Attempt::default())?;
        }
        Ok(())
    }

    /// A failed node, or pre-emption without notice, looks like any other death until the queue tells. Of workers that
    /// do not know their job, the last to die is taken to have been this one's.
    pub(super) fn on_taken_away(&mut self, job: u64) {
        let of_job = |number: u64| self.dead.iter().position(|&(own, _)| own == number);
        if let Some((_, instance)) =
            of_job(job).or_else(|| of_job(0)).and_then(|index| self.dead.remove(index))
        {
            self.scheduler.excuse(instance);
        }
    }

    pub(super) fn evict_silent(&mut self, now: Instant) {
        self.scheduler.silent(self.lease, now).into_iter().for_each(|id| self.on_leave(id, true));
    }

    pub(super) fn on_report(&mut self, id: WorkerId, report: Report) -> Result<(), Error> {
        // A worker that was evicted gets no acknowledgement, and so sends its results again.
        let Some(session) = self.sessions.get_mut(&id) else { return Ok(()) };
        *session.owed.get_or_insert(0) += report.solved.len() as u32;
        session.solved += report.solved.len() as u64;
        session.used_mb = if session.draining { session.used_mb.max(report.used_mb) } else { report.used_mb };
        session.draining |= report.draining;
        session.steps = report.steps;
        let by = Attempt { worker: session.name.clone(), ..Attempt::default() };

        self.scheduler.on_heard(id, report.draining, Instant::now());
        for (key, outcome, seconds) in report.solved {
            let task = self.scheduler.on_result(id, key, seconds);
            self.store(Some(key), task, outcome, Attempt { seconds, ..by.clone() })?;
        }
        for (key, Crash { cause, out_of_memory, .. }) in report.crashes {
            if let Some(task) = self.scheduler.on_crash(id, key, out_of_memory) {
                let message = format!("gave up after {MAX_CRASHES} tries; the last solver process {cause}");
                self.store(Some(key), Some(task), Outcome::new(Status::Failed, message), by.clone())?;
            }
        }
        report.returned.into_iter().for_each(|key| self.scheduler.on_return(id, key));
        Ok(())
    }

    /// Tasks need not be durable, so they go out before the commit and workers solve during it.
    pub(super) fn dispatch(&mut self) {
        for action in self.scheduler.dispatch() {
            match action {
                Action::Assign { worker, key, point, memory_mb } => {
                    tracing::debug!("leased {key}");
                    let task = self.task(point, key, memory_mb);
                    self.sessions.entry(worker).and_modify(|session| session.assigned.extend(task));
                }
                Action::Cancel { worker, key } => {
                    self.sessions.entry(worker).and_modify(|session| session.cancelled.push(key.into()));
                }
            }
        }
        let lease_s = self.lease.as_secs_f64();
        self.sessions.values_mut().for_each(|session| session.send_assigned(lease_s));
    }

    pub(super) fn acknowledge(&mut self) {
        for session in self.sessions.values_mut() {
            if let Some(acknowledged) = session.owed.take() {
                session.send(Orders { lease_s: self.lease.as_secs_f64(), acknowledged, ..Orders::default() });
            }
        }
    }

    /// Tells the workers that the coordinator is still there.
    pub(super) fn reassure(&self) {
        for session in self.sessions.values() {
            session.send(Orders { lease_s: self.lease.as_secs_f64(), ..Orders::default() });
        }
    }

    pub(super) fn dismiss(&mut self) {
        for session in self.sessions.values_mut().filter(|session| !session.is_dismissed) {
            session.is_dismissed = true;
            session.send(Orders { lease_s: self.lease.as_secs_f64(), dismissed: true, ..Orders::default() });
        }
    }

    /// How far each study's running points are, for those that tell.
    pub(super) fn steps(&self) -> BTreeMap<StudyId, Vec<PointStep>> {
        let mut steps: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for session in self.sessions.values() {
            for &(key, Step { number: step, unknowns, .. }) in &session.steps {
                for point in self.scheduler.points(key).iter().filter(|point| point.index != FOUNDATION) {
                    let worker = session.name.clone();
                    steps.entry(point.study).or_default().push(PointStep {
                        point: point.index,
                        worker,
                        step,
                        unknowns,
                    });
                }
            }
        }
        steps.values_mut().for_each(|steps| steps.sort_by_key(|step| step.point));
        steps
    }

    pub(super) fn worker_statuses(&self) -> Vec<WorkerStatus> {
        let status = |(&id, session): (&WorkerId, &Session)| WorkerStatus {
            name: session.name.clone(),
            cores: session.capacity.cores as u32,
            memory_mb: session.capacity.memory_mb,
            leased: self.scheduler.held_by(id) as u64,
            solved: session.solved,
            draining: session.draining,
        };
        self.sessions.iter().map(status).collect()
    }
}
