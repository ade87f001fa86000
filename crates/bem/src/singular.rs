//! Quadrature for a point that is on a panel.
//!
//! A small square about the point is cut into four triangles that meet there. In polar coordinates on those, the area's factor r
//! cancels the kernel's 1 / r (Duffy's method). Along each side, a substitution by sinh cancels what is left of it, however
//! sheared the square is. The rest of the panel is merely near.

use std::sync::LazyLock;

use incept_numerics::gauss_legendre;
use incept_surface::{Panel, Window};

/// The square reaches this share of the way to the nearest side. Near a pole, a panel's directions change within that way.
const REACH: f64 = 0.6;

/// The rules outwards from the point, and along a side of the square.
static RULES: LazyLock<[Vec<(f64, f64)>; 2]> = LazyLock::new(|| [4, 6].map(gauss_legendre));

/// The square about a point of a panel.
pub(crate) struct Square {
    middle: [f64; 2],
    /// Half of its sides, in each parameter.
    halves: [f64; 2],
    /// The cosine of the angle between the two parameters.
    shear: f64,
}

impl Square {
    pub fn about(panel: &Panel, middle: [f64; 2]) -> Self {
        let tangents = panel.frame(middle).tangents;
        let speeds = tangents.map(|tangent| tangent.norm());
        let shear = tangents[0].dot(&tangents[1]) / (speeds[0] * speeds[1]);
        let room = [0, 1].map(|k| speeds[k] * middle[k].min(1.0 - middle[k]));
        Self { middle, halves: speeds.map(|speed| REACH * room[0].min(room[1]) / speed), shear }
    }

    /// Visits the parameters of its quadrature points, with their weights.
    #[inline(always)]
    pub fn for_each_point(&self, mut visit: impl FnMut([f64; 2], f64)) {
        let (Self { middle, halves, shear }, [outwards, along]) = (self, &*RULES);
        // A side is nearest to the point at -shear along it, and this far from it there.
        let height = (1.0 - shear * shear).max(1e-12).sqrt();
        let [from, to] = [-1.0, 1.0].map(|end: f64| ((end + shear) / height).asinh());
        for &(t, weight) in along {
            let sinh = (from + t * (to - from)).sinh();
            let aside = height * sinh - shear;
            let weight = weight * (to - from) * height * sinh.hypot(1.0) * halves[0] * halves[1];
            for &(radius, radial_weight) in outwards {
                for way in [[1.0, aside], [-1.0, -aside], [aside, 1.0], [-aside, -1.0]] {
                    visit(
                        [0, 1].map(|k| middle[k] + radius * way[k] * halves[k]),
                        weight * radial_weight * radius,
                    );
                }
            }
        }
    }

    /// The rest of the panel.
    pub fn surroundings(&self) -> [Window; 4] {
        let [[left, right], [below, above]] =
            [0, 1].map(|k| [-1.0, 1.0].map(|side| self.middle[k] + side * self.halves[k]));
        [
            [[0.0, left], [0.0, 1.0]],
            [[right, 1.0], [0.0, 1.0]],
            [[left, right], [0.0, below]],
            [[left, right], [above, 1.0]],
        ]
    }
}
