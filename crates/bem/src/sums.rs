//! The potential and the field at one point, summed over charges.

use incept_numerics::{Lanes, Pack, SinglePack};
use incept_surface::{Abscissas, Point, Series, Window};
use pulp::Simd;

use crate::cells::Batch;
use crate::compressed::Precision;
use crate::point_charges::PointCharges;
use crate::singular::{Foot, Side, Spread};

/// The potential and the field at one point, as sums of charge / r and of charge / r^2.
pub(crate) struct Sums<S> {
    simd: S,
    point: [Pack<S>; 3],
    /// The field along each axis, and the potential.
    lanes: [Pack<S>; 4],
    /// What has been summed of those in single precision.
    singles: [SinglePack<S>; 4],
}

/// Adds some `charges` at their `offsets` to the `sums` of the field and the potential.
#[inline(always)]
fn add_charges<S, P: Lanes<S>>(sums: &mut [P; 4], offsets @ [x, y, z]: [P; 3], charges: P) {
    let inverse = x.mul_add(x, y.mul_add(y, z * z)).inverse_root();
    let potential = charges * inverse;
    let strength = potential * (inverse * inverse);
    for axis in 0..3 {
        sums[axis] = strength.mul_add(offsets[axis], sums[axis]);
    }
    sums[3] = sums[3] + potential;
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    pub fn new(simd: S, point: Point) -> Self {
        let zero = Pack::splat(simd, 0.0);
        Self {
            simd,
            point: [zero.with(point.x), zero.with(point.y), zero.with(point.z)],
            lanes: [zero; 4],
            singles: [SinglePack::splat(simd, 0.0); 4],
        }
    }

    /// The field along each axis, and the potential.
    #[inline(always)]
    pub fn totals(self) -> [f64; 4] {
        // Seeing the lanes taken apart here, the compiler would keep them apart in every loop before.
        let (lanes, singles) = std::hint::black_box((self.lanes, self.singles));
        let mut totals = [lanes[0].sum(), lanes[1].sum(), lanes[2].sum(), lanes[3].sum()];
        for (total, singles) in totals.iter_mut().zip(&singles) {
            for lane in 0..SinglePack::<S>::COUNT {
                *total += singles.get(lane);
            }
        }
        totals
    }

    #[inline(always)]
    fn add(&mut self, [xs, ys, zs, charges]: [Pack<S>; 4]) {
        add_charges(&mut self.lanes, [self.point[0] - xs, self.point[1] - ys, self.point[2] - zs], charges);
    }

    /// Adds some charges that are far from the point for their extent.
    #[inline(always)]
    pub fn add_far(&mut self, charges: &PointCharges, precision: Precision) {
        if precision == Precision::Double {
            return self.add_batches(&charges.batches);
        }
        let (simd, mut sums) = (self.simd, self.singles);
        let mut point = [sums[0]; 3];
        for axis in 0..3 {
            point[axis] = SinglePack::splat(simd, self.point[axis].lanes[0] - charges.origin[axis]);
        }
        for [xs, ys, zs, charges] in charges.singles() {
            let places = [SinglePack::new(simd, *xs), SinglePack::new(simd, *ys), SinglePack::new(simd, *zs)];
            let offsets = [point[0] - places[0], point[1] - places[1], point[2] - places[2]];
            add_charges(&mut sums, offsets, SinglePack::new(simd, *charges));
        }
        self.singles = sums;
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
