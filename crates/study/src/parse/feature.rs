//! The `[feature]` section's words. Its numbers are dimensions, like every other.

use incept_formats::InputError;
use incept_formats::profile::{Options, Profile};
use incept_model::{Feature, PinPlate};

use super::files::Files;
use crate::form::{Form, Key, key, words};
use crate::parameter::{ASPECT, HEIGHT, RADIUS, WIDTH};
use crate::section::{Section, Value};
use crate::shape::Kind;

pub(super) const KEYS: &[Key] = &[
    key("shape", Form::WordOrFirst(|| words(&Kind::NAMES)), "Its cross-section."),
    key("file", Form::Text, "The points of a profile."),
    key("height_column", Form::Text, "The column of that file which holds the height, if several could."),
    key("remove_tilt", Form::Truth, "Whether to level that profile by the line through its ends."),
    key("body", Form::Text, "The body that carries it."),
];

/// `has` tells whether the study gives a number, here or in the `listed` points.
pub(super) fn feature(
    section: &Section,
    listed: Option<&Value>,
    has: impl Fn(&str) -> bool,
    files: &mut Files,
) -> Result<Feature, InputError> {
    let error = |problem: &str, remedy| match listed {
        Some(file) => file.error(format!("and [feature] together give {problem}"), remedy),
        None => section.error(format!("[feature] gives {problem}"), remedy),
    };
    if has(HEIGHT) && has(ASPECT) {
        let remedy = "keep one of them: aspect is height over width";
        return Err(match section.get("height_mm").zip(section.get("aspect")) {
            Some((height, aspect)) if height.offset() < aspect.offset() => {
                aspect.error("and `height_mm` are both given", remedy)
            }
            Some((height, _)) => height.error("and `aspect` are both given", remedy),
            None => error("both `height_mm` and `aspect`", remedy),
        });
    }
    let kind = match section.get("shape") {
        Some(value) => {
            Kind::named(value.text()?).map_err(|(problem, remedy)| value.error(problem, remedy))?
        }
        None => Kind::Cosine,
    };
    if has(RADIUS) && !kind.is_rounded() {
        return Err(error("a radius to a shape without corners", "remove `radius_mm`, or change `shape`"));
    }

    if kind != Kind::Profile {
        section.refuse(&["height_column", "remove_tilt"], "shape = \"profile\"")?;
    }
    let (shape, [width_mm, height_mm]) = match (kind.shape(None), section.get("file")) {
        (Some(_), Some(file)) => {
            return Err(file.error("does not go with this shape", "remove it, or set shape = \"profile\""));
        }
        (Some(_), None) if !has(WIDTH) => return Err(error("no width", "add `width_mm`")),
        (Some(_), None) if !has(HEIGHT) && !has(ASPECT) => {
            return Err(error("no height", "add `height_mm`, or `aspect` for height over width"));
        }
        (Some(shape), None) => (shape, [0.0; 2]),
        (None, _) => {
            let file = section.require("file", "name a table of points, as in file = \"burr.csv\"")?;
            let options = Options {
                height_column: section.get("height_column").map(|value| value.text()).transpose()?,
                removes_tilt: section.get("remove_tilt").map_or(Ok(false), |value| value.truth())?,
            };
            let Profile { shape, size_mm } =
                files.read(&file, |file, text, notes| Profile::parse(file, text, options, notes))?;
            (shape, size_mm)
        }
    };
    let body = section.get("body").map(|body| body.text().map(str::to_owned)).transpose()?;
    Ok(Feature {
        shape,
        width_mm,
        height_mm,
        centre_mm: PinPlate::default().span_mm / 2.0,
        body,
        ..Feature::default()
    })
}
