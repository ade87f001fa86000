//! Where a table of candidates places them.

use incept_model::assembly::Outline;
use incept_model::{Extent, Feature};
use incept_study::{InputError, Source, Study};

use crate::spots;

const SOLID: &str = "[geometry]\nkind = '3d'\n[body.a]\nrole = 'live'\nsphere_mm = { radius = 5 }";

/// A ranking as it is sent or stored. Each of the `rows` gives the cells of the `columns` that place a candidate.
fn source(text: &str, columns: &str, rows: &[&str]) -> Source {
    let rows: String =
        rows.iter().zip(1..).map(|(cells, name)| format!("c{name},a,cosine,1,0.5,{cells}\n")).collect();
    let table = format!("name,body,shape,width_mm,height_mm,{columns}\n{rows}");
    let attachments = [("rank/candidates/".to_owned(), table), ("rank/budget/".to_owned(), "1%".to_owned())];
    Source { path: "s.toml".into(), text: text.to_owned(), attachments: attachments.into() }
}

fn features(study: Result<Study, InputError>) -> Vec<Feature> {
    let study = study.unwrap();
    (0..study.points()).flat_map(|point| study.case(point).features).collect()
}

fn ridge() -> Feature {
    Feature {
        body: Some("a".to_owned()),
        width_mm: 1.0,
        height_mm: 0.5,
        centre_mm: 3.0,
        ..Feature::default()
    }
}

#[test]
fn in_3d_they_lie_at_three_coordinates() {
    let columns = "x_mm,y_mm,Z (in),extent,length_mm,direction_x,direction_y";
    let spot = Feature { extent: Extent::Spot, centre_mm: 0.0, x_mm: 1.0, y_mm: 2.0, z_mm: 25.4, ..ridge() };
    assert_eq!(
        features(Study::from_source(source(SOLID, columns, &["1,2,1,,,0,0", "1,2,1,spot,4,,-1"]))),
        [spot.clone(), Feature { length_mm: Some(4.0), direction: Some([0.0, -1.0, 0.0]), ..spot }]
    );
}

#[test]
fn in_2d_spots_and_ridges_mix() {
    let (columns, rows) =
        ("centre_mm,extent,azimuth_deg,z_mm,length_mm", ["3,,9,9,", "3,ring,,,", "3,Spot,90,7,2"]);
    let spot =
        Feature { extent: Extent::Spot, length_mm: Some(2.0), direction: Some([0.0, 0.0, 1.0]), ..ridge() };
    for (kind, spot, ignored) in [
        ("planar", Feature { z_mm: 7.0, ..spot.clone() }, "ignored: `azimuth_deg`"),
        ("axisymmetric", Feature { azimuth_deg: 90.0, ..spot }, "ignored: `z_mm`"),
    ] {
        let study = Study::from_source(source(&spots::study(kind, ""), columns, &rows));
        assert!(study.as_ref().unwrap().warnings().concat().contains(ignored));
        assert_eq!(features(study), [ridge(), ridge(), spot]);
    }
}

#[test]
fn a_table_of_ridges_may_use_the_names_of_a_spot_freely() {
    let planar = spots::study("planar", "");
    let study =
        Study::from_source(source(&planar, "centre_mm,x_mm,length_mm,length_mm", &["3,left,-1,long"]));
    assert!(study.as_ref().unwrap().warnings().concat().contains("`length_mm` counts only for spots"));
    assert_eq!(features(study), [ridge()]);

    // A column `extent` that means something else is refused, unless the ranking was stored with it.
    let old = source(&planar, "centre_mm,extent", &["3,large"]);
    assert!(Study::from_source(old.clone()).unwrap_err().remedy.contains("rename it"));
    let stored = Study::from_stored(old);
    assert!(stored.as_ref().unwrap().doubts()[0].contains("column `extent`"));
    assert_eq!(features(stored), [ridge()]);
}

#[test]
fn bad_places_name_their_column() {
    let planar = spots::study("planar", "");
    for (text, columns, row, words) in [
        (SOLID, "centre_mm", "1", "`centre_mm` is a 2D column, but this study is 3D"),
        (SOLID, "x_mm,y_mm", "1,1", "the column `z_mm` is missing"),
        (SOLID, "x_mm,y_mm,z_mm", "1,,1", "row 2, column `y_mm`: the cell is empty"),
        (SOLID, "x_mm,y_mm,z_mm,extent", "1,1,1,ring", "cannot be \"ring\" in a 3D study"),
        (SOLID, "x_mm,y_mm,z_mm,length_mm", "1,1,1,2", "a stretched spot needs a direction"),
        (SOLID, "x_mm,y_mm,z_mm,length_mm,direction_y", "1,1,1,2,0", "`direction_y`: the direction is zero"),
        (&planar, "x_mm,y_mm,z_mm", "1,1,1", "`x_mm` is a 3D column, but this study is 2D"),
        (&planar, "centre_mm,extent,length_mm", "1,ridge,2", "a ridge or a ring has no length"),
        (&planar, "centre_mm,extent,length_mm", "1,spot,-2", "column `length_mm`: cannot be -2"),
        (&planar, "centre_mm,extent,z_mm", "1,spot,nan", "row 2, column `z_mm`"),
    ] {
        let message = Study::from_source(source(text, columns, &[row])).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_ranking_keeps_the_parameters_of_what_it_excludes() {
    let text = spots::study(
        "planar",
        "[parameters]\nr = 2\n[inception]\nexclude = [{ circle_mm = { radius = 'r' } }]",
    );
    let case = Study::from_source(source(&text, "centre_mm", &["3"])).unwrap().case(0);
    assert_eq!(case.inception.exclude, [Outline::Circle { centre: [0.0; 2], radius: 2.0 }]);
}
