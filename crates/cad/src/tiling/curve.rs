//! The sides of tiles, and the surface that is spanned between them.

use std::sync::LazyLock;

use incept_surface::{Point, Series, TERMS, Vector};
use nalgebra::SMatrix;

use super::analytic::Analytic;

/// A polynomial curve, whose parameter t runs from 0 to 1. It has the factors of the powers of 2 t - 1.
#[derive(Clone, Copy)]
pub(super) struct Curve([Vector; TERMS]);

impl Curve {
    /// The one that follows another.
    pub fn fit(point: impl Fn(f64) -> Point) -> Self {
        static INVERSE: LazyLock<SMatrix<f64, TERMS, TERMS>> = LazyLock::new(|| {
            let powers = SMatrix::<f64, TERMS, TERMS>::from_fn(|node, power| {
                (2.0 * Series::nodes()[node] - 1.0).powi(power as i32)
            });
            powers.try_inverse().expect("the nodes differ")
        });
        let points = Series::nodes().map(point);
        let mut factors: [Vector; TERMS] = std::array::from_fn(|power| {
            (0..TERMS).map(|node| INVERSE[(power, node)] * (points[node] - points[0])).sum()
        });
        factors[0] += points[0].coords;
        Self(factors)
    }

    /// The parabola through its start, its middle and its end.
    pub fn parabola(from: Point, middle: Point, to: Point) -> Self {
        let mut factors = [Vector::zeros(); TERMS];
        factors[..3].copy_from_slice(&[middle.coords, (to - from) / 2.0, from.lerp(&to, 0.5) - middle]);
        Self(factors)
    }

    pub fn reversed(mut self) -> Self {
        self.0.iter_mut().skip(1).step_by(2).for_each(|factor| *factor = -*factor);
        self
    }

    /// Its point and its velocity.
    pub fn jet(&self, t: f64) -> (Point, Vector) {
        let s = 2.0 * t - 1.0;
        let (point, slope) =
            self.0.iter().rev().fold(Default::default(), |(point, slope): (Vector, Vector), factor| {
                (point * s + factor, slope * s + point)
            });
        (point.into(), 2.0 * slope)
    }

    pub fn point(&self, t: f64) -> Point {
        self.jet(t).0
    }

    /// How far it lies from its chord, and the derivative of that.
    fn bulge(&self, t: f64) -> [Vector; 2] {
        let (even, odd): (Vector, Vector) =
            (self.0.iter().step_by(2).sum(), self.0.iter().skip(1).step_by(2).sum());
        let (point, velocity) = self.jet(t);
        [point.coords - even - (2.0 * t - 1.0) * odd, velocity - 2.0 * odd]
    }
}

/// The Coons patch between some curves, on an analytic surface.
pub(super) struct Span<'a> {
    pub surface: &'a Analytic,
    /// Those along the first parameter, at each end of the second.
    pub along: [Curve; 2],
    /// Those along the second. A triangle has none at the start of the first.
    pub across: (Option<Curve>, Curve),
}

impl Span<'_> {
    /// Its points and tangents on a grid, before they are moved onto the surface.
    fn jets<const N: usize>(&self, [us, vs]: [[f64; N]; 2]) -> impl Iterator<Item = (Point, [Vector; 2])> {
        let bulges = vs.map(|v| {
            (v, self.across.0.map_or([Vector::zeros(); 2], |curve| curve.bulge(v)), self.across.1.bulge(v))
        });
        us.into_iter().flat_map(move |u| {
            let [(a, along_a), (b, along_b)] = self.along.map(|curve| curve.jet(u));
            // On a curved surface, a bulge that grew in step with u would make the pole the tip of a cone.
            let (weight, slope) =
                if self.across.0.is_some() || self.surface.is_plane { (u, 1.0) } else { (u * u, 2.0 * u) };
            bulges.map(|(v, first, last)| {
                let point = a.lerp(&b, v) + (1.0 - u) * first[0] + weight * last[0];
                (
                    point,
                    [
                        along_a.lerp(&along_b, v) - first[0] + slope * last[0],
                        b - a + (1.0 - u) * first[1] + weight * last[1],
                    ],
                )
            })
        })
    }

    pub fn point(&self, [u, v]: [f64; 2]) -> Point {
        self.jets([[u], [v]])
            .map(|(point, _)| self.surface.projected(point))
            .next()
            .expect("it has one point")
    }

    /// The least sine of the angle between its tangents. It is 1 for a rectangle or a narrow sector, and below 0 if it is folded.
    pub fn quality(&self) -> f64 {
        let sine = |(point, [a, b]): (Point, [Vector; 2])| {
            let normal = self.surface.at(point).1;
            a.cross(&b).dot(&normal)
                / (a.norm_squared() * b.norm_squared() * normal.norm_squared()).sqrt().max(f64::MIN_POSITIVE)
        };
        self.jets([[0.01, 0.25, 0.5, 0.75, 0.99]; 2]).map(sine).fold(1.0, f64::min)
    }
}
