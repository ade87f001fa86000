//! The name of a piece of work: the same wherever, whenever and for whichever study it is solved.

use std::fmt;

use prost::Message;

use crate::{WireError, wire};

/// A hash of a case and the solver's version. At 128 bits, collisions do not occur.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub [u8; 16]);

impl Key {
    /// The key of a case.
    pub fn of(case: &wire::Case, solver_version: u32) -> Self {
        let mut hasher = blake3::Hasher::new();
        hasher.update(&solver_version.to_le_bytes()).update(&case.encode_to_vec());
        let mut key = [0; 16];
        key.copy_from_slice(&hasher.finalize().as_bytes()[..16]);
        Self(key)
    }
}

impl TryFrom<&[u8]> for Key {
    type Error = WireError;

    fn try_from(bytes: &[u8]) -> Result<Self, WireError> {
        bytes.try_into().map(Self).map_err(|_| WireError::Invalid("key"))
    }
}

impl From<Key> for Vec<u8> {
    fn from(key: Key) -> Self {
        key.0.to_vec()
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

#[cfg(test)]
mod tests {
    use incept_model::{Case, Feature, Shape};

    use super::*;

    /// Ledgers find their results by key, so a new field must not change the encoding of an old case.
    #[test]
    fn a_case_keeps_its_key() {
        let feature = Feature {
            shape: Shape::Cosine,
            width_mm: 1.0,
            height_mm: 0.5,
            centre_mm: 5.0,
            ..Feature::default()
        };
        let case = Case { features: vec![feature], ..Case::default() };
        assert_eq!(Key::of(&(&case).into(), 1).to_string(), "8ce4ea2ac0ebdeedc4d188737f4e984c");
    }
}
