//! Writes a study's results folder. Each file is replaced whole or not at all.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use incept_study::{Record, Shard, Study};
use tempfile::NamedTempFile;

use crate::{Summary, columns};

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
    results: csv::Writer<NamedTempFile>,
    tasks: csv::Writer<NamedTempFile>,
    summary: Summary,
}

impl<'a> Folder<'a> {
    /// Starts the study's folder in `out`, for the records of `shard`.
    pub fn create(out: &Path, study: &'a Study, shard: Shard) -> Result<Self, WriteError> {
        let path = out.join(study.name());
        let start = |header: &[&str]| {
            fs::create_dir_all(&path)?;
            // The umask applies, as for any other new file.
            let file =
                tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(&path)?;
            let mut writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(file);
            writer.write_record(header)?;
            Ok(writer)
        };
        let results = start(&columns::results_header(study)).map_err(fault(&path))?;
        let tasks = start(&columns::TASKS).map_err(fault(&path))?;
        Ok(Self { study, path, results, tasks, summary: Summary::new(study, shard) })
    }

    /// Adds the next finished point.
    pub fn push(&mut self, record: &Record) -> Result<(), WriteError> {
        let at = self.study.coordinates(record.point);
        self.summary.add(&at, &record.outcome);
        self.results
            .write_record(columns::results_row(&at, &record.outcome))
            .and_then(|()| self.tasks.write_record(columns::tasks_row(record)))
            .map_err(|error| fault(&self.path)(error.into()))
    }

    /// Puts the files in place.
    pub fn finish(self) -> Result<Summary, WriteError> {
        let keep = |writer: csv::Writer<NamedTempFile>, name| {
            let file = writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
            file.as_file().sync_all()?;
            Ok(file.persist(self.path.join(name))?)
        };
        keep(self.tasks, "tasks.csv")
            .and_then(|_| keep(self.results, "results.csv"))
            .map_err(fault(&self.path))?;
        Ok(self.summary)
    }
}

fn fault(folder: &Path) -> impl Fn(io::Error) -> WriteError {
    move |cause| WriteError { folder: folder.to_owned(), cause }
}
