//! The files that a study names.

use std::collections::BTreeMap;
use std::path::Path;

use incept_formats::InputError;

use crate::section::Value;

/// Gives the text of a file from its name as the study writes it, and its path.
pub(crate) type Fetch<'a> = dyn FnMut(&str, &Path) -> Result<String, InputError> + 'a;

/// Reads the files that a study names, and keeps their text so that it travels with the study.
pub(super) struct Files<'a, 'f> {
    pub study: &'a Path,
    pub fetch: &'a mut Fetch<'f>,
    pub attachments: BTreeMap<String, String>,
}

impl Files<'_, '_> {
    pub fn read<T>(
        &mut self,
        value: &Value,
        parse: impl FnOnce(&Path, &str) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        let name = value.text()?;
        let file = self.study.parent().unwrap_or(Path::new("")).join(name);
        if !self.attachments.contains_key(name) {
            let text = (self.fetch)(name, &file).map_err(|error| {
                value.error(format!("names {}: {}", file.display(), error.problem), error.remedy)
            })?;
            self.attachments.insert(name.to_owned(), text);
        }
        parse(&file, &self.attachments[name])
    }
}
