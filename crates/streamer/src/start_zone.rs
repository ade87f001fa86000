//! Where a discharge may start. The edge of an excluded region is a rim of the surfaces, like any other.

use std::sync::Arc;

use incept_numerics::{Point, Stride};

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
        for (from, start) in all.iter().enumerate() {
            for &to in start.neighbours.iter().filter(|&&to| to > from) {
                let (Some(here), Some(there)) = (depths[from], depths[to]) else { continue };
                let edges = self.edges_between([start.place, all[to].place], [here, there]);
                let edges: Vec<_> =
                    edges.into_iter().map(|place| keep(&mut kept, place, start.spacing)).collect();
                // In turn, these begin and end a permitted stretch.
                let chain: Vec<_> = indices[from].into_iter().chain(edges).chain(indices[to]).collect();
                for &[a, b] in chain.as_chunks().0 {
                    kept[a].neighbours.push(b);
                    kept[b].neighbours.push(a);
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
        }
        // A place that was itself found as the edge stays where it is.
        let share = self.edge(way, [0.0, 1.0]);
        if share > 1e4 * EDGE_PRECISION { way(share) } else { place }
    }
}
