//! Seeded spots: on the drawn apparatus, and on solids.

use std::f64::consts::TAU;

use incept_model::Quantity::{ChangeV, EstimateHighV, EstimateLowV, NumericalErrorV, SimplifiedV};
use incept_model::{Case, Flag, Method, Outcome, Settings, Status};
use incept_solver::Solver;

use super::{Apparatus, Random, case_of, logarithmic};

/// Solids by name. For a number from 0 to 1, each gives its bodies, and some of their surfaces: the body, and the middle and
/// the half sizes of a box from which a place on it is drawn.
type Family = (&'static str, fn(f64) -> (String, Vec<(&'static str, [f64; 3], [f64; 3])>));

fn body(name: &str, role: &str, solid: &str) -> String {
    let role = role
        .parse::<f64>()
        .map_or(format!("'{role}'"), |value| format!("'insulator'\npermittivity = {value}"));
    format!("[body.{name}]\nrole = {role}\n{solid}\n")
}

fn ball(z: f64, radius: f64) -> String {
    format!("sphere_mm = {{ centre = [0, 0, {z}], radius = {radius} }}")
}

/// Isolated minima, a level surface, a ring, twins, a coating, a floating body, phases and a ground plane.
pub const SOLIDS: [Family; 7] = [
    ("two spheres", |t| {
        let bodies =
            body("ball", "live", &ball(40.0 + 20.0 * t, 8.0)) + &body("dome", "grounded", &ball(0.0, 25.0));
        (
            bodies,
            vec![
                ("ball", [0.0, 0.0, 32.5 + 20.0 * t], [3.0, 3.0, 0.1]),
                ("dome", [0.0, 0.0, 23.0], [12.0, 12.0, 1.0]),
            ],
        )
    }),
    ("concentric spheres", |t| {
        let radius = 8.0 + 8.0 * t;
        let bodies = format!("[boundary]\nkind = 'grounded'\n{}\n", ball(0.0, 40.0))
            + &body("ball", "live", &ball(0.0, radius));
        (
            bodies,
            vec![
                ("ball", [radius, 0.0, 0.0], [0.1, 4.0, 4.0]),
                ("boundary", [0.0, 38.0, 0.0], [15.0, 1.0, 15.0]),
            ],
        )
    }),
    ("ring above ground", |t| {
        let ring =
            format!("torus_mm = {{ centre = [0, 0, 30], radius = 25, tube_radius = {} }}", 3.0 + 3.0 * t);
        let bodies = "[boundary]\nground_mm = 0\n".to_owned() + &body("ring", "live", &ring);
        (bodies, vec![("ring", [27.0, 0.0, 27.0], [3.0, 6.0, 2.0]), ("ground", [0.0; 3], [40.0, 40.0, 0.0])])
    }),
    ("crossed rods", |t| {
        let rod = |z: f64, turn: f64| {
            format!(
                "cylinder_mm = {{ from = [-30, 0, {z}], to = [30, 0, {z}], radius = 5, fillet = 5 }}\nrotate_deg = [0, 0, {turn}]"
            )
        };
        let bodies =
            body("upper", "live", &rod(18.0, 50.0 + 40.0 * t)) + &body("lower", "grounded", &rod(0.0, 0.0));
        (
            bodies,
            vec![("upper", [0.0, 0.0, 13.5], [3.0, 3.0, 0.5]), ("lower", [0.0, 0.0, 3.5], [30.0, 4.0, 1.0])],
        )
    }),
    ("coated sphere", |t| {
        let coated = body("core", "grounded", &ball(0.0, 17.0))
            + &body("coat", &(2.0 + 4.0 * t).to_string(), &ball(0.0, 20.0));
        (
            body("ball", "live", &ball(36.0, 5.0)) + &coated,
            vec![("coat", [0.0, 0.0, 19.0], [9.0, 9.0, 0.5]), ("core", [0.0, 0.0, 16.0], [8.0, 8.0, 0.5])],
        )
    }),
    ("floating ball", |t| {
        let bodies =
            body("ball", "live", &ball(30.0, 6.0)) + &body("part", "floating", &ball(10.0 + 4.0 * t, 4.0));
        (
            "[boundary]\nground_mm = 0\n".to_owned() + &bodies,
            vec![
                ("part", [3.5, 0.0, 10.0 + 4.0 * t], [0.5, 3.0, 3.0]),
                ("ground", [0.0; 3], [15.0, 15.0, 0.0]),
            ],
        )
    }),
    ("two phases", |t| {
        let second = format!("phase_deg = {}\n{}", 60.0 + 90.0 * t, ball(-15.0, 8.0));
        let bodies = body("a", "live", &ball(15.0, 8.0)) + &body("b", "live", &second);
        (bodies, vec![("a", [0.0, 0.0, 8.0], [4.0, 4.0, 0.5]), ("b", [7.5, 0.0, -14.0], [0.5, 3.0, 4.0])])
    }),
];

/// The keys of a spot's shape, of which a third are dents and a quarter are stretched.
fn shape(random: &mut Random, widest: f64) -> String {
    let width = logarithmic(0.02, widest, random.share());
    let height = width * logarithmic(0.03, 2.0, random.share()) * random.choose(&[1.0, 1.0, -1.0]);
    let shape = random.choose(&["cosine", "ellipse", "rectangle", "triangle"]);
    let ((sin, cos), length) =
        ((TAU * random.share()).sin_cos(), width * logarithmic(1.2, 5.0, random.share()));
    let stretch = format!("length_mm = {length}\ndirection = [{cos}, {}, {sin}]\n", random.share());
    format!(
        "shape = '{shape}'\nwidth_mm = {width}\nheight_mm = {height}\n{}",
        random.choose(&["", "", "", &stretch])
    )
}

/// An apparatus that gives one study with a spot after another. They need not fit.
pub struct Spots {
    /// The name of its geometry.
    pub family: &'static str,
    next: Box<dyn FnMut() -> String>,
}

impl Spots {
    /// Even seeds take the drawn apparatus in turn, and odd ones the solids.
    pub fn new(seed: u64) -> Self {
        if seed.is_multiple_of(2) {
            let mut apparatus = Apparatus::new(seed / 2);
            let family = apparatus.family;
            let next = move || {
                let drawn = apparatus.feature();
                let [centre, width, _] = drawn.sizes_mm;
                let shape = shape(&mut apparatus.random, width.clamp(0.1, 5.0));
                format!(
                    "{}[feature]\nextent = 'spot'\nbody = '{}'\ncentre_mm = {centre}\n{shape}",
                    apparatus.text, drawn.body
                )
            };
            return Self { family, next: Box::new(next) };
        }
        let (mut random, (family, solids)) = (Random(seed), SOLIDS[(seed / 2) as usize % SOLIDS.len()]);
        let (model, pressure) = (random.choose(&["air", "sf6"]), logarithmic(0.5, 6.0, random.share()));
        let (bodies, places) = solids(random.share());
        let next = move || {
            let (body, middle, halves) = random.choose(&places);
            let [x, y, z] = [0, 1, 2].map(|k| middle[k] + halves[k] * (2.0 * random.share() - 1.0));
            format!(
                "[gas]\nmodel = '{model}'\npressure_bar = {pressure}\n[geometry]\nkind = '3d'\n{bodies}\
                 [feature]\nbody = '{body}'\nx_mm = {x}\ny_mm = {y}\nz_mm = {z}\n{}",
                shape(&mut random, 3.0)
            )
        };
        Self { family, next: Box::new(next) }
    }

    /// The next study whose spot fits, and what `full` makes of it.
    pub fn solve_next(&mut self, solver: &mut Solver) -> (String, Outcome) {
        loop {
            let text = (self.next)();
            let outcome = solver.solve(&case_of(&text, ""));
            if outcome.status != Status::Invalid
                || !["the feature", "the dent"].iter().any(|start| outcome.message.starts_with(start))
            {
                return (text, outcome);
            }
        }
    }
}

/// What must never happen to the outcome of `full`, if it did.
pub fn fault_of(outcome: &Outcome) -> Option<String> {
    let [Some(change), Some(low), Some(high)] =
        [ChangeV, EstimateLowV, EstimateHighV].map(|column| outcome.get(column))
    else {
        return Some(format!("it failed: {}", outcome.message));
    };
    (!(low..=high).contains(&change)).then(|| format!("{change} is not from {low} to {high}"))
}

/// How far the outcome of `full` is from the plain solver's, over the sum of their error figures. That shares no correction with
/// it. It is `None` if the change is too small for that solver to see, or if it does not meet its tolerance.
pub fn oracle_miss(case: &Case, outcome: &Outcome) -> Option<f64> {
    /// That of the oracle, and of the simplified voltage.
    const TOLERANCE: f64 = 1e-4;
    let [simplified, change, figure] =
        [SimplifiedV, ChangeV, NumericalErrorV].map(|column| outcome.get(column).unwrap());
    let plain = || {
        Solver::default()
            .solve(&Case { solver: Settings { method: Method::Plain, tolerance: TOLERANCE }, ..case.clone() })
    };
    let plain = (change.abs() > 10.0 * TOLERANCE * simplified)
        .then(plain)
        .filter(|plain| !plain.flags.contains(&Flag::NotConverged))?;
    let miss = (plain.ignition.as_ref()?.inception_v - simplified - change).abs();
    Some(miss / (figure + plain.get(NumericalErrorV)? + TOLERANCE * simplified))
}
