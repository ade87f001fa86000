//! Half a model, with a feature on its plane of symmetry.

use incept_tests::{Sandbox, assert_near, number, solve};

/// A wire over a sheet on a plane, from `left` to 20 mm. Each outline starts in the middle of the side that faces the gap.
fn model(left: f64) -> String {
    let wire = if left < 0.0 { "{ to = [0, 5], through = [-2, 7] }" } else { "[0, 5]" };
    let slab = |top: f64, bottom: f64| {
        let back = if left < 0.0 { format!("[{left}, {top}],") } else { String::new() };
        format!("path_mm = [[0, {top}], [20, {top}], [20, {bottom}], [{left}, {bottom}], {back} [0, {top}]]")
    };
    format!(
        "[geometry]\nkind = 'planar'\n[boundary]\nkind = 'insulating'\nrectangle_mm = {{ from = [{left}, -3], to = [20, 15] }}\n\
         [body.wire]\nrole = 'live'\npath_mm = [[0, 5], {{ to = [0, 9], through = [2, 7] }}, {wire}]\n\
         [body.sheet]\nrole = 'insulator'\npermittivity = 4\n{}\n[body.plane]\nrole = 'grounded'\n{}\n",
        slab(1.0, 0.0),
        slab(0.0, -3.0)
    )
}

#[test]
fn half_a_model_gives_the_whole_one_s_result() {
    for (body, centre, shape, height) in [
        ("wire", 0.0, "cosine", 0.1),
        ("wire", 0.0, "ellipse", -0.2),
        ("wire", std::f64::consts::TAU, "triangle", 0.15),
        ("sheet", 0.0, "rectangle", 0.3),
        ("sheet", 0.0, "cosine", -0.4),
        ("plane", 0.0, "ellipse", 0.3),
        ("plane", 0.0, "triangle", -0.5),
    ] {
        let feature = format!(
            "[feature]\nbody = '{body}'\nshape = '{shape}'\ncentre_mm = {centre}\nwidth_mm = 0.8\nheight_mm = {height}"
        );
        let [half, whole] = [0.0, -20.0].map(|left| solve(&(model(left) + &feature)));
        assert_near(&feature, number(&half, "change_v"), number(&whole, "change_v"), 2e-3);
        assert_eq!(half["flags"], whole["flags"], "{feature}");
        for column in
            ["estimate_v", "published_v", "bound_v"].into_iter().filter(|column| !whole[column].is_null())
        {
            assert_near(column, number(&half, column), number(&whole, column), 0.01);
        }
    }
}

#[test]
fn a_feature_that_its_mirror_image_does_not_complete_is_invalid() {
    let feature = "[feature]\nbody = 'wire'\nwidth_mm = 1\nheight_mm = 0.1\n";
    let slanted = model(0.0).replace("through = [2, 7]", "through = [1, 7]");
    for (study, cause) in [
        (format!("{slanted}{feature}centre_mm = 0"), "does not meet that plane at a right angle"),
        (
            format!("{}{feature}centre_mm = 0\nshape = 'profile'\nfile = 'p.csv'", model(0.0)),
            "its profile is not symmetric",
        ),
        (format!("{}{feature}centre_mm = 0.2", model(0.0)), "leaves the wire"),
    ] {
        let sandbox = Sandbox::with("s.toml", study);
        sandbox.write("p.csv", "x_mm,y_mm\n0,0\n0.3,0.5\n1,0\n");
        sandbox.run("solve s.toml").exits(1).says(cause);
    }
}
