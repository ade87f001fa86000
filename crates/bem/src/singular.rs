//! Quadrature for a point that is on a panel.
//!
//! A small square about the point is cut into four triangles that meet there. In polar coordinates on those, the area's factor r
//! cancels the kernel's 1 / r (Duffy's method). The rest of the panel is merely near.

use std::sync::LazyLock;

use incept_numerics::gauss_legendre;
use incept_surface::{Panel, Window};

/// The square reaches this share of the way to the nearest side. Near a pole, a panel's directions change within that way.
const REACH: f64 = 0.6;

/// The rules outwards from the point, and along a side of the square.
static RULES: LazyLock<[Vec<(f64, f64)>; 2]> = LazyLock::new(|| [4, 8].map(gauss_legendre));

/// The square about a point of a panel.
pub(crate) struct Square {
    middle: [f64; 2],
    /// Half of its sides, in each parameter.
    halves: [f64; 2],
}

impl Square {
    pub fn about(panel: &Panel, middle: [f64; 2]) -> Self {
        let speeds = panel.frame(middle).tangents.map(|tangent| tangent.norm());
        let room = [0, 1].map(|k| speeds[k] * middle[k].min(1.0 - middle[k]));
        Self { middle, halves: speeds.map(|speed| REACH * room[0].min(room[1]) / speed) }
    }

    /// Visits the parameters of its quadrature points, with their weights.
    #[inline(always)]
    pub fn for_each_point(&self, mut visit: impl FnMut([f64; 2], f64)) {
        let (Self { middle, halves }, [outwards, along]) = (self, &*RULES);
        for &(radius, radial_weight) in outwards {
            for &(t, weight) in along {
                let (aside, weight) =
                    (2.0 * t - 1.0, 2.0 * weight * radial_weight * radius * halves[0] * halves[1]);
                for way in [[1.0, aside], [-1.0, aside], [aside, 1.0], [aside, -1.0]] {
                    visit([0, 1].map(|k| middle[k] + radius * way[k] * halves[k]), weight);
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
