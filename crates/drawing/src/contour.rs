//! Level lines of a function that is linear on each of some triangles.

use std::collections::HashSet;

use crate::path::{PathData, Pixel, chains};

/// A point on an edge, given by the edge's two vertices in ascending order; or a vertex, given twice.
type Place = [usize; 2];

pub(crate) struct Surface {
    points: Vec<Pixel>,
    /// All turning the same way.
    triangles: Vec<[usize; 3]>,
    /// The edges that belong to one triangle only, in its direction.
    rim: Vec<[usize; 2]>,
}

fn edges([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

fn on([a, b]: [usize; 2]) -> Place {
    [a.min(b), a.max(b)]
}

impl Surface {
    /// The triangles must all turn the same way.
    pub fn new(points: Vec<Pixel>, triangles: Vec<[usize; 3]>) -> Self {
        let all = || triangles.iter().copied().flat_map(edges);
        let known: HashSet<[usize; 2]> = all().collect();
        let rim = all().filter(|&[a, b]| !known.contains(&[b, a])).collect();
        Self { points, triangles, rim }
    }

    /// The lines on which the function equals `level`.
    pub fn lines(&self, values: &[f64], level: f64) -> String {
        self.draw(values, level, self.crossings(values, level))
    }

    /// The outline of the area in which it exceeds `level`.
    pub fn area(&self, values: &[f64], level: f64) -> String {
        let rim = self.rim.iter().filter_map(|&[a, b]| match [a, b].map(|end| values[end] > level) {
            [true, true] => Some([[a, a], [b, b]]),
            [true, false] => Some([[a, a], on([a, b])]),
            [false, true] => Some([on([a, b]), [b, b]]),
            [false, false] => None,
        });
        self.draw(values, level, self.crossings(values, level).chain(rim))
    }

    /// In each triangle, from where its outline drops below the level to where it rises again.
    fn crossings(&self, values: &[f64], level: f64) -> impl Iterator<Item = [Place; 2]> {
        self.triangles.iter().filter_map(move |&triangle| {
            let edge =
                |sides| edges(triangle).into_iter().find(|ends| ends.map(|end| values[end] > level) == sides);
            Some([on(edge([true, false])?), on(edge([false, true])?)])
        })
    }

    fn draw(&self, values: &[f64], level: f64, segments: impl Iterator<Item = [Place; 2]>) -> String {
        let pixel = |[a, b]: Place| {
            let share = if a == b { 0.0 } else { (level - values[a]) / (values[b] - values[a]) };
            [0, 1].map(|axis| self.points[a][axis] + share * (self.points[b][axis] - self.points[a][axis]))
        };
        let mut path = PathData::default();
        for chain in chains(segments.map(|ends| (ends, ends))) {
            path.line([chain[0][0]].into_iter().chain(chain.iter().map(|ends| ends[1])).map(pixel));
        }
        path.0
    }
}

#[cfg(test)]
mod tests {
    use super::Surface;

    #[test]
    fn a_ramp_is_cut_where_it_reaches_the_level() {
        let corners = vec![[0.0, 0.0], [8.0, 0.0], [8.0, 4.0], [0.0, 4.0]];
        let (square, ramp) = (Surface::new(corners, vec![[0, 1, 2], [0, 2, 3]]), [0.0, 1.0, 1.0, 0.0]);
        assert_eq!(square.lines(&ramp, 0.25), "M2 4 2 1 2 0");
        assert_eq!(square.area(&ramp, 0.25), "M2 0 8 0 8 4 2 4 2 1 2 0");
    }
}
