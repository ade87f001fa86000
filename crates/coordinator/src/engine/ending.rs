//! The end of a study: its folder is written, and the cases that this needs go to the workers as tasks.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use incept_model::capacity::room_of;
use incept_model::{Outcome, Status};
use incept_proto::wire::{self, StudyState};
use incept_proto::{Key, MAX_CASE_BYTES};
use incept_study::Limits;
use prost::Message;

use super::Engine;
use super::entry::{Entry, FollowUp, Phase, Writing};
use super::event::Question;
use super::publisher::Job;
use crate::Error;
use crate::demand::Demand;
use crate::scheduler::{Point, StudyId};

/// The picture is left out if no worker takes it for so long. Finished tables must not wait in a queue for it.
/// The second time is for three dimensions, where a worker may need longer than the first for one point.
const PICTURE_PATIENCE: [Duration; 2] = [Duration::from_secs(5), Duration::from_secs(60)];

impl Engine {
    fn writing(&mut self, id: StudyId) -> Option<&mut Writing> {
        let Phase::Writing(writing) = &mut self.studies.get_mut(&id)?.phase else { return None };
        Some(writing)
    }

    pub(super) fn on_cancel(&mut self, id: StudyId) -> Result<(), Error> {
        let Some(Entry { row, phase, .. }) = self.studies.get_mut(&id) else { return Ok(()) };
        let must_end = match phase {
            Phase::Running(_) => true,
            Phase::Writing(writing) => {
                writing.is_cancelled = true;
                writing.follow_up.as_ref().is_some_and(|follow_up| !follow_up.question.is_optional())
            }
            Phase::Ended(_) | Phase::Unwritten(_) => false,
        };
        if must_end {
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

    /// Stops a study's tasks, and any writing of its folder.
    pub(super) fn halt(&mut self, id: StudyId) {
        self.scheduler.on_study_end(id);
        self.writing(id).into_iter().for_each(|writing| writing.is_dropped.store(true, Ordering::Relaxed));
    }

    pub(super) fn end(&mut self, id: StudyId, state: StudyState) {
        self.halt(id);
        let Some(entry) = self.studies.get_mut(&id) else { return };
        let limits = if let Phase::Running(running) = &entry.phase {
            running.study.limits()
        } else {
            Limits::default()
        };
        let job = Job { study: id, name: entry.name.clone(), state, is_dropped: Arc::default() };
        let is_dropped = Arc::clone(&job.is_dropped);
        entry.phase =
            Phase::Writing(Writing { state, limits, is_dropped, is_cancelled: false, follow_up: None });
        self.publisher.unwatch(&job.name);
        self.to_write.push(job);
    }

    /// A study's limits are meant for one point, so a follow-up has no time limit and may get more memory.
    pub(super) fn on_asked(&mut self, id: StudyId, question: Question) -> Result<(), Error> {
        let message = wire::Case::from(&*question.case);
        if message.encoded_len() > MAX_CASE_BYTES {
            let reason = format!("their profiles are past the limit of {} MiB", MAX_CASE_BYTES >> 20);
            question.reply.send(Outcome::new(Status::Invalid, reason)).ok();
            return Ok(());
        }
        let (key, mut demand) =
            (Key::of(&message, self.version.solver), Demand::of(&question.case, Limits::default()));
        let Some(writing) = self.writing(id) else { return Ok(()) };
        demand.memory_mb = demand.memory_mb.max(writing.limits.memory_mb.unwrap_or_default());
        writing.follow_up = Some(FollowUp { question, key, last_held: Instant::now() });
        let is_cancelled = writing.is_cancelled;
        self.scheduler.on_study(id);
        self.scheduler.on_point(Point { study: id, index: 0 }, key, demand);
        if is_cancelled { self.on_cancel(id) } else { Ok(()) }
    }

    /// Hands the outcome of a study's follow-up to the writer of its folder, once it is on disk.
    pub(super) fn answer(&mut self, id: StudyId, outcome: Outcome) {
        if let Some(FollowUp { question, .. }) = self.writing(id).and_then(|writing| writing.follow_up.take())
        {
            self.scheduler.on_study_end(id);
            self.after_commit.push(Box::new(move || drop(question.reply.send(outcome))));
        }
    }

    /// Lets a follow-up that seems too large for any worker have a whole one, and drops a picture that none takes.
    pub(super) fn review_follow_ups(&mut self) {
        for (&id, entry) in &mut self.studies {
            let Phase::Writing(Writing { follow_up: slot, .. }) = &mut entry.phase else { continue };
            let Some(follow_up) = slot else { continue };
            if let Some(oversized) = self.scheduler.oversized(id) {
                self.scheduler.squeeze(&oversized);
            }
            let patience = PICTURE_PATIENCE[usize::from(room_of(&follow_up.question.case).is_some())];
            if self.scheduler.is_held(follow_up.key) {
                follow_up.last_held = Instant::now();
            } else if follow_up.question.is_optional() && follow_up.last_held.elapsed() > patience {
                tracing::warn!(
                    "study {}: no worker is free to draw the field; `incept report` adds that",
                    entry.name
                );
                self.scheduler.on_study_end(id);
                *slot = None;
            }
        }
    }

    pub(super) fn on_published(&mut self, id: StudyId, tables: Result<String, String>) -> Result<(), Error> {
        let Some(entry) = self.studies.get_mut(&id) else { return Ok(()) };
        let Phase::Writing(Writing { state, .. }) = entry.phase else { return Ok(()) };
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
}
