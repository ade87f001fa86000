//! The ledger: every study and result of one folder, in SQLite. This is its one writer.
//!
//! It uses a rollback journal on every file system, because a write-ahead log is unsafe on network
//! mounts. Results are committed in groups, so the extra syncs cost little.

mod archive;
mod database;
mod locks;
mod study_row;

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use incept_model::{Case, Outcome};
use incept_proto::Key;
use incept_proto::wire::{self, Status, StudyState, Version};
use incept_study::{Attempt, Shard, Source, Study};
use prost::Message;
use rusqlite::{OptionalExtension, params};

pub use self::archive::{Archive, StoredStudy};
use self::database::Database;
pub(crate) use self::database::NOTICEABLE;
pub(crate) use self::study_row::{StudyRow, fingerprint, in_hex};
use crate::Error;

const FIND: &str = "SELECT id, status FROM results WHERE key = ?";

/// The writer waits this long for a lock, and then sees to its callers before it asks again.
const LOCK_PATIENCE: Duration = Duration::from_millis(100);

/// A stored result.
#[derive(Clone, Copy)]
pub(crate) struct Stored {
    id: i64,
    pub status: Status,
}

pub(crate) struct Ledger {
    database: Database,
    /// The highest ids of results and studies at the last commit. Another file's would differ.
    newest: [Option<i64>; 2],
    /// Declared last, so that it is released last. The system also releases it if the process dies.
    _lock: File,
}

impl Ledger {
    /// Takes the folder for this process alone.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(Error::storage(folder))?;
        let lock = lock(folder)?;
        Database::create(folder)?;
        let database = Database::open(folder)?;
        database.check_pages()?;
        // The cache holds the index of about two million keys.
        let settings =
            "PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL; PRAGMA cache_size = -65536";
        database.run(|db| db.execute_batch(settings))?;
        let newest = newest(&database)?;
        database.run(|db| db.busy_timeout(LOCK_PATIENCE))?;
        Ok(Self { database, newest, _lock: lock })
    }

    /// Starts a transaction, unless another program keeps the ledger locked. Nothing but its commit can then be kept waiting.
    pub fn try_begin(&mut self) -> Result<bool, Error> {
        self.database.check_place()?;
        let has_begun = self.database.try_lock("BEGIN IMMEDIATE")?;
        if has_begun && newest(&self.database)? != self.newest {
            return Err(self.database.vanished("overwritten"));
        }
        Ok(has_begun)
    }

    /// Tells whether everything since the beginning is now on disk. If another program is reading, it is to be tried again.
    pub fn try_commit(&mut self) -> Result<bool, Error> {
        self.database.check_place()?;
        self.newest = newest(&self.database)?;
        self.database.try_lock("COMMIT")
    }

    /// Gives up any transaction, so that readers can go on.
    pub fn roll_back(&self) {
        self.database.run(|db| db.execute_batch("ROLLBACK")).ok();
    }

    /// The fault of a ledger that is locked, which names who has it.
    pub fn locked(&self) -> Error {
        self.database.locked()
    }

    pub fn studies(&self) -> Result<Vec<StudyRow>, Error> {
        self.database.studies()
    }

    pub fn source(&self, study: i64) -> Result<Source, Error> {
        self.database.source(study)
    }

    /// Marks a study as running and gives its id. An unchanged one keeps its points; an edited one
    /// starts with none, and finds its results again by their keys.
    pub fn put_study(&self, study: &Study, shard: Shard, version: &Version) -> Result<i64, Error> {
        let (name, source) = (study.name(), study.source());
        let fingerprint = fingerprint(source, version.solver);
        self.database.run(|db| {
            let edited = "DELETE FROM studies WHERE name = ? AND fingerprint <> ? RETURNING id";
            let old = db.query_row(edited, params![name, fingerprint], |row| row.get::<_, i64>(0));
            if let Some(old) = old.optional()? {
                db.execute("DELETE FROM points WHERE study = ?", [old])?;
                db.execute("DELETE FROM attachments WHERE study = ?", [old])?;
            }
            let (file, points) = (source.path.to_string_lossy(), study.points() as i64);
            let (shard, state) = (shard.to_string(), StudyState::Running as i32);
            let id = db.query_row(
                "INSERT INTO studies (name, file, text, release, fingerprint, points, shard, state) \
                 VALUES (?, ?, ?, ?, ?, ?, ?, ?) \
                 ON CONFLICT (name) DO UPDATE SET shard = excluded.shard, state = excluded.state RETURNING id",
                params![name, file, source.text, version.release, fingerprint, points, shard, state],
                |row| row.get(0),
            )?;
            for (name, text) in &source.attachments {
                db.execute("INSERT OR IGNORE INTO attachments VALUES (?, ?, ?)", params![id, name, text])?;
            }
            Ok(id)
        })
    }

    /// Opens a study's failed points again.
    pub fn forget_failures(&self, study: i64) -> Result<(), Error> {
        let sql = "DELETE FROM points WHERE study = ? AND status = ?";
        self.database.run(|db| db.execute(sql, params![study, Status::Failed as i32]).map(drop))
    }

    pub fn end_study(&self, study: i64, state: StudyState, tables: &str) -> Result<(), Error> {
        let sql = "UPDATE studies SET state = ?, tables = ? WHERE id = ?";
        self.database.run(|db| db.execute(sql, params![state as i32, tables, study]).map(drop))
    }

    pub fn tables(&self, study: i64) -> Result<String, Error> {
        let sql = "SELECT tables FROM studies WHERE id = ?";
        let tables: String = self.database.run(|db| db.query_row(sql, [study], |row| row.get(0)))?;
        let warning = self.database.solver_warning(study)?.filter(|warning| !tables.contains(warning));
        Ok(warning.map(|warning| format!("{tables}\n{warning}\n")).unwrap_or(tables))
    }

    /// Visits a study's finished points.
    pub fn points(&self, study: i64, mut visit: impl FnMut(u64, Stored)) -> Result<(), Error> {
        self.database.run(|db| {
            let mut select = db.prepare("SELECT result, status, point FROM points WHERE study = ?")?;
            let mut rows = select.query([study])?;
            while let Some(row) = rows.next()? {
                visit(row.get::<_, u32>(2)?.into(), stored(row)?);
            }
            Ok(())
        })
    }

    pub fn put_point(&self, study: i64, point: u64, result: Stored) -> Result<(), Error> {
        let row = params![study, point as i64, result.id, result.status as i32];
        self.database
            .run(|db| db.prepare_cached("INSERT INTO points VALUES (?, ?, ?, ?)")?.execute(row).map(drop))
    }

    pub fn find(&self, key: Key) -> Result<Option<Stored>, Error> {
        self.database.run(|db| db.prepare_cached(FIND)?.query_row([key.0], stored).optional())
    }

    /// Stores a result, unless its key has one already. Gives the one that counts.
    pub fn put_result(
        &self,
        key: Option<Key>,
        outcome: &wire::Outcome,
        by: &Attempt,
    ) -> Result<Stored, Error> {
        let status = outcome.status();
        let reusable = key.filter(|_| status != Status::Failed).map(|key| key.0);
        let Attempt { worker, seconds, crashes, finished_unix_s } = by;
        let row = params![
            reusable,
            status as i32,
            outcome.encode_to_vec(),
            worker,
            seconds,
            crashes,
            finished_unix_s
        ];
        self.database.run(|db| {
            let sql = "INSERT INTO results VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (key) DO NOTHING";
            match db.prepare_cached(sql)?.execute(row)? {
                0 => db.prepare_cached(FIND)?.query_row([reusable], stored),
                _ => Ok(Stored { id: db.last_insert_rowid(), status }),
            }
        })
    }

    pub fn outcome(&self, result: Stored) -> Result<Outcome, Error> {
        let sql = "SELECT outcome FROM results WHERE id = ?";
        let bytes: Vec<u8> =
            self.database.run(|db| db.prepare_cached(sql)?.query_row([result.id], |row| row.get(0)))?;
        self.database.outcome(&bytes)
    }
}

/// Adds outcomes that were solved outside a coordinator to a folder's ledger, unless that is in use.
pub fn keep(
    folder: &Path,
    solver_version: u32,
    solved: impl IntoIterator<Item = (Case, Outcome)>,
) -> Result<(), Error> {
    let mut ledger = Ledger::open(folder)?;
    if ledger.try_begin()? {
        for (case, outcome) in solved {
            ledger.put_result(
                Some(Key::of(&(&case).into(), solver_version)),
                &outcome.into(),
                &Attempt::default(),
            )?;
        }
        ledger.try_commit()?;
    }
    Ok(())
}

fn newest(database: &Database) -> Result<[Option<i64>; 2], Error> {
    let sql = "SELECT (SELECT max(id) FROM results), (SELECT max(id) FROM studies)";
    database.run(|db| db.prepare_cached(sql)?.query_row([], |row| Ok([row.get(0)?, row.get(1)?])))
}

fn stored(row: &rusqlite::Row) -> rusqlite::Result<Stored> {
    Ok(Stored { id: row.get(0)?, status: Status::try_from(row.get::<_, i32>(1)?).unwrap_or_default() })
}

fn lock(folder: &Path) -> Result<File, Error> {
    let path = folder.join("coordinator.lock");
    let mut file = File::options().append(true).create(true).open(&path).map_err(Error::storage(&path))?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            let holder = fs::read_to_string(&path).unwrap_or_default().trim().to_owned();
            return Err(Error::Busy { folder: folder.to_owned(), holder });
        }
        Err(TryLockError::Error(error)) => return Err(Error::storage(&path)(error)),
    }
    let holder = format!("process {} on {}\n", std::process::id(), gethostname::gethostname().display());
    file.set_len(0).and_then(|()| file.write_all(holder.as_bytes())).map_err(Error::storage(&path))?;
    Ok(file)
}
