//! The geometries of the seeded cases, as study files. Each takes one number from 0 to 1, which varies it.

/// A geometry by name, with the text of its study for a number.
pub type Family = (&'static str, fn(f64) -> String);

fn body(name: &str, role: &str, outline: &str) -> String {
    let role = match role.parse::<f64>() {
        Ok(permittivity) => format!("'insulator'\npermittivity = {permittivity}"),
        Err(_) => format!("'{role}'"),
    };
    format!("[body.{name}]\nrole = {role}\n{outline}\n")
}

fn circle(x: f64, y: f64, radius: f64) -> String {
    format!("circle_mm = {{ centre = [{x}, {y}], radius = {radius} }}")
}

fn rectangle([left, bottom, right, top]: [f64; 4], radius: f64) -> String {
    let rounding = if radius > 0.0 { format!(", radius = {radius}") } else { String::new() };
    format!("rectangle_mm = {{ from = [{left}, {bottom}], to = [{right}, {top}]{rounding} }}")
}

fn study(kind: &str, boundary: &str, outline: &str, bodies: &[String]) -> String {
    format!("[geometry]\nkind = '{kind}'\n[boundary]\nkind = '{boundary}'\n{outline}\n{}", bodies.concat())
}

/// A round conductor in a grounded pipe or sphere.
fn enclosed(kind: &str, radius: f64, bodies: &[String]) -> String {
    study(kind, "grounded", &circle(0.0, 0.0, radius), bodies)
}

/// Two plates 10 mm apart, with something between them.
fn plates(kind: &str, between: &[String]) -> String {
    let plate = |name, role, y: f64| body(name, role, &rectangle([0.0, y, 30.0, y + 4.0], 0.0));
    let bodies = [&[plate("upper", "live", 10.0), plate("lower", "grounded", -4.0)], between].concat();
    study(kind, "insulating", &rectangle([0.0, -4.0, 30.0, 14.0], 0.0), &bodies)
}

/// A bus in a tank, whose radius grows by `taper` from end to end.
fn bus(taper: f64, inside: &[String]) -> String {
    let conductor = format!("path_mm = [[0, -300], [45, -300], [{}, 300], [0, 300]]", 45.0 + taper);
    let tank = body("tank", "grounded", &rectangle([125.0, -300.0, 140.0, 300.0], 0.0));
    let bodies = [&[body("bus", "live", &conductor), tank], inside].concat();
    study("axisymmetric", "insulating", &rectangle([0.0, -300.0, 140.0, 300.0], 0.0), &bodies)
}

/// From `low` to `high`, evenly in the logarithm.
pub fn logarithmic(low: f64, high: f64, share: f64) -> f64 {
    low * (high / low).powf(share)
}

/// A live round conductor with its share of the voltage and its phase.
fn wire(name: &str, potential: f64, phase_deg: f64, outline: &str) -> String {
    body(name, "live", &format!("potential = {potential}\nphase_deg = {phase_deg}\n{outline}"))
}

/// Level and nearly level surfaces, twin electrodes, coatings, spacers, voids, floating parts, open space, ground planes,
/// several potentials, phases, planes of symmetry, limits on where a discharge starts, and a fine needle.
pub const FAMILIES: [Family; 33] = [
    ("coaxial", |t| enclosed("planar", 60.0, &[body("wire", "live", &circle(0.0, 0.0, 5.0 + 25.0 * t))])),
    ("off-centre", |t| {
        enclosed("planar", 125.0, &[body("bus", "live", &circle(logarithmic(1e-4, 5.0, t), 0.0, 45.0))])
    }),
    ("concentric spheres", |t| {
        enclosed("axisymmetric", 40.0, &[body("ball", "live", &circle(0.0, 0.0, 5.0 + 15.0 * t))])
    }),
    ("straight bus", |_| bus(0.0, &[])),
    ("tapered bus", |t| bus(logarithmic(1e-3, 3.0, t), &[])),
    ("bus with a spacer", |t| {
        bus(
            0.0,
            &[body(
                "spacer",
                "4",
                &format!(
                    "path_mm = [[45, -20], [125, {}], [125, 10], [45, 20], [45, -20]]",
                    -20.0 + 15.0 * t
                ),
            )],
        )
    }),
    ("parallel plates", |_| plates("planar", &[])),
    ("post between plates", |t| {
        let post =
            format!("path_mm = [[0, 0], [8, 0], {{ to = [8, 10], through = [{}, 5] }}, [0, 10]]", 8.2 + t);
        plates("axisymmetric", &[body("post", "4", &post)])
    }),
    ("void", |t| {
        let outlines = format!(
            "outlines = [{{ {} }}, {{ {} }}]",
            rectangle([0.0, 0.0, 30.0, 10.0], 0.0),
            circle(0.0, 3.0 + 2.0 * t, 0.5)
        );
        plates("axisymmetric", &[body("epoxy", "4", &outlines)])
    }),
    ("twin wires", |t| {
        let wire = |name, x: f64| body(name, "live", &circle(x, 0.0, 3.0));
        let offset = if t < 0.5 { 0.0 } else { logarithmic(1e-8, 1.0, t) };
        study(
            "planar",
            "grounded",
            &rectangle([-40.0, -25.0, 40.0, 25.0], 0.0),
            &[wire("left", -15.0), wire("right", 15.0 + offset)],
        )
    }),
    ("sphere gap", |t| {
        let bodies = [
            body("upper", "live", &circle(0.0, 55.0 + 40.0 * t, 25.0)),
            body("lower", "grounded", &circle(0.0, 0.0, 25.0)),
        ];
        study("axisymmetric", "open", "", &bodies)
    }),
    ("corona ring", |t| {
        let bodies = [
            body("ring", "live", &circle(60.0, 100.0, 4.0 + 8.0 * t)),
            body("ball", "grounded", &circle(0.0, 0.0, 40.0)),
        ];
        study("axisymmetric", "open", "", &bodies)
    }),
    ("coated wire", |t| {
        enclosed(
            "planar",
            20.0,
            &[
                body("wire", "live", &circle(0.0, 0.0, 2.0)),
                body("coat", "4", &circle(0.0, 0.0, 2.5 + 2.0 * t)),
            ],
        )
    }),
    ("off-centre coating", |t| {
        let wire = body("wire", "live", &circle(logarithmic(1e-3, 0.8, t), 0.0, 2.0));
        enclosed("planar", 20.0, &[wire, body("coat", "3", &circle(0.0, 0.0, 3.5))])
    }),
    ("coated ball", |t| {
        let coat = body("coat", "3", &circle(0.0, 0.0, 11.0 + 3.0 * t));
        enclosed("axisymmetric", 40.0, &[body("ball", "live", &circle(0.0, 0.0, 10.0)), coat])
    }),
    ("twisted pair", |t| {
        let x = 0.54 + logarithmic(1e-3, 0.3, t);
        let wires = [body("a", "live", &circle(-x, 0.0, 0.5)), body("b", "grounded", &circle(x, 0.0, 0.5))];
        let coats =
            [body("coat_a", "3.5", &circle(-x, 0.0, 0.54)), body("coat_b", "3.5", &circle(x, 0.0, 0.54))];
        study("planar", "insulating", &rectangle([-10.0, -10.0, 10.0, 10.0], 0.0), &[wires, coats].concat())
    }),
    ("wire over a sheet", |t| {
        let bodies = [
            body("wire", "live", &circle(8.0, 3.0 + logarithmic(0.05, 2.0, t), 1.0)),
            body("sheet", "4", &rectangle([0.0, 0.0, 20.0, 2.0], 0.0)),
            body("plane", "grounded", &rectangle([0.0, -3.0, 20.0, 0.0], 0.0)),
        ];
        study("planar", "insulating", &rectangle([0.0, -3.0, 20.0, 12.0], 0.0), &bodies)
    }),
    ("floating shell", |t| {
        let shell = format!(
            "outlines = [{{ {} }}, {{ {} }}]",
            circle(0.0, 0.0, 16.0),
            circle(0.0, 0.0, 8.0 + 5.0 * t)
        );
        enclosed(
            "axisymmetric",
            30.0,
            &[body("ball", "live", &circle(0.0, 0.0, 5.0)), body("shell", "floating", &shell)],
        )
    }),
    ("floating wire", |t| plates("planar", &[body("wire", "floating", &circle(12.0, 2.0 + 3.0 * t, 1.0))])),
    ("rod and barrier", |t| {
        let bodies = [
            body("rod", "live", "path_mm = [[0, 25], { to = [3, 28], radius = 3 }, [3, 60], [0, 60]]"),
            body("ring", "floating", &circle(12.0, 27.0, 3.0)),
            body("barrier", "3.5", &rectangle([-20.0, 10.0, 20.0, 14.0 + 9.0 * t], 2.0)),
            body("plane", "grounded", &rectangle([0.0, -5.0, 50.0, 0.0], 0.0)),
        ];
        study("axisymmetric", "insulating", &rectangle([0.0, -5.0, 50.0, 60.0], 0.0), &bodies)
    }),
    ("bar in a duct", |t| {
        let bar =
            body("bar", "live", &rectangle([-10.0, -4.0, 14.0, 3.0], if t < 0.3 { 0.0 } else { 3.0 * t }));
        study("planar", "grounded", &rectangle([-40.0, -25.0, 40.0, 25.0], 5.0), &[bar])
    }),
    ("pin and plate", |t| format!("[geometry]\npin_width_mm = {}\n", logarithmic(0.5, 4.0, t))),
    ("three phases", |t| {
        let phase = |k: i32| {
            let (sin, cos) = (f64::from(k) * std::f64::consts::TAU / 3.0).sin_cos();
            let offset = if k == 0 && t > 0.5 { logarithmic(1e-8, 10.0, t) } else { 0.0 };
            wire(&format!("l{k}"), 1.0, 120.0 * f64::from(k), &circle(70.0 * cos + offset, 70.0 * sin, 25.0))
        };
        enclosed("planar", 170.0, &[0, 1, 2].map(phase))
    }),
    ("coated phases", |t| {
        let bodies = [
            wire("a", 1.0, 10.0, &circle(-6.0, 9.0, 2.0)),
            wire("b", 0.7 + 0.6 * t, 130.0, &circle(6.0, 8.0, 2.0)),
            body("coat", "3", &circle(-6.0, 9.0, 2.5)),
            body("sleeve", "5", &circle(6.0, 8.2, 3.0)),
            body("probe", "floating", &circle(1.0, 3.0, 1.0)),
        ];
        study("planar", "open", "ground_mm = 0", &bodies)
    }),
    ("rings out of phase", |t| {
        let bodies = [
            wire("ball", 1.0, 0.0, &circle(0.0, 60.0, 15.0)),
            wire("ring", 0.8, 60.0 + 100.0 * t, &circle(50.0, 40.0, 6.0)),
        ];
        study("axisymmetric", "open", "ground_mm = 0", &bodies)
    }),
    ("bipolar line", |t| {
        let bodies = [
            body("plus", "live", &circle(-200.0, 800.0, 10.0)),
            body("minus", "live", &format!("potential = {}\n{}", -0.6 - 0.8 * t, circle(200.0, 800.0, 10.0))),
        ];
        study("planar", "open", "ground_mm = 0", &bodies)
    }),
    ("post on the ground", |t| {
        let post = format!(
            "path_mm = [[0, 0], [10, 0], {{ to = [10, 30], through = [{}, 15] }}, [0, 30]]",
            10.5 + 3.0 * t
        );
        let bodies =
            [body("cap", "live", &rectangle([-20.0, 30.0, 20.0, 42.0], 5.0)), body("post", "6", &post)];
        study("axisymmetric", "open", "ground_mm = 0", &bodies)
    }),
    ("half of a wire and a sheet", |t| {
        let bodies = [
            body("wire", "live", "path_mm = [[0, 5], { to = [0, 9], through = [2, 7] }, [0, 5]]"),
            body("sheet", &logarithmic(2.0, 80.0, t).to_string(), &rectangle([0.0, 0.0, 20.0, 2.0], 0.0)),
            body("plane", "grounded", &rectangle([0.0, -3.0, 20.0, 0.0], 0.0)),
        ];
        study("planar", "insulating", &rectangle([0.0, -3.0, 20.0, 15.0], 0.0), &bodies)
    }),
    ("embedded electrode", |t| {
        let bodies = [
            body("ball", "live", &circle(0.0, 14.0, 4.0)),
            body("cast", &logarithmic(2.0, 80.0, t).to_string(), &rectangle([-10.0, 6.0, 10.0, 24.0], 4.0)),
        ];
        study("axisymmetric", "open", "ground_mm = 0", &bodies)
    }),
    ("cut rod with a ring", |t| {
        let bodies = [
            body("rod", "live", "path_mm = [[0, 40], { to = [10, 50], radius = 10 }, [10, 200], [0, 200]]"),
            body("ring", "live", &circle(30.0, 45.0 + 20.0 * t, 6.0)),
        ];
        let exclude = format!("[inception]\nexclude = [{{ {} }}]\n", circle(0.0, 200.0, 60.0));
        study("axisymmetric", "open", "ground_mm = 0", &bodies) + &exclude
    }),
    ("edge of an exclusion", |t| {
        let bar = body("bar", "live", &rectangle([-10.0, -4.0, 14.0, 3.0], 3.0));
        let exclude = format!(
            "[inception]\nexclude = [{{ {} }}, {{ {} }}]\n",
            circle(14.0, 0.0, 5.0 + 3.0 * t),
            circle(-10.0, 0.0, 7.0)
        );
        study("planar", "grounded", &rectangle([-40.0, -25.0, 40.0, 25.0], 5.0), &[bar]) + &exclude
    }),
    ("only the larger ball", |t| {
        let bodies = [
            body("small", "live", &circle(0.0, 50.0 + 20.0 * t, 10.0)),
            body("large", "grounded", &circle(0.0, 0.0, 25.0)),
        ];
        study("axisymmetric", "open", "", &bodies) + "[inception]\nbodies = ['large']\n"
    }),
    ("needle in a hall", |t| {
        let tip = logarithmic(1e-3, 3e-2, t);
        let needle = format!(
            "path_mm = [[0, 500], {{ to = [{tip}, {}], radius = {tip} }}, {{ to = [{tip}, 501], fillet = 0.5 }}, {{ to = [1, 505], fillet = 5 }}, [1, 800], {{ to = [0, 801], radius = 1 }}]",
            500.0 + tip
        );
        study(
            "axisymmetric",
            "grounded",
            &rectangle([0.0, 0.0, 1000.0, 1000.0], 0.0),
            &[body("needle", "live", &needle)],
        )
    }),
];
