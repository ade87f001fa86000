//! How the studies and the workers stand.

use incept_proto::wire::{Failure, StatusReply, StudyState, StudyStatus};

use super::Engine;
use super::entry::{Entry, Phase, Writing};
use super::event::Found;
use crate::Error;
use crate::scheduler::StudyId;

impl Entry {
    fn state(&self) -> StudyState {
        match self.phase {
            Phase::Running(_) => StudyState::Running,
            Phase::Writing(_) => StudyState::Writing,
            Phase::Ended(state) => state,
            Phase::Unwritten(_) => StudyState::Unwritten,
        }
    }
}

impl Engine {
    pub(super) fn find(&self, name: &str) -> Result<Option<Found>, Error> {
        let Some(entry) = self.named(name).map(|id| &self.studies[&id]) else { return Ok(None) };
        Ok(Some(Found {
            fingerprint: entry.fingerprint.clone(),
            state: entry.state(),
            tables: self.ledger.tables(entry.row)?,
        }))
    }

    /// With a `note`, the ledger is out of reach.
    pub(super) fn status(&self, note: &str) -> Result<StatusReply, Error> {
        let (leased, mut steps, mut studies) = (self.scheduler.leased(), self.steps(), Vec::new());
        for (&id, entry) in &self.studies {
            let failures = entry.progress.failures.iter().filter(|_| note.is_empty());
            let failures = failures
                .map(|&(point, result)| Ok(Failure { point, message: self.ledger.outcome(result)?.message }));
            let (counts, leased) = (
                entry.progress.status(entry.state() == StudyState::Running),
                leased.get(&id).copied().unwrap_or_default(),
            );
            let open = match &entry.phase {
                Phase::Running(_) => counts.points.saturating_sub(counts.done),
                Phase::Writing(Writing { follow_up: Some(follow_up), .. }) => {
                    (!follow_up.question.is_optional()).into()
                }
                _ => 0,
            };
            studies.push(StudyStatus {
                name: entry.name.clone(),
                fingerprint: entry.fingerprint.clone(),
                state: entry.state().into(),
                leased,
                waiting: open.saturating_sub(leased),
                deaths: entry.deaths,
                note: self.note(id, entry).unwrap_or_default(),
                steps: steps.remove(&id).unwrap_or_default(),
                failures: failures.collect::<Result<_, Error>>()?,
                ..counts
            });
        }
        Ok(StatusReply {
            version: Some(self.version.clone()),
            studies,
            workers: self.worker_statuses(),
            note: note.to_owned(),
        })
    }

    /// What a study waits for.
    fn note(&self, id: StudyId, entry: &Entry) -> Option<String> {
        match &entry.phase {
            Phase::Running(_) | Phase::Writing(Writing { follow_up: Some(_), .. })
                if self.sessions.is_empty() =>
            {
                Some("waiting for a worker".to_owned())
            }
            Phase::Running(running) => {
                let founding = || running.is_founding.then(|| "solving the simplified model".to_owned());
                self.scheduler.oversized(id).map(|oversized| oversized.to_string()).or_else(founding)
            }
            Phase::Writing(writing) => {
                let question = &writing.follow_up.as_ref()?.question;
                (!question.is_optional()).then(|| match question.case.features.len() {
                    0 => "solving the model without features".to_owned(),
                    1 => "solving the model with 1 feature".to_owned(),
                    count => format!("solving {count} features together"),
                })
            }
            Phase::Ended(_) => None,
            Phase::Unwritten(reason) => Some(reason.clone()),
        }
    }
}
