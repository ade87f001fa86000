//! The drawing, the warnings, the VTU file and the schema.

use incept_tests::Sandbox;

use super::{assert_near, number, python, shipped, solve};

fn bar(kind: &str, outline: &str) -> String {
    format!(
        "[geometry]\nkind = '{kind}'\n[boundary]\nkind = 'grounded'\ncircle_mm = {{ radius = 30 }}\n\
         [body.'a<b']\nrole = 'live'\n{outline}\n"
    )
}

#[test]
fn a_sharp_corner_is_named_and_the_fillet_on_offer_removes_it() {
    for (kind, outline, place) in [
        ("planar", "rectangle_mm = { from = [-5, -2], to = [5, 2] }", "sharp corners at (-5, -2) mm"),
        ("planar", "path_mm = [[0, 0], [6, 0], { to = [0, 0], spline = [[5, 3], [2, 4]] }]", "(6, 0) mm"),
        ("axisymmetric", "path_mm = [[0, -9], [3, 0], { to = [0, 3], radius = 3 }]", "(0, -9) mm"),
    ] {
        let sandbox = Sandbox::with("s.toml", bar(kind, outline));
        let warning = sandbox.run("check s.toml").exits(0).says("`a<b` has").says(place).stderr;
        assert!(sandbox.read("s.svg").contains("a&lt;b") && sandbox.read("s.svg").contains("sharp corner"));
        let fillet = warning.lines().find_map(|line| line.split_once("such as ")).unwrap().1;
        sandbox.write("s.toml", bar(kind, outline) + fillet);
        assert_eq!(sandbox.run("solve s.toml").exits(0).stderr, "");
    }
}

#[test]
fn fillets_give_the_arcs_that_could_have_been_drawn() {
    let drawn = "path_mm = [[0, -5], { to = [2.4, -3.8], radius = 3 }, [6, 1], { to = [6, 7], through = [7, 4] }, [0, 7]]";
    let filleted = "path_mm = [[0, -7], [6, 1], { to = [6, 7], through = [7, 4] }, [0, 7], { to = [0, -7], fillet = 3 }]";
    let [drawn, filleted] =
        [drawn, filleted].map(|outline| solve(&(bar("axisymmetric", outline) + "fillet_mm = 2.5")));
    assert_near("voltage", number(&filleted, "inception_v"), number(&drawn, "inception_v"), 1e-5);
}

#[test]
fn check_lists_positions_and_features_that_do_not_fit() {
    let sandbox = Sandbox::with("s.toml", bar("planar", "rectangle_mm = { from = [-5, -2], to = [5, 2] }"));
    sandbox.write(
        "c.csv",
        "name,body,shape,centre_mm,width_mm,height_mm\nweld,a<b,cosine,5,1,1\nburr,a<b,cosine,10,1,1",
    );
    let output = sandbox.run("check s.toml --candidates c.csv --svg c.svg").exits(0);
    output
        .prints("14.000      5.000      2.000")
        .prints("of 2 features tried, 1 cannot")
        .says("`burr` is invalid");
    assert!(sandbox.read("c.svg").contains("feature"));
}

#[test]
#[ignore = "needs Python with meshio"]
fn the_vtu_file_opens_in_meshio_and_holds_the_coaxial_field() {
    let sandbox = Sandbox::with("s.toml", shipped("configs/examples/coaxial.toml"));
    sandbox.run("solve s.toml --vtu s.vtu").exits(0);
    python(
        &sandbox,
        "import meshio, numpy as np
mesh = meshio.read('s.vtu')
data, voltage, r = mesh.point_data, mesh.field_data['inception_v'][0], np.linalg.norm(mesh.points, axis=1)
np.testing.assert_allclose(data['potential_v'] / voltage, np.log(20 / r) / np.log(10), atol=1e-3)
miss = data['field_v_per_mm'] / voltage * np.log(10) * r[:, None] - mesh.points / r[:, None]
assert abs(miss).max() < 0.02 and abs(data['dual']).max() > 0 and not mesh.cell_data['region'][0].any()
a, b, c = mesh.points[mesh.cells_dict['triangle'].T]
np.testing.assert_allclose(np.cross(b - a, c - a).sum() / 2, np.pi * 396, rtol=1e-2)",
    );
}

#[test]
#[ignore = "needs Python with jsonschema"]
fn the_schema_accepts_every_study_and_refuses_faults() {
    let sandbox = Sandbox::default();
    sandbox.write("schema.json", sandbox.run("schema").exits(0).stdout);
    python(
        &sandbox,
        r#"import json, pathlib, sys, tomllib
from jsonschema import Draft7Validator
schema = json.load(open('schema.json'))
Draft7Validator.check_schema(schema)
files = [file for folder in ('configs', 'tests/studies') for file in pathlib.Path(sys.argv[1], folder).rglob('*.toml')]
assert len(files) > 20
for file in files:
    Draft7Validator(schema).validate(tomllib.loads(file.read_text()))
for text in ['gas.presure_bar = 1', 'gas.pressure_bar = -1', 'feature.width_mm = []', 'body.a.role = "hot"',
             'body.a = { role = "live", path_mm = [[0, 0], { through = [1, 1] }] }']:
    assert not Draft7Validator(schema).is_valid(tomllib.loads(text)), text"#,
    );
}
