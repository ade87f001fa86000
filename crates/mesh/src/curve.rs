//! Smooth curves. They are kept exact, so that nodes at any refinement lie on the true surface.

use std::fmt::Debug;
use std::sync::{Arc, LazyLock};

use crate::{Point, Vector, gauss_legendre, left_of, root_between, turn_between};

/// A smooth map from [0, 1] into the plane.
pub trait Path: Debug + Send + Sync {
    /// The point at parameter `t`.
    fn point(&self, t: f64) -> Point;
    /// The derivative of [`Path::point`].
    fn velocity(&self, t: f64) -> Vector;
}

#[derive(Clone, Debug)]
enum Kind {
    Line,
    /// The parameter is the angle.
    Arc {
        centre: Point,
        radius: f64,
    },
    Path(Arc<dyn Path>),
}

/// A directed smooth curve with a parameter from 0 to 1.
///
/// Curves join where their ends are equal, bit for bit, so the ends are stored and not computed.
#[derive(Clone, Debug)]
pub struct Curve {
    kind: Kind,
    range: [f64; 2],
    ends: [Point; 2],
}

impl Curve {
    /// A straight line.
    pub fn line(from: Point, to: Point) -> Self {
        Self { kind: Kind::Line, range: [0.0, 1.0], ends: [from, to] }
    }

    /// A circular arc from one angle to another, in radians; anticlockwise if they ascend.
    pub fn arc(centre: Point, radius: f64, angles: [f64; 2]) -> Self {
        let ends = angles.map(|angle| centre + radius * Vector::new(angle.cos(), angle.sin()));
        Self { kind: Kind::Arc { centre, radius }, range: angles, ends }
    }

    /// Any other smooth curve.
    pub fn along(path: impl Path + 'static) -> Self {
        let ends = [path.point(0.0), path.point(1.0)];
        Self { kind: Kind::Path(Arc::new(path)), range: [0.0, 1.0], ends }
    }

    /// The same curve with its ends moved by a rounding error, onto those of its neighbours.
    pub fn pinned(self, ends: [Point; 2]) -> Self {
        Self { ends, ..self }
    }

    /// The stretch between two parameters, run backwards if they descend.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let (range, ends) = ([self.inner(from), self.inner(to)], [self.point(from), self.point(to)]);
        Self { kind: self.kind.clone(), range, ends }
    }

    /// The same curve run backwards.
    pub fn reversed(&self) -> Self {
        self.part(1.0, 0.0)
    }

    /// Where it starts and where it stops.
    pub fn ends(&self) -> [Point; 2] {
        self.ends
    }

    /// Whether it is a line.
    pub fn is_straight(&self) -> bool {
        matches!(self.kind, Kind::Line)
    }

    /// Whether equal steps of the parameter are equal lengths.
    pub fn has_constant_speed(&self) -> bool {
        !matches!(self.kind, Kind::Path(_))
    }

    fn inner(&self, t: f64) -> f64 {
        self.range[0] + t * (self.range[1] - self.range[0])
    }

    /// The point at parameter `t`.
    pub fn point(&self, t: f64) -> Point {
        match &self.kind {
            _ if t == 0.0 => self.ends[0],
            _ if t == 1.0 => self.ends[1],
            Kind::Line => self.ends[0] + (self.ends[1] - self.ends[0]) * t,
            Kind::Arc { centre, radius } => {
                let (sin, cos) = self.inner(t).sin_cos();
                centre + *radius * Vector::new(cos, sin)
            }
            Kind::Path(path) => path.point(self.inner(t)),
        }
    }

    /// The derivative of [`Curve::point`].
    pub fn velocity(&self, t: f64) -> Vector {
        let span = self.range[1] - self.range[0];
        match &self.kind {
            Kind::Line => self.ends[1] - self.ends[0],
            Kind::Arc { radius, .. } => {
                let (sin, cos) = self.inner(t).sin_cos();
                radius * span * Vector::new(-sin, cos)
            }
            Kind::Path(path) => span * path.velocity(self.inner(t)),
        }
    }

    /// The unit normal that points to the left.
    pub fn normal(&self, t: f64) -> Vector {
        left_of(self.velocity(t).normalize())
    }

    /// The curvature, positive where it turns to the left.
    pub fn curvature(&self, t: f64) -> f64 {
        let [before, after] = [(t - 1e-4).max(0.0), (t + 1e-4).min(1.0)];
        turn_between(self.velocity(before), self.velocity(after))
            / ((after - before) * self.velocity(t).norm())
    }

    /// Ascending parameters from 0 to 1, between which the curve turns by at most `turn` radians.
    pub fn breaks(&self, turn: f64) -> Vec<f64> {
        // Deep enough for a bend a billion times tighter than the curve is long.
        const NARROWEST: f64 = 1e-9;
        let pieces = match self.kind {
            Kind::Line => 1,
            Kind::Arc { .. } => ((self.range[1] - self.range[0]).abs() / turn).ceil().max(1.0) as usize,
            Kind::Path(_) => 4,
        };
        let even = (0..=pieces).map(|i| i as f64 / pieces as f64);
        if self.has_constant_speed() {
            return even.collect();
        }
        let mut ahead: Vec<_> = even.rev().map(|t| (t, self.velocity(t))).collect();
        // A curve that is lost in the rounding of its place has no directions to follow.
        let rounding = 1e-12 * self.ends()[0].coords.amax();
        if ahead.iter().all(|(_, velocity)| velocity.amax() <= rounding) {
            return ahead.into_iter().rev().map(|(t, _)| t).collect();
        }
        let mut breaks = Vec::new();
        while let Some((from, start)) = ahead.pop() {
            if let Some(&(to, stop)) = ahead.last() {
                let middle = (from + to) / 2.0;
                let between = self.velocity(middle);
                let turned = turn_between(start, between).abs() + turn_between(between, stop).abs();
                if turned > turn && to - from > NARROWEST {
                    ahead.extend([(middle, between), (from, start)]);
                    continue;
                }
            }
            breaks.push(from);
        }
        breaks
    }

    /// The arc length.
    pub fn length(&self) -> f64 {
        static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(8));
        if self.has_constant_speed() {
            return self.velocity(0.0).norm();
        }
        let piece = |pair: &[f64]| -> f64 {
            let span = pair[1] - pair[0];
            RULE.iter().map(|(x, weight)| weight * span * self.velocity(pair[0] + x * span).norm()).sum()
        };
        self.breaks(0.3).windows(2).map(piece).sum()
    }

    /// The parameter at an arc length from the start, clamped to the curve.
    pub fn parameter_at(&self, length: f64) -> f64 {
        if self.has_constant_speed() || length <= 0.0 {
            return (length / self.length()).clamp(0.0, 1.0);
        }
        let excess = |t: f64| if t > 0.0 { self.part(0.0, t).length() - length } else { -length };
        root_between([0.0, 1.0], 1e-14, excess).unwrap_or(1.0)
    }

    /// The parameters at which the distance from `point` is locally least or greatest, and both ends.
    pub(crate) fn stationary_distances(&self, point: Point) -> Vec<f64> {
        let slope = |t: f64| (self.point(t) - point).dot(&self.velocity(t));
        let breaks = self.breaks(0.5);
        let inner = breaks.windows(2).filter_map(|pair| root_between([pair[0], pair[1]], 1e-13, slope));
        [0.0].into_iter().chain(inner).chain([1.0]).collect()
    }

    /// The parameter of the nearest point, and its distance.
    pub fn nearest(&self, point: Point) -> (f64, f64) {
        let candidates =
            self.stationary_distances(point).into_iter().map(|t| (t, (self.point(t) - point).norm()));
        candidates.fold((0.0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
    }
}
