//! Kinds of apparatus of revolution. Lengths are in mm.

use super::outline::Outline::{self, Hollow, Plane, Polygon};
use super::outline::{ball, disc, ring, tube};
use super::study::Role::{Driven, Floating, GroundPlane, Grounded, Insulator, Live, Tank};
use super::study::{Body, body};
use crate::seeded::Random;

pub type Bodies = Vec<Body<Outline>>;

/// A name, and the way to draw its bodies.
type Kind = (&'static str, fn(&mut Random) -> Bodies);

pub const KINDS: [Kind; 15] = [
    ("stack", stack),
    ("rivals", rivals),
    ("spacer", spacer),
    ("bushing", bushing),
    ("post", post),
    ("barrier", barrier),
    ("needle", needle),
    ("resting", resting),
    ("coated", coated),
    ("void", void),
    ("toroids", toroids),
    ("open tube", open_tube),
    ("junction", junction),
    ("phases", phases),
    ("foils", foils),
];

const SHARP: [f64; 2] = [0.0; 2];

/// A grounded plate with rounded edges, whose top is at zero height.
fn plate(radius: f64) -> Body<Outline> {
    body("plate", Grounded, disc(radius, [-10.0, 0.0], [4.0; 2]))
}

/// Balls and rounded discs in a row, with gaps from 0.1 to 30 mm. Any of the gaps may ignite first.
fn stack(random: &mut Random) -> Bodies {
    let mut roles = vec![Live, Grounded, Floating, random.choose(&[Live, Grounded])];
    roles.truncate(random.choose(&[3, 4]));
    let mut bodies = Vec::new();
    let mut z = 0.0;
    for name in ["first", "second", "third", "fourth"].into_iter().take(roles.len()) {
        let role = roles.remove((random.share() * roles.len() as f64) as usize);
        let radius = random.spread(3.0, 150.0);
        let is_ball = random.choose(&[true, false]);
        let height = radius * if is_ball { 2.0 } else { random.between(0.3, 1.5) };
        let fillet = radius.min(height / 2.0) * random.between(0.1, 0.98);
        let shape =
            if is_ball { ball(z + radius, radius) } else { disc(radius, [z, z + height], [fillet; 2]) };
        bodies.push(body(name, role, shape));
        z += height + random.spread(0.1, 30.0);
    }
    bodies
}

/// A small ball that any mesh sees, and behind the earthed one a narrow gap that ignites at about the same voltage.
fn rivals(random: &mut Random) -> Bodies {
    let radius = random.spread(30.0, 250.0);
    let gap = random.spread(0.15, 8.0);
    let large = radius * random.spread(0.5, 3.0);
    let small = gap * random.between(1.5, 6.0);
    let other = match random.choose(&["ball", "ball", "pin"]) {
        "ball" => ball(gap + large, large),
        _ => disc(small / 4.0, [gap, gap + 10.0 * small], [small / 5.0; 2]),
    };
    vec![
        body("ball", Live, ball(-2.0 * radius - gap * random.spread(1.0, 3.0) - small, small)),
        body("earth", Grounded, ball(-radius, radius)),
        body("other", Live, other),
    ]
}

/// A shielded conductor in a tank, on a tapered disc of resin.
fn spacer(random: &mut Random) -> Bodies {
    let rod = random.between(20.0, 45.0);
    let thick = random.between(12.0, 25.0);
    let insert = rod + random.between(2.0, 8.0);
    let shield = rod + random.between(15.0, 25.0);
    let tank = shield * random.between(2.0, 3.0);
    let near = thick + random.between(1.0, 6.0);
    let far = thick + random.between(45.0, 70.0);
    let rim = thick * random.between(0.5, 1.0);
    let tip = rod * random.between(0.5, 0.98);
    let edge = (shield - insert) * random.between(0.5, 0.95);
    let half = [
        [insert, near, 0.0],
        [shield, near, edge],
        [shield, far, edge],
        [rod, far, 0.0],
        [rod, far + 100.0, tip],
        [0.0, far + 100.0, 0.0],
    ];
    let conductor = half.iter().rev().map(|&[r, z, fillet]| [r, -z, fillet]).chain(half).collect();
    let resin = vec![[insert, -thick, 0.0], [tank, -rim, 0.0], [tank, rim, 0.0], [insert, thick, 0.0]];
    let end = far + 100.0 + tank;
    vec![
        body("tank", Tank, disc(tank, [-end, end], SHARP)),
        body("bus", Live, Polygon(conductor)),
        body("resin", Insulator(random.between(3.0, 7.0)), Polygon(resin)),
    ]
}

/// A cap with a stud and a corona ring, on a porcelain over a flange.
fn bushing(random: &mut Random) -> Bodies {
    let radius = random.between(25.0, 60.0);
    let height = random.between(150.0, 600.0);
    let cap = radius + random.between(8.0, 20.0);
    let stud = random.between(6.0, 20.0);
    let pipe = random.between(6.0, 25.0);
    let edge = random.between(2.0, 7.0);
    let top = height + 40.0 + random.between(25.0, 60.0);
    let terminal = vec![
        [0.0, height, 0.0],
        [cap, height, edge],
        [cap, height + 40.0, edge],
        [stud, height + 40.0, 0.0],
        [stud, top, stud * random.between(0.3, 0.98)],
        [0.0, top, 0.0],
    ];
    let hoop = ring(cap + pipe + random.between(10.0, 70.0), height + random.between(-30.0, 30.0), pipe);
    vec![
        body("flange", Grounded, disc(random.between(150.0, 400.0), [-20.0, 0.0], [5.0; 2])),
        body("porcelain", Insulator(6.0), disc(radius, [0.0, height], SHARP)),
        body("terminal", Live, Polygon(terminal)),
        body("ring", Live, hoop),
    ]
}

/// A machined plate on a waisted post. Its edges are sharp, chamfered or barely rounded.
fn post(random: &mut Random) -> Bodies {
    let radius = random.between(12.0, 30.0);
    let height = random.between(40.0, 130.0);
    let top = height + random.between(5.0, 15.0);
    let rim = radius + random.between(3.0, 40.0);
    let size = random.spread(0.05, 2.0);
    let chamfered = [
        [0.0, height],
        [rim - size, height],
        [rim, height + size],
        [rim, top - size],
        [rim - size, top],
        [0.0, top],
    ];
    let machined = match random.choose(&["sharp", "rounded", "chamfered"]) {
        "sharp" => disc(rim, [height, top], SHARP),
        "rounded" => disc(rim, [height, top], [size; 2]),
        _ => Polygon(chamfered.map(|[r, z]| [r, z, 0.0]).into()),
    };
    let waisted = vec![
        [0.0, 0.0, 0.0],
        [radius, 0.0, 0.0],
        [radius * random.between(0.6, 1.2), height / 2.0, 5.0],
        [radius, height, 0.0],
        [0.0, height, 0.0],
    ];
    vec![
        body("base", Grounded, disc(rim + 60.0, [-10.0, 0.0], SHARP)),
        body("post", Insulator(random.between(2.0, 8.0)), Polygon(waisted)),
        body("plate", Live, machined),
    ]
}

/// A rod over a sheet that lies on a plate, with a floating hoop beside it.
fn barrier(random: &mut Random) -> Bodies {
    let rod = random.spread(1.0, 15.0);
    let sheet = random.spread(0.5, 6.0);
    let tip = sheet + random.spread(0.3, 20.0);
    let wire = random.spread(0.3, 3.0);
    let width = random.between(40.0, 90.0);
    let hoop = ring(rod + wire + random.spread(0.2, 8.0), tip + rod + random.between(5.0, 40.0), wire);
    vec![
        plate(width + 20.0),
        body("sheet", Insulator(random.between(2.0, 10.0)), disc(width, [0.0, sheet], SHARP)),
        body("rod", Live, disc(rod, [tip, tip + 80.0], [rod * random.between(0.2, 0.98), rod * 0.9])),
        body("hoop", Floating, hoop),
    ]
}

/// A point and plane gap. The cone's tip is sharp, or has a radius from 5 um up.
fn needle(random: &mut Random) -> Bodies {
    let shank = random.spread(0.5, 8.0);
    let gap = random.spread(2.0, 80.0);
    let shoulder = gap + shank / random.between(8.0, 50.0).to_radians().tan();
    let top = shoulder + shank * random.between(6.0, 25.0);
    let tip = random.spread(0.005, 0.4 * shank) * random.choose(&[0.0, 1.0, 1.0]);
    let corners = vec![
        [0.0, gap, tip],
        [shank, shoulder, shank * random.choose(&[0.0, 0.5])],
        [shank, top, 0.9 * shank],
        [0.0, top, 0.0],
    ];
    vec![plate(20.0 + gap * random.between(1.0, 3.0)), body("needle", Live, Polygon(corners))]
}

/// A ball or a ring of wire that lies on an insulating sheet. It ignites in the wedge of gas beside the contact.
fn resting(random: &mut Random) -> Bodies {
    let sheet = random.spread(0.3, 8.0);
    let is_ball = random.choose(&[true, false]);
    let radius = if is_ball { random.spread(2.0, 25.0) } else { random.spread(0.5, 5.0) };
    let middle = if is_ball { 0.0 } else { radius * random.between(3.0, 10.0) };
    let width = middle + radius + random.between(15.0, 40.0);
    vec![
        plate(width + 15.0),
        body("sheet", Insulator(random.between(2.0, 8.0)), disc(width, [0.0, sheet], SHARP)),
        body("electrode", Live, ring(middle, sheet + radius, radius)),
    ]
}

/// A coated ball or rod, which faces a bare or a coated dome.
fn coated(random: &mut Random) -> Bodies {
    let radius = random.spread(4.0, 50.0);
    let coat = radius * random.spread(0.01, 0.3);
    let gap = radius * random.spread(0.05, 3.0);
    let dome = radius * random.spread(1.0, 5.0);
    let length = radius * random.between(3.0, 8.0);
    let fillet = radius * random.between(0.3, 0.95);
    let is_ball = random.choose(&[true, false]);
    let grown = |by: f64| match is_ball {
        true => ball(gap + coat + radius, radius + by),
        false => disc(radius + by, [gap + coat - by, gap + coat + length + by], [fillet + by; 2]),
    };
    let mut bodies =
        vec![body("core", Live, grown(0.0)), body("coat", Insulator(random.between(2.0, 6.0)), grown(coat))];
    if random.choose(&[true, false]) {
        bodies.push(body("dome", Grounded, ball(-dome, dome - coat)));
        bodies.push(body("varnish", Insulator(random.between(2.0, 6.0)), ball(-dome, dome)));
    } else {
        bodies.push(body("dome", Grounded, ball(-dome, dome)));
    }
    bodies
}

/// A test cell of cast resin with a defect: a round or a flat void, a pocket on the plate, or a thin gap under the whole casting.
fn void(random: &mut Random) -> Bodies {
    let thick = random.between(4.0, 15.0);
    let electrode = random.between(10.0, 25.0);
    let radius = electrode + random.between(10.0, 25.0);
    let top = thick + electrode + random.between(10.0, 25.0);
    let size = thick * random.spread(0.02, 0.25);
    let wide = size * random.between(2.0, 8.0);
    let level = thick * random.between(0.35, 0.65);
    let block = disc(radius, [0.0, top], [0.0, 5.0]);
    let flat = disc(
        wide.min(electrode),
        [level - size / 2.0, level + size / 2.0],
        [size * random.between(0.1, 0.48); 2],
    );
    let pocket = vec![
        [0.0, size, 0.0],
        [wide.min(electrode), size, 0.0],
        [wide.min(electrode), 0.0, 0.0],
        [radius, 0.0, 0.0],
        [radius, top, 5.0],
        [0.0, top, 0.0],
    ];
    let casting = match random.choose(&["round", "flat", "pocket", "gap"]) {
        "round" => Hollow(Box::new([block, ball(level, size)])),
        "flat" => Hollow(Box::new([block, flat])),
        "pocket" => Polygon(pocket),
        _ => disc(radius, [size, top], [2.0, 5.0]),
    };
    vec![
        plate(radius + 15.0),
        body("resin", Insulator(random.between(3.0, 6.0)), casting),
        body("electrode", Live, disc(electrode, [thick, thick + electrode], [0.4 * electrode; 2])),
    ]
}

/// The head of a divider: two live toroids on a cap, and a floating grading ring on the way down to a grounded one.
fn toroids(random: &mut Random) -> Bodies {
    let pipe = random.spread(15.0, 90.0);
    let middle = pipe * random.between(3.0, 5.0);
    let lowest = pipe * random.between(2.0, 4.0);
    let grading = pipe * random.between(0.3, 0.9);
    let floating = lowest + pipe + grading + pipe * random.spread(0.3, 5.0);
    let lower = floating + grading + pipe + pipe * random.spread(0.3, 5.0);
    let upper = lower + pipe * random.between(2.1, 3.5);
    vec![
        body("floor", Grounded, disc(2.5 * middle, [-pipe, 0.0], [0.45 * pipe; 2])),
        body("foot", Grounded, ring(middle, lowest, pipe * random.between(0.4, 1.0))),
        body("grading", Floating, ring(middle * random.between(0.8, 1.2), floating, grading)),
        body("lower", Live, ring(middle, lower, pipe)),
        body("upper", Live, ring(middle * random.between(0.7, 1.1), upper, pipe * random.between(0.4, 1.0))),
        body(
            "cap",
            Live,
            disc(
                pipe,
                [lower, upper + pipe * random.between(0.5, 2.0)],
                [pipe * random.between(0.2, 0.9); 2],
            ),
        ),
    ]
}

/// A sawn-off tube over a ground plane, and below it a grounded stud.
fn open_tube(random: &mut Random) -> Bodies {
    let radius = random.spread(8.0, 60.0);
    let wall = radius * random.spread(0.03, 0.3);
    let height = radius * random.spread(0.3, 5.0);
    let length = radius * random.between(2.0, 8.0);
    let stud = radius * random.between(0.1, 0.4);
    let tall = stud + height * random.between(0.1, 0.7);
    vec![
        body("ground", GroundPlane, Plane),
        body("tube", Live, tube([radius - wall, radius], [height, height + length], 0.0)),
        body("stud", Grounded, disc(stud, [0.0, tall], [0.0, stud * random.choose(&[0.0, 0.3, 0.9])])),
    ]
}

/// A conical spacer between two electrodes. At one of them the gas ends in an acute wedge, whose field is singular.
fn junction(random: &mut Random) -> Bodies {
    let height = random.between(8.0, 40.0);
    let narrow = random.between(8.0, 30.0);
    let wide = narrow + height / random.between(25.0, 80.0).to_radians().tan();
    let [bottom, top] = random.choose(&[[narrow, wide], [wide, narrow]]);
    let edge = height * random.between(0.3, 0.8);
    let rim = wide + edge + random.between(5.0, 30.0);
    let cone = vec![[0.0, 0.0, 0.0], [bottom, 0.0, 0.0], [top, height, 0.0], [0.0, height, 0.0]];
    vec![
        body("cathode", Grounded, disc(rim * random.between(1.0, 1.5), [-2.2 * edge, 0.0], [edge; 2])),
        body("cone", Insulator(random.between(2.5, 8.0)), Polygon(cone)),
        body("anode", Live, disc(rim, [height, height + 2.2 * edge], [edge; 2])),
    ]
}

/// Three slip rings around a grounded shaft in a tank. They carry three phases, or unlike direct voltages.
fn phases(random: &mut Random) -> Bodies {
    let shaft = random.between(15.0, 50.0);
    let pipe = random.between(5.0, 15.0);
    let middle = shaft + pipe + random.between(10.0, 40.0);
    let pitch = 2.0 * pipe + random.between(10.0, 50.0);
    let tank = middle + pipe + random.between(15.0, 60.0);
    let end = 1.2 * pitch + pipe + shaft + 10.0;
    let alternating = [0.0, -120.0, 120.0].map(|phase_deg| Driven { potential: 1.0, phase_deg });
    let direct = [1.0, random.between(-1.0, 0.5), random.between(-1.2, 1.2)]
        .map(|potential| Driven { potential, phase_deg: 0.0 });
    let roles = random.choose(&[alternating, alternating, direct]);
    let mut bodies = vec![
        body("tank", Tank, disc(tank, [-end - 30.0, end + 30.0], [random.choose(&[0.0, 20.0]); 2])),
        body("shaft", Grounded, disc(shaft, [-end, end], [0.5 * shaft; 2])),
    ];
    for ((name, role), place) in ["l1", "l2", "l3"].into_iter().zip(roles).zip([-1.0, 0.0, 1.0]) {
        let z = place * pitch * random.between(0.9, 1.2);
        bodies.push(body(name, role, ring(middle, z, pipe * random.between(0.7, 1.0))));
    }
    bodies
}

/// A condenser bushing through a wall. A thin floating foil in its resin grades the field.
fn foils(random: &mut Random) -> Bodies {
    let rod = random.between(8.0, 20.0);
    let radius = rod + random.between(12.0, 30.0);
    let half = radius * random.between(2.0, 4.0);
    let foil = rod + (radius - rod) * random.between(0.35, 0.7);
    let reach = half * random.between(0.4, 0.75);
    let wall = random.between(4.0, 12.0);
    let end = half + rod * random.between(2.0, 4.0);
    let edge = wall * random.choose(&[0.0, 0.5, 0.9]);
    let outer = radius + random.between(40.0, 100.0);
    let bore = radius + random.choose(&[0.0, 1.0]) * random.spread(0.5, 5.0);
    let flange =
        vec![[bore, -wall, edge], [outer, -wall, 0.9 * wall], [outer, wall, 0.9 * wall], [bore, wall, edge]];
    vec![
        body("rod", Live, disc(rod, [-end, end], [rod * random.between(0.5, 0.95); 2])),
        body("resin", Insulator(random.between(3.0, 5.0)), tube([rod, radius], [-half, half], 0.0)),
        body("foil", Floating, tube([foil, foil + random.spread(0.2, 1.5)], [-reach, reach], 0.0)),
        body("wall", Grounded, Polygon(flange)),
    ]
}
