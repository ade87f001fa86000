//! Candidates, points and profiles, in any unit and with columns to spare.

use std::f64::consts::PI;

use incept_tests::{Sandbox, assert_near, number, solve, solve_in};

const PROFILE: &str = "[feature]\nshape = 'profile'\nfile = 'p.csv'\n";

/// A bump 1 mm wide and 0.1 mm high, with a row for each of its points.
fn trace(header: &str, row: impl Fn(f64, f64) -> String) -> Sandbox {
    let rows = (0..=40).map(|i| f64::from(i) / 40.0).map(|x| row(x, 0.1 * (PI * x).sin().powi(2)) + "\n");
    Sandbox::with("p.csv", format!("{header}\n{}", rows.collect::<String>()))
}

#[test]
fn a_profile_is_the_same_in_every_unit_and_once_its_tilt_is_removed() {
    let change =
        |sandbox: &Sandbox, keys: &str| number(&solve_in(sandbox, &format!("{PROFILE}{keys}")), "change_v");
    let expected = change(&trace("x_mm,y_mm", |x, y| format!("{x},{y}")), "");
    assert_near(
        "cosine",
        expected,
        number(&solve("[feature]\nwidth_mm = 1\nheight_mm = 0.1"), "change_v"),
        2e-3,
    );
    for (sandbox, keys) in [
        (trace("x (m),y (nm)", |x, y| format!("{},{}", x / 1e3, y * 1e6)), ""),
        (trace("X [in];Z [mils]", |x, y| format!("{};{}", x / 25.4, y / 0.0254)), ""),
        (trace("x_um  z_\u{b5}m", |x, y| format!("{}  {}", x * 1e3, y * 1e3)), ""),
        (trace("x,z\nmm,\u{3bc}m", |x, y| format!("{x},{}", y * 1e3)), ""),
        (trace("x_mm,y_mm,z_mm", |x, y| format!("{x},3.5,{y}")), ""),
        (trace("x_mm,y_mm,z_mm", |x, y| format!("{x},{},{y}", 0.3 * y)), "height_column = 'z_mm'"),
        (trace("x_mm,z_mm", |x, y| format!("{},{}", x + 12.0, y + 0.04 * x - 2.0)), "remove_tilt = true"),
    ] {
        assert_near(sandbox.read("p.csv").lines().next().unwrap(), change(&sandbox, keys), expected, 1e-6);
    }
    let tilted = trace("x_mm,z_mm", |x, y| format!("{x},{}", y + 0.04 * x));
    tilted.write("s.toml", PROFILE);
    tilted.run("solve s.toml").exits(2).says("`remove_tilt`");
}

#[test]
fn candidates_and_points_take_any_unit_and_name_what_they_ignore() {
    let ranking = |table: &str, warning: &str| {
        let sandbox = Sandbox::with("c.csv", table);
        sandbox.write("s.toml", "[gas]");
        sandbox.run("rank s.toml --candidates c.csv --budget 1%").exits(0).says(warning);
        sandbox.read("results/s/ranking.csv")
    };
    assert_eq!(
        ranking("name,shape,centre_mm,width_mm,height_mm\na,cosine,4,0.254,0.125", ""),
        ranking(
            "name,shape,Centre (m),Width (mil),Height (\u{b5}m),boddy\na,cosine,0.004,10,125,pin",
            "`boddy` (the nearest known one is `body`)"
        )
    );
    let results = |table: &str, warning: &str| {
        let sandbox = Sandbox::with("p.csv", table);
        sandbox.write("s.toml", "[feature]\naspect = 0.5\n[sweep]\npoints = 'p.csv'");
        sandbox.run("run s.toml").exits(0).says(warning);
        sandbox.read("results/s/results.csv")
    };
    assert_eq!(
        results("width_mm\n0.5", ""),
        results("Width (um),operator\n500,2", "`operator` (the nearest known one is")
    );
}

#[test]
fn an_empty_study_says_that_it_stands_for_the_benchmark() {
    Sandbox::with("s.toml", "# nothing yet\n").run("solve s.toml").exits(0).says("benchmark");
}

#[test]
fn a_column_that_would_do_nothing_and_a_row_above_the_header_are_named() {
    let sandbox = Sandbox::with("p.csv", "Gap (mm)\n5\n20");
    let ball = "[body.ball]\nrole = 'live'\ncircle_mm = { radius = 'gap' }";
    let study = format!(
        "[parameters]\ngap = 9\n[geometry]\nkind = 'axisymmetric'\n[boundary]\nkind = 'open'\n{ball}"
    );
    sandbox.write("s.toml", format!("{study}\n[sweep]\npoints = 'p.csv'"));
    sandbox.run("check s.toml").exits(2).says("`Gap (mm)` is a size of the pin and plate");

    let sandbox =
        Sandbox::with("c.csv", "a,cosine,3,1,0.5\nname,shape,centre_mm,width_mm,height_mm\nb,cosine,7,1,0.1");
    sandbox.write("s.toml", "[gas]");
    sandbox.run("check s.toml --candidates c.csv").exits(0).says("line 1 of c.csv looks like a row");
}
