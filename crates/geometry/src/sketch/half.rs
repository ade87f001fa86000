//! The graph of some strokes. Of a section, it is the half to the right of the axis, which is the line x = 0.

use incept_mesh::{Curve, Point, root_between};

use super::graph::{Edge, Graph, indexed};
use super::joining::gap_limit;
use super::{Affine, Joining, Remark, SketchError, Stroke};
use crate::bounds::Bounds;
use crate::curves::extremes;

/// A graph whose gaps are not closed yet, and what was left out of it.
pub(super) struct Half {
    pub graph: Graph,
    /// The widest gap to close.
    pub gap: f64,
    /// The ends of the strokes along the axis.
    pub along_axis: Vec<[Point; 2]>,
    /// A point of the other half that has no mirror image in this one, with the line of its stroke.
    pub unlike: Option<(usize, Point)>,
}

impl Half {
    /// Of a section on both sides of its axis, it is the left half, mirrored, if that is `preferred`. The gap to
    /// close goes by the strokes' size, but by no more than the `largest`.
    pub fn new(
        strokes: &[&Stroke],
        joining: &Joining,
        is_left_preferred: bool,
        largest: f64,
    ) -> Result<Self, SketchError> {
        let mut strokes: Vec<_> = strokes.iter().map(|stroke| stroke.mapped(&joining.upright)).collect();
        let mut corners = Vec::new();
        for stroke in &strokes {
            let points = stroke.waypoints().into_iter().chain([stroke.ends[1]]).collect::<Vec<_>>();
            if !points.iter().all(|point| point.coords.iter().all(|value| value.abs() < 1e9)) {
                return Err(SketchError::TooFar(stroke.line));
            }
            let Bounds { low, high } = Bounds::around(points);
            corners.extend([low, high]);
        }
        let whole = Bounds::around(corners);
        let size = whole.size().max(1e-6);
        let gap = joining.snap.unwrap_or(gap_limit(size.min(largest)));
        let reach = whole.low.coords.amax().max(whole.high.coords.amax());
        let rounding = (1e-6 * size).min(0.1 * gap).min(1e-3).max(1e-12 * reach);

        let [has_left, has_right] =
            [-whole.low.x, whole.high.x].map(|reach| joining.is_section && reach > gap);
        let is_mirrored = has_left && (is_left_preferred || !has_right);
        let mirror = Affine::scaling(if is_mirrored { -1.0 } else { 1.0 }, 1.0);
        for stroke in &mut strokes {
            *stroke = match stroke.as_circle() {
                // A circle so nearly on the axis is a sphere.
                Some((centre, radius)) if joining.is_section && centre.x.abs() <= gap && radius > gap => {
                    Stroke::circle(Point::new(0.0, centre.y), radius, stroke.line)
                }
                _ => stroke.mapped(&mirror),
            };
        }
        // Neighbours on the page become neighbours in memory, which large drawings need.
        let rows = (strokes.len() as f64).sqrt() / 4.0 / size;
        strokes.sort_by_cached_key(|stroke| {
            [stroke.ends[0].y * rows, stroke.ends[0].x / rounding].map(|place| place as i64)
        });
        let mut graph = Graph::new(strokes, rounding, mirror.then(&joining.upright.inverse()));

        let (mut edges, mut along_axis) = (Vec::new(), Vec::new());
        for index in 0..graph.strokes.len() {
            let stroke = graph.strokes[index].clone();
            let points = stroke.waypoints();
            if points.iter().all(|point| (point - stroke.ends[1]).norm() <= rounding) {
                graph.remark(Remark::NoLength, stroke.ends[0]);
            } else if joining.is_section
                && points.iter().chain(&stroke.ends).all(|point| point.x.abs() <= 0.1 * gap)
            {
                along_axis.push(stroke.ends);
            } else {
                let edge = |(curve, range)| Edge { curve, vertices: [0; 2], stroke: index, range };
                edges.extend(stroke.curves().into_iter().map(edge));
            }
        }
        let mut unlike = None;
        if has_left && has_right {
            let parts = edges.iter().flat_map(|edge| cut_at_axis(edge, rounding));
            let (right, left): (Vec<_>, Vec<_>) = parts.partition(|edge| edge.curve.point(0.5).x > 0.0);
            let curves: Vec<_> = right.iter().map(|edge| edge.curve.clone()).collect();
            let index = indexed(&curves, gap)?;
            let mut samples =
                left.iter().flat_map(|edge| [0.1, 0.5, 0.9].map(|t| (edge.stroke, edge.curve.point(t))));
            let has_no_image =
                |(_, at): &(usize, Point)| index.through(Point::new(-at.x, at.y), |_| true).is_empty();
            unlike = samples.find(has_no_image).map(|(stroke, at)| (graph.strokes[stroke].line, at));
            // A whole circle about the axis is the usual way to draw a sphere.
            if let Some(edge) = left.iter().find(|edge| graph.strokes[edge.stroke].as_circle().is_none()) {
                graph.remark(Remark::BothHalves, edge.curve.point(0.5));
            }
            edges = right;
        } else if let Some(edge) = edges.first().filter(|_| is_mirrored) {
            graph.remark(Remark::LeftOfAxis, edge.curve.point(0.5));
        }
        for edge in &mut edges {
            let is_on_axis = |end: Point| joining.is_section && end.x.abs() <= rounding;
            edge.vertices = edge
                .curve
                .ends()
                .map(|end| graph.vertex(if is_on_axis(end) { Point::new(0.0, end.y) } else { end }));
        }
        graph.set_edges(edges)?;
        graph.cut_at_ends()?;
        Ok(Self { graph, gap, along_axis, unlike })
    }
}

/// An edge in parts, each of which stays on one side of the axis.
fn cut_at_axis(edge: &Edge, rounding: f64) -> Vec<Edge> {
    let curve: &Curve = &edge.curve;
    let clear: Vec<_> = extremes(curve, 0).filter(|&t| curve.point(t).x.abs() > rounding).collect();
    let crossings =
        clear.array_windows().filter_map(|&range| root_between(range, 1e-15, |t| curve.point(t).x));
    let stops: Vec<_> = [0.0].into_iter().chain(crossings).chain([1.0]).collect();
    stops.array_windows().map(|&ends| edge.part(ends, edge.vertices)).collect()
}
