//! A fault in a drawing.

use std::path::Path;

use crate::InputError;

/// A fault in a drawing: its line, the problem and the remedy.
#[derive(Clone)]
pub(super) struct Flaw(pub usize, pub String, pub &'static str);

impl Flaw {
    pub fn in_file(self, file: &Path) -> InputError {
        InputError::new(file, self.1, self.2).at(self.0)
    }
}
