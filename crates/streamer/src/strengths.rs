//! A field line as a strength against arc length: its streamer integral, and the voltage at which that reaches K.
//! Nothing here has a dimension.

use crate::Gas;

/// A short stretch of a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    /// Of the field that drives the electrons, at its start, middle and end.
    pub strengths: [f64; 3],
    pub length: f64,
    /// Whether it runs along an insulator.
    pub sliding: bool,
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

/// The strength along a field line, which has one branch from a conductor, and two from an insulator.
#[derive(Clone, Debug)]
pub struct Strengths {
    pub(crate) branches: Vec<Branch>,
}

/// A quadrature node of the supercritical stretch.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub step: &'a Step,
    /// That step's index in its branch.
    pub index: usize,
    /// How far along the step it lies.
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
pub(crate) fn parabola(t: f64) -> [f64; 3] {
    [(1.0 - t) * (1.0 - 2.0 * t), 4.0 * t * (1.0 - t), t * (2.0 * t - 1.0)]
}

impl Step {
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
    pub fn crossings(&self, level: f64) -> impl Iterator<Item = f64> {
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
        for (index, step) in self.steps.iter().enumerate() {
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
                        index,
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
                    visit(Node { step, index, fraction: to, length: 0.0, strength, gain: 0.0, slope });
                }
                from = to;
            }
        }
        false
    }
}

impl Strengths {
    fn sum(&self, gas: &Gas, voltage: f64, term: impl Fn(Node) -> f64) -> f64 {
        let mut sum = 0.0;
        for branch in &self.branches {
            branch.for_each_node(gas, voltage, |node| sum += term(node));
        }
        sum
    }

    /// The strongest field along it, for one volt.
    pub fn peak(&self) -> f64 {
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
        let mut low = gas.critical_field() / self.peak();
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

    /// The integral of the field along the supercritical stretch, for one volt: the fraction of the voltage that it falls through.
    pub fn potential_drop(&self, gas: &Gas, voltage: f64) -> f64 {
        self.sum(gas, voltage, |node| node.length * node.strength)
    }

    /// The range of the slope of alpha along the supercritical stretch, over its mean for the fall of potential there.
    pub fn variation_of_slope(&self, gas: &Gas, voltage: f64) -> f64 {
        let (mut least, mut greatest) = (f64::INFINITY, 0.0_f64);
        for branch in &self.branches {
            branch.for_each_node(gas, voltage, |node| {
                let slope = gas.ionisation(voltage * node.strength).1;
                (least, greatest) = (least.min(slope), greatest.max(slope));
            });
        }
        (greatest - least) * self.potential_drop(gas, voltage) / self.surplus(gas, voltage).1
    }

    /// Whether the supercritical stretch crosses the gas to another solid.
    pub fn reaches_solid(&self, gas: &Gas, voltage: f64) -> bool {
        let has_flown = |branch: &Branch| branch.steps.iter().any(|step| !step.sliding);
        let arrives =
            |branch: &Branch| branch.end != End::Unfinished && !branch.for_each_node(gas, voltage, |_| ());
        self.branches.iter().any(|branch| has_flown(branch) && arrives(branch))
    }

    /// Whether any of the supercritical stretch slides along an insulator.
    pub fn slides(&self, gas: &Gas, voltage: f64) -> bool {
        self.sum(gas, voltage, |node| if node.step.sliding { node.length } else { 0.0 }) > 0.0
    }

    /// Whether the field stays above critical all the way between two conductors.
    pub fn bridges_gap(&self, gas: &Gas, voltage: f64) -> bool {
        self.branches
            .iter()
            .all(|branch| branch.end == End::Conductor && !branch.for_each_node(gas, voltage, |_| ()))
    }
}
