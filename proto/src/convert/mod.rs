//! Between the wire types and those of the model. Every struct is taken apart in full, so that a new
//! field does not compile until it travels.

mod assembly;
mod cad;
mod case;
mod field;
mod outcome;
mod solids;

pub use field::WireError;
