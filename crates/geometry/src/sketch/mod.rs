//! From the loose lines of a drawing to outlines.
//!
//! [`Stroke`]s come in any order and direction, some twice and some with gaps. They become a [`graph`] of edges,
//! which is [`mend`]ed and, if it is a section, cut to one [`half`]. Then either its chains are the [`outlines`],
//! or a body picks some of the [`Regions`] that it encloses.

mod affine;
mod chains;
mod faces;
mod graph;
mod half;
mod joining;
mod mend;
mod outline;
mod rays;
mod regions;
mod stroke;

pub use affine::Affine;
pub use chains::outlines;
pub use joining::{Joined, Joining, Remark, SketchError};
pub use regions::{Region, Regions};
pub use stroke::Stroke;
