//! What tracing asks of an electric field: its value, a length to base a step on, and the walls in the way.

use incept_numerics::{Instant, Point, Vector};

use crate::{Surfaces, Wall};

/// The field at a point.
#[derive(Clone, Copy)]
pub struct Probe<const D: usize, Cursor> {
    /// For one volt.
    pub field: Vector<D>,
    /// Where the point was found.
    pub cursor: Cursor,
    /// The wall behind which the point lies, if it has left the gas. The field is then extrapolated.
    pub behind: Option<Wall>,
}

impl<const D: usize, Cursor> Probe<D, Cursor> {
    /// The unit vector with the field for a `sign` of 1, and against it for -1.
    pub fn direction(&self, sign: f64) -> Vector<D> {
        self.field * (sign / self.field.norm().max(f64::MIN_POSITIVE))
    }
}

/// The field on the gas side of a solid surface.
#[derive(Clone, Copy)]
pub struct SurfaceProbe<const D: usize, Cursor> {
    /// Where.
    pub point: Point<D>,
    /// The unit normal, into the gas.
    pub normal: Vector<D>,
    /// The field there.
    pub probe: Probe<D, Cursor>,
}

/// What a sliding line has ahead of it.
#[derive(Clone, Copy, Debug)]
pub enum Ahead {
    /// Its track goes on smoothly for this distance.
    Room(f64),
    /// The insulator ends at a conductor.
    Conductor,
    /// It ends otherwise.
    Rim,
}

/// An electric field for one volt, in the gas between some surfaces.
pub trait Field<const D: usize>: Sized {
    /// As in [`Surfaces`].
    type Place: Copy + std::fmt::Debug + PartialEq;
    /// The surfaces on which its lines start.
    type Surfaces: Surfaces<D, Place = Self::Place>;
    /// Where a point was found, so that the next one is found quickly.
    type Cursor: Copy;
    /// A stretch of the curve along which the tangential field pulls a line over an insulator.
    type Track: Copy;

    /// The surfaces.
    fn surfaces(&self) -> &Self::Surfaces;

    /// The same field at an instant of its cycle; `None` if it is steady.
    fn at_instant(&self, _: Instant) -> Option<Self> {
        None
    }

    /// The field at a place, and the size of the surface's element there. `last` is any earlier cursor.
    fn at_start(
        &self,
        place: Self::Place,
        last: Option<Self::Cursor>,
    ) -> (SurfaceProbe<D, Self::Cursor>, f64);

    /// The field at a point a short step from the cursor; `None` if the way there is lost.
    fn probe(&self, point: Point<D>, cursor: &Self::Cursor) -> Option<Probe<D, Self::Cursor>>;

    /// The distance over which the field may have new detail near a cursor: the size of an element.
    fn element_size(&self, cursor: &Self::Cursor) -> f64;

    /// For a probe that is behind a wall: its height above that wall, which is negative.
    fn height(&self, behind: &Self::Cursor) -> f64;

    /// The height of a nearby point above that same wall, and the wall's unit normal there, into the gas.
    fn height_of(&self, point: Point<D>, behind: &Self::Cursor) -> (f64, Vector<D>);

    /// The unit normal of that wall, if it is a mirror and so flat.
    fn mirror_normal(&self, behind: &Self::Cursor) -> Vector<D>;

    /// The place on that wall that is nearest to a point, with its unit normal; `None` if the wall is not solid.
    fn landing(&self, point: Point<D>, behind: &Self::Cursor) -> Option<(Self::Place, Vector<D>)>;

    /// The track from a place on an insulator, for a line that runs with the field (`sign` 1) or against it (-1).
    /// If the line is sliding already, it goes on from the track `before`. Its `last` probe may be at that very place.
    fn track(
        &self,
        place: Self::Place,
        sign: f64,
        before: Option<&Self::Track>,
        last: &Probe<D, Self::Cursor>,
    ) -> (Self::Track, Ahead);

    /// The field at a distance along a track, and the track's unit tangent there.
    fn on_track(&self, track: &Self::Track, distance: f64) -> (SurfaceProbe<D, Self::Cursor>, Vector<D>);

    /// The place at a distance along a track, at which [`Field::on_track`] gave the cursor `there`.
    fn place_on_track(&self, track: &Self::Track, distance: f64, there: &Self::Cursor) -> Self::Place;
}
