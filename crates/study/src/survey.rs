//! What a study's drawing or CAD file holds, whatever bodies the study has.

use incept_cad::Model;
use incept_formats::InputError;
use incept_formats::dxf::{Measure, RegionMap};

/// A study's file, before any of it has a role.
pub struct Survey {
    /// The study's name.
    pub name: String,
    /// Whether it has any bodies yet.
    pub has_bodies: bool,
    /// What those can take.
    pub contents: Contents,
    /// The file's unit, and the size of all of it.
    pub measure: Measure,
    /// What of it cannot be read.
    pub warnings: Vec<String>,
}

/// What the bodies of a study can take from its file.
pub enum Contents {
    /// The regions of a drawing, or why they cannot be found.
    Regions(Result<RegionMap, InputError>),
    /// The solids of a CAD file.
    Solids(Model),
}
