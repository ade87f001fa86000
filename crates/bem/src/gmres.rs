//! The flexible generalised minimal residual method (Saad, SIAM J. Sci. Comput. 14, 1993), for `R` right-hand sides at once.
//!
//! Each has its own Krylov space. They advance together, so that one pass over the matrix serves all. The preconditioner is on
//! the right and may round as it likes, so the residual that ends the iteration is the true one.

/// Far more than a preconditioned matrix needs.
const MOST_ITERATIONS: usize = 600;

/// A vector for each right-hand side, interleaved.
pub(crate) type Vectors<const R: usize> = Vec<[f64; R]>;

/// The scalar product of two vectors, for each right-hand side.
pub(crate) fn dots<const R: usize>(a: &[[f64; R]], b: &[[f64; R]]) -> [f64; R] {
    /// Sums side by side do not wait for each other.
    const SUMS: usize = 8;
    const { assert!(SUMS.is_multiple_of(R)) };
    let (a, a_rest) = a.as_flattened().as_chunks::<SUMS>();
    let (b, b_rest) = b.as_flattened().as_chunks::<SUMS>();
    let mut sums = [0.0; SUMS];
    for (a, b) in a.iter().zip(b) {
        (0..SUMS).for_each(|k| sums[k] += a[k] * b[k]);
    }
    (0..a_rest.len()).for_each(|k| sums[k] += a_rest[k] * b_rest[k]);
    std::array::from_fn(|load| sums[load..].iter().step_by(R).sum())
}

/// Adds a multiple of a vector to another, for each right-hand side.
pub(crate) fn add<const R: usize>(sums: &mut [[f64; R]], factors: [f64; R], terms: &[[f64; R]]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        (0..R).for_each(|load| sum[load] += factors[load] * term[load]);
    }
}

/// The least-squares problem of one right-hand side, which Givens rotations keep triangular.
struct LeastSquares {
    columns: Vec<Vec<f64>>,
    rotations: Vec<(f64, f64)>,
    /// The rotated right-hand side. Its last entry is the residual.
    right: Vec<f64>,
}

impl LeastSquares {
    fn residual(&self) -> f64 {
        self.right[self.columns.len()].abs()
    }

    /// Adds a column of the Hessenberg matrix, with its entry `below` the diagonal.
    fn push(&mut self, mut column: Vec<f64>, below: f64) {
        for (k, &(cos, sin)) in self.rotations.iter().enumerate() {
            (column[k], column[k + 1]) =
                (cos * column[k] + sin * column[k + 1], cos * column[k + 1] - sin * column[k]);
        }
        let last = self.columns.len();
        let diagonal = below.hypot(column[last]);
        let (cos, sin) = (column[last] / diagonal, below / diagonal);
        column[last] = diagonal;
        self.right.push(-sin * self.right[last]);
        self.right[last] *= cos;
        self.rotations.push((cos, sin));
        self.columns.push(column);
    }

    /// The weights of the search directions.
    fn solve(mut self) -> Vec<f64> {
        self.right.pop();
        for (k, column) in self.columns.iter().enumerate().rev() {
            self.right[k] /= column[k];
            (0..k).for_each(|row| self.right[row] -= self.right[k] * column[row]);
        }
        self.right
    }
}

/// The solutions, once each residual is at most its `tolerances`, and the number of iterations. `times` multiplies by the matrix.
pub(crate) fn solve<const R: usize>(
    right: Vectors<R>,
    tolerances: [f64; R],
    precondition: impl Fn(&[[f64; R]]) -> Vectors<R>,
    times: impl Fn(&[[f64; R]]) -> Vectors<R>,
) -> Option<(Vectors<R>, usize)> {
    let mut next = right;
    let mut lengths = dots(&next, &next).map(f64::sqrt);
    let mut problems = lengths.map(|length| LeastSquares {
        columns: Vec::new(),
        rotations: Vec::new(),
        right: vec![length],
    });
    let (mut basis, mut directions) = (Vec::new(), Vec::new());
    loop {
        let is_open: [bool; R] = std::array::from_fn(|load| problems[load].residual() > tolerances[load]);
        if !is_open.contains(&true) {
            break;
        } else if basis.len() == MOST_ITERATIONS {
            return None;
        }
        let scales: [f64; R] =
            std::array::from_fn(|load| if is_open[load] { lengths[load].recip() } else { 0.0 });
        next.iter_mut().for_each(|values| (0..R).for_each(|load| values[load] *= scales[load]));
        let product = times(directions.push_mut(precondition(&next)));
        basis.push(std::mem::replace(&mut next, product));
        let remove = |vector: &Vectors<R>| {
            let parts = dots(vector, &next);
            add(&mut next, parts.map(|part| -part), vector);
            parts
        };
        let parts: Vec<_> = basis.iter().map(remove).collect();
        lengths = dots(&next, &next).map(f64::sqrt);
        for load in (0..R).filter(|&load| is_open[load]) {
            problems[load].push(parts.iter().map(|parts| parts[load]).collect(), lengths[load]);
        }
    }
    let is_finite = problems.iter().all(|problem| problem.residual().is_finite());
    let (weights, mut solutions) = (problems.map(LeastSquares::solve), vec![[0.0; R]; next.len()]);
    for (k, direction) in directions.iter().enumerate() {
        add(
            &mut solutions,
            weights.each_ref().map(|weights| weights.get(k).copied().unwrap_or(0.0)),
            direction,
        );
    }
    is_finite.then_some((solutions, directions.len()))
}
