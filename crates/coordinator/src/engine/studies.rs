//! The life of a study in the engine: submitted or resumed, expanded bit by bit, ended, written.

use std::time::{Duration, Instant, SystemTime};

use incept_model::{Outcome, Status};
use incept_proto::wire::{self, Failure, StudyState, StudyStatus};
use incept_proto::{Key, MAX_CASE_BYTES};
use incept_study::{Attempt, Shard, Study};
use prost::Message;

use super::Engine;
use super::entry::{Entry, Phase, Running};
use super::progress::Progress;
use crate::demand::Demand;
use crate::scheduler::{Point, StudyId, Task};
use crate::{Error, Lifetime};

/// How long a round may spend on looking up points, so that workers are served in between.
const EXPANSION_TIME: Duration = Duration::from_millis(100);

impl Engine {
    pub(super) fn named(&self, name: &str) -> Option<StudyId> {
        self.studies.iter().find(|(_, entry)| entry.name == name).map(|(&id, _)| id)
    }

    /// Takes up the ledger's studies where the last coordinator left them.
    pub(super) fn resume(&mut self) -> Result<(), Error> {
        for stored in self.ledger.studies()? {
            if stored.state == StudyState::Running {
                // Put again, in case the solver's version has changed since.
                let study = Study::from_stored(self.ledger.source(stored.id)?)?;
                let row = self.ledger.put_study(&study, stored.shard, &self.version)?;
                self.start(row, study, stored.shard)?;
            } else {
                let (progress, _) = self.recount(stored.id, stored.points, stored.shard)?;
                self.add(Entry {
                    row: stored.id,
                    name: stored.name,
                    phase: Phase::Ended(stored.state),
                    progress,
                });
            }
        }
        Ok(())
    }

    pub(super) fn on_submit(&mut self, study: Study, shard: Shard) -> Result<(), Error> {
        if let Some(old) = self.named(study.name()) {
            self.scheduler.on_study_end(old);
            self.studies.remove(&old);
        }
        let row = self.ledger.put_study(&study, shard, &self.version)?;
        self.ledger.forget_failures(row)?;
        self.start(row, study, shard)
    }

    fn start(&mut self, row: i64, study: Study, shard: Shard) -> Result<(), Error> {
        let (progress, finished) = self.recount(row, study.points(), shard)?;
        let name = study.name().to_owned();
        self.publisher.watch(name.clone());
        tracing::info!("study {name} started; points: {}", finished.len());
        let phase =
            Phase::Running(Box::new(Running { study, shard, finished, expanded: 0, has_warned: false }));
        let id = self.add(Entry { row, name, phase, progress });
        self.scheduler.on_study(id);
        Ok(())
    }

    fn add(&mut self, entry: Entry) -> StudyId {
        self.next_study += 1;
        self.studies.insert(self.next_study, entry);
        self.next_study
    }

    fn recount(&self, row: i64, points: u64, shard: Shard) -> Result<(Progress, Vec<bool>), Error> {
        let mut progress = Progress::new(shard.size(points));
        let mut finished = vec![false; shard.size(points) as usize];
        self.ledger.points(row, |point, result| {
            if let Some(finished) = shard.position(point).and_then(|nth| finished.get_mut(nth as usize)) {
                *finished = true;
                progress.reuse(point, result);
            }
        })?;
        Ok((progress, finished))
    }

    /// Turns points into tasks as far as the scheduler wants, unless the ledger has their results.
    pub(super) fn expand(&mut self) -> Result<(), Error> {
        let running = self.studies.values().filter(|entry| matches!(entry.phase, Phase::Running(_)));
        let share = EXPANSION_TIME / running.count().max(1) as u32;
        for (&id, entry) in &mut self.studies {
            let Phase::Running(running) = &mut entry.phase else { continue };
            let (mut wanted, started) = (self.scheduler.wanted(id), Instant::now());
            while wanted > 0
                && let Some(&finished) = running.finished.get(running.expanded)
            {
                let index = running.shard.point(running.expanded as u64);
                running.expanded += 1;
                if finished {
                    continue;
                }
                let case = running.study.case(index);
                let message = wire::Case::from(&case);
                let key = Key::of(&message, self.version.solver);
                let result = if message.encoded_len() > MAX_CASE_BYTES {
                    let reason =
                        format!("its tables and geometry are past the limit of {} MiB", MAX_CASE_BYTES >> 20);
                    let outcome = Outcome::new(Status::Invalid, reason).into();
                    Some(self.ledger.put_result(Some(key), &outcome, &Attempt::default())?)
                } else {
                    self.ledger.find(key)?
                };
                if let Some(result) = result {
                    self.ledger.put_point(entry.row, index, result)?;
                    entry.progress.reuse(index, result);
                } else {
                    let demand = Demand::of(&case, running.study.limits());
                    self.scheduler.on_point(Point { study: id, index }, key, demand);
                    wanted -= 1;
                }
                if started.elapsed() > share {
                    break;
                }
            }
        }
        Ok(())
    }

    pub(super) fn wants_expanding(&self) -> bool {
        self.studies.iter().any(|(&id, entry)| match &entry.phase {
            Phase::Running(running) => {
                running.expanded < running.finished.len() && self.scheduler.wanted(id) > 0
            }
            _ => false,
        })
    }

    /// The message that has a worker solve a point of a running study.
    pub(super) fn task(&mut self, point: Point, key: Key, memory_mb: u64) -> Option<wire::Task> {
        let entry = self.studies.get_mut(&point.study)?;
        let Phase::Running(running) = &entry.phase else { return None };
        entry.progress.start();
        let case = Some((&running.study.case(point.index)).into());
        let timeout_s = running.study.limits().timeout.map(|timeout| timeout.as_secs_f64());
        Some(wire::Task { key: key.into(), case, memory_mb, timeout_s })
    }

    /// Stores an outcome, for the points of `task` if any still wait for it.
    pub(super) fn store(
        &mut self,
        key: Option<Key>,
        task: Option<Task>,
        outcome: Outcome,
        mut attempt: Attempt,
    ) -> Result<(), Error> {
        attempt.crashes = task.as_ref().map_or(0, Task::crashes);
        attempt.finished_unix_s = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        let result = self.ledger.put_result(key, &outcome.into(), &attempt)?;
        for point in task.into_iter().flat_map(|task| task.points) {
            if let Some(entry) = self.studies.get_mut(&point.study) {
                self.ledger.put_point(entry.row, point.index, result)?;
                entry.progress.solve(point.index, result);
            }
        }
        Ok(())
    }

    /// Warns of points that fit in no worker, and fails them if no larger one can come.
    pub(super) fn review_oversized(&mut self) -> Result<(), Error> {
        let mut affected = Vec::new();
        for (&id, entry) in &mut self.studies {
            let Phase::Running(running) = &mut entry.phase else { continue };
            let Some(oversized) = self.scheduler.oversized(id) else { continue };
            if !std::mem::replace(&mut running.has_warned, true) {
                tracing::warn!("study {}: {oversized}", entry.name);
            }
            affected.push(id);
        }
        if self.lifetime != Lifetime::ClosedRun || !self.scheduler.is_idle() {
            return Ok(());
        }
        for id in affected {
            while let Some(oversized) = self.scheduler.oversized(id) {
                let (task, reason) = (self.scheduler.give_up(&oversized), oversized.to_string());
                self.store(None, task, Outcome::new(Status::Failed, reason), Attempt::default())?;
            }
        }
        Ok(())
    }

    pub(super) fn on_cancel(&mut self, id: StudyId) -> Result<(), Error> {
        if let Some(Entry { row, phase: Phase::Running(_), .. }) = self.studies.get(&id) {
            self.ledger.end_study(*row, StudyState::Cancelled, "")?;
            self.end(id, StudyState::Cancelled);
        }
        Ok(())
    }

    /// In the ledger a study stays running until its folder is written, so a restart writes it again.
    pub(super) fn end_complete(&mut self) {
        let is_complete =
            |entry: &Entry| matches!(entry.phase, Phase::Running(_)) && entry.progress.is_complete();
        while let Some((&id, _)) = self.studies.iter().find(|(_, entry)| is_complete(entry)) {
            self.end(id, StudyState::Finished);
        }
    }

    fn end(&mut self, id: StudyId, state: StudyState) {
        let Some(entry) = self.studies.get_mut(&id) else { return };
        entry.phase = Phase::Writing(state);
        self.scheduler.on_study_end(id);
        self.after_commit.push(self.publisher.job(id, entry.name.clone()));
    }

    pub(super) fn on_published(&mut self, id: StudyId, tables: Result<String, String>) -> Result<(), Error> {
        let Some(entry) = self.studies.get_mut(&id) else { return Ok(()) };
        let Phase::Writing(state) = entry.phase else { return Ok(()) };
        entry.phase = match tables {
            Ok(tables) => {
                self.ledger.end_study(entry.row, state, &tables)?;
                tracing::info!("study {} is {}", entry.name, state.name());
                Phase::Ended(state)
            }
            Err(reason) => {
                tracing::info!("study {} has ended, but: {reason}", entry.name);
                Phase::Unwritten(reason)
            }
        };
        self.ended.send_replace(());
        Ok(())
    }

    pub(super) fn study_statuses(&self) -> Result<Vec<StudyStatus>, Error> {
        let (leased, mut steps) = (self.scheduler.leased(), self.steps());
        let statuses = self.studies.iter().map(|(&id, entry)| {
            let (state, note) = match &entry.phase {
                Phase::Running(_) if self.sessions.is_empty() => {
                    (StudyState::Running, Some("waiting for a worker".to_owned()))
                }
                Phase::Running(_) => {
                    (StudyState::Running, self.scheduler.oversized(id).map(|o| o.to_string()))
                }
                Phase::Writing(_) => (StudyState::Writing, None),
                Phase::Ended(state) => (*state, None),
                Phase::Unwritten(reason) => (StudyState::Unwritten, Some(reason.clone())),
            };
            let failures = entry.progress.failures.iter();
            let failures =
                failures.map(|&(point, result)| Ok(Failure { point, message: self.ledger.message(result)? }));
            Ok(StudyStatus {
                name: entry.name.clone(),
                state: state.into(),
                leased: leased.get(&id).copied().unwrap_or_default(),
                note: note.unwrap_or_default(),
                steps: steps.remove(&id).unwrap_or_default(),
                failures: failures.collect::<Result<_, Error>>()?,
                ..entry.progress.status(state == StudyState::Running)
            })
        });
        statuses.collect()
    }
}
