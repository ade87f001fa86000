//! Where surfaces meet at an angle, or change what they lie between.

use incept_numerics::Ball;
use incept_surface::{Frame, Panel, Point, Vector};

use crate::outline::SMOOTH;
use crate::{Medium, Scene};

/// Surfaces that meet at less than this angle, in radians, make neither a ridge nor a hollow.
const LEAN: f64 = 0.05;

/// The parameters of a point on a panel's side, which is at one `end` of one parameter.
pub(crate) fn on_side(parameter: usize, end: usize, t: f64) -> [f64; 2] {
    if parameter == 0 { [end as f64, t] } else { [t, end as f64] }
}

/// All four sides, as a parameter and an end.
pub(crate) const SIDES: [(usize, usize); 4] = [(0, 0), (0, 1), (1, 0), (1, 1)];

/// The other panels that pass through a point of one, with their normals there.
fn others_at(scene: &Scene, own: usize, point: Point) -> impl Iterator<Item = (&Panel, Vector)> {
    let others = scene
        .panels
        .near(Ball { centre: point, radius: 10.0 * scene.tolerance })
        .into_iter()
        .filter(move |&index| index != own);
    others.map(|index| &scene.panels[index]).filter_map(move |other| {
        let slack = 10.0 * scene.tolerance + 1e-5 * other.longer().1;
        let is_near = other.bounds().distance(point) < 0.1 * other.bounds().radius
            && other.least_distance(point) < slack;
        let (at, distance) = is_near.then(|| other.nearest(point))?;
        (distance < slack).then(|| (other, other.frame(at).normal))
    })
}

/// Marks the sharp sides of the first so many panels.
pub(crate) fn mark_sharp(scene: &mut Scene, count: usize) {
    let is_sharp = |index: usize, parameter: usize, end: usize| {
        let panel = &scene.panels[index];
        // Not in the middle, where two neighbours often meet.
        let frame = panel.frame(on_side(parameter, end, 0.47));
        let is_askew =
            |(axis, height): (usize, f64)| height < scene.tolerance && frame.normal[axis].abs() > SMOOTH;
        let breaks = |(other, normal): (&Panel, Vector)| {
            other.face != panel.face || (normal - frame.normal).norm() > 10.0 * SMOOTH
        };
        scene.heights_above_mirrors(frame.point).any(is_askew)
            || others_at(scene, index, frame.point).any(breaks)
    };
    let marks: Vec<_> = (0..scene.panels.len())
        .map(|index| {
            if index < count {
                [0, 1].map(|k| [0, 1].map(|end| is_sharp(index, k, end)))
            } else {
                scene.panels[index].is_sharp
            }
        })
        .collect();
    let marked = |(panel, marks): (&Panel, _)| {
        let mut panel = panel.clone();
        panel.is_sharp = marks;
        panel
    };
    scene.panels = scene.panels.iter().zip(marks).map(marked).collect();
}

/// The unit vector along a panel that leads out over one of its sides, at a frame there.
pub(crate) fn outwards(frame: &Frame, parameter: usize, end: usize) -> Vector {
    let across = frame.tangents[1 - parameter].cross(&frame.normal).normalize();
    across * (across.dot(&frame.tangents[parameter]) * (end as f64 - 0.5)).signum()
}

/// The panels of a scene, with no side marked as sharp that lies in a hollow between conductors. The field vanishes there, and narrow
/// panels would only magnify the errors of their neighbours.
pub fn without_hollow_edges(scene: &Scene) -> Vec<Panel> {
    let blunted = |(index, panel): (usize, &Panel)| {
        let (mut panel, face) = (panel.clone(), scene.faces[panel.face]);
        for (parameter, end) in SIDES.into_iter().filter(|_| scene.conductor(face.back).is_some()) {
            let frame = panel.frame(on_side(parameter, end, 0.47));
            let rises = |(other, normal): (&Panel, Vector)| {
                let beyond = scene.faces[other.face];
                beyond.front == face.front
                    && scene.are_one(beyond.back, face.back)
                    && normal.dot(&outwards(&frame, parameter, end)) < -LEAN
            };
            let is_hollow = || {
                let mut others = others_at(scene, index, frame.point).peekable();
                others.peek().is_some() && others.all(rises)
            };
            panel.is_sharp[parameter][end] = panel.is_sharp[parameter][end] && !is_hollow();
        }
        panel
    };
    scene.panels.iter().enumerate().map(blunted).collect()
}

/// A point of an edge in the gas, beside which the field may be infinite.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The index of its body.
    pub body: usize,
    /// Where.
    pub point: Point,
    /// The width of the panel beside it.
    pub room: f64,
    /// If an insulator meets a conductor there, the other of the two. Otherwise it is an edge that a conductor juts out with.
    pub junction: Option<usize>,
    /// Whether the field is infinite there. It is not where an insulator stands upright on a smooth conductor.
    pub is_singular: bool,
}

/// For each side of a panel along such an edge, its nearest point to another, or else its middle.
pub fn sharp_edges(scene: &Scene, near: Option<Point>) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (index, panel) in scene.panels.iter().enumerate() {
        let face = scene.faces[panel.face];
        let Some(body) =
            face.back.body().filter(|_| face.front == Medium::Gas && scene.conductor(face.back).is_some())
        else {
            continue;
        };
        for (parameter, end) in SIDES.into_iter().filter(|&(parameter, end)| panel.is_sharp[parameter][end]) {
            let along = near.map_or(0.5, |near| panel.nearest(near).0[1 - parameter]);
            let frame = panel.frame(on_side(parameter, end, 0.47));
            let outwards = outwards(&frame, parameter, end);
            let edge = |(other, normal): (&Panel, Vector)| {
                let (beyond, lean) = (scene.faces[other.face], normal.dot(&outwards));
                let junction = beyond.back.body().filter(|_| scene.conductor(beyond.back).is_none());
                // The field is infinite in a wedge of gas under an insulator.
                let is_singular =
                    if junction.is_some() { normal.dot(&frame.normal) < -LEAN } else { lean > LEAN };
                let point = panel.point(on_side(parameter, end, along));
                (beyond.front == Medium::Gas && (is_singular || junction.is_some())).then_some(Edge {
                    body,
                    point,
                    room: panel.lengths()[parameter],
                    junction,
                    is_singular,
                })
            };
            edges.extend(others_at(scene, index, frame.point).find_map(edge));
        }
    }
    edges
}
