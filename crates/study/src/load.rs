//! The ways to get a study: from a file, from text, or from what was sent or stored.

use std::path::Path;

use incept_formats::{InputError, Notes, read_text};

use crate::parse::Origin;
use crate::{MAX_STUDY_BYTES, Source, Study, Survey, parse};

impl Study {
    /// Reads a study file and the files that it names.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(path, read_text(path, MAX_STUDY_BYTES)?)
    }

    /// Reads `text` as if it stood in the file `path`.
    pub fn parse(path: &Path, text: String) -> Result<Self, InputError> {
        parse::study(path, text, Origin::Disk, Notes::default())
    }

    /// Reads a study that was sent. It opens no file.
    pub fn from_source(source: Source) -> Result<Self, InputError> {
        Self::attached(source, Notes::default())
    }

    /// The same for one that was stored. If an earlier release let pass what this one refuses, it is read as that release
    /// read it, and [`Study::doubts`] says what that was.
    pub fn from_stored(source: Source) -> Result<Self, InputError> {
        let lenient = Notes { is_lenient: true, ..Notes::default() };
        Self::from_source(source.clone())
            .or_else(|refusal| Self::attached(source, lenient).map_err(|_| refusal))
    }

    fn attached(Source { path, text, mut attachments }: Source, notes: Notes) -> Result<Self, InputError> {
        parse::study(&path, text, Origin::Attached(&mut attachments), notes)?
            .with_attached_candidates(attachments)
    }
}

/// Reads no more of a study file than its drawing or CAD file, if it names one. It need have no bodies yet. The survey has the `most`
/// largest regions.
pub fn survey(path: &Path, most: usize) -> Result<Option<Survey>, InputError> {
    parse::survey(path, &read_text(path, MAX_STUDY_BYTES)?, most)
}
