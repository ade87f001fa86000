//! The part of an apparatus in three dimensions that comes from CAD files.

use crate::Blob;

/// The simplified model, and any detailed one.
#[derive(Clone, Debug, PartialEq)]
pub struct Cad {
    /// The study's own.
    pub plain: Filled,
    /// For a ranking of their differences.
    pub detailed: Option<Detailed>,
}

/// A model, with what is in each of its cells.
#[derive(Clone, Debug, PartialEq)]
pub struct Filled {
    /// The text of an `incept_cad::Model`.
    pub model: Blob,
    /// The number of its tiles that have something on either side.
    pub tiles: u64,
    /// For each cell. All around them is gas, unless the boundary has no solids of its own, and so is the model's.
    pub cells: Vec<Filling>,
}

/// What is in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filling {
    /// The gas.
    Gas,
    /// Whatever is outside the boundary.
    Beyond,
    /// The body with this index.
    Body(usize),
}

/// The two models in one.
#[derive(Clone, Debug, PartialEq)]
pub struct Detailed {
    /// Its cells are filled as the simplified one has them.
    pub fused: Filled,
    /// For each detail, the indices of its cells, with what the detailed one has in them.
    pub details: Vec<Vec<(usize, Filling)>>,
    /// That of the one simplified solution which all of its cases share, whatever their own.
    pub tolerance: f64,
}
