//! Seeded checks of whole apparatus in three dimensions, with rival sites, narrow gaps, junctions and edges.
//!
//! | Check | Held against |
//! |---|---|
//! | [`Revolved`] | The 2D solver's voltage and table of bodies |
//! | [`Askew`] | The same apparatus in another pose, its runs with one body allowed at a time, and NGSolve |
//! | [`AxisSpot`] | The 2D solver's change of voltage by a feature on the axis |
//!
//! `Revolved::draw(seed).judge()` solves and judges one seed, and likewise for the others.

mod askew;
mod askew_kinds;
mod axis_spot;
mod check;
mod outline;
mod pose;
mod revolved;
mod revolved_kinds;
mod study;

pub use askew::Askew;
pub use axis_spot::AxisSpot;
pub use check::{Check, Judgement, Verdict};
pub use revolved::Revolved;
