//! Reads a ledger, also while a coordinator is writing it.

use std::path::Path;

use incept_model::{Case, Outcome};
use incept_proto::Key;
use incept_study::{Attempt, Record, Shard, Source, Study};
use rusqlite::OptionalExtension;

use super::database::Database;
use super::study_row::{StudyRow, fingerprint, in_hex};
use crate::Error;

/// Records are read this many at a time, so that a reader never keeps the writer waiting for long.
const PAGE: u32 = 2048;

/// The studies and results of one results folder.
pub struct Archive {
    database: Database,
}

impl Archive {
    /// Opens the ledger in `folder`.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Database::open(folder).map(|database| Self { database })
    }

    /// Its studies, oldest first.
    pub fn studies(&self) -> Result<Vec<StoredStudy<'_>>, Error> {
        let rows = self.database.studies()?;
        Ok(rows.into_iter().map(|row| StoredStudy { database: &self.database, row }).collect())
    }
}

/// One study of an [`Archive`].
pub struct StoredStudy<'a> {
    database: &'a Database,
    row: StudyRow,
}

impl StoredStudy<'_> {
    /// The study's name.
    pub fn name(&self) -> &str {
        &self.row.name
    }

    /// The points that it was last asked to solve.
    pub fn shard(&self) -> Shard {
        self.row.shard
    }

    /// Whether both come from the same files and the same solver, so that their records can be mixed.
    pub fn matches(&self, other: &StoredStudy) -> bool {
        self.row.fingerprint == other.row.fingerprint
    }

    /// A hash of its files and of the solver's version.
    pub fn fingerprint(&self) -> String {
        in_hex(self.row.fingerprint)
    }

    /// Whether it was begun from these files, with this version of the solver.
    pub fn is_from(&self, source: &Source, version: u32) -> bool {
        self.row.fingerprint == fingerprint(source, version)
    }

    /// The outcome that its ledger has for any case.
    pub fn outcome_of(&self, case: &Case, solver_version: u32) -> Result<Option<Outcome>, Error> {
        let (key, sql) = (Key::of(&case.into(), solver_version), "SELECT outcome FROM results WHERE key = ?");
        let bytes: Option<Vec<u8>> =
            self.database.run(|db| db.query_row(sql, [key.0], |row| row.get(0)).optional())?;
        bytes.map(|bytes| self.database.outcome(&bytes)).transpose()
    }

    /// What has to be said of its results, if the solver that began it is known to have given wrong ones.
    pub fn solver_warning(&self) -> Result<Option<&'static str>, Error> {
        self.database.solver_warning(self.row.id)
    }

    /// The study as it was submitted.
    pub fn study(&self) -> Result<Study, Error> {
        Ok(Study::from_stored(self.database.source(self.row.id)?)?)
    }

    /// Its finished points, in order.
    pub fn records(&self) -> impl Iterator<Item = Result<Record, Error>> {
        let mut from = Some(0);
        let pages = std::iter::from_fn(move || {
            let page = self.page(from?);
            from = page.as_ref().ok().and_then(|page| page.last()).map(|last| last.point + 1);
            Some(page)
        });
        pages.flat_map(|page| {
            let (records, error) = page.map_or_else(|error| (Vec::new(), Some(error)), |page| (page, None));
            records.into_iter().map(Ok).chain(error.map(Err))
        })
    }

    fn page(&self, from: u64) -> Result<Vec<Record>, Error> {
        let rows: Vec<(u32, Vec<u8>, String, f64, u32, f64)> = self.database.run(|db| {
            let mut select = db.prepare_cached(
                "SELECT point, outcome, worker, seconds, crashes, finished_unix_s \
                 FROM points JOIN results ON results.id = points.result \
                 WHERE study = ? AND point >= ? ORDER BY point LIMIT ?",
            )?;
            select.query_map((self.row.id, from as i64, PAGE), |row| row.try_into())?.collect()
        })?;
        let records = rows.into_iter().map(|(point, outcome, worker, seconds, crashes, finished_unix_s)| {
            if u64::from(point) >= self.row.points {
                return Err(self.database.damaged(format!("`{}` has no point {point}", self.name())));
            }
            let attempt = Attempt { worker, seconds, crashes, finished_unix_s };
            Ok(Record { point: point.into(), outcome: self.database.outcome(&outcome)?, attempt })
        });
        records.collect()
    }
}
