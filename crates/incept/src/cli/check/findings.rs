//! What `check` finds in a study of any kind.

use std::fmt::Display;

use incept_geometry::Role;
use incept_model::Feature;
use incept_study::Study;

/// Of a larger sweep, an even sample of so many features is placed and drawn.
const MOST_FEATURES: u64 = 200;

pub struct Findings {
    /// The SVG.
    pub picture: String,
    /// The table of the bodies.
    pub bodies: String,
    /// How many of the features that were tried fit,
    pub placed: usize,
    /// and why each of the others does not.
    pub misfits: Vec<String>,
}

/// Places the features of the points that share the geometry of the `drawn` one, and says why any do not fit.
pub fn place_all<Place, Misfit: Display>(
    study: &Study,
    drawn: u64,
    mut place: impl FnMut(&Feature) -> Result<Place, Misfit>,
) -> (Vec<Place>, Vec<String>) {
    let geometry = study.case(drawn).geometry;
    let (mut places, mut misfits) = (Vec::new(), Vec::new());
    for point in (drawn..study.points()).step_by(study.points().div_ceil(MOST_FEATURES) as usize) {
        let case = study.case(point);
        for feature in case.features.iter().filter(|_| case.geometry == geometry) {
            let name =
                study.ranking().map(|ranking| format!("`{}`", ranking.candidates[point as usize].name));
            match place(feature) {
                Ok(placed) => places.push(placed),
                Err(misfit) => {
                    misfits.push(format!("{} is invalid: {misfit}", name.unwrap_or(format!("point {point}"))))
                }
            }
        }
    }
    (places, misfits)
}

/// A role, as a study file has it.
pub fn role_name(role: Role) -> &'static str {
    match role {
        Role::Live => "live",
        Role::Ground => "grounded",
        Role::Floating => "floating",
        Role::Insulator => "insulator",
    }
}
