//! A grid of start points on each of some panels, with their neighbours on the same panel and across its sides.

use incept_numerics::Ball;
use incept_streamer::StartPoint;
use incept_surface::{Panel, Panels};
use rayon::prelude::*;

/// A sharp side has a row of its own, this share of the panel from it.
const BESIDE_EDGE: f64 = 0.01;

/// A panel whose width is less than this share of its length has a row less.
const NARROW: f64 = 0.1;

/// How closely start points lie along one parameter of a panel.
#[derive(Clone, Copy)]
pub(crate) struct Density {
    /// Their least number.
    pub count: usize,
    /// The most that the surface turns from one to the next, in radians. The field peaks where it turns quickly.
    pub turn: f64,
    /// Whether a sharp side has a row of its own.
    pub has_rims: bool,
}

/// The values of one of a panel's parameters at which its start points lie.
fn shares(panel: &Panel, k: usize, Density { count, turn, has_rims }: Density) -> Vec<f64> {
    const STEPS: usize = 8;
    let ([first, last], lengths) = (panel.is_sharp[k].map(|is_sharp| is_sharp && has_rims), panel.lengths());
    let count = if lengths[k] < NARROW * lengths[1 - k] { (count - 1).max(1) } else { count };
    let normal = |step: usize| {
        let mut at = [0.5; 2];
        at[k] = step as f64 / STEPS as f64;
        panel.frame(at).normal
    };
    // How many points each step asks for.
    let normals: Vec<_> = (0..=STEPS).map(normal).collect();
    let asked: Vec<_> =
        normals.array_windows().map(|[a, b]| (a.angle(b) / turn).max(count as f64 / STEPS as f64)).collect();
    let all: f64 = asked.iter().sum();
    let share = |point: usize| {
        let mut left = (point as f64 + 0.5) / all.round() * all;
        let steps = asked.iter().map(|asked| {
            let part = (left / asked).clamp(0.0, 1.0);
            left -= asked;
            part
        });
        steps.sum::<f64>() / STEPS as f64
    };
    let inner = (0..all.round() as usize).map(share);
    first.then_some(BESIDE_EDGE).into_iter().chain(inner).chain(last.then_some(1.0 - BESIDE_EDGE)).collect()
}

/// With a density along each parameter of each. A place is the index of a panel, and the parameters on it.
pub(crate) fn start_points(
    panels: &[&Panel],
    densities: impl Fn(usize) -> [Density; 2] + Sync,
) -> Vec<StartPoint<(usize, [f64; 2])>> {
    let grids: Vec<_> = panels
        .par_iter()
        .enumerate()
        .map(|(index, panel)| [0, 1].map(|k| shares(panel, k, densities(index)[k])))
        .collect();
    let (mut firsts, mut points) = (Vec::new(), Vec::new());
    for (index, [us, vs]) in grids.iter().enumerate() {
        firsts.push(points.len());
        let inner = |k: usize| {
            grids[index][k]
                .iter()
                .filter(|&&share| share != BESIDE_EDGE && share != 1.0 - BESIDE_EDGE)
                .count()
        };
        let count = inner(0).max(inner(1));
        for at in us.iter().flat_map(|&u| vs.iter().map(move |&v| [u, v])) {
            // Panels are seldom square, and the shorter way is the one along which the field varies.
            let [a, b] = panels[index].frame(at).tangents.map(|tangent| tangent.norm());
            let spacing = a.max(b).min(2.0 * panels[index].width()) / count as f64;
            points.push(StartPoint { place: (index, at), spacing, neighbours: Vec::new() });
        }
    }
    let nearest_on = |index: usize, at: [f64; 2]| {
        let [i, j] = [0, 1].map(|k| {
            let misses = grids[index][k].iter().map(|share| (share - at[k]).abs()).enumerate();
            misses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0)
        });
        firsts[index] + i * grids[index][1].len() + j
    };
    let tree: Panels = panels.iter().map(|&panel| panel.clone()).collect();
    let links_of = |index: usize| {
        let (panel, [us, vs], mut links) = (panels[index], &grids[index], Vec::new());
        let (bounds, own) = (panel.bounds(), |i: usize, j: usize| firsts[index] + i * vs.len() + j);
        let beside: Vec<_> = tree
            .near(Ball { radius: 1.05 * bounds.radius, ..bounds })
            .into_iter()
            .filter(|&other| other != index && panels[other].face == panel.face)
            .filter(|&other| {
                bounds.distance(panels[other].bounds().centre)
                    < 1.05 * panels[other].bounds().radius + 0.05 * bounds.radius
            })
            .collect();
        for (i, j) in (0..us.len()).flat_map(|i| (0..vs.len()).map(move |j| (i, j))) {
            let onwards = [(i + 1, j), (i, j + 1), (i + 1, j + 1), (i + 1, j.wrapping_sub(1))];
            links.extend(
                onwards
                    .into_iter()
                    .filter(|&(i, j)| i < us.len() && j < vs.len())
                    .map(|other| (own(i, j), own(other.0, other.1))),
            );
            let sides = [
                (i == 0, [0.0, vs[j]]),
                (i + 1 == us.len(), [1.0, vs[j]]),
                (j == 0, [us[i], 0.0]),
                (j + 1 == vs.len(), [us[i], 1.0]),
            ];
            for point in sides.into_iter().filter(|side| side.0).map(|side| panel.point(side.1)) {
                let slack = 1e-4 * bounds.radius;
                for &other in beside.iter().filter(|&&other| panels[other].least_distance(point) < slack) {
                    let (at, distance) = panels[other].nearest(point);
                    links.extend(
                        (distance < slack + 1e-5 * panels[other].bounds().radius)
                            .then(|| (own(i, j), nearest_on(other, at))),
                    );
                }
            }
        }
        links
    };
    let links: Vec<_> = (0..panels.len()).into_par_iter().flat_map_iter(links_of).collect();
    for (from, to) in links.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
        if !points[from].neighbours.contains(&to) {
            points[from].neighbours.push(to);
        }
    }
    points
}
