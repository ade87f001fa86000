//! Rounding corners with arcs that are tangent to the curves on both sides.

use incept_mesh::{Curve, Point, Vector, root_between, turn_between};
use incept_model::assembly::Figure;

use super::ring::Ring;
use super::solid::{Solid, is_on_axis};
use crate::contact::Index;
use crate::corners::SHARP;
use crate::{Fault, GeometryError, curves};

/// Rounds the corners that ask for it, and in a figure with a fillet all that touch nothing else.
pub(super) fn round_corners(
    solids: &mut [Solid],
    figures: &[&Figure],
    axisymmetric: bool,
    tolerance: f64,
) -> Result<(), GeometryError> {
    let owned = |(index, solid): (usize, &Solid)| -> Vec<_> {
        let surface = solid.curves().filter(|curve| !(axisymmetric && is_on_axis(curve, tolerance)));
        surface.map(|curve| (index, curve.clone())).collect()
    };
    let wanted = figures.iter().any(|figure| figure.fillet_mm > 0.0);
    let (owners, curves): (Vec<_>, Vec<_>) =
        solids.iter().enumerate().filter(|_| wanted).flat_map(owned).unzip();
    let index = Index::new(&curves, tolerance);
    for (own, (solid, figure)) in solids.iter_mut().zip(figures).enumerate() {
        let is_free =
            |corner: Point| index.through(corner, |_| true).iter().all(|&(curve, _)| owners[curve] == own);
        for ring in &mut solid.rings {
            let default = |corner| if is_free(corner) { figure.fillet_mm } else { 0.0 };
            *ring = rounded(ring, default, axisymmetric, tolerance).map_err(|fault| fault.of(solid.name))?;
        }
    }
    Ok(())
}

/// The curves from one rounded corner to the next. Its parameter grows by one along each of them.
struct Run {
    curves: Vec<Curve>,
    is_axis: bool,
    /// The radius at its end, which is zero only where it meets the axis.
    fillet: f64,
    /// What the fillets leave of it.
    kept: [f64; 2],
}

impl Run {
    fn end(&self) -> f64 {
        self.curves.len() as f64
    }

    fn locate(&self, u: f64) -> (&Curve, f64) {
        let index = (u as usize).min(self.curves.len() - 1);
        (&self.curves[index], u - index as f64)
    }

    /// The point at a distance to its left.
    fn beside(&self, u: f64, distance: f64) -> Point {
        let (curve, t) = self.locate(u);
        curve.point(t) + distance * curve.normal(t)
    }

    fn velocity(&self, u: f64) -> Vector {
        let (curve, t) = self.locate(u);
        curve.velocity(t)
    }

    fn remainder(&self, tolerance: f64) -> impl Iterator<Item = Curve> {
        self.curves.iter().enumerate().filter_map(move |(index, curve)| {
            let [from, to] = self.kept.map(|u| (u - index as f64).clamp(0.0, 1.0));
            let is_whole = to - from == 1.0;
            (is_whole || (to - from) * curve.length() > 1e-3 * tolerance).then(|| curve.part(from, to))
        })
    }
}

fn rounded(
    ring: &Ring,
    default: impl Fn(Point) -> f64,
    axisymmetric: bool,
    tolerance: f64,
) -> Result<Ring, Fault> {
    let links = &ring.0;
    let is_axis = |curve: &Curve| axisymmetric && is_on_axis(curve, tolerance);
    let mut runs: Vec<Run> = Vec::new();
    let mut curves = Vec::new();
    for (index, link) in links.iter().enumerate() {
        let (before, after) = (&link.curve, &links[(index + 1) % links.len()].curve);
        curves.push(before.clone());
        // At the axis, a surface meets its own mirror image.
        let slope = |velocity: Vector| 2.0 * velocity.y.atan2(velocity.x.abs());
        let turn = match (is_axis(before), is_axis(after)) {
            (true, true) => 0.0,
            (true, false) => slope(after.velocity(0.0)),
            (false, true) => slope(before.velocity(1.0)),
            (false, false) => turn_between(before.velocity(1.0), after.velocity(0.0)),
        };
        let fillet = match link.fillet {
            0.0 if turn.abs() > SHARP => default(before.ends()[1]),
            radius if turn.abs() > 1e-6 => radius,
            _ => 0.0,
        };
        if fillet > 0.0 || is_axis(before) != is_axis(after) {
            let curves = std::mem::take(&mut curves);
            runs.push(Run { kept: [0.0, curves.len() as f64], curves, is_axis: is_axis(before), fillet });
        }
    }
    if runs.iter().all(|run| run.fillet == 0.0) {
        return Ok(Ring::of(ring.curves().cloned()));
    }
    // What follows the last corner belongs to the first run, but the ring must start where it did.
    let (start, wrapped) = (links[0].curve.ends()[0], !curves.is_empty());
    runs[0].curves.splice(..0, curves);
    runs[0].kept[1] = runs[0].end();

    let count = runs.len();
    let mut arcs = Vec::new();
    for index in 0..count {
        let (next, radius) = ((index + 1) % count, runs[index].fillet);
        let no_room = Fault::Fillet(radius, runs[index].beside(runs[index].end(), 0.0));
        arcs.push(match (radius > 0.0).then(|| fit(&runs[index], &runs[next], radius)) {
            None => None,
            Some(None) => return Err(no_room),
            Some(Some((arc, stop, restart))) => {
                (runs[index].kept[1], runs[next].kept[0]) = (stop, restart);
                Some(arc)
            }
        });
    }
    let mut curves = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        if run.kept[0] > run.kept[1] + 1e-9 {
            return Err(Fault::Fillet(run.fillet, run.beside(run.end(), 0.0)));
        }
        if run.is_axis {
            let pole = |arc: &Option<Curve>, end: usize, u| {
                arc.as_ref().map_or(run.beside(u, 0.0), |arc| arc.ends()[end])
            };
            let before = &arcs[(index + count - 1) % count];
            curves.push(Curve::line(pole(before, 1, 0.0), pole(&arcs[index], 0, run.end())));
        } else {
            curves.extend(run.remainder(tolerance));
        }
        curves.extend(arcs[index].clone());
    }
    if wrapped {
        let distance = |index: &usize| (curves[*index].ends()[0] - start).norm();
        let first = (0..curves.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        curves.rotate_left(first.unwrap_or(0));
    } else if arcs[count - 1].is_some() && !runs[0].is_axis {
        // A ring whose start was a corner starts with that corner's fillet.
        curves.rotate_right(1);
    }
    Ok(Ring::of(curves))
}

/// The arc, where it leaves the run before it, and where it joins the run after it.
fn fit(before: &Run, after: &Run, radius: f64) -> Option<(Curve, f64, f64)> {
    if before.is_axis {
        let (pole, u) = tip(after, 0.0, radius)?;
        let sweep = turn_between(Vector::x(), after.velocity(u));
        return Some((curves::arc([pole, after.beside(u, 0.0)], sweep), before.end(), u));
    }
    if after.is_axis {
        let (pole, u) = tip(before, before.end(), radius)?;
        let sweep = turn_between(before.velocity(u), -Vector::x());
        return Some((curves::arc([before.beside(u, 0.0), pole], sweep), u, 0.0));
    }
    // The centre is where the two runs cross once both are moved inwards by the radius.
    let (mut u, mut v) = (before.end(), 0.0);
    let inwards = radius.copysign(turn_between(before.velocity(u), after.velocity(v)));
    for _ in 0..60 {
        let miss = after.beside(v, inwards) - before.beside(u, inwards);
        if miss.norm() <= 1e-10 * radius + 1e-14 * after.beside(v, 0.0).coords.norm() {
            let sweep = turn_between(before.velocity(u), after.velocity(v));
            let arc = curves::arc([before.beside(u, 0.0), after.beside(v, 0.0)], sweep);
            return (sweep * inwards > 0.0).then_some((arc, u, v));
        }
        let rate = |run: &Run, at: f64| {
            let [low, high] = [(at - 1e-6).max(0.0), (at + 1e-6).min(run.end())];
            (run.beside(high, inwards) - run.beside(low, inwards)) / (high - low)
        };
        let (a, b) = (rate(before, u), rate(after, v));
        // Newton's method, with steps short enough to follow a chain of curves.
        let [du, dv] = [b, a].map(|other| (miss.perp(&other) / a.perp(&b)).clamp(-1.0, 1.0));
        (u, v) = ((u + du).clamp(0.0, before.end()), (v + dv).clamp(0.0, after.end()));
    }
    None
}

/// The pole of the sphere that rounds a cone's tip at one end of a run, and where it touches the run.
fn tip(run: &Run, end: f64, radius: f64) -> Option<(Point, f64)> {
    let rise = run.velocity(end).y.signum();
    let centre = |u: f64| run.beside(u, rise * radius);
    let steps = 8 * run.curves.len();
    let at = |step: usize| (end - step as f64 / 8.0).abs();
    let u = (0..steps).find_map(|step| root_between([at(step), at(step + 1)], 1e-15, |u| centre(u).x))?;
    let below = if end == 0.0 { rise } else { -rise };
    Some((Point::new(0.0, centre(u).y - below * radius), u))
}
