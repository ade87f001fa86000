//! The cubic spline through a list of points.

use incept_mesh::{Curve, Path, Point, Vector};

/// What settles a spline's shape at one end.
#[derive(Clone, Copy, Debug)]
pub(crate) enum End {
    /// The last span is a parabola.
    Parabola,
    /// The curvature is zero.
    Natural,
    /// The spline runs in the direction of this unit vector.
    Heading(Vector),
}

/// Parametrised by chord length.
#[derive(Debug)]
struct Spline {
    points: Vec<Point>,
    /// The parameter of each point, from 0 to 1.
    knots: Vec<f64>,
    /// The second derivative at each point.
    bends: Vec<Vector>,
}

/// The spline through at least two points, no two neighbours of which are equal, as one curve from
/// each point to the next.
pub(crate) fn spans(points: &[Point], ends: [End; 2]) -> Vec<Curve> {
    let spline = Spline::new(points, ends);
    let span = |i: usize| {
        let (ends, scale) = ([points[i], points[i + 1]], (spline.knots[i + 1] - spline.knots[i]).powi(2));
        let bends = vec![spline.bends[i] * scale, spline.bends[i + 1] * scale];
        Curve::along(Spline { points: ends.into(), knots: vec![0.0, 1.0], bends }).pinned(ends)
    };
    (0..points.len() - 1).map(span).collect()
}

/// The same for points whose x never descends, kept from overhanging: two flanks of a steep profile could
/// cross otherwise. Where the spline would run backwards, its tangents are turned until it does not.
pub(crate) fn spans_without_overhang(points: &[Point]) -> Vec<Curve> {
    let mut curves = spans(points, [End::Parabola; 2]);
    let chord = |i: usize| points[i + 1] - points[i];
    // By chord length, so that the two spans at a point share its tangent.
    let starts = curves.iter().enumerate().map(|(i, curve)| curve.velocity(0.0) / chord(i).norm());
    let last = curves.len() - 1;
    let mut tangents: Vec<_> = starts.chain([curves[last].velocity(1.0) / chord(last).norm()]).collect();
    let cubic = |i: usize, tangents: &[Vector]| {
        let (ends, [from, to]) =
            ([points[i], points[i + 1]], [i, i + 1].map(|k| tangents[k] * chord(i).norm()));
        let bends = vec![6.0 * chord(i) - 4.0 * from - 2.0 * to, 2.0 * from + 4.0 * to - 6.0 * chord(i)];
        Curve::along(Spline { points: ends.into(), knots: vec![0.0, 1.0], bends }).pinned(ends)
    };
    let overhangs = |curve: &Curve| {
        (0..=16)
            .map(|k| curve.velocity(f64::from(k) / 16.0))
            .any(|velocity| velocity.x < -1e-9 * velocity.norm())
    };
    while let Some(i) = curves.iter().position(overhangs) {
        // A cubic whose end slopes are between zero and three times its mean slope never descends.
        // At an end the slope stays above zero, or two flanks could meet in a blade with no thickness.
        let mean = chord(i).x / chord(i).norm();
        for (k, tangent) in tangents.iter_mut().enumerate().skip(i).take(2) {
            tangent.x = tangent.x.clamp(if k == 0 || k > last { mean / 4.0 } else { 0.0 }, 3.0 * mean);
        }
        (i.saturating_sub(1)..=last.min(i + 1)).for_each(|k| curves[k] = cubic(k, &tangents));
    }
    curves
}

/// The same for points that end where they start, and smooth there too.
pub(crate) fn closed_spans(points: &[Point]) -> Vec<Curve> {
    // An end's influence at least halves with each span, so after this many it is a rounding error.
    const RUN_UP: usize = 53;
    let count = points.len() - 1;
    let wound = (0..=count + 2 * RUN_UP).map(|i| points[(i + (count - 1) * RUN_UP) % count]);
    spans(&wound.collect::<Vec<_>>(), [End::Natural; 2])[RUN_UP..RUN_UP + count].into()
}

impl Spline {
    fn new(points: &[Point], ends: [End; 2]) -> Self {
        let last = points.len() - 1;
        let mut knots = vec![0.0];
        for (i, pair) in points.windows(2).enumerate() {
            knots.push(knots[i] + (pair[1] - pair[0]).norm());
        }
        let length = knots[last];
        let knots: Vec<_> = knots.iter().map(|knot| knot / length).collect();
        let span = |i: usize| knots[i + 1] - knots[i];
        let slope = |i: usize| (points[i + 1] - points[i]) / span(i);
        // At an end, its bend = known - share * its neighbour's bend.
        let condition = |end: End, i: usize, sign: f64| match end {
            End::Parabola if last > 1 => (-1.0, Vector::zeros()),
            End::Parabola | End::Natural => (0.0, Vector::zeros()),
            End::Heading(heading) => (0.5, 3.0 * sign * (slope(i) - heading * length) / span(i)),
        };

        // A tridiagonal system. After the forward sweep, bend[i] = known[i] - share[i] * bend[i + 1].
        let (mut shares, mut bends): (Vec<_>, Vec<_>) = [condition(ends[0], 0, 1.0)].into_iter().unzip();
        for i in 1..last {
            let pivot = 2.0 * (span(i - 1) + span(i)) - span(i - 1) * shares[i - 1];
            bends.push((6.0 * (slope(i) - slope(i - 1)) - span(i - 1) * bends[i - 1]) / pivot);
            shares.push(span(i) / pivot);
        }
        let (share, known) = condition(ends[1], last - 1, -1.0);
        bends.push((known - share * bends[last - 1]) / (1.0 - share * shares[last - 1]));
        for i in (0..last).rev() {
            bends[i] = bends[i] - shares[i] * bends[i + 1];
        }
        Self { points: points.to_vec(), knots, bends }
    }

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
    use std::f64::consts::TAU;

    use incept_mesh::turn_between;

    use super::*;

    #[test]
    fn points_of_a_circle_give_that_circle() {
        let points: Vec<_> =
            (0..=30).map(|i| f64::from(i) / 10.0).map(|a| Point::new(a.cos(), a.sin())).collect();
        let curves = spans(&points, [End::Parabola; 2]);
        let misses = |curve: &Curve| [0.2, 0.5, 0.8].map(|t| (curve.point(t).coords.norm() - 1.0).abs());
        assert!(curves.iter().flat_map(misses).all(|miss| miss < 1e-5));
        assert!((curves.iter().map(Curve::length).sum::<f64>() - 3.0).abs() < 1e-5);
    }

    #[test]
    fn a_spline_keeps_its_headings_and_a_closed_one_has_no_corner() {
        let mut points = [[0.0, 0.0], [3.0, 1.0], [4.0, 4.0], [-1.0, 2.0]].map(Point::from).to_vec();
        let open = spans(&points, [End::Heading(Vector::y()), End::Heading(-Vector::x())]);
        assert!((open[0].velocity(0.0).normalize() - Vector::y()).norm() < 1e-12);
        assert!((open[2].velocity(1.0).normalize() + Vector::x()).norm() < 1e-12);

        points.push(points[0]);
        let closed = closed_spans(&points);
        assert_eq!(closed[0].ends(), [points[0], points[1]]);
        assert!((0..4).all(|i| {
            turn_between(closed[i].velocity(1.0), closed[(i + 1) % 4].velocity(0.0)).abs() < 1e-12 * TAU
        }));
    }
}
