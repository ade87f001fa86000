//! The life of a study in the engine: submitted or resumed, expanded bit by bit, and stored point by point.

use std::time::{Duration, Instant, SystemTime};

use incept_model::{Blob, Case, Outcome, Status};
use incept_proto::wire::{self, StudyState, SubmitReply};
use incept_proto::{Key, MAX_CASE_BYTES};
use incept_study::{Attempt, Shard, Study};
use prost::Message;

use super::Engine;
use super::entry::{Entry, Phase, Running, Writing};
use super::foundation::FOUNDATION;
use super::progress::Progress;
use crate::demand::Demand;
use crate::ledger::{fingerprint, in_hex};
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
                let id = self.add(Entry {
                    row: stored.id,
                    name: stored.name,
                    fingerprint: in_hex(stored.fingerprint),
                    deaths: 0,
                    phase: Phase::Ended(stored.state),
                    progress,
                    solution: None,
                });
                // A cancel is stored at once, and its tables only when the folder has been written.
                if stored.state == StudyState::Cancelled && self.ledger.tables(stored.id)?.is_empty() {
                    self.end(id, stored.state);
                }
            }
        }
        Ok(())
    }

    pub(super) fn on_submit(&mut self, study: Study, shard: Shard) -> Result<SubmitReply, Error> {
        let (name, points) = (study.name().to_owned(), study.points());
        let old = self.named(&name).and_then(|old| {
            self.halt(old);
            self.studies.remove(&old)
        });
        let row = self.ledger.put_study(&study, shard, &self.version)?;
        self.ledger.forget_failures(row)?;
        let fingerprint = self.start(row, study, shard)?;
        let replaces = old.is_some_and(|old| old.fingerprint != fingerprint);
        Ok(SubmitReply { name, points, fingerprint, replaces })
    }

    /// Gives its fingerprint.
    fn start(&mut self, row: i64, study: Study, shard: Shard) -> Result<String, Error> {
        let (progress, finished) = self.recount(row, study.points(), shard)?;
        let (name, fingerprint) =
            (study.name().to_owned(), in_hex(fingerprint(study.source(), self.version.solver)));
        self.publisher.watch(name.clone());
        tracing::info!("study {name} started; points: {}", finished.len());
        let phase = Phase::Running(Box::new(Running {
            study,
            shard,
            finished,
            expanded: 0,
            has_warned: false,
            is_founding: false,
        }));
        let id = self.add(Entry {
            row,
            name,
            fingerprint: fingerprint.clone(),
            deaths: 0,
            phase,
            progress,
            solution: None,
        });
        self.scheduler.on_study(id);
        self.found(id)?;
        Ok(fingerprint)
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
                && !running.is_founding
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
                running.expanded < running.finished.len()
                    && !running.is_founding
                    && self.scheduler.wanted(id) > 0
            }
            _ => false,
        })
    }

    /// The message that has a worker solve a point of a running study, or the follow-up of one that has ended, with the blobs that it names.
    pub(super) fn task(&mut self, point: Point, key: Key, memory_mb: u64) -> Option<(wire::Task, Vec<Blob>)> {
        let entry = self.studies.get_mut(&point.study)?;
        let (case, timeout) = match &entry.phase {
            Phase::Writing(Writing { follow_up: Some(follow_up), .. }) => {
                (Case::clone(&follow_up.question.case), None)
            }
            Phase::Running(running) if point.index == FOUNDATION => {
                (running.study.case(0).foundation()?, None)
            }
            Phase::Running(running) => {
                entry.progress.start();
                (running.study.case(point.index), running.study.limits().timeout)
            }
            _ => return None,
        };
        let solution = entry.solution.as_ref().filter(|_| case.foundation().is_some());
        let blobs: Vec<_> = case.blobs().into_iter().chain(solution.cloned()).collect();
        let task = wire::Task {
            key: key.into(),
            case: Some((&case).into()),
            timeout_s: timeout.map(|timeout| timeout.as_secs_f64()),
            blobs: blobs.iter().map(|blob| blob.hash.into()).collect(),
            solution: solution.map(|blob| blob.hash.into()).unwrap_or_default(),
            memory_mb,
            ..wire::Task::default()
        };
        Some((task, blobs))
    }

    /// Stores an outcome, for the points of `task` if any still wait for it.
    pub(super) fn store(
        &mut self,
        key: Option<Key>,
        task: Option<Task>,
        outcome: Outcome,
        mut attempt: Attempt,
    ) -> Result<(), Error> {
        attempt.crashes = task.as_ref().map_or(0, |task| {
            task.crashes() + if outcome.status == Status::Failed { task.deaths } else { 0 }
        });
        attempt.finished_unix_s = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        let mut points = task.map(|task| task.points).unwrap_or_default();
        points
            .extract_if(.., |point| point.index == FOUNDATION)
            .for_each(|point| self.on_founded(point.study, &outcome, &attempt));
        let is_running = |point: &Point| {
            matches!(self.studies.get(&point.study), Some(Entry { phase: Phase::Running(_), .. }))
        };
        let (points, follow_ups): (Vec<_>, Vec<_>) = points.into_iter().partition(is_running);
        let points =
            if outcome.status == Status::Failed { self.retry_under_own_limits(points) } else { points };
        follow_ups.into_iter().for_each(|point| self.answer(point.study, outcome.clone()));
        let result = self.ledger.put_result(key, &outcome.into(), &attempt)?;
        for point in points {
            if let Some(entry) = self.studies.get_mut(&point.study) {
                self.ledger.put_point(entry.row, point.index, result)?;
                entry.progress.solve(point.index, result);
            }
        }
        Ok(())
    }

    /// A task runs under the limits of its first point's study, so its failure says nothing to a study with others. Queues
    /// the points of those again, and gives the rest.
    fn retry_under_own_limits(&mut self, mut points: Vec<Point>) -> Vec<Point> {
        let study_of = |point: &Point| match &self.studies.get(&point.study)?.phase {
            Phase::Running(running) => Some(&running.study),
            _ => None,
        };
        let applied = points.first().and_then(study_of).map(Study::limits);
        points.retain(|point| {
            let Some(study) = study_of(point).filter(|study| Some(study.limits()) != applied) else {
                return true;
            };
            let case = study.case(point.index);
            let key = Key::of(&(&case).into(), self.version.solver);
            self.scheduler.on_point(*point, key, Demand::of(&case, study.limits()));
            false
        });
        points
    }

    /// Lets the points of a CAD model that seem too large for any worker have a whole one. What is expected of them is the most that
    /// they could grow to, and few come near that.
    pub(super) fn squeeze_models(&mut self) {
        for (&id, entry) in &self.studies {
            let Phase::Running(running) = &entry.phase else { continue };
            let is_bound =
                || running.study.limits().memory_mb.is_none() && !running.study.case(0).blobs().is_empty();
            if self.scheduler.oversized(id).is_some() && is_bound() {
                while let Some(oversized) = self.scheduler.oversized(id) {
                    self.scheduler.squeeze(&oversized);
                }
            }
        }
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
}
