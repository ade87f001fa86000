//! The electric field: of one potential, or of one with a correction from another mesh laid over it.

use incept_fem::{Location, Walk};
use incept_mesh::{Point, Vector};

use crate::gas_domain::Link;
use crate::{GasDomain, Wall};

/// A potential on a mesh.
#[derive(Clone, Copy)]
pub struct Layer<'a> {
    /// Where it lives.
    pub domain: &'a GasDomain,
    /// Its coefficients.
    pub potential: &'a [f64],
}

/// A correction to a potential. Its mesh has the true surfaces; beyond an open wall it is zero.
#[derive(Clone, Copy)]
pub struct Overlay<'a> {
    /// The correction.
    pub layer: Layer<'a>,
    /// The triangles in and around dents, where there is no potential to correct; may be empty.
    pub in_dent: &'a [bool],
    /// The coefficients of the whole potential in those triangles.
    pub dent_potential: &'a [f64],
}

/// The field of `base` plus `overlay`.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    /// A potential on the whole apparatus.
    pub base: Layer<'a>,
    /// What features change in it.
    pub overlay: Option<Overlay<'a>>,
}

/// The triangles in which the last point was found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    pub base: usize,
    /// `None` without an overlay, or after leaving it.
    pub overlay: Option<usize>,
}

/// The field at a point.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub field: Vector,
    /// Where the point is in the mesh that the cursor is on.
    pub location: Location,
    pub cursor: Cursor,
    /// The facet behind which the point lies, if it has left the gas.
    pub behind: Option<usize>,
}

/// The field on the gas side of a solid surface.
#[derive(Clone, Copy)]
pub(crate) struct SurfaceProbe {
    pub point: Point,
    /// The unit tangent that has the gas on its left.
    pub tangent: Vector,
    pub probe: Probe,
}

impl Layer<'_> {
    fn field_at(&self, location: &Location) -> Vector {
        -self.domain.space().evaluate([self.potential], location)[0].gradient
    }
}

impl<'a> Field<'a> {
    /// The domain on whose surfaces lines start.
    pub fn domain(&self) -> &'a GasDomain {
        self.overlay.map_or(self.base.domain, |overlay| overlay.layer.domain)
    }

    /// The domain whose walls count at a cursor.
    pub(crate) fn domain_at(&self, cursor: Cursor) -> &'a GasDomain {
        if cursor.overlay.is_some() { self.domain() } else { self.base.domain }
    }

    /// A cursor on [`Field::domain`].
    pub(crate) fn cursor(&self) -> Cursor {
        Cursor {
            base: self.base.domain.entry,
            overlay: self.overlay.map(|overlay| overlay.layer.domain.entry),
        }
    }

    fn evaluate(&self, point: Point, location: Location, cursor: Cursor, behind: Option<usize>) -> Probe {
        let Some(overlay) = self.overlay.filter(|_| cursor.overlay.is_some()) else {
            let cursor = Cursor { base: location.triangle, overlay: None };
            return Probe { field: self.base.field_at(&location), location, cursor, behind };
        };
        let mut cursor = Cursor { overlay: Some(location.triangle), ..cursor };
        let field = if overlay.in_dent.get(location.triangle) == Some(&true) {
            Layer { potential: overlay.dent_potential, ..overlay.layer }.field_at(&location)
        } else {
            let below = self.base.domain.space().locate(cursor.base, point);
            cursor.base = below.triangle;
            overlay.layer.field_at(&location) + self.base.field_at(&below)
        };
        Probe { field, location, cursor, behind }
    }

    /// The field at a point a short step from the cursor; `None` if the way there is lost.
    pub(crate) fn probe(&self, point: Point, cursor: Cursor) -> Option<Probe> {
        let domain = self.domain_at(cursor);
        match domain.space().walk(cursor.overlay.unwrap_or(cursor.base), point) {
            Walk::Arrived(location) => Some(self.evaluate(point, location, cursor, None)),
            Walk::Blocked(_, facet) if cursor.overlay.is_some() && domain.wall_of(facet) == Wall::Open => {
                self.probe(point, Cursor { overlay: None, ..cursor })
            }
            Walk::Blocked(location, facet) => Some(self.evaluate(point, location, cursor, Some(facet))),
            Walk::Lost => None,
        }
    }

    /// The field on a facet of the cursor's domain, at a distance along its surface.
    pub(crate) fn on_surface(&self, link: &Link, along: f64, cursor: Cursor) -> SurfaceProbe {
        let domain = self.domain_at(cursor);
        let (point, tangent) = domain.frame_on(link, along);
        let location = domain.space().relative_to(link.triangle, point);
        SurfaceProbe { point, tangent, probe: self.evaluate(point, location, cursor, None) }
    }
}
