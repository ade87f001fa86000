//! The hierarchical basis on the reference triangle (0, 0), (1, 0), (0, 1).
//!
//! With barycentric coordinates l and Q_j the derivative of the Legendre polynomial of degree j + 1,
//! the functions are, in this order: l_k at each vertex; l_a l_b Q_j(l_b - l_a) on each side from a to b;
//! and the bubbles l_0 l_1 l_2 Q_i(l_1 - l_0) Q_j(2 l_2 - 1), by rising degree.

use std::ops::{AddAssign, Mul};

use incept_mesh::Vector;
use nalgebra::Matrix2;

/// Beyond this order the bubbles are too nearly dependent for double precision.
pub const HIGHEST_ORDER: usize = 10;

/// A function's value and gradient at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet {
    /// The value.
    pub value: f64,
    /// The gradient.
    pub gradient: Vector,
}

impl Mul for Jet {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            gradient: self.gradient * other.value + other.gradient * self.value,
        }
    }
}

impl Mul<f64> for Jet {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, gradient: self.gradient * factor }
    }
}

impl AddAssign for Jet {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.value += other.value;
        self.gradient += other.gradient;
    }
}

/// The number of functions of an order.
#[inline]
pub(crate) const fn count(order: usize) -> usize {
    (order + 1) * (order + 2) / 2
}

#[inline]
pub(crate) fn barycentric(at: Vector) -> [Jet; 3] {
    let jet = |value, x, y| Jet { value, gradient: Vector::new(x, y) };
    [jet(1.0 - at.x - at.y, -1.0, -1.0), jet(at.x, 1.0, 0.0), jet(at.y, 0.0, 1.0)]
}

/// Q_0, Q_1, ... of an argument that is itself a function on the triangle.
#[inline]
fn kernels(x: f64, slope: Vector) -> impl Iterator<Item = Jet> {
    // (j + 1) Q_{j+1} = (2 j + 3) x Q_j - (j + 2) Q_{j-1}, with the divisions done ahead.
    const RECURRENCE: [(f64, f64); HIGHEST_ORDER] = {
        let (mut table, mut j) = ([(0.0, 0.0); HIGHEST_ORDER], 0);
        while j < HIGHEST_ORDER {
            table[j] = ((2 * j + 3) as f64 / (j + 1) as f64, (j + 2) as f64 / (j + 1) as f64);
            j += 1;
        }
        table
    };
    let (mut before, mut now) = ((0.0, 0.0), (1.0, 0.0));
    RECURRENCE.iter().map(move |(a, b)| {
        let next = (a * x * now.0 - b * before.0, a * (x * now.1 + now.0) - b * before.1);
        before = std::mem::replace(&mut now, next);
        Jet { value: before.0, gradient: slope * before.1 }
    })
}

/// The functions of the side from barycentric coordinate `from` to `to`, by rising degree.
#[inline]
pub(crate) fn side_functions(from: Jet, to: Jet) -> impl Iterator<Item = Jet> {
    let blend = from * to;
    kernels(to.value - from.value, to.gradient - from.gradient).map(move |kernel| blend * kernel)
}

/// Visits the bubbles of an order, with their index among the bubbles.
#[inline]
pub(crate) fn for_each_bubble(order: usize, [a, b, c]: [Jet; 3], mut visit: impl FnMut(usize, Jet)) {
    let (blend, degrees) = (a * b * c, order.saturating_sub(2));
    for (i, across) in kernels(b.value - a.value, b.gradient - a.gradient).take(degrees).enumerate() {
        let partial = blend * across;
        for (j, up) in kernels(2.0 * c.value - 1.0, 2.0 * c.gradient).take(degrees - i).enumerate() {
            visit((i + j) * (i + j + 1) / 2 + i, partial * up);
        }
    }
}

/// The values and slopes of Q_0, Q_1, ... at one argument.
#[inline(always)]
fn kernel_table(x: f64, count: usize) -> [(f64, f64); HIGHEST_ORDER] {
    let mut table = [(0.0, 0.0); HIGHEST_ORDER];
    for (entry, jet) in table[..count].iter_mut().zip(kernels(x, Vector::x())) {
        *entry = (jet.value, jet.gradient.x);
    }
    table
}

/// The sum of a side's functions, with these coefficients.
#[inline(always)]
pub(crate) fn side_sum(from: Jet, to: Jet, coefficients: &[f64]) -> Jet {
    let terms = coefficients.iter().zip(kernel_table(to.value - from.value, coefficients.len()));
    let (value, slope) =
        terms.fold((0.0, 0.0), |sum, (c, kernel)| (sum.0 + c * kernel.0, sum.1 + c * kernel.1));
    from * to * Jet { value, gradient: (to.gradient - from.gradient) * slope }
}

/// The same sum with vectors as coefficients, and its Jacobian.
#[inline(always)]
pub(crate) fn side_bend(from: Jet, to: Jet, coefficients: &[Vector]) -> (Vector, Matrix2<f64>) {
    let terms = coefficients.iter().zip(kernel_table(to.value - from.value, coefficients.len()));
    let [value, slope] =
        terms.fold([Vector::zeros(); 2], |sum, (c, kernel)| [sum[0] + c * kernel.0, sum[1] + c * kernel.1]);
    let blend = from * to;
    let across = (to.gradient - from.gradient) * blend.value;
    (value * blend.value, value * blend.gradient.transpose() + slope * across.transpose())
}

/// The sum of the bubbles of an order, with these coefficients. The common factors are taken out of it.
#[inline(always)]
pub(crate) fn bubble_sum(order: usize, [a, b, c]: [Jet; 3], coefficients: &[f64]) -> Jet {
    let degrees = order.saturating_sub(2);
    let (across, up) = (kernel_table(b.value - a.value, degrees), kernel_table(2.0 * c.value - 1.0, degrees));
    let (mut value, mut slope_across, mut slope_up) = (0.0, 0.0, 0.0);
    for (i, across) in across[..degrees].iter().enumerate() {
        let terms = up[..degrees - i]
            .iter()
            .enumerate()
            .map(|(j, up)| (coefficients[(i + j) * (i + j + 1) / 2 + i], up));
        let (sum, slope) = terms.fold((0.0, 0.0), |sum, (c, up)| (sum.0 + c * up.0, sum.1 + c * up.1));
        value += across.0 * sum;
        slope_across += across.1 * sum;
        slope_up += across.0 * slope;
    }
    a * b
        * c
        * Jet { value, gradient: (b.gradient - a.gradient) * slope_across + c.gradient * (2.0 * slope_up) }
}

/// Runs an inlined body with the common orders as constants. Its short loops are then unrolled,
/// which makes them some three times as fast.
#[inline(always)]
pub(crate) fn at_order<T>(order: usize, mut body: impl FnMut(usize) -> T) -> T {
    match order {
        1 => body(1),
        3 => body(3),
        4 => body(4),
        6 => body(6),
        7 => body(7),
        8 => body(8),
        9 => body(9),
        other => body(other),
    }
}

/// The same, compiled for the widest vectors that the processor has. The order of the sums stays as it is
/// written, so the results are the same on any.
#[inline(always)]
pub(crate) fn vectorised_at_order<T>(order: usize, body: impl FnMut(usize) -> T) -> T {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || at_order(order, body),
    )
}

/// All functions of an order at one point.
pub(crate) fn tabulate(order: usize, at: Vector) -> Vec<Jet> {
    let vertices = barycentric(at);
    let mut jets = vertices.to_vec();
    for k in 0..3 {
        jets.extend(side_functions(vertices[k], vertices[(k + 1) % 3]).take(order - 1));
    }
    jets.resize(count(order), Jet::default());
    for_each_bubble(order, vertices, |index, jet| jets[3 * order + index] = jet);
    jets
}
