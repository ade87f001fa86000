//! The closed regions of a drawing, from which bodies pick theirs.

use std::collections::BTreeSet;

use incept_mesh::Point;

use super::faces::{Faces, OUTSIDE};
use super::graph::Graph;
use super::half::Half;
use super::mend::close_gaps;
use super::outline::joined;
use super::{Joined, Joining, Remark, SketchError, Stroke};
use crate::bounds::Bounds;
use crate::curves::exact_bounds;

/// A frame or stray line far away must not widen the gaps that are closed. So the size that those go by is at most this.
const LARGEST_MM: f64 = 1000.0;

/// The regions that some strokes enclose, with the axis if they are a section. Points are the drawing's own.
pub struct Regions {
    graph: Graph,
    faces: Faces,
    joining: Joining,
    widest_gap: (f64, Point),
    /// The index of the stroke that stands for the axis.
    axis: Option<usize>,
    /// The faces that were picked so far.
    picked: BTreeSet<usize>,
}

/// One region, as it is listed and drawn.
#[derive(Clone, Debug)]
pub struct Region {
    /// A point well inside it, with few digits.
    pub inside: Point,
    /// In square mm.
    pub area: f64,
    /// Points along its rim, and those of its holes.
    pub rims: Vec<Vec<Point>>,
}

impl Regions {
    /// Of a section on both sides of its axis, they are those of the left half if that is preferred.
    pub fn new(strokes: &[&Stroke], joining: &Joining, is_left_preferred: bool) -> Result<Self, SketchError> {
        let Half { mut graph, gap, along_axis, unlike } =
            Half::new(strokes, joining, is_left_preferred, LARGEST_MM)?;
        if let Some((_, at)) = unlike {
            graph.remarks.remove(&Remark::BothHalves);
            graph.remark(Remark::UnlikeHalves, at);
        }
        let widest_gap = close_gaps(&mut graph, gap, joining.is_section)?;
        let leaving = graph.leaving();
        let is_on_axis = |&vertex: &usize| {
            joining.is_section && graph.points[vertex].x == 0.0 && !leaving[vertex].is_empty()
        };
        let mut on_axis: Vec<_> = (0..leaving.len()).filter(is_on_axis).collect();
        on_axis.sort_by(|&a, &b| graph.points[a].y.total_cmp(&graph.points[b].y));
        let mut axis = None;
        if let [lowest, .., highest] = on_axis[..] {
            let reaches_out =
                |end: &&Point| end.y < graph.points[lowest].y - gap || end.y > graph.points[highest].y + gap;
            if let Some(&end) = along_axis.iter().flatten().find(reaches_out) {
                graph.remark(Remark::AlongAxis, end);
            }
            axis = Some(graph.strokes.len());
            graph.add_line([lowest, highest]);
            graph.cut_at(on_axis.into_iter())?;
        }
        graph.cut_at_crossings()?;
        Ok(Self {
            faces: Faces::new(&graph),
            graph,
            joining: *joining,
            widest_gap,
            axis,
            picked: BTreeSet::new(),
        })
    }

    /// The face that holds a point of the drawing. One on the axis counts as just beside it, and one beyond it as its
    /// mirror image.
    fn face_at(&self, drawn: Point) -> Result<usize, SketchError> {
        let Self { graph, faces, .. } = self;
        let mut point = graph.to_drawing.inverse().point(drawn);
        if self.joining.is_section {
            point.x = point.x.abs().max(4.0 * graph.rounding);
        }
        if faces.rays.clearance(graph, point) <= graph.rounding {
            return Err(SketchError::OnLine(drawn));
        }
        let face = faces.at(graph, point);
        let distance = |end: &Point| (end - drawn).norm();
        let nearest = || self.loose_ends(|_| true).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if face == OUTSIDE { Err(SketchError::Outside(drawn, nearest())) } else { Ok(face) }
    }

    /// The places in the drawing at which lines end loose, in the faces that are `wanted`.
    fn loose_ends(&self, wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = Point> {
        let Self { graph, faces, .. } = self;
        let turns_back = move |&half: &usize| faces.next[half] == half ^ 1 && wanted(faces.left[half]);
        (0..faces.next.len())
            .filter(turns_back)
            .map(|half| graph.to_drawing.point(graph.points[graph.start_of(half ^ 1)]))
    }

    /// The chains of halves around the faces that are marked, each with those on its left.
    fn rims(
        &self,
        is_inside: impl Fn(usize) -> bool,
        halves: impl Iterator<Item = usize>,
    ) -> Vec<Vec<usize>> {
        let Faces { next, left, .. } = &self.faces;
        let is_rim = |half: usize| is_inside(left[half]) && !is_inside(left[half ^ 1]);
        let (mut taken, mut chains) = (BTreeSet::new(), Vec::new());
        for mut half in halves.filter(|&half| is_rim(half)) {
            let mut chain = Vec::new();
            while taken.insert(half) {
                chain.push(half);
                // It turns about the vertex, past edges that have the inside on both hands.
                let around = std::iter::successors(Some(next[half]), |&other| Some(next[other ^ 1]));
                half = around.take(next.len()).find(|&other| is_rim(other)).unwrap_or(half);
            }
            chains.extend((!chain.is_empty()).then_some(chain));
        }
        chains
    }

    fn outlines_of(&self, is_inside: impl Fn(usize) -> bool) -> Result<Joined, SketchError> {
        let chains = self.rims(is_inside, 0..self.faces.next.len());
        if chains.is_empty() {
            Err(SketchError::Empty)
        } else {
            Ok(joined(&self.graph, &chains, &self.joining, self.widest_gap))
        }
    }

    /// The outlines of the regions that hold some points, taken together.
    pub fn pick(&mut self, points: &[Point]) -> Result<Joined, SketchError> {
        let own = points.iter().map(|&point| self.face_at(point)).collect::<Result<BTreeSet<_>, _>>()?;
        let mut joined = self.outlines_of(|face| own.contains(&face))?;
        joined
            .remarks
            .extend(self.loose_ends(|face| own.contains(&face)).next().map(|at| (Remark::LooseEnd, at)));
        self.picked.extend(own);
        Ok(joined)
    }

    /// The outline around those regions, the regions that hold the points of `bodies`, and whatever they all enclose.
    pub fn pick_enclosure(&mut self, points: &[Point], bodies: &[Point]) -> Result<Joined, SketchError> {
        let remarks = self.pick(points)?.remarks;
        let walls: BTreeSet<_> =
            points.iter().chain(bodies).filter_map(|&point| self.face_at(point).ok()).collect();
        let (left, mut neighbours) = (&self.faces.left, vec![Vec::new(); self.faces.areas.len()]);
        for half in (0..left.len()).filter(|half| Some(self.graph.edges[half / 2].stroke) != self.axis) {
            neighbours[left[half]].push(left[half ^ 1]);
        }
        let (mut is_beyond, mut front) = (vec![false; neighbours.len()], vec![OUTSIDE]);
        while let Some(face) = front.pop() {
            if !walls.contains(&face) && !std::mem::replace(&mut is_beyond[face], true) {
                front.extend(&neighbours[face]);
            }
        }
        Ok(Joined { remarks, ..self.outlines_of(|face| !is_beyond[face])? })
    }

    /// A place where a line ends loose outside all picked regions. It may be a body whose outline does not close.
    pub fn stray_end(&self) -> Option<Point> {
        self.loose_ends(|face| !self.picked.contains(&face)).next()
    }

    /// Whether any region was picked.
    pub fn is_picked_from(&self) -> bool {
        !self.picked.is_empty()
    }

    /// The lowest and highest coordinates of its lines in the upright drawing, unless it has none.
    pub fn extent(&self) -> Vec<Point> {
        let Bounds { low, high } = exact_bounds(self.graph.edges.iter().map(|edge| &edge.curve));
        if self.graph.edges.is_empty() { Vec::new() } else { vec![low, high] }
    }

    /// How many regions nothing has picked, and the largest of those, up to some number.
    pub fn unpicked(&self, most: usize) -> (usize, Vec<Region>) {
        let mut faces: Vec<_> = self.faces.bounded().filter(|face| !self.picked.contains(face)).collect();
        faces.sort_by(|&a, &b| self.faces.areas[b].total_cmp(&self.faces.areas[a]));
        let mut halves = vec![Vec::new(); self.faces.areas.len()];
        self.faces.left.iter().enumerate().for_each(|(half, &face)| halves[face].push(half));
        (faces.len(), faces.iter().take(most).filter_map(|&face| self.region(face, &halves[face])).collect())
    }

    /// `None` for a sliver in which no point was found.
    fn region(&self, face: usize, halves: &[usize]) -> Option<Region> {
        let (Self { graph, faces, .. }, drawn) = (self, |point| self.graph.to_drawing.point(point));
        let points = |&half: &usize| {
            let curve = &graph.edges[half / 2].curve;
            curve.breaks(0.05).into_iter().map(move |t| curve.point(if half % 2 == 0 { t } else { 1.0 - t }))
        };
        let rims = self.rims(|other| other == face, halves.iter().copied());
        let rims: Vec<Vec<Point>> = rims.iter().map(|rim| rim.iter().flat_map(points).collect()).collect();
        let Bounds { low, high } = Bounds::around(rims.iter().flatten().copied());
        // On each of some level lines, the middle of the widest stretch inside it.
        let middle = |share: f64| {
            let y = low.y + share * (high.y - low.y);
            let hits = faces.rays.hits(
                graph,
                y,
                [low.x - 0.01 * (high.x - low.x), high.x + 0.01 * (high.x - low.x)],
            );
            let stretches = hits
                .array_windows()
                .filter(|[from, _]| faces.left[from.1] == face)
                .map(|[from, to]| [from.0, to.0]);
            let [from, to] = stretches.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
            let point = Point::new(from.midpoint(to), y);
            (faces.at(graph, point) == face).then(|| (faces.rays.clearance(graph, point), point))
        };
        let middles = [0.97, 0.03, 0.87, 0.13, 0.71, 0.29, 0.501].into_iter().filter_map(middle);
        let (clearance, point) =
            middles.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 2.0 * graph.rounding)?;
        let digits = 10f64.powi(-(clearance / 2.0).log10().floor() as i32).max(1.0);
        Some(Region {
            inside: drawn(point).map(|value| (value * digits).round() / digits + 0.0),
            area: faces.areas[face],
            rims: rims.into_iter().map(|rim| rim.into_iter().map(drawn).collect()).collect(),
        })
    }
}
