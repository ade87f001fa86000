//! Study files: a study is validated as it is read, and expands into cases.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod axis;
mod budget;
mod cad;
mod candidates;
mod detailed_drawing;
mod form;
mod formula;
mod limits;
mod load;
mod parameter;
mod parse;
mod place;
mod points;
mod ranking;
mod recipe;
mod record;
mod schema;
mod section;
mod shape;
mod shard;
mod source;
mod study;
mod survey;
mod sweep;

pub use incept_formats::dxf::{Measure, RegionMap};
pub use incept_formats::{InputError, read_text};

pub use budget::Budget;
pub use candidates::{Candidate, Ranking};
pub use limits::{Limits, MAX_FILE_BYTES, MAX_POINTS, MAX_STUDY_BYTES};
pub use load::survey;

pub use place::Place;
pub use record::{Attempt, Record};
pub use schema::schema;
pub use shard::Shard;
pub use source::{Source, study_files};
pub use study::{Coordinates, Study};
pub use survey::{Contents, Survey};
