//! The rules for a line on an insulator.

use incept_solver::Solver;
use incept_tests::{Sandbox, assert_near};

use super::{apparatus_of, change, solved, voltage};

fn with_rule(text: &str, rule: &str) -> f64 {
    voltage(&solved(&mut Solver::default(), &format!("{text}[inception]\nsliding = '{rule}'")))
}

/// Along a slab whose face is tilted a little from the field, a line flies or slides for the whole gap.
#[test]
fn a_slide_along_the_field_counts_in_full() {
    let plates =
        std::fs::read_to_string(incept_tests::repository("configs/examples/parallel-plates.toml")).unwrap();
    let slab = "[body.slab]\nrole = 'insulator'\npermittivity = 1.0001\npath_mm = [[0, 0], [8, 0], [7.9, 10], [0, 10], [0, 0]]\n";
    for rule in ["tangential", "published", "none"] {
        assert_near(rule, with_rule(&format!("{plates}{slab}"), rule), with_rule(&plates, rule), 2e-4);
    }
}

/// A sharp electrode on a sheet over a ground plane drives its discharge along the sheet.
#[test]
fn the_rules_count_ever_more_of_a_slide() {
    let text = "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'insulating'\nrectangle_mm = { from = [0, -1], to = [20, 12] }
        [body.foil]\nrole = 'live'\nrectangle_mm = { from = [7, 2.002], to = [8, 2.022], radius = 0.01 }
        [body.sheet]\nrole = 'insulator'\npermittivity = 4\nrectangle_mm = { from = [0, 0], to = [20, 2] }
        [body.plane]\nrole = 'grounded'\nrectangle_mm = { from = [0, -1], to = [20, 0] }\n";
    let [none, tangential, published] = ["none", "tangential", "published"].map(|rule| with_rule(text, rule));
    assert!(none > 1.01 * tangential && tangential > 1.01 * published, "{none} {tangential} {published}");
}

#[test]
fn the_published_rule_ignites_a_twisted_pair_below_any_real_path() {
    assert!(with_rule(&apparatus_of("twisted-pair"), "published") < 601.0);
    let unknown = Sandbox::with("s.toml", "[inception]\nsliding = 'tangental'");
    unknown.run("solve s.toml").exits(2).says("tangential");
}

/// A planar feature is a dipole, whose strength goes as the square of its size.
#[test]
fn the_change_vanishes_with_a_feature_under_a_coating() {
    let (text, mut solver) =
        (apparatus_of("off-centre-coating").replace("[0.03, 0]", "[0, 0]"), Solver::default());
    let changes = [0.2, 0.02, 0.002].map(|width| {
        change(&solved(
            &mut solver,
            &format!("{text}[feature]\nbody = 'w'\ncentre_mm = 3\nwidth_mm = {width}\naspect = 0.5"),
        ))
    });
    assert!(changes[0] < 0.0);
    assert_near("a tenth", changes[0] / changes[1], 100.0, 0.1);
    assert_near("a hundredth", changes[1] / changes[2], 100.0, 0.02);
}
