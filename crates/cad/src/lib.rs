//! CAD models. A mesh is turned into a [`Model`]: a few curved *tiles* on each *face*, and the *cells* that the faces part space into.
//! Each cell is inside some of the file's *solids*. Nothing here knows a file or a role.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod cells;
mod error;
mod fusion;
mod model;
mod patches;
mod region;
mod tiling;

pub use error::CadError;
pub use model::{Cell, Clash, Face, Finish, Model, Solid, Tile};
pub use region::Region;
pub use tiling::pairing::TILE_FIT;
