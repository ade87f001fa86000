//! The cubic spline through a list of points.

use incept_mesh::{Curve, Path, Point, Vector};

/// Parametrised by chord length, with a parabola on the first and last spans.
#[derive(Debug)]
struct Spline {
    points: Vec<Point>,
    /// The parameter of each point, from 0 to 1.
    knots: Vec<f64>,
    /// The second derivative at each point.
    bends: Vec<Vector>,
}

/// The smooth curve through at least two points, no two neighbours of which are equal.
pub(crate) fn through(points: &[Point]) -> Curve {
    let last = points.len() - 1;
    if last == 1 {
        return Curve::line(points[0], points[1]);
    }
    let mut knots = vec![0.0];
    for (i, pair) in points.windows(2).enumerate() {
        knots.push(knots[i] + (pair[1] - pair[0]).norm());
    }
    let knots: Vec<_> = knots.iter().map(|knot| knot / knots[last]).collect();
    let span = |i: usize| knots[i + 1] - knots[i];
    let slope = |i: usize| (points[i + 1] - points[i]) / span(i);

    // A tridiagonal system. After the forward sweep, bend[i] = known[i] - share[i] * bend[i + 1].
    let (mut shares, mut bends) = (vec![-1.0], vec![Vector::zeros()]);
    for i in 1..last {
        let pivot = 2.0 * (span(i - 1) + span(i)) - span(i - 1) * shares[i - 1];
        bends.push((6.0 * (slope(i) - slope(i - 1)) - span(i - 1) * bends[i - 1]) / pivot);
        shares.push(span(i) / pivot);
    }
    bends.push(bends[last - 1] / (1.0 + shares[last - 1]));
    for i in (0..last).rev() {
        bends[i] = bends[i] - shares[i] * bends[i + 1];
    }
    Curve::along(Spline { points: points.to_vec(), knots, bends }).pinned([points[0], points[last]])
}

impl Spline {
    /// The index of the span at `t`, its length, and the fractions of it behind and ahead of `t`.
    fn span_at(&self, t: f64) -> (usize, f64, f64, f64) {
        let i = self.knots.partition_point(|&knot| knot <= t).clamp(1, self.knots.len() - 1) - 1;
        let span = self.knots[i + 1] - self.knots[i];
        let behind = (t - self.knots[i]) / span;
        (i, span, behind, 1.0 - behind)
    }
}

impl Path for Spline {
    fn point(&self, t: f64) -> Point {
        let (i, span, b, a) = self.span_at(t);
        let sag = self.bends[i] * (a * a * a - a) + self.bends[i + 1] * (b * b * b - b);
        self.points[i] + (self.points[i + 1] - self.points[i]) * b + sag * (span * span / 6.0)
    }

    fn velocity(&self, t: f64) -> Vector {
        let (i, span, b, a) = self.span_at(t);
        let sag = self.bends[i + 1] * (3.0 * b * b - 1.0) - self.bends[i] * (3.0 * a * a - 1.0);
        (self.points[i + 1] - self.points[i]) / span + sag * (span / 6.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_of_a_circle_give_that_circle() {
        let points: Vec<_> =
            (0..=30).map(|i| f64::from(i) / 10.0).map(|a| Point::new(a.cos(), a.sin())).collect();
        let curve = through(&points);
        assert!((0..=100).all(|i| (curve.point(f64::from(i) / 100.0).coords.norm() - 1.0).abs() < 1e-5));
        assert!((curve.length() - 3.0).abs() < 1e-5);
    }
}
