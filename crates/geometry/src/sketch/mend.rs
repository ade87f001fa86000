//! Closing the gaps of a drawing. Only loose ends move, so strokes shorter than a gap keep their places.

use incept_mesh::Point;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::SketchError;
use super::graph::{Graph, MOST_NEIGHBOURS, indexed};

/// Joins each loose end to what lies within `gap` of it: another loose end, the nearest pairs first; or else the axis of
/// a section; or else an edge. It gives the widest gap that it closed, and where that is in the drawing.
pub(super) fn close_gaps(graph: &mut Graph, gap: f64, is_section: bool) -> Result<(f64, Point), SketchError> {
    let leaving = graph.leaving();
    let loose: Vec<usize> = (0..leaving.len()).filter(|&vertex| leaving[vertex].len() == 1).collect();
    let entry = |&vertex: &usize| GeomWithData::new(<[f64; 2]>::from(graph.points[vertex]), vertex);
    let (tree, mut pairs) = (RTree::bulk_load(loose.iter().map(entry).collect()), Vec::new());
    let far_end = |graph: &Graph, vertex: usize| graph.start_of(leaving[vertex][0] ^ 1);
    for &vertex in &loose {
        let near =
            tree.locate_within_distance(graph.points[vertex].into(), gap * gap).map(|other| other.data);
        let near: Vec<_> = near.take(MOST_NEIGHBOURS + 1).collect();
        if near.len() > MOST_NEIGHBOURS {
            return Err(SketchError::Tangled);
        }
        let others = near.into_iter().filter(|&other| other > vertex && other != far_end(graph, vertex));
        pairs
            .extend(others.map(|other| ((graph.points[other] - graph.points[vertex]).norm(), vertex, other)));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));

    // For each vertex, the one that takes its place.
    let mut becomes: Vec<_> = (0..leaving.len()).collect();
    let (mut is_joined, mut widest) = (vec![false; leaving.len()], (0.0, Point::origin()));
    let mut note =
        |distance: f64, at: Point| widest = if distance > widest.0 { (distance, at) } else { widest };
    for (distance, a, b) in pairs {
        if !is_joined[a] && !is_joined[b] {
            note(distance, graph.points[a]);
            // An end moves along with a line, rather than bending a curve.
            graph.points[a] =
                match [a, b].map(|vertex| graph.edges[leaving[vertex][0] / 2].curve.is_straight()) {
                    [true, false] => graph.points[b],
                    [false, true] => graph.points[a],
                    _ => graph.points[a].lerp(&graph.points[b], 0.5),
                };
            (becomes[b], is_joined[a], is_joined[b]) = (a, true, true);
        }
    }
    let (on_axis, rest): (Vec<_>, Vec<_>) = (loose.into_iter().filter(|&vertex| !is_joined[vertex]))
        .partition(|&vertex| is_section && graph.points[vertex].x.abs() <= gap);
    for vertex in on_axis {
        note(graph.points[vertex].x.abs(), graph.points[vertex]);
        graph.points[vertex].x = 0.0;
    }
    let curves = if rest.is_empty() { Vec::new() } else { graph.curves() };
    let index = indexed(&curves, gap)?;
    for vertex in rest {
        let (here, own) = (graph.points[vertex], [vertex, far_end(graph, vertex)]);
        let distance = |at: Point| (at - here).norm();
        let hosts =
            index.through(here, |edge| !graph.edges[edge].vertices.iter().any(|end| own.contains(end)));
        let feet = hosts.into_iter().map(|(edge, t)| (edge, curves[edge].point(t)));
        let Some((host, foot)) = feet.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1))) else {
            continue;
        };
        let corners = graph.edges[host].vertices.map(|end| becomes[end]).into_iter();
        match corners
            .filter(|&end| leaving[end].len() > 1 || is_joined[end])
            .find(|&end| distance(graph.points[end]) <= gap)
        {
            Some(corner) => becomes[vertex] = corner,
            None => graph.points[vertex] = foot,
        }
        note(distance(graph.points[becomes[vertex]]), here);
    }

    if widest.0 > 0.0 {
        let mut edges = std::mem::take(&mut graph.edges);
        edges.iter_mut().for_each(|edge| edge.vertices = edge.vertices.map(|vertex| becomes[vertex]));
        graph.set_edges(edges)?;
        graph.cut_at_ends()?;
    }
    Ok((widest.0, graph.to_drawing.point(widest.1)))
}
