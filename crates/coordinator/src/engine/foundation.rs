//! The simplified solution that all cases of a study start from, as a task of its own. It is solved before any of them, and stored.

use incept_model::{Blob, Outcome};
use incept_proto::Key;
use incept_study::Attempt;

use super::Engine;
use super::entry::Phase;
use crate::Error;
use crate::demand::Demand;
use crate::scheduler::{Point, StudyId};

/// The index of that task among a study's points.
pub(super) const FOUNDATION: u64 = u64::MAX;

fn solution_of(outcome: &Outcome) -> Option<Blob> {
    (!outcome.solution.is_empty()).then(|| Blob::new(&outcome.solution[..]))
}

impl Engine {
    /// Takes the solution of a study's foundation from the ledger, or else has its points wait for that.
    pub(super) fn found(&mut self, id: StudyId) -> Result<(), Error> {
        let Some(entry) = self.studies.get_mut(&id) else { return Ok(()) };
        let Phase::Running(running) = &mut entry.phase else { return Ok(()) };
        let Some(case) = running.study.case(0).foundation() else { return Ok(()) };
        let key = Key::of(&(&case).into(), self.version.solver);
        match self.ledger.find(key)? {
            Some(stored) => entry.solution = solution_of(&self.ledger.outcome(stored)?),
            None => {
                running.is_founding = true;
                self.scheduler.on_point(
                    Point { study: id, index: FOUNDATION },
                    key,
                    Demand::of(&case, running.study.limits()),
                );
            }
        }
        Ok(())
    }

    /// Lets a study's points go on. If their foundation has no solution, each of them finds out why.
    pub(super) fn on_founded(&mut self, id: StudyId, outcome: &Outcome, by: &Attempt) {
        let Some(entry) = self.studies.get_mut(&id) else { return };
        let Phase::Running(running) = &mut entry.phase else { return };
        if !outcome.solution.is_empty() {
            tracing::info!(
                "study {}: worker {} solved the simplified model in {:.1} s",
                entry.name,
                by.worker,
                by.seconds
            );
        }
        (running.is_founding, entry.solution) = (false, solution_of(outcome));
    }
}
