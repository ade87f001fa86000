//! The gas of a mesh, and the solid surfaces around it.

use std::collections::HashMap;
use std::sync::Arc;

use incept_fem::Space;
use incept_mesh::{Point, Vector, distance_to_segment};
use incept_streamer::{StartPoint, Surfaces, Wall};

/// The region that the gas fills.
pub(crate) const GAS: usize = 0;

/// A facet of a solid surface, directed so that the gas is on its left.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub facet: usize,
    pub triangle: usize,
    pub side: usize,
    /// The distance along the surface's chords at which it starts.
    pub start: f64,
    pub length: f64,
    forward: bool,
}

/// A connected stretch of one body's surface.
pub(crate) struct Surface {
    pub wall: Wall,
    pub links: Vec<Link>,
    pub length: f64,
    pub closed: bool,
    /// Whether its start and its end touch a conductor.
    pub meets_conductor: [bool; 2],
}

/// A point of a surface. It belongs to a boundary element, so rounding cannot put it outside the mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    pub surface: usize,
    pub along: f64,
}

/// A finite-element space whose boundaries have a meaning to field lines.
pub(crate) struct GasDomain {
    space: Arc<Space>,
    walls: Vec<Wall>,
    pub surfaces: Vec<Surface>,
    /// For each facet of a surface, that surface and its link.
    links: Vec<Option<(usize, usize)>>,
    /// A triangle of the gas, from which to start looking for a point.
    pub entry: usize,
}

impl GasDomain {
    /// `walls` has one entry for each boundary of the domain.
    pub fn new(space: Arc<Space>, walls: Vec<Wall>) -> Self {
        let mesh = space.mesh().clone();
        let wall_of = |link: &Link| walls[mesh.facets()[link.facet].boundary];
        let ends = |link: &Link| [0, 1].map(|i| mesh.triangles()[link.triangle][(link.side + i) % 3]);
        let mut loose = Vec::new();
        for (facet, [from, to]) in mesh.facets().iter().map(|facet| facet.vertices).enumerate() {
            let length = (mesh.vertices()[to] - mesh.vertices()[from]).norm();
            for (forward, beside) in [true, false].into_iter().zip(mesh.beside(facet)) {
                let in_gas = beside.filter(|&(triangle, _)| mesh.regions()[triangle] == GAS);
                let link = in_gas.map(|(triangle, side)| Link {
                    facet,
                    triangle,
                    side,
                    start: 0.0,
                    length,
                    forward,
                });
                loose.extend(link.filter(|link| wall_of(link).body().is_some()));
            }
        }
        let by_end = |end: usize| -> HashMap<_, _> {
            loose.iter().enumerate().map(|(i, link)| ((ends(link)[end], wall_of(link).body()), i)).collect()
        };
        let (leaving, arriving) = (by_end(0), by_end(1));
        let is_head = |&i: &usize| !arriving.contains_key(&(ends(&loose[i])[0], wall_of(&loose[i]).body()));
        let on_conductor = |vertex: usize| {
            loose
                .iter()
                .any(|link| matches!(wall_of(link), Wall::Conductor(_)) && ends(link).contains(&vertex))
        };

        let (mut surfaces, mut links) = (Vec::new(), vec![None; mesh.facets().len()]);
        // Open surfaces are followed from their heads; whatever is left then is closed.
        for head in (0..loose.len()).filter(is_head).chain(0..loose.len()) {
            let wall = wall_of(&loose[head]);
            let (mut chain, mut length, mut next) = (Vec::new(), 0.0, Some(head));
            while let Some(link) = next.map(|i| loose[i]).filter(|link| links[link.facet].is_none()) {
                links[link.facet] = Some((surfaces.len(), chain.len()));
                chain.push(Link { start: length, ..link });
                length += link.length;
                next = leaving.get(&(ends(&link)[1], wall.body())).copied();
            }
            if let Some(last) = chain.last() {
                let tips = [ends(&chain[0])[0], ends(last)[1]];
                let (closed, meets_conductor) = (tips[0] == tips[1], tips.map(on_conductor));
                surfaces.push(Surface { wall, links: chain, length, closed, meets_conductor });
            }
        }
        let entry = mesh.regions().iter().position(|&region| region == GAS).unwrap_or(0);
        Self { space, walls, surfaces, links, entry }
    }

    /// The space.
    pub fn space(&self) -> &Arc<Space> {
        &self.space
    }

    pub fn wall_of(&self, facet: usize) -> Wall {
        self.walls[self.space.mesh().facets()[facet].boundary]
    }

    /// The triangle of the gas at a place.
    pub fn triangle_at(&self, place: Place) -> usize {
        self.link_at(place).triangle
    }

    /// The boundary of the meshed domain on which a place lies.
    pub fn boundary_at(&self, place: Place) -> usize {
        self.space.mesh().facets()[self.link_at(place).facet].boundary
    }

    pub fn link_at(&self, place: Place) -> &Link {
        let links = &self.surfaces[place.surface].links;
        &links[links.partition_point(|link| link.start <= place.along).saturating_sub(1)]
    }

    /// The place some way along the surface, which stops at an end unless the surface is closed.
    pub fn moved(&self, place: Place, by: f64) -> Place {
        let Surface { length, closed, .. } = self.surfaces[place.surface];
        let along = if closed {
            (place.along + by).rem_euclid(length)
        } else {
            (place.along + by).clamp(0.0, length)
        };
        Place { along, ..place }
    }

    /// The point on the true curve, and the unit tangent that has the gas on its left.
    pub fn frame_at(&self, place: Place) -> (Point, Vector) {
        self.frame_on(self.link_at(place), place.along)
    }

    /// The same on a given facet, which at a corner decides the tangent.
    pub fn frame_on(&self, link: &Link, along: f64) -> (Point, Vector) {
        let (mesh, fraction) = (self.space.mesh(), ((along - link.start) / link.length).clamp(0.0, 1.0));
        let (fraction, sign) = if link.forward { (fraction, 1.0) } else { (1.0 - fraction, -1.0) };
        let facet = &mesh.facets()[link.facet];
        let t = facet.parameters[0] * (1.0 - fraction) + facet.parameters[1] * fraction;
        let curve = &mesh.domain().boundaries[facet.boundary].curve;
        (curve.point(t), sign * curve.velocity(t).normalize())
    }

    /// The place on a facet that is nearest to a point; `None` if the facet is not solid.
    pub fn place_on(&self, facet: usize, point: Point) -> Option<Place> {
        let (surface, index) = self.links[facet]?;
        let link = &self.surfaces[surface].links[index];
        let (fraction, _) = self.space.relative_to(link.triangle, point).against(link.side);
        Some(Place { surface, along: link.start + link.length * fraction.clamp(0.0, 1.0) })
    }
}

impl Surfaces<2> for GasDomain {
    type Place = Place;
    /// A curve has one direction only.
    type Bearing = ();

    /// The mesh is graded to the field, and so are they.
    fn start_points(&self, per_facet: usize) -> Vec<StartPoint<Place>> {
        let mut points = Vec::new();
        for (index, surface) in self.surfaces.iter().enumerate() {
            let inner = surface.links.iter().flat_map(|link| {
                let spacing = link.length / per_facet as f64;
                (0..per_facet).map(move |k| (link.start + k as f64 * spacing, spacing))
            });
            let end = surface.links.last().map(|link| (surface.length, link.length / per_facet as f64));
            let places: Vec<_> = inner.chain(end.filter(|_| !surface.closed)).collect();
            let (first, count) = (points.len(), places.len());
            points.extend(places.into_iter().enumerate().map(|(i, (along, spacing))| {
                let sides = [(i > 0, i + count - 1), (i + 1 < count, i + 1)].into_iter();
                let neighbours =
                    sides.filter(|side| side.0 || surface.closed).map(|side| first + side.1 % count);
                StartPoint {
                    place: Place { surface: index, along },
                    spacing,
                    neighbours: neighbours.collect(),
                }
            }));
        }
        points
    }

    fn point_at(&self, place: Place) -> Point {
        self.frame_at(place).0
    }

    fn wall_at(&self, place: Place) -> Wall {
        self.surfaces[place.surface].wall
    }

    fn between(&self, [from, to]: [Place; 2], share: f64) -> Place {
        let Surface { length, closed, .. } = self.surfaces[from.surface];
        let way = to.along - from.along;
        self.moved(from, share * if closed { way - length * (way / length).round() } else { way })
    }

    fn bearings(&self, _: Place, _: Option<Place>) -> Vec<()> {
        vec![()]
    }

    fn shifted(&self, place: Place, (): (), by: f64) -> Place {
        self.moved(place, by)
    }

    fn place_near(&self, point: Point, body: usize) -> Option<Place> {
        let mesh = self.space.mesh();
        let distance = |link: &Link| {
            distance_to_segment(
                point,
                mesh.facets()[link.facet].vertices.map(|vertex| mesh.vertices()[vertex]),
            )
        };
        let surfaces = self.surfaces.iter().filter(|surface| surface.wall.body() == Some(body));
        let links = surfaces.flat_map(|surface| &surface.links).map(|link| (distance(link), link.facet));
        self.place_on(links.min_by(|a, b| a.0.total_cmp(&b.0))?.1, point)
    }
}
