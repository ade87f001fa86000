//! How the axes of a study combine into points. Any point is found from its index alone.

use crate::axis::Axis;
use crate::parameter::Parameter;

/// One key of the study, and the value that it takes at each point.
#[derive(Clone, Debug)]
pub(crate) struct Dimension {
    pub parameter: Parameter,
    pub axis: Axis,
    pub walk: Walk,
}

/// How a point's index picks a value from an axis.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Walk {
    /// In order, repeating each value `stride` times, and then from the start again.
    Cycle { stride: u64 },
    /// Once from each of `samples` equal strata, in an order that `seed` shuffles.
    Latin { samples: u64, seed: u64 },
}

impl Walk {
    /// The seed is mixed with the key's name, so that each key is shuffled on its own and adding a
    /// key to a study leaves the others' samples as they were.
    pub fn latin(samples: u64, seed: u64, key: &str) -> Self {
        Self::Latin { samples, seed: key.bytes().fold(mix(seed), |seed, byte| mix(seed ^ u64::from(byte))) }
    }
}

impl Dimension {
    /// Only a formula needs the `variables`.
    pub fn value(&self, index: u64, variables: &[f64]) -> f64 {
        match self.walk {
            Walk::Cycle { stride } => self.axis.nth(index / stride % self.axis.len(), variables),
            Walk::Latin { samples, seed } => {
                let within = (mix(mix(seed) ^ index) >> 11) as f64 / (1u64 << 53) as f64;
                self.axis.sample((shuffle(index, samples, seed) as f64 + within) / samples as f64)
            }
        }
    }
}

/// A permutation of `0..count` that needs no table: a Feistel network on the next power of four,
/// applied until it lands in range. Stored studies depend on it, so it must never change.
fn shuffle(mut index: u64, count: u64, seed: u64) -> u64 {
    let half_bits = count.next_power_of_two().trailing_zeros().div_ceil(2);
    let mask = (1 << half_bits) - 1;
    loop {
        let (mut left, mut right) = (index >> half_bits, index & mask);
        for round in 0..6 {
            (left, right) = (right, left ^ (mix(seed ^ mix(right << 3 | round)) & mask));
        }
        index = left << half_bits | right;
        if index < count {
            return index;
        }
    }
}

/// The SplitMix64 generator's step: every bit of the input affects every bit of the output.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
