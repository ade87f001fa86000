//! The flat end of an extruded solid, as panels in the plane z = 0 with their fronts upwards.

use std::f64::consts::FRAC_PI_2;

use incept_geometry::monotone_ranges;
use incept_mesh::{Curve, Point, Vector, root_between, turn_between};
use incept_surface::Panel;

/// A fan is used if its hub sees every curve at this angle or more, in radians.
const STEEP: f64 = 0.15;
/// Panels follow the outline to this share of their size, unless they were halved this often.
const FIT: (f64, usize) = (1e-6, 6);

/// The panels of what lies on the left of some curves.
pub(super) fn panels(curves: &[Curve]) -> Vec<Panel> {
    let middles = curves.iter().map(|curve| (curve.point(0.5).coords, curve.length()));
    let (moment, length) =
        middles.fold((Vector::zeros(), 0.0), |sums, (at, length)| (sums.0 + at * length, sums.1 + length));
    let hub = Point::from(moment / length);
    let is_seen = |curve: &Curve| {
        let angle = |step: u32| {
            turn_between(curve.point(f64::from(step) / 8.0) - hub, curve.velocity(f64::from(step) / 8.0))
        };
        (0..=8).all(|step| (angle(step) - FRAC_PI_2).abs() < FRAC_PI_2 - STEEP)
    };
    if curves.iter().all(is_seen) {
        return curves.iter().map(|curve| flat(|[u, v]| hub + (curve.point(v) - hub) * u)).collect();
    }
    strips(curves)
}

fn flat(map: impl Fn([f64; 2]) -> Point) -> Panel {
    Panel::new(0, |at| map(at).coords.push(0.0).into())
}

/// Upright strips, each between a curve below it and the next above.
fn strips(curves: &[Curve]) -> Vec<Panel> {
    let slack = 1e-9 * curves.iter().map(Curve::length).sum::<f64>();
    let monotone = curves
        .iter()
        .flat_map(|curve| monotone_ranges(curve).into_iter().map(|[from, to]| curve.part(from, to)));
    let arcs: Vec<_> = monotone.filter(|arc| (arc.ends()[1].x - arc.ends()[0].x).abs() > slack).collect();
    let span = |arc: &Curve| [f64::min, f64::max].map(|pick| pick(arc.ends()[0].x, arc.ends()[1].x));
    let parameter = |arc: &Curve, x: f64| {
        let nearer = f64::from((arc.ends()[1].x - x).abs() < (arc.ends()[0].x - x).abs());
        let is_inside = (arc.point(nearer).x - x).abs() > 1e-3 * slack;
        is_inside.then(|| root_between([0.0, 1.0], 1e-15, |t| arc.point(t).x - x)).flatten().unwrap_or(nearer)
    };
    let height = |arc: &Curve, x: f64| arc.point(parameter(arc, x)).y;
    let mut breaks: Vec<_> = arcs.iter().flat_map(span).collect();
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|later, earlier| *later - *earlier < slack);
    // Each strip is as wide as its two curves allow.
    let mut strips: Vec<([usize; 2], [f64; 2])> = Vec::new();
    for &[left, right] in breaks.array_windows() {
        let middle = left.midpoint(right);
        let mut stack: Vec<_> =
            (0..arcs.len()).filter(|&k| span(&arcs[k])[0] < middle && middle < span(&arcs[k])[1]).collect();
        stack.sort_by(|&a, &b| height(&arcs[a], middle).total_cmp(&height(&arcs[b], middle)));
        for &pair in stack.as_chunks().0 {
            match strips.iter_mut().find(|(known, range)| *known == pair && range[1] == left) {
                Some((_, range)) => range[1] = right,
                None => strips.push((pair, [left, right])),
            }
        }
    }
    let (mut waiting, mut panels): (Vec<_>, _) =
        (strips.into_iter().map(|strip| (strip, 0)).collect(), Vec::new());
    while let Some(((pair, [left, right]), halvings)) = waiting.pop() {
        // Where a curve stands upright, its height is smooth in the root of x.
        let [slow_start, slow_end] = [left, right].map(|x| {
            pair.iter().any(|&k| arcs[k].velocity(parameter(&arcs[k], x)).normalize().x.abs() < 1e-3)
        });
        let map = |[u, v]: [f64; 2]| {
            let share = match (slow_start, slow_end) {
                (false, false) => u,
                (true, false) => 1.0 - (FRAC_PI_2 * u).cos(),
                (false, true) => (FRAC_PI_2 * u).sin(),
                (true, true) => (FRAC_PI_2 * u).sin().powi(2),
            };
            let x = left + share * (right - left);
            let [low, high] = pair.map(|k| height(&arcs[k], x));
            Point::new(x, low + v * (high - low))
        };
        let panel = flat(map);
        if halvings == FIT.1 || panel.misfit(|at| map(at).coords.push(0.0).into()) < FIT.0 * panel.longer().1
        {
            panels.push(panel);
        } else {
            let middle = left.midpoint(right);
            waiting.extend([[left, middle], [middle, right]].map(|range| ((pair, range), halvings + 1)));
        }
    }
    panels
}
