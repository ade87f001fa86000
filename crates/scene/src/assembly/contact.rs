//! Where two solids meet, and how the panels of one are cut along that.

use incept_numerics::{Ball, root_between};
use incept_surface::{Panel, Point};

use crate::grading::graded_towards;
use crate::solid::{Seam, Solid};

/// A panel is sampled at so many points along each parameter, in the search for a curve on it.
const SAMPLES: usize = 9;

/// Whether a panel may come within `slack` of a solid's surface.
fn may_meet(panel: &Panel, solid: &Solid, slack: f64) -> bool {
    let Ball { centre, radius } = panel.bounds();
    solid.bounds.distance(centre) < 1.1 * radius + slack
        && solid.distance(centre).abs() < 1.1 * radius + slack
}

/// Points of a panel at which `level` passes from below `-slack` to above `slack`.
fn crossings(panel: &Panel, level: &dyn Fn(Point) -> f64, slack: f64) -> Vec<Point> {
    let share = |index: usize| index as f64 / (SAMPLES - 1) as f64;
    let at = |along: usize, t: f64, line: usize| {
        panel.point(if along == 0 { [t, share(line)] } else { [share(line), t] })
    };
    let grid = panel.series().on_grid([std::array::from_fn::<_, SAMPLES, _>(share); 2]);
    let (values, mut points) =
        (grid.map(|row| row.map(|[x, y, z, _]| level(Point::new(x, y, z)))), Vec::new());
    for (along, line) in (0..SAMPLES).flat_map(|line| [(0, line), (1, line)]) {
        let value = |k: usize| if along == 0 { values[k][line] } else { values[line][k] };
        let clear: Vec<_> = (0..SAMPLES).filter(|&k| value(k).abs() > slack).collect();
        for &[from, to] in clear.array_windows().filter(|&&[from, to]| value(from) * value(to) < 0.0) {
            let root = root_between([share(from), share(to)], 1e-10, |t| level(at(along, t, line)));
            points.extend(root.map(|t| at(along, t, line)));
        }
    }
    points
}

/// The point of one solid's surface at which `distance` from another is least, and that distance, if it may be below `slack`.
pub(super) fn deepest(
    solid: &Solid,
    other: &Solid,
    distance: &dyn Fn(Point) -> f64,
    slack: f64,
) -> Option<(Point, f64)> {
    /// Each round looks at a grid around the best point so far, and then narrows it.
    const ROUNDS: usize = 16;
    let mut best: Option<(Point, f64)> = None;
    for panel in &solid.panels {
        let Ball { centre, radius } = panel.bounds();
        if distance(centre) > 1.1 * radius + slack {
            continue;
        }
        for part in graded_towards(panel.clone(), other.bounds) {
            let (mut middle, mut reach, mut least) = ([0.5; 2], 0.5, f64::INFINITY);
            for _ in 0..ROUNDS {
                let around = middle;
                for offsets in (0..25).map(|k| [k / 5, k % 5].map(|k| f64::from(k - 2) / 2.0)) {
                    let at = [0, 1].map(|k| (around[k] + reach * offsets[k]).clamp(0.0, 1.0));
                    let value = distance(part.point(at));
                    (middle, least) = if value < least { (at, value) } else { (middle, least) };
                }
                if least > slack + reach * part.longer().1 {
                    break;
                }
                reach *= 0.45;
            }
            best = best.filter(|best| best.1 <= least).or(Some((part.point(middle), least)));
        }
    }
    best.filter(|best| best.1 < slack)
}

/// Cuts some panels along those seams of a solid that lie on them.
pub(super) fn imprint(mut panels: Vec<Panel>, solid: &Solid, tolerance: f64) -> Vec<Panel> {
    for Seam { level, size, centre } in solid.seams() {
        let lies_on = |panel: &Panel| {
            level(panel.bounds().centre).abs() < 1.1 * panel.bounds().radius
                && may_meet(panel, solid, tolerance)
                && crossings(panel, &level, tolerance)
                    .into_iter()
                    .any(|point| solid.distance(point).abs() < tolerance)
        };
        let cut = |panel: Panel| if lies_on(&panel) { panel.cut(&level, tolerance) } else { vec![panel] };
        // A small seam could lie between the samples of a large panel. That is split only if the seam turns out to be on it.
        let is_coarse = |panel: &Panel| {
            let is_near = || {
                level(panel.bounds().centre).abs() < panel.bounds().radius
                    && may_meet(panel, solid, tolerance)
            };
            (panel.longer().1 > 4.0 * size && is_near()).then(|| (panel.longer().0, 0.5))
        };
        let punched = |panel: &Panel| {
            let (middle, distance) = centre
                .filter(|&centre| panel.least_distance(centre) < tolerance)
                .map(|centre| panel.nearest(centre))?;
            let is_on_solid = |part: &Panel| solid.distance(part.point([0.0, 0.5])).abs() < tolerance;
            let is_inside = |t: &f64| (0.01..0.99).contains(t);
            let parts = (distance < tolerance && middle.iter().all(is_inside))
                .then(|| panel.punched(middle, size / 2.0, &level))
                .flatten();
            parts.filter(|parts| parts.last().is_some_and(is_on_solid))
        };
        let closely = |panel: Panel| {
            if let Some(parts) = punched(&panel) {
                return parts;
            }
            if lies_on(&panel) {
                return panel.cut(&level, tolerance);
            }
            let parts = is_coarse(&panel).map_or_else(Vec::new, |_| panel.clone().split_while(&is_coarse));
            if parts.iter().any(lies_on) { parts.into_iter().flat_map(cut).collect() } else { vec![panel] }
        };
        panels = panels.into_iter().flat_map(closely).collect();
    }
    panels
}

/// Cuts the panels of one solid where they pass through the surface of another.
pub(super) fn cut_through(mut panels: Vec<Panel>, own: &Solid, other: &Solid, tolerance: f64) -> Vec<Panel> {
    // The other's panels may be far smaller, and so show a curve that the samples of these would miss.
    for panel in other.panels.iter().filter(|panel| may_meet(panel, own, tolerance)) {
        let radius = panel.width();
        for centre in crossings(panel, &|point| own.distance(point), tolerance) {
            let is_under =
                |panel: &Panel| panel.least_distance(centre) < 0.0 && panel.nearest(centre).1 < radius;
            let is_coarse = |panel: &Panel| {
                (panel.longer().1 > 5.0 * radius && is_under(panel)).then(|| (panel.longer().0, 0.5))
            };
            panels = panels.into_iter().flat_map(|panel| panel.split_while(&is_coarse)).collect();
        }
    }
    let level = |point: Point| other.distance(point);
    let cut = |panel: Panel| {
        if may_meet(&panel, other, tolerance) { panel.cut(&level, tolerance) } else { vec![panel] }
    };
    panels.into_iter().flat_map(cut).collect()
}
