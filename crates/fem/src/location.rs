//! A point in the coordinates of a triangle.

use incept_mesh::Vector;
use nalgebra::Matrix2;

pub(crate) fn invert(jacobian: &Matrix2<f64>) -> Matrix2<f64> {
    Matrix2::new(jacobian.m22, -jacobian.m12, -jacobian.m21, jacobian.m11) * jacobian.determinant().recip()
}

/// A point, as a triangle and coordinates in it. It may lie a little outside, where the triangle's
/// polynomials extrapolate.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    /// The triangle.
    pub triangle: usize,
    pub(crate) at: Vector,
    /// The inverse of the map's Jacobian.
    pub(crate) inverse: Matrix2<f64>,
}

impl Location {
    pub(crate) fn new(triangle: usize, at: Vector, jacobian: &Matrix2<f64>) -> Self {
        Self { triangle, at, inverse: invert(jacobian) }
    }

    /// For each side, the barycentric coordinate that vanishes on it.
    pub(crate) fn clearances(&self) -> [f64; 3] {
        [self.at.y, 1.0 - self.at.x - self.at.y, self.at.x]
    }

    pub(crate) fn clearance(&self) -> f64 {
        self.clearances().into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The unit normal of one side, into the triangle.
    pub fn normal(&self, side: usize) -> Vector {
        self.inverse.tr_mul(&[Vector::y(), Vector::new(-1.0, -1.0), Vector::x()][side]).normalize()
    }

    /// The fraction along one side at which the point lies, and its height above that side as a
    /// length: negative behind it. Both are right to first order in the height.
    pub fn against(&self, side: usize) -> (f64, f64) {
        let clearances = self.clearances();
        let gradients = [Vector::y(), Vector::new(-1.0, -1.0), Vector::x()].map(|g| self.inverse.tr_mul(&g));
        let (normal, ahead) = (gradients[side], (side + 2) % 3);
        let fraction =
            clearances[ahead] - clearances[side] * gradients[ahead].dot(&normal) / normal.norm_squared();
        (fraction, clearances[side] / normal.norm())
    }
}
