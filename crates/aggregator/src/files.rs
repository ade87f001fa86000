//! The files of a results folder, which are put in place together. The folder never mixes two studies' files.
//!
//! Until then they have no names, so a process that is killed leaves nothing behind.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use incept_drawing::SIGNATURE;
use serde_json::Value;

/// It names the study that the folder's files are of.
pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const PLOTS: &str = "plots";
/// It comes last, so that whoever sees it finds the others.
pub(crate) const RESULTS: &str = "results.csv";
/// All that a study may write, besides its plots.
const FILES: [&str; 9] = [
    RESULTS,
    "ranking.csv",
    "ranking.json",
    "tasks.csv",
    "history.csv",
    "tables.md",
    "tables.tex",
    REPORT,
    SUMMARY,
];

/// A file has such a name for the moment before it is renamed: this, and six letters or digits.
const PREFIX: &str = ".tmp";

enum Content {
    Text(String),
    File(File),
}

/// Files on their way into a folder.
pub struct Drafts {
    folder: PathBuf,
    /// Each with its path in the folder.
    files: Vec<(PathBuf, Content)>,
}

impl Drafts {
    /// None yet.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, files: Vec::new() }
    }

    /// Adds an empty file, and gives it to be written.
    pub fn create(&mut self, path: impl Into<PathBuf>) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        let file = tempfile::tempfile_in(&self.folder)?;
        self.files.push((path.into(), Content::File(file.try_clone()?)));
        Ok(file)
    }

    pub(crate) fn add(&mut self, path: impl Into<PathBuf>, text: String) {
        self.files.push((path.into(), Content::Text(text)));
    }

    /// Puts them in place. What another study wrote goes first, and so does all else that an earlier run wrote, unless these
    /// are only a report. Files that someone else put there stay.
    pub fn commit(mut self, fingerprint: &str) -> io::Result<()> {
        let folder = &self.folder;
        fs::create_dir_all(folder)?;
        // Writers take turns, where the file system allows.
        let turn = File::open(folder)?;
        turn.lock().ok();
        listed(folder).filter(|path| is_left_over(path)).try_for_each(|path| remove(&path))?;

        self.files.sort_by_key(|(path, _)| path == Path::new(RESULTS));
        let named =
            self.files.into_iter().map(|(path, content)| Ok((folder.join(path), named(folder, content)?)));
        let named = named.collect::<io::Result<Vec<_>>>()?;

        let summary =
            fs::read(folder.join(SUMMARY)).ok().and_then(|text| serde_json::from_slice::<Value>(&text).ok());
        let is_same_study = summary.is_some_and(|summary| summary["fingerprint"] == fingerprint);
        let is_new = |path: &Path| named.iter().any(|(new, _)| new == path);
        let is_whole = is_new(&folder.join(SUMMARY));
        let must_go = |path: &PathBuf| match is_whole {
            true => !(is_same_study && is_new(path)),
            false => !is_same_study && !is_new(path),
        };
        let plots = listed(&folder.join(PLOTS)).filter(|path| is_plot(path) || is_left_over(path));
        plots
            .chain(FILES.map(|name| folder.join(name)))
            .filter(must_go)
            .try_for_each(|path| remove(&path))?;
        for (path, file) in named {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            file.persist(path)?;
        }
        Ok(())
    }
}

/// A file in the folder with this content, which is deleted unless it is renamed.
fn named(folder: &Path, content: Content) -> io::Result<tempfile::TempPath> {
    // The umask applies, as for any other new file.
    let mut named = tempfile::Builder::new()
        .prefix(PREFIX)
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)?;
    match content {
        Content::Text(text) => named.write_all(text.as_bytes())?,
        Content::File(mut file) => {
            file.rewind()?;
            io::copy(&mut file, named.as_file_mut())?;
            named.as_file().sync_all()?;
        }
    }
    Ok(named.into_temp_path())
}

fn listed(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
}

/// Whether a writer was killed before it could rename this file.
fn is_left_over(path: &Path) -> bool {
    let rest = path.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX));
    rest.is_some_and(|rest| rest.len() == 6 && rest.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

fn is_plot(path: &Path) -> bool {
    let mut start = [0; SIGNATURE.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == SIGNATURE.as_bytes()
}

fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
