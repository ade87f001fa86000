//! The ways to get a study: from a file, from text, or from what was sent or stored.

use std::path::Path;

use incept_formats::{InputError, read_text};

use crate::{MAX_FILE_BYTES, MAX_STUDY_BYTES, Source, Study, parse};

impl Study {
    /// Reads a study file and the files that it names.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(path, read_text(path, MAX_STUDY_BYTES)?)
    }

    /// Reads `text` as if it stood in the file `path`.
    pub fn parse(path: &Path, text: String) -> Result<Self, InputError> {
        parse::study(path, text, &mut |_, file| read_text(file, MAX_FILE_BYTES))
    }

    /// Reads a study that was sent or stored. It opens no file.
    pub fn from_source(source: Source) -> Result<Self, InputError> {
        let Source { path, text, mut attachments } = source;
        parse::study(&path, text, &mut |name, file| {
            let missing =
                || InputError::new(file, "this file did not come with the study", "submit it again");
            attachments.remove(name).ok_or_else(missing)
        })?
        .with_attached_candidates(attachments)
    }
}
