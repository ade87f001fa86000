//! The streamer criterion: gases, field lines, the search for the inception site, and the goal
//! functional. Potentials are for one volt, so field strengths are per mm until a voltage scales them.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod field;
mod gas;
mod goal;
mod line;
mod mollifier;
mod search;
mod terrain;
mod trace;

pub use field::{Field, Layer, Overlay};
pub use gas::Gas;
pub use goal::{Dipole, Goal};
pub use line::FieldLine;
pub use search::{Flanks, Search, Site};
pub use terrain::{GAS, Place, Terrain, Wall};
