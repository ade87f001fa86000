//! What clusters that lie apart do to each other, summed afresh each time from their skeletons. That is quicker than reading a
//! stored number.

use std::f64::consts::PI;

use incept_numerics::{LANES, Pack};
use incept_surface::{Point, Vector};
use pulp::Simd;

use crate::images::Image;

/// A node of a skeleton. It reads the potential, or else the field along its `direction`. As a source it is a charge, or else
/// the dipole that has the same effect by reciprocity.
#[derive(Clone, Copy)]
pub(super) struct Pole {
    pub point: Point,
    pub direction: Option<Vector>,
}

/// What some poles read of others, each of which has a weight. Only those on one side may have directions.
pub(super) fn readings(targets: &[Pole], sources: &[(&[Pole], &[f64])], images: &[Image]) -> Vec<f64> {
    let mut sums = vec![0.0; targets.len()];
    for image in images.iter().filter(|_| !sources.is_empty()) {
        pulp::Arch::new().dispatch(Summation { targets, sources, image, sums: &mut sums });
    }
    sums
}

/// The work for one image, to be compiled for each set of vector instructions.
struct Summation<'a> {
    targets: &'a [Pole],
    sources: &'a [(&'a [Pole], &'a [f64])],
    image: &'a Image,
    sums: &'a mut [f64],
}

/// The offsets from a point to some others, and the inverse distances.
#[inline(always)]
fn offsets<S: Simd>(to: &[Pack<S>; 3], from: Point) -> ([Pack<S>; 3], Pack<S>) {
    let [x, y, z] = [to[0] - to[0].with(from.x), to[1] - to[0].with(from.y), to[2] - to[0].with(from.z)];
    ([x, y, z], x.mul_add(x, y.mul_add(y, z * z)).inverse_root())
}

impl pulp::WithSimd for Summation<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Self { targets, sources, image, sums }, zero) = (self, Pack::splat(simd, 0.0));
        for (targets, sums) in targets.chunks(LANES).zip(sums.chunks_mut(LANES)) {
            let (mut points, mut reads_field) = ([zero; 3], false);
            for lane in 0..LANES {
                let target = &targets[lane.min(targets.len() - 1)];
                let point = image.reflected(target.point);
                for axis in 0..3 {
                    points[axis].lanes[lane] = point[axis];
                }
                reads_field |= target.direction.is_some();
            }
            let (mut potential, mut field) = (zero, [zero; 3]);
            for &(poles, weights) in sources {
                for (pole, &weight) in poles.iter().zip(weights) {
                    let ([x, y, z], inverse) = offsets(&points, pole.point);
                    if let Some(way) = pole.direction {
                        let along =
                            x.mul_add(zero.with(way.x), y.mul_add(zero.with(way.y), z * zero.with(way.z)));
                        potential =
                            (along * inverse * inverse).mul_add(inverse * zero.with(-weight), potential);
                        continue;
                    }
                    potential = inverse.mul_add(zero.with(weight), potential);
                    if reads_field {
                        let strength = inverse * inverse * inverse * zero.with(weight);
                        field = [
                            strength.mul_add(x, field[0]),
                            strength.mul_add(y, field[1]),
                            strength.mul_add(z, field[2]),
                        ];
                    }
                }
            }
            for (lane, (target, sum)) in targets.iter().zip(sums).enumerate() {
                let field = Vector::new(field[0].lanes[lane], field[1].lanes[lane], field[2].lanes[lane]);
                let reading = match target.direction {
                    Some(direction) => direction.dot(&field.component_mul(&image.flips)),
                    None => potential.lanes[lane],
                };
                *sum += image.sign * reading / (4.0 * PI);
            }
        }
    }
}
