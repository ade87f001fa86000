//! A live sphere and a grounded one, by images, at a slant to every axis.

use incept_model::Sliding;
use incept_numerics::{Ball, Point, Vector, root_between};
use incept_streamer::{
    Ahead, Criterion, Field, Gas, Probe, StartPoint, StepSize, SurfaceProbe, Surfaces, Tracer, Wall, descend,
    local_minima,
};

struct Spheres {
    balls: [Ball<3>; 2],
    /// Each has the potential q / r.
    charges: Vec<(Point<3>, f64)>,
}

/// A sphere, and the unit normal at a point of it.
type Place = (usize, Vector<3>);

impl Spheres {
    fn new(balls: [Ball<3>; 2]) -> Self {
        let image = |&(inside, (point, charge)): &(usize, (Point<3>, f64))| {
            let Ball { centre, radius } = balls[1 - inside];
            let ratio = radius / (point - centre).norm();
            Some((1 - inside, (centre + (point - centre) * ratio * ratio, -charge * ratio)))
        };
        let images = std::iter::successors(Some((0, (balls[0].centre, balls[0].radius))), image);
        Self { balls, charges: images.take(40).map(|image| image.1).collect() }
    }

    fn field_at(&self, point: Point<3>) -> Vector<3> {
        self.charges.iter().map(|(at, charge)| (point - at) * (charge / (point - at).norm().powi(3))).sum()
    }

    fn nearest(&self, point: Point<3>) -> usize {
        usize::from(self.balls[1].distance(point) < self.balls[0].distance(point))
    }
}

impl Surfaces<3> for Spheres {
    type Place = Place;
    type Bearing = Vector<3>;

    /// A Fibonacci lattice on each sphere.
    fn start_points(&self, per_element: usize) -> Vec<StartPoint<Place>> {
        let (count, golden) = (40 * per_element * per_element, std::f64::consts::PI * (3.0 - 5f64.sqrt()));
        let normal = |i: usize| {
            let (z, (sin, cos)) = (1.0 - (2 * i + 1) as f64 / count as f64, (golden * i as f64).sin_cos());
            Vector::<3>::new((1.0 - z * z).sqrt() * cos, (1.0 - z * z).sqrt() * sin, z)
        };
        let angle = (4.0 * std::f64::consts::PI / count as f64).sqrt();
        let start = |(body, i): (usize, usize)| StartPoint {
            place: (body, normal(i)),
            spacing: angle * self.balls[body].radius,
            neighbours: (0..count)
                .filter(|&j| j != i && (normal(j) - normal(i)).norm() < 1.5 * angle)
                .map(|j| body * count + j)
                .collect(),
        };
        (0..2 * count).map(|index| start((index / count, index % count))).collect()
    }

    fn point_at(&self, (body, normal): Place) -> Point<3> {
        self.balls[body].centre + normal * self.balls[body].radius
    }

    fn wall_at(&self, (body, _): Place) -> Wall {
        Wall::Conductor(body)
    }

    fn place_near(&self, point: Point<3>, body: usize) -> Option<Place> {
        Some((body, (point - self.balls[body].centre).normalize()))
    }

    fn between(&self, [from, to]: [Place; 2], share: f64) -> Place {
        (from.0, from.1.lerp(&to.1, share).normalize())
    }

    fn bearings(&self, (_, normal): Place, from: Option<Place>) -> Vec<Vector<3>> {
        let across = normal.cross(&from.map_or(Vector::<3>::x(), |from| normal - from.1)).normalize();
        vec![across.cross(&normal), across]
    }

    fn shifted(&self, (body, normal): Place, bearing: Vector<3>, by: f64) -> Place {
        (body, (normal + bearing * (by / self.balls[body].radius)).normalize())
    }
}

impl Field<3> for &Spheres {
    type Place = Place;
    type Surfaces = Spheres;
    type Cursor = Point<3>;
    /// Nothing slides on a conductor.
    type Track = std::convert::Infallible;

    fn surfaces(&self) -> &Spheres {
        self
    }

    fn at_start(&self, place: Place, _: Option<Point<3>>) -> (SurfaceProbe<3, Point<3>>, f64) {
        let point = self.point_at(place);
        let probe = Probe { field: self.field_at(point), cursor: point, behind: None };
        (SurfaceProbe { point, normal: place.1, probe }, self.element_size(&point))
    }

    fn probe(&self, point: Point<3>, _: &Point<3>) -> Option<Probe<3, Point<3>>> {
        let behind = (self.height(&point) < 0.0).then(|| Wall::Conductor(self.nearest(point)));
        Some(Probe { field: self.field_at(point), cursor: point, behind })
    }

    fn element_size(&self, &point: &Point<3>) -> f64 {
        0.3 * (point - self.balls[self.nearest(point)].centre).norm()
    }

    fn height(&self, behind: &Point<3>) -> f64 {
        self.height_of(*behind, behind).0
    }

    fn height_of(&self, point: Point<3>, &behind: &Point<3>) -> (f64, Vector<3>) {
        let ball = self.balls[self.nearest(behind)];
        (ball.distance(point), (point - ball.centre).normalize())
    }

    fn mirror_normal(&self, _: &Point<3>) -> Vector<3> {
        unreachable!("there is no mirror")
    }

    fn landing(&self, point: Point<3>, &behind: &Point<3>) -> Option<(Place, Vector<3>)> {
        self.place_near(point, self.nearest(behind)).map(|place| (place, place.1))
    }

    fn track(
        &self,
        _: Place,
        _: f64,
        _: Option<&Self::Track>,
        _: &Probe<3, Point<3>>,
    ) -> (Self::Track, Ahead) {
        unreachable!("there is no insulator")
    }

    fn on_track(&self, &track: &Self::Track, _: f64) -> (SurfaceProbe<3, Point<3>>, Vector<3>) {
        match track {}
    }

    fn place_on_track(&self, &track: &Self::Track, _: f64, _: &Point<3>) -> Place {
        match track {}
    }
}

/// The voltage of the straight line from a sphere towards the other, by the midpoint rule.
fn on_axis(spheres: &Spheres, from: usize, gas: &Gas) -> f64 {
    let [own, other] = [from, 1 - from].map(|body| spheres.balls[body]);
    let (way, gap) = ((other.centre - own.centre).normalize(), other.distance(own.centre) - own.radius);
    let step = gap / 20_000.0;
    let strength =
        |i: i32| spheres.field_at(own.centre + way * (own.radius + (f64::from(i) + 0.5) * step)).norm();
    let strengths: Vec<_> = (0..20_000).map(strength).collect();
    let surplus = |voltage: f64| {
        let supercritical =
            strengths.iter().take_while(|&strength| voltage * strength > gas.critical_field());
        supercritical.map(|strength| gas.ionisation(voltage * strength).0 * step).sum::<f64>()
            - gas.streamer_constant()
    };
    root_between([1e2, 1e7], 1e-6, surplus).unwrap()
}

#[test]
fn the_search_finds_the_voltage_of_the_line_between_the_poles() {
    // The live sphere ignites; the grounded one does; and the line bridges the gap.
    for (radii, gap, gas, ignites) in [
        ([5.0, 50.0], 10.0, Gas::air(1.013, 20.0), 0),
        ([30.0, 2.0], 6.0, Gas::sf6(3.0, 20.0), 1),
        ([10.0, 20.0], 3.0, Gas::air(0.7, 20.0), 0),
    ] {
        let (origin, way) = (Point::<3>::new(3.0, -7.0, 11.0), Vector::<3>::new(0.3, 0.8, -0.5).normalize());
        let centres = [origin, origin + way * (radii[0] + gap + radii[1])];
        let spheres = Spheres::new([0, 1].map(|i| Ball { centre: centres[i], radius: radii[i] }));
        let criterion = Criterion { gas, sliding: Sliding::Tangential };
        let (mut tracer, starts) = (Tracer::new(&spheres, &criterion), spheres.start_points(2));
        let mut trial = |place, steps| tracer.trial(place, 1e6, steps);
        let rough = |start: &StartPoint<Place>| trial(start.place, StepSize::ROUGH).map(|trial| trial.value);
        let voltages: Vec<_> = starts.iter().map(rough).map(|value| value.or(Some(f64::INFINITY))).collect();
        let steps = StepSize::for_error(1e-7);
        let descents = local_minima(&starts, &voltages).into_iter().map(|(index, _)| {
            let first = trial(starts[index].place, steps).unwrap();
            descend(&spheres, first, starts[index].spacing, 1e-2, |place| trial(place, steps)).0
        });
        let lowest = descents.min_by(|a, b| a.value.total_cmp(&b.value)).unwrap();

        let expected = on_axis(&spheres, ignites, &criterion.gas);
        println!("{} V misses {expected} V by {:.1e}", lowest.value, lowest.value / expected - 1.0);
        assert!((lowest.value / expected - 1.0).abs() < 1e-6);
        assert!(lowest.place.1.cross(&way).norm() < 1e-2);
        assert!(
            voltages.iter().flatten().all(|voltage| *voltage > 1.0001 * expected),
            "a start point is at the pole"
        );
    }
}
