//! The electric field: of one potential, or of one with a correction from another mesh laid over it.

use incept_fem::{Location, Walk};
use incept_mesh::{Point, Vector, left_of};

use crate::{Place, Terrain, Wall};

/// The thickness of a sliver, over its length.
const SLIVER: f64 = 0.03;

/// A potential on a terrain.
#[derive(Clone, Copy)]
pub struct Layer<'a> {
    /// Where it lives.
    pub terrain: &'a Terrain,
    /// Its coefficients.
    pub potential: &'a [f64],
}

/// A correction to a potential. Its terrain has the true surfaces; beyond an open wall it is zero.
#[derive(Clone, Copy)]
pub struct Overlay<'a> {
    /// The correction.
    pub layer: Layer<'a>,
    /// The triangles in which it is the whole potential and not a correction; may be empty.
    pub standalone: &'a [bool],
}

/// The field of `base` plus `overlay`.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    /// The potential of the simplified geometry.
    pub base: Layer<'a>,
    /// What features change in it.
    pub overlay: Option<Overlay<'a>>,
}

/// The triangles in which the last point was found.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub base: usize,
    /// `None` without an overlay, or after leaving it.
    pub overlay: Option<usize>,
}

/// The field at a point.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub field: Vector,
    /// Where the point is in the terrain that the cursor is on.
    pub location: Location,
    pub cursor: Cursor,
    /// The facet behind which the point lies, if it has left the gas.
    pub behind: Option<usize>,
}

impl Layer<'_> {
    fn field_at(&self, location: &Location) -> Vector {
        -self.terrain.space().evaluate([self.potential], location)[0].gradient
    }
}

impl<'a> Field<'a> {
    /// The terrain on whose surfaces lines start.
    pub fn terrain(&self) -> &'a Terrain {
        self.overlay.map_or(self.base.terrain, |overlay| overlay.layer.terrain)
    }

    /// The terrain whose walls count at a cursor.
    pub(crate) fn terrain_at(&self, cursor: Cursor) -> &'a Terrain {
        if cursor.overlay.is_some() { self.terrain() } else { self.base.terrain }
    }

    /// A cursor on [`Field::terrain`].
    pub(crate) fn cursor(&self) -> Cursor {
        Cursor {
            base: self.base.terrain.entry,
            overlay: self.overlay.map(|overlay| overlay.layer.terrain.entry),
        }
    }

    fn is_standalone(&self, cursor: Cursor) -> bool {
        self.overlay
            .zip(cursor.overlay)
            .is_some_and(|(overlay, triangle)| overlay.standalone.get(triangle) == Some(&true))
    }

    fn evaluate(&self, point: Point, location: Location, cursor: Cursor, behind: Option<usize>) -> Probe {
        let Some(overlay) = self.overlay.filter(|_| cursor.overlay.is_some()) else {
            let cursor = Cursor { base: location.triangle, overlay: None };
            return Probe { field: self.base.field_at(&location), location, cursor, behind };
        };
        let mut cursor = Cursor { overlay: Some(location.triangle), ..cursor };
        let mut field = overlay.layer.field_at(&location);
        if !self.is_standalone(cursor) {
            let below = self.base.terrain.space().locate(cursor.base, point);
            cursor.base = below.triangle;
            field += self.base.field_at(&below);
        }
        Probe { field, location, cursor, behind }
    }

    /// The field at a point a short step from the cursor; `None` if the way there is lost.
    pub(crate) fn probe(&self, point: Point, cursor: Cursor) -> Option<Probe> {
        let terrain = self.terrain_at(cursor);
        match terrain.space().walk(cursor.overlay.unwrap_or(cursor.base), point) {
            Walk::Arrived(location) => Some(self.evaluate(point, location, cursor, None)),
            Walk::Blocked(_, facet) if cursor.overlay.is_some() && terrain.wall_of(facet) == Wall::Open => {
                self.probe(point, Cursor { overlay: None, ..cursor })
            }
            Walk::Blocked(location, facet) => Some(self.evaluate(point, location, cursor, Some(facet))),
            Walk::Lost => None,
        }
    }

    /// The point, the tangent and the field on the gas side, at a place of the cursor's terrain.
    pub(crate) fn on_surface(&self, place: Place, cursor: Cursor) -> (Point, Vector, Probe) {
        let terrain = self.terrain_at(cursor);
        let (point, tangent) = terrain.frame_at(place);
        let location = terrain.space().relative_to(terrain.link_at(place).triangle, point);
        let probe = self.evaluate(point, location, cursor, None);
        // A dent that leaves its surface smoothly begins with slivers, in which the field is unreliable.
        // Just outside its mouth it is as good as anywhere, and can be continued back to the surface.
        let outside = |lifts: f64| {
            let lifted = point + left_of(tangent) * (lifts * SLIVER * terrain.link_at(place).length);
            self.probe(lifted, probe.cursor).filter(|p| p.behind.is_none() && !self.is_standalone(p.cursor))
        };
        if self.is_standalone(probe.cursor)
            && let Some(near) = outside(1.0)
            && let Some(far) = outside(2.0)
        {
            return (point, tangent, Probe { field: 2.0 * near.field - far.field, ..near });
        }
        (point, tangent, probe)
    }
}
