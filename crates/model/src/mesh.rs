//! The surfaces of a mesh file, as they were read.

use crate::solids::Triple;

/// Curved triangles and quadrangles, in groups.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// All finite.
    pub nodes: Vec<Triple>,
    /// No two have the same corners.
    pub facets: Vec<Facet>,
    /// The volumes first.
    pub groups: Vec<Group>,
}

/// A Lagrange element of a surface.
#[derive(Clone, Debug, PartialEq)]
pub struct Facet {
    /// The index of the surface that it was made on.
    pub surface: usize,
    /// Three or four.
    pub corners: usize,
    /// The degree of its polynomials.
    pub order: usize,
    /// In Gmsh's order: its corners, the inside of each side in turn, and then its interior in the same way.
    pub nodes: Vec<usize>,
}

/// The surfaces that bound a volume, or that share a name.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// It may be empty.
    pub name: String,
    /// If it is a volume, the file's number for that.
    pub volume: Option<u64>,
    /// Their indices.
    pub surfaces: Vec<usize>,
}
