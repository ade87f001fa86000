//! Rankings of what a detailed drawing has and a simplified one lacks.

use incept_tests::{Sandbox, assert_near, number, solve};

use super::ranking;

/// A bar over a plate, with some more corners on the plate's top, and the bar's outline.
fn study(kind: &str, plate: &str, bar: &str) -> String {
    format!(
        "[geometry]\nkind = '{kind}'\n[boundary]\nkind = 'grounded'\nrectangle_mm = {{ from = [0, -20], to = [100, 60] }}\n\
         [body.bar]\nrole = 'live'\npath_mm = [{bar}]\n[body.plate]\nrole = 'grounded'\npath_mm = [[30, -5], [70, -5], [70, 0], {plate} [30, 0], [30, -5]]\n"
    )
}

/// Only the one corner is sharp, so the discharge starts there.
const SHARP: &str = "[54, 12], { to = [54, 20], fillet = 3 }, { to = [46, 20], fillet = 3 }, { to = [46, 12], fillet = 3 }, [54, 12]";
const ROUNDED: &str = "[50, 12], { to = [54, 12], fillet = 1 }, { to = [54, 20], fillet = 3 }, { to = [46, 20], fillet = 3 }, { to = [46, 12], fillet = 3 }, [50, 12]";
const STEP: &str = "[62, 0], [62, 0.5], [58, 0.5], [58, 0],";

fn voltage(study: &str) -> f64 {
    number(&solve(&format!("{study}[solver]\ntolerance = 1e-6")), "inception_v")
}

#[test]
fn a_rounded_corner_and_a_step_cost_what_two_plain_solves_say() {
    for kind in ["planar", "axisymmetric"] {
        let sandbox = Sandbox::with("s.toml", study(kind, "", SHARP));
        sandbox.write("d.toml", study(kind, STEP, ROUNDED));
        sandbox.run("rank s.toml --detailed d.toml --budget 2% --verify").exits(0);
        let (rows, plain) = (sandbox.table("results/s/ranking.csv"), voltage(&sandbox.read("s.toml")));
        let expected = [
            ("removed from bar", study(kind, "", ROUNDED), "keep"),
            ("added to plate", study(kind, STEP, SHARP), "drop"),
        ];
        assert_eq!(rows.len(), 2);
        for (row, (name, alone, decision)) in rows.iter().zip(expected) {
            assert_eq!((row.text("name"), row.text("decision")), (name, decision));
            assert_near(name, row.number("estimate_v"), voltage(&alone) - plain, 0.01);
        }
        assert_eq!(ranking(&sandbox, "s")["verdict"], "inside");
    }
}

/// A drawing with a circle on the layer `wire`, and some corners on `rail`.
fn dxf(corners: &[[f64; 2]]) -> String {
    let vertices: String = corners.iter().map(|[x, y]| format!("10\n{x}\n20\n{y}\n")).collect();
    format!(
        "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n4\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\nwire\n10\n0\n20\n15\n40\n2\n\
         0\nLWPOLYLINE\n8\nrail\n90\n{}\n70\n1\n{vertices}0\nENDSEC\n0\nEOF\n",
        corners.len()
    )
}

#[test]
fn a_second_dxf_file_takes_the_place_of_the_first() {
    let study = "[geometry]\nkind = 'planar'\nfile = 'a.dxf'\n[boundary]\nkind = 'open'\nground_mm = -20\n[body.wire]\nrole = 'live'\n[body.rail]\nrole = 'grounded'\n";
    let sandbox = Sandbox::with("a.dxf", dxf(&[[-10.0, -4.0], [10.0, -4.0], [10.0, 0.0], [-10.0, 0.0]]));
    sandbox.write("b.dxf", dxf(&[[-10.0, 0.0], [9.0, 0.0], [10.0, -1.0], [10.0, -4.0], [-10.0, -4.0]]));
    let [before, after] = [study.to_owned(), study.replace("a.dxf", "b.dxf")].map(|study| {
        number(&incept_tests::solve_in(&sandbox, &(study + "[solver]\ntolerance = 1e-6")), "inception_v")
    });
    sandbox.write("s.toml", study);
    sandbox.run("rank s.toml --detailed b.dxf --budget 1%").exits(0);
    let rows = sandbox.table("results/s/ranking.csv");
    assert_eq!((rows.len(), rows[0].text("name")), (1, "removed from rail"));
    assert_near("chamfer", rows[0].number("estimate_v"), after - before, 0.01);
    assert_near("its area", rows[0].number("volume_mm3"), -0.5, 1e-6);
    sandbox.run("rank s.toml --detailed a.dxf --budget 1%").exits(2).says("differ");
    sandbox.write(
        "d.toml",
        format!("{study}[feature]\nbody = 'rail'\ncentre_mm = 5\nwidth_mm = 1\nheight_mm = 1"),
    );
    sandbox.run("rank s.toml --detailed d.toml --budget 1%").exits(2).says("[feature] would be left out");
}
