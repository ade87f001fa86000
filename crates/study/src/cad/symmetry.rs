//! Details and planes of symmetry. Only what is in front of such a plane is solved, so the rest must be its image.

use std::path::Path;

use incept_cad::Model;
use incept_formats::{InputError, Notes};
use incept_model::{Feature, Shape};

use crate::Candidate;

/// A detail and its image have the same volume to this share, and the same place to this share of their size.
const ALIKE: f64 = 0.01;

fn centroid(feature: &Feature) -> [f64; 3] {
    [feature.x_mm, feature.y_mm, feature.z_mm]
}

fn volume(feature: &Feature) -> f64 {
    if let Shape::Detail { volume_mm3, .. } = feature.shape { volume_mm3 } else { 0.0 }
}

/// Whether one detail is the image of another in the plane across an axis.
fn is_image(own: &Feature, other: &Feature, axis: usize) -> bool {
    let mut image = centroid(own);
    image[axis] *= -1.0;
    let is_there =
        image.iter().zip(centroid(other)).all(|(a, b)| (a - b).abs() <= ALIKE * own.height_mm.abs());
    let sizes =
        [[volume(own), volume(other)], [own.width_mm, other.width_mm], [own.height_mm, other.height_mm]];
    is_there && sizes.iter().all(|[a, b]| (a - b).abs() <= ALIKE * a.abs())
}

/// The candidates of a detailed `file` that are not behind any of some `mirrors`. Each also stands for its images, which must be
/// there unless the `model` of both files ends at the plane.
pub(super) fn in_front(
    mut candidates: Vec<Candidate>,
    (file, model): (&Path, &Model),
    mirrors: [bool; 3],
    notes: &mut Notes,
) -> Result<Vec<Candidate>, InputError> {
    let count = candidates.len();
    for axis in (0..3).filter(|&axis| mirrors[axis]) {
        let middles =
            model.faces.iter().flat_map(|face| &face.tiles).map(|tile| tile.panel(0).point([0.5; 2])[axis]);
        let (least, most) = middles.fold((0.0, 0.0), |(least, most), at| (at.min(least), at.max(most)));
        if least > -1e-6 * most {
            continue;
        }
        let is_lone =
            |own: &&Candidate| !candidates.iter().any(|other| is_image(&own.feature, &other.feature, axis));
        if let Some(Candidate { name, feature }) = candidates.iter().find(is_lone) {
            let ([x, y, z], plane) = (centroid(feature), ["x", "y", "z"][axis]);
            let problem = format!(
                "it is not symmetric about {plane} = 0: `{name}` at ({x:.3}, {y:.3}, {z:.3}) mm has no mirror image"
            );
            return Err(InputError::new(file, problem, "take that plane out of `mirror` under [geometry]"));
        }
        candidates
            .retain(|own| centroid(&own.feature)[axis] > 0.0 || is_image(&own.feature, &own.feature, axis));
    }
    if candidates.len() < count {
        let images = count - candidates.len();
        notes.warn(format!("{images} of the {count} details are mirror images of others. Each is priced, kept and dropped with its own"));
    }
    Ok(candidates)
}
