//! Rankings of spots, and what their verification is worth.

use incept_tests::{Sandbox, shipped};

use super::assert_near;

const WEAKER: &str = "so is a weaker check";

/// Ranks and verifies some candidates. Gives what is printed, and the dropped ones' estimated and true effects.
fn verified(study: &str, candidates: &str, budget: &str) -> (String, [f64; 2]) {
    let sandbox = Sandbox::with("s.toml", study);
    sandbox.write("c.csv", candidates);
    let printed =
        sandbox.run(&format!("rank s.toml --candidates c.csv --budget {budget} --verify")).exits(0).stdout;
    let ranking: serde_json::Value = serde_json::from_str(&sandbox.read("results/s/ranking.json")).unwrap();
    assert_eq!((&ranking["verdict"], &ranking["kept"]), (&"inside".into(), &1.into()), "{ranking}");
    (printed, ["dropped_estimate_v", "dropped_true_v"].map(|key| ranking[key].as_f64().unwrap()))
}

#[test]
#[ignore = "slow"]
fn spots_on_solids_are_verified_on_a_mesh_of_their_own() {
    let candidates = "name,body,shape,x_mm,y_mm,z_mm,width_mm,height_mm\n\
                      boss,dome,ellipse,0,0,50,4,2\nrivet,dome,ellipse,4.36,0,49.81,2,1\n";
    let (printed, [estimate, truth]) = verified(&shipped("configs/spots/size.toml"), candidates, "30V");
    assert!(!printed.contains(WEAKER), "{printed}");
    assert_near("rivet", estimate, truth, 0.1);
}

#[test]
fn on_a_planar_geometry_the_check_is_said_to_be_weaker() {
    let candidates = "name,shape,extent,centre_mm,width_mm,height_mm\nweld,cosine,ridge,2,1,0.3\nrivet,ellipse,spot,6,0.8,0.3\n";
    let (printed, _) = verified(&shipped("configs/examples/ranking.toml"), candidates, "10V");
    assert!(printed.contains(WEAKER), "{printed}");
}

/// The conductors end on insulating walls. Left open there, their charge would not be their field.
#[test]
#[ignore = "slow"]
fn a_line_between_insulating_walls_is_verified() {
    let line = "[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'insulating'\nrectangle_mm = { from = [0, 0], to = [35, 60] }\n\
                [body.rod]\nrole = 'live'\nrectangle_mm = { from = [0, 0], to = [10, 60] }\n\
                [body.tube]\nrole = 'grounded'\nrectangle_mm = { from = [30, 0], to = [35, 60] }\n";
    let candidates = "name,body,shape,extent,centre_mm,width_mm,height_mm\nboss,tube,ellipse,spot,90,6,3\nrivet,tube,ellipse,spot,104,3,1\n";
    let (printed, [estimate, truth]) = verified(line, candidates, "20V");
    assert!(!printed.contains(WEAKER), "{printed}");
    assert!((estimate - truth).abs() < 5.0, "{printed}");
}
