//! Large data that cases share. A case names them by their hash, and they travel beside it.

use std::fmt;
use std::sync::Arc;

/// Some bytes with their hash, by which they compare.
#[derive(Clone)]
pub struct Blob {
    /// That of the bytes.
    pub hash: [u8; 32],
    /// Empty in a case that has just arrived, until they are put in.
    pub bytes: Arc<[u8]>,
}

impl Blob {
    /// Hashes some bytes.
    pub fn new(bytes: impl Into<Arc<[u8]>>) -> Self {
        let bytes = bytes.into();
        Self { hash: blake3::hash(&bytes).into(), bytes }
    }
}

impl PartialEq for Blob {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
    }
}

impl fmt::Debug for Blob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Blob({}, {} bytes)", blake3::Hash::from(self.hash), self.bytes.len())
    }
}
