//! Expands studies into tasks, deals them to workers over gRPC, and keeps the results in a ledger.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod config;
mod credentials;
mod demand;
mod engine;
mod error;
mod fetch;
mod handle;
mod ledger;
mod scheduler;
mod server;
mod service;

pub use config::{Config, DEFAULT_LEASE, Lifetime, Occasion, Publish};
pub use error::Error;
pub use handle::{Handle, RequestError};
pub use ledger::{Archive, StoredStudy, keep};
pub use server::Coordinator;
