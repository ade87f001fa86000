//! A study's text together with the files that it names, so that it can travel and be stored.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use incept_formats::InputError;

/// Everything that a study was read from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// The study file. Its stem is the study's default name.
    pub path: PathBuf,
    /// The decoded text of the study file.
    pub text: String,
    /// The decoded text of each file that it names, by the name as written there.
    pub attachments: BTreeMap<String, String>,
}

impl Source {
    /// Whether the attachment with a name is a CAD model, which stands for a file. No file's name ends in a slash.
    pub fn is_model(name: &str) -> bool {
        name.starts_with("cad/") && name.ends_with('/')
    }
}

/// The study files that `path` stands for: itself, or a folder's `.toml` files in order of name.
pub fn study_files(path: &Path) -> Result<Vec<PathBuf>, InputError> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| {
        InputError::new(path, format!("cannot read this folder: {error}"), "check its permissions")
    })?;
    files.retain(|file| {
        let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // Editors leave hidden files, and a folder of studies may also be a results folder.
        name.ends_with(".toml") && !name.starts_with('.') && name != "access.toml" && !file.is_dir()
    });
    files.sort();
    if files.is_empty() {
        return Err(InputError::new(
            path,
            "this folder holds no .toml study file",
            "`incept init` writes one",
        ));
    }
    Ok(files)
}
