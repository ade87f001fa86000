//! A study's row in the ledger.

use incept_proto::wire::StudyState;
use incept_study::{Shard, Source};

/// A stored study.
pub(crate) struct StudyRow {
    pub id: i64,
    pub name: String,
    pub fingerprint: [u8; 32],
    pub points: u64,
    pub shard: Shard,
    pub state: StudyState,
}

pub(crate) fn fingerprint(source: &Source, solver_version: u32) -> [u8; 32] {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&solver_version.to_le_bytes());
    for text in [&source.text].into_iter().chain(source.attachments.values()) {
        hasher.update(&(text.len() as u64).to_le_bytes()).update(text.as_bytes());
    }
    hasher.finalize().into()
}

/// As messages and summary.json give a fingerprint.
pub(crate) fn in_hex(fingerprint: [u8; 32]) -> String {
    blake3::Hash::from_bytes(fingerprint).to_hex().to_string()
}
