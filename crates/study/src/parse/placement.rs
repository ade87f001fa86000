//! The keys of `[feature]` that say where it lies and how far it runs. Which of them apply depends on the geometry.

use incept_formats::InputError;
use incept_model::Extent;
use incept_model::solids::Triple;

use super::bodies::Roster;
use super::scope::Scope;
use crate::place::{EXTENTS, GeometryKind, OUT_OF_PLANE, SPOT_KEYS};
use crate::recipe::Recipe;
use crate::section::Section;

pub(super) fn extent(section: &Section, kind: GeometryKind) -> Result<Extent, InputError> {
    let extent = section.choice("extent", &EXTENTS)?.unwrap_or(kind.default_extent());
    match section.get("extent") {
        Some(value) if kind == GeometryKind::Solids && extent != Extent::Spot => Err(value.error(
            format!("cannot be \"{}\" in a 3D study, where every feature is a spot", value.text()?),
            "remove it, and stretch the spot by `length_mm` and `direction`",
        )),
        _ => Ok(extent),
    }
}

/// The direction that the section gives, whose three numbers can be swept.
pub(super) fn direction<'a>(
    section: &Section<'a>,
    scope: &mut Scope<'a>,
) -> Result<Option<Recipe<Triple>>, InputError> {
    section.get("direction").map(|direction| scope.direction(&direction)).transpose()
}

/// Checks that a feature says where it is, and by the keys of its geometry. `has` tells whether the study gives a number,
/// here or in a table of points. It returns the direction of a stretched spot that gives none.
pub(super) fn check(
    section: &Section,
    kind: GeometryKind,
    extent: Extent,
    roster: &Roster,
    has: impl Fn(&str) -> bool,
) -> Result<Option<Triple>, InputError> {
    let has = |key: &str| section.get(key).is_some() || has(&format!("feature.{key}"));
    for key in SPOT_KEYS.into_iter().chain(["centre_mm"]).filter(|key| has(key)) {
        if let Some((problem, remedy)) = kind.refuse(key, extent) {
            return Err(match section.get(key) {
                Some(value) => value.error(problem, remedy),
                None => section.error(format!("the column `{key}` of the points file {problem}"), remedy),
            });
        }
    }
    if kind != GeometryKind::PinPlate {
        section.require("body", &format!("name the body that carries it: {}", roster.solid.join(", ")))?;
    }
    match kind {
        GeometryKind::Planar | GeometryKind::Axisymmetric if !has("centre_mm") => {
            return Err(section
                .missing("centre_mm", "give its position along the outline, as `incept check` draws it"));
        }
        GeometryKind::Solids if !["x_mm", "y_mm", "z_mm"].into_iter().any(has) => {
            let remedy =
                "add `x_mm`, `y_mm` and `z_mm`: it sits at the point of its body that is nearest to them";
            return Err(section.error("[feature] gives no place", remedy));
        }
        _ => {}
    }
    section.get("body").map_or(Ok(""), |body| roster.name_of_solid(&body))?;
    match (has("length_mm"), has("direction")) {
        (true, false) if kind == GeometryKind::Solids => {
            Err(section.missing("direction", "say which way its length runs, as in direction = [1, 0, 0]"))
        }
        (true, false) => Ok(Some(OUT_OF_PLANE)),
        (true, true) => Ok(None),
        (false, _) => section.refuse(&["direction"], "`length_mm`").map(|()| None),
    }
}
