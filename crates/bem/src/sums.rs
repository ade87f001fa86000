//! The potential and the field at one point, summed over charges.

use incept_numerics::Pack;
use incept_surface::{Abscissas, Point, Series, Window};
use pulp::Simd;

use crate::cells::Batch;
use crate::singular::{Foot, Side, Spread};

/// The potential and the field at one point, as sums of charge / r and of charge / r^2.
pub(crate) struct Sums<S> {
    simd: S,
    point: [Pack<S>; 3],
    /// The field along each axis, and the potential.
    lanes: [Pack<S>; 4],
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    pub fn new(simd: S, point: Point) -> Self {
        let zero = Pack::splat(simd, 0.0);
        Self { simd, point: [zero.with(point.x), zero.with(point.y), zero.with(point.z)], lanes: [zero; 4] }
    }

    /// The field along each axis, and the potential.
    #[inline(always)]
    pub fn totals(self) -> [f64; 4] {
        // Seeing the lanes taken apart here, the compiler would keep them apart in every loop before.
        let lanes = std::hint::black_box(self.lanes);
        [lanes[0].sum(), lanes[1].sum(), lanes[2].sum(), lanes[3].sum()]
    }

    #[inline(always)]
    fn add(&mut self, [xs, ys, zs, charges]: [Pack<S>; 4]) {
        let offsets @ [x, y, z] = [self.point[0] - xs, self.point[1] - ys, self.point[2] - zs];
        let inverse = x.mul_add(x, y.mul_add(y, z * z)).inverse_root();
        let potential = charges * inverse;
        let strength = potential * (inverse * inverse);
        for axis in 0..3 {
            self.lanes[axis] = strength.mul_add(offsets[axis], self.lanes[axis]);
        }
        self.lanes[3] = self.lanes[3] + potential;
    }

    #[inline(always)]
    pub fn add_batches(&mut self, batches: &[Batch]) {
        let simd = self.simd;
        for [xs, ys, zs, charges] in batches {
            self.add([
                Pack::new(simd, *xs),
                Pack::new(simd, *ys),
                Pack::new(simd, *zs),
                Pack::new(simd, *charges),
            ]);
        }
    }

    /// Adds a window of a series whose fourth lane is a charge, in polar coordinates about the point's foot.
    #[inline(always)]
    pub fn add_around(&mut self, series: &Series, window: Window, foot: &Foot) {
        let (simd, zero) = (self.simd, Pack::splat(self.simd, 0.0));
        for side in 0..4 {
            let Some(side) = Side::new(simd, side, &window, foot.at, &foot.tangents) else { continue };
            let (own, other) = (side.parameter, 1 - side.parameter);
            // Outwards too, a substitution by sinh spreads the peak under the point.
            let scale = foot.height / side.reach;
            let range = scale.recip().asinh();
            let radii = Spread::new(simd, [0.0, range], (7.5 + 0.8 * range) as usize);
            for k in 0..radii.count {
                let radius = scale * radii.points[k];
                let weight = scale * radii.weights[k] * radius;
                let slice = series.slice(simd, own, foot.at[own] + radius * side.height);
                for (offsets, weights) in side.packs() {
                    let along =
                        Pack::new(simd, *offsets).mul_add(zero.with(radius), zero.with(foot.at[other]));
                    let [x, y, z, density] = slice.at(&Abscissas::new(along));
                    self.add([x, y, z, density * Pack::new(simd, *weights) * zero.with(weight)]);
                }
            }
        }
    }
}
