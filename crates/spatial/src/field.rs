//! A background and some corrections of it, as a field that lines can be traced in.

use incept_numerics::{Instant, Phasor};
use incept_scene::{Medium, Spot};
use incept_streamer::{Ahead, Probe, SurfaceProbe, Surfaces, Wall};
use incept_surface::{Frame, Panel, Point, Vector};

use crate::background::{Background, Charges};
use crate::gas_boundary::{Foot, GasBoundary, Place, lift};
use crate::start_miss::StartMiss;

/// Across a dent, the field is taken this fraction of its half width off the plain surface. It has no jump there, but its terms have.
const LIFT_IN_DENT: f64 = 1e-4;
/// A slide that is this share of its panel's width from an edge has reached it.
const AT_EDGE: f64 = 1e-4;

/// A way grazes a surface if the sine of the angle between them is below this.
const GRAZING: f64 = 0.3;

/// The field for one volt.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub boundary: &'a GasBoundary,
    pub background: &'a dyn Background,
    /// The background again, if it is the field of charges on the gas boundary's plain panels.
    pub charges: Option<&'a Charges>,
    pub corrections: &'a [&'a Charges],
    /// The factor on those.
    pub weight: f64,
    pub instant: Instant,
    pub cycle: Cycle,
}

/// Which instants count, with phases.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cycle {
    /// All of them.
    Whole,
    /// Only the field's own. That is many times quicker.
    Frozen,
}

/// What is known of the surroundings of a point.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    /// The nearest place to a point that was visited,
    place: Place,
    /// that point,
    visited: Point,
    /// and its height above that place, or above the mirror.
    height: f64,
    /// The axis of a plane of symmetry that it is behind.
    mirror: Option<usize>,
    /// That of the line, if it has started beside a sharp edge.
    miss: Option<StartMiss>,
}

/// A slide from a place, which sets out along `way`.
#[derive(Clone, Copy)]
pub(crate) struct Track {
    place: Place,
    way: Vector,
    start: SurfaceProbe<3, Cursor>,
}

impl<'a> Field<'a> {
    /// That of a background alone.
    pub fn new(
        boundary: &'a GasBoundary,
        background: &'a dyn Background,
        charges: Option<&'a Charges>,
    ) -> Self {
        Self {
            boundary,
            background,
            charges,
            corrections: &[],
            weight: 0.0,
            instant: Instant(0.0),
            cycle: Cycle::Whole,
        }
    }

    /// The sum of the corrections at a point, whatever their weight.
    pub fn correction(&self, point: Point, instant: Instant) -> Vector {
        self.corrections.iter().map(|charges| charges.field(point, Medium::Gas).at(instant)).sum()
    }

    fn weighted(&self, point: Point) -> Vector {
        if self.weight == 0.0 { Vector::zeros() } else { self.weight * self.correction(point, self.instant) }
    }

    /// The field at a point of the gas.
    pub fn value(&self, mut point: Point) -> Vector {
        let (scene, mut medium) = (&self.boundary.scene, Medium::Gas);
        for spot in self
            .boundary
            .spots
            .iter()
            .filter_map(Spot::seated)
            .filter(move |spot| spot.bounds.distance(point) < 0.0 && spot.heights()[0] < 0.0)
        {
            if let Some((_, normal, height)) =
                spot.foot_of(point).filter(|_| scene.faces[spot.face].front == Medium::Gas)
            {
                let least = LIFT_IN_DENT * spot.half_width();
                point += normal * (height.abs().max(least).copysign(height) - height);
                medium = if height < 0.0 { scene.faces[spot.face].back } else { medium };
            }
        }
        let plain = if scene.conductor(medium).is_some() {
            Vector::zeros()
        } else {
            self.background.field(point, medium).at(self.instant)
        };
        plain + self.weighted(point)
    }

    /// The field at a place over the cycle, cheaply and to a few percent.
    pub fn rough(&self, place: Place) -> Phasor<Vector> {
        let (frame, panel) = (self.boundary.frame(place), self.boundary.panel(place.panel));
        let at = |instant: Instant| match self.density(place).filter(|_| self.weight == 0.0) {
            Some(density) => frame.normal * density.at(instant),
            None => Self { instant, ..*self }.value(frame.point + frame.normal * (0.01 * panel.width())),
        };
        let quadrature = self.boundary.scene.is_alternating().then(|| at(Instant(0.0).quarter_later()));
        Phasor { in_phase: at(Instant(0.0)), quadrature }
    }

    /// The background's density at a place, if that is the field there.
    fn density(&self, place: Place) -> Option<Phasor<f64>> {
        let is_plain_conductor = place.panel < self.boundary.plain.len()
            && matches!(self.boundary.wall_at(place), Wall::Conductor(_));
        self.charges.filter(|_| is_plain_conductor).map(|charges| charges.density(place.panel, place.at))
    }

    fn on_surface(&self, place: Place) -> SurfaceProbe<3, Cursor> {
        let Frame { point, normal, .. } = self.boundary.frame(place);
        let above = point + normal * lift(self.boundary.panel(place.panel));
        // In a narrow gap, the field in the gas is more accurate than the density.
        let field = match self.density(place).filter(|_| self.cycle == Cycle::Frozen) {
            Some(density) => normal * (density.at(self.instant) + self.weighted(above).dot(&normal)),
            None if matches!(self.boundary.wall_at(place), Wall::Conductor(_)) => {
                normal * self.value(above).dot(&normal)
            }
            None => self.value(above),
        };
        let cursor = Cursor { place, visited: point, height: 0.0, mirror: None, miss: None };
        SurfaceProbe { point, normal, probe: Probe { field, cursor, behind: None } }
    }

    /// The cursor `next` as one behind the first surface on the way from the `last`, if that is not its nearest, which has a `normal`.
    ///
    /// A step may be far longer than a sheet is thick. The balls that no surface enters around its ends leave little of it to search.
    fn behind_sheet(&self, last: &Cursor, next: &Cursor, normal: Vector) -> Option<Cursor> {
        let way = next.visited - last.visited;
        let (direction, open) =
            (way.try_normalize(0.0)?, [last.height.max(0.0), way.norm() - next.height.abs()]);
        let is_past_middle = next.height < 0.0 && normal.dot(&direction) > 0.0;
        if open[1] <= open[0] && !is_past_middle {
            return None;
        }
        let (place, frame, _) =
            self.boundary.entry(last.visited, direction, [open[0].min(open[1]), open[1]])?;
        // A line that hugs a curved surface has chords that dip into it.
        let is_nearest = frame.normal.dot(&normal) > 0.5
            && (frame.normal.dot(&direction) > -GRAZING
                || next.height < 0.0 && place.panel == next.place.panel);
        (!is_nearest).then(|| Cursor {
            place,
            height: frame.normal.dot(&(next.visited - frame.point)),
            ..*next
        })
    }

    /// The unit vector along which the field pulls over a surface, on the side of `onwards` if that is given.
    fn pull(at: &SurfaceProbe<3, Cursor>, onwards: Vector) -> Vector {
        let along = at.normal.cross(&at.probe.field).cross(&at.normal).try_normalize(0.0).unwrap_or_default();
        along * along.dot(&onwards).signum()
    }

    /// The place at a distance along a track by the midpoint rule, and the way there.
    fn slid(&self, track: &Track, distance: f64) -> (Place, Vector) {
        let halfway = self.boundary.stepped(track.place, track.way * (distance / 2.0)).0;
        let pull = Self::pull(&self.on_surface(halfway), track.way);
        let way = if pull.dot(&track.way) > 0.5 { pull } else { track.way };
        (self.boundary.stepped(track.place, way * distance).0, way)
    }
}

impl incept_streamer::Field<3> for Field<'_> {
    type Place = Place;
    type Surfaces = GasBoundary;
    type Cursor = Cursor;
    type Track = Track;

    fn surfaces(&self) -> &GasBoundary {
        self.boundary
    }

    fn at_instant(&self, instant: Instant) -> Option<Self> {
        (self.boundary.scene.is_alternating() && self.cycle == Cycle::Whole)
            .then_some(Self { instant, ..*self })
    }

    fn at_start(&self, place: Place, _: Option<Cursor>) -> (SurfaceProbe<3, Cursor>, f64) {
        let mut start = self.on_surface(place);
        let SurfaceProbe { point, normal, probe: Probe { field, cursor, .. } } = &mut start;
        let sign = field.dot(normal).signum();
        cursor.miss = self
            .charges
            .and_then(|charges| StartMiss::new(self.boundary, charges, place, self.instant, sign));
        *field = cursor.miss.map_or(*field, |miss| miss.mended(*field, *point));
        (start, self.element_size(&start.probe.cursor))
    }

    fn probe(&self, point: Point, last: &Cursor) -> Option<Probe<3, Cursor>> {
        let (scene, moved) = (&self.boundary.scene, (point - last.visited).norm());
        let mirror = scene
            .heights_above_mirrors(point)
            .filter(|found| found.1 < 0.0)
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let inside = scene.folded(point);
        // A point that is well inside the ball about the last, which no surface enters, needs no search.
        let mut cursor = Cursor { mirror: None, ..*last };
        let mut above = inside;
        if last.mirror.is_some() || moved > 0.6 * last.height {
            let Foot { place, frame, height } =
                self.boundary.foot(inside, Some(last.place), f64::INFINITY, |_, _| true)?;
            cursor = Cursor { place, visited: inside, height, ..cursor };
            let least = lift(self.boundary.panel(place.panel));
            above = if height < least { frame.point + frame.normal * least } else { above };
            cursor = self.behind_sheet(last, &cursor, frame.normal).unwrap_or(cursor);
            if cursor.height < 0.0 {
                return Some(Probe {
                    field: self.value(above),
                    cursor,
                    behind: Some(self.boundary.wall_at(cursor.place)),
                });
            }
        }
        let flips = Vector::from_fn(|axis, _| if inside[axis] == point[axis] { 1.0 } else { -1.0 });
        let field = self.value(above).component_mul(&flips);
        let field = last.miss.map_or(field, |miss| miss.mended(field, point));
        Some(match mirror {
            Some((axis, height)) => Probe {
                field,
                cursor: Cursor { height, mirror: Some(axis), ..cursor },
                behind: Some(Wall::Mirror),
            },
            None => Probe { field, cursor, behind: None },
        })
    }

    fn element_size(&self, cursor: &Cursor) -> f64 {
        let (panel, point) = (self.boundary.panel(cursor.place.panel), cursor.visited);
        let own = panel.width() / 4.0 + (point - panel.point(cursor.place.at)).norm();
        let of_spots =
            self.boundary.spots.iter().map(|spot| spot.bounds().distance(point).max(0.0) + spot.half_width());
        of_spots.fold(own, f64::min)
    }

    fn height(&self, behind: &Cursor) -> f64 {
        behind.height
    }

    fn height_of(&self, point: Point, behind: &Cursor) -> (f64, Vector) {
        let panel = self.boundary.panel(behind.place.panel);
        let frame = panel.frame(panel.nearest(point).0);
        (frame.normal.dot(&(point - frame.point)), frame.normal)
    }

    fn mirror_normal(&self, behind: &Cursor) -> Vector {
        let plane =
            behind.mirror.and_then(|axis| Some(Vector::ith(axis, self.boundary.scene.mirrors[axis]?.1)));
        plane.unwrap_or_else(|| self.boundary.frame(behind.place).normal)
    }

    fn landing(&self, point: Point, behind: &Cursor) -> Option<(Place, Vector)> {
        let face = self.boundary.panel(behind.place.panel).face;
        let foot =
            self.boundary.foot(point, Some(behind.place), f64::INFINITY, |_, panel| panel.face == face)?;
        Some((foot.place, foot.frame.normal))
    }

    fn track(
        &self,
        place: Place,
        sign: f64,
        before: Option<&Track>,
        last: &Probe<3, Cursor>,
    ) -> (Track, Ahead) {
        let (Frame { point, normal, .. }, size) =
            (self.boundary.frame(place), self.boundary.panel(place.panel).width());
        let is_known = last.cursor.place == place && last.cursor.visited == point;
        let start =
            if is_known { SurfaceProbe { point, normal, probe: *last } } else { self.on_surface(place) };
        // A slide that the field has turned against goes on along its old way, and so finds no pull.
        let way = Self::pull(&start, before.map_or(start.probe.field * sign, |before| before.way));
        let (end, is_stopped) = self.boundary.stepped(place, way * (size / 3.0));
        // What is missing of the step is at right angles to the edge. The rest of it may have gone on along that.
        let Frame { point, normal, .. } = self.boundary.frame(end);
        let missing = normal.cross(&(start.point + way * (size / 3.0) - point)).cross(&normal);
        let room = size / 3.0 - missing.norm_squared() / missing.dot(&way).max(f64::MIN_POSITIVE);
        let conducts = |_, panel: &Panel| {
            self.boundary.scene.conductor(self.boundary.scene.faces[panel.face].back).is_some()
        };
        let ahead = match is_stopped {
            false => Ahead::Room(size / 3.0),
            true if room > AT_EDGE * size => Ahead::Room(1.001 * room),
            true if self.boundary.foot(start.point, None, 10.0 * AT_EDGE * size, conducts).is_some() => {
                Ahead::Conductor
            }
            true => Ahead::Rim,
        };
        (Track { place, way, start }, ahead)
    }

    fn on_track(&self, track: &Track, distance: f64) -> (SurfaceProbe<3, Cursor>, Vector) {
        if distance == 0.0 {
            return (track.start, track.way);
        }
        let (place, way) = self.slid(track, distance);
        let at = self.on_surface(place);
        (at, Self::pull(&at, way))
    }

    fn place_on_track(&self, _: &Track, _: f64, there: &Cursor) -> Place {
        there.place
    }
}
