//! An apparatus in three dimensions, as named bodies and their solids. Lengths are mm.
//!
//! This is the study as it was written. Whether it makes an apparatus is found when it is laid out.

use crate::assembly::{Material, Outline};
use crate::cad::Cad;

/// A place or a direction, as x, y and z.
pub type Triple = [f64; 3];

/// Bodies in a gas.
#[derive(Clone, Debug, PartialEq)]
pub struct Solids {
    /// Where the gas ends.
    pub boundary: Boundary,
    /// In the order of the study file.
    pub bodies: Vec<Body>,
    /// For each axis, whether the plane across it through the origin is one of symmetry. The apparatus is then what
    /// lies on its positive side, and the mirror image of that.
    pub mirrors: [bool; 3],
    /// The solids that come from a file.
    pub cad: Option<Cad>,
}

/// The outer boundary.
#[derive(Clone, Debug, PartialEq)]
pub enum Boundary {
    /// The gas has no end, and the potential is zero at infinity.
    Open,
    /// The same, above a grounded plane without end.
    GroundPlane {
        /// The user's name for the plane.
        name: String,
        /// Its z.
        level_mm: f64,
    },
    /// No flux crosses it.
    Insulating(Part),
    /// A conductor at zero.
    Grounded(Part),
}

/// A part of the apparatus, with its material.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// What it is, electrically.
    pub material: Material,
    /// Its name and shape.
    pub part: Part,
}

/// A named part of space: whatever lies inside any of its solids.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    /// The user's name for it.
    pub name: String,
    /// None if they come from a file.
    pub solids: Vec<Solid>,
    /// Where they all go, after their own motions.
    pub motion: Motion,
}

/// A turn about the origin, and then a shift.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    /// The angles about the x axis, then the y axis, and then the z axis; anticlockwise as seen from each one's tip.
    pub rotate_deg: Triple,
    /// The shift.
    pub shift_mm: Triple,
}

/// A simple solid in its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Solid {
    /// What it is before it moves.
    pub form: Form,
    /// Where it goes.
    pub motion: Motion,
}

/// The shape of a solid. A `fillet` is the radius that rounds its edges, or its outlines' corners; zero for none.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the fields' names say it all")]
pub enum Form {
    /// A ball.
    Sphere { centre: Triple, radius: f64 },
    /// A round bar between the middles of its two ends.
    Cylinder { ends: [Triple; 2], radius: f64, fillet: f64 },
    /// A block along the axes, between two opposite corners.
    Box { corners: [Triple; 2], fillet: f64 },
    /// A ring. `radius` is that of the tube's middle line.
    Torus { centre: Triple, axis: Triple, radius: f64, tube_radius: f64 },
    /// An axisymmetric drawing, turned about the z axis. Its x is the radius, and its y is z.
    Revolved { outlines: Vec<Outline>, fillet: f64 },
    /// A planar drawing in x and y, drawn out between two values of z.
    Extruded { outlines: Vec<Outline>, fillet: f64, ends: [f64; 2] },
}
