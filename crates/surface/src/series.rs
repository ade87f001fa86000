//! Four polynomials on the unit square, side by side so that they share each vector instruction.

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
    let (x, mut terms) = (2.0 * t - 1.0, [1.0; TERMS]);
    terms[1] = x;
    (2..TERMS).for_each(|k| terms[k] = 2.0 * x * terms[k - 1] - terms[k - 2]);
    terms
}

/// The derivatives of those by t.
fn chebyshev_slopes(t: f64) -> [f64; TERMS] {
    let (x, values, mut slopes) = (2.0 * t - 1.0, chebyshev(t), [0.0; TERMS]);
    slopes[1] = 2.0;
    (2..TERMS).for_each(|k| slopes[k] = 4.0 * values[k - 1] + 2.0 * x * slopes[k - 1] - slopes[k - 2]);
    slopes
}

#[inline(always)]
fn combine(weights: &[f64; TERMS], item: impl Fn(usize) -> Lanes) -> Lanes {
    let mut sum = [0.0; 4];
    for (index, weight) in weights.iter().enumerate() {
        let item = item(index);
        sum = from_fn(|lane| sum[lane] + weight * item[lane]);
    }
    sum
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
        let rows = |weights: &[f64; TERMS]| from_fn::<_, TERMS, _>(|j| combine(weights, |i| self.0[i][j]));
        Self::through(from_fn(|i| {
            let (row, rising) = (rows(&values[i]), rows(&slopes[i]));
            from_fn(|j| {
                let jet @ [[x, y, z, _], ..] =
                    [(&values[j], &row), (&values[j], &rising), (&slopes[j], &row)]
                        .map(|(weights, row)| combine(weights, |k| row[k]));
                [x, y, z, function([NODES[i], NODES[j]], jet)]
            })
        }))
    }

    fn through(values: [[Lanes; TERMS]; TERMS]) -> Self {
        let half = FIT.map(|weights| from_fn::<_, TERMS, _>(|j| combine(&weights, |i| values[i][j])));
        Self(Box::new(half.map(|row| FIT.map(|weights| combine(&weights, |j| row[j])))))
    }

    #[inline(always)]
    fn sum(&self, along_u: &[f64; TERMS], along_v: &[f64; TERMS]) -> Lanes {
        combine(along_u, |i| combine(along_v, |j| self.0[i][j]))
    }

    /// Its value.
    #[inline(always)]
    pub fn at(&self, [u, v]: [f64; 2]) -> Lanes {
        self.sum(&chebyshev(u), &chebyshev(v))
    }

    /// Its value, and its derivatives by the two parameters.
    pub fn jet(&self, [u, v]: [f64; 2]) -> [Lanes; 3] {
        let (along_u, along_v) = (chebyshev(u), chebyshev(v));
        let rows = [along_v, chebyshev_slopes(v)]
            .map(|weights| self.0.each_ref().map(|row| combine(&weights, |j| row[j])));
        [(along_u, 0), (chebyshev_slopes(u), 0), (along_u, 1)]
            .map(|(weights, k)| combine(&weights, |i| rows[k][i]))
    }

    /// Its values on a grid, for a fraction of the work that each would take alone.
    #[inline(always)]
    pub fn on_grid<const N: usize>(&self, [us, vs]: [[f64; N]; 2]) -> [[Lanes; N]; N] {
        let along_v = vs.map(chebyshev);
        us.map(|u| {
            let along_u = chebyshev(u);
            let row: [Lanes; TERMS] = from_fn(|j| combine(&along_u, |i| self.0[i][j]));
            along_v.each_ref().map(|weights| combine(weights, |j| row[j]))
        })
    }
}
