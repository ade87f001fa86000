//! A traced field line, its streamer integral, and the voltage at which that reaches K.

use incept_fem::{Space, linear_gradient};
use incept_mesh::{Point, Vector, root_between};

use crate::Gas;

/// A short stretch of a line, sampled at its start, middle and end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub points: [Point; 3],
    pub fields: [Vector; 3],
    pub strengths: [f64; 3],
    pub length: f64,
    pub sliding: bool,
}

/// The line from its start point in one direction.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// 1 with the field, -1 against it.
    pub sign: f64,
    pub steps: Vec<Step>,
    pub ends_on_conductor: bool,
}

/// A field line: one branch from a conductor, two from an insulator.
#[derive(Clone, Debug)]
pub struct FieldLine {
    pub(crate) branches: Vec<Branch>,
}

/// A quadrature node of the supercritical stretch.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub step: &'a Step,
    pub fraction: f64,
    pub length: f64,
    pub strength: f64,
}

/// The weights of the samples at 0, 1/2 and 1 in their parabola.
fn parabola(t: f64) -> [f64; 3] {
    [(1.0 - t) * (1.0 - 2.0 * t), 4.0 * t * (1.0 - t), t * (2.0 * t - 1.0)]
}

impl Step {
    pub fn new(points: [Point; 3], fields: [Vector; 3], length: f64, sliding: bool) -> Self {
        Self { points, fields, strengths: fields.map(|field| field.norm()), length, sliding }
    }

    pub fn point_at(&self, t: f64) -> Point {
        let ([start, middle, end], weights) = (self.points, parabola(t));
        start + (middle - start) * weights[1] + (end - start) * weights[2]
    }

    pub fn field_at(&self, t: f64) -> Vector {
        parabola(t).iter().zip(self.fields).map(|(weight, field)| field * *weight).sum()
    }

    fn strength_at(&self, t: f64) -> f64 {
        parabola(t).iter().zip(self.strengths).map(|(weight, strength)| weight * strength).sum()
    }

    /// Bounds on the strength along the step.
    fn range(&self) -> [f64; 2] {
        let [start, middle, end] = self.strengths;
        let sag = (middle - (start + end) / 2.0).abs();
        [start.min(end) - sag, start.max(end) + sag]
    }

    /// The fractions inside the step at which the strength equals `level`.
    fn crossings(&self, level: f64) -> impl Iterator<Item = f64> {
        let [start, middle, end] = self.strengths;
        let (a, b, c) = (2.0 * (start + end) - 4.0 * middle, 4.0 * middle - 3.0 * start - end, start - level);
        let q = -(b + (b * b - 4.0 * a * c).sqrt().copysign(b)) / 2.0;
        [q / a, c / q].into_iter().filter(|&t| t > 0.0 && t < 1.0)
    }
}

impl Branch {
    /// Visits the nodes from the start until the field first falls below critical, and tells whether
    /// it ever does. Steps are cut where alpha changes its formula, so each piece is smooth.
    pub fn for_each_node<'a>(&'a self, gas: &Gas, voltage: f64, mut visit: impl FnMut(Node<'a>)) -> bool {
        const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
        let critical = gas.critical_field() / voltage;
        let mut cuts = Vec::new();
        for step in &self.steps {
            cuts.clear();
            cuts.extend(
                gas.breaks(step.range().map(|strength| strength * voltage))
                    .iter()
                    .flat_map(|field| step.crossings(field / voltage))
                    .chain([1.0]),
            );
            cuts.sort_unstable_by(f64::total_cmp);
            let mut from = 0.0;
            for &to in &cuts {
                if step.strength_at((from + to) / 2.0) < critical {
                    return true;
                }
                for fraction in GAUSS.map(|x| from + x * (to - from)) {
                    let (length, strength) = (step.length * (to - from) / 2.0, step.strength_at(fraction));
                    visit(Node { step, fraction, length, strength });
                }
                from = to;
            }
        }
        false
    }
}

impl FieldLine {
    fn sum(&self, gas: &Gas, voltage: f64, term: impl Fn(Node) -> f64) -> f64 {
        let mut sum = 0.0;
        for branch in &self.branches {
            branch.for_each_node(gas, voltage, |node| sum += term(node));
        }
        sum
    }

    /// The same path, with the strength of a piecewise linear potential in place of its own.
    /// It ends where its own strength falls below `floor`. `hint` is any triangle of the gas.
    pub fn in_linear_field(&self, space: &Space, potential: &[f64], floor: f64, mut hint: usize) -> Self {
        /// The length of a piece over the diameter of its triangle.
        const PIECE: f64 = 0.125;
        let resample = |branch: &Branch| {
            let mut steps = Vec::new();
            for step in branch.steps.iter().take_while(|step| step.strengths[0] >= floor) {
                let mut from = 0.0;
                while from < 1.0 {
                    hint = space.locate(hint, step.point_at(from)).triangle;
                    let to = from + PIECE * space.mesh().diameter(hint) / step.length;
                    let to = if to + (to - from) / 2.0 > 1.0 { 1.0 } else { to };
                    let points = [from, (from + to) / 2.0, to].map(|t| step.point_at(t));
                    let triangle = space.locate(hint, points[1]).triangle;
                    let strength = linear_gradient(space.mesh(), potential, triangle).norm();
                    let field = step.field_at((from + to) / 2.0).normalize() * strength;
                    steps.push(Step::new(points, [field; 3], (to - from) * step.length, step.sliding));
                    from = to;
                }
            }
            Branch { steps, ..*branch }
        };
        Self { branches: self.branches.iter().map(resample).collect() }
    }

    /// The strongest field along it, for one volt.
    pub fn peak_strength(&self) -> f64 {
        self.branches
            .iter()
            .flat_map(|branch| &branch.steps)
            .flat_map(|step| step.strengths)
            .fold(0.0, f64::max)
    }

    /// The lowest voltage, up to `cap`, at which the integral of alpha reaches the streamer constant.
    pub fn inception_voltage(&self, gas: &Gas, cap: f64) -> Option<f64> {
        let integral = |voltage: f64| {
            self.sum(gas, voltage, |node| node.length * gas.ionisation(voltage * node.strength).0)
        };
        let excess = |voltage: f64| integral(voltage) - gas.streamer_constant();
        let mut low = gas.critical_field() / self.peak_strength();
        if low >= cap || (cap.is_finite() && excess(cap) < 0.0) {
            return None;
        }
        // Alpha saturates in air, so a line of a few micrometres never ignites.
        for _ in 0..40 {
            let high = cap.min(2.0 * low);
            if excess(high) >= 0.0 {
                // The integral jumps where a dip of the field turns critical. The line has ignited only above that.
                return root_between([low * (1.0 - 1e-3), high], 1e-13 * high, excess)
                    .map(|root| root + 1e-12 * high);
            }
            low = high;
        }
        None
    }

    /// The length of the supercritical stretch.
    pub fn critical_length(&self, gas: &Gas, voltage: f64) -> f64 {
        self.sum(gas, voltage, |node| node.length)
    }

    /// Points along the supercritical stretch, from one end to the other.
    pub fn critical_points(&self, gas: &Gas, voltage: f64) -> Vec<Point> {
        let mut points = Vec::new();
        for branch in &self.branches {
            points.reverse();
            points.extend(branch.steps.first().map(|step| step.points[0]));
            branch.for_each_node(gas, voltage, |node| points.push(node.step.point_at(node.fraction)));
        }
        points
    }

    /// Whether any of the supercritical stretch slides along an insulator.
    pub fn slides(&self, gas: &Gas, voltage: f64) -> bool {
        self.sum(gas, voltage, |node| if node.step.sliding { node.length } else { 0.0 }) > 0.0
    }

    /// Whether the field stays above critical all the way between two conductors.
    pub fn bridges_gap(&self, gas: &Gas, voltage: f64) -> bool {
        self.branches
            .iter()
            .all(|branch| branch.ends_on_conductor && !branch.for_each_node(gas, voltage, |_| ()))
    }
}
