//! A ranking: the candidates in order of their effects, and a recommendation of which to drop.

mod decision;
mod entry;
mod figures;
mod footprint;
mod overlap;
mod search;
mod sheet;
mod verification;
mod words;

use std::io;

use incept_model::{Case, Flag, Outcome, Quantity, Status};
use incept_study::{Budget, Coordinates, Ranking, Study};

use self::decision::{Basis, Decision, Panel};
use self::entry::{Entry, start_of};
use self::verification::{Verdict, Verification};
use crate::columns::flags;
use crate::effect::{Effect, is_reliable};
use crate::files::Drafts;
use crate::format::{lines, paragraphs};
use crate::options::NOT_VERIFIED;
use crate::report::FieldParts;
use crate::report::{Report, merge};
use crate::tally::Tally;
use crate::{Options, Solve, Stage, Summary};

/// How many rows of a long ranking are printed, and how many go into the report.
const PRINTED: usize = 40;
const REPORTED: usize = 1000;

/// The candidates that have been solved so far, each on its own.
pub(crate) struct Standings<'a> {
    study: &'a Study,
    ranking: &'a Ranking,
    budget: Budget,
    stage: Stage,
    tally: Tally,
    entries: Vec<Entry<'a>>,
    simplified_v: Option<f64>,
    /// The lowest voltage at which a candidate moves the inception, and that candidate's name.
    first_to_ignite: Option<(f64, &'a str)>,
}

/// A decision, and what it was held to.
struct Recommendation {
    budget_v: f64,
    /// The voltage of which a budget in percent is a share.
    reference_v: f64,
    decision: Decision,
    /// For each entry.
    is_dropped: Vec<bool>,
    /// If it was asked for. The error says why it could not be done.
    verification: Option<Result<Verification, String>>,
}

impl Recommendation {
    /// If a verification was asked for.
    fn verdict(&self) -> Option<Verdict> {
        self.verification
            .as_ref()
            .map(|done| done.as_ref().map_or(Verdict::Inconclusive, |truth| truth.verdict))
    }
}

impl<'a> Standings<'a> {
    pub fn new(study: &'a Study, ranking: &'a Ranking, options: Options) -> Self {
        Self {
            study,
            ranking,
            budget: options.budget.unwrap_or(ranking.budget),
            stage: options.stage,
            tally: Tally::new("candidate", study.points(), options),
            entries: Vec::new(),
            simplified_v: None,
            first_to_ignite: None,
        }
    }

    pub fn add(&mut self, point: u64, at: &Coordinates, outcome: &Outcome) {
        let candidate = &self.ranking.candidates[point as usize];
        self.tally.add(outcome);
        self.simplified_v = self.simplified_v.or(outcome.get(Quantity::SimplifiedV));
        if let Some(ignition) =
            outcome.ignition.as_ref().filter(|_| outcome.flags.contains(&Flag::InceptionMoves))
            && self.first_to_ignite.map(|first| first.0).or(self.simplified_v) > Some(ignition.inception_v)
        {
            self.first_to_ignite = Some((ignition.inception_v, &candidate.name));
        }
        self.entries.push(Entry {
            candidate,
            effect: Effect::estimated(outcome).filter(|_| outcome.status == Status::Ok),
            start_mm: outcome.ignition.as_ref().map(start_of).unwrap_or_default(),
            place: at.place,
            is_reliable: is_reliable(outcome),
            status: outcome.status,
            flags: flags(outcome),
            message: outcome.message.clone(),
        });
    }

    fn recommend(&self, solver: &mut dyn Solve) -> Recommendation {
        let reference_v = self.first_to_ignite.map(|first| first.0).or(self.simplified_v).unwrap_or_default();
        let budget_v = self.budget.volts(reference_v);
        let mut panel = Panel::new(
            Case { memory_mb: self.study.limits().memory_mb, ..self.study.case(0) },
            &self.entries,
            solver,
        );
        let is_first =
            |entry: &Entry| self.first_to_ignite.is_some_and(|first| first.1 == entry.candidate.name);
        let decision = panel.decide(budget_v, self.entries.iter().position(is_first));
        let verification = self.ranking.verify.then(|| panel.verify(&decision, budget_v, reference_v));
        let mut is_dropped = vec![false; self.entries.len()];
        decision.dropped.iter().for_each(|&index| is_dropped[index] = true);
        Recommendation { budget_v, reference_v, decision, is_dropped, verification }
    }

    /// Recommends and writes the ranking's own files, if every candidate has an outcome and the stage asks for it.
    pub fn finish(mut self, drafts: &mut Drafts, solver: &mut dyn Solve) -> io::Result<(Report, Summary)> {
        let size = |entry: &Entry| entry.effect.map_or(-1.0, |effect| effect.value.abs());
        self.entries.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let is_due = self.stage == Stage::Concluded && self.tally.is_complete();
        if is_due && self.simplified_v.is_none() {
            // No candidate fits, but a budget in percent still needs the voltage.
            let plain = Case { features: Vec::new(), ..self.study.case(0) };
            self.simplified_v = solver.solve(&plain).get(Quantity::SimplifiedV);
        }
        let advice = is_due.then(|| self.recommend(solver));
        let advice = advice.as_ref();
        let (answer, warnings) = (self.answer(advice), self.warnings(advice));
        let mut figures = self.tally.json();
        if let Some(advice) = advice {
            merge(&mut figures, self.write_files(drafts, advice, &warnings)?);
        }

        let headline = format!("{}: {}", self.study.name(), self.tally.headline());
        let is_upheld =
            advice.and_then(Recommendation::verdict).is_none_or(|verdict| verdict == Verdict::Inside);
        let summary = Summary {
            text: paragraphs([
                lines([headline].into_iter().chain(self.tally.caution())),
                self.table(advice, PRINTED).text(),
                lines(&answer),
                lines(&warnings),
                lines((!is_upheld).then_some(NOT_VERIFIED)),
            ]),
            is_all_ok: self.tally.is_all_ok() && is_upheld,
        };
        let (candidates, FieldParts { section, table: sites, contradiction }) = self.sections(advice, solver);
        let sections = [candidates].into_iter().chain(section).collect();
        let tables = [self.table(advice, REPORTED)].into_iter().chain(sites).collect();
        let answer = self.tally.caution().into_iter().chain(answer).collect();
        Ok((
            Report {
                headline: self.tally.headline(),
                answer,
                warnings,
                contradiction,
                sections,
                tables,
                figures,
            },
            summary,
        ))
    }
}
