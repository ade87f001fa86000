//! Continuous finite elements on curved triangles, for div(eps grad u) = 0. It knows no gas.
//!
//! A function is a plain vector of coefficients, which means something together with its [`Space`].
//! [`Stiffness`] holds the element matrices, and [`System`] adds boundary conditions and the factor.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod basis;
mod cholesky;
mod flux;
mod locate;
mod reference;
mod residual;
mod space;
mod stiffness;
mod system;
mod unknowns;
mod weighted;

pub use basis::{HIGHEST_ORDER, Jet};
pub use flux::Flux;
pub use locate::{Location, Walk};
pub use residual::{linear_gradient, mark};
pub use space::{EdgeNode, Space};
pub use stiffness::{Medium, Stiffness};
pub use system::{Source, System};
pub use unknowns::Condition;
pub use weighted::WeightedResidual;

use incept_mesh::Point;

/// Why a problem could not be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FemError {
    /// The map from the reference triangle folds.
    #[error("a curved element is inverted near ({:.6}, {:.6}) mm", .0.x, .0.y)]
    Inverted(Point),
    /// Some part of the domain touches no fixed potential.
    #[error("the potential is undetermined in part of the domain")]
    Singular,
    /// The factor does not fit in memory.
    #[error("there is not enough memory to factor a system of {0} unknowns")]
    OutOfMemory(usize),
}

/// The value of a load on a function, both given by their coefficients.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums side by side do not wait for each other.
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}
