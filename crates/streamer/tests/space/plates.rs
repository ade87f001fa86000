//! A uniform field between two planes, which may meet the far one at a slant.

use incept_model::Sliding;
use incept_numerics::{Point, Vector};
use incept_streamer::{
    Ahead, Criterion, Field, Gas, Probe, StartPoint, StepSize, SurfaceProbe, Surfaces, Tracer, Wall,
};

/// The gas lies between z = 0, where lines start, and a wall at z = 1. A conductor bounds it at x = 3.
struct Plates {
    field: fn(Point<3>) -> Vector<3>,
    far_wall: Wall,
}

impl Plates {
    fn on_surface(&self, point: Point<3>) -> SurfaceProbe<3, Point<3>> {
        let probe = Probe { field: (self.field)(point), cursor: point, behind: None };
        SurfaceProbe { point, normal: Vector::<3>::z() * (0.5 - point.z).signum(), probe }
    }
}

impl Surfaces<3> for Plates {
    type Place = Point<3>;
    type Bearing = Vector<3>;

    fn start_points(&self, _: usize) -> Vec<StartPoint<Point<3>>> {
        vec![StartPoint { place: Point::origin(), spacing: 1.0, neighbours: Vec::new() }]
    }

    fn point_at(&self, place: Point<3>) -> Point<3> {
        place
    }

    fn wall_at(&self, place: Point<3>) -> Wall {
        if place.z < 0.5 { Wall::Conductor(0) } else { self.far_wall }
    }

    fn place_near(&self, point: Point<3>, body: usize) -> Option<Point<3>> {
        Some(Point::<3>::new(point.x, point.y, body as f64))
    }

    fn between(&self, [from, to]: [Point<3>; 2], share: f64) -> Point<3> {
        from.lerp(&to, share)
    }

    fn bearings(&self, _: Point<3>, _: Option<Point<3>>) -> Vec<Vector<3>> {
        vec![Vector::<3>::x(), Vector::<3>::y()]
    }

    fn shifted(&self, place: Point<3>, bearing: Vector<3>, by: f64) -> Point<3> {
        place + bearing * by
    }
}

impl Field<3> for Plates {
    type Place = Point<3>;
    type Surfaces = Self;
    type Cursor = Point<3>;
    /// Its start and its direction.
    type Track = (Point<3>, Vector<3>);

    fn surfaces(&self) -> &Self {
        self
    }

    fn at_start(&self, place: Point<3>, _: Option<Point<3>>) -> (SurfaceProbe<3, Point<3>>, f64) {
        (self.on_surface(place), 0.2)
    }

    fn probe(&self, point: Point<3>, _: &Point<3>) -> Option<Probe<3, Point<3>>> {
        Some(Probe {
            field: (self.field)(point),
            cursor: point,
            behind: (point.z > 1.0).then_some(self.far_wall),
        })
    }

    fn element_size(&self, _: &Point<3>) -> f64 {
        0.2
    }

    fn height(&self, behind: &Point<3>) -> f64 {
        1.0 - behind.z
    }

    fn height_of(&self, point: Point<3>, _: &Point<3>) -> (f64, Vector<3>) {
        (1.0 - point.z, -Vector::<3>::z())
    }

    fn mirror_normal(&self, _: &Point<3>) -> Vector<3> {
        -Vector::<3>::z()
    }

    fn landing(&self, point: Point<3>, _: &Point<3>) -> Option<(Point<3>, Vector<3>)> {
        Some((self.place_near(point, 1)?, -Vector::<3>::z()))
    }

    fn track(
        &self,
        place: Point<3>,
        sign: f64,
        _: Option<&Self::Track>,
        _: &Probe<3, Point<3>>,
    ) -> (Self::Track, Ahead) {
        let field = (self.field)(place);
        let way = Vector::<3>::new(field.x, field.y, 0.0).normalize() * sign;
        let room = (3.0 - place.x) / way.x;
        ((place, way), if room > 1e-9 { Ahead::Room(room) } else { Ahead::Conductor })
    }

    fn on_track(&self, track: &Self::Track, distance: f64) -> (SurfaceProbe<3, Point<3>>, Vector<3>) {
        (self.on_surface(track.0 + track.1 * distance), track.1)
    }

    fn place_on_track(&self, (from, way): &Self::Track, distance: f64, _: &Point<3>) -> Point<3> {
        from + way * distance
    }
}

/// The voltage of the line from the origin in SF6, and the voltage up to which the tracer vouches for it.
fn trace(plates: Plates, sliding: Sliding) -> (f64, f64) {
    let (criterion, start) =
        (Criterion { gas: Gas::sf6(1.0, 20.0), sliding }, plates.start_points(1)[0].place);
    let mut tracer = Tracer::new(plates, &criterion);
    (tracer.ignite(start, 2e4, StepSize::COARSEST).unwrap().voltage, tracer.complete_up_to())
}

/// Where alpha is 27.9 (E - 8.9246) per mm, for E in kV/mm: the voltage of stretches, each a length and a strength.
fn closed_form(stretches: &[[f64; 2]]) -> f64 {
    let sum = |term: fn(&[f64; 2]) -> f64| stretches.iter().map(term).sum::<f64>();
    1e3 * (10.5 / 27.9 + 8.9246 * sum(|part| part[0])) / sum(|part| part[0] * part[1])
}

#[test]
fn a_whole_line_has_the_voltage_of_the_closed_form() {
    let plates = Plates { field: |_| Vector::<3>::z(), far_wall: Wall::Conductor(1) };
    let (voltage, complete_up_to) = trace(plates, Sliding::Tangential);
    assert!((voltage / closed_form(&[[1.0, 1.0]]) - 1.0).abs() < 1e-9);
    assert_eq!(complete_up_to, f64::INFINITY);
}

#[test]
fn a_line_slides_on_an_insulator_as_each_rule_says() {
    // The field has strength 1, and is 10 degrees from the surface. The line meets x = 3 after 10 mm in plan.
    let (sin, cos) = 10f64.to_radians().sin_cos();
    let field = |_| {
        let (sin, cos) = 10f64.to_radians().sin_cos();
        Vector::<3>::new(0.3 * cos, 0.91f64.sqrt() * cos, sin)
    };
    let (flight, slide) = (1.0 / sin, 10.0 - cos / sin);
    for (rule, expected) in [
        (Sliding::None, closed_form(&[[flight, 1.0]])),
        (Sliding::Published, closed_form(&[[flight + slide, 1.0]])),
        // The slide's weaker field is below critical at the voltage that ignites the flight alone.
        (Sliding::Tangential, closed_form(&[[flight, 1.0]]).min(closed_form(&[[flight, 1.0], [slide, cos]]))),
    ] {
        let (voltage, _) = trace(Plates { field, far_wall: Wall::Insulator(1) }, rule);
        assert!((voltage / expected - 1.0).abs() < 1e-9, "{rule:?}: {voltage} is not {expected}");
    }
}

#[test]
fn a_line_that_is_cut_short_or_meets_no_number_is_not_vouched_for() {
    let leaves_the_mesh = Plates { field: |_| Vector::<3>::z(), far_wall: Wall::Open };
    let meets_nan = Plates {
        field: |point| Vector::<3>::z() * if point.z > 0.5 { f64::NAN } else { 1.0 },
        far_wall: Wall::Conductor(1),
    };
    for (voltage, complete_up_to) in
        [leaves_the_mesh, meets_nan].map(|plates| trace(plates, Sliding::Tangential))
    {
        assert!((complete_up_to - 8924.6).abs() < 1e-3 && voltage > complete_up_to);
    }
}
