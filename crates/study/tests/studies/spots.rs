//! Spots on planar and axisymmetric geometries.

use incept_model::{Extent, Feature};

use crate::{parse, refused};

/// A study with a feature that has some further keys.
pub fn study(kind: &str, keys: &str) -> String {
    format!(
        "[geometry]\nkind = '{kind}'\n[boundary]\nkind = 'open'\nground_mm = -9\n[body.a]\nrole = 'live'\ncircle_mm = {{ radius = 5 }}\n\
         [feature]\nbody = 'a'\ncentre_mm = 3\nwidth_mm = 1\naspect = 1\n{keys}"
    )
}

#[test]
fn a_ring_is_a_ridge_and_results_name_it_by_its_geometry() {
    for (kind, word) in [("planar", "ridge"), ("axisymmetric", "ring")] {
        let plain = parse(&study(kind, ""), "").unwrap();
        for keys in ["extent = 'ridge'", "extent = 'Ring'"] {
            assert_eq!(parse(&study(kind, keys), "").unwrap().case(0), plain.case(0));
        }
        let place = plain.coordinates(0).place.unwrap();
        assert_eq!((place.extent, place.numbers), (word, [None; 8]));
    }
}

#[test]
fn a_spot_reaches_the_case() {
    let feature = |kind, keys| parse(&study(kind, keys), "").unwrap().case(0).features.remove(0);
    let spot = Feature { extent: Extent::Spot, ..feature("planar", "") };
    assert_eq!(
        feature("axisymmetric", "extent = 'spot'\nazimuth_deg = '2 * 15'"),
        Feature { azimuth_deg: 30.0, ..spot.clone() }
    );
    assert_eq!(
        feature("planar", "extent = 'spot'\nz_mm = [4, 5]\nlength_mm = 2"),
        Feature { z_mm: 4.0, length_mm: Some(2.0), direction: Some([0.0, 0.0, 1.0]), ..spot }
    );
    assert_eq!(
        feature("planar", "extent = 'spot'\nlength_mm = 2\ndirection = [1, 0, 1]").direction,
        Some([1.0, 0.0, 1.0])
    );
    let on_plate = parse("[feature]\nextent = 'spot'\nwidth_mm = 1\naspect = 1", "").unwrap().coordinates(0);
    assert_eq!((on_plate.feature.unwrap()[3], on_plate.place.unwrap().extent), (5.0, "spot"));
}

#[test]
fn the_points_of_a_ridge_may_use_the_names_of_a_spot_freely() {
    let text = study("planar", "[sweep]\npoints = 'p.csv'");
    let noted = parse(&text, "pressure_bar,x_mm,z_mm,azimuth_deg,n\n2,1,1,1,1").unwrap();
    assert_eq!(noted.case(0), parse(&text, "pressure_bar\n2").unwrap().case(0));
    assert!(noted.warnings()[0].contains("are ignored: `x_mm`"));
}

#[test]
fn keys_that_do_not_fit_the_geometry_or_the_extent_are_refused() {
    for (kind, keys, words) in [
        ("planar", "x_mm = 1", [":14: `feature.x_mm` is a 3D key", "`centre_mm`"]),
        ("planar", "extent = 'spot'\nazimuth_deg = 1", ["does not apply to a planar", "`z_mm`"]),
        ("axisymmetric", "extent = 'spot'\nz_mm = 1", ["does not apply to an axisymmetric", "`azimuth_deg`"]),
        ("axisymmetric", "azimuth_deg = 1", ["does not apply to a ridge or a ring", "\"spot\""]),
        ("planar", "length_mm = 1", ["`feature.length_mm` does not apply to a ridge", "\"spot\""]),
        ("planar", "extent = 'spto'", ["`feature.extent` cannot be", "did you mean `spot`"]),
        ("planar", "extent = 'spot'\nlength_mm = 0", ["`feature.length_mm` cannot be 0", "positive"]),
        (
            "planar",
            "extent = 'spot'\ndirection = [1, 0, 0]",
            ["`feature.direction` does not apply", "`length_mm`"],
        ),
        ("planar", "extent = 'spot'\ndirection = [0, 0, 0]", ["`feature.direction` is zero", "[1, 0, 0]"]),
        ("planar", "extent = 'spot'\ndirection = [1, 0]", ["must be three coordinates", "x, y and z"]),
        (
            "planar",
            "extent = 'spot'\n[solver]\nmethod = 'adaptive'",
            ["cannot be \"adaptive\" for a spot", "\"estimate\""],
        ),
    ] {
        refused(&study(kind, keys), &words);
    }
}
