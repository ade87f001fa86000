//! The polynomials along one side of a panel: each is 1 at one Gauss node, and 0 at the others.

use std::sync::LazyLock;

use incept_numerics::{Pack, gauss_legendre};
use pulp::Simd;

/// The most nodes along a side.
pub const HIGHEST_ORDER: usize = 7;

/// A number for each polynomial, and zeros up to a whole vector register.
pub(crate) type Values = [f64; 8];

pub(crate) struct Basis {
    /// The nodes, from 0 to 1, with their weights.
    pub rule: Vec<(f64, f64)>,
    /// For each power of t - 1/2, from the highest down, its factor in each polynomial.
    powers: Vec<Values>,
}

impl Basis {
    /// The one with so many nodes, from 2 to [`HIGHEST_ORDER`].
    pub fn of(order: usize) -> &'static Self {
        static ALL: LazyLock<Vec<Basis>> = LazyLock::new(|| (2..=HIGHEST_ORDER).map(Basis::new).collect());
        &ALL[order - 2]
    }

    fn new(order: usize) -> Self {
        let (rule, mut powers) = (gauss_legendre(order), vec![[0.0; 8]; order]);
        for (own, &(node, _)) in rule.iter().enumerate() {
            let mut product = vec![1.0];
            for &(other, _) in rule.iter().filter(|other| other.0 != node) {
                let (raised, kept) = (product.iter().chain([&0.0]), [&0.0].into_iter().chain(&product));
                product = raised
                    .zip(kept)
                    .map(|(raised, kept)| (raised - (other - 0.5) * kept) / (node - other))
                    .collect();
            }
            powers.iter_mut().zip(product).for_each(|(power, factor)| power[own] = factor);
        }
        Self { rule, powers }
    }

    /// The number of nodes.
    pub fn order(&self) -> usize {
        self.rule.len()
    }

    #[inline(always)]
    pub fn at(&self, t: f64) -> Values {
        let mut sums = [0.0; 8];
        for power in &self.powers {
            for k in 0..8 {
                sums[k] = sums[k] * (t - 0.5) + power[k];
            }
        }
        sums
    }

    /// All of its polynomials at one place, side by side.
    #[inline(always)]
    pub fn all_at<S: Simd>(&self, simd: S, t: f64) -> Pack<S> {
        let mut sum = Pack::new(simd, self.powers[0]);
        for power in &self.powers[1..] {
            sum = sum.mul_add(sum.with(t - 0.5), Pack::new(simd, *power));
        }
        sum
    }

    /// One of its polynomials at several places.
    #[inline(always)]
    pub fn one_at<S: Simd>(&self, index: usize, t: Pack<S>) -> Pack<S> {
        let (from_middle, mut sum) = (t - t.with(0.5), t.with(self.powers[0][index]));
        for power in &self.powers[1..] {
            sum = sum.mul_add(from_middle, t.with(power[index]));
        }
        sum
    }

    /// The weights of the values at the nodes in the coefficients of the highest Legendre polynomial, which is 1 at t = 1, and
    /// of the one before.
    pub fn highest_modes(&self) -> [Values; 2] {
        [0, 1].map(|rank| {
            let degree = self.order() - 1 - rank;
            let leading: f64 = (1..=degree).map(|k| (degree + k) as f64 / k as f64).product();
            self.powers[rank].map(|factor| factor / leading)
        })
    }
}
