//! The part of a scene that comes from a CAD model: its [`tiles`], their [`contact`] with the study's own solids, and the [`detail`]s
//! of a detailed model, which are set among the panels as a [`twin`], or on a [`patch`] of their own.

pub(crate) mod contact;
mod detail;
mod grading;
mod patch;
pub(crate) mod tiles;
mod twin;

pub use detail::{Detail, Details};
pub use patch::Patch;
pub use twin::{Twin, TwinPart};
