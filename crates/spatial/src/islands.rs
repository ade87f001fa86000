//! Start points for the permitted places that exclusions cut off from all others, such as the middle of an excluded ring.

use std::collections::VecDeque;

use incept_streamer::{Depth, StartPoint};
use incept_surface::{Panel, Window};

/// So many cells of a panel are looked at. Along the rim of an exclusion, that goes down to about a 200th of its length.
const MOST_CELLS: usize = 1500;

/// The way between two places is tested at so many points.
const STEPS: u32 = 16;

/// Start points on a panel, such that every permitted place that is found can be reached from one of them or of the `known`. The
/// `depth` changes no faster than a point moves, which settles whole cells by their middles.
pub(crate) fn islands(
    panel: &Panel,
    depth: &Depth<3>,
    mut known: Vec<[f64; 2]>,
) -> Vec<StartPoint<[f64; 2]>> {
    let is_open = |from: [f64; 2], to: [f64; 2]| {
        let at = |step: u32| [0, 1].map(|k| from[k] + (to[k] - from[k]) * f64::from(step) / f64::from(STEPS));
        (1..STEPS).all(|step| depth(panel.point(at(step))) < 0.0)
    };
    let (mut waiting, mut found): (VecDeque<Window>, _) = ([[[0.0, 1.0]; 2]].into(), Vec::new());
    for _ in 0..MOST_CELLS {
        let Some(window) = waiting.pop_front() else { break };
        let middle = window.map(|[from, to]| from.midpoint(to));
        let sizes = [0, 1].map(|k| (window[k][1] - window[k][0]) * panel.lengths()[k]);
        let own = depth(panel.point(middle));
        if own < 0.0 && !known.iter().rev().any(|&other| is_open(middle, other)) {
            known.push(middle);
            found.push(StartPoint { place: middle, spacing: sizes[0].min(sizes[1]), neighbours: Vec::new() });
        }
        // Its parameters may run a little unevenly.
        if own.abs() < 0.6 * sizes[0].hypot(sizes[1]) {
            let (longer, mut halves) = (usize::from(sizes[1] > sizes[0]), [window; 2]);
            (halves[0][longer][1], halves[1][longer][0]) = (middle[longer], middle[longer]);
            waiting.extend(halves);
        }
    }
    found
}
