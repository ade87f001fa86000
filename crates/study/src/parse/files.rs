//! The files that a study names.

use std::collections::BTreeMap;
use std::path::Path;

use incept_formats::{InputError, Notes};

use crate::section::Value;

/// Gives the text of a file from its name as the study writes it, and its path.
pub(crate) type Fetch<'a> = dyn FnMut(&str, &Path, &mut Notes) -> Result<String, InputError> + 'a;

/// Reads the files that a study names, and keeps their text so that it travels with the study.
pub(super) struct Files<'a, 'f> {
    pub study: &'a Path,
    pub fetch: &'a mut Fetch<'f>,
    pub attachments: BTreeMap<String, String>,
    pub notes: Notes,
}

impl Files<'_, '_> {
    /// Reads the file whose name is a value.
    pub fn read<T>(
        &mut self,
        value: &Value,
        parse: impl FnOnce(&Path, &str, &mut Notes) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        let name = value.text()?;
        let file = self.study.parent().unwrap_or(Path::new("")).join(name);
        if !self.attachments.contains_key(name) {
            let text = (self.fetch)(name, &file, &mut self.notes).map_err(|error| {
                value.error(format!("names {}: {}", file.display(), error.problem), error.remedy)
            })?;
            self.attachments.insert(name.to_owned(), text);
        }
        parse(&file, &self.attachments[name], &mut self.notes)
    }
}
