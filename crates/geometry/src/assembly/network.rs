//! All outlines as one set of edges that meet only at their ends.

use std::collections::HashMap;

use incept_mesh::{Curve, Point, turn_between};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::solid::{Solid, is_on_axis};
use crate::contact::{Index, nearest};
use crate::{Fault, GeometryError, curves};

/// Each round finds one more point of contact between any two curves.
const ROUNDS: usize = 8;
/// Edges that leave a vertex at more than this angle to each other, in radians, are meant to.
const SLIVER: f64 = 0.01;

/// A stretch of one outline, or of several that run together.
pub(super) struct Edge {
    pub curve: Curve,
    pub vertices: [usize; 2],
    /// The solids that it bounds.
    pub owners: Vec<usize>,
    pub is_axis: bool,
}

pub(super) struct Network {
    pub vertices: Vec<Point>,
    pub edges: Vec<Edge>,
    pub tolerance: f64,
}

/// Points, of which any two within the tolerance are one.
struct Vertices {
    points: Vec<Point>,
    tree: RTree<GeomWithData<[f64; 2], usize>>,
    axisymmetric: bool,
    tolerance: f64,
}

impl Vertices {
    fn at(&mut self, mut point: Point) -> usize {
        if self.axisymmetric && point.x.abs() <= self.tolerance {
            point.x = 0.0;
        }
        let near = self.tree.locate_within_distance(point.into(), self.tolerance.powi(2));
        near.map(|vertex| vertex.data).min().unwrap_or_else(|| {
            self.tree.insert(GeomWithData::new(point.into(), self.points.len()));
            self.points.push(point);
            self.points.len() - 1
        })
    }
}

impl Network {
    pub fn new(solids: &[Solid], axisymmetric: bool, tolerance: f64) -> Result<Self, GeometryError> {
        let mut vertices = Vertices { points: Vec::new(), tree: RTree::new(), axisymmetric, tolerance };
        let (mut curves, mut strokes) = (Vec::new(), Vec::new());
        for (owner, solid) in solids.iter().enumerate() {
            for ring in &solid.rings {
                let starts: Vec<_> = ring.curves().map(|curve| vertices.at(curve.ends()[0])).collect();
                if starts.iter().all(|&start| start == starts[0]) {
                    return Err(Fault::Empty(vertices.points[starts[0]]).of(solid.name));
                }
                curves.extend(ring.curves().cloned());
                strokes
                    .extend((0..starts.len()).map(|k| (owner, [starts[k], starts[(k + 1) % starts.len()]])));
            }
        }
        let index = Index::new(&curves, tolerance);
        let mut round = 0;
        loop {
            let network = Self::cut(&curves, &strokes, &index, &vertices);
            let edges: Vec<_> = network.edges.iter().map(|edge| edge.curve.clone()).collect();
            let contacts = Index::new(&edges, tolerance).contacts();
            round += 1;
            match contacts.last() {
                None => return network.check_simple(solids).map(|()| network.with_true_cusps()),
                Some(last) if !last.is_tangent || round == ROUNDS => {
                    let owners = last.curves.map(|edge| &network.edges[edge].owners[..]);
                    return Err(crossing(solids, owners, last.point));
                }
                Some(_) => contacts.iter().for_each(|contact| _ = vertices.at(contact.point)),
            }
        }
    }

    /// Cuts each curve at the vertices on it, and merges the stretches that run together. A stroke
    /// is a curve's owner and the vertices at its ends.
    fn cut(curves: &[Curve], strokes: &[(usize, [usize; 2])], index: &Index, vertices: &Vertices) -> Self {
        let (mut points, tolerance) = (vertices.points.clone(), vertices.tolerance);
        let mut stops: Vec<_> = strokes.iter().map(|&(_, [from, to])| vec![(0.0, from), (1.0, to)]).collect();
        for (vertex, point) in points.iter_mut().enumerate() {
            let hosts = index.through(*point, |curve| !strokes[curve].1.contains(&vertex));
            // The vertex moves onto the curve, so that the curve gets no kink.
            if let Some(&(curve, t)) = hosts.first().filter(|_| !vertices.axisymmetric || point.x != 0.0) {
                *point = curves[curve].point(t);
            }
            for (curve, t) in hosts {
                stops[curve].insert(1, (t, vertex));
            }
        }

        let mut edges: Vec<Edge> = Vec::new();
        let mut between: HashMap<_, Vec<usize>> = HashMap::new();
        for ((whole, &(owner, _)), mut stops) in curves.iter().zip(strokes).zip(stops) {
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            for &[(start, from), (stop, to)] in stops.array_windows().filter(|[a, b]| a.1 != b.1) {
                let curve = curves::refitted(&whole.part(start, stop), [points[from], points[to]]);
                let siblings = between.entry((from.min(to), from.max(to))).or_default();
                let runs_along = |&&edge: &&usize| {
                    let gap = |t: f64| nearest(&edges[edge].curve, curve.point(t)).1;
                    [0.2, 0.5, 0.8].into_iter().all(|t| gap(t) <= 2.0 * tolerance)
                };
                if let Some(&edge) = siblings.iter().find(runs_along) {
                    edges[edge].owners.push(owner);
                } else {
                    siblings.push(edges.len());
                    let is_axis = vertices.axisymmetric && is_on_axis(&curve, 0.0);
                    edges.push(Edge { curve, vertices: [from, to], owners: vec![owner], is_axis });
                }
            }
        }
        Self { vertices: points, edges, tolerance }
    }

    /// Outlines that touch only within the tolerance were moved to meet, and then leave that place at a tiny angle, often
    /// across each other. No mesh fits such a sliver. So one is steered onto the other's tangent, if that moves it by no more
    /// than the tolerance.
    fn with_true_cusps(mut self) -> Self {
        // The most that steering moves a curve, over its angle times its length; and an angle that is only rounding.
        const REACH: f64 = 4.0 / 27.0;
        const ROUNDING: f64 = 1e-9;
        let mut leaving = vec![Vec::new(); self.vertices.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            (0..2).for_each(|end| leaving[edge.vertices[end]].push((index, end == 1)));
        }
        for mut around in leaving {
            // Straight edges stay straight.
            around.sort_by_key(|&(index, _)| !self.edges[index].curve.is_straight());
            let turned =
                |curve: &Curve, is_reversed| if is_reversed { curve.reversed() } else { curve.clone() };
            for (rank, &(index, is_reversed)) in around.iter().enumerate().skip(1) {
                let own = turned(&self.edges[index].curve, is_reversed);
                let mut earlier = around[..rank]
                    .iter()
                    .map(|&(other, is_reversed)| turned(&self.edges[other].curve, is_reversed).velocity(0.0));
                let is_near = |heading: &_| {
                    let angle = turn_between(own.velocity(0.0), *heading).abs();
                    angle < SLIVER
                        && angle > ROUNDING
                        && REACH * angle * own.velocity(0.0).norm() <= self.tolerance
                };
                if let Some(heading) = earlier.find(is_near).filter(|_| !own.is_straight()) {
                    self.edges[index].curve = turned(&curves::steered(&own, heading), is_reversed);
                }
            }
        }
        self
    }

    /// Checks that no solid's outlines pass twice through one place. On the axis, the outlines of a
    /// hollow solid do run together.
    fn check_simple(&self, solids: &[Solid]) -> Result<(), GeometryError> {
        let mut visits = HashMap::new();
        for edge in self.edges.iter().filter(|edge| !edge.is_axis) {
            for (k, &owner) in edge.owners.iter().enumerate() {
                for vertex in edge.vertices {
                    let count = visits.entry((owner, vertex)).or_insert(0);
                    *count += 1;
                    if *count > 2 || edge.owners[..k].contains(&owner) {
                        return Err(Fault::CrossesItself(self.vertices[vertex]).of(solids[owner].name));
                    }
                }
            }
        }
        Ok(())
    }
}

/// The fault where two edges with these owners cross.
fn crossing(solids: &[Solid], [first, second]: [&[usize]; 2], at: Point) -> GeometryError {
    if let Some(&both) = first.iter().find(|owner| second.contains(owner)) {
        return Fault::CrossesItself(at).of(solids[both].name);
    }
    let (earlier, later) = (first[0].min(second[0]), first[0].max(second[0]));
    if later + 1 == solids.len() {
        return Fault::Outside(at).of(solids[earlier].name);
    }
    Fault::Overlaps(solids[earlier].name.to_owned(), at).of(solids[later].name)
}
