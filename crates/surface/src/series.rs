//! Four polynomials on the unit square, side by side so that they share each vector instruction.
//!
//! The inner loops are plain ones. A closure that is not inlined would lose the vector instructions of its caller.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use incept_numerics::{LANES, Pack};
use pulp::Simd;

/// The terms along each side. They follow a quarter circle to 3e-8 of its radius.
pub const TERMS: usize = 8;

/// A value of each of the four polynomials.
type Lanes = [f64; 4];

/// A rectangle of the unit square: the range of each parameter.
pub type Window = [[f64; 2]; 2];

/// A sum of products of Chebyshev polynomials in two parameters, each of which runs from 0 to 1.
#[derive(Clone, Debug)]
pub struct Series(Box<[[Lanes; TERMS]; TERMS]>);

/// The parameters at which a series takes given values. They include both ends, so that neighbours meet.
static NODES: LazyLock<[f64; TERMS]> =
    LazyLock::new(|| from_fn(|i| (1.0 - (PI * i as f64 / (TERMS - 1) as f64).cos()) / 2.0));

/// For each term, the weights of those values in its coefficient.
static FIT: LazyLock<[[f64; TERMS]; TERMS]> = LazyLock::new(|| {
    let halved = |index: usize| if index.is_multiple_of(TERMS - 1) { 0.5 } else { 1.0 };
    from_fn(|term| {
        from_fn(|i| halved(term) * halved(i) * chebyshev(NODES[i])[term] * 2.0 / (TERMS - 1) as f64)
    })
});

#[inline(always)]
fn chebyshev(t: f64) -> [f64; TERMS] {
    // By doubling, so that few products wait for each other.
    let x = 2.0 * t - 1.0;
    let second = 2.0 * x * x - 1.0;
    let (third, fourth) = (2.0 * x * second - x, 2.0 * second * second - 1.0);
    [
        1.0,
        x,
        second,
        third,
        fourth,
        2.0 * second * third - x,
        2.0 * third * third - 1.0,
        2.0 * third * fourth - x,
    ]
}

/// The derivatives of those by t.
#[inline(always)]
fn chebyshev_slopes(t: f64) -> [f64; TERMS] {
    // That of T(n) is n U(n - 1), and U(n) = U(n - 2) + 2 T(n).
    let [_, t1, t2, t3, t4, t5, t6, _] = chebyshev(t);
    let (u1, u2) = (2.0 * t1, 1.0 + 2.0 * t2);
    let (u3, u4) = (u1 + 2.0 * t3, u2 + 2.0 * t4);
    [0.0, 2.0, 4.0 * u1, 6.0 * u2, 8.0 * u3, 10.0 * u4, 12.0 * (u3 + 2.0 * t5), 14.0 * (u4 + 2.0 * t6)]
}

/// Some values of a parameter, at which slices are to be evaluated together.
pub struct Abscissas<S>([Pack<S>; TERMS]);

impl<S: Simd> Abscissas<S> {
    /// Prepares them.
    #[inline(always)]
    pub fn new(values: Pack<S>) -> Self {
        let mut terms = [values.with(1.0); TERMS];
        terms[1] = values + values - terms[0];
        for k in 2..TERMS {
            terms[k] = (terms[k / 2] + terms[k / 2]) * terms[k - k / 2] - terms[k % 2];
        }
        Self(terms)
    }
}

#[inline(always)]
fn combine(weights: &[f64; TERMS], items: &[Lanes; TERMS]) -> Lanes {
    let mut sums = [[0.0; 4]; 2];
    for index in 0..TERMS {
        for lane in 0..4 {
            sums[index % 2][lane] += weights[index] * items[index][lane];
        }
    }
    [sums[0][0] + sums[1][0], sums[0][1] + sums[1][1], sums[0][2] + sums[1][2], sums[0][3] + sums[1][3]]
}

/// What is left of a series along one parameter, at one value of the other.
#[derive(Clone, Copy)]
pub struct Slice([Lanes; TERMS]);

impl Slice {
    /// The values of each of its four polynomials.
    #[inline(always)]
    pub fn at<S: Simd>(&self, Abscissas(terms): &Abscissas<S>) -> [Pack<S>; 4] {
        let mut sums = [terms[0].with(0.0); 4];
        for (term, factors) in terms.iter().zip(&self.0) {
            for (sum, &factor) in sums.iter_mut().zip(factors) {
                *sum = term.mul_add(term.with(factor), *sum);
            }
        }
        sums
    }
}

/// The work of [`Series::jet`], to be compiled for each set of vector instructions.
struct Jet<'a>(&'a Series, [f64; 2]);

impl pulp::WithSimd for Jet<'_> {
    type Output = [Lanes; 3];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self(series, [u, v]) = self;
        let (row, rising) = (series.across(simd, &chebyshev(u)), series.across(simd, &chebyshev_slopes(u)));
        let along_v = chebyshev(v);
        [combine(&along_v, &row), combine(&along_v, &rising), combine(&chebyshev_slopes(v), &row)]
    }
}

impl Series {
    /// The values of each parameter at which [`Series::fit`] asks for its function.
    pub fn nodes() -> [f64; TERMS] {
        *NODES
    }

    /// The one that interpolates a function.
    pub fn fit(function: impl Fn([f64; 2]) -> Lanes) -> Self {
        Self::through(NODES.map(|u| NODES.map(|v| function([u, v]))))
    }

    /// The one that follows a window of this one, which it does exactly.
    pub fn part(&self, window: Window) -> Self {
        Self::through(self.on_grid(window.map(|[from, to]| NODES.map(|t| from + t * (to - from)))))
    }

    /// The one whose fourth polynomial interpolates a function of the parameters and this one's jet.
    pub fn with_fourth(&self, function: impl Fn([f64; 2], [Lanes; 3]) -> f64) -> Self {
        let [values, slopes] = [chebyshev, chebyshev_slopes].map(|terms| NODES.map(terms));
        Self::through(from_fn(|i| {
            let (row, rising) = (self.reduced(0, &values[i]), self.reduced(0, &slopes[i]));
            from_fn(|j| {
                let jet @ [[x, y, z, _], ..] =
                    [(&values[j], &row), (&values[j], &rising), (&slopes[j], &row)]
                        .map(|(weights, row)| combine(weights, row));
                [x, y, z, function([NODES[i], NODES[j]], jet)]
            })
        }))
    }

    /// The one with some values at the [`Series::nodes`].
    pub(crate) fn through(values: [[Lanes; TERMS]; TERMS]) -> Self {
        let mut series = Self(Box::new(values));
        let half = FIT.map(|weights| series.reduced(0, &weights));
        for (terms, row) in series.0.iter_mut().zip(&half) {
            for (term, weights) in terms.iter_mut().zip(&*FIT) {
                *term = combine(weights, row);
            }
        }
        series
    }

    /// The terms along the other parameter, for some weights of those along one.
    #[inline(always)]
    fn reduced(&self, parameter: usize, weights: &[f64; TERMS]) -> [Lanes; TERMS] {
        let mut sums = [[0.0; 4]; TERMS];
        for k in 0..TERMS {
            if parameter == 1 {
                sums[k] = combine(weights, &self.0[k]);
                continue;
            }
            for (sum, term) in sums.as_flattened_mut().iter_mut().zip(self.0[k].as_flattened()) {
                *sum += weights[k] * term;
            }
        }
        sums
    }

    /// The same as [`Series::reduced`] for the first parameter, in vector registers.
    #[inline(always)]
    fn across<S: Simd>(&self, simd: S, weights: &[f64; TERMS]) -> [Lanes; TERMS] {
        let mut terms = [[0.0; 4]; TERMS];
        for (part, lanes) in terms.as_flattened_mut().as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let mut sum = Pack::splat(simd, 0.0);
            for (row, &weight) in self.0.iter().zip(weights) {
                sum = Pack::new(simd, row.as_flattened().as_chunks().0[part]).mul_add(sum.with(weight), sum);
            }
            *lanes = sum.lanes;
        }
        terms
    }

    /// What is left of it at a value of one parameter.
    #[inline(always)]
    pub fn slice<S: Simd>(&self, simd: S, parameter: usize, t: f64) -> Slice {
        Slice(if parameter == 0 { self.across(simd, &chebyshev(t)) } else { self.reduced(1, &chebyshev(t)) })
    }

    /// Its value.
    #[inline(always)]
    pub fn at(&self, [u, v]: [f64; 2]) -> Lanes {
        combine(&chebyshev(v), &self.reduced(0, &chebyshev(u)))
    }

    /// Its value, and its derivatives by the two parameters.
    pub fn jet(&self, at: [f64; 2]) -> [Lanes; 3] {
        pulp::Arch::new().dispatch(Jet(self, at))
    }

    /// Its values on a grid, for a fraction of the work that each would take alone.
    #[inline(always)]
    pub fn on_grid<const N: usize>(&self, [us, vs]: [[f64; N]; 2]) -> [[Lanes; N]; N] {
        let (mut along_v, mut values) = ([[0.0; TERMS]; N], [[[0.0; 4]; N]; N]);
        for j in 0..N {
            along_v[j] = chebyshev(vs[j]);
        }
        for i in 0..N {
            let row = self.reduced(0, &chebyshev(us[i]));
            for j in 0..N {
                values[i][j] = combine(&along_v[j], &row);
            }
        }
        values
    }
}
