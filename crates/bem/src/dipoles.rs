//! Point dipoles among the elements of a space.

use std::f64::consts::PI;

use faer::Mat;
use incept_surface::{Point, Vector};

use crate::assembly::assemble;
use crate::readings::Functional;
use crate::{Outside, Space};

/// They are read by so many elements at a time.
const CHUNK: usize = 16;

/// A term of a functional: the field at a point, along a moment.
pub type Dipole = (Point, Vector);

impl Space {
    /// The sum of some dipoles for each basis function.
    pub(crate) fn readings_of(&self, dipoles: &[Dipole]) -> Vec<f64> {
        let functional =
            |&(point, direction): &Dipole| Functional { point, potential: 0.0, direction, on: None };
        let (functionals, mut sums): (Vec<_>, _) = (dipoles.iter().map(functional).collect(), Vec::new());
        for elements in self.elements().chunks(CHUNK) {
            let part = self.with(elements.iter().cloned());
            let mut readings = Mat::zeros(functionals.len(), part.dimension());
            assemble(&part, &functionals, readings.as_mut());
            sums.extend(readings.col_iter().map(|column| column.sum()));
        }
        sums
    }

    /// The potential and the field at a point of some dipoles as sources, and of their images.
    pub(crate) fn of_dipoles(&self, dipoles: &[Dipole], point: Point) -> Outside {
        let mut sum = Outside::default();
        for image in &self.images {
            for &(source, moment) in dipoles {
                let offset = image.reflected(point) - source;
                let (square, along) = (offset.norm_squared(), moment.dot(&offset));
                let factor = image.sign / (4.0 * PI * square * square.sqrt());
                sum.potential += factor * along;
                sum.field += (offset * (3.0 * along / square) - moment).component_mul(&image.flips) * factor;
            }
        }
        sum
    }
}
