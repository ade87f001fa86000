//! The generalised minimal residual method of Saad and Schultz, for a matrix that is close to the identity.

use incept_numerics::dot;

/// Far more than such a matrix needs.
const MOST_STEPS: usize = 600;

/// The solution, once its residual is this `share` of the right-hand side. `times` multiplies by the matrix.
pub(crate) fn solve(
    right: Vec<f64>,
    share: f64,
    mut times: impl FnMut(&[f64]) -> Vec<f64>,
) -> Option<Vec<f64>> {
    let add = |sum: &mut [f64], factor: f64, other: &[f64]| {
        sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
    };
    let (mut next, mut solution) = (right.clone(), vec![0.0; right.len()]);
    let mut length = dot(&next, &next).sqrt();
    // An orthonormal basis; the columns of the triangle that rotations make of the matrix in it; and the rotated right side.
    let (mut basis, mut triangle, mut rotations, mut sides) =
        (Vec::new(), Vec::new(), Vec::new(), vec![length]);
    let enough = share * length;
    while sides[basis.len()].abs() > enough {
        if basis.len() == MOST_STEPS {
            return None;
        }
        next.iter_mut().for_each(|value| *value /= length);
        let product = times(&next);
        basis.push(std::mem::replace(&mut next, product));
        let remove = |vector: &Vec<f64>| {
            let part = dot(vector, &next);
            add(&mut next, -part, vector);
            part
        };
        let (mut column, last): (Vec<_>, _) = (basis.iter().map(remove).collect(), basis.len() - 1);
        length = dot(&next, &next).sqrt();
        for (k, &(cos, sin)) in rotations.iter().enumerate() {
            (column[k], column[k + 1]) =
                (cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]);
        }
        let diagonal = length.hypot(column[last]);
        let (cos, sin): (f64, f64) = (column[last] / diagonal, length / diagonal);
        column[last] = diagonal;
        sides.push(-sin * sides[last]);
        sides[last] *= cos;
        rotations.push((cos, sin));
        triangle.push(column);
    }
    for (k, column) in triangle.iter().enumerate().rev() {
        let weight = sides[k] / column[k];
        add(&mut sides[..k], -weight, column);
        add(&mut solution, weight, &basis[k]);
    }
    sides.iter().all(|side| side.is_finite()).then_some(solution)
}
