//! What `check` shows of a CAD file, whose solids need have no roles yet, and of the differences from a detailed model.

use incept_aggregator::{align, counted, significant};
use incept_cad::Model;
use incept_drawing::{SolidScene, View, sheet};
use incept_model::Shape;
use incept_solver::SurfaceMap;
use incept_study::Study;

/// Each solid, with all that a body can take it by.
pub fn table(model: &Model) -> String {
    let header = ["solid", "volume_mm3", "inside_mm", "name"].map(str::to_owned).into();
    let rows = model.solids.iter().map(|solid| {
        let [x, y, z] = solid.inside;
        vec![
            solid.number.to_string(),
            significant(solid.volume, 6),
            format!("[{x}, {y}, {z}]"),
            solid.names.join(", or "),
        ]
    });
    format!(
        "The file has {}.\n\n{}\n",
        counted(model.solids.len() as u64, "solid"),
        align([header].into_iter().chain(rows))
    )
}

/// The solids from three sides, with their numbers.
pub fn picture(model: &Model) -> String {
    let solids = (0..model.solids.len())
        .map(|index| (model.solids[index].number.to_string(), model.region_of(index).panels().to_vec()));
    let map = SurfaceMap::of_shapes(solids);
    let views = [
        (View::Oblique, "The solids of the file"),
        (View::Front, "From the front"),
        (View::Top, "From above"),
    ];
    sheet(
        &views
            .into_iter()
            .filter_map(|(view, title)| SolidScene::new(&map).without_roles().svg(view, title))
            .collect::<Vec<_>>(),
    )
}

/// The differences that a study ranks; empty unless it has a detailed model.
pub fn details(study: &Study) -> String {
    let header = ["x_mm", "y_mm", "z_mm", "size_mm", "volume_mm3", "difference"].map(str::to_owned).into();
    let rows = study.ranking().into_iter().flat_map(|ranking| &ranking.candidates).filter_map(|candidate| {
        let (feature, name) = (&candidate.feature, candidate.name.clone());
        let Shape::Detail { volume_mm3, .. } = feature.shape else { return None };
        let place = [feature.x_mm, feature.y_mm, feature.z_mm]
            .map(|length| format!("{:.3}", (length * 1e3).round() / 1e3 + 0.0));
        Some(
            place
                .into_iter()
                .chain([feature.width_mm, volume_mm3].map(|size| significant(size, 3)))
                .chain([name])
                .collect(),
        )
    });
    let rows: Vec<_> = [header].into_iter().chain(rows).collect();
    if rows.len() > 1 { format!("\n{}", align(rows)) } else { String::new() }
}
