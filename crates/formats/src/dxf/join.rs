//! Strokes, in any order and direction, joined end to end into outlines that do not depend on either.

use std::collections::HashMap;

use incept_model::assembly::{Course, Outline, Pair, PathStep};

use super::entity::Entities;
use super::flaw::Flaw;
use super::stroke::{Stroke, distance, place};

/// So many ends within one gap's width are a scribble, and would take long to pair up.
const MOST_NEIGHBOURS: usize = 200;

pub(super) struct Joined {
    /// From left to right, by their leftmost corners.
    pub outlines: Vec<Outline>,
    /// The widest gap that was closed, and where.
    pub widest_gap: (f64, Pair),
    /// The widest gap that would have been closed.
    pub limit: f64,
}

pub(super) fn outlines(entities: Entities, snap: Option<f64>, axisymmetric: bool) -> Result<Joined, Flaw> {
    let Entities { mut strokes, circles } = entities;
    let points = strokes.iter().flat_map(|stroke| stroke.waypoints().into_iter().chain([stroke.ends[1]]));
    let rims = circles.iter().flat_map(|&([x, y], radius)| [[x - radius, y], [x + radius, y]]);
    let points: Vec<Pair> = points.chain(rims).collect();
    let reach = |k: usize, sign: f64| points.iter().map(|point| sign * point[k]).fold(f64::MIN, f64::max);
    let size = (reach(0, 1.0) + reach(0, -1.0)).max(reach(1, 1.0) + reach(1, -1.0)).max(1e-6);
    let widest = snap.unwrap_or(0.01f64.clamp(1e-5 * size, 1e-3 * size));
    // CAD programs leave strokes of no length, which draw nothing.
    let rounding = 1e-7 * size;
    strokes
        .retain(|stroke| stroke.waypoints().iter().any(|&point| distance(point, stroke.ends[1]) > rounding));

    let mut partners = pair_up(&strokes, widest, rounding)?;
    let is_on_axis = |point: Pair| axisymmetric && point[0].abs() <= widest;
    let loose: Vec<usize> = (0..partners.len()).filter(|&end| partners[end].is_none()).collect();
    if let Some(&end) = loose.iter().find(|&&end| !is_on_axis(end_point(&strokes, end))) {
        return Err(open_end(&strokes, &loose, end));
    }
    let mut widest_gap = (0.0, [0.0; 2]);
    for (end, partner) in partners.iter().enumerate() {
        // An end moves along with a line, rather than bending a curve.
        let here = end_point(&strokes, end);
        let there = partner.map_or([0.0, here[1]], |partner| end_point(&strokes, partner));
        let is_line = |end: usize| strokes[end / 2].course == Course::Line;
        let meeting = match partner.map(|partner| (is_line(end), is_line(partner))) {
            None | Some((true, false)) => there,
            Some((false, true)) => here,
            Some(_) => [0, 1].map(|k| here[k].midpoint(there[k])),
        };
        if distance(here, there) > widest_gap.0 {
            widest_gap = (distance(here, there), here);
        }
        for end in partner.iter().chain([&end]) {
            strokes[end / 2].ends[end % 2] = meeting;
        }
    }

    // Chains that end on the axis come first, so that each is followed from one of its ends.
    let mut outlines: Vec<(Pair, Outline)> = Vec::new();
    let mut is_taken = vec![false; strokes.len()];
    for start in loose.into_iter().chain((0..partners.len()).step_by(2)) {
        let (mut chain, mut next) = (Vec::new(), Some(start));
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut is_taken[end / 2], true)) {
            let stroke = chain.push_mut(strokes[end / 2].clone());
            if end % 2 == 1 {
                stroke.reverse();
            }
            next = partners[end ^ 1].take();
        }
        outlines.extend(outline(chain, widest));
    }
    let circle = |(centre @ [x, y], radius): (Pair, f64)| {
        let is_halved = is_on_axis(centre) && radius > widest;
        let (leftmost, centre) =
            if is_halved { ([0.0, y - radius], [0.0, y]) } else { ([x - radius, y], centre) };
        (leftmost, Outline::Circle { centre, radius })
    };
    outlines.extend(circles.into_iter().map(circle));
    outlines.sort_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    Ok(Joined {
        outlines: outlines.into_iter().map(|(_, outline)| outline).collect(),
        widest_gap,
        limit: widest,
    })
}

/// Stroke `i` has the ends `2 i` and `2 i + 1`.
fn end_point(strokes: &[Stroke], end: usize) -> Pair {
    strokes[end / 2].ends[end % 2]
}

/// Each end's partner. The nearest pairs go first, so strokes shorter than a gap keep their places.
fn pair_up(strokes: &[Stroke], widest: f64, rounding: f64) -> Result<Vec<Option<usize>>, Flaw> {
    let mut cells: HashMap<[i64; 2], Vec<usize>> = HashMap::new();
    let mut pairs = Vec::new();
    for end in 0..2 * strokes.len() {
        let (point, stroke) = (end_point(strokes, end), &strokes[end / 2]);
        let cell @ [x, y] = point.map(|value| (value / widest).floor().clamp(-1e18, 1e18) as i64);
        let around = (0..9).filter_map(|k| cells.get(&[x - 1 + k % 3, y - 1 + k / 3])).flatten();
        let near: Vec<_> =
            around.map(|&other| (distance(point, end_point(strokes, other)), other, end)).collect();
        if near.len() > MOST_NEIGHBOURS || near.iter().filter(|pair| pair.0 <= rounding).count() > 1 {
            let problem = format!("more than two ends meet at {}", place(point));
            return Err(Flaw(
                stroke.line,
                problem,
                "delete what is drawn twice, or branches off the outline",
            ));
        }
        let can_close = matches!(stroke.course, Course::Spline(_) | Course::Nurbs(_));
        pairs.extend(near.into_iter().filter(|pair| pair.0 <= widest && (can_close || pair.1 != end ^ 1)));
        cells.entry(cell).or_default().push(end);
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut partners = vec![None; 2 * strokes.len()];
    for (_, a, b) in pairs {
        if partners[a].or(partners[b]).is_none() {
            (partners[a], partners[b]) = (Some(b), Some(a));
        }
    }
    Ok(partners)
}

fn open_end(strokes: &[Stroke], loose: &[usize], end: usize) -> Flaw {
    let point = end_point(strokes, end);
    let others = loose.iter().filter(|&&other| other != end).map(|&other| end_point(strokes, other));
    let nearest = others.min_by(|&a, &b| distance(point, a).total_cmp(&distance(point, b))).unwrap_or(point);
    let (gap, nearest) = (distance(point, nearest), place(nearest));
    let problem = format!(
        "the outline is open at {}; the nearest loose end is {gap:.4} mm away, at {nearest}",
        place(point)
    );
    Flaw(
        strokes[end / 2].line,
        problem,
        "close it in the drawing, or raise `geometry.snap_mm` above a small gap",
    )
}

/// The chain closed, running anticlockwise from the lowest of its leftmost corners; and that corner.
fn outline(mut chain: Vec<Stroke>, slack: f64) -> Option<(Pair, Outline)> {
    let (first, last) = (chain.first()?, chain.last()?);
    if first.ends[0] != last.ends[1] {
        chain.push(Stroke { ends: [last.ends[1], first.ends[0]], course: Course::Line, line: last.line });
    }
    let points: Vec<Pair> = chain.iter().flat_map(Stroke::waypoints).collect();
    let sides = points.iter().zip(points.iter().cycle().skip(1));
    if sides.map(|(a, b)| (a[0] - b[0]) * (a[1] + b[1] - 2.0 * points[0][1])).sum::<f64>() < 0.0 {
        chain.reverse();
        chain.iter_mut().for_each(Stroke::reverse);
    }
    let left = chain.iter().map(|stroke| stroke.ends[0][0]).fold(f64::MAX, f64::min);
    let leftmost =
        chain.iter().map(|stroke| stroke.ends[0]).enumerate().filter(|(_, start)| start[0] <= left + slack);
    let (index, start) = leftmost.min_by(|(_, a), (_, b)| a[1].total_cmp(&b[1]))?;
    chain.rotate_left(index);
    let steps =
        chain.into_iter().map(|stroke| PathStep { to: stroke.ends[1], course: stroke.course, fillet: 0.0 });
    Some((start, Outline::Path { start, steps: steps.collect() }))
}
