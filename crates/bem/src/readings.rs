//! What equations read of each basis function of a panel that they are near, or on.

use incept_numerics::{LANES, Pack};
use incept_surface::{Abscissas, Point, Series, Vector};
use pulp::Simd;

use crate::basis::{Basis, HIGHEST_ORDER};
use crate::cells::Batch;
use crate::images::Image;
use crate::singular::{Side, rule};

/// What an equation measures: `potential` times the potential, plus the field along `direction`.
#[derive(Clone, Copy)]
pub(crate) struct Functional {
    pub point: Point,
    pub potential: f64,
    pub direction: Vector,
    /// If it stands on an element of the space that it reads: the index of that, and its parameters there.
    pub on: Option<(usize, [f64; 2])>,
}

impl Functional {
    /// What it reads of each of a batch of charges, each of which is 4 pi times too large.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, [xs, ys, zs, _]: &Batch, reads_field: bool) -> Pack<S> {
        let zero = Pack::splat(simd, 0.0);
        let x = zero.with(self.point.x) - Pack::new(simd, *xs);
        let y = zero.with(self.point.y) - Pack::new(simd, *ys);
        let z = zero.with(self.point.z) - Pack::new(simd, *zs);
        let inverse = x.mul_add(x, y.mul_add(y, z * z)).inverse_root();
        if !reads_field {
            return inverse * zero.with(self.potential);
        }
        let along = x.mul_add(
            zero.with(self.direction.x),
            y.mul_add(zero.with(self.direction.y), z * zero.with(self.direction.z)),
        );
        inverse * along.mul_add(inverse * inverse, zero.with(self.potential))
    }

    #[inline(always)]
    pub fn reads_field(&self) -> bool {
        self.direction.x != 0.0 || self.direction.y != 0.0 || self.direction.z != 0.0
    }

    /// The one that reads of any charge, 4 pi times too large, what it does of an `image` of that. Only the first is no reflection.
    pub fn of_image(&self, rank: usize, image: &Image) -> Self {
        let factor = image.sign / (4.0 * std::f64::consts::PI);
        Self {
            point: image.reflected(self.point),
            potential: factor * self.potential,
            direction: factor * self.direction.component_mul(&image.flips),
            on: self.on.filter(|_| rank == 0),
        }
    }
}

/// Functionals side by side.
#[derive(Clone, Copy)]
pub(crate) struct Functionals<S> {
    pub point: [Pack<S>; 3],
    potential: Pack<S>,
    direction: [Pack<S>; 3],
    /// Whether any has a direction.
    reads_field: bool,
}

impl<S: Simd> Functionals<S> {
    #[inline(always)]
    pub fn new(simd: S, functionals: [&Functional; LANES]) -> Self {
        let zero = Pack::splat(simd, 0.0);
        let mut all = Self { point: [zero; 3], potential: zero, direction: [zero; 3], reads_field: false };
        for lane in 0..LANES {
            all.potential.lanes[lane] = functionals[lane].potential;
            for axis in 0..3 {
                all.point[axis].lanes[lane] = functionals[lane].point[axis];
                all.direction[axis].lanes[lane] = functionals[lane].direction[axis];
                all.reads_field |= functionals[lane].direction[axis] != 0.0;
            }
        }
        all
    }

    /// What each reads of a charge of 4 pi at its own `source`. `softening` is added to the square of the distance.
    #[inline(always)]
    pub fn read(&self, source: [Pack<S>; 3], softening: Pack<S>) -> Pack<S> {
        let [x, y, z] = [self.point[0] - source[0], self.point[1] - source[1], self.point[2] - source[2]];
        let inverse = x.mul_add(x, y.mul_add(y, z.mul_add(z, softening))).inverse_root();
        if !self.reads_field {
            return inverse * self.potential;
        }
        let along = x.mul_add(self.direction[0], y.mul_add(self.direction[1], z * self.direction[2]));
        inverse * along.mul_add(inverse * inverse, self.potential)
    }
}

/// For each basis function of a panel, by its row and its place in that, a reading in each lane.
pub(crate) type Readings<S> = [[Pack<S>; HIGHEST_ORDER]; HIGHEST_ORDER];

/// Adds what one functional reads of the triangle between itself and a side. It is on the panel `at` some parameters, and each
/// lane takes another point of the side.
#[inline(always)]
pub(crate) fn add_triangle<S: Simd>(
    simd: S,
    (series, bases): (&Series, [&Basis; 2]),
    side: &Side,
    (functional, at): (&Functionals<S>, [f64; 2]),
    readings: &mut Readings<S>,
) {
    let (own, other, zero) = (side.parameter, 1 - side.parameter, Pack::splat(simd, 0.0));
    for &(radius, weight) in rule(bases[0].order().max(bases[1].order()).max(4)) {
        let level = at[own] + radius * side.height;
        let (slice, across) = (series.slice(simd, own, level), bases[own].at(level));
        for (offsets, weights) in side.packs() {
            let along = Pack::new(simd, *offsets).mul_add(zero.with(radius), zero.with(at[other]));
            let [x, y, z, area] = slice.at(&Abscissas::new(along));
            let terms = functional.read([x, y, z], zero)
                * area
                * Pack::new(simd, *weights)
                * zero.with(weight * radius);
            for j in 0..bases[other].order().min(HIGHEST_ORDER) {
                let term = terms * bases[other].one_at(j, along);
                for i in 0..bases[own].order().min(HIGHEST_ORDER) {
                    let sum = if own == 0 { &mut readings[i][j] } else { &mut readings[j][i] };
                    *sum = term.mul_add(zero.with(across[i]), *sum);
                }
            }
        }
    }
}
