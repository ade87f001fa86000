//! A candidate with what its own solve gave.

use incept_model::Status;
use incept_study::Candidate;

use crate::effect::Effect;

pub(super) struct Entry<'a> {
    pub candidate: &'a Candidate,
    /// `None` unless its status is `ok`.
    pub effect: Option<Effect>,
    /// Where the discharge starts with it alone.
    pub start_mm: [f64; 2],
    pub is_reliable: bool,
    pub status: Status,
    pub flags: String,
    pub message: String,
}
