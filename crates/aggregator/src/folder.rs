//! Writes a study's results folder from its records.

use std::io;
use std::path::{Path, PathBuf};

use incept_study::{Record, Study};

use crate::columns::Sheets;
use crate::files::Drafts;
use crate::format::drawing_figures;
use crate::options::CONTRADICTED;
use crate::ranking::Standings;
use crate::report::merge;
use crate::sweep::Sweep;
use crate::{Options, Solve, Stage, Summary};

/// A results folder that could not be written.
#[derive(Debug, thiserror::Error)]
#[error(
    "cannot write the results to {folder}: {cause}\n  \
     help: they are safe in the ledger; check the free space and permissions there, then run again"
)]
pub struct WriteError {
    folder: PathBuf,
    cause: io::Error,
}

/// A results folder that is being written.
pub struct Folder<'a> {
    study: &'a Study,
    path: PathBuf,
    options: Options<'a>,
    drafts: Drafts,
    sheets: Option<Sheets<'a>>,
    digest: Digest<'a>,
}

enum Digest<'a> {
    Sweep(Box<Sweep<'a>>),
    Ranking(Box<Standings<'a>>),
}

impl<'a> Folder<'a> {
    /// Starts the study's folder in `out`.
    pub fn create(out: &Path, study: &'a Study, options: Options<'a>) -> Result<Self, WriteError> {
        let path = out.join(study.name());
        let mut drafts = Drafts::new(path.clone());
        let sheets = (options.stage != Stage::Running).then(|| Sheets::create(&mut drafts, study));
        let sheets = sheets.transpose().map_err(fault(&path))?;
        let digest = match study.ranking() {
            Some(ranking) => Digest::Ranking(Box::new(Standings::new(study, ranking, options))),
            None => Digest::Sweep(Box::new(Sweep::new(study, options))),
        };
        Ok(Self { study, path, options, drafts, sheets, digest })
    }

    /// Adds the next finished point.
    pub fn push(&mut self, record: &Record) -> Result<(), WriteError> {
        let at = self.study.coordinates(record.point);
        match &mut self.digest {
            Digest::Sweep(sweep) => sweep.add(record.point, &at, &record.outcome),
            Digest::Ranking(standings) => standings.add(record.point, &at, &record.outcome),
        }
        self.sheets.iter_mut().try_for_each(|sheets| sheets.push(&at, record)).map_err(fault(&self.path))
    }

    /// Makes the rest of the files.
    pub fn finish(self, solver: &mut dyn Solve) -> Result<Finished<'a>, WriteError> {
        let Self { study, path, options, mut drafts, sheets, digest } = self;
        sheets.map_or(Ok(()), Sheets::finish).map_err(fault(&path))?;
        let (mut report, mut summary) = match digest {
            Digest::Sweep(sweep) => (sweep.report(solver), sweep.summary()),
            Digest::Ranking(standings) => standings.finish(&mut drafts, solver).map_err(fault(&path))?,
        };
        if let Some(contradiction) = &report.contradiction {
            // Results that an earlier release stored with a known fault have their own warning, and still open without an error.
            let is_news = study.doubts().is_empty() && options.solver_warning.is_none();
            let heading = is_news.then_some(CONTRADICTED).into_iter();
            let sentences: Vec<_> = heading.chain([contradiction.as_str()]).collect();
            summary = Summary {
                text: format!("{}\n\n{}", sentences.join("\n"), summary.text),
                is_all_ok: summary.is_all_ok && !is_news,
            };
            report.answer.insert(0, sentences.join(" "));
        }
        let doubt =
            |doubt| format!("These results may be wrong, since an earlier release let this pass in {doubt}.");
        let (drawing, doubts): (_, Vec<_>) =
            (study.drawing().map(|drawing| drawing.to_string()), study.doubts().iter().map(doubt).collect());
        summary.text.extend(drawing.iter().chain(&doubts).map(|sentence| format!("\n{sentence}\n")));
        report.answer.extend(drawing);
        report.warnings.extend(doubts);
        merge(&mut report.figures, drawing_figures(study));
        report.write(&mut drafts, study, options);
        Ok(Finished { path, fingerprint: options.fingerprint, drafts, summary })
    }
}

/// A study's files, before they are in its folder.
pub struct Finished<'a> {
    path: PathBuf,
    fingerprint: &'a str,
    drafts: Drafts,
    summary: Summary,
}

impl Finished<'_> {
    /// Puts them in place.
    pub fn commit(self) -> Result<Summary, WriteError> {
        self.drafts.commit(self.fingerprint).map(|()| self.summary).map_err(fault(&self.path))
    }
}

fn fault(folder: &Path) -> impl Fn(io::Error) -> WriteError {
    move |cause| WriteError { folder: folder.to_owned(), cause }
}
