//! Strokes as edges between vertices. No two edges run together, and none passes through a vertex.

use std::collections::{BTreeMap, HashMap};

use incept_mesh::{Curve, Point};

use super::{Affine, Remark, SketchError, Stroke};
use crate::contact::{Index, nearest};
use crate::curves::refitted;

/// More edges than this between two vertices, or ends within one gap, are a scribble.
pub(super) const MOST_NEIGHBOURS: usize = 200;
/// The most pairs of stretches that may lie near each other, and the most crossings. Either takes some seconds.
const MOST_PAIRS: usize = 20_000_000;
const MOST_CROSSINGS: usize = 500_000;
/// Each round finds one more crossing between any two edges.
const ROUNDS: usize = 8;

/// A smooth stretch of a stroke.
#[derive(Clone)]
pub(super) struct Edge {
    pub curve: Curve,
    pub vertices: [usize; 2],
    /// The index of its stroke, and its range of that one's parameter.
    pub stroke: usize,
    pub range: [f64; 2],
}

impl Edge {
    /// Its stretch between two values of its own curve's parameter.
    pub fn part(&self, ends: [f64; 2], vertices: [usize; 2]) -> Self {
        let range = ends.map(|t| self.range[0] * (1.0 - t) + self.range[1] * t);
        Self { curve: self.curve.part(ends[0], ends[1]), vertices, range, ..*self }
    }
}

/// Edge `i` has the *halves* `2 i`, which runs along it from its first vertex, and `2 i + 1`, which runs back.
pub(super) struct Graph {
    pub strokes: Vec<Stroke>,
    pub points: Vec<Point>,
    pub edges: Vec<Edge>,
    /// Points closer than this are one.
    pub rounding: f64,
    /// Where its points are in the drawing, for messages.
    pub to_drawing: Affine,
    pub remarks: BTreeMap<Remark, Point>,
    /// The vertices in each cell of a grid as fine as the rounding.
    cells: HashMap<[i64; 2], Vec<usize>>,
}

impl Graph {
    /// One without edges yet.
    pub fn new(strokes: Vec<Stroke>, rounding: f64, to_drawing: Affine) -> Self {
        let (points, edges, remarks, cells) = Default::default();
        Self { strokes, points, edges, rounding, to_drawing, remarks, cells }
    }

    /// Notes something at a point, unless its kind is noted already.
    pub fn remark(&mut self, remark: Remark, at: Point) {
        self.remarks.entry(remark).or_insert(self.to_drawing.point(at));
    }

    /// The vertex at a point, which is made if there is none.
    pub fn vertex(&mut self, point: Point) -> usize {
        let cell @ [x, y] = [point.x, point.y].map(|value| (value / self.rounding).floor() as i64);
        let around = (0..9).filter_map(|k| self.cells.get(&[x - 1 + k % 3, y - 1 + k / 3])).flatten();
        let near = around.copied().filter(|&vertex| (self.points[vertex] - point).norm() <= self.rounding);
        near.min().unwrap_or_else(|| {
            self.cells.entry(cell).or_default().push(self.points.len());
            self.points.push(point);
            self.points.len() - 1
        })
    }

    /// Adds a straight stroke, as one edge.
    pub fn add_line(&mut self, vertices: [usize; 2]) {
        let ends = vertices.map(|vertex| self.points[vertex]);
        let (curve, stroke) = (Curve::line(ends[0], ends[1]), self.strokes.len());
        self.edges.push(Edge { curve, vertices, stroke, range: [0.0, 1.0] });
        self.strokes.push(Stroke::arc(ends, 0.0, 1));
    }

    /// The vertex at which a half starts.
    pub fn start_of(&self, half: usize) -> usize {
        self.edges[half / 2].vertices[half % 2]
    }

    /// For each vertex, the halves that start there.
    pub fn leaving(&self) -> Vec<Vec<usize>> {
        let mut leaving = vec![Vec::new(); self.points.len()];
        (0..2 * self.edges.len()).for_each(|half| leaving[self.start_of(half)].push(half));
        leaving
    }

    /// The curves of its edges.
    pub fn curves(&self) -> Vec<Curve> {
        self.edges.iter().map(|edge| edge.curve.clone()).collect()
    }

    /// Takes these edges in place of its own. Each is bent to end at its vertices. Those that then have no length, or
    /// run along an earlier one, are left out.
    pub fn set_edges(&mut self, edges: Vec<Edge>) -> Result<(), SketchError> {
        let mut between: HashMap<_, Vec<usize>> = HashMap::new();
        self.edges.clear();
        for mut edge in edges.into_iter().filter(|edge| edge.vertices[0] != edge.vertices[1]) {
            let [from, to] = edge.vertices;
            edge.curve = refitted(&edge.curve, [self.points[from], self.points[to]]);
            let siblings = between.entry((from.min(to), from.max(to))).or_default();
            let runs_along = |&other: &usize| {
                let gap = |t: f64| nearest(&self.edges[other].curve, edge.curve.point(t)).1;
                [0.2, 0.5, 0.8].into_iter().all(|t| gap(t) <= 2.0 * self.rounding)
            };
            if siblings.len() > MOST_NEIGHBOURS {
                return Err(SketchError::Tangled);
            } else if siblings.iter().any(runs_along) {
                self.remark(Remark::DrawnTwice, edge.curve.point(0.5));
            } else {
                siblings.push(self.edges.len());
                self.edges.push(edge);
            }
        }
        Ok(())
    }

    /// Cuts each edge at those of some vertices that lie on it.
    pub fn cut_at(&mut self, vertices: impl Iterator<Item = usize>) -> Result<(), SketchError> {
        let curves = self.curves();
        let (index, mut stops) = (indexed(&curves, self.rounding)?, BTreeMap::<usize, Vec<_>>::new());
        for vertex in vertices {
            for (edge, t) in
                index.through(self.points[vertex], |edge| !self.edges[edge].vertices.contains(&vertex))
            {
                stops.entry(edge).or_default().push((t, vertex));
            }
        }
        if stops.is_empty() {
            return Ok(());
        }
        let mut edges = Vec::new();
        for (index, edge) in std::mem::take(&mut self.edges).into_iter().enumerate() {
            let Some(mut inner) = stops.remove(&index) else {
                edges.push(edge);
                continue;
            };
            inner.sort_by(|a, b| a.0.total_cmp(&b.0));
            let stops = [&[(0.0, edge.vertices[0])], &inner[..], &[(1.0, edge.vertices[1])]].concat();
            edges.extend(
                stops
                    .array_windows()
                    .map(|&[(start, from), (stop, to)]| edge.part([start, stop], [from, to])),
            );
        }
        self.set_edges(edges)
    }

    /// Cuts each edge wherever another ends on it.
    pub fn cut_at_ends(&mut self) -> Result<(), SketchError> {
        let leaving = self.leaving();
        self.cut_at((0..leaving.len()).filter(|&vertex| !leaving[vertex].is_empty()))
    }

    /// Cuts edges wherever they cross or touch. They were cut at their ends before, which refuses those that are too dense.
    pub fn cut_at_crossings(&mut self) -> Result<(), SketchError> {
        for _ in 0..ROUNDS {
            let (curves, before) = (self.curves(), self.edges.len());
            let contacts = Index::new(&curves, self.rounding)
                .all_contacts(MOST_CROSSINGS)
                .ok_or(SketchError::Tangled)?;
            let mut vertices: Vec<_> = contacts.iter().map(|contact| self.vertex(contact.point)).collect();
            vertices.sort_unstable();
            vertices.dedup();
            if vertices.is_empty() {
                return Ok(());
            }
            self.cut_at(vertices.into_iter())?;
            // Edges that only come near each other, beside a vertex, are left as they are.
            if self.edges.len() == before {
                return Ok(());
            }
        }
        Err(SketchError::Tangled)
    }
}

/// Some curves, arranged for searching, unless that would take too long.
pub(super) fn indexed(curves: &[Curve], tolerance: f64) -> Result<Index<'_>, SketchError> {
    let index = Index::new(curves, tolerance);
    if index.is_denser_than(MOST_PAIRS) { Err(SketchError::Tangled) } else { Ok(index) }
}
