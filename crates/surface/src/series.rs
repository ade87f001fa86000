//! Four polynomials on the unit square, side by side so that they share each vector instruction.
//!
//! The inner loops are plain ones. A closure that is not inlined would lose the vector instructions of its caller.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The terms along each side. They follow a quarter circle to 3e-8 of its radius.
const TERMS: usize = 8;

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
fn chebyshev_slopes(t: f64) -> [f64; TERMS] {
    let (x, values, mut slopes) = (2.0 * t - 1.0, chebyshev(t), [0.0; TERMS]);
    slopes[1] = 2.0;
    (2..TERMS).for_each(|k| slopes[k] = 4.0 * values[k - 1] + 2.0 * x * slopes[k - 1] - slopes[k - 2]);
    slopes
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
    /// Its value.
    #[inline(always)]
    pub fn at(&self, t: f64) -> Lanes {
        combine(&chebyshev(t), &self.0)
    }
}

impl Series {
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

    fn through(values: [[Lanes; TERMS]; TERMS]) -> Self {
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

    /// What is left of it at a value of one parameter.
    #[inline(always)]
    pub fn slice(&self, parameter: usize, t: f64) -> Slice {
        Slice(self.reduced(parameter, &chebyshev(t)))
    }

    /// Its value.
    #[inline(always)]
    pub fn at(&self, [u, v]: [f64; 2]) -> Lanes {
        self.slice(0, u).at(v)
    }

    /// Its value, and its derivatives by the two parameters.
    pub fn jet(&self, [u, v]: [f64; 2]) -> [Lanes; 3] {
        let (row, rising, along_v) =
            (self.reduced(0, &chebyshev(u)), self.reduced(0, &chebyshev_slopes(u)), chebyshev(v));
        [combine(&along_v, &row), combine(&along_v, &rising), combine(&chebyshev_slopes(v), &row)]
    }

    /// Its values on a grid, for a fraction of the work that each would take alone.
    #[inline(always)]
    pub fn on_grid<const N: usize>(&self, [us, vs]: [[f64; N]; 2]) -> [[Lanes; N]; N] {
        let (mut along_v, mut values) = ([[0.0; TERMS]; N], [[[0.0; 4]; N]; N]);
        for j in 0..N {
            along_v[j] = chebyshev(vs[j]);
        }
        for i in 0..N {
            let row = self.slice(0, us[i]);
            for j in 0..N {
                values[i][j] = combine(&along_v[j], &row.0);
            }
        }
        values
    }
}
