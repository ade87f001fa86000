//! The density at single points of conductors, more accurately than its polynomials have it.
//!
//! A conductor has no field inside. So its density is twice the normal field that all other charges give there, and the
//! wiggles of a polynomial add next to nothing to that.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};

use crate::assembly::assemble;
use crate::readings::Functional;
use crate::{Dipole, Space};

/// So many elements are read at a time.
const CHUNK: usize = 64;

impl Space {
    /// The values of some `densities` at some `places` of conductors. Each density comes with the dipoles that it is the
    /// [dual](crate::System::dual) of, if any. A place is the index of an element, and the parameters on it.
    pub fn recovered(
        &self,
        densities: &[(&[f64], &[Dipole])],
        places: &[(usize, [f64; 2])],
    ) -> Vec<Vec<f64>> {
        let functional = |&(element, at): &(usize, [f64; 2])| {
            let frame = self.elements()[element].panel().frame(at);
            Functional {
                point: frame.point,
                potential: 0.0,
                direction: 2.0 * frame.normal,
                on: Some((element, at)),
            }
        };
        let functionals: Vec<_> = places.iter().map(functional).collect();
        let mut sums = Mat::from_fn(functionals.len(), densities.len(), |row, column| {
            -functionals[row]
                .direction
                .dot(&self.of_dipoles(densities[column].1, functionals[row].point).field)
        });
        for (first, elements) in (0..).step_by(CHUNK).zip(self.elements().chunks(CHUNK)) {
            let (part, start) = (self.with(elements.iter().cloned()), self.nodes_of(first).start);
            let within = |functional: &Functional| Functional {
                on: functional.on.and_then(|(element, at)| Some((element.checked_sub(first)?, at))),
                ..*functional
            };
            let mut readings = Mat::zeros(functionals.len(), part.dimension());
            assemble(&part, &functionals.iter().map(within).collect::<Vec<_>>(), readings.as_mut());
            for (column, (density, _)) in densities.iter().enumerate() {
                let values = MatRef::from_column_major_slice(
                    &density[start..][..part.dimension()],
                    part.dimension(),
                    1,
                );
                matmul(sums.as_mut().subcols_mut(column, 1), Accum::Add, &readings, values, 1.0, Par::Seq);
            }
        }
        sums.col_iter().map(|column| column.iter().copied().collect()).collect()
    }
}
