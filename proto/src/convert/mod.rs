//! Between the wire types and the study types. Every struct is taken apart in full, so that a new
//! field does not compile until it travels.

mod assembly;
mod case;
mod outcome;

use std::sync::Arc;

/// A message with a missing or unknown part.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a message has no valid {0}")]
pub struct WireError(pub &'static str);

impl From<WireError> for tonic::Status {
    fn from(error: WireError) -> Self {
        Self::invalid_argument(error.to_string())
    }
}

/// The pairs of a list that holds their numbers in turn.
fn pairs(numbers: &[f64], what: &'static str) -> Result<Arc<[[f64; 2]]>, WireError> {
    match numbers.as_chunks() {
        (pairs @ [_, _, ..], []) => Ok(pairs.into()),
        _ => Err(WireError(what)),
    }
}
