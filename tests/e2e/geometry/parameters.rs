//! Named parameters, and sweeps of the geometry.

use incept_tests::{Sandbox, read_table, repository};

use super::assert_near;

const SPHERES: &str = "
[geometry]
kind = 'axisymmetric'
[boundary]
kind = 'open'
[body.upper]
role = 'live'
circle_mm = { centre = [0, '2 * radius + gap'], radius = 'radius' }
[body.lower]
role = 'grounded'
circle_mm = { diameter = 'D' }
";

fn reference(name: &str) -> f64 {
    let rows = read_table(&repository("tests/reference/closed_forms.csv"));
    rows.iter().find(|row| row.text("name") == name).unwrap().number("inception_v")
}

#[test]
fn a_sweep_of_parameters_records_its_impossible_points_and_solves_the_rest() {
    let parameters = "[parameters]\nD = 250\nradius = 'D / 2'\ngap = [-1, 10, 100]\nspare = 1";
    let sandbox = Sandbox::with("s.toml", format!("{parameters}{SPHERES}"));
    sandbox
        .run("check s.toml")
        .exits(0)
        .prints("3 points, over parameters.gap")
        .says("nothing uses the parameter `spare`");
    sandbox.run("run s.toml").exits(1).says("the first point will be recorded as invalid");
    let rows = sandbox.table("results/s/results.csv");
    assert_eq!((rows[0].text("status"), rows[1].number("parameters.gap")), ("invalid", 10.0));
    assert!(rows[0].text("message").contains("`lower` overlaps `upper`"));
    for (row, name) in rows[1..].iter().zip(["sphere-gap-250-10", "sphere-gap-250-100"]) {
        assert_near(name, row.number("simplified_v"), reference(name), 1e-3);
    }
    sandbox.write("s.toml", format!("{}{SPHERES}", parameters.replace("10, 100", "-2")));
    sandbox.run("run s.toml").exits(2).says("none of the 2 points tried is possible");
}

#[test]
fn a_table_of_points_gives_parameters() {
    let parameters = "[sweep]\npoints = 'p.csv'\n[parameters]\nD = 1\nradius = 'D / 2'\ngap = 1";
    let sandbox = Sandbox::with("s.toml", format!("{parameters}{SPHERES}"));
    sandbox.write("p.csv", "D,gap\n20,10\n50,20\n");
    sandbox.run("run s.toml").exits(0);
    for (row, name) in
        sandbox.table("results/s/results.csv").iter().zip(["sphere-gap-20-10", "sphere-gap-50-20"])
    {
        assert_near(name, row.number("simplified_v"), reference(name), 1e-3);
    }
}

#[test]
fn a_list_in_a_body_is_an_axis_and_a_feature_follows_a_parameter() {
    let coated = super::shipped("configs/examples/coated-coaxial.toml").replace("= 4", "= [2, 4]");
    let feature = "[feature]\nbody = 'boundary'\nwidth_mm = 'w'\naspect = 0.1\ncentre_mm = '10 * w'";
    let sandbox = Sandbox::with("s.toml", format!("{coated}{feature}\n[parameters]\nw = [1, 2]"));
    sandbox.run("run s.toml").exits(0);
    let rows = sandbox.table("results/s/results.csv");
    let axes = ["body.coating.permittivity", "parameters.w", "height_mm", "centre_mm"];
    let points: Vec<_> = rows.iter().map(|row| axes.map(|column| row.number(column))).collect();
    assert_eq!(
        points,
        [[2.0, 1.0, 0.1, 10.0], [2.0, 2.0, 0.2, 20.0], [4.0, 1.0, 0.1, 10.0], [4.0, 2.0, 0.2, 20.0]]
    );
    assert_near("coated", rows[3].number("simplified_v"), reference("coated-coaxial"), 5e-4);
}
