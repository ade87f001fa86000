//! A candidate with what its own solve gave.

use incept_model::{Ignition, Status};
use incept_study::{Candidate, Place};
use nalgebra::Point3;

use crate::effect::Effect;

pub(super) struct Entry<'a> {
    pub candidate: &'a Candidate,
    /// `None` unless its status is `ok`.
    pub effect: Option<Effect>,
    /// Where the discharge starts with it alone.
    pub start_mm: Point3<f64>,
    /// Its extent, and what else places a spot.
    pub place: Option<Place>,
    pub is_reliable: bool,
    pub status: Status,
    pub flags: String,
    pub message: String,
}

/// Where a discharge starts. One without a third coordinate starts in the plane of the drawing.
pub(super) fn start_of(ignition: &Ignition) -> Point3<f64> {
    let [x, y] = ignition.start_mm;
    Point3::new(x, y, ignition.start_z_mm.unwrap_or_default())
}
