//! Where a discharge may start. The edge of an excluded region is a rim of the surfaces, like any other.

use std::iter::successors;
use std::sync::Arc;

use incept_numerics::{Point, Stride, Vector};

use crate::{Gas, Site, StartPoint, Surfaces, Wall};

/// The way between two start points is searched for an edge in steps of at least this share of it.
const LEAST_STEP: f64 = 1e-6;
/// An edge is found to this share of the way on which it lies.
const EDGE_PRECISION: f64 = 1e-11;

/// How deep a point lies in what is excluded; negative outside. It changes no faster than the point moves.
pub type Depth<const D: usize> = Arc<dyn Fn(Point<D>) -> f64 + Send + Sync>;

/// Where a discharge may start. Its line may then run anywhere.
#[derive(Clone)]
pub struct StartZone<const D: usize> {
    /// For each body, whether one may start on it.
    pub bodies: Vec<bool>,
    /// Unless nothing is excluded.
    pub excluded: Option<Depth<D>>,
}

impl<const D: usize> StartZone<D> {
    /// The parts of some surfaces that are in it.
    pub fn of<'a, S: Surfaces<D>>(&'a self, surfaces: &'a S) -> Permitted<'a, D, S> {
        Permitted { zone: self, all: surfaces }
    }
}

/// A place at which the way from a start point to a neighbour crosses an edge.
#[derive(Clone)]
struct Crossing<const D: usize> {
    /// Its index among the permitted start points.
    index: usize,
    /// How many come before it on that way.
    rank: usize,
    /// The way's direction.
    way: Vector<D>,
}

impl<const D: usize> Crossing<D> {
    /// Whether another, from the same start point or a neighbour, is further along the same edge.
    fn is_beside(&self, other: &Self) -> bool {
        self.index != other.index && self.rank == other.rank && self.way.dot(&other.way) > 0.5
    }
}

/// The parts of some surfaces on which a discharge may start.
pub struct Permitted<'a, const D: usize, S> {
    zone: &'a StartZone<D>,
    all: &'a S,
}

impl<const D: usize, S: Surfaces<D>> Permitted<'_, D, S> {
    fn depth_at(&self, place: S::Place) -> f64 {
        self.zone.excluded.as_ref().map_or(f64::NEG_INFINITY, |depth| depth(self.all.point_at(place)))
    }

    /// Whether a place lies outside what is excluded.
    pub fn permits(&self, place: S::Place) -> bool {
        self.depth_at(place) < 0.0
    }

    /// The place at which the critical line of a `site` ends, if a discharge may start there.
    ///
    /// That end has the same line and voltage, but other neighbours. Theirs may end where the field is too weak for a start,
    /// as at the foot of a small protrusion, and be lower. No start point need be near so narrow a bundle of lines.
    pub fn far_end_of(&self, site: &Site<D, S::Place>, gas: &Gas) -> Option<S::Place> {
        /// Nearer than this share of the line's length, a surface is the one that it ends on.
        const ON_SURFACE: f64 = 1e-3;
        let end = site.line.far_end(gas, site.voltage)?;
        let places = (0..self.zone.bodies.len()).filter_map(|body| self.all.place_near(end, body));
        let (distance, place) = places
            .map(|place| ((self.all.point_at(place) - end).norm(), place))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        let is_permitted = self.zone.bodies[self.body_at(place)] && self.permits(place);
        (is_permitted && distance < ON_SURFACE * (end - site.point).norm()).then_some(place)
    }

    /// Those of some start points that are permitted, and one at each edge between two neighbours.
    pub fn among(&self, all: Vec<StartPoint<S::Place>>) -> Vec<StartPoint<S::Place>> {
        if self.zone.excluded.is_none() && !self.zone.bodies.contains(&false) {
            return all;
        }
        let depth = |start: &StartPoint<_>| {
            self.zone.bodies[self.body_at(start.place)].then(|| self.depth_at(start.place))
        };
        let depths: Vec<_> = all.iter().map(depth).collect();
        let mut kept = Vec::new();
        let keep = |kept: &mut Vec<_>, place, spacing| {
            kept.push(StartPoint { place, spacing, neighbours: Vec::new() });
            kept.len() - 1
        };
        let index = |(start, depth): (&StartPoint<_>, &Option<f64>)| {
            depth.is_some_and(|depth| depth < 0.0).then(|| keep(&mut kept, start.place, start.spacing))
        };
        let indices: Vec<_> = all.iter().zip(&depths).map(index).collect();
        let mut seen: Vec<Vec<Crossing<D>>> = vec![Vec::new(); all.len()];
        for (from, start) in all.iter().enumerate() {
            for &to in start.neighbours.iter().filter(|&&to| to > from) {
                let (Some(here), Some(there)) = (depths[from], depths[to]) else { continue };
                let edges = self.edges_between([start.place, all[to].place], [here, there]);
                let edges: Vec<_> =
                    edges.into_iter().map(|place| keep(&mut kept, place, start.spacing)).collect();
                let way = (self.point_at(all[to].place) - self.point_at(start.place)).normalize();
                for (rank, &index) in edges.iter().enumerate() {
                    seen[from].push(Crossing { index, rank, way });
                    seen[to].push(Crossing { index, rank: edges.len() - 1 - rank, way: -way });
                }
                // In turn, these begin and end a permitted stretch.
                let chain: Vec<_> = indices[from].into_iter().chain(edges).chain(indices[to]).collect();
                for &[a, b] in chain.as_chunks().0 {
                    kept[a].neighbours.push(b);
                    kept[b].neighbours.push(a);
                }
            }
        }
        // On a surface an edge is a curve, along which the voltage rises and falls as it does anywhere.
        for (from, start) in all.iter().enumerate().filter(|_| D > 2) {
            let beside = start.neighbours.iter().copied().chain([from]);
            let others = beside.filter(|&to| indices[to].is_some() == indices[from].is_some());
            for other in others.flat_map(|to| &seen[to]) {
                for own in seen[from].iter().filter(|own| own.is_beside(other)) {
                    if !kept[own.index].neighbours.contains(&other.index) {
                        kept[own.index].neighbours.push(other.index);
                    }
                }
            }
        }
        kept
    }

    /// The last share of a `way` that is permitted, between one that is and one that is not.
    fn edge(&self, way: impl Fn(f64) -> S::Place, [mut permitted, mut excluded]: [f64; 2]) -> f64 {
        while (permitted - excluded).abs() > EDGE_PRECISION {
            let middle = permitted.midpoint(excluded);
            *if self.depth_at(way(middle)) < 0.0 { &mut permitted } else { &mut excluded } = middle;
        }
        permitted
    }

    /// The place on an edge that lies to the side of the excluded `end` of a move from a place, if one is about as near as that is long.
    ///
    /// A descent along an edge that is aslant of its bearings would otherwise end where it first meets that.
    fn deflected(&self, from: S::Place, end: S::Place, length: f64) -> Option<S::Place> {
        let &across = self.all.bearings(end, Some(from)).get(1)?;
        let first = (1.1 * self.depth_at(end)).max(1e-3 * length);
        let offsets = successors(Some(first), |offset| Some(1.5 * offset));
        let mut offsets =
            offsets.take_while(|&offset| offset < 2.0 * length).flat_map(|offset| [offset, -offset]);
        let offset = offsets.find(|&offset| self.permits(self.all.shifted(end, across, offset)))?;
        let way = |share: f64| self.all.shifted(end, across, share * offset);
        Some(way(self.edge(way, [1.0, 0.0])))
    }

    /// The places between two neighbours at which what is excluded begins or ends, in order.
    fn edges_between(&self, ends: [S::Place; 2], depths: [f64; 2]) -> Vec<S::Place> {
        // The surface is a little longer than its chord.
        let length = 1.1 * (self.all.point_at(ends[0]) - self.all.point_at(ends[1])).norm();
        let way = |share: f64| self.all.between(ends, share);
        let (mut edges, mut share, mut depth) = (Vec::new(), 0.0, depths[0]);
        let mut stride = Stride::new(LEAST_STEP);
        while share < 1.0 {
            let next = (share + stride.step(depth.abs() / length)).min(1.0);
            let ahead = if next < 1.0 { self.depth_at(way(next)) } else { depths[1] };
            if (depth < 0.0) != (ahead < 0.0) {
                edges.push(way(self.edge(way, if depth < 0.0 { [share, next] } else { [next, share] })));
            }
            (share, depth) = (next, ahead);
        }
        edges
    }
}

impl<const D: usize, S: Surfaces<D>> Surfaces<D> for Permitted<'_, D, S> {
    type Place = S::Place;
    type Bearing = S::Bearing;

    fn start_points(&self, per_element: usize) -> Vec<StartPoint<S::Place>> {
        self.among(self.all.start_points(per_element))
    }

    fn point_at(&self, place: S::Place) -> Point<D> {
        self.all.point_at(place)
    }

    fn wall_at(&self, place: S::Place) -> Wall {
        self.all.wall_at(place)
    }

    fn place_near(&self, point: Point<D>, body: usize) -> Option<S::Place> {
        self.all.place_near(point, body)
    }

    fn between(&self, neighbours: [S::Place; 2], share: f64) -> S::Place {
        self.all.between(neighbours, share)
    }

    fn bearings(&self, place: S::Place, from: Option<S::Place>) -> Vec<S::Bearing> {
        self.all.bearings(place, from)
    }

    fn shifted(&self, place: S::Place, bearing: S::Bearing, by: f64) -> S::Place {
        let way = |share: f64| self.all.shifted(place, bearing, share * by);
        let end = way(1.0);
        if self.depth_at(end) < 0.0 {
            return end;
        } else if let Some(beside) = self.deflected(place, end, by.abs()) {
            return beside;
        }
        // A place that was itself found as the edge stays where it is.
        let share = self.edge(way, [0.0, 1.0]);
        if share > 1e4 * EDGE_PRECISION { way(share) } else { place }
    }
}
