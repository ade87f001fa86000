//! How much lower a price may be between the watched lines than at them.

use super::disturbance::Disturbance;
use super::watch::{Watch, Watched};
use crate::price::{PARABOLA_ERROR, PLACE_ERROR};

/// The curvature of the price on a level surface is measured from so many of the nearest lines.
const NEIGHBOURS: usize = 4;

/// The most by which some disturbances lower the line with an index by moving it up the sides of its minimum.
pub(super) fn across(watch: &Watch, all: &[Disturbance], index: usize) -> f64 {
    let own = &watch.lines[index];
    // A change varies along a surface over a third of the way to its cause, or over that surface's radius.
    let tilt = |cause: &Disturbance| {
        cause.changes[index].scale * (3.0 / (cause.images[0].0 - own.point).norm()).max(own.curvature)
    };
    let tilt: f64 = all.iter().map(tilt).sum();
    own.stiff
        .iter()
        .map(|axis| tilt * ((tilt / 2.0 + axis.slope.abs()) / axis.curvature + PLACE_ERROR * axis.reach))
        .sum()
}

/// How far the price falls along the ring or the level surface of the line with an index, and the error of that. All have some `prices`.
pub(super) fn along(lines: &[Watched], prices: &[f64], index: usize) -> [f64; 2] {
    let own = &lines[index];
    let others = (0..lines.len()).filter(|&other| other != index && own.gap > 0.0);
    let mut others: Vec<_> =
        others.map(|other| (lines[other].point - own.point, prices[other] - prices[index])).collect();
    others.sort_by(|a, b| a.0.norm().total_cmp(&b.0.norm()));
    others.truncate(NEIGHBOURS);
    let Some(&(ahead, rise)) = others.first() else { return [0.0; 2] };
    match others.iter().find(|(offset, _)| own.stiff.len() == 1 && offset.dot(&ahead) < 0.0) {
        Some(&(behind, other_rise)) => {
            let (a, b) = (ahead.norm(), behind.norm());
            let bend = (rise / a + other_rise / b) / (a + b);
            let slope = rise / a - bend * a;
            // Beyond half the way to a neighbour, that one knows better.
            let places =
                [-b / 2.0, a / 2.0, (-slope / (2.0 * bend.max(f64::MIN_POSITIVE))).clamp(-b / 2.0, a / 2.0)];
            let fall = places.map(|x| -x * (slope + bend * x)).into_iter().fold(0.0, f64::max);
            [fall, PARABOLA_ERROR * bend.abs() * a * b / 4.0]
        }
        None => [
            0.0,
            others
                .iter()
                .map(|(offset, rise)| rise * own.gap.powi(2) / offset.norm_squared())
                .fold(0.0, f64::max),
        ],
    }
}
