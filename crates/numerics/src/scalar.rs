//! Sums, integration and root finding in one variable.

use std::f64::consts::PI;

/// The Legendre polynomial of a degree above zero, with its slope, inside (-1, 1).
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let (mut previous, mut value) = (1.0, x);
    for k in 1..degree {
        let k = k as f64;
        (previous, value) = (value, ((2.0 * k + 1.0) * x * value - k * previous) / (k + 1.0));
    }
    (value, degree as f64 * (x * value - previous) / (x * x - 1.0))
}

/// Newton's method doubles the digits each time, so this many steps from a cosine guess reach rounding.
const NEWTON_STEPS: usize = 8;

/// Ascending nodes and weights on [0, 1], exact up to degree `2 count - 1`.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let node = |i: usize| {
        let mut x = -(PI * (i as f64 + 0.75) / (count as f64 + 0.5)).cos();
        for _ in 0..NEWTON_STEPS {
            let (value, slope) = legendre(count, x);
            x -= value / slope;
        }
        ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * legendre(count, x).1.powi(2)))
    };
    (0..count).map(node).collect()
}

/// Ascending nodes and weights on [0, 1] that include both ends, exact up to degree `2 count - 3`.
pub fn gauss_lobatto(count: usize) -> Vec<(f64, f64)> {
    let degree = count - 1;
    let scale = (degree * count) as f64;
    let node = |i: usize| {
        let mut x = -(PI * i as f64 / degree as f64).cos();
        for _ in 0..NEWTON_STEPS {
            let (value, slope) = legendre(degree, x);
            x -= slope * (1.0 - x * x) / (2.0 * x * slope - scale * value);
        }
        ((1.0 + x) / 2.0, 1.0 / (scale * legendre(degree, x).0.powi(2)))
    };
    [(0.0, 1.0 / scale)].into_iter().chain((1..degree).map(node)).chain([(1.0, 1.0 / scale)]).collect()
}

/// Where `function` changes sign between two arguments, to within `precision`; `None` if its
/// values there have the same sign. The function may jump.
pub fn root_between([low, high]: [f64; 2], precision: f64, function: impl FnMut(f64) -> f64) -> Option<f64> {
    struct Bracket(f64);
    impl roots::Convergency<f64> for Bracket {
        fn is_root_found(&mut self, value: f64) -> bool {
            value == 0.0
        }
        fn is_converged(&mut self, a: f64, b: f64) -> bool {
            (a - b).abs() <= self.0
        }
        fn is_iteration_limit_reached(&mut self, iteration: usize) -> bool {
            iteration > 500
        }
    }
    // A bracket narrower than the spacing of the numbers could never be reached.
    let precision = precision.max(4.0 * f64::EPSILON * low.abs().max(high.abs()));
    roots::find_root_brent(low, high, function, &mut Bracket(precision)).ok()
}

/// The sum of the products of two lists, as far as both go.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums side by side do not wait for each other.
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_integrate_monomials_up_to_their_degree() {
        for count in 2..14 {
            for (rule, degree) in
                [(gauss_legendre(count), 2 * count - 1), (gauss_lobatto(count), 2 * count - 3)]
            {
                let integral: f64 = rule.iter().map(|(x, weight)| weight * x.powi(degree as i32)).sum();
                assert!((integral * (degree + 1) as f64 - 1.0).abs() < 1e-13, "{count} nodes");
            }
        }
    }

    #[test]
    fn a_jump_across_zero_counts_as_a_root() {
        let root = root_between([0.0, 1.0], 1e-12, |x| if x < 0.3 { x - 1.0 } else { x }).unwrap();
        assert!((root - 0.3).abs() < 1e-11);
        assert_eq!(root_between([1.0, 2.0], 1e-12, |x| x), None);
    }
}
