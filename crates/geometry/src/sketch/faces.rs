//! The faces into which a graph cuts the plane.

use std::f64::consts::TAU;

use incept_mesh::{Curve, Point, gauss_legendre, root_between, turn_between};

use super::graph::Graph;
use super::rays::Rays;
use crate::curves::extremes;

/// The face that reaches out without end.
pub(super) const OUTSIDE: usize = 0;
/// Edges that leave a vertex within this angle of each other, in radians, may do so at a tangent.
const TANGENT: f64 = 0.05;

pub(super) struct Faces {
    /// For each half, the one that follows it around the face on its left.
    pub next: Vec<usize>,
    /// For each half, that face.
    pub left: Vec<usize>,
    /// For each face, its area without its holes.
    pub areas: Vec<f64>,
    pub rays: Rays,
}

/// The curve that a half runs along.
fn curve_of(graph: &Graph, half: usize) -> Curve {
    let curve = &graph.edges[half / 2].curve;
    if half.is_multiple_of(2) { curve.clone() } else { curve.reversed() }
}

/// Sorts the halves that leave one vertex anticlockwise. Those at a tangent to each other go by where they are at one
/// distance from it, since they do not cross on their way there.
fn sort_around(graph: &Graph, halves: &mut Vec<usize>) {
    let heading = |curve: &Curve| curve.velocity(0.0).y.atan2(curve.velocity(0.0).x);
    let headed = |&half: &usize| {
        let curve = curve_of(graph, half);
        (heading(&curve), half, curve)
    };
    let mut around: Vec<_> = halves.iter().map(headed).collect();
    around.sort_by(|a, b| a.0.total_cmp(&b.0));
    let apart = |from: f64, to: f64| (to - from).rem_euclid(TAU);
    let count = around.len();
    let before = |index: usize| apart(around[(index + count - 1) % count].0, around[index].0);
    // If all leave at a tangent, the widest angle between two is still the one behind them.
    let widest = (0..count).max_by(|&a, &b| before(a).total_cmp(&before(b))).unwrap_or(0);
    around.rotate_left(widest);
    for bundle in around.chunk_by_mut(|a, b| apart(a.0, b.0) < TANGENT).filter(|bundle| bundle.len() > 1) {
        let (start, way) = (bundle[0].2.point(0.0), bundle[0].2.velocity(0.0));
        let radius = bundle
            .iter()
            .map(|(.., curve)| 0.9 * (curve.point(0.5) - start).norm())
            .fold(f64::INFINITY, f64::min);
        for (angle, _, curve) in bundle.iter_mut() {
            let t =
                root_between([0.0, 0.5], 1e-14, |t| (curve.point(t) - start).norm() - radius).unwrap_or(0.5);
            *angle = turn_between(way, curve.point(t) - start);
        }
        bundle.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    *halves = around.into_iter().map(|(_, half, _)| half).collect();
}

impl Faces {
    pub fn new(graph: &Graph) -> Self {
        let (mut leaving, halves) = (graph.leaving(), 2 * graph.edges.len());
        let mut next = vec![0; halves];
        for around in &mut leaving {
            if around.len() > 2 {
                sort_around(graph, around);
            }
            for (index, &half) in around.iter().enumerate() {
                next[half ^ 1] = around[(index + around.len() - 1) % around.len()];
            }
        }

        // Each cycle of halves is the rim of a face, or else the outer rim of a connected part of the graph.
        let (rule, mut cycle_of, mut areas) = (gauss_legendre(4), vec![usize::MAX; halves], Vec::new());
        for first in 0..halves {
            let (origin, mut area, mut half) = (graph.points[graph.start_of(first)], 0.0, first);
            if cycle_of[first] != usize::MAX {
                continue;
            }
            while cycle_of[half] == usize::MAX {
                cycle_of[half] = areas.len();
                let curve = curve_of(graph, half);
                for &[from, to] in curve.breaks(1.0).array_windows() {
                    let swept = |t: f64| (curve.point(t) - origin).perp(&curve.velocity(t)) / 2.0;
                    area += rule
                        .iter()
                        .map(|(x, weight)| weight * (to - from) * swept(from + x * (to - from)))
                        .sum::<f64>();
                }
                half = next[half];
            }
            areas.push(area);
        }
        let mut parts = parts(graph, &leaving, |half| areas[cycle_of[half]]);
        let mut face_of: Vec<_> = (1..=areas.len()).collect();
        let (rays, mut net) = (Rays::new(graph), [vec![0.0], areas].concat());
        // A part lies in the face that is to the left of its leftmost point. Whatever is there is placed already.
        parts.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
        for (outer, leftmost) in parts {
            let beside = rays.facing(graph, Point::new(leftmost.x - 0.1 * graph.rounding, leftmost.y));
            let (cycle, face) = (cycle_of[outer], beside.map_or(OUTSIDE, |half| face_of[cycle_of[half]]));
            face_of[cycle] = face;
            net[face] += std::mem::take(&mut net[cycle + 1]);
        }
        Self { left: cycle_of.into_iter().map(|cycle| face_of[cycle]).collect(), next, areas: net, rays }
    }

    /// The face that holds a point.
    pub fn at(&self, graph: &Graph, point: Point) -> usize {
        self.rays.facing(graph, point).map_or(OUTSIDE, |half| self.left[half])
    }

    /// The faces besides the outside.
    pub fn bounded(&self) -> impl Iterator<Item = usize> {
        (1..self.areas.len()).filter(|&face| self.areas[face] > 0.0)
    }
}

/// For each connected part of a graph: a half of its outer rim, whose cycle has the least `area`; and its leftmost point.
fn parts(graph: &Graph, leaving: &[Vec<usize>], area: impl Fn(usize) -> f64) -> Vec<(usize, Point)> {
    let (mut is_seen, mut parts) = (vec![false; leaving.len()], Vec::new());
    for seed in 0..leaving.len() {
        let Some(&(mut outer)) = leaving[seed].first().filter(|_| !is_seen[seed]) else { continue };
        let (mut leftmost, mut front) = (graph.points[seed], vec![seed]);
        while let Some(vertex) = front.pop() {
            if std::mem::replace(&mut is_seen[vertex], true) {
                continue;
            }
            for &half in &leaving[vertex] {
                let curve = &graph.edges[half / 2].curve;
                let points = half
                    .is_multiple_of(2)
                    .then(|| extremes(curve, 0))
                    .into_iter()
                    .flatten()
                    .map(|t| curve.point(t));
                leftmost = points.fold(leftmost, |a, b| if b.x < a.x { b } else { a });
                outer = if area(half) < area(outer) { half } else { outer };
                front.push(graph.start_of(half ^ 1));
            }
        }
        parts.push((outer, leftmost));
    }
    parts
}
