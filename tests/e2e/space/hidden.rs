//! Places that are easily overlooked: windows in what is excluded, and the rivals of the place that ignites.

use incept_model::{Outcome, Quantity};

use super::{assert_near, figure, solved_text, voltage};

/// A ring over the ground, which is lowest on the side of x that its `tilt` has.
fn ring(tilt: f64, more: &str) -> Outcome {
    let torus = format!("centre = [0, 0, 100], radius = 80, tube_radius = 5, axis = [{tilt}, 0.011, 1]");
    let bodies = format!("[boundary]\nground_mm = 0\n[body.ring]\nrole = 'live'\ntorus_mm = {{ {torus} }}\n");
    solved_text(&format!("[geometry]\nkind = '3d'\n{bodies}[inception]\nbodies = ['ring']\n{more}"))
}

/// Excludes some boxes, each from one corner to another in the plan.
fn excluding(boxes: &[[[i32; 2]; 2]]) -> String {
    let one = |[[x, y], [to_x, to_y]]: &[[i32; 2]; 2]| {
        format!("{{ box_mm = {{ from = [{x}, {y}, 50], to = [{to_x}, {to_y}, 200] }} }}, ")
    };
    format!("exclude = [{}]\n", boxes.iter().map(one).collect::<String>())
}

/// These leave two windows of 5 mm on the ring.
const BESIDE_BAND: [[[i32; 2]; 2]; 2] = [[[-100, -100], [100, 10]], [[-100, 15], [100, 100]]];
const EAST: [[i32; 2]; 2] = [[0, -100], [100, 100]];
const WEST: [[i32; 2]; 2] = [[-100, -100], [0, 100]];

fn elsewhere(outcome: &Outcome) -> f64 {
    outcome.get(Quantity::ElsewhereV).unwrap()
}

#[test]
fn a_narrow_window_has_the_voltage_of_its_mirror_image_and_of_its_lowest_part() {
    let whole = ring(0.2, &excluding(&BESIDE_BAND));
    let part = ring(0.2, &excluding(&[BESIDE_BAND[0], [[-100, 11], [100, 100]], WEST]));
    let inner = ring(0.2, &excluding(&[[[-100, -100], [100, 14]], BESIDE_BAND[1], WEST]));
    let image = ring(-0.2, &excluding(&BESIDE_BAND));
    assert!((voltage(&whole) - voltage(&image)).abs() <= figure(&whole) + figure(&image));
    assert_near("parts", voltage(&whole), voltage(&part).min(voltage(&inner)), 1e-4);
}

#[test]
fn the_bound_on_other_places_holds_for_a_second_window() {
    let both = ring(0.02, &excluding(&BESIDE_BAND));
    let higher = ring(0.02, &excluding(&[BESIDE_BAND[0], BESIDE_BAND[1], EAST]));
    assert!(voltage(&higher) > voltage(&both) + 10.0 * figure(&both));
    assert!(elsewhere(&both) <= voltage(&higher), "{both:?}");
}

#[test]
fn and_for_a_burr_and_the_place_that_it_nearly_beats() {
    let burr = |height: f64| {
        format!(
            "[feature]\nbody = 'ring'\nwidth_mm = 0.3\nheight_mm = {height}\nx_mm = -84\ny_mm = 0\nz_mm = 98\n"
        )
    };
    let (beaten, alone) =
        (ring(0.02, &burr(0.03)), ring(0.02, &(excluding(&[[[-60, -100], [100, 100]]]) + &burr(0.03))));
    assert!(voltage(&alone) > voltage(&beaten) && elsewhere(&beaten) <= voltage(&alone), "{beaten:?}");
    let beating = ring(0.02, &burr(0.06));
    assert!(voltage(&beating) < voltage(&beaten) && elsewhere(&beating) <= voltage(&beaten), "{beating:?}");
}
