//! Closed chains of edges as outlines, which do not depend on the order or direction in which they were drawn.

use incept_mesh::Point;
use incept_model::assembly::{Outline, PathStep};

use super::graph::Graph;
use super::joining::gap_limit;
use super::{Joined, Joining, Stroke};
use crate::curves::exact_bounds;

/// The outlines of some chains of halves. A chain that does not end where it starts is closed by a straight line.
pub(super) fn joined(
    graph: &Graph,
    chains: &[Vec<usize>],
    joining: &Joining,
    widest_gap: (f64, Point),
) -> Joined {
    let edges = chains.iter().flatten().map(|half| &graph.edges[half / 2].curve);
    let bounds = exact_bounds(edges);
    let limit = joining.snap.unwrap_or(gap_limit(bounds.size().max(1e-6)));
    let mut outlines: Vec<_> = chains.iter().map(|chain| outline(graph, chain, joining, limit)).collect();
    outlines.sort_by(|(a, _), (b, _)| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    Joined {
        outlines: outlines.into_iter().map(|(_, outline)| outline).collect(),
        extent: [bounds.low, bounds.high],
        remarks: graph.remarks.iter().map(|(&remark, &at)| (remark, at)).collect(),
        widest_gap,
        limit,
    }
}

/// The stretches of strokes along a chain. Edges that were cut from one stroke are one again.
fn strokes(graph: &Graph, chain: &[usize]) -> Vec<Stroke> {
    let range = |half: usize| [half % 2, 1 - half % 2].map(|end| graph.edges[half / 2].range[end]);
    let goes_on = |&a: &usize, &b: &usize| {
        let ([start, stop], next) = (range(a), range(b)[0]);
        graph.edges[a / 2].stroke == graph.edges[b / 2].stroke
            && a % 2 == b % 2
            && (next - stop) * (stop - start) >= 0.0
    };
    // A closed chain is turned so that it does not start in the middle of a stroke.
    let is_closed = graph.start_of(chain[0]) == graph.start_of(chain[chain.len() - 1] ^ 1);
    let breaks_before =
        |&index: &usize| !goes_on(&chain[(index + chain.len() - 1) % chain.len()], &chain[index]);
    let first = if is_closed { (0..chain.len()).find(breaks_before).unwrap_or(0) } else { 0 };
    let stroke = |run: &[usize]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let ends = [first, last ^ 1].map(|half| graph.points[graph.start_of(half)]);
        graph.strokes[graph.edges[first / 2].stroke].part([range(first)[0], range(last)[1]], ends)
    };
    [&chain[first..], &chain[..first]].concat().chunk_by(goes_on).map(stroke).collect()
}

/// A chain's outline, running anticlockwise from the lowest of its leftmost corners; and that corner.
fn outline(graph: &Graph, chain: &[usize], joining: &Joining, slack: f64) -> (Point, Outline) {
    let (first, mut strokes) = (graph.edges[chain[0] / 2].stroke, strokes(graph, chain));
    let [start, end] = [strokes[0].ends[0], strokes[strokes.len() - 1].ends[1]];
    let is_one_stroke = start == end && chain.iter().all(|half| graph.edges[half / 2].stroke == first);
    if let Some((centre, radius)) = graph.strokes[first].as_circle().filter(|_| is_one_stroke) {
        let centre = joining.onward.point(centre);
        return (Point::new(centre.x - radius, centre.y), Outline::Circle { centre: centre.into(), radius });
    }
    strokes.extend((start != end).then(|| Stroke::arc([end, start], 0.0, 1)));
    let mut strokes: Vec<_> = strokes.iter().map(|stroke| stroke.mapped(&joining.onward)).collect();

    let points: Vec<Point> = strokes.iter().flat_map(Stroke::waypoints).collect();
    if points.array_windows().map(|[a, b]| (a - points[0]).perp(&(b - points[0]))).sum::<f64>() < 0.0 {
        strokes = strokes.iter().rev().map(Stroke::reversed).collect();
    }
    let left = strokes.iter().map(|stroke| stroke.ends[0].x).fold(f64::MAX, f64::min);
    let leftmost = strokes.iter().enumerate().filter(|(_, stroke)| stroke.ends[0].x <= left + slack);
    let lowest =
        leftmost.min_by(|(_, a), (_, b)| a.ends[0].y.total_cmp(&b.ends[0].y)).map_or(0, |lowest| lowest.0);
    strokes.rotate_left(lowest);
    let steps = strokes.iter().flat_map(Stroke::steps).map(|(to, course)| PathStep {
        to: to.into(),
        course,
        fillet: 0.0,
    });
    (strokes[0].ends[0], Outline::Path { start: strokes[0].ends[0].into(), steps: steps.collect() })
}
