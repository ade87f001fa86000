//! The descent to the lowest voltage near a place, by Newton's method on parabolas. A minimum that is not smooth is left to the
//! slower search that needs no derivatives.

use incept_streamer::{Permitted, Site, Surfaces, Trial, descend};
use incept_surface::Vector;
use nalgebra::{Matrix2, Vector2};

use crate::gas_boundary::{GasBoundary, Place};
use crate::valley::along_valley;

/// The stencil of a minimum is where the voltage has risen by this share: far above the error of tracing, and still on the parabola.
const RISE: f64 = 3e-4;
/// A direction is *soft* if its curvature is below this share of the other's. Along a ring it only seems to have any.
const SOFT: f64 = 0.01;
/// The stencil reaches at most this many times as far along one direction as along the other.
const ELONGATION: f64 = 4.0;
/// A minimum that is out of the contest is sought to this fraction of its excess.
const OF_EXCESS: f64 = 0.02;
const MOST_TURNS: usize = 4;
const MOST_STEPS: usize = 24;
/// The slower search traces so many lines at most.
const MOST_LINES: usize = 160;

pub(crate) type Line = Site<3, Place>;
pub(crate) type Ground<'a> = Permitted<'a, 3, GasBoundary>;

/// One of the two directions of a minimum, in which it is most and least curved.
#[derive(Clone)]
pub(crate) struct Axis {
    pub direction: Vector,
    /// The distance to the stencil.
    pub reach: f64,
    /// The second derivative of the voltage.
    pub curvature: f64,
    /// The first.
    pub slope: f64,
}

/// The voltage around a place, to second order.
#[derive(Clone)]
pub(crate) struct QuadraticModel {
    pub axes: [Axis; 2],
    /// The lines to either side of the place, each with its offset.
    pub stencil: Vec<(Vector, Line)>,
}

impl QuadraticModel {
    /// Samples it along two directions at right angles, each to a distance. It fails at an edge, or where nothing ignites.
    fn new(
        (ground, boundary): (&Ground, &GasBoundary),
        middle: &Line,
        ways: [(Vector, f64); 2],
        line_at: &mut impl FnMut(Place) -> Option<Line>,
    ) -> Option<Self> {
        let [a, b] = ways.map(|(direction, reach)| direction * reach);
        let sample = |offset: Vector| {
            let place = ground.shifted(middle.place, offset.normalize(), offset.norm());
            let miss = (ground.point_at(place) - boundary.scene.folded(middle.point + offset))
                .cross(&boundary.frame(place).normal);
            (miss.norm() < 0.02 * offset.norm()).then(|| Some((offset, line_at(place)?))).flatten()
        };
        let mut stencil: Vec<_> =
            [a, -a, b, -b, (a + b) / 2.0].into_iter().map(sample).collect::<Option<_>>()?;
        let rises: Vec<_> = stencil.iter().map(|(_, line)| line.voltage - middle.voltage).collect();
        let slopes = Vector2::from_fn(|k, _| (rises[2 * k] - rises[2 * k + 1]) / (2.0 * ways[k].1));
        let bends = [0, 1].map(|k| (rises[2 * k] + rises[2 * k + 1]) / ways[k].1.powi(2));
        let apart: f64 =
            (0..2).map(|k| slopes[k] * ways[k].1 / 2.0 + bends[k] * ways[k].1.powi(2) / 8.0).sum();
        let twist = 4.0 * (rises[4] - apart) / (ways[0].1 * ways[1].1);
        let principal = Matrix2::new(bends[0], twist, twist, bends[1]).symmetric_eigen();
        let mut axes = [0, 1].map(|k| {
            let unit = principal.eigenvectors.column(k);
            Axis {
                direction: ways[0].0 * unit[0] + ways[1].0 * unit[1],
                reach: (unit[0] * ways[0].1).hypot(unit[1] * ways[1].1),
                curvature: principal.eigenvalues[k],
                slope: slopes.dot(&unit),
            }
        });
        axes.sort_by(|a, b| b.curvature.total_cmp(&a.curvature));
        stencil.pop();
        Some(Self { axes, stencil })
    }

    /// Takes the third derivative out of the slopes, by lines that are nearer to the middle.
    fn sharpen(&mut self, ground: &Ground, middle: &Line, line_at: &mut impl FnMut(Place) -> Option<Line>) {
        let mut slope = Vector::zeros();
        for [(offset, ahead), (_, behind)] in self.stencil.as_chunks().0 {
            let mut voltage = |side: f64| {
                Some(
                    line_at(ground.shifted(middle.place, offset.normalize(), side * offset.norm() / 3.0))?
                        .voltage,
                )
            };
            let (Some(near_ahead), Some(near_behind)) = (voltage(1.0), voltage(-1.0)) else { return };
            slope += offset
                * ((27.0 * (near_ahead - near_behind) - (ahead.voltage - behind.voltage))
                    / (16.0 * offset.norm_squared()));
        }
        self.axes.iter_mut().for_each(|axis| axis.slope = slope.dot(&axis.direction));
    }

    /// The directions in which the voltage rises by more than `tie` to its stencil, and clearly.
    pub fn stiff(&self, tie: f64) -> impl Iterator<Item = &Axis> {
        let is_stiff = move |axis: &&Axis| {
            axis.curvature > SOFT * self.axes[0].curvature && axis.curvature * axis.reach.powi(2) / 2.0 > tie
        };
        self.axes.iter().filter(is_stiff)
    }
}

/// A local minimum of the voltage.
#[derive(Clone)]
pub(crate) struct Minimum {
    pub line: Line,
    /// How much lower the true one may be.
    pub doubt: f64,
    /// Unless it lies at an edge, a kink or a jump.
    pub quadratic: Option<QuadraticModel>,
    /// The distance over which its surroundings change.
    pub spacing: f64,
}

/// How far a descent goes.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    /// The distance between the start points there.
    pub spacing: f64,
    /// In volts.
    pub precision: f64,
    /// The same for a minimum that is not smooth, whose search is far slower.
    pub precision_at_kink: f64,
    /// If given, it keeps to the directions that are stiff beside this many volts.
    pub tie: Option<f64>,
    /// Whether the minimum is kept, to tell how small changes move it.
    pub is_kept: bool,
    /// Above this voltage it is only to show that it stays there.
    pub contest: f64,
}

impl Aim {
    /// One that ends at a `precision` in volts, whatever the minimum is like.
    pub fn new(spacing: f64, precision: f64) -> Self {
        Self {
            spacing,
            precision,
            precision_at_kink: precision,
            tie: None,
            is_kept: false,
            contest: f64::INFINITY,
        }
    }
}

/// The minimum that is downhill from a line. The search along any valley and that around a place take turns.
pub(crate) fn minimise(
    surfaces: (&Ground, &GasBoundary),
    line: Line,
    aim: Aim,
    mut line_at: impl FnMut(Place) -> Option<Line>,
) -> Minimum {
    if aim.tie.is_some() {
        return minimise_around(surfaces, line, aim, line_at);
    }
    let precision = |line: &Line| aim.precision_at_kink.max(OF_EXCESS * (line.voltage - aim.contest));
    let (mut line, _) = along_valley(surfaces, line.clone(), precision(&line), &mut line_at);
    for turn in 1.. {
        let found = minimise_around(surfaces, line, aim, &mut line_at);
        let (further, doubt) =
            along_valley(surfaces, found.line.clone(), precision(&found.line), &mut line_at);
        let gain = found.line.voltage - further.voltage;
        if gain <= precision(&further) || turn == MOST_TURNS {
            return Minimum { doubt: found.doubt + gain + doubt.min(precision(&further)), ..found };
        }
        line = further;
    }
    unreachable!("the last turn returns")
}

/// The minimum that is downhill from a line, by steps that suit its surroundings.
fn minimise_around(
    surfaces @ (ground, boundary): (&Ground, &GasBoundary),
    mut best: Line,
    Aim { spacing, precision, precision_at_kink, tie, is_kept, contest }: Aim,
    mut line_at: impl FnMut(Place) -> Option<Line>,
) -> Minimum {
    let bearings = ground.bearings(best.place, None);
    let (mut ways, mut trust) = ([0, 1].map(|k| (bearings[k], spacing / 8.0)), spacing);
    let mut setbacks = 0;
    for _ in 0..MOST_STEPS {
        let Some(mut quadratic) = QuadraticModel::new(surfaces, &best, ways, &mut line_at) else {
            (ways, setbacks) = (ways.map(|(direction, reach)| (direction, reach / 6.0)), setbacks + 1);
            if setbacks > 2 { break } else { continue }
        };
        let is_out = best.voltage > contest;
        let precision = precision.max(OF_EXCESS * (best.voltage - contest));
        let (mut step, mut gain) = (Vector::zeros(), 0.0);
        for axis in tie
            .map_or_else(|| quadratic.axes.iter().collect::<Vec<_>>(), |tie| quadratic.stiff(tie).collect())
        {
            let newton =
                if axis.curvature > 0.0 { (axis.slope / axis.curvature).abs() } else { f64::INFINITY };
            let length = -newton.min(trust).copysign(axis.slope);
            let fall = -length * (axis.slope + axis.curvature * length / 2.0);
            // What a direction without curvature seems to gain may be the error of tracing, drawn out.
            let is_seen = axis.slope.abs() * axis.reach > 0.1 * precision
                || axis.curvature.abs() * axis.reach.powi(2) > precision;
            (step, gain) = if is_seen { (step + axis.direction * length, gain + fall) } else { (step, gain) };
        }
        let fitting =
            |axis: &Axis| (2.0 * RISE * best.voltage / axis.curvature.abs()).sqrt().min(spacing / 2.0);
        let near = fitting(&quadratic.axes[0]).min(fitting(&quadratic.axes[1]));
        let reaches = quadratic.axes.each_ref().map(|axis| fitting(axis).min(ELONGATION * near));
        let is_fine = quadratic
            .axes
            .iter()
            .zip(reaches)
            .all(|(axis, reach)| axis.reach < 2.0 * reach && axis.reach > reach / 3.0);
        let is_lowest = tie.is_some()
            || quadratic.stencil.iter().all(|(_, line)| line.voltage > best.voltage - 2.0 * precision);
        // The stencil is fitted to a rise that a rough descent does not see.
        if gain <= precision && (is_fine || precision > RISE * best.voltage) && is_lowest {
            if is_kept && !is_out {
                quadratic.sharpen(ground, &best, &mut line_at);
            }
            return Minimum { line: best, doubt: gain, quadratic: Some(quadratic), spacing };
        }
        let tried =
            step.try_normalize(0.0).and_then(|way| line_at(ground.shifted(best.place, way, step.norm())));
        let fall = tried.as_ref().map_or(0.0, |line| best.voltage - line.voltage);
        if fall < 0.2 * gain && gain > precision {
            (trust, setbacks) = (step.norm() / 4.0, setbacks + 1);
        } else if step.norm() > 0.9 * trust {
            trust *= 2.0;
        }
        let stencil = quadratic.stencil.into_iter().map(|sample| sample.1).filter(|_| tie.is_none());
        best = tried
            .into_iter()
            .chain(stencil)
            .fold(best, |best, line| if line.voltage < best.voltage { line } else { best });
        let normal = boundary.frame(best.place).normal;
        let Some(across) =
            normal.cross(&quadratic.axes[0].direction).try_normalize(0.1).filter(|_| setbacks < 5)
        else {
            break;
        };
        ways = [(across.cross(&normal), reaches[0]), (across, reaches[1])];
    }
    let precision = precision_at_kink.max(OF_EXCESS * (best.voltage - contest));
    // On a rough surface the search could creep for ever. What the second half of its lines gained then counts as its doubt.
    let (trial, mut voltages) =
        (|line: Line| Trial { place: line.place, value: line.voltage, detail: line }, vec![best.voltage]);
    let within_budget = |place: Place| {
        let line = (voltages.len() < MOST_LINES).then(|| line_at(place))?;
        voltages.push(line.as_ref().map_or(f64::INFINITY, |line| line.voltage));
        line.map(trial)
    };
    let (found, mut doubt) = descend(ground, trial(best), trust.min(spacing) / 2.0, precision, within_budget);
    if voltages.len() == MOST_LINES {
        doubt = precision + voltages[..MOST_LINES / 2].iter().copied().fold(f64::INFINITY, f64::min)
            - found.value;
    }
    Minimum { line: found.detail, doubt, quadratic: None, spacing }
}
