//! Curves of a drawing, cut or joined into pieces that a panel can follow.

use std::f64::consts::{FRAC_PI_2, PI};

use incept_geometry::nearest;
use incept_mesh::{Curve, Path, Point, Vector, turn_between};
use incept_numerics::distance_to_segment;

/// Curves that turn by less than this where they meet, in radians, make no corner.
pub(crate) const SMOOTH: f64 = 1e-3;

/// A piece of a curve is within this fraction of the longest that a panel follows.
const LONGEST_WITHIN: f64 = 0.01;

/// The spans of a spline as one curve. Each has a share of the parameter that is its share of the length.
#[derive(Debug)]
struct Chain {
    spans: Vec<Curve>,
    /// The parameter at which each starts, and then 1.
    starts: Vec<f64>,
}

impl Chain {
    fn of(mut spans: Vec<Curve>) -> Curve {
        if spans.len() == 1 {
            return spans.remove(0);
        }
        let mut starts = vec![0.0];
        spans.iter().for_each(|span| {
            starts.push(starts[starts.len() - 1] + (span.ends()[1] - span.ends()[0]).norm())
        });
        let whole = starts[spans.len()];
        Curve::along(Self { starts: starts.iter().map(|start| start / whole).collect(), spans })
    }

    /// A span, its own parameter, and its share of the chain's.
    fn span_at(&self, t: f64) -> (&Curve, f64, f64) {
        let index = self.starts.partition_point(|&start| start <= t).clamp(1, self.spans.len()) - 1;
        let share = self.starts[index + 1] - self.starts[index];
        (&self.spans[index], (t - self.starts[index]) / share, share)
    }
}

impl Path for Chain {
    fn point(&self, t: f64) -> Point {
        let (span, t, _) = self.span_at(t);
        span.point(t)
    }

    fn velocity(&self, t: f64) -> Vector {
        let (span, t, share) = self.span_at(t);
        span.velocity(t) / share
    }
}

/// The angle by which one curve turns into the next, if that starts where it ends.
pub(crate) fn turn_into(before: &Curve, after: &Curve) -> Option<f64> {
    (before.ends()[1] == after.ends()[0]).then(|| turn_between(before.velocity(1.0), after.velocity(0.0)))
}

/// The same curves, with each run of a spline's spans joined into one.
pub(crate) fn joined(curves: &[Curve]) -> Vec<Curve> {
    let continues = |before: &Curve, after: &Curve| {
        let [from, to] = [(before, 1.0), (after, 0.0)]
            .map(|(span, end)| span.velocity(end).norm() / (span.ends()[1] - span.ends()[0]).norm());
        let is_smooth = turn_into(before, after).is_some_and(|turn| turn.abs() < SMOOTH);
        is_smooth
            && !before.has_constant_speed()
            && !after.has_constant_speed()
            && (from / to - 1.0).abs() < SMOOTH
    };
    let forwards = curves.chunk_by(continues).map(|run| run.to_vec());
    // Reversed curves come last to first.
    let runs: Vec<_> = forwards.map(Chain::of).collect();
    runs.chunk_by(|after, before| continues(before, after))
        .map(|run| Chain::of(run.iter().rev().cloned().collect()))
        .collect()
}

/// How far a curve turns in all, whichever way.
fn turning(curve: &Curve) -> f64 {
    const STEPS: u32 = 16;
    let velocity = |step: u32| curve.velocity(f64::from(step) / f64::from(STEPS));
    (0..STEPS).map(|step| turn_between(velocity(step), velocity(step + 1)).abs()).sum()
}

/// How far a curve strays from the polynomial that a panel would have for it.
fn misfit(curve: &Curve) -> f64 {
    let node = |i: u32| (1.0 - (PI * f64::from(i) / 7.0).cos()) / 2.0;
    let at = |t: f64| {
        let weight =
            |i: u32| (0..8).filter(|&j| j != i).map(|j| (t - node(j)) / (node(i) - node(j))).product::<f64>();
        (0..8).map(|i| (curve.point(node(i)) - curve.point(t)) * weight(i)).sum::<Vector>().norm()
    };
    (0..7).map(|i| at(node(i).midpoint(node(i + 1)))).fold(0.0, f64::max)
}

/// A curve in pieces that turn by at most `turn`, which is a right angle or less, and that a panel follows to `fit`.
pub(crate) fn pieces(curve: &Curve, turn: f64, fit: f64) -> Vec<Curve> {
    if curve.has_constant_speed() {
        return curve
            .breaks(turn.min(FRAC_PI_2) * (1.0 + 1e-6))
            .array_windows()
            .map(|&[from, to]| curve.part(from, to))
            .collect();
    }
    let is_whole = |piece: &Curve| {
        chord(piece) < 10.0 * fit || (turning(piece) <= turn * (1.0 + 1e-6) && misfit(piece) < fit)
    };
    // Each piece is as long as it can be. On a spline of few spans, it thus ends just past a knot, where halving would cut it up.
    let longest = |piece: &Curve| {
        let mut shares = [0.0, 1.0];
        while shares[1] > (1.0 + LONGEST_WITHIN) * shares[0] {
            let share = shares[0].midpoint(shares[1]);
            shares[usize::from(!is_whole(&piece.part(0.0, share)))] = share;
        }
        // No sliver is left at the end.
        if shares[0] > 0.8 { 0.5 } else { shares[0] }
    };
    let (mut pieces, mut rest) = (Vec::new(), curve.clone());
    while !is_whole(&rest) {
        let share = longest(&rest);
        pieces.extend(split_while(rest.part(0.0, share), |piece| (!is_whole(piece)).then_some(0.5)));
        rest = rest.part(share, 1.0);
    }
    pieces.push(rest);
    pieces
}

/// A curve's parts in order, once each has been split for as long as `rule` gives a share of it.
pub(crate) fn split_while(curve: Curve, rule: impl Fn(&Curve) -> Option<f64>) -> Vec<Curve> {
    let (mut waiting, mut parts) = (vec![curve], Vec::new());
    while let Some(curve) = waiting.pop() {
        match rule(&curve) {
            Some(share) => waiting.extend([curve.part(share, 1.0), curve.part(0.0, share)]),
            None => parts.push(curve),
        }
    }
    parts
}

/// About the length of a curve.
pub(crate) fn chord(curve: &Curve) -> f64 {
    curve.ends().iter().map(|end| (end - curve.point(0.5)).norm()).sum()
}

/// Curves that each turn by a right angle or less, around a cross-section on their left.
pub(crate) struct Section {
    pub curves: Vec<Curve>,
    /// For each, more than it strays from the straight line between its ends.
    bulges: Vec<f64>,
}

impl Section {
    pub fn new(curves: Vec<Curve>) -> Self {
        let bulge = |curve: &Curve| {
            let sampled =
                (1..16).map(|step| distance_to_segment(curve.point(f64::from(step) / 16.0), curve.ends()));
            1.1 * sampled.fold(0.0, f64::max) + 1e-5 * chord(curve)
        };
        Self { bulges: curves.iter().map(bulge).collect(), curves }
    }

    /// The distance to the nearest of its curves, which is negative inside.
    pub fn distance(&self, point: Point) -> f64 {
        let each = || {
            self.curves
                .iter()
                .zip(&self.bulges)
                .map(|(curve, &bulge)| (curve, distance_to_segment(point, curve.ends()), bulge))
        };
        let most =
            1.00001 * each().map(|(_, distance, bulge)| distance + bulge).fold(f64::INFINITY, f64::min);
        let mut best = (f64::INFINITY, f64::INFINITY);
        for (curve, ..) in each().filter(|(_, distance, bulge)| distance - bulge <= most) {
            let (t, distance) = nearest(curve, point);
            let height = curve.normal(t).dot(&(point - curve.point(t)));
            // Of two curves that meet in the nearest corner, the one that faces the point knows its side.
            let rank = distance - 1e-6 * height.abs();
            if rank < best.0 {
                best = (rank, -distance.copysign(height));
            }
        }
        best.1
    }
}
