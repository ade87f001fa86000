//! The streamer criterion: gases, field lines, the search for the lowest start point, and the goal functional.
//!
//! It knows no mesh. A backend offers its solution as a [`Field`] between [`Surfaces`], in `D` dimensions.
//! Potentials are for one volt, so field strengths are per mm until a voltage scales them.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod criterion;
mod cycle;
mod descent;
mod electron;
mod field;
mod flight;
mod gas;
mod goal;
mod line;
mod shift;
mod slide;
mod start_point;
mod start_zone;
mod step_size;
mod strengths;
mod surfaces;
mod timing;
mod tracer;

pub use criterion::Criterion;
pub use descent::{Trial, descend, descend_along, descend_to_each};
pub use field::{Ahead, Field, Probe, SurfaceProbe};
pub use gas::Gas;
pub use goal::{Dipole, Goal, LineShift, ShiftedNode};
pub use line::{FieldLine, Site};
pub use shift::ShiftInPlane;
pub use start_point::{StartPoint, local_minima};
pub use start_zone::{Depth, Permitted, StartZone};
pub use step_size::StepSize;
pub use strengths::Strengths;
pub use surfaces::{Surfaces, Wall};
pub use timing::Timing;
pub use tracer::Tracer;
