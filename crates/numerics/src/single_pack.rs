//! Sixteen numbers of single precision that share each vector instruction. They take a third of the time of a [`Pack`](crate::Pack) for each number.

use std::ops::{Add, Mul, Sub};

use pulp::Simd;

use crate::pack::{Lanes, lanewise, operators};

/// The numbers in a [`SinglePack`].
pub const SINGLE_LANES: usize = 16;

/// Some such numbers side by side, with the instructions that the processor has for them.
#[derive(Clone, Copy)]
pub struct SinglePack<S> {
    simd: S,
    lanes: [f32; SINGLE_LANES],
}

macro_rules! single {
    ($($call:tt)*) => {
        lanewise!(as_mut_simd_f32s, as_simd_f32s, $($call)*)
    };
}

impl<S: Simd> SinglePack<S> {
    /// With a number in each lane.
    #[inline(always)]
    pub fn new(simd: S, lanes: [f32; SINGLE_LANES]) -> Self {
        Self { simd, lanes }
    }

    /// The processor's guess at one over its square root, with 11 bits or more.
    #[inline(always)]
    fn rough_inverse_root(self) -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        {
            let simd = &self.simd as &dyn std::any::Any;
            if let Some(pulp::x86::V4 { avx512f, .. }) = simd.downcast_ref() {
                return Some(Self::new(
                    self.simd,
                    pulp::cast(avx512f._mm512_rsqrt14_ps(pulp::cast(self.lanes))),
                ));
            } else if let Some(pulp::x86::V3 { avx, .. }) = simd.downcast_ref() {
                let [low, high] = pulp::cast(self.lanes);
                return Some(Self::new(
                    self.simd,
                    pulp::cast([avx._mm256_rsqrt_ps(low), avx._mm256_rsqrt_ps(high)]),
                ));
            }
        }
        None
    }
}

impl<S: Simd> Lanes<S> for SinglePack<S> {
    const COUNT: usize = SINGLE_LANES;

    #[inline(always)]
    fn splat(simd: S, value: f64) -> Self {
        Self::new(simd, [value as f32; SINGLE_LANES])
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        self.lanes[lane].into()
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.lanes[lane] = value as f32;
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        single!(mul_add_e_f32s(self, factor, term))
    }

    #[inline(always)]
    fn inverse_root(self) -> Self {
        let Some(guess) = self.rough_inverse_root() else {
            let root = single!(sqrt_f32s(self));
            return single!(div_f32s(Self::splat(self.simd, 1.0), root));
        };
        // One step of Newton's method doubles its bits.
        guess * (self * guess).mul_add(guess * Self::splat(self.simd, -0.5), Self::splat(self.simd, 1.5))
    }
}

operators!(SinglePack, single, add_f32s, sub_f32s, mul_f32s);

#[cfg(test)]
mod tests {
    use super::*;

    struct Root(f64);

    impl pulp::WithSimd for Root {
        type Output = f64;

        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            SinglePack::splat(simd, self.0).inverse_root().get(SINGLE_LANES - 1)
        }
    }

    #[test]
    fn inverse_roots_have_six_digits_with_and_without_vector_instructions() {
        for square in (-3000..3000).map(|step| 1.01f64.powi(step)) {
            for arch in [pulp::Arch::new(), pulp::Arch::Scalar] {
                assert!((arch.dispatch(Root(square)) * square.sqrt() - 1.0).abs() < 4e-7);
            }
        }
    }
}
