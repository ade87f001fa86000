//! Start points for the permitted places that exclusions cut off from all others, such as the middle of an excluded ring.

use incept_scene::permitted_cells;
use incept_streamer::{Depth, StartPoint};
use incept_surface::Panel;

/// The way between two places is tested at so many points.
const STEPS: u32 = 16;

/// Start points on a panel, such that every permitted place that is found can be reached from one of them or of the `known`.
pub(crate) fn islands(
    panel: &Panel,
    depth: &Depth<3>,
    mut known: Vec<[f64; 2]>,
) -> Vec<StartPoint<[f64; 2]>> {
    let is_open = |from: [f64; 2], to: [f64; 2]| {
        let at = |step: u32| [0, 1].map(|k| from[k] + (to[k] - from[k]) * f64::from(step) / f64::from(STEPS));
        (1..STEPS).all(|step| depth(panel.point(at(step))) < 0.0)
    };
    let mut found = Vec::new();
    for (middle, size) in permitted_cells(panel, |point| depth(point)) {
        if !known.iter().rev().any(|&other| is_open(middle, other)) {
            known.push(middle);
            found.push(StartPoint { place: middle, spacing: size, neighbours: Vec::new() });
        }
    }
    found
}
