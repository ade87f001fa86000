//! Readers for the files that users bring. They know no study file.
//!
//! Whatever in a file could change the answer is used, or named in a warning, or refused. Every file but a CAD model is first turned
//! into text by [`read_file`], and that text is what travels and is stored with a study.
//!
//! This crate is internal to `incept` and promises no stable interface.

pub mod cad;
pub mod dxf;
mod error;
mod file;
pub mod gas_table;

mod notes;
mod number;
pub mod profile;
mod smoothing;
pub mod table;
mod text;
mod workbook;

pub use error::{InputError, nearest, shorten, suggest};
pub use file::{read_file, read_text};
pub use notes::Notes;
pub use number::{may_be_thousands, parse_number};
pub use text::is_garbled;
