//! The outlines of one body, from strokes that are all its own.

use incept_mesh::Point;

use super::graph::Graph;
use super::half::Half;
use super::mend::close_gaps;
use super::outline::joined;
use super::{Joined, Joining, Remark, SketchError, Stroke};

/// Joins strokes end to end. Each chain must close, or else run from the axis to the axis.
pub fn outlines(strokes: &[&Stroke], joining: &Joining) -> Result<Joined, SketchError> {
    let Half { mut graph, gap, along_axis, unlike } = Half::new(strokes, joining, false, f64::INFINITY)?;
    if let Some((line, at)) = unlike {
        return Err(SketchError::UnlikeHalves(line, graph.to_drawing.point(at)));
    }
    let widest_gap = close_gaps(&mut graph, gap, joining.is_section)?;
    let mut loose = loose_ends(&graph, joining.is_section)?;

    // A line that closes a body on the axis stays part of its outline, and so counts towards positions along that.
    loose.sort_by(|&a, &b| graph.points[a].y.total_cmp(&graph.points[b].y));
    let mut closing: Vec<_> = loose.as_chunks::<2>().0.iter().map(|&pair| (pair, false)).collect();
    for ends in along_axis {
        let [low, high] = [ends[0].y.min(ends[1].y), ends[0].y.max(ends[1].y)];
        let first = closing.partition_point(|(pair, _)| graph.points[pair[0]].y < low - gap);
        let fits = |pair: [usize; 2]| {
            (graph.points[pair[0]].y - low).abs().max((graph.points[pair[1]].y - high).abs()) <= gap
        };
        match closing.get_mut(first).filter(|(pair, _)| fits(*pair)) {
            Some((_, is_drawn)) => *is_drawn = true,
            None => graph.remark(Remark::AlongAxis, ends[0]),
        }
    }
    closing.into_iter().filter(|closing| closing.1).for_each(|(pair, _)| graph.add_line(pair));

    // Chains that end on the axis come first, so that each is followed from one of its ends.
    let (leaving, mut is_taken, mut chains) = (graph.leaving(), vec![false; graph.edges.len()], Vec::new());
    let open = leaving.iter().filter(|halves| halves.len() == 1).map(|halves| halves[0]);
    for start in open.chain((0..graph.edges.len()).map(|edge| 2 * edge)) {
        let (mut chain, mut next) = (Vec::new(), Some(start));
        while let Some(half) = next.filter(|half| !std::mem::replace(&mut is_taken[half / 2], true)) {
            chain.push(half);
            next = leaving[graph.start_of(half ^ 1)].iter().copied().find(|&other| other != half ^ 1);
        }
        chains.extend((!chain.is_empty()).then_some(chain));
    }
    if chains.is_empty() { Err(SketchError::Empty) } else { Ok(joined(&graph, &chains, joining, widest_gap)) }
}

/// The vertices at which a chain ends. It is an error if one is off the axis, or if a chain branches.
fn loose_ends(graph: &Graph, is_section: bool) -> Result<Vec<usize>, SketchError> {
    let leaving = graph.leaving();
    let line = |vertex: usize| {
        leaving[vertex].iter().map(|half| graph.strokes[graph.edges[half / 2].stroke].line).max()
    };
    let drawn = |vertex: usize| -> Point { graph.to_drawing.point(graph.points[vertex]) };
    if let Some(vertex) = leaving.iter().position(|halves| halves.len() > 2) {
        return Err(SketchError::Branches(line(vertex).unwrap_or(1), drawn(vertex)));
    }
    let loose: Vec<_> = (0..leaving.len()).filter(|&vertex| leaving[vertex].len() == 1).collect();
    let Some(&open) = loose.iter().find(|&&vertex| !is_section || graph.points[vertex].x != 0.0) else {
        return Ok(loose);
    };
    let distance = |other: &Point| (other - drawn(open)).norm();
    let others = loose.iter().filter(|&&other| other != open).map(|&other| drawn(other));
    let nearest = others.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(drawn(open));
    Err(SketchError::Open(line(open).unwrap_or(1), drawn(open), nearest))
}
