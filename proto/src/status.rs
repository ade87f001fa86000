//! The states of a study, in words.

use serde::Serializer;

use crate::wire::StudyState;

impl StudyState {
    /// The word that `incept status` shows.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unspecified => "unknown",
            Self::Running => "running",
            Self::Writing => "writing",
            Self::Finished => "finished",
            Self::Cancelled => "cancelled",
            Self::Unwritten => "unwritten",
        }
    }

    /// Whether nothing more will happen to the study unless it is submitted again.
    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Running | Self::Writing)
    }
}

pub(crate) fn state<S: Serializer>(state: &i32, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(StudyState::try_from(*state).unwrap_or_default().name())
}
