//! Mending triangles that are folded, because a curve bulges across them.
//!
//! That happens in narrow strips, such as the end of a thin tube. Where the two rims of a strip have their points across from each
//! other, its triangles make sound tiles in pairs, however narrow it is.

use super::curve::Curve;
use super::net::{FOLDED, Net, Triangle};

/// Each round adds points to the curves around the triangles that are still folded.
const ROUNDS: usize = 9;
/// A folded triangle is mended by a pair of this quality.
const MENDED: f64 = 0.2;

impl Net {
    /// Puts a point on a curve, at a value of its parameter.
    fn split(&mut self, [from, to]: [usize; 2], at: f64) {
        let Some(curve) = self.curve(from, to).filter(|_| !self.is_fixed[from] || !self.is_fixed[to]) else {
            return;
        };
        let middle = self.add_point(curve.point(at));
        self.set_curve(from, middle, Some(Curve::fit(|t| curve.point(at * t))));
        self.set_curve(middle, to, Some(Curve::fit(|t| curve.point(at + (1.0 - at) * t))));
        self.set_curve(from, to, None);
        let old = self.beside(from, to);
        let halves = old.iter().flat_map(|found| [from, to].map(|end| found.1.with(end, middle)));
        let new: Vec<_> = halves.map(|triangle| (triangle, self.quality(triangle))).collect();
        self.replace(old.into_iter().map(|found| found.0), new);
    }

    /// The ends of that curve of a triangle which bulges most, and the value of its parameter across from the third corner.
    fn bulging(&self, own: Triangle) -> Option<([usize; 2], f64)> {
        let curves = own
            .corners
            .map(|corner| own.from(corner))
            .into_iter()
            .filter_map(|[a, b, c]| Some(([a, b], self.curve(a, b)?, c)));
        let bulge = |curve: &Curve| (curve.point(0.5) - curve.point(0.0).lerp(&curve.point(1.0), 0.5)).norm();
        let (ends, curve, apex) = curves.max_by(|a, b| bulge(&a.1).total_cmp(&bulge(&b.1)))?;
        let nearer = |t: f64, _| {
            let (point, velocity) = curve.jet(t);
            (t + velocity.dot(&(self.points[apex] - point)) / velocity.norm_squared()).clamp(0.0, 1.0)
        };
        Some((ends, (0..6).fold(0.5, nearer)))
    }

    fn is_mended(&self, own: Triangle) -> bool {
        self.partners(own).any(|(.., corners)| self.span(own.face, corners).quality() > MENDED)
    }

    /// Unfolds as many as it can.
    pub fn unfold(&mut self) {
        self.flip_from(0);
        for round in 1..=ROUNDS {
            let first = self.triangles.len();
            for index in 0..first {
                let Some((own, _)) =
                    self.triangles[index].filter(|&(own, quality)| quality < FOLDED && !self.is_mended(own))
                else {
                    continue;
                };
                // Where facing points have not helped, half of a curve bulges a quarter as far.
                if round % 3 == 0 {
                    self.bulging(own).into_iter().for_each(|(ends, _)| self.split(ends, 0.5));
                    continue;
                }
                let around = [own].into_iter().chain(self.partners(own).map(|found| found.1));
                let places: Vec<_> = around.filter_map(|triangle| self.bulging(triangle)).collect();
                places
                    .into_iter()
                    .filter(|(_, at)| (1e-3..0.999).contains(at))
                    .for_each(|(ends, at)| self.split(ends, at));
            }
            self.flip_from(first);
        }
    }
}
