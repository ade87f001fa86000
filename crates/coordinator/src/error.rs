//! What stops a coordinator from starting or going on, or a ledger from being read.

use std::io;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use incept_study::InputError;

/// A fault of the results folder or the network. The coordinator loses nothing stored by any of them.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error(
        "{folder} is in use by another coordinator ({holder})\n  \
         help: wait for it, or give this run its own --out. Only `incept coordinator` takes studies from `incept submit`"
    )]
    Busy { folder: PathBuf, holder: String },
    #[error("{folder} holds no ledger\n  help: name the folder that was given to --out")]
    NoLedger { folder: PathBuf },
    #[error(
        "the ledger {path} has format {found}, which is newer than this program's {known}; it is untouched\n  \
         help: use a newer incept, or another --out"
    )]
    Newer { path: PathBuf, found: i32, known: i32 },
    #[error(
        "the ledger {path} is from a newer release: its results have a {what} that this program does not know; \
         they are untouched\n  \
         help: use a newer incept, or another --out"
    )]
    NewerResults { path: PathBuf, what: &'static str },
    #[error(
        "the ledger {path} is damaged: {detail}; it is untouched\n  \
         help: restore it from a copy, or move it away to solve everything again"
    )]
    Damaged { path: PathBuf, detail: String },
    #[error(
        "cannot use {path}: {cause}\n  \
         help: check the free space, quota and permissions there, then run again to resume; \
         all stored results are kept"
    )]
    Storage { path: PathBuf, cause: Box<dyn std::error::Error + Send + Sync> },
    #[error(
        "the ledger {path} is locked by {holder}\n  \
         help: end that program or its transaction, then run again to resume; all stored results are kept"
    )]
    Locked { path: PathBuf, holder: String },
    #[error(
        "the ledger {path} was {how} while it was in use, and the results in it went with it\n  \
         help: run again to solve whatever the folder now lacks"
    )]
    Vanished { path: PathBuf, how: &'static str },
    #[error("cannot listen on {address}: {cause}\n  help: choose another with --listen")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error(
        "cannot set up TLS: {0}\n  help: delete access.toml in the results folder to get new credentials"
    )]
    Tls(Box<dyn std::error::Error + Send + Sync>),
    #[error(transparent)]
    Input(#[from] InputError),
}

impl Error {
    /// Whether the user named something unusable, as against something going wrong on the way.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Storage { .. } | Self::Locked { .. } | Self::Vanished { .. })
    }

    pub(crate) fn storage(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Storage { path: path.to_owned(), cause: cause.into() }
    }
}
