//! The electric field: of one potential, or of one with a correction from another mesh laid over it.

use incept_fem::{Location, Walk};
use incept_mesh::{Point, Vector, left_of};
use incept_numerics::{Instant, Phasor};
use incept_streamer::{Ahead, Field, Probe, SurfaceProbe, Wall};

use super::gas_domain::{GasDomain, Link, Place};

/// A potential on a mesh.
#[derive(Clone, Copy)]
pub(crate) struct Layer<'a> {
    /// Where it lives.
    pub domain: &'a GasDomain,
    /// Its coefficients.
    pub potential: Phasor<&'a [f64]>,
}

/// A correction to a potential. Its mesh has the true surfaces; beyond an open wall it is zero.
#[derive(Clone, Copy)]
pub(crate) struct Overlay<'a> {
    /// The correction.
    pub layer: Layer<'a>,
    /// For each triangle, whether it holds the whole potential instead of a correction; may be empty.
    pub in_envelope: &'a [bool],
    /// The coefficients of the whole potential in those triangles.
    pub whole_potential: Phasor<&'a [f64]>,
}

/// The field of `base` plus `overlay`, at one instant.
#[derive(Clone, Copy)]
pub(crate) struct MeshField<'a> {
    /// A potential on the whole apparatus.
    pub base: Layer<'a>,
    /// What features change in it.
    pub overlay: Option<Overlay<'a>>,
    /// [`Instant::weights`].
    pub weights: [f64; 2],
}

/// Where a point was found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    /// In the overlay's mesh if it `is_on_overlay`, and else in the base's.
    location: Location,
    is_on_overlay: bool,
    /// The last triangle of the base's mesh that was used.
    base: usize,
    /// The facet behind which the point lies, if it has left the gas.
    behind: Option<usize>,
}

/// One facet of an insulator, on which a line slides.
#[derive(Clone, Copy)]
pub(crate) struct Track {
    from: Place,
    link: Link,
    /// 1 if it runs the way of its surface, and else -1.
    heading: f64,
    cursor: Cursor,
}

impl Layer<'_> {
    fn field_at(&self, location: &Location, [cos, sin]: [f64; 2]) -> Vector {
        let field = |part| -self.domain.space().evaluate([part], location)[0].gradient;
        let in_phase = field(self.potential.in_phase);
        self.potential.quadrature.map_or(in_phase, |quadrature| in_phase * cos + field(quadrature) * sin)
    }
}

impl<'a> MeshField<'a> {
    /// The overlay's domain if there is one and it is wanted, and else the base's.
    fn domain(&self, is_on_overlay: bool) -> &'a GasDomain {
        self.overlay.filter(|_| is_on_overlay).map_or(self.base.domain, |overlay| overlay.layer.domain)
    }

    /// The field at a point, whose location the cursor has.
    fn evaluate(&self, point: Point, mut cursor: Cursor) -> Probe<2, Cursor> {
        let location = &cursor.location;
        let field = match self.overlay.filter(|_| cursor.is_on_overlay) {
            None => {
                cursor.base = location.triangle;
                self.base.field_at(location, self.weights)
            }
            Some(overlay) if overlay.in_envelope.get(location.triangle) == Some(&true) => {
                Layer { potential: overlay.whole_potential, ..overlay.layer }.field_at(location, self.weights)
            }
            Some(overlay) => {
                let below = self.base.domain.space().locate(cursor.base, point);
                cursor.base = below.triangle;
                overlay.layer.field_at(location, self.weights) + self.base.field_at(&below, self.weights)
            }
        };
        let behind = cursor.behind.map(|facet| self.domain(cursor.is_on_overlay).wall_of(facet));
        Probe { field, cursor, behind }
    }

    /// The field at a point that is walked to from a triangle, of the overlay's mesh or else of the base's.
    fn walk_to(
        &self,
        point: Point,
        from: usize,
        is_on_overlay: bool,
        base: usize,
    ) -> Option<Probe<2, Cursor>> {
        let domain = self.domain(is_on_overlay);
        let (location, behind) = match domain.space().walk(from, point) {
            Walk::Arrived(location) => (location, None),
            Walk::Blocked(_, facet) if is_on_overlay && domain.wall_of(facet) == Wall::Open => {
                return self.walk_to(point, base, false, base);
            }
            Walk::Blocked(location, facet) => (location, Some(facet)),
            Walk::Lost => return None,
        };
        Some(self.evaluate(point, Cursor { location, is_on_overlay, base, behind }))
    }

    /// The field on a facet, at a distance along its surface; and the tangent that has the gas on its left.
    fn on_surface(
        &self,
        link: &Link,
        along: f64,
        is_on_overlay: bool,
        base: usize,
    ) -> (SurfaceProbe<2, Cursor>, Vector) {
        let domain = self.domain(is_on_overlay);
        let (point, tangent) = domain.frame_on(link, along);
        let location = domain.space().relative_to(link.triangle, point);
        let probe = self.evaluate(point, Cursor { location, is_on_overlay, base, behind: None });
        (SurfaceProbe { point, normal: left_of(tangent), probe }, tangent)
    }

    /// The side of its triangle behind which a cursor lies.
    fn side_passed(&self, cursor: &Cursor) -> usize {
        let mesh = self.domain(cursor.is_on_overlay).space().mesh();
        let edge = cursor.behind.map(|facet| mesh.edge_of(facet));
        mesh.sides(cursor.location.triangle).iter().position(|&side| Some(side) == edge).unwrap_or(0)
    }
}

impl Field<2> for MeshField<'_> {
    type Place = Place;
    type Surfaces = GasDomain;
    type Cursor = Cursor;
    type Track = Track;

    fn surfaces(&self) -> &GasDomain {
        self.domain(true)
    }

    fn at_instant(&self, instant: Instant) -> Option<Self> {
        self.base.potential.quadrature.map(|_| Self { weights: instant.weights(), ..*self })
    }

    fn at_start(&self, place: Place, last: Option<Cursor>) -> (SurfaceProbe<2, Cursor>, f64) {
        let (link, base) =
            (self.surfaces().link_at(place), last.map_or(self.base.domain.entry, |last| last.base));
        (self.on_surface(link, place.along, self.overlay.is_some(), base).0, link.length)
    }

    fn probe(&self, point: Point, cursor: &Cursor) -> Option<Probe<2, Cursor>> {
        self.walk_to(point, cursor.location.triangle, cursor.is_on_overlay, cursor.base)
    }

    fn element_size(&self, cursor: &Cursor) -> f64 {
        self.domain(cursor.is_on_overlay).space().mesh().diameter(cursor.location.triangle)
    }

    fn height(&self, behind: &Cursor) -> f64 {
        behind.location.against(self.side_passed(behind)).1
    }

    fn height_of(&self, point: Point, behind: &Cursor) -> (f64, Vector) {
        let here = self.domain(behind.is_on_overlay).space().relative_to(behind.location.triangle, point);
        let side = self.side_passed(behind);
        (here.against(side).1, here.normal(side))
    }

    fn mirror_normal(&self, behind: &Cursor) -> Vector {
        let corners = self.domain(behind.is_on_overlay).space().mesh().corners(behind.location.triangle);
        let side = self.side_passed(behind);
        left_of(corners[(side + 1) % 3] - corners[side]).normalize()
    }

    fn landing(&self, point: Point, behind: &Cursor) -> Option<(Place, Vector)> {
        let domain = self.domain(behind.is_on_overlay);
        let place = domain.place_on(behind.behind?, point)?;
        Some((place, left_of(domain.frame_at(place).1)))
    }

    fn track(
        &self,
        place: Place,
        sign: f64,
        before: Option<&Track>,
        &Probe { cursor, .. }: &Probe<2, Cursor>,
    ) -> (Track, Ahead) {
        let domain = self.domain(cursor.is_on_overlay);
        let heading = before.map(|before| before.heading).unwrap_or_else(|| {
            let (at, tangent) =
                self.on_surface(domain.link_at(place), place.along, cursor.is_on_overlay, cursor.base);
            at.probe.direction(sign).dot(&tangent).signum()
        });
        // At a vertex, the facet that counts is the one ahead. On a closed surface that may be the first again.
        let ahead = domain.moved(place, heading * 1e-6 * domain.link_at(place).length);
        let link = *domain.link_at(ahead);
        let from = if (ahead.along - place.along).abs() > link.length { ahead } else { place };
        let room =
            if heading > 0.0 { link.start + link.length - from.along } else { from.along - link.start };
        let ahead = match domain.surfaces[place.surface].meets_conductor[usize::from(heading > 0.0)] {
            _ if room >= 1e-7 * link.length => Ahead::Room(room),
            true => Ahead::Conductor,
            false => Ahead::Rim,
        };
        (Track { from, link, heading, cursor }, ahead)
    }

    fn on_track(&self, track: &Track, distance: f64) -> (SurfaceProbe<2, Cursor>, Vector) {
        let Track { from, ref link, heading, cursor } = *track;
        let (at, tangent) =
            self.on_surface(link, from.along + heading * distance, cursor.is_on_overlay, cursor.base);
        (at, tangent * heading)
    }

    fn place_on_track(&self, track: &Track, distance: f64, _: &Cursor) -> Place {
        self.domain(track.cursor.is_on_overlay).moved(track.from, track.heading * distance)
    }
}
