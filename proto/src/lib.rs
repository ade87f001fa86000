//! The protocol between coordinator, workers and clients, and the access file that admits them.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod access;
mod client;
mod convert;
mod key;
mod status;
mod upload;

pub use access::{Access, SERVER_NAME};
pub use client::{Client, ClientError, connect};
pub use convert::WireError;
pub use key::Key;
pub use upload::{Upload, pieces};

/// The types generated from the `.proto` files.
#[allow(missing_docs)]
pub mod wire {
    tonic::include_proto!("incept.v1");
}

/// The encoded `.proto` files, for gRPC reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The largest message that a coordinator accepts.
pub const MAX_MESSAGE_BYTES: usize = 4 << 20;

/// The largest case that can be a task. It carries its gas table, profile and geometry.
pub const MAX_CASE_BYTES: usize = 256 << 20;

/// A batch is closed at this size, which leaves room for its last item below [`MAX_MESSAGE_BYTES`].
pub const BATCH_BYTES: usize = 1 << 20;

impl wire::Version {
    /// This release, with the given solver.
    pub fn with_solver(solver: u32) -> Self {
        Self { release: env!("CARGO_PKG_VERSION").to_owned(), solver }
    }
}

impl std::fmt::Display for wire::Version {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "incept {} with solver version {}", self.release, self.solver)
    }
}

/// Takes the first batch off `items`: as many as fill [`BATCH_BYTES`], and at least one if there are any.
pub fn take_batch<M: prost::Message>(items: &mut impl Iterator<Item = M>) -> Vec<M> {
    let (mut batch, mut bytes) = (Vec::new(), 0);
    while bytes < BATCH_BYTES
        && let Some(item) = items.next()
    {
        bytes += item.encoded_len();
        batch.push(item);
    }
    batch
}
