//! The potential and the field at one point, summed over charges.

use incept_surface::{Point, Series, Window};

use crate::singular::{Foot, MOST, Side, rule};

/// Sums run side by side in so many lanes, so that they fill vector registers and always add in one order.
pub(crate) const LANES: usize = 4;

/// Point charges, as many as there are lanes: their three coordinates, and their charges.
pub(crate) type Batch = [[f64; LANES]; 4];

/// The potential and the field at one point, as sums of charge / r and of charge / r^2.
pub(crate) struct Sums {
    pub point: Point,
    /// The field along each axis, and the potential.
    pub lanes: Batch,
}

impl Sums {
    #[inline(always)]
    pub fn add(&mut self, [xs, ys, zs]: [&[f64; LANES]; 3], charges: &[f64; LANES]) {
        for lane in 0..LANES {
            let (x, y, z) = (self.point.x - xs[lane], self.point.y - ys[lane], self.point.z - zs[lane]);
            let inverse = 1.0 / (x * x + y * y + z * z).sqrt();
            let potential = charges[lane] * inverse;
            let strength = potential * inverse * inverse;
            self.lanes[0][lane] += strength * x;
            self.lanes[1][lane] += strength * y;
            self.lanes[2][lane] += strength * z;
            self.lanes[3][lane] += potential;
        }
    }

    /// Adds the first `count` of some charges, which fill whole batches.
    #[inline(always)]
    pub fn add_all<const N: usize>(
        &mut self,
        [xs, ys, zs]: &[[f64; N]; 3],
        charges: &[f64; N],
        count: usize,
    ) {
        for batch in 0..count.min(N) / LANES {
            self.add(
                [&xs.as_chunks().0[batch], &ys.as_chunks().0[batch], &zs.as_chunks().0[batch]],
                &charges.as_chunks().0[batch],
            );
        }
    }

    /// Adds a window of a series, whose fourth lane is a charge, in polar coordinates about the point's foot.
    #[inline(always)]
    pub fn add_around(&mut self, series: &Series, window: Window, foot: &Foot) {
        for side in 0..4 {
            let Some(side) = Side::new(side, &window, foot.at, &foot.tangents) else { continue };
            let (own, other) = (side.parameter, 1 - side.parameter);
            // Outwards too, a substitution by sinh spreads the peak under the point.
            let scale = foot.height / side.reach;
            let range = scale.recip().asinh();
            for &(t, weight) in rule((7.5 + 0.8 * range) as usize) {
                let rising = (t * range).exp();
                let radius = scale * (rising - 1.0 / rising) / 2.0;
                let weight = weight * range * scale * (rising + 1.0 / rising) / 2.0 * radius;
                let (slice, mut points, mut charges) =
                    (series.slice(own, foot.at[own] + radius * side.height), [[0.0; MOST]; 3], [0.0; MOST]);
                for k in 0..side.count.min(MOST) {
                    let density;
                    [points[0][k], points[1][k], points[2][k], density] =
                        slice.at(foot.at[other] + radius * side.offsets[k]);
                    charges[k] = density * weight * side.weights[k];
                }
                self.add_all(&points, &charges, side.count);
            }
        }
    }
}
