//! Charts, geometries and fields as SVG. Each picture stands alone as a file or inline in a page, and its
//! size is bounded by its pixels, not by its data.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod bars;
mod chart;
pub mod colour;
mod contour;
mod discharge;
mod field;
mod frame;
mod heat;
mod labels;
mod legend;
mod path;
mod regions;
mod scale;
mod scene;
mod sheet;
mod solids;
mod symbol;
mod text;

pub use bars::{Bar, Bars};
pub use chart::{Chart, Series};
pub use field::FieldPicture;
pub use frame::SIGNATURE;
pub use heat::{Cell, HeatMap, Shading};
pub use regions::regions_svg;
pub use scale::Scale;
pub use scene::Scene;
pub use sheet::sheet;
pub use solids::{SolidScene, View};
pub use symbol::{Mark, Symbol};
