//! An apparatus as the solver sees it: regions, and what each of their boundaries belongs to.

use incept_mesh::{Curve, Domain, Point, Symmetry};

use crate::bounds::Bounds;

/// The body that carries a feature that names none.
pub(crate) const PLATE: &str = "plate";

/// What a body is, electrically.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Fed from the applied voltage.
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
    /// For one volt applied, its potential when the first live body is at its peak, and a quarter of a cycle later.
    /// Both are zero unless it is live.
    pub potential: [f64; 2],
    /// The region that it fills, if it is an insulator.
    pub region: Option<usize>,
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

impl Side {
    /// The index of the body whose own surface it is.
    pub(crate) fn body(self) -> Option<usize> {
        if let Self::Body(body) = self { Some(body) } else { None }
    }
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
    /// The index of the one that is a plane without end. Positions along it are its x.
    pub ground_plane: Option<usize>,
    /// The phase of the first live body, if any body has a phase.
    pub first_phase_deg: Option<f64>,
}

impl Layout {
    /// Whether the gas goes on to infinity.
    pub fn is_open(&self) -> bool {
        self.sides.contains(&Side::Open)
    }

    /// Whether the field changes its shape over a cycle, and not only its strength.
    pub fn is_alternating(&self) -> bool {
        self.bodies.iter().any(|body| body.potential[1] != 0.0)
    }

    /// The lower left and upper right corners of a box around the bodies, with the ground plane under them.
    pub fn extent(&self) -> [Point; 2] {
        let finite = self.bodies.iter().enumerate().filter(|(index, _)| Some(*index) != self.ground_plane);
        let Bounds { mut low, high } = Bounds::of(finite.flat_map(|(_, body)| &body.outline));
        low.y = self.ground_plane.map_or(low.y, |plane| self.bodies[plane].outline[0].ends()[0].y);
        [low, high]
    }

    /// The position at which a body's outline starts.
    pub fn first_position(&self, body: usize) -> f64 {
        if self.ground_plane == Some(body) { self.bodies[body].outline[0].ends()[0].x } else { 0.0 }
    }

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
