//! The CAD files of a 3D study: their [`import`], the [`roles`] of their solids, and the [`differences`] between two of them.

mod cache;
mod differences;
mod import;
mod roles;
mod symmetry;

pub(crate) use differences::detailed;
pub(crate) use import::{CadFile, FUSED, LISTED, Meshing};
pub(crate) use roles::{Claim, Pick, Roles, Taker};
