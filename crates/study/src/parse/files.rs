//! The files that a study names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use incept_formats::{InputError, Notes, read_file};

use crate::MAX_FILE_BYTES;
use crate::section::Value;

/// Where the files of a study are.
pub(crate) enum Origin<'a> {
    Disk,
    /// They came with it, by their names as it writes them. No file is opened then, and no program run.
    Attached(&'a mut BTreeMap<String, String>),
}

impl Origin<'_> {
    /// The text with a name, which is attached, or else made now from a `file`.
    pub fn text(
        &mut self,
        name: &str,
        file: &Path,
        make: impl FnOnce() -> Result<String, InputError>,
    ) -> Result<String, InputError> {
        match self {
            Self::Disk => make(),
            Self::Attached(all) => all.remove(name).ok_or_else(|| {
                InputError::new(file, "this file did not come with the study", "submit it again")
            }),
        }
    }
}

/// Reads the files that a study names, and keeps their text so that it travels with the study.
pub(super) struct Files<'a, 'o> {
    pub study: &'a Path,
    pub origin: Origin<'o>,
    pub attachments: BTreeMap<String, String>,
    pub notes: Notes,
}

impl Files<'_, '_> {
    /// The path of the file with a name.
    pub fn path_of(&self, name: &str) -> PathBuf {
        self.study.parent().unwrap_or(Path::new("")).join(name)
    }

    /// A text that is made from files, and travels in their place.
    pub fn derived(
        &mut self,
        name: &str,
        make: impl FnOnce() -> Result<String, InputError>,
    ) -> Result<&str, InputError> {
        let text = self.origin.text(name, self.study, make)?;
        Ok(self.attachments.entry(name.to_owned()).or_insert(text))
    }

    /// Reads the file whose name is a value.
    pub fn read<T>(
        &mut self,
        value: &Value,
        parse: impl FnOnce(&Path, &str, &mut Notes) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        let name = value.text()?;
        let file = self.path_of(name);
        if !self.attachments.contains_key(name) {
            let text =
                self.origin.text(name, &file, || read_file(&file, MAX_FILE_BYTES, &mut self.notes)).map_err(
                    |error| value.error(format!("names {}: {}", file.display(), error.problem), error.remedy),
                )?;
            self.attachments.insert(name.to_owned(), text);
        }
        parse(&file, &self.attachments[name], &mut self.notes)
    }
}
