//! An apparatus as the solver sees it: regions, and what each of their boundaries belongs to.

use incept_mesh::{Curve, Domain, Symmetry};

/// The body that carries a feature that names none.
pub(crate) const PLATE: &str = "plate";

/// What a body is, electrically.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// At the applied voltage.
    Live,
    /// At zero.
    Ground,
    /// A conductor without net charge.
    Floating,
    /// A solid dielectric.
    Insulator,
}

/// A named solid. A grounded outer boundary is one too.
#[derive(Clone, Debug)]
pub struct Body {
    /// The user's name for it.
    pub name: String,
    /// What it is.
    pub role: Role,
    /// The curves along which a feature's position is measured, one after another.
    pub outline: Vec<Curve>,
}

/// What a boundary of the domain belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The surface of the body with this index. Between a conductor and an insulator, the conductor's.
    Body(usize),
    /// The axis or an insulating outer boundary: no flux crosses it.
    Mirror,
    /// An arc so far away that it stands for infinity, where the potential is zero.
    Open,
    /// The surface of the feature with this index.
    Feature(usize),
    /// The cut around a patch.
    Rim,
}

/// The gas, which is region 0, and the insulators. Conductors are not meshed.
#[derive(Clone, Debug)]
pub struct Layout {
    /// If axisymmetric, x is the radius and y runs along the axis.
    pub symmetry: Symmetry,
    /// The label of each boundary is an index into `sides`.
    pub domain: Domain,
    /// What each label means.
    pub sides: Vec<Side>,
    /// The relative permittivity of each region.
    pub permittivities: Vec<f64>,
    /// The bodies.
    pub bodies: Vec<Body>,
}

impl Layout {
    /// What a boundary of the domain belongs to.
    pub fn side(&self, boundary: usize) -> Side {
        self.sides[self.domain.boundaries[boundary].label]
    }

    /// The label that means `side` from now on.
    pub(crate) fn add_side(&mut self, side: Side) -> usize {
        self.sides.push(side);
        self.sides.len() - 1
    }
}
