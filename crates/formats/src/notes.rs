//! What the readers have to say of files that they accept.

use crate::InputError;

/// The warnings so far, and how strictly files are read.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// What is allowed but may not be meant.
    pub warnings: Vec<String>,
    /// Whether the files were stored by an earlier release. What that let pass must still open.
    pub is_lenient: bool,
    /// What was let pass for that reason.
    pub doubts: Vec<String>,
}

impl Notes {
    /// Adds a warning, unless it was given already.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Refuses something that the first release passed over. A lenient reader notes it, and goes on as that release did.
    pub fn doubt(&mut self, fault: InputError) -> Result<(), InputError> {
        if !self.is_lenient {
            return Err(fault);
        }
        self.doubts.push(format!(
            "{}: {}",
            fault.file.file_name().unwrap_or_default().display(),
            fault.problem
        ));
        Ok(())
    }
}
