//! The surface under a feature, by arc length, and cross-sections bent to follow it.

use std::f64::consts::PI;
use std::sync::Arc;

use incept_mesh::{Curve, Path, Point, Vector, left_of, root_between};

use super::{Piece, Stretch};

/// Enough for the arc length of any curve on which a feature counts as small.
const CHEBYSHEV_DEGREE: usize = 16;

/// The part of one boundary that lies under a feature.
#[derive(Debug)]
pub(super) struct Leg {
    boundary: usize,
    curve: Curve,
    /// The distances from the feature's middle at which it starts and ends.
    pub span: [f64; 2],
    /// Pairs of a distance and the curve's parameter there, at Chebyshev points.
    samples: Vec<(f64, f64)>,
}

impl Leg {
    /// `start` is the arc length along `curve` at which the span begins.
    pub fn new(boundary: usize, curve: &Curve, start: f64, span: [f64; 2]) -> Self {
        let degree = if curve.has_constant_speed() { 1 } else { CHEBYSHEV_DEGREE };
        let sample = |i: usize| {
            let run = (span[1] - span[0]) * (1.0 - (PI * i as f64 / degree as f64).cos()) / 2.0;
            (if i == degree { span[1] } else { span[0] + run }, curve.parameter_at(start + run))
        };
        Self { boundary, curve: curve.clone(), span, samples: (0..=degree).map(sample).collect() }
    }

    /// The curve's parameter at a distance, by the barycentric formula.
    fn parameter(&self, distance: f64) -> f64 {
        let (mut sum, mut total, last) = (0.0, 0.0, self.samples.len() - 1);
        for (i, &(node, parameter)) in self.samples.iter().enumerate() {
            if distance == node {
                return parameter;
            }
            let weight = if i % last == 0 { 0.5 } else { 1.0 } * if i % 2 == 0 { 1.0 } else { -1.0 };
            sum += weight / (distance - node) * parameter;
            total += weight / (distance - node);
        }
        sum / total
    }

    /// Where a point of the flat cross-section goes.
    fn lift(&self, flat: Point) -> Point {
        let t = self.parameter(flat.x);
        self.curve.point(t) + self.curve.normal(t) * flat.y
    }

    /// The unit tangent at a distance, and the factor by which lengths along it grow at a height.
    fn frame(&self, flat: Point) -> (Vector, f64) {
        let t = self.parameter(flat.x);
        let velocity = self.curve.velocity(t);
        if self.curve.is_straight() {
            return (velocity.normalize(), 1.0);
        }
        const STEP: f64 = 1e-6;
        let (before, after) = ((t - STEP).max(0.0), (t + STEP).min(1.0));
        let acceleration = (self.curve.velocity(after) - self.curve.velocity(before)) / (after - before);
        (velocity.normalize(), 1.0 - flat.y * velocity.perp(&acceleration) / velocity.norm().powi(3))
    }
}

#[derive(Debug)]
struct Bent {
    flat: Curve,
    /// The signs of the flat curve's coordinates.
    signs: Vector,
    leg: Arc<Leg>,
}

impl Bent {
    fn flat_point(&self, t: f64) -> Point {
        Point::from(self.flat.point(t).coords.component_mul(&self.signs))
    }
}

impl Path for Bent {
    fn point(&self, t: f64) -> Point {
        self.leg.lift(self.flat_point(t))
    }

    fn velocity(&self, t: f64) -> Vector {
        let ((tangent, stretch), flat) = (self.leg.frame(self.flat_point(t)), self.flat.velocity(t));
        tangent * (stretch * flat.x * self.signs.x) + left_of(tangent) * (flat.y * self.signs.y)
    }
}

/// The parameters that cut a flat curve where it passes from one leg to the next, with both its ends.
fn cuts(flat: &Curve, joints: impl Iterator<Item = f64>, slack: f64) -> Vec<f64> {
    let mut cuts = vec![0.0, 1.0];
    let [start, stop] = flat.ends();
    for joint in joints.filter(|&x| x > start.x.min(stop.x) + slack && x < start.x.max(stop.x) - slack) {
        cuts.extend(root_between([0.0, 1.0], 1e-15, |t| flat.point(t).x - joint));
    }
    cuts.sort_by(f64::total_cmp);
    cuts
}

/// Bends a cross-section along the legs, leaving out what lies beyond them. `signs` mirror it first.
/// The error is a point where it would fold.
pub(super) fn bend(
    mut section: Vec<Curve>,
    signs: Vector,
    size: Vector,
    legs: &[Arc<Leg>],
) -> Result<(Vec<Piece>, Vec<Stretch>), Point> {
    if signs.x < 0.0 {
        section = section.iter().rev().map(Curve::reversed).collect();
    }
    let slack = 1e-9 * size.x;
    let (mut pieces, mut footprint): (Vec<Piece>, Vec<Stretch>) = Default::default();
    for whole in &section {
        let joints = legs.iter().flat_map(|leg| leg.span).map(|joint| joint * signs.x);
        for pair in cuts(whole, joints, slack).windows(2).filter(|pair| pair[1] > pair[0]) {
            let flat = whole.part(pair[0], pair[1]);
            let middle = flat.point(0.5).coords.component_mul(&signs);
            let holds = |leg: &&Arc<Leg>| (leg.span[0] - slack..=leg.span[1] + slack).contains(&middle.x);
            let Some(leg) = legs.iter().find(holds) else { continue };
            let bent = Bent { flat, signs, leg: leg.clone() };
            if let Some(t) =
                (0..=8).map(|i| f64::from(i) / 8.0).find(|&t| leg.frame(bent.flat_point(t)).1 < 0.05)
            {
                return Err(bent.point(t));
            }
            let is_flush = [0.25, 0.5, 0.75].iter().all(|&t| bent.flat_point(t).y == 0.0);
            let under = [0.0, 1.0]
                .map(|t| bent.flat_point(t))
                .map(|end| (leg.parameter(end.x), end.y.abs() < 1e-9 * size.y));
            let [from, to] = under.map(|(t, _)| t.clamp(0.0, 1.0));
            match footprint
                .last_mut()
                .filter(|last| (last.boundary, last.is_flush) == (leg.boundary, is_flush))
            {
                Some(last) if !under[0].1 && last.parameters[1] <= from + 1e-9 => last.parameters[1] = to,
                _ => footprint.push(Stretch { boundary: leg.boundary, parameters: [from, to], is_flush }),
            }
            // Ends that are on the surface take its very coordinates, so that the curves join.
            let start = pieces.last().map_or_else(|| bent.point(0.0), |last| last.curve.ends()[1]);
            let ends = [start, if under[1].1 { leg.curve.point(to) } else { bent.point(1.0) }];
            let curve = match bent.flat.is_straight() && leg.curve.is_straight() {
                true => Curve::line(ends[0], ends[1]),
                false => Curve::along(bent).pinned(ends),
            };
            pieces.push(Piece { curve, is_flush });
        }
    }
    footprint.retain(|stretch| stretch.parameters[1] > stretch.parameters[0]);
    Ok((pieces, footprint))
}
