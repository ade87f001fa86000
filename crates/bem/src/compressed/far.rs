//! What clusters that lie apart do to each other, summed afresh each time from their skeletons. That is quicker than reading a
//! stored number.

use std::f64::consts::PI;

use incept_numerics::{Lanes, Pack, SINGLE_LANES, SinglePack};
use incept_surface::{Point, Vector};
use pulp::Simd;

use crate::images::Image;

/// A node of a skeleton. It reads the potential, or else the field along its `direction`. As a source it is a charge, or else
/// the dipole that has the same effect by reciprocity.
#[derive(Clone, Copy)]
pub(crate) struct SourcePoint {
    pub point: Point,
    pub direction: Option<Vector>,
}

/// Some poles as sources, each with a weight for each of `R` loads.
pub(super) type Sources<'a, const R: usize> = (&'a [SourcePoint], &'a [[f64; R]]);

/// That of a sum.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precision {
    /// About 1e-6, in a third of the time.
    Single,
    Double,
}

/// What some poles read of others. Only those on one side may have directions.
pub(super) fn readings<const R: usize>(
    targets: &[SourcePoint],
    sources: &[Sources<R>],
    images: &[Image],
    precision: Precision,
) -> Vec<[f64; R]> {
    let mut sums = vec![[0.0; R]; targets.len()];
    for image in images.iter().filter(|_| !sources.is_empty()) {
        pulp::Arch::new().dispatch(Summation { targets, sources, image, precision, sums: &mut sums });
    }
    sums
}

/// The work for one image, to be compiled for each set of vector instructions.
struct Summation<'a, const R: usize> {
    targets: &'a [SourcePoint],
    sources: &'a [Sources<'a, R>],
    image: &'a Image,
    precision: Precision,
    sums: &'a mut [[f64; R]],
}

impl<const R: usize> pulp::WithSimd for Summation<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.precision {
            Precision::Single => self.add::<S, SinglePack<S>>(simd),
            Precision::Double => self.add::<S, Pack<S>>(simd),
        }
    }
}

impl<const R: usize> Summation<'_, R> {
    #[inline(always)]
    fn add<S: Simd, P: Lanes<S>>(self, simd: S) {
        let (Self { targets, sources, image, sums, .. }, zero) = (self, P::splat(simd, 0.0));
        for (targets, sums) in targets.chunks(P::COUNT).zip(sums.chunks_mut(P::COUNT)) {
            let (mut points, mut directions) = ([zero; 3], [zero; 3]);
            let (mut reads_potential, mut reads_field) = (zero, false);
            // Offsets from a point among the targets keep their digits in single precision.
            let origin =
                if P::COUNT == SINGLE_LANES { image.reflected(targets[0].point) } else { Point::origin() };
            for lane in 0..P::COUNT {
                let target = &targets[lane.min(targets.len() - 1)];
                let point = image.reflected(target.point) - origin;
                let direction = target.direction.unwrap_or_default().component_mul(&image.flips);
                for axis in 0..3 {
                    points[axis].set(lane, point[axis]);
                    directions[axis].set(lane, direction[axis]);
                }
                reads_potential.set(lane, f64::from(target.direction.is_none()));
                reads_field |= target.direction.is_some();
            }
            let mut totals = [zero; R];
            for &(poles, weights) in sources {
                for (pole, weights) in poles.iter().zip(weights) {
                    let x = points[0] - P::splat(simd, pole.point.x - origin.x);
                    let y = points[1] - P::splat(simd, pole.point.y - origin.y);
                    let z = points[2] - P::splat(simd, pole.point.z - origin.z);
                    let inverse = x.mul_add(x, y.mul_add(y, z * z)).inverse_root();
                    let kernel = if let Some(way) = pole.direction {
                        let way = [P::splat(simd, way.x), P::splat(simd, way.y), P::splat(simd, way.z)];
                        let along = x.mul_add(way[0], y.mul_add(way[1], z * way[2]));
                        (zero - along) * inverse * (inverse * inverse)
                    } else if reads_field {
                        let along = x.mul_add(directions[0], y.mul_add(directions[1], z * directions[2]));
                        inverse * along.mul_add(inverse * inverse, reads_potential)
                    } else {
                        inverse
                    };
                    for load in 0..R {
                        totals[load] = kernel.mul_add(P::splat(simd, weights[load]), totals[load]);
                    }
                }
            }
            for (lane, sums) in sums.iter_mut().enumerate() {
                for load in 0..R {
                    sums[load] += image.sign * totals[load].get(lane) / (4.0 * PI);
                }
            }
        }
    }
}
