//! A point of a panel.

use incept_surface::{Point, Vector};

/// A place where a density has a value, and an equation holds.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// Its parameters on its panel.
    pub at: [f64; 2],
    /// Where it is.
    pub point: Point,
    /// The unit normal, to the front.
    pub normal: Vector,
    /// Its share of the panel's area.
    pub area: f64,
}
