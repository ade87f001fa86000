//! Grading panels towards the places where two surfaces come close.
//!
//! Across a narrow gap the field is the voltage over the gap's width d. So it can have a peak that is far smaller than a panel, and
//! that no node of a coarse mesh sees: between surfaces of radius R, it is about sqrt(d R) wide. Panels are split until d varies by a
//! bounded factor along each of their two directions. A gap that keeps its width along an edge or a ring thus keeps long panels.

use incept_numerics::Ball;
use incept_surface::{Frame, Panel, Panels, Point, Vector};

use crate::Scene;
use crate::edges::outwards;
use crate::grading::share_near;

/// The factor by which a gap may widen along a panel. A gap that closes like a parabola anywhere between three samples in each
/// direction widens by 5 or more from the nearest sample, so none escapes.
const WIDENING: f64 = 4.5;

/// A surface is *across* from a panel if the cosine of the angle between the way there and the normal is above this.
const ACROSS: f64 = 0.7;

/// Two panels that meet enclose a narrow wedge if the cosine between their normals is below this, which is at 30 degrees. A wider one is
/// an edge, which is known as such.
const WEDGE: f64 = -0.85;

/// The parameters of a panel's samples.
fn samples() -> impl Iterator<Item = [f64; 2]> {
    (0..9).map(|k| [k / 3, k % 3].map(|step| f64::from(step) / 2.0))
}

/// The distance from a point to the nearest of some panels, and the nearest point there, if that is within `reach`.
fn nearest(panels: &[&Panel], point: Point, mut reach: f64) -> Option<(f64, Point)> {
    let is_near = |panel: &&&Panel| panel.bounds().distance(point) < reach + 0.1 * panel.bounds().radius;
    let mut near: Vec<_> =
        panels.iter().filter(is_near).map(|panel| (panel.least_distance(point), panel)).collect();
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut found = None;
    for (least, panel) in near {
        if least >= reach {
            break;
        }
        let (at, distance) = panel.roughly_nearest(point);
        if distance < reach {
            (reach, found) = (distance, Some((distance, panel.point(at))));
        }
    }
    found
}

/// The unit vector from the rim of a panel into that, at a `frame` with the parameters `at`. It is zero inside.
fn inwards(frame: &Frame, at: [f64; 2]) -> Vector {
    let sides = (0..2).filter(|&k| at[k].min(1.0 - at[k]) < 1e-3);
    let sum: Vector = sides.map(|k| -outwards(frame, k, at[k].round() as usize)).sum();
    sum.try_normalize(0.0).unwrap_or_default()
}

/// Whether there may be a gap with a field in it between two panels.
fn may_enclose_gap(scene: &Scene, a: &Panel, b: &Panel) -> bool {
    let [of_a, of_b] = [a, b].map(|panel| scene.faces[panel.face]);
    let shares_medium = [of_a.front, of_a.back]
        .into_iter()
        .any(|medium| scene.conductor(medium).is_none() && [of_b.front, of_b.back].contains(&medium));
    // Two electrodes feel each other through any layers of insulators.
    let has_field = match [of_a, of_b].map(|face| scene.conductor(face.back).is_some()) {
        [true, true] => !scene.are_one(of_a.back, of_b.back),
        _ => shares_medium,
    };
    let meets_at_edge = |one: &Panel, other: &Panel| {
        let slack = 10.0 * scene.tolerance + 1e-5 * other.longer().1;
        let is_near = |point: Point| {
            other.bounds().distance(point) < slack + 0.1 * other.bounds().radius
                && other.least_distance(point) < slack
        };
        // Every other sample of a panel is one of these.
        let points = one.samples().chunks(5).step_by(2).flat_map(|row| row.iter().step_by(2));
        samples().zip(points).filter(|(_, point)| is_near(**point)).any(|(at, &point)| {
            let (there, distance) = other.roughly_nearest(point);
            if distance >= slack {
                return false;
            }
            // Two that face opposite ways may also lie side by side, as a wall does with the end of a conductor in it.
            let (frame, beyond) = (one.frame(at), other.frame(there));
            frame.normal.dot(&beyond.normal) > WEDGE
                || inwards(&frame, at).dot(&inwards(&beyond, there)) < WEDGE
        })
    };
    has_field && !meets_at_edge(a, b) && !meets_at_edge(b, a)
}

/// The parameter along which to split a panel for its gap to some `others` of one face, and the share at which to.
fn split_for(panel: &Panel, others: &[&Panel], narrowest: f64) -> Option<(usize, f64)> {
    // A gap that is wider than this cannot widen by too much within the panel's length.
    let mut gap = panel.longer().1 / (WIDENING - 1.0);
    let mut closest = None;
    let is_across = |frame: Frame, (distance, there): (f64, Point)| {
        distance < narrowest || frame.normal.dot(&(there - frame.point)).abs() > ACROSS * distance
    };
    for at in samples() {
        let frame = panel.frame(at);
        if let Some(found) = nearest(others, frame.point, gap).filter(|&found| is_across(frame, found)) {
            (gap, closest) = (found.0, Some(at));
        }
    }
    // A small part of the other surface may lie between the samples, so the way also leads back from each of its panels.
    for other in others.iter().filter(|other| other.width() < panel.longer().1) {
        if gap <= narrowest || panel.least_distance(other.bounds().centre) - other.bounds().radius > gap {
            continue;
        }
        let there =
            other.point(other.roughly_nearest(panel.point(panel.roughly_nearest(other.bounds().centre).0)).0);
        let (at, distance) = panel.roughly_nearest(there);
        let frame = panel.frame(at);
        if distance < 2.0 * gap
            && let Some(found) = nearest(others, frame.point, gap).filter(|&found| is_across(frame, found))
        {
            (gap, closest) = (found.0, Some(at));
        }
    }
    let (at, gap) = (closest?, gap.max(narrowest));
    let widest = [0, 1].map(|k| {
        let ends = [0.0, 1.0].map(|end| if k == 0 { [end, at[1]] } else { [at[0], end] });
        let widths =
            ends.map(|end| nearest(others, panel.point(end), f64::INFINITY).map_or(0.0, |found| found.0));
        widths[0].max(widths[1])
    });
    let parameter = usize::from(widest[1] > widest[0]);
    (widest[parameter] > WIDENING * gap).then(|| (parameter, share_near(at[parameter])))
}

/// The parts of the panel with an `index` among all `panels` of a scene. A gap counts as no narrower than `narrowest`, so that the
/// grading ends where two surfaces touch.
pub fn graded_towards_gaps(scene: &Scene, panels: &Panels, index: usize, narrowest: f64) -> Vec<Panel> {
    let within_reach =
        |part: &Panel| Ball { radius: part.bounds().radius + part.longer().1, ..part.bounds() };
    let (whole, mut parts) = (&panels[index], vec![panels[index].clone()]);
    let near = panels.near(within_reach(whole)).into_iter().filter(|&other| other != index);
    let mut others: Vec<_> =
        near.map(|other| &panels[other]).filter(|other| may_enclose_gap(scene, whole, other)).collect();
    others.sort_by_key(|other| other.face);
    for of_face in others.chunk_by(|a, b| a.face == b.face) {
        let rule = |part: &Panel| {
            let reach = within_reach(part);
            let is_near = |other: &&Panel| other.least_distance(reach.centre) < reach.radius;
            split_for(part, &of_face.iter().copied().filter(is_near).collect::<Vec<_>>(), narrowest)
        };
        parts = parts.into_iter().flat_map(|part| part.split_while(&rule)).collect();
    }
    parts
}
