//! Outlines from a DXF drawing: a body takes a layer, or some of the regions that the lines enclose.
//!
//! The file's [`encoding`] is undone, and it is read as [`record`]s. Each [`entity`] becomes strokes, and those of
//! [`blocks`] go where they are inserted, each onto its [`layer`]. Joining them is the geometry's work.

mod blocks;
mod drawing;
mod encoding;
mod entity;
mod flaw;
mod layer;
mod record;
mod unit;

pub use incept_geometry::sketch::{Affine, Region};

pub use drawing::{Drawing, Pick, RegionMap, Settings};
pub(crate) use encoding::to_ascii;
pub use unit::{Measure, UNITS, Unit};
