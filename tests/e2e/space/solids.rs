//! Solids that no drawing can stand for: against NGSolve, and against the same apparatus made in another way.

use incept_model::Status;
use incept_solver::Solver;
use incept_tests::seeded::case_of;
use incept_tests::{read_table, repository, shipped};

use super::{assert_near, figure, solved_text, voltage};

#[test]
#[ignore = "slow"]
fn crossed_rods_and_a_box_on_a_spacer_agree_with_ngsolve() {
    let rows = read_table(&repository("tests/reference/solids.csv"));
    assert_eq!(rows.len(), 2);
    for row in rows {
        let outcome = solved_text(&shipped(&format!("tests/studies/solids/{}.toml", row.text("study"))));
        assert_near(row.text("study"), voltage(&outcome), row.number("inception_v"), 2e-3);
        assert!(
            (voltage(&outcome) - row.number("inception_v")).abs()
                < 2.0 * (figure(&outcome) + row.number("error_v"))
        );
    }
}

/// A ball above a grounded body, whose keys follow.
fn ball_above(mirror: &str, solid: &str) -> String {
    format!(
        "[solver]\ntolerance = 3e-3\n[geometry]\nkind = '3d'\n{mirror}\n[body.ball]\nrole = 'live'\nsphere_mm = {{ centre = [0, 0, 14], radius = 3 }}\n\
         [body.base]\nrole = 'grounded'\n{solid}"
    )
}

#[test]
fn one_body_made_in_several_ways_has_one_voltage() {
    let ring = "outlines = [{ circle_mm = { radius = 9 } }, { circle_mm = { radius = 4 } }]";
    for (mirror, solids) in [
        (
            "mirror = ['x', 'y']",
            [
                "box_mm = { from = [-9, -6, 0], to = [9, 6, 3] }",
                "extrude = { rectangle_mm = { from = [-9, -6], to = [9, 6] }, from_mm = 0, to_mm = 3 }",
                "parts = [{ box_mm = { from = [-9, -6, 0], to = [5, 6, 3] } }, { box_mm = { from = [2, -6, 0], to = [9, 6, 3] } }]",
            ]
            .map(str::to_owned),
        ),
        (
            "",
            [
                "revolve = { rectangle_mm = { from = [4, 0], to = [9, 3] } }".to_owned(),
                format!("extrude = {{ {ring}, from_mm = 0, to_mm = 3 }}"),
                "parts = [{ revolve = { rectangle_mm = { from = [4, 0], to = [7, 3] } } }, \
                 { revolve = { rectangle_mm = { from = [7, 0], to = [9, 3] } } }]"
                    .to_owned(),
            ],
        ),
    ] {
        let whole = voltage(&solved_text(&ball_above("", &solids[0])));
        for solid in &solids[usize::from(mirror.is_empty())..] {
            assert_near(solid, voltage(&solved_text(&ball_above(mirror, solid))), whole, 5e-4);
        }
    }
}

/// The image of the ball in the plane is a ball at the opposite potential.
#[test]
fn a_ground_plane_is_a_mirror_that_turns_the_sign() {
    let ball = "[geometry]\nkind = '3d'\n[body.ball]\nrole = 'live'\nsphere_mm = { centre = [1, 2, 9], radius = 4 }\n";
    let image =
        "[body.image]\nrole = 'live'\npotential = -1\nsphere_mm = { centre = [1, 2, -9], radius = 4 }";
    let [plane, pair] =
        ["[boundary]\nground_mm = 0", image].map(|other| voltage(&solved_text(&format!("{ball}{other}"))));
    assert_near("ground plane", plane, pair, 1e-4);
}

#[test]
fn a_model_that_is_too_large_is_told_what_it_needs() {
    let rod = |k: i32| {
        format!("{{ box_mm = {{ from = [{}, 0, 0], to = [{}, 2, 2], fillet = 0.5 }} }}", 4 * k, 4 * k + 2)
    };
    let study = ball_above("", &format!("parts = [{}]", (0..800).map(rod).collect::<Vec<_>>().join(", ")));
    let outcome = Solver::default().solve(&case_of(&format!("{study}\n[limits]\nmemory_mb = 1000"), ""));
    assert_eq!(outcome.status, Status::Invalid);
    assert!(
        outcome.message.starts_with("the model is too large") && outcome.message.contains(" MB"),
        "{}",
        outcome.message
    );
}

#[test]
fn a_body_behind_a_mirror_is_not_dropped_in_silence() {
    let outcome = Solver::default().solve(&case_of(
        &ball_above("mirror = ['x']", "sphere_mm = { centre = [-9, 0, 0], radius = 3 }"),
        "",
    ));
    assert!(outcome.message.starts_with("`base` has no surface: it is wholly behind"), "{}", outcome.message);
}

/// Its flat sides end where its rounded corners begin, and cutting the walls along them would leave cusps. NGSolve gives 284587 ± 27 V.
#[test]
#[ignore = "slow"]
fn a_square_post_with_rounded_corners_agrees_with_ngsolve() {
    let outcome = solved_text(
        "[gas]\nmodel = 'sf6'\npressure_bar = 4\n[geometry]\nkind = '3d'\n\
         [boundary]\nkind = 'grounded'\nbox_mm = { from = [-50, -45, 0], to = [65, 55, 90] }\n\
         [body.live]\nrole = 'live'\ncylinder_mm = { from = [0, 0, 30], to = [0, 0, 42], radius = 18, fillet = 5 }\n\
         [body.post]\nrole = 'insulator'\npermittivity = 4.5\n\
         extrude = { rectangle_mm = { from = [-8, -8], to = [8, 8], radius = 3 }, from_mm = 0, to_mm = 30 }\n\
         [body.ball]\nrole = 'floating'\nsphere_mm = { centre = [24, 4, 22], radius = 6 }",
    );
    assert_near("square post", voltage(&outcome), 284_587.0, 3e-4);
    assert!(outcome.flags.is_empty(), "{outcome:?}");
}
