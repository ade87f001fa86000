//! A case in, an outcome out, and no I/O. It picks the backend for a geometry, and holds the paper's adaptive loop.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod adaptive;
mod drawn_details;
mod error;
mod kept;
mod plane;
mod sites;
mod solver;
mod space;

pub use error::SolveError;
pub use incept_spatial::{Estimate, Round, SurfaceField, SurfaceMap};
pub use plane::FieldMap;
pub use solver::Solver;
pub use space::shapes;

/// Part of every result's key. Raise it with any change that alters a result.
pub const SOLVER_VERSION: u32 = 8;
