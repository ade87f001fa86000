//! Kinds of apparatus that are no bodies of revolution. Lengths are in mm, and are drawn to a tenth of one.

use super::study::Role::{Driven, Floating, Grounded, Insulator, Live, Tank};
use super::study::{Body, body};
use crate::seeded::Random;

/// The shape of each body is the keys of one solid, as they stand in an inline table.
pub type Bodies = Vec<Body<String>>;

/// Whether the electrodes' edges are left as they were cut.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edges {
    Rounded,
    Sharp,
}

impl Edges {
    fn fillet(self, radius: f64) -> f64 {
        if self == Self::Sharp { 0.0 } else { radius }
    }
}

/// A name, and the way to draw its bodies.
type Kind = (&'static str, fn(&mut Random, Edges) -> Bodies);

pub const KINDS: [Kind; 5] = [
    ("crossing tubes", crossing_tubes),
    ("bar on posts", bar_on_posts),
    ("boxes in a tank", boxes_in_a_tank),
    ("bus duct", bus_duct),
    ("ring by a wall", ring_by_a_wall),
];

fn tenths(length: f64) -> f64 {
    (10.0 * length).round() / 10.0
}

fn point(coordinates: [f64; 3]) -> String {
    format!("{:?}", coordinates.map(tenths))
}

fn sphere(centre: [f64; 3], radius: f64) -> String {
    format!("sphere_mm = {{ centre = {}, radius = {} }}", point(centre), tenths(radius))
}

fn cylinder(from: [f64; 3], to: [f64; 3], radius: f64, fillet: f64) -> String {
    let [radius, fillet] = [radius, fillet].map(tenths);
    format!(
        "cylinder_mm = {{ from = {}, to = {}, radius = {radius}, fillet = {fillet} }}",
        point(from),
        point(to)
    )
}

fn cuboid(from: [f64; 3], to: [f64; 3], fillet: f64) -> String {
    format!("box_mm = {{ from = {}, to = {}, fillet = {} }}", point(from), point(to), tenths(fillet))
}

/// A box around the origin, by its half sizes.
fn centred(halves: [f64; 3], fillet: f64) -> String {
    cuboid(halves.map(|half| -half), halves, fillet)
}

fn placed(solid: String, rotate_deg: [f64; 3], shift_mm: [f64; 3]) -> String {
    format!("{solid}, rotate_deg = {}, shift_mm = {}", point(rotate_deg), point(shift_mm))
}

/// Two tubular busbars that cross. The gap between them, their ends and a ball under the earthed one are rivals.
fn crossing_tubes(random: &mut Random, edges: Edges) -> Bodies {
    let upper = random.between(15.0, 60.0);
    let lower = upper * random.spread(0.6, 1.6);
    let gap = upper * random.spread(0.15, 2.0);
    let ball = upper * random.between(0.4, 1.0);
    let mut tube = |radius: f64| {
        let [back, on] = [(); 2].map(|()| radius * random.between(4.0, 8.0));
        cylinder([-back, 0.0, 0.0], [on, 0.0, 0.0], radius, edges.fillet(radius * random.between(0.3, 0.9)))
    };
    let [live, earthed] = [upper, lower].map(&mut tube);
    let turns = [0.0, random.between(-5.0, 5.0), random.between(40.0, 90.0)];
    let centre = [lower * random.between(1.0, 3.0), 0.0, -lower - ball - gap * random.between(0.9, 1.6)];
    vec![
        body("upper", Live, placed(live, turns, [0.0, 0.0, lower + gap + upper])),
        body("lower", Grounded, earthed),
        body("ball", Live, sphere(centre, ball)),
    ]
}

/// A flat bar on two posts over a plate. An earthed stud reaches up towards it.
fn bar_on_posts(random: &mut Random, edges: Edges) -> Bodies {
    let half_width = random.between(20.0, 40.0);
    let thick = random.between(10.0, 20.0);
    let height = random.between(50.0, 130.0);
    let span = random.between(60.0, 110.0);
    let end = span + half_width + random.between(5.0, 30.0);
    let fillet = thick * random.between(0.2, 0.45);
    let post = (half_width - fillet) * random.between(0.6, 0.85);
    let resin = Insulator(tenths(random.between(3.0, 6.5)));
    let stud = random.between(5.0, 12.0);
    let [x, y] = [random.between(-15.0, 15.0), half_width * random.between(0.0, 1.3)];
    let tip = height * random.between(0.35, 0.75);
    let [length, width] = [end + 40.0, half_width + 60.0];
    let bar =
        cuboid([-end, -half_width, height], [end + 10.0, half_width, height + thick], edges.fillet(fillet));
    let post = |x: f64| cylinder([x, 0.0, 0.0], [x, 0.0, height], post, 0.0);
    vec![
        body("plate", Grounded, cuboid([-length, -width, -20.0], [length, width, 0.0], edges.fillet(8.0))),
        body("bar", Live, bar),
        body("left", resin, post(-span)),
        body("right", resin, post(span)),
        body("stud", Grounded, cylinder([x, y, -15.0], [x, y, tip], stud, edges.fillet(0.7 * stud))),
    ]
}

/// A live box and an earthed or floating one, both turned, in a rectangular tank.
fn boxes_in_a_tank(random: &mut Random, edges: Edges) -> Bodies {
    let size = random.spread(30.0, 150.0);
    let [live, other] = [(); 2].map(|()| [(); 3].map(|()| size * random.between(0.5, 1.0)));
    // No turn takes a box further from its middle than this.
    let [live_reach, other_reach] = [live, other].map(|[x, y, z]| x.hypot(y).hypot(z));
    let gap = size * random.between(0.05, 0.4);
    let clearance = size * random.between(0.2, 0.8);
    let side = live_reach.max(other_reach) + clearance;
    let tank = cuboid(
        [-2.0 * live_reach - clearance, -side, -side],
        [gap + 2.0 * other_reach + clearance, 1.2 * side, 1.1 * side],
        0.0,
    );
    let role = random.choose(&[Grounded, Grounded, Floating]);
    let mut turned = |halves: [f64; 3], x: f64| {
        let solid = centred(halves, edges.fillet(size * random.between(0.1, 0.35)));
        placed(solid, [(); 3].map(|()| random.between(-35.0, 35.0)), [x, 0.0, 0.0])
    };
    vec![
        body("tank", Tank, tank),
        body("live", Live, turned(live, -live_reach)),
        body("other", role, turned(other, gap + other_reach)),
    ]
}

/// Three staggered conductors in a round enclosure, at one instant of a three-phase cycle.
fn bus_duct(random: &mut Random, edges: Edges) -> Bodies {
    let radius = random.between(20.0, 45.0);
    let circle = radius * random.between(2.0, 3.0);
    let tank = circle + radius * random.between(2.3, 3.5);
    let half = radius * random.between(3.0, 5.0);
    let end = half + radius * random.between(2.5, 4.0);
    let instant = random.between(10.0, 50.0);
    let mut bodies = vec![body("tank", Tank, cylinder([0.0, 0.0, -end], [0.0, 0.0, end], tank, 0.0))];
    for (name, angle) in [("l1", 0.0_f64), ("l2", 120.0), ("l3", 240.0)] {
        let (sin, cos) = (angle + random.between(-8.0, 8.0)).to_radians().sin_cos();
        let [from, to] =
            [-half, half].map(|z| [circle * cos, circle * sin, z + radius * random.between(-0.8, 0.8)]);
        let potential = (100.0 * (instant - angle).to_radians().cos()).round() / 100.0;
        let fillet = edges.fillet(radius * random.between(0.3, 0.9));
        bodies.push(body(name, Driven { potential, phase_deg: 0.0 }, cylinder(from, to, radius, fillet)));
    }
    bodies
}

/// A tilted corona ring around the end of a rod, beside an earthed panel. A loose ball floats between them.
fn ring_by_a_wall(random: &mut Random, edges: Edges) -> Bodies {
    let pipe = random.between(10.0, 30.0);
    let middle = pipe * random.between(3.5, 5.5);
    let rod = pipe * random.between(0.7, 1.3);
    let gap = pipe * random.between(3.0, 7.0);
    let ball = pipe * random.between(0.4, 0.9);
    let wall = middle + pipe + gap;
    let torus = format!("torus_mm = {{ radius = {}, tube_radius = {} }}", tenths(middle), tenths(pipe));
    let tilt = [random.between(-15.0, 15.0), random.between(-15.0, 15.0), 0.0];
    let tip = pipe * random.between(-1.0, 1.5);
    let shank = cylinder(
        [0.0, 0.0, -1.2 * middle],
        [0.0, 0.0, tip],
        rod,
        edges.fillet(rod * random.between(0.5, 0.9)),
    );
    let panel = cuboid(
        [wall, -1.5 * middle, -1.8 * middle],
        [wall + 1.5 * pipe, 1.8 * middle, 1.4 * middle],
        edges.fillet(pipe * random.between(0.4, 0.7)),
    );
    let centre = [
        wall - gap * random.between(0.4, 0.6),
        pipe * random.between(-2.0, 2.0),
        pipe * random.between(-1.0, 1.0),
    ];
    vec![
        body("ring", Live, placed(torus, tilt, [0.0; 3])),
        body("rod", Live, shank),
        body("panel", Grounded, panel),
        body("ball", Floating, sphere(centre, ball)),
    ]
}
