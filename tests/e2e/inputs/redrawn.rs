//! One apparatus, drawn in many ways, gives the voltage that it has when the study file describes it.

use incept_tests::seeded::Random;
use incept_tests::{Sandbox, assert_near, number, solve, solve_in};
use nalgebra::{Matrix3, Vector2};

use super::draughtsman::{Draughtsman, Point, Side};

struct Body {
    /// Its section of the study file, up to its outline; and that outline.
    section: &'static str,
    outline: &'static str,
    layer: &'static str,
    inside: [f64; 2],
    /// The sides that no earlier body has, and those that one does.
    own: Vec<Side>,
    shared: Vec<Side>,
}

/// A tapered bar on a post with a round foot, in a tube.
fn bar() -> Vec<Body> {
    vec![
        Body {
            section: "[body.bar]\nrole = 'live'",
            outline: "path_mm = [[0, -5], [10, -5], { to = [10, 1], radius = 3 }, [0, 5], { to = [0, -5], through = [-5, 0] }]",
            layer: "BAR",
            inside: [2.0, 0.5],
            own: vec![
                Side::line([0.0, -5.0], [10.0, -5.0]),
                Side::arc([10.0, -2.0], 3.0, [-90.0, 180.0]),
                Side::line([10.0, 1.0], [0.0, 5.0]),
                Side::arc([0.0, 0.0], 5.0, [90.0, 180.0]),
            ],
            shared: vec![],
        },
        Body {
            section: "[body.post]\nrole = 'insulator'\npermittivity = 4",
            outline: "path_mm = [[2, -5], [2, -14], { to = [6, -14], radius = 2 }, [6, -5], [2, -5]]",
            layer: "POST",
            inside: [4.0, -9.0],
            own: vec![
                Side::line([2.0, -5.0], [2.0, -14.0]),
                Side::arc([4.0, -14.0], 2.0, [180.0, 180.0]),
                Side::line([6.0, -14.0], [6.0, -5.0]),
            ],
            shared: vec![Side::line([6.0, -5.0], [2.0, -5.0])],
        },
        Body {
            section: "[boundary]\nkind = 'grounded'",
            outline: "circle_mm = { radius = 25 }",
            layer: "BOUNDARY",
            inside: [0.0, 15.0],
            own: vec![Side::arc([0.0, 0.0], 25.0, [0.0, 360.0])],
            shared: vec![],
        },
    ]
}

/// A rod with round ends, with a floating ring about it, in a vessel with a domed lid.
fn rod() -> Vec<Body> {
    vec![
        Body {
            section: "[body.rod]\nrole = 'live'",
            outline: "path_mm = [[0, 10], { to = [3, 13], radius = 3 }, [5, 30], { to = [0, 35], radius = 5 }]",
            layer: "ROD",
            inside: [1.0, 20.0],
            own: vec![
                Side::arc([0.0, 13.0], 3.0, [-90.0, 90.0]),
                Side::line([3.0, 13.0], [5.0, 30.0]),
                Side::arc([0.0, 30.0], 5.0, [0.0, 90.0]),
            ],
            shared: vec![],
        },
        Body {
            section: "[body.ring]\nrole = 'floating'",
            outline: "circle_mm = { centre = [12, 14], radius = 2.5 }",
            layer: "RING",
            inside: [12.0, 14.0],
            own: vec![Side::arc([12.0, 14.0], 2.5, [0.0, 360.0])],
            shared: vec![],
        },
        Body {
            section: "[boundary]\nkind = 'grounded'",
            outline: "path_mm = [[0, 0], [30, 0], [30, 30], { to = [0, 60], radius = 30 }]",
            layer: "BOUNDARY",
            inside: [20.0, 30.0],
            own: vec![
                Side::line([0.0, 0.0], [30.0, 0.0]),
                Side::line([30.0, 0.0], [30.0, 30.0]),
                Side::arc([0.0, 30.0], 30.0, [0.0, 90.0]),
            ],
            shared: vec![],
        },
    ]
}

/// A drawing of some bodies, and its study.
fn drawn(kind: &str, bodies: &[Body], random: &mut Random) -> (Vec<u8>, String) {
    let (unit_code, unit) = random.choose(&[(4, 1.0), (1, 25.4), (6, 1000.0), (13, 1e-3)]);
    let (is_one_layer, is_section) = (random.choose(&[true, false]), kind == "axisymmetric");
    let shift = random.choose(&[[0.0, 0.0], [100.0, 0.0], [-37.3, 812.5]]);
    let turn = random.choose(&[0.0, -90.0, 90.0, 23.0f64]).to_radians();
    let placing = Matrix3::new_translation(&Vector2::from(shift)) * Matrix3::new_rotation(turn);
    let halves =
        random.choose(&[&[1.0][..], &[-1.0], &[1.0, -1.0], &[-1.0, 1.0]][..if is_section { 4 } else { 2 }]);
    let halves: Vec<_> =
        halves.iter().map(|&x| placing * Matrix3::new_nonuniform_scaling(&Vector2::new(x, 1.0))).collect();
    let at = |point: [f64; 2]| <[f64; 2]>::from(halves[0].transform_point(&point.into()));
    let has_axis_line = is_section && random.choose(&[true, false]);

    let mut study = format!("[geometry]\nkind = '{kind}'\nfile = 'd.dxf'\n");
    study.extend(is_section.then(|| format!("axis_mm = {:?}\n", [at([0.0, 0.0]), at([0.0, 1.0])])));
    let mut draughtsman = Draughtsman::new(random);
    for body in bodies {
        let layer = if is_one_layer { "0" } else { body.layer };
        let axis = has_axis_line.then(|| Side::line([0.0, -5.0], [0.0, 70.0]));
        for side in body.own.iter().chain(body.shared.iter().filter(|_| !is_one_layer)).chain(&axis) {
            halves
                .iter()
                .for_each(|half| draughtsman.draw(&side.mapped(&half.append_scaling(1.0 / unit)), layer));
        }
        draughtsman.clutter(layer, Point::from(at(body.inside)) / unit, 20.0 / unit);
        study += &format!("{}\n", body.section);
        study.extend(is_one_layer.then(|| format!("inside_mm = {:?}\n", at(body.inside))));
    }
    (draughtsman.finish(unit_code), study)
}

fn check(kind: &str, bodies: &[Body]) {
    const TIGHT: &str = "[solver]\ntolerance = 1e-5\n";
    let sections: String =
        bodies.iter().map(|body| format!("{}\n{}\n", body.section, body.outline)).collect();
    let expected = number(&solve(&format!("{TIGHT}[geometry]\nkind = '{kind}'\n{sections}")), "inception_v");
    for seed in 0..std::env::var("DRAWINGS").map_or(40, |count| count.parse().unwrap()) {
        println!("{kind}, seed {seed}");
        let (drawing, study) = drawn(kind, bodies, &mut Random(seed));
        let found = solve_in(&Sandbox::with("d.dxf", drawing), &format!("{TIGHT}{study}"));
        assert_near(kind, number(&found, "inception_v"), expected, 1e-5);
    }
}

#[test]
fn a_planar_part() {
    check("planar", &bar());
}

#[test]
fn a_section_through_an_axis() {
    check("axisymmetric", &rod());
}
