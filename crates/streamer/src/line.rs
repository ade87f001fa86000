//! A traced field line, its streamer integral, and the voltage at which that reaches K.

use incept_fem::{Space, linear_gradient};
use incept_mesh::{Point, Vector};

use crate::field::{Cursor, Field};
use crate::{Criterion, Gas, Sliding};

/// A short stretch of a line, sampled at its start, middle and end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub points: [Point; 3],
    /// The field that drives the electrons: on a slide, whichever part of it the rule counts.
    pub fields: [Vector; 3],
    pub strengths: [f64; 3],
    pub length: f64,
    pub sliding: bool,
    /// If it ends on an insulator, the unit tangent of that surface.
    pub lands_along: Option<Vector>,
    /// Where to look for its points.
    pub cursor: Cursor,
}

/// Why a branch goes no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// It has reached a conductor.
    Conductor,
    /// It has come to rest on an insulator.
    Insulator,
    /// It does go on, but was followed no further: its field was too weak to matter, or the way was lost.
    Unfinished,
}

/// The line from its start point in one direction.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// 1 with the field, -1 against it.
    pub sign: f64,
    pub steps: Vec<Step>,
    pub end: End,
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
    /// Zero for a node that stands for a step of alpha.
    pub length: f64,
    pub strength: f64,
    /// Its part of the streamer integral: alpha times its length.
    pub gain: f64,
    /// The derivative of that by the field in V/mm.
    pub slope: f64,
}

/// Where the two nodes of a piece of a step lie.
const GAUSS: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];

impl Node<'_> {
    /// The second node of a piece, moved to that piece's end.
    pub fn at_end_of_piece(&self) -> Self {
        Self { fraction: self.fraction + GAUSS[0] * 2.0 * self.length / self.step.length, ..*self }
    }
}

/// The weights of the samples at 0, 1/2 and 1 in their parabola.
fn parabola(t: f64) -> [f64; 3] {
    [(1.0 - t) * (1.0 - 2.0 * t), 4.0 * t * (1.0 - t), t * (2.0 * t - 1.0)]
}

impl Step {
    pub fn new(points: [Point; 3], fields: [Vector; 3], length: f64, sliding: bool, cursor: Cursor) -> Self {
        Self {
            points,
            fields,
            strengths: fields.map(|field| field.norm()),
            length,
            sliding,
            lands_along: None,
            cursor,
        }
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

    /// How fast the strength changes with distance.
    fn steepness_at(&self, t: f64) -> f64 {
        let [start, middle, end] = self.strengths;
        (start * (4.0 * t - 3.0) + middle * (4.0 - 8.0 * t) + end * (4.0 * t - 1.0)).abs() / self.length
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
        let critical = gas.critical_field() / voltage;
        let mut cuts = Vec::new();
        for step in &self.steps {
            cuts.clear();
            for (field, rise) in gas.breaks(step.range().map(|strength| strength * voltage)) {
                cuts.extend(step.crossings(field / voltage).map(|fraction| (fraction, rise)));
            }
            cuts.sort_unstable_by(|a: &(f64, f64), b| a.0.total_cmp(&b.0));
            let mut from = 0.0;
            for &(to, rise) in cuts.iter().chain(&[(1.0, 0.0)]) {
                if step.strength_at((from + to) / 2.0) < critical {
                    return true;
                }
                for fraction in GAUSS.map(|x| from + x * (to - from)) {
                    let (length, strength) = (step.length * (to - from) / 2.0, step.strength_at(fraction));
                    let (alpha, slope) = gas.ionisation(voltage * strength);
                    visit(Node {
                        step,
                        fraction,
                        length,
                        strength,
                        gain: alpha * length,
                        slope: slope * length,
                    });
                }
                if rise != 0.0 {
                    // A stronger field moves the place at which alpha steps.
                    let (strength, slope) = (step.strength_at(to), rise / (voltage * step.steepness_at(to)));
                    visit(Node { step, fraction: to, length: 0.0, strength, gain: 0.0, slope });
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
                    steps.push(Step::new(
                        points,
                        [field; 3],
                        (to - from) * step.length,
                        step.sliding,
                        step.cursor,
                    ));
                    from = to;
                }
            }
            Branch { steps, ..*branch }
        };
        Self { branches: self.branches.iter().map(resample).collect() }
    }

    /// Samples the field anew in each step in which the supercritical stretch ends, so that a step ends
    /// with it. A part of a step is integrated to one order less than a whole one, and in a dense gas the
    /// stretch may be a small part of the first.
    pub(crate) fn resample_ends(&mut self, field: &Field, criterion: &Criterion, voltage: f64) {
        let critical = criterion.gas.critical_field() / voltage;
        for branch in &mut self.branches {
            let ends =
                |(index, step): (usize, &Step)| Some((index, step.crossings(critical).reduce(f64::min)?));
            let supercritical =
                branch.steps.iter().enumerate().take_while(|(_, step)| step.strengths[0] > critical);
            let Some((index, end)) = supercritical.filter_map(ends).next() else { continue };
            let step = branch.steps[index];
            let sample = |t: f64| {
                let (found, along) =
                    (field.probe(step.point_at(t), step.cursor)?.field, step.field_at(t).normalize());
                let is_tangential = step.sliding && criterion.sliding == Sliding::Tangential;
                Some(if is_tangential { along * found.dot(&along) } else { found })
            };
            let [Some(early), Some(last), Some(late)] = [end / 2.0, end, end.midpoint(1.0)].map(sample)
            else {
                continue;
            };
            let part = |from: f64, to: f64, fields| {
                let points = [from, from.midpoint(to), to].map(|t| step.point_at(t));
                Step::new(points, fields, (to - from) * step.length, step.sliding, step.cursor)
            };
            branch.steps[index] =
                Step { lands_along: step.lands_along, ..part(end, 1.0, [last, late, step.fields[2]]) };
            branch.steps.insert(index, part(0.0, end, [step.fields[0], early, last]));
        }
    }

    /// The strongest field along it, for one volt.
    pub fn peak_strength(&self) -> f64 {
        self.branches
            .iter()
            .flat_map(|branch| &branch.steps)
            .flat_map(|step| step.strengths)
            .fold(0.0, f64::max)
    }

    /// The streamer integral less the streamer constant, and its derivative by the voltage.
    pub(crate) fn surplus(&self, gas: &Gas, voltage: f64) -> (f64, f64) {
        let mut sums = (-gas.streamer_constant(), 0.0);
        for branch in &self.branches {
            branch.for_each_node(gas, voltage, |node| {
                sums = (sums.0 + node.gain, sums.1 + node.slope * node.strength);
            });
        }
        sums
    }

    /// The lowest voltage, up to `cap`, at which the integral of alpha reaches the streamer constant.
    pub fn inception_voltage(&self, gas: &Gas, cap: f64) -> Option<f64> {
        /// The relative precision of the root.
        const PRECISION: f64 = 1e-12;
        let mut low = gas.critical_field() / self.peak_strength();
        if low >= cap {
            return None;
        }
        // Alpha saturates in air, so a line of a few micrometres never ignites.
        let doublings = (1..=40).map(|power| low * 2f64.powi(power)).filter(|_| cap.is_infinite());
        let mut tried = doublings.chain(cap.is_finite().then_some(cap)).map(|at| (at, self.surplus(gas, at)));
        let (mut high, (mut surplus, mut slope)) = tried.find(|(_, (surplus, _))| *surplus >= 0.0)?;
        // Newton's method, inside a bracket: the integral jumps where a dip of the field turns critical,
        // and the line has ignited only above that.
        let (mut voltage, mut last_move) = (high, f64::INFINITY);
        while high - low > PRECISION * high {
            let newton = voltage - surplus / slope;
            if (newton - voltage).abs() < PRECISION * voltage {
                return Some(voltage);
            }
            let is_converging = newton > low && newton < high && (newton - voltage).abs() < 0.7 * last_move;
            let next = if is_converging { newton } else { low.midpoint(high) };
            (last_move, voltage) = ((next - voltage).abs(), next);
            (surplus, slope) = self.surplus(gas, voltage);
            *if surplus >= 0.0 { &mut high } else { &mut low } = voltage;
        }
        Some(high)
    }

    /// The voltage above which the supercritical stretch runs to the end of an unfinished branch, so that
    /// some of the streamer integral is missing.
    pub(crate) fn complete_up_to(&self, gas: &Gas, start_strength: f64) -> f64 {
        let unfinished = self.branches.iter().filter(|branch| branch.end == End::Unfinished);
        let weakest = unfinished
            .map(|branch| branch.steps.iter().flat_map(|step| step.strengths).fold(start_strength, f64::min));
        gas.critical_field() / weakest.fold(0.0, f64::max)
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
    pub(crate) fn slides(&self, gas: &Gas, voltage: f64) -> bool {
        self.sum(gas, voltage, |node| if node.step.sliding { node.length } else { 0.0 }) > 0.0
    }

    /// Whether the field stays above critical all the way between two conductors.
    pub fn bridges_gap(&self, gas: &Gas, voltage: f64) -> bool {
        self.branches
            .iter()
            .all(|branch| branch.end == End::Conductor && !branch.for_each_node(gas, voltage, |_| ()))
    }
}
