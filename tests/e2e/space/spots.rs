//! Spots on drawings against spots on solids, and several at once against a mesh of them all.

use std::f64::consts::PI;

use incept_geometry::{Placer, lay_out};
use incept_model::solids::Motion;
use incept_model::{Case, Extent, Feature, Geometry, Method, Settings, Shape};
use incept_solver::Solver;
use incept_study::Study;
use incept_tests::seeded::case_of;
use incept_tests::{repository, shipped};

use super::{TILT, assert_near, change, figure, revolved, solved, solved_text, voltage};

fn spot(body: &str, centre_mm: f64, width_mm: f64, height_mm: f64) -> Feature {
    let (shape, extent, body) = (Shape::Cosine, Extent::Spot, Some(body.to_owned()));
    Feature { shape, extent, body, centre_mm, width_mm, height_mm, ..Feature::default() }
}

/// Solves a drawing with a spot as it is, and as solids.
fn check_revolved(name: &str, bare: &Case, spot: Feature, motion: Motion, mirrors: [bool; 3]) {
    let layout = lay_out(&bare.geometry).unwrap();
    let place = Placer::new(&layout).spot(&layout, &spot).unwrap().point;
    let drawn = Case { features: vec![spot], ..bare.clone() };
    let mut solid = revolved(&drawn, motion, place.into());
    if let Geometry::Solids(solids) = &mut solid.geometry {
        std::sync::Arc::make_mut(solids).mirrors = mirrors;
    }
    let [flat, solid] = [drawn, solid].map(|case| change(&solved(&mut Solver::default(), &case)));
    assert_near(name, flat, solid, 1e-2);
}

#[test]
fn a_spot_that_faces_a_ring_picks_its_place_on_that() {
    let bare = case_of(&shipped("tests/studies/corona-ring.toml"), "");
    check_revolved("ring", &bare, spot("sphere", 0.8 * PI * 40.0, 4.0, 2.0), TILT, [false; 3]);
}

#[test]
#[ignore = "slow"]
fn so_does_one_in_the_busbar() {
    let bare = Study::load(&repository("configs/examples/busbar.toml")).unwrap().case(0);
    check_revolved(
        "busbar",
        &bare,
        spot("enclosure", 545.0, 10.0, 3.0),
        Motion::default(),
        [false, true, false],
    );
}

/// A ring a thousand times as far from its axis as from the ground is as good as straight.
#[test]
fn a_spot_under_a_straight_wire_is_one_under_a_wide_ring() {
    let study = |kind: &str, x: f64| {
        format!(
            "[geometry]\nkind = '{kind}'\n[boundary]\nkind = 'open'\nground_mm = 0\n[body.wire]\nrole = 'live'\n\
             circle_mm = {{ centre = [{x}, 12], radius = 2 }}\n\
             [feature]\nbody = 'ground'\nextent = 'spot'\ncentre_mm = {}\nwidth_mm = 2\nheight_mm = 1",
            x + 3.0
        )
    };
    let [straight, ring] =
        [study("planar", 0.0), study("axisymmetric", 12_000.0)].map(|text| change(&solved_text(&text)));
    assert_near("wire", straight, ring, 1e-2);
}

/// In a uniform field, the dipole of half an ellipsoid on a plane is its volume over its depolarising factor.
#[test]
fn a_stretched_spot_has_the_dipole_of_its_ellipsoid() {
    let study = shipped("configs/spots/size.toml")
        .replace("cosine", "ellipse")
        .replace("[0.125, 0.25, 0.5, 1]", "0.05");
    let round = change(&solved_text(&study));
    // The depolarising factor of a prolate spheroid across its axis.
    let (ratio, eccentricity) = (4.0, (15.0f64 / 16.0).sqrt());
    let across =
        (1.0 - (1.0 / eccentricity.powi(2) - 1.0) * (eccentricity.atanh() / eccentricity - 1.0)) / 2.0;
    let stretched = change(&solved_text(&format!("{study}length_mm = 0.2\ndirection = [1, 2, 0]")));
    assert_near("ellipsoid", stretched / round, ratio / (3.0 * across), 3e-3);
}

#[test]
fn spots_and_a_ring_together_agree_with_a_mesh_of_them_all() {
    let bare = case_of(&shipped("configs/examples/sphere-gap-20-10.toml"), "");
    let body = lay_out(&bare.geometry)
        .unwrap()
        .bodies
        .into_iter()
        .find(|body| body.potential == [0.0; 2])
        .unwrap()
        .name;
    let beside = |azimuth_deg: f64| Feature { azimuth_deg, ..spot(&body, 10.0 * PI - 3.0, 1.5, 0.6) };
    let ring = Feature { extent: Extent::Ridge, ..spot(&body, 10.0 * PI - 6.0, 2.0, 0.5) };
    let case = Case { features: vec![beside(0.0), beside(32.0), ring], ..bare };
    let together = solved(&mut Solver::default(), &case);
    let plain = solved(
        &mut Solver::default(),
        &Case { solver: Settings { method: Method::Plain, tolerance: 2e-4 }, ..case.clone() },
    );
    assert_eq!(plain.get(incept_model::Quantity::ChangeV), None, "it fell back on the corrections");
    assert!(
        (voltage(&together) - voltage(&plain)).abs() < figure(&together) + figure(&plain),
        "{together:?}\n{plain:?}"
    );
    // The check can tell: one spot alone gives another voltage.
    let alone = solved(&mut Solver::default(), &Case { features: case.features[1..].to_vec(), ..case });
    assert!((voltage(&together) - voltage(&alone)).abs() > 3.0 * (figure(&together) + figure(&plain)));
}

#[test]
fn a_result_does_not_depend_on_what_was_solved_before() {
    let case = |width: &str| {
        case_of(&shipped("configs/spots/size.toml").replace("[0.125, 0.25, 0.5, 1]", width), "")
    };
    let mut used = Solver::default();
    solved(&mut used, &case("3"));
    assert_eq!(solved(&mut used, &case("0.4")), solved(&mut Solver::default(), &case("0.4")));
}

/// Between concentric spheres all places are alike, and on the axis a spot is a body of revolution for the 2D solver.
fn check_concentric(feature: &str, radius: f64, profile: &str) {
    let study = |angle: f64| {
        let text = format!(
            "[gas]\nmodel = 'sf6'\npressure_bar = 5\n[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'grounded'\n\
             circle_mm = {{ radius = 60 }}\n[body.ball]\nrole = 'live'\ncircle_mm = {{ radius = 20 }}\n\
             [feature]\nextent = 'spot'\ncentre_mm = {}\n{feature}",
            angle * radius
        );
        case_of(&text, profile)
    };
    let (on_axis, aside) = (study(0.0), study(0.8));
    let place = [0.8f64.sin(), -0.8f64.cos()].map(|share| share * radius);
    let truth = solved(&mut Solver::default(), &on_axis);
    for case in [revolved(&aside, TILT, place), aside] {
        let outcome = solved(&mut Solver::default(), &case);
        assert_near(feature, change(&outcome), change(&truth), 1e-2);
        assert!(
            (change(&outcome) - change(&truth)).abs() < figure(&outcome) + figure(&truth),
            "{outcome:?}\n{truth:?}"
        );
    }
}

/// In a dense gas the critical line is so short that it feels the error of one panel at one point.
#[test]
fn a_far_spot_picks_its_place_on_a_level_surface() {
    check_concentric("body = 'boundary'\nshape = 'ellipse'\nwidth_mm = 4\nheight_mm = 2", 60.0, "");
}

/// The middle peak is narrow, and only its very top ignites before the crest around it.
#[test]
fn the_sharpest_peak_of_a_rippled_spot_is_found() {
    let height = |x: f64| 0.1 * (PI * x).cos() * (0.8 + 0.2 * (12.0 * PI * x).cos());
    let points = (-40..=40).map(|k| f64::from(k) / 80.0).map(|x| format!("{x},{:.9}\n", height(x)));
    let profile = "x_mm,y_mm\n".to_owned() + &points.collect::<String>();
    check_concentric("body = 'ball'\nshape = 'profile'\nfile = 'profile.csv'", 20.0, &profile);
}

/// Around a dent in a wire, the rim ignites first where it runs across the wire. The two drawings mirror it in different planes.
#[test]
fn a_dent_in_a_wire_is_the_same_in_either_drawing() {
    let dent = "extent = 'spot'\nbody = 'wire'\nshape = 'cosine'\nwidth_mm = 0.2\nheight_mm = -0.05";
    let across = solved_text(&format!(
        "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'grounded'\ncircle_mm = {{ radius = 10 }}\n\
         [body.wire]\nrole = 'live'\ncircle_mm = {{ radius = 1 }}\n[feature]\ncentre_mm = 1\n{dent}"
    ));
    let along = solved_text(&format!(
        "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'insulating'\nrectangle_mm = {{ from = [0, -30], to = [11, 30] }}\n\
         [body.wire]\nrole = 'live'\nrectangle_mm = {{ from = [0, -30], to = [1, 30] }}\n\
         [body.tube]\nrole = 'grounded'\nrectangle_mm = {{ from = [10, -30], to = [11, 30] }}\n[feature]\ncentre_mm = 31\n{dent}"
    ));
    assert_near("dent", change(&across), change(&along), 2e-3);
    assert_near("along the wire", across.ignition.unwrap().start_z_mm.unwrap().abs(), 0.1, 2e-2);
}

/// No start point that is permitted ignites. Only the very edge of what is excluded does.
#[test]
fn a_spot_whose_top_is_excluded_ignites_at_the_edge_of_that() {
    let study = |kind: &str, round: &str, top: &str, place: &str| {
        solved_text(&format!(
            "[gas]\nmodel = 'sf6'\npressure_bar = 5\n[geometry]\nkind = '{kind}'\n[boundary]\nkind = 'grounded'\n\
             {round} = {{ radius = 60 }}\n[body.ball]\nrole = 'live'\n{round} = {{ radius = 20 }}\n\
             [inception]\nexclude = [{{ {round} = {{ centre = {top}, radius = 0.5 }} }}]\n\
             [feature]\nbody = 'ball'\n{place}\nshape = 'ellipse'\nwidth_mm = 1\nheight_mm = 0.5"
        ))
    };
    let solid = study("3d", "sphere_mm", "[0, 0, -20.5]", "z_mm = -20");
    let flat = study("axisymmetric", "circle_mm", "[0, -20.5]", "centre_mm = 0");
    assert!(change(&flat) < -0.1 * voltage(&flat));
    assert_near("edge", change(&solid), change(&flat), 5e-3);
}
