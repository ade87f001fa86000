//! What features do to one line, to first order.
//!
//! e is the correction of the potential, zeta that of the line's dual, and a(u, v) the integral of eps grad u . grad v.

use std::iter::Sum;

/// What some features do to one line, to first order. Everything in it adds up over patches.
#[derive(Clone, Copy, Debug, Default)]
pub struct FirstOrder {
    /// J(e), the change of its voltage.
    pub change: f64,
    /// How far the truth can lie from it because a patch was cut out.
    pub cut_error: f64,
    /// An estimate of its error from the mesh of the corrections.
    pub mesh_error: f64,
    /// The same from the mesh of the simplified solutions.
    pub background_error: f64,
    /// What it would be if none of its parts cancelled.
    pub scale: f64,
    /// The corrector R. J(e) is R - a(e, zeta).
    pub corrector: f64,
    /// For the potential and the dual, the squared norms on the protrusions of the boundary defect, and of
    /// its tangential derivative.
    pub squares: [[f64; 2]; 2],
    /// a(e, e) and a(zeta, zeta).
    pub energies: [f64; 2],
}

impl Sum for FirstOrder {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let add = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
        parts.fold(Self::default(), |a, b| Self {
            change: a.change + b.change,
            cut_error: a.cut_error + b.cut_error,
            mesh_error: a.mesh_error + b.mesh_error,
            background_error: a.background_error + b.background_error,
            scale: a.scale + b.scale,
            corrector: a.corrector + b.corrector,
            squares: [0, 1].map(|i| add(a.squares[i], b.squares[i])),
            energies: add(a.energies, b.energies),
        })
    }
}
