//! Eight numbers that share each vector instruction.
//!
//! A function that uses them must be inlined into a [`pulp::WithSimd`], and a closure may not be. So its loops are plain ones.

use std::ops::{Add, Mul, Sub};

use pulp::Simd;

/// The numbers in a [`Pack`]. That is the same for any width of the registers, so sums always add in one order.
pub const LANES: usize = 8;

/// Some numbers side by side, with the instructions that the processor has for them.
#[derive(Clone, Copy)]
pub struct Pack<S> {
    simd: S,
    /// The numbers.
    pub lanes: [f64; LANES],
}

/// What a sum over point charges asks of numbers side by side, in either precision.
pub trait Lanes<S>: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// How many they are.
    const COUNT: usize;

    /// With the same in all.
    fn splat(simd: S, value: f64) -> Self;

    /// The number in a lane.
    fn get(&self, lane: usize) -> f64;

    /// Puts a number there.
    fn set(&mut self, lane: usize, value: f64);

    /// It times a factor, plus a term.
    #[must_use]
    fn mul_add(self, factor: Self, term: Self) -> Self;

    /// One over its square root.
    #[must_use]
    fn inverse_root(self) -> Self;
}

/// Applies an instruction to as many registers as some packs fill.
macro_rules! lanewise {
    ($as_mut:ident, $as_ref:ident, $instruction:ident($first:expr $(, $other:expr)*)) => {{
        let mut result = $first;
        let registers = S::$as_mut(&mut result.lanes).0;
        for k in 0..registers.len() {
            registers[k] = $first.simd.$instruction(registers[k] $(, S::$as_ref(&$other.lanes).0[k])*);
        }
        result
    }};
}

/// Gives a kind of pack its three operators.
macro_rules! operators {
    ($pack:ident, $each:ident, $add:ident, $sub:ident, $mul:ident) => {
        operators!(@one $pack, $each, Add, add, $add);
        operators!(@one $pack, $each, Sub, sub, $sub);
        operators!(@one $pack, $each, Mul, mul, $mul);
    };
    (@one $pack:ident, $each:ident, $trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for $pack<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                $each!($instruction(self, other))
            }
        }
    };
}

pub(crate) use {lanewise, operators};

macro_rules! double {
    ($($call:tt)*) => {
        lanewise!(as_mut_simd_f64s, as_simd_f64s, $($call)*)
    };
}

impl<S: Simd> Pack<S> {
    /// With a number in each lane.
    #[inline(always)]
    pub fn new(simd: S, lanes: [f64; LANES]) -> Self {
        Self { simd, lanes }
    }

    /// With the same in all.
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self::new(simd, [value; LANES])
    }

    /// Another with the same in all.
    #[inline(always)]
    pub fn with(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    /// It times a factor, plus a term.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        double!(mul_add_e_f64s(self, factor, term))
    }

    /// One over its square root, to 1e-12 if it is within the range of single precision.
    #[inline(always)]
    pub fn inverse_root(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(wide) = (&self.simd as &dyn std::any::Any).downcast_ref::<pulp::x86::V4>() {
            // The processor's guess has 14 bits, and one step of the series triples them. Dividing takes four times as long.
            let guess =
                Self::new(self.simd, pulp::cast(wide.avx512f._mm512_rsqrt14_pd(pulp::cast(self.lanes))));
            let miss = (self * guess).mul_add(guess, self.with(-1.0));
            return (guess * miss).mul_add(miss.mul_add(self.with(0.375), self.with(-0.5)), guess);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(pulp::x86::V3 { avx, .. }) = (&self.simd as &dyn std::any::Any).downcast_ref() {
            // Here the guess is in single precision and has 11 bits, so the series takes a term more.
            let [low, high] = pulp::cast(self.lanes);
            let single =
                avx._mm256_rsqrt_ps(pulp::cast([avx._mm256_cvtpd_ps(low), avx._mm256_cvtpd_ps(high)]));
            let [low, high] = pulp::cast(single);
            let guess =
                Self::new(self.simd, pulp::cast([avx._mm256_cvtps_pd(low), avx._mm256_cvtps_pd(high)]));
            let miss = (self * guess).mul_add(guess, self.with(-1.0));
            let series = miss.mul_add(self.with(-0.3125), self.with(0.375));
            return (guess * miss).mul_add(miss.mul_add(series, self.with(-0.5)), guess);
        }
        let root = double!(sqrt_f64s(self));
        double!(div_f64s(self.with(1.0), root))
    }

    /// Its hyperbolic sine and cosine, to 1e-12 of the latter if it is below 30.
    #[inline(always)]
    pub fn sinh_cosh(self) -> [Self; 2] {
        const HALVINGS: i32 = 7;
        let (small, one) = (self * self.with(0.5f64.powi(HALVINGS)), self.with(1.0));
        let (mut rising, mut falling) = (one, one);
        for term in (1..=11).rev() {
            let factor = self.with(1.0 / f64::from(term)) * small;
            (rising, falling) = (rising.mul_add(factor, one), one - falling * factor);
        }
        for _ in 0..HALVINGS {
            (rising, falling) = (rising * rising, falling * falling);
        }
        [(rising - falling) * self.with(0.5), (rising + falling) * self.with(0.5)]
    }

    /// The sum of its numbers.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.lanes;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

impl<S: Simd> Lanes<S> for Pack<S> {
    const COUNT: usize = LANES;

    #[inline(always)]
    fn splat(simd: S, value: f64) -> Self {
        Self::splat(simd, value)
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> f64 {
        self.lanes[lane]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.lanes[lane] = value;
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term)
    }

    #[inline(always)]
    fn inverse_root(self) -> Self {
        self.inverse_root()
    }
}

operators!(Pack, double, add_f64s, sub_f64s, mul_f64s);

#[cfg(test)]
mod tests {
    use super::*;

    struct Roots([f64; LANES]);

    impl pulp::WithSimd for Roots {
        type Output = [f64; LANES];

        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            Pack::new(simd, self.0).inverse_root().lanes
        }
    }

    #[test]
    fn inverse_roots_have_their_digits_with_and_without_vector_instructions() {
        for step in 0..2000 {
            let squares = std::array::from_fn(|lane| 1.01f64.powi(step) * 1e8f64.powi(lane as i32 - 4));
            for roots in [pulp::Arch::new(), pulp::Arch::Scalar].map(|arch| arch.dispatch(Roots(squares))) {
                assert!(
                    roots
                        .iter()
                        .zip(squares)
                        .all(|(root, square)| (root * square.sqrt() - 1.0).abs() < 1e-12)
                );
            }
        }
    }

    #[test]
    fn so_do_the_hyperbolic_functions() {
        let arguments = [-30.0, -7.3, -0.4, 0.0, 1e-3, 1.0, 12.5, 30.0];
        let [sinh, cosh] = Pack::new(pulp::Scalar::new(), arguments).sinh_cosh();
        for (k, x) in arguments.into_iter().enumerate() {
            assert!(
                (sinh.lanes[k] - x.sinh()).abs().max((cosh.lanes[k] - x.cosh()).abs()) < 1e-12 * x.cosh()
            );
        }
    }
}
