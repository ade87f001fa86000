//! A load in divergence form, for linear elements: the functional that takes v to the integral of g . grad v.

use incept_mesh::{Point, Vector};

use crate::Space;

/// The load of a vector field g, with what the error estimators need to know of that field.
pub struct Flux {
    /// On the quadratic basis, which begins with the linear one.
    pub(crate) load: Vec<f64>,
    /// The mean of g on each triangle.
    pub(crate) means: Vec<Vector>,
    /// The integral of its squared departure from that mean.
    pub(crate) oscillations: Vec<f64>,
    quadratic: Space,
}

impl Flux {
    /// A field that is zero on the whole of a space's mesh.
    pub fn zero(linear: &Space) -> Self {
        let (quadratic, triangles) =
            (Space::straight(linear.mesh().clone(), 2), linear.mesh().triangles().len());
        Self {
            load: vec![0.0; quadratic.dimension()],
            means: vec![Vector::zeros(); triangles],
            oscillations: vec![0.0; triangles],
            quadratic,
        }
    }

    /// Gives one triangle its field, and returns the integral of the field's magnitude there.
    pub fn fill(&mut self, triangle: usize, field: impl Fn(Point) -> Vector) -> f64 {
        let (mut area, mut sum, mut magnitude, mut square) = (0.0, Vector::zeros(), 0.0, 0.0);
        for (location, point, share) in self.quadratic.quadrature(triangle) {
            let value = field(point);
            self.quadratic.add_pole(&mut self.load, &location, 0.0, value * share);
            (area, sum) = (area + share, sum + value * share);
            (magnitude, square) = (magnitude + value.norm() * share, square + value.norm_squared() * share);
        }
        self.means[triangle] = sum / area;
        self.oscillations[triangle] = (square - sum.norm_squared() / area).max(0.0);
        magnitude
    }

    /// Multiplies the field by a factor.
    pub fn scale(&mut self, factor: f64) {
        self.load.iter_mut().for_each(|value| *value *= factor);
        self.means.iter_mut().for_each(|mean| *mean *= factor);
        self.oscillations.iter_mut().for_each(|square| *square *= factor * factor);
    }

    /// The functional's value on each linear basis function.
    pub fn load(&self) -> &[f64] {
        &self.load[..self.quadratic.mesh().vertices().len()]
    }

    /// The functional's value on a linear function.
    pub fn of(&self, function: &[f64]) -> f64 {
        crate::dot(self.load(), function)
    }
}
