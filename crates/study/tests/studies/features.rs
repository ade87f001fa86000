//! The shapes of a feature, and the methods.

use incept_model::{Adaptive, Case, Method, Shape};
use incept_study::{InputError, Source, Study};

fn case(text: &str, profile: &str) -> Result<Case, InputError> {
    let attachments = [("p.csv".to_owned(), profile.to_owned())].into();
    Ok(Study::from_source(Source { path: "s.toml".into(), text: text.to_owned(), attachments })?.case(0))
}

const PROFILE: &str = "[feature]\nshape='profile'\nfile='p.csv'";

#[test]
fn every_shape_reaches_the_case() {
    for (keys, shape) in [
        ("shape='half-ellipse'", Shape::Ellipse),
        ("shape='rectangle'", Shape::Rectangle { radius_mm: None }),
        ("shape='triangle'\nradius_mm=[0.1,0.2]", Shape::Triangle { radius_mm: Some(0.1) }),
    ] {
        let feature =
            &case(&format!("[feature]\nwidth_mm=2\naspect=-1\nbody='pin'\n{keys}"), "").unwrap().features[0];
        assert_eq!((&feature.shape, feature.height_mm, feature.body.as_deref()), (&shape, -2.0, Some("pin")));
    }
}

#[test]
fn a_profile_is_scaled_to_its_own_size_unless_one_is_given() {
    let unit = Shape::Profile([[-0.5, 0.0], [-0.25, 1.0], [0.0, -0.5], [0.5, 0.0]].into());
    for (keys, points, size) in [
        ("", "x,y\n0,0\n1,2\n1,2\n2,-1\n4,0", [4.0, 2.0]),
        ("", "14\t5\n12\t6\n11\t3\n10\t5", [4.0, -2.0]),
        ("width_mm=1\naspect=3", "x_mm,height_mm\n0,0\n1,2\n2,-1\n4,0", [1.0, 3.0]),
    ] {
        let feature = &case(&format!("{PROFILE}\n{keys}"), points).unwrap().features[0];
        assert_eq!((&feature.shape, [feature.width_mm, feature.height_mm]), (&unit, size), "{points}");
    }
}

#[test]
fn every_adaptive_setting_reaches_the_case() {
    let text =
        "[solver]\nmethod='adaptive'\ntheta=1\nmax_unknowns=2e5\ninitial_size_mm=2\ninitial_fine_size_mm=0.1";
    let expected =
        Adaptive { theta: 1.0, max_unknowns: 200_000, initial_size_mm: 2.0, initial_fine_size_mm: 0.1 };
    assert_eq!(case(text, "").unwrap().solver.method, Method::Adaptive(expected));
}

#[test]
fn bad_input_names_its_line() {
    for (text, points, place, words) in [
        ("[feature]\nwidth_mm=1\nheight_mm=0", "", "s.toml:3", "negative for a dent"),
        ("[feature]\nwidth_mm=1\naspect=1\nshape='square'", "", "s.toml:4", "rectangle"),
        ("[feature]\nwidth_mm=1\naspect=1\nradius_mm=1", "", "s.toml:1", "without corners"),
        ("[feature]\nwidth_mm=1\naspect=1\nfile='p.csv'", "", "s.toml:4", "profile"),
        ("[feature]\nshape='profile'", "", "s.toml:1", "`feature.file` is missing"),
        ("[solver]\ntheta=0.5", "", "s.toml:2", "belongs to the adaptive method"),
        ("[solver]\nmethod='adaptive'\ntheta=1.5", "", "s.toml:3", "up to 1"),
        (PROFILE, "x,y\n0,0\n1,0", "p.csv:1", "fewer than 3"),
        (PROFILE, "0,0\n2,1\n1,1\n3,0", "p.csv:3", "turns back"),
        (PROFILE, "x,y\n0,0\n1,1\n2,0.5", "p.csv:4", "ends at 0.5"),
        (PROFILE, "x,y\n0,0\n1,0\n2,0", "p.csv:1", "no height"),
        (PROFILE, "x,y\n0,0\n1,inf\n2,0", "p.csv:3", "finite"),
        (PROFILE, "x_mm,y_yd\n0,0\n1,1\n2,0", "p.csv:1", "mind the unit"),
    ] {
        let message = case(text, points).unwrap_err().to_string();
        assert!(message.starts_with(&format!("{place}: ")) && message.contains(words), "{message}");
    }
}
