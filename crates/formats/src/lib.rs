//! Readers for the files that users bring. They know no study file.
//!
//! This crate is internal to `incept` and promises no stable interface.

pub mod dxf;
mod error;
pub mod gas_table;
pub mod profile;
mod smoothing;
pub mod table;
mod text;

pub use error::{InputError, nearest, shorten, suggest};
pub use text::{is_garbled, read_text};
