//! Continuous finite elements on curved triangles, for div(eps grad u) = 0. It knows no gas.
//!
//! A function is a plain vector of coefficients, which means something together with its [`Space`].
//! [`Stiffness`] holds the element matrices, and [`System`] adds boundary conditions and the factor.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod basis;
mod cholesky;
mod error;
mod flux;
mod locate;
mod location;
mod reference;
mod residual;
mod space;
mod stiffness;
mod system;
mod unknowns;
mod weighted;

use incept_numerics::dot;

pub use basis::{HIGHEST_ORDER, Jet};
pub use error::FemError;
pub use flux::Flux;
pub use locate::Walk;
pub use location::Location;
pub use residual::{linear_gradient, mark};
pub use space::{EdgeNode, Space};
pub use stiffness::{Medium, Stiffness};
pub use system::{Source, System};
pub use unknowns::Condition;
pub use weighted::WeightedResidual;
