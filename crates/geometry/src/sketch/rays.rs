//! Which edges a level line meets, and how far a point is from the nearest.

use incept_mesh::{Point, root_between};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::graph::Graph;
use crate::bounds::Bounds;
use crate::contact::nearest;
use crate::curves::monotone_ranges;

/// The index of an edge, and a range of its parameter in which neither coordinate turns back.
type Slope = GeomWithData<Rectangle<[f64; 2]>, (usize, [f64; 2])>;

pub(super) struct Rays {
    slopes: RTree<Slope>,
    /// The box around all edges.
    bounds: Bounds,
}

impl Rays {
    pub fn new(graph: &Graph) -> Self {
        let (mut slopes, mut corners) = (Vec::new(), Vec::new());
        for (index, edge) in graph.edges.iter().enumerate() {
            for range in monotone_ranges(&edge.curve) {
                let ends = range.map(|t| edge.curve.point(t));
                slopes.push(Slope::new(Bounds::around(ends).envelope().into(), (index, range)));
                corners.extend(ends);
            }
        }
        Self { slopes: RTree::bulk_load(slopes), bounds: Bounds::around(corners) }
    }

    /// Where a level line meets edges between two values of x, from left to right. Each place comes with the half that
    /// has the right-hand side of that place on its own left.
    pub fn hits(&self, graph: &Graph, y: f64, [left, right]: [f64; 2]) -> Vec<(f64, usize)> {
        let line = Bounds { low: Point::new(left, y), high: Point::new(right, y) };
        // A slope has its lower end but not its upper one, so a line through a vertex counts once.
        let crossed = self
            .slopes
            .locate_in_envelope_intersecting(line.envelope())
            .filter(|slope| y < slope.geom().upper()[1]);
        let hit = |slope: &Slope| {
            let (edge, range) = slope.data;
            let curve = &graph.edges[edge].curve;
            let x = curve.point(root_between(range, 1e-15, |t| curve.point(t).y - y)?).x;
            let rises = curve.point(range[1]).y > curve.point(range[0]).y;
            (left..=right).contains(&x).then_some((x, 2 * edge + usize::from(rises)))
        };
        let mut hits: Vec<_> = crossed.filter_map(hit).collect();
        hits.sort_by(|a, b| a.0.total_cmp(&b.0));
        hits
    }

    /// The nearest half to the left of a point that faces it. The search reaches ever further, so that its cost does not
    /// grow with the drawing.
    pub fn facing(&self, graph: &Graph, point: Point) -> Option<usize> {
        // Drawings have many vertices at round heights, where edges that meet would be hit at once.
        let y = point.y + 0.0137 * graph.rounding;
        let mut reach = self.bounds.size() / (graph.edges.len() as f64).sqrt().max(1.0);
        loop {
            match self.hits(graph, y, [point.x - reach, point.x]).last() {
                None if point.x - reach > self.bounds.low.x && reach > 0.0 => reach *= 4.0,
                nearest => return nearest.map(|hit| hit.1),
            }
        }
    }

    /// The distance from a point to the nearest edge.
    pub fn clearance(&self, graph: &Graph, point: Point) -> f64 {
        let mut least = f64::INFINITY;
        for (slope, square) in self.slopes.nearest_neighbor_iter_with_distance_2(point.into()) {
            if square >= least * least {
                break;
            }
            least = least.min(nearest(&graph.edges[slope.data.0].curve, point).1);
        }
        least
    }
}
