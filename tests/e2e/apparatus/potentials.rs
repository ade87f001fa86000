//! Shares of the voltage, phases and ground planes.

use incept_tests::{Sandbox, assert_near, number, solve};

use super::{air, example, refused, voltage_along};

/// Two wires above ground, each with some further keys.
fn wires(first: &str, second: &str) -> String {
    let wire = |name, x: i32, keys| {
        format!("[body.{name}]\nrole = 'live'\n{keys}\ncircle_mm = {{ centre = [{x}, 800], radius = 10 }}\n")
    };
    format!(
        "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'open'\nground_mm = 0\n{}{}",
        wire("a", -200, first),
        wire("b", 200, second)
    )
}

fn voltage(study: &str) -> f64 {
    number(&solve(study), "inception_v")
}

/// The values are by charge simulation, and good to 1e-4.
#[test]
fn round_conductors_agree_with_charge_simulation() {
    for (study, expected) in [
        (example("three-phase-bus"), 1_211_716.0),
        (example("wire-above-ground"), 371_471.0),
        (wires("", "potential = -0.6"), 156_384.0),
    ] {
        assert_near(&study, voltage(&study), expected, 1e-4);
    }
}

#[test]
fn a_wire_and_a_ball_above_ground_have_the_fields_of_their_images() {
    let (radius, height, level): (f64, f64, f64) = (3.0, 12.0, -70.0);
    let study = |kind: &str, x: f64| {
        format!(
            "[geometry]\nkind = '{kind}'\n[boundary]\nkind = 'open'\nground_mm = {level}\n\
             [body.a]\nrole = 'live'\ncircle_mm = {{ centre = [{x}, {}], radius = {radius} }}",
            level + height
        )
    };
    let focus = (height * height - radius * radius).sqrt();
    let below_wire =
        |s: f64| 2.0 * focus / (focus * focus - (height - radius - s).powi(2)) / (height / radius).acosh();
    assert_near("wire", voltage(&study("planar", 400.0)), voltage_along(&air(), 4.0, below_wire), 1e-5);

    let image = |&(y, charge): &(f64, f64)| {
        Some((height - radius * radius / (height + y), charge * radius / (height + y)))
    };
    let charges: Vec<_> = std::iter::successors(Some((height, radius)), image).take(30).collect();
    let below_ball = |s: f64| {
        let at = height - radius - s;
        charges.iter().map(|(y, charge)| charge * ((y - at).powi(-2) + (y + at).powi(-2))).sum()
    };
    assert_near("ball", voltage(&study("axisymmetric", 0.0)), voltage_along(&air(), 4.0, below_ball), 1e-5);
}

#[test]
fn scaling_all_potentials_or_shifting_all_phases_changes_nothing_else() {
    let feature = "[feature]\nbody = 'b'\ncentre_mm = 30\nwidth_mm = 1\nheight_mm = 0.1";
    let solved = |scale: f64, shift: f64| {
        let keys =
            |share: f64, phase: f64| format!("potential = {}\nphase_deg = {}", scale * share, phase + shift);
        solve(&(wires(&keys(1.0, 0.0), &keys(0.9, 100.0)) + feature))
    };
    let plain = solved(1.0, 0.0);
    for (scale, shift) in [(2.0, 0.0), (-3.7, 0.0), (1.0, 41.3), (0.1, -777.0)] {
        let other = solved(scale, shift);
        for column in ["simplified_v", "inception_v"] {
            assert_near(column, number(&other, column) * scale.abs(), number(&plain, column), 1e-6);
        }
        let late = number(&other, "instant_deg") + shift - number(&plain, "instant_deg");
        assert!(late.to_radians().sin().abs() < 1e-3, "{other}");
    }
}

/// At one instant the phases are plain shares, which the solver treats in another way.
#[test]
fn the_lowest_voltage_over_the_cycle_is_the_lowest_of_its_instants() {
    let features = [
        "",
        "body = 'ground'\ncentre_mm = -150\nwidth_mm = 40\nheight_mm = 30",
        "body = 'b'\ncentre_mm = 33\nwidth_mm = 2\nheight_mm = 1",
    ];
    for feature in
        features.map(|keys| if keys.is_empty() { String::new() } else { format!("[feature]\n{keys}\n") })
    {
        let cycle = solve(&(wires("phase_deg = 20", "potential = 0.8\nphase_deg = 130") + &feature));
        let instant = number(&cycle, "instant_deg");
        let shares = wires("potential = 'cos((t + 20) * deg)'", "potential = '0.8 * cos((t + 130) * deg)'");
        let instants: Vec<_> = [0.0, -0.5, 0.5]
            .into_iter()
            .chain((1..12).map(|k| 15.0 * f64::from(k)))
            .map(|late| instant + late)
            .collect();
        let sandbox = Sandbox::with("s.toml", format!("{shares}{feature}[parameters]\nt = {instants:?}"));
        sandbox.run("run s.toml").exits(0);
        let rows = sandbox.table("results/s/results.csv");
        assert_near(&feature, number(&cycle, "inception_v"), rows[0].number("inception_v"), 1e-5);
        assert!(rows[1..].iter().all(|row| row.number("inception_v") > rows[0].number("inception_v")));
        if feature.contains("ground") {
            assert_near("change", number(&cycle, "change_v"), rows[0].number("change_v"), 2e-3);
        }
    }
}

#[test]
fn two_potentials_need_no_ground() {
    let plates = |lower: &str| {
        format!(
            "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'insulating'\nrectangle_mm = {{ from = [0, -1], to = [5, 11] }}\n\
             [body.upper]\nrole = 'live'\nrectangle_mm = {{ from = [0, 10], to = [5, 11] }}\n\
             [body.lower]\nrole = 'live'\n{lower}\nrectangle_mm = {{ from = [0, -1], to = [5, 0] }}"
        )
    };
    let across = voltage_along(&air(), 10.0, |_| 0.1);
    assert_near("shares", voltage(&plates("potential = 0.75")), across / 0.25, 1e-5);
    assert_near("phases", voltage(&plates("phase_deg = 120")), across / 3f64.sqrt(), 1e-5);
    for same in ["", "potential = -1\nphase_deg = 180", "phase_deg = 360"] {
        refused(&plates(same), "all live bodies have the same potential");
    }
}

#[test]
fn what_makes_no_apparatus_is_refused() {
    let touching = wires("", "phase_deg = 120").replace("[200, 800]", "[-180, 800]");
    for (study, cause) in [
        (wires("", "").replace("ground_mm = 0", "ground_mm = 795"), "`a` reaches below the ground plane"),
        (wires("", "").replace("ground_mm = 0", "ground_mm = 900"), "`a` reaches below the ground plane"),
        (wires("", "").replace("ground_mm = 0", "ground_mm = 790"), "shorts them"),
        (wires("", "").replace("ground_mm = 0", ""), "without a ground plane"),
        (wires("potential = 0", "potential = 0"), "every live body has a potential of 0"),
        (wires("potential = 1e300", ""), "has a potential of"),
        (wires("potential = 2", "").replacen("'live'", "'floating'", 1), "it goes with role = \"live\""),
        (touching, "shorts them"),
    ] {
        refused(&study, cause);
    }
}

/// In air, each conductor has two minima, a few degrees to either side of the line to the middle.
#[test]
fn mirror_images_of_a_feature_on_a_three_phase_bus_have_the_same_change() {
    let bus = example("three-phase-bus")
        .replace("\"sf6\"", "\"air\"")
        .replace("pressure_bar = 5", "pressure_bar = 0.87");
    for (body, radius, width) in [("l1", 25.0, 0.3), ("l1", 25.0, 2.0)] {
        let [left, right] = [-1.0, 1.0].map(|side| {
            let centre = radius * (270.0 + side * 50f64).to_radians();
            solve(&format!(
                "{bus}[feature]\nbody = '{body}'\ncentre_mm = {centre}\nwidth_mm = {width}\naspect = 0.05"
            ))
        });
        assert_near(body, number(&left, "change_v"), number(&right, "change_v"), 0.01);
    }
}
