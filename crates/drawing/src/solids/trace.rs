//! From pixels back to lines. Their size then depends on what is seen, and not on how many triangles that has.

use std::fmt::Write;

use incept_numerics::{Point, distance_to_segment};

use crate::path::chains;

/// A line may leave the pixels' sides by this many pixels, which is just enough to smooth their steps.
const SLACK: f64 = 0.9;

/// A side of a pixel, from one corner to another.
type Side = [[i32; 2]; 2];

/// Visits each side between two pixels of a grid, with the indices of the pixels to its left and right. Beyond the grid, there
/// is none.
fn for_each_side(width: usize, count: usize, mut visit: impl FnMut(Side, [Option<usize>; 2])) {
    let (width, height) = (width as i32, (count / width) as i32);
    let index = |x: i32, y: i32| {
        ((0..width).contains(&x) && (0..height).contains(&y)).then(|| (y * width + x) as usize)
    };
    for y in 0..=height {
        for x in 0..=width {
            visit([[x, y], [x + 1, y]], [index(x, y - 1), index(x, y)]);
            visit([[x, y], [x, y + 1]], [index(x, y), index(x - 1, y)]);
        }
    }
}

/// For each level from 1 up, the outline of the pixels that have at least that level. Painted in this order, they leave no gaps.
pub(super) fn areas(width: usize, levels: &[u8]) -> Vec<String> {
    let mut outlines = vec![Vec::new(); levels.iter().copied().max().map_or(0, usize::from)];
    for_each_side(width, levels.len(), |[from, to], pixels| {
        let [left, right] = pixels.map(|pixel| pixel.map_or(0, |pixel| usize::from(levels[pixel])));
        let side = if left > right { [from, to] } else { [to, from] };
        outlines[left.min(right)..left.max(right)].iter_mut().for_each(|outline| outline.push(side));
    });
    outlines.into_iter().map(joined).collect()
}

/// The lines between pixels that `are_apart`. That also tells which is first, so that the sides along a line run one way.
pub(super) fn lines(width: usize, count: usize, are_apart: impl Fn(usize, usize) -> Option<bool>) -> String {
    let mut sides = Vec::new();
    for_each_side(width, count, |[from, to], [left, right]| {
        let is_left_first = left.zip(right).and_then(|(left, right)| are_apart(left, right));
        sides.extend(is_left_first.map(|is_left_first| if is_left_first { [from, to] } else { [to, from] }));
    });
    joined(sides)
}

/// Slanting lines, `pitch` pixels apart in each row, across the pixels that are `inside`. They rise or fall to the right.
pub(super) fn hatching(
    width: usize,
    count: usize,
    pitch: usize,
    rises: bool,
    inside: impl Fn(usize) -> bool,
) -> String {
    let (mut data, height) = (String::new(), count / width);
    for diagonal in (0..width + height).step_by(pitch) {
        let row = |x: usize| if rises { diagonal - x } else { height - 1 - (diagonal - x) };
        let columns = (diagonal + 1).saturating_sub(height)..width.min(diagonal + 1);
        let pixels: Vec<_> = columns.map(|x| (x, inside(row(x) * width + x))).collect();
        for run in pixels.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1 && run.len() > 1) {
            let [from, to] = [run[0].0, run[run.len() - 1].0];
            write!(data, "M{from} {} {to} {}", row(from), row(to)).ok();
        }
    }
    data
}

/// Path data for some sides. Specks of a pixel or so are dropped.
fn joined(sides: Vec<Side>) -> String {
    let mut data = String::new();
    for chain in chains(sides.into_iter().map(|side| (side, side))).iter().filter(|chain| chain.len() > 4) {
        let corners = [chain[0][0]].into_iter().chain(chain.iter().map(|side| side[1]));
        let points: Vec<Point<2>> = corners.map(|corner| corner.map(f64::from).into()).collect();
        write!(data, "M{} {}l", points[0].x, points[0].y).ok();
        for [from, to] in simplified(&points).array_windows() {
            write!(data, "{} {} ", to.x - from.x, to.y - from.y).ok();
        }
        data.pop();
    }
    data.replace(" -", "-")
}

/// Those of a line's points that the method of Douglas and Peucker keeps.
fn simplified(points: &[Point<2>]) -> Vec<Point<2>> {
    let (mut kept, mut open) = (vec![points[0]], vec![[0, points.len() - 1]]);
    while let Some([first, last]) = open.pop() {
        let miss = |index: usize| (index, distance_to_segment(points[index], [points[first], points[last]]));
        match (first + 1..last).map(miss).max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > SLACK) {
            Some((worst, _)) => open.extend([[worst, last], [first, worst]]),
            None => kept.push(points[last]),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::areas;

    #[test]
    fn higher_levels_lie_within_lower_ones() {
        let levels: Vec<u8> = (0..32).map(|index| if index % 8 < 4 { 1 } else { 2 }).collect();
        assert_eq!(areas(8, &levels), ["M0 0l0 4 8 0 0-4-8 0", "M4 0l0 4 4 0 0-4-4 0"]);
    }
}
