//! What every dimension and backend needs: points, balls, phasors, quadrature and roots. Lengths are mm.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod pack;
mod partition;
mod phasor;
mod scalar;
mod single_pack;
mod space;
mod stride;

pub use pack::{LANES, Lanes, Pack};
pub use partition::Partition;
pub use phasor::{Instant, Phasor};
pub use scalar::{dot, gauss_legendre, gauss_lobatto, root_between};
pub use single_pack::{SINGLE_LANES, SinglePack};
pub use space::{Ball, Point, Spot, Vector, distance_to_segment, left_of, turn_between};
pub use stride::Stride;
