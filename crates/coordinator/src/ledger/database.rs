//! The ledger's file: creating it, refusing one that is newer or damaged, and naming its faults.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use incept_model::Outcome;
use incept_model::{LAST_FAULTY_SOLVER, warning_for_solver};
use incept_proto::{WireError, wire};
use incept_study::Source;
use incept_study::Study;
use prost::Message;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::locks;
use super::study_row::{StudyRow, fingerprint};
use crate::Error;

const FILE: &str = "ledger.sqlite";

/// Raise it with any change to `schema.sql`, migrate older files in `open`, and add a fixture.
const FORMAT: i32 = 1;

/// "incp", which tells a ledger from any other SQLite file.
const APPLICATION_ID: i32 = 0x696e_6370;

/// Readers and the writer each hold the file for milliseconds, but a shared disk can stall for long.
const BUSY_TIMEOUT: Duration = Duration::from_secs(120);
const BUSY_PAUSE: Duration = Duration::from_millis(2);
/// A lock that is held this long is no part of the usual give and take.
pub(crate) const NOTICEABLE: Duration = Duration::from_secs(2);

pub(super) struct Database {
    connection: Connection,
    path: PathBuf,
    /// The device and inode of the file that is open.
    identity: Option<(u64, u64)>,
}

impl Database {
    /// Creates the ledger if the folder has none. It appears whole or not at all, so an empty file
    /// is always damage.
    pub fn create(folder: &Path) -> Result<(), Error> {
        let path = folder.join(FILE);
        if path.try_exists().map_err(Error::storage(&path))? {
            return Ok(());
        }
        let draft = folder.join(format!("{FILE}-new"));
        // The journal of a ledger that was moved away must not be played into this one.
        for stale in [&draft, &folder.join(format!("{FILE}-journal"))] {
            if stale.exists() {
                fs::remove_file(stale).map_err(Error::storage(stale))?;
            }
        }
        let script = format!(
            "PRAGMA journal_mode = OFF; BEGIN; {} PRAGMA application_id = {APPLICATION_ID}; \
             PRAGMA user_version = {FORMAT}; COMMIT",
            include_str!("schema.sql")
        );
        connect(&draft, OpenFlags::SQLITE_OPEN_CREATE)
            .and_then(|connection| connection.execute_batch(&script))
            .map_err(|error| explain(&path, error))?;
        fs::rename(&draft, &path).and_then(|()| File::open(folder)?.sync_all()).map_err(Error::storage(&path))
    }

    pub fn open(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(FILE);
        if !path.is_file() {
            return Err(Error::NoLedger { folder: folder.to_owned() });
        }
        let connection = connect(&path, OpenFlags::empty()).map_err(|error| explain(&path, error))?;
        let database = Self { connection, identity: identity(&path).ok(), path };
        database.check_header()?;
        Ok(database)
    }

    fn check_header(&self) -> Result<(), Error> {
        // One transaction, so that no writer changes the length meanwhile.
        let (application, found, expected, file) = self.run(|connection| {
            let reading = connection.unchecked_transaction()?;
            let pragma = |name| reading.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
            let bytes = pragma("page_count")? as u64 * pragma("page_size")? as u64;
            Ok((pragma("application_id")?, pragma("user_version")?, bytes, self.path.metadata()))
        })?;
        let length = file.map_err(Error::storage(&self.path))?.len();
        if length == 0 || length < expected {
            Err(self.damaged(format!("it was truncated to {length} bytes")))
        } else if application != APPLICATION_ID {
            Err(self.damaged("it is some other program's database"))
        } else if found > FORMAT {
            Err(Error::Newer { path: self.path.clone(), found, known: FORMAT })
        } else {
            Ok(())
        }
    }

    /// Reads every page, since writing to a damaged file would spread the damage.
    pub fn check_pages(&self) -> Result<(), Error> {
        let verdict: String = self.run(|db| db.query_row("PRAGMA quick_check(1)", [], |row| row.get(0)))?;
        if verdict == "ok" { Ok(()) } else { Err(self.damaged(verdict.replace('\n', " "))) }
    }

    /// Runs SQL, and explains its failure.
    pub fn run<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T, Error> {
        work(&self.connection)
            .map_err(|error| self.check_place().err().unwrap_or_else(|| explain(&self.path, error)))
    }

    /// Runs SQL that takes a lock. Tells whether it got that.
    pub fn try_lock(&self, sql: &str) -> Result<bool, Error> {
        self.run(|db| match db.execute_batch(sql) {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => Ok(false),
            done => done.map(|()| true),
        })
    }

    /// Checks that the open file is still the one in the folder. Writing to any other is writing to nowhere.
    pub fn check_place(&self) -> Result<(), Error> {
        match identity(&self.path) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                Err(self.vanished("deleted or moved"))
            }
            Ok(found) if self.identity.is_some_and(|own| own != found) => Err(self.vanished("replaced")),
            _ => Ok(()),
        }
    }

    pub fn vanished(&self, how: &'static str) -> Error {
        Error::Vanished { path: self.path.clone(), how }
    }

    pub fn locked(&self) -> Error {
        Error::Locked { path: self.path.clone(), holder: locks::holder(&self.path) }
    }

    pub fn damaged(&self, detail: impl ToString) -> Error {
        Error::Damaged { path: self.path.clone(), detail: detail.to_string() }
    }

    pub fn studies(&self) -> Result<Vec<StudyRow>, Error> {
        let rows: Vec<(i64, String, [u8; 32], u32, String, i32)> = self.run(|db| {
            let sql = "SELECT id, name, fingerprint, points, shard, state FROM studies ORDER BY id";
            db.prepare(sql)?.query_map([], |row| row.try_into())?.collect()
        })?;
        let rows = rows.into_iter().map(|(id, name, fingerprint, points, shard, state)| {
            let shard = shard.parse().map_err(|error| self.damaged(error))?;
            let state = state.try_into().map_err(|error| self.damaged(error))?;
            Ok(StudyRow { id, name, fingerprint, points: points.into(), shard, state })
        });
        rows.collect()
    }

    pub fn outcome(&self, bytes: &[u8]) -> Result<Outcome, Error> {
        let outcome = wire::Outcome::decode(bytes).map_err(|error| self.damaged(error))?;
        outcome.try_into().map_err(|error| match error {
            WireError::Newer(what) => Error::NewerResults { path: self.path.clone(), what },
            WireError::Invalid(_) => self.damaged(error),
        })
    }

    /// Whether a study was begun with this version of the solver, which went into its fingerprint.
    pub fn solver_warning(&self, study: i64) -> Result<Option<&'static str>, Error> {
        let sql = "SELECT fingerprint FROM studies WHERE id = ?";
        let stored: [u8; 32] = self.run(|db| db.query_row(sql, [study], |row| row.get(0)))?;
        let source = self.source(study)?;
        let version = (1..=LAST_FAULTY_SOLVER).find(|&version| stored == fingerprint(&source, version));
        let is_in_space = || {
            Study::from_stored(source)
                .is_ok_and(|study| (0..study.points()).any(|point| study.case(point).is_in_space()))
        };
        Ok(version.and_then(|version| warning_for_solver(version, is_in_space)))
    }

    pub fn source(&self, study: i64) -> Result<Source, Error> {
        self.run(|db| {
            let (file, text): (String, String) =
                db.query_row("SELECT file, text FROM studies WHERE id = ?", [study], |row| row.try_into())?;
            let mut files = db.prepare("SELECT name, text FROM attachments WHERE study = ?")?;
            let attachments = files.query_map([study], |row| row.try_into())?.collect::<Result<_, _>>()?;
            Ok(Source { path: file.into(), text, attachments })
        })
    }
}

/// Readers too ask for writing, to roll back what a killed coordinator left half done. SQLite falls
/// back to reading if the file is protected.
fn connect(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    // The leading "./" keeps a folder named like "file:x" from being read as a URI.
    let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let mut connection = Connection::open_with_flags(Path::new(".").join(path), flags)?;
    connection.busy_handler(Some(wait_for_lock))?;
    Ok(connection)
}

/// Pauses, and tells whether to ask for a lock once more.
fn wait_for_lock(tries: i32) -> bool {
    let waited = BUSY_PAUSE * tries as u32;
    if waited == NOTICEABLE {
        tracing::warn!("the ledger is locked by another program; waiting");
    }
    std::thread::sleep(BUSY_PAUSE);
    waited < BUSY_TIMEOUT
}

fn identity(path: &Path) -> io::Result<(u64, u64)> {
    path.metadata().map(|file| (file.dev(), file.ino()))
}

fn explain(path: &Path, error: rusqlite::Error) -> Error {
    let path = path.to_owned();
    match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseCorrupt) => {
            Error::Damaged { path, detail: "it was truncated or partly overwritten".to_owned() }
        }
        Some(ErrorCode::NotADatabase | ErrorCode::Unknown) | None => {
            Error::Damaged { path, detail: error.to_string() }
        }
        Some(ErrorCode::DatabaseBusy) => Error::Locked { holder: locks::holder(&path), path },
        Some(_) => Error::Storage { path, cause: error.into() },
    }
}
