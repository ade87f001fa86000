//! Takes tasks from a coordinator and solves them in child processes, so that no solve can take the
//! worker or its heartbeat down with it.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod blobs;
mod child;
mod config;
mod error;
mod event;
mod link;
mod machine;
mod outbox;
mod pool;
mod process;
mod supervisor;
mod tender;

pub use child::{Aids, OnStep, serve};
pub use config::{Config, Stop};
pub use error::Error;
use event::{Event, Events};
pub use machine::{cores, default_name, memory_mb};
pub use supervisor::run;
