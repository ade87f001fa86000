//! The streamer criterion: gases, field lines, the search for the lowest start point, and the goal
//! functional. Potentials are for one volt, so field strengths are per mm until a voltage scales them.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod criterion;
mod field;
mod gas;
mod gas_domain;
mod goal;
mod line;
mod mollifier;
mod search;
mod slide;
mod trace;
mod tracer;

pub use criterion::{Criterion, Sliding};
pub use field::{Field, Layer, Overlay};
pub use gas::Gas;
pub use gas_domain::{GAS, GasDomain, Place, Wall};
pub use goal::{Dipole, Goal};
pub use line::FieldLine;
pub use search::{StartPoint, Trial, descend, local_minima, start_points};
pub use tracer::{Site, StepSize, Tracer};
