//! Boundary elements for electrostatics. It knows no gas.
//!
//! The potential is that of one surface charge on conductors and interfaces: the integral of sigma / (4 pi r), so that the
//! normal field jumps by the *density* sigma. That is a polynomial on each curved panel, and discontinuous between them. The
//! equations hold at the panels' Gauss nodes, and a density is the list of its values there.
//!
//! This crate is internal to `incept` and promises no stable interface.

// A closure that is not inlined loses the vector instructions of its caller, so the inner loops are plain ones.
#![expect(clippy::needless_range_loop)]

mod assembly;
mod basis;
mod cells;
mod compressed;
mod dipoles;
mod dual;
mod element;
mod equations;
mod factors;
mod gmres;
mod images;
mod layer;
mod modified;
mod node;
mod point_charges;
mod quadrature;
mod readings;
mod recovery;
mod residual;
mod schur;
mod singular;
mod space;
mod subdivision;
mod sums;
mod system;
mod testing;

pub use basis::HIGHEST_ORDER;
pub use compressed::Integrals;
pub use dipoles::Dipole;
pub use element::Element;
pub use equations::{Condition, Load, Outside};
pub use factors::BemError;
pub use images::Mirror;
pub use layer::Layer;
pub use modified::ModifiedSystem;
pub use node::Node;
pub use residual::Residual;
pub use space::Space;
pub use system::{Solution, System};
