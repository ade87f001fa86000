//! Apparatus with several places that could ignite, of which the one that a coarse mesh favours is not the lowest.

use incept_model::solids::Motion;
use incept_model::{Case, Flag, Outcome, Quantity, Status};
use incept_solver::Solver;
use incept_tests::seeded::case_of;
use incept_tests::seeded::whole::{Askew, AxisSpot, Check, Revolved};
use incept_tests::{Sandbox, Signal, number, solve};

use super::{TILT, assert_near, change, figure, revolved, solved, solved_text, voltage};

const SPIN: Motion = Motion { rotate_deg: [0.0, 0.0, 10.0], shift_mm: [3.0, -7.0, 0.0] };
const SF6: &str = "[gas]\nmodel = 'sf6'\npressure_bar = 6\n";
const OPEN: &str = "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n";

fn ball(name: &str, role: &str, level: f64, radius: f64) -> String {
    format!("[body.{name}]\nrole = '{role}'\ncircle_mm = {{ centre = [0, {level}], radius = {radius} }}\n")
}

/// A plain gap far below the rest, which any mesh resolves. Its `potential` puts it a little above the true lowest voltage.
fn decoy(potential: f64) -> String {
    let tip = ball("tip", "live", -394.0, 3.0);
    format!("{OPEN}{tip}potential = {potential}\n{}", ball("earth", "grounded", -430.0, 30.0))
}

/// The outcomes of a drawing and of its tilted solids, whose features are at a `level` on the axis.
fn both_ways(text: &str, level: f64) -> [Outcome; 2] {
    let drawn = case_of(text, "");
    // A ground plane stays where it is.
    let motion = if text.contains("ground_mm") { SPIN } else { TILT };
    let solids = revolved(&drawn, motion, [0.0, level]);
    let mut finer = drawn;
    finer.solver.tolerance = 1e-4;
    let outcomes = [finer, solids].map(|case| solved(&mut Solver::default(), &case));
    assert!(!outcomes[1].flags.contains(&Flag::NotConverged), "{:?}", outcomes[1]);
    outcomes
}

/// Holds the solids of a drawing to the 2D solver: their voltage, its error figure and the body that ignites.
#[track_caller]
fn assert_as_drawn(text: &str, body: &str) -> Outcome {
    let [flat, solid] = both_ways(text, 0.0);
    assert_near(body, voltage(&solid), voltage(&flat), 5e-4);
    assert!((voltage(&solid) - voltage(&flat)).abs() <= figure(&solid) + figure(&flat), "{solid:?}");
    // A line that bridges a gap starts on either side of that.
    assert!(solid.flags.contains(&Flag::GapSupercritical) || solid.ignition.as_ref().unwrap().body == body);
    solid
}

/// The same of the change by its feature.
#[track_caller]
fn assert_changes_as_drawn(text: &str, level: f64, tolerance: f64) {
    let [flat, solid] = both_ways(text, level);
    assert_near("change", change(&solid), change(&flat), tolerance);
    assert!((change(&solid) - change(&flat)).abs() <= figure(&solid) + figure(&flat), "{solid:?}");
    assert!(solid.flags.contains(&Flag::InceptionMoves), "{solid:?}");
}

/// A step of a line is many times as long as these are thick. One through them would be a tenth lower.
#[test]
fn a_line_ends_at_a_sheet_however_thin() {
    let balls = ball("upper", "live", 23.0, 20.0) + &ball("lower", "grounded", -23.0, 20.0);
    for sheet in ["'insulator'\npermittivity = 4", "'floating'", "'live'\npotential = 0.5"] {
        let shape = "rectangle_mm = { from = [-6, -0.02], to = [6, 0.02] }";
        let text =
            format!("{OPEN}{balls}[body.sheet]\nrole = {sheet}\n{shape}\n[inception]\nbodies = ['upper']\n");
        assert_as_drawn(&text, "upper");
    }
}

/// No start point's line passes these holes, with a sharp rim and a round one. The others are some 8% higher.
#[test]
fn a_line_through_a_pinhole_is_found() {
    for (radius, gap, film) in [
        (10.0, 10.0, "from = [0.1, 8.975], to = [30, 9]"),
        (10.0, 10.0, "from = [0.1, 9.375], to = [30, 9.4], radius = 0.0125"),
    ] {
        let film =
            format!("[body.film]\nrole = 'insulator'\npermittivity = 2.2\nrectangle_mm = {{ {film} }}\n");
        let ball = ball("ball", "live", radius + gap, radius);
        assert_as_drawn(
            &format!("{OPEN}ground_mm = 0\n{ball}{film}[inception]\nbodies = ['ball']\n"),
            "ball",
        );
    }
}

/// The line through the middle of this hole is a minimum too, but 0.024% higher.
#[test]
fn so_is_one_that_grazes_the_rim_of_a_hole() {
    let film = "[body.film]\nrole = 'insulator'\npermittivity = 2.2\n\
                rectangle_mm = { from = [0.25, 9.375], to = [40, 9.4] }\n";
    let text = format!(
        "{OPEN}ground_mm = 0\n{}{film}[inception]\nbodies = ['ball']\n",
        ball("ball", "live", 30.0, 20.0)
    );
    let drawn = |more: &str| voltage(&solved_text(&format!("{text}{more}[solver]\ntolerance = 1e-5\n")));
    // The edge of what is excluded is a start point, so this finds the lines beside the rim in another way.
    let beside_rim = drawn("exclude = [{ rectangle_mm = { from = [-1, 9.9], to = [0.229, 11] } }]\n");
    assert_near("rim", drawn(""), beside_rim, 1e-5);
    assert_as_drawn(&text, "ball");
}

#[test]
fn a_slender_cone_converges_without_resolving_its_very_tip() {
    let cone = "[body.cone]\nrole = 'live'\npath_mm = [[0, 10], [5, 40], [0, 40], [0, 10]]\n";
    assert_as_drawn(&format!("{OPEN}ground_mm = 0\n{cone}"), "cone");
}

fn three_spheres() -> String {
    let bodies = [
        ("ball", "live", -201.5, 1.0),
        ("earth", "grounded", -100.0, 100.0),
        ("other", "live", 250.172, 250.0),
    ];
    format!(
        "{SF6}{OPEN}{}",
        bodies.map(|(name, role, level, radius)| ball(name, role, level, radius)).concat()
    )
}

#[test]
fn a_narrow_gap_between_large_spheres_beats_a_small_ball() {
    let [flat, solid] = both_ways(&three_spheres(), 0.0);
    assert_near("gap", voltage(&solid), voltage(&flat), 5e-4);
    assert_near("drawn gap", voltage(&flat), 9586.53, 1e-4);
    assert!((voltage(&solid) - voltage(&flat)).abs() <= figure(&solid) + figure(&flat), "{solid:?}");
}

#[test]
fn a_pin_over_a_second_gap_is_found() {
    let pin = "[body.pin]\nrole = 'live'\nrectangle_mm = { from = [-0.0694, 0.164], to = [0.0694, 10.164], radius = 0.06246 }\n";
    let text = format!("{SF6}{}{pin}{}", decoy(16.45), ball("dome", "grounded", -50.0, 50.0));
    let solid = assert_as_drawn(&text, "pin");

    // The decoy is the next place, and the bound on it must hold.
    let next = voltage(&solved_text(&format!("{text}[inception]\nbodies = ['tip']\n")));
    let elsewhere = solid.get(Quantity::ElsewhereV).unwrap();
    assert!(
        1.02 * voltage(&solid) < elsewhere && elsewhere <= next,
        "{elsewhere} V, and the next is {next} V"
    );
}

/// A ball of 50 mm that ends in a fine point, which is turned away from the dome below it.
fn pointed(foot: [f64; 2], top: f64, fillet: f64) -> String {
    format!(
        "[body.pointed]\nrole = 'live'\n\
         path_mm = [[0, 30], {{ to = {foot:?}, centre = [0, 80] }}, {{ to = [0, {top}], fillet = {fillet} }}, [0, 30]]\n{}",
        ball("dome", "grounded", -50.0, 50.0)
    )
}

#[test]
fn so_is_a_fine_point_that_faces_no_gap() {
    let point = pointed([0.048575, 129.999976404688], 130.335, 0.0195);
    assert_as_drawn(&format!("{SF6}{}{point}", decoy(0.1927)), "pointed");
}

#[test]
fn and_the_gap_under_a_floating_sliver() {
    let tank =
        "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'grounded'\ncircle_mm = { radius = 100 }\n";
    let sliver = "[body.sliver]\nrole = 'floating'\nrectangle_mm = { from = [-0.207, -99.9345], to = [0.207, -91.8645], radius = 0.1863 }\n";
    assert_as_drawn(&format!("{tank}{}{sliver}", ball("hv", "live", 0.0, 30.0)), "sliver");
}

#[test]
fn and_an_island_within_what_is_excluded() {
    let ring = "rectangle_mm = { from = [3, 20], to = [60, 50] }";
    let flat =
        format!("{SF6}{OPEN}{}{}", ball("a", "live", 80.0, 50.0), ball("b", "grounded", -100.0, 100.0));
    let solid = format!(
        "{SF6}[geometry]\nkind = '3d'\n[body.a]\nrole = 'live'\nsphere_mm = {{ centre = [0, 0, 80], radius = 50 }}\n\
         [body.b]\nrole = 'grounded'\nsphere_mm = {{ centre = [0, 0, -100], radius = 100 }}\n\
         [inception]\nbodies = ['a']\nexclude = [{{ revolve = {{ {ring} }} }}]\n"
    );
    // The pole ignites first with or without the ring.
    assert_near("island", voltage(&solved_text(&solid)), voltage(&solved_text(&flat)), 5e-4);
}

/// Two tubes of 60 mm that cross 10 mm apart, far from their middles.
fn crossing([x, y]: [f64; 2], fillet: f64) -> String {
    format!(
        "{SF6}[geometry]\nkind = '3d'\n\
         [body.bus]\nrole = 'live'\ncylinder_mm = {{ from = [-1000, {y}, 70], to = [1000, {y}, 70], diameter = 60, fillet = {fillet} }}\n\
         [body.pipe]\nrole = 'grounded'\ncylinder_mm = {{ from = [{x}, -1000, 0], to = [{x}, 1000, 0], diameter = 60, fillet = 29 }}\n"
    )
}

/// The voltage of that crossing. A uniform field would need 535.9 kV, which bounds it.
const CROSSING_V: f64 = 517_890.0;

#[test]
fn tubes_ignite_where_they_cross() {
    let ball = "[body.ball]\nrole = 'live'\nsphere_mm = { centre = [75, 700, 76], radius = 30 }\n";
    for (text, [x, y]) in [
        (crossing([75.0, -261.0], 29.0) + ball, [75.0, -261.0]),
        (crossing([210.0, -130.0], 1.0), [210.0, -130.0]),
    ] {
        let result = solve(&text);
        assert_near("crossing", number(&result, "inception_v"), CROSSING_V, 5e-4);
        let start = [0, 1].map(|k| result["start_mm"][k].as_f64().unwrap());
        assert!((start[0] - x).hypot(start[1] - y) < 2.0, "{result}");
    }
}

#[test]
fn a_spacer_with_its_triple_junctions_converges() {
    let text = "[gas]\nmodel = 'sf6'\npressure_bar = 5\n[geometry]\nkind = 'axisymmetric'\n\
        [boundary]\nkind = 'grounded'\nrectangle_mm = { from = [0, -300], to = [120, 300] }\n\
        [body.hv]\nrole = 'live'\npath_mm = [[0, -200], { to = [30, -200], fillet = 22 }, [30, -80], { to = [50, -80], fillet = 14 }, \
        { to = [50, -22], fillet = 14 }, [35, -22], [35, 22], { to = [50, 22], fillet = 14 }, { to = [50, 80], fillet = 14 }, [30, 80], \
        { to = [30, 200], fillet = 22 }, [0, 200]]\n\
        [body.spacer]\nrole = 'insulator'\npermittivity = 4.5\npath_mm = [[35, -20], [120, -12], [120, 12], [35, 20], [35, -20]]\n";
    assert_as_drawn(text, "hv");
}

/// In a dense gas the line is 19 micrometres long, so any potential that is missed at the edge shows.
#[test]
fn so_does_a_sharp_disc_in_dense_gas() {
    let plate =
        "[body.plate]\nrole = 'grounded'\nrectangle_mm = { from = [-75, -20], to = [75, 0], radius = 8 }\n";
    assert_as_drawn(
        &format!(
            "{SF6}{OPEN}{plate}[body.disc]\nrole = 'live'\nrectangle_mm = {{ from = [0, 40], to = [25, 50] }}"
        ),
        "disc",
    );
}

/// The start points of a disc stay where they are as a ball goes round it.
#[test]
fn the_lowest_place_along_an_edge_is_found_between_the_start_points() {
    for fillet in [0.0, 0.05] {
        let [first, second] = [22.5_f64, 9.0].map(|angle| {
            let (sin, cos) = angle.to_radians().sin_cos();
            solve(&format!(
                "{SF6}[geometry]\nkind = '3d'\n[inception]\nbodies = ['disc']\n\
                 [body.disc]\nrole = 'live'\ncylinder_mm = {{ from = [0, 0, 0], to = [0, 0, 20], radius = 25, fillet = {fillet} }}\n\
                 [body.ball]\nrole = 'grounded'\nsphere_mm = {{ centre = [{}, {}, -30], radius = 20 }}",
                70.0 * cos,
                70.0 * sin
            ))
        });
        let [voltages, errors] = ["inception_v", "numerical_error_v"]
            .map(|key| [&first, &second].map(|result| number(result, key)));
        assert!(
            (voltages[0] - voltages[1]).abs() <= errors[0] + errors[1] && errors[0] < 1e-3 * voltages[0],
            "{first} {second}"
        );
        let [x, y] = [0, 1].map(|k| second["start_mm"][k].as_f64().unwrap());
        assert!((y.atan2(x).to_degrees() - 9.0).abs() < 3.0, "{second}");
    }
}

#[test]
fn the_wedge_under_a_ring_that_rests_on_a_sheet_converges() {
    let text = format!(
        "{OPEN}[body.plate]\nrole = 'grounded'\nrectangle_mm = {{ from = [-56, -10], to = [56, 0], radius = 4 }}\n\
         [body.sheet]\nrole = 'insulator'\npermittivity = 6.7\nrectangle_mm = {{ from = [0, 0], to = [41, 4] }}\n\
         [body.ring]\nrole = 'live'\ncircle_mm = {{ centre = [4.5, 4.5], radius = 0.5 }}\n"
    );
    let [flat, solid] = both_ways(&text, 0.0);
    assert!((voltage(&solid) - voltage(&flat)).abs() <= figure(&solid) + figure(&flat), "{solid:?}");
}

#[test]
fn a_dent_hands_the_discharge_to_a_point_that_was_higher() {
    let point = pointed([0.081535, 129.999933520394], 130.709, 0.00565);
    let dent = "[feature]\nbody = 'earth'\nwidth_mm = 24\nheight_mm = -2.5\ncentre_mm = 94.247779607694\n";
    assert_changes_as_drawn(&format!("{SF6}{}{point}{dent}", decoy(0.737)), -400.0, 3e-3);
}

#[test]
fn a_burr_ignites_under_an_insulator_that_was_far_from_the_lowest() {
    let disc = "[body.disc]\nrole = 'insulator'\npermittivity = 6\nrectangle_mm = { from = [-3.45, 2], to = [3.45, 7], radius = 0.321 }\n";
    let gap = ball("a", "live", 30.0, 20.0) + disc + &ball("b", "grounded", -30.0, 30.0);
    let burr = "[feature]\nbody = 'b'\nshape = 'ellipse'\nwidth_mm = 0.4\nheight_mm = 0.6\ncentre_mm = 94.247779607694\n";
    assert_changes_as_drawn(&format!("{}{gap}{burr}", decoy(0.6389)), 0.0, 2e-3);
}

#[test]
fn a_ranking_keeps_a_boss_that_ignites_the_point_opposite() {
    let body = |name: &str, role: &str, outline: &str| {
        format!("[body.{name}]\nrole = {role}\nrevolve = {{ {outline} }}\n")
    };
    let point = "path_mm = [[0, 110], { to = [0.139634, 10.00019497692], centre = [0, 60], clockwise = true }, \
                 { to = [0, 9.423], fillet = 0.00861 }, [0, 110]]";
    let study = "[geometry]\nkind = '3d'\n".to_owned()
        + &body("tip", "'live'\npotential = 0.6696", "circle_mm = { centre = [0, -394], radius = 3 }")
        + &body("earth", "'grounded'", "circle_mm = { centre = [0, -430], radius = 30 }")
        + &body("pointed", "'live'", point)
        + &body("dome", "'grounded'", "circle_mm = { centre = [0, -50], radius = 50 }");
    let sandbox = Sandbox::with("s.toml", study);
    sandbox
        .write("c.csv", "name,body,shape,x_mm,y_mm,z_mm,width_mm,height_mm\nboss,dome,cosine,0,0,0,40,2.3\n");
    sandbox.run("rank s.toml --candidates c.csv --budget 15V").exits(0);
    let (ranked, solved) =
        (&sandbox.table("results/s/ranking.csv")[0], &sandbox.table("results/s/results.csv")[0]);
    assert_eq!(ranked.text("decision"), "keep");
    // The 2D solver's change.
    assert!((solved.number("estimate_low_v")..solved.number("estimate_high_v")).contains(&-149.39));
}

/// Nine small balls around a dome. The first has a lower potential, and a bump opposite.
fn nine_balls() -> Case {
    let one = |index: usize| {
        let potential = if index == 0 { 0.9488 } else { 1.0 };
        format!(
            "[body.b{index}]\nrole = 'live'\npotential = {potential}\nsphere_mm = {{ centre = [59, 0, 0], radius = 3 }}\n\
             rotate_deg = [0, 0, {}]\n",
            40 * index
        )
    };
    let dome = "[geometry]\nkind = '3d'\n[body.dome]\nrole = 'grounded'\nsphere_mm = { radius = 50 }\n";
    let bump = "[feature]\nbody = 'dome'\nx_mm = 50\nwidth_mm = 12\nheight_mm = 1.6\n";
    case_of(&format!("{SF6}{dome}{}{bump}", (0..9).map(one).collect::<String>()), "")
}

#[test]
#[ignore = "slow"]
fn ten_balls_and_a_bump_have_room() {
    let case = nine_balls();
    let corrected = solved(&mut Solver::default(), &case);
    assert!(!corrected.flags.contains(&Flag::NotConverged), "{corrected:?}");
    assert_eq!(corrected.ignition.as_ref().unwrap().body, "b0");
    let mut plain = case;
    plain.solver.method = incept_model::Method::Plain;
    assert_near("afresh", voltage(&corrected), voltage(&solved(&mut Solver::default(), &plain)), 3e-4);
}

const CUBE: &str = "[geometry]\nkind = '3d'\n[body.cube]\nrole = 'live'\nbox_mm = { from = [0, 0, 50], to = [40, 40, 90] }\n\
                    [body.dome]\nrole = 'grounded'\nsphere_mm = { radius = 20 }\n";

#[test]
fn an_interrupted_solve_prints_its_last_round_as_unfinished() {
    let sandbox = Sandbox::with("s.toml", format!("{CUBE}[solver]\ntolerance = 1e-5\n"));
    let mut solving = sandbox.start("solve s.toml --jobs 1");
    solving.wait_for_log("V, on `cube` at (");
    solving.signal(Signal::INT);
    let ended = solving.finish().exits(130).prints("unfinished: ").prints("V, on `cube` at (");
    assert!(!ended.stdout.contains("inception_v"));
}

#[test]
fn a_voltage_that_the_memory_budget_leaves_uncertain_is_no_answer() {
    let outcome = Solver::default().solve(&case_of(&format!("{CUBE}[limits]\nmemory_mb = 128\n"), ""));
    assert_eq!(outcome.status, Status::Failed, "{outcome:?}");
    assert!(outcome.ignition.is_none());
    assert!(["`cube`", "memory_mb"].iter().all(|word| outcome.message.contains(word)), "{}", outcome.message);
}

#[track_caller]
fn assert_no_fault<C: Check>(seeds: impl IntoIterator<Item = u64>) {
    for seed in seeds {
        let check = C::draw(seed);
        let judgement = check.judge();
        assert!(!judgement.is_fault(), "{seed}, {}: {:?}", check.description(), judgement.findings);
    }
}

#[test]
fn seeded_bodies_of_revolution_are_as_drawn() {
    assert_no_fault::<Revolved>(0..6);
}

/// The lowest line of this tank ignites as soon as the field at its very start is critical.
#[test]
fn so_is_a_body_that_ignites_by_a_jump() {
    assert_no_fault::<Revolved>([73]);
}

/// These ignite right on the edge of a plate, where the residual has its spike.
#[test]
fn so_are_those_that_ignite_on_a_sharp_edge() {
    assert_no_fault::<Revolved>([2014, 2044]);
}

#[test]
fn seeded_spots_on_their_axes_are_as_drawn() {
    assert_no_fault::<AxisSpot>([1, 3]);
}

/// This one's line runs from the rim of a dent to the large panels across the gap.
#[test]
#[ignore = "slow"]
fn so_is_a_dent_whose_rim_faces_another_electrode() {
    assert_no_fault::<AxisSpot>([8010]);
}

/// A third of this one's fall of potential is across the panels that meet in its tip.
#[test]
#[ignore = "slow"]
fn and_a_slender_cone_that_ignites_in_dense_sf6() {
    assert_no_fault::<AxisSpot>([8025]);
}

#[test]
#[ignore = "slow"]
fn seeded_apparatus_askew_are_as_in_ngsolve_however_they_are_turned() {
    assert_no_fault::<Askew>([0, 3, 4]);
}
