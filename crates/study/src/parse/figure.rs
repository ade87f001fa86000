//! The shape of a body in a 2D study: its outlines, written or from a drawing, and how they are turned and moved.

use incept_formats::InputError;
use incept_formats::dxf::{Affine, Drawing, Pick};
use incept_model::Allowed;
use incept_model::assembly::{Figure, Outline};

use super::scope::Scope;
use super::{drawing, outline};
use crate::form::{Form, Key, key, names};
use crate::recipe::Recipe;
use crate::section::{Section, Value};

/// The keys by which a body takes its outlines from the drawing.
pub(super) const KEYS: &[Key] = &[
    key("layer", Form::Text, "The layer of the drawing; by default the name."),
    key(
        "inside_mm",
        Form::Either(&[drawing::POINT, Form::List(&drawing::POINT)]),
        "A point in its region of the drawing or its solid of the CAD file, or one in each of several.",
    ),
];

/// Reads the shape of a body or of the boundary.
pub(super) fn figure<'a>(
    name: &str,
    section: &Section<'a>,
    is_boundary: bool,
    drawing: Option<&mut Drawing>,
    scope: &mut Scope<'a>,
) -> Result<Recipe<Figure>, InputError> {
    let written = written_outlines(name, section, drawing.is_some(), scope)?;
    let fillet = outline::fillet(section, scope)?.unwrap_or(Recipe::fixed(0.0));
    let rotation = scope.or_zero(section.get("rotate_deg"), Allowed::Finite, 1.0)?;
    let shift = match section.one_of(&["shift_mm", "shift_in"])? {
        Some((key, shift)) => scope.pair(&shift, outline::unit_of(key))?,
        None => Recipe::fixed([0.0; 2]),
    };
    let outlines = match (written, drawing) {
        (None, Some(drawing)) => {
            let first = scope.first_values();
            let other: Vec<_> = first.iter().map(|value| value + std::f64::consts::E).collect();
            let placings =
                [first, other].map(|values| Affine::placing(rotation.at(&values), shift.at(&values)));
            Recipe::fixed(drawn_outlines(name, section, is_boundary, placings, drawing)?)
        }
        (written, _) => written.unwrap_or(Recipe::fixed(Vec::new())),
    };
    let name = name.to_owned();
    Ok(Recipe::new(move |v| Figure {
        name: name.clone(),
        outlines: outlines.at(v),
        fillet_mm: fillet.at(v),
        rotate_deg: rotation.at(v),
        shift_mm: shift.at(v),
    }))
}

/// The outlines that the section gives itself; `None` if they are to come from the drawing.
fn written_outlines<'a>(
    name: &str,
    section: &Section<'a>,
    has_drawing: bool,
    scope: &mut Scope<'a>,
) -> Result<Option<Recipe<Vec<Outline>>>, InputError> {
    let drawn = if section.get("inside_mm").is_some() { "inside_mm" } else { "layer" };
    match section.one_of(&[&names(&[outline::KEYS, outline::NESTED])[..], &[drawn]].concat())? {
        Some((key, value)) if key != drawn => outline::one_or_several(key, &value, scope).map(Some),
        _ if has_drawing => Ok(None),
        Some((_, value)) => Err(value.error("needs a drawing", "name a DXF `file` under [geometry]")),
        None => {
            let remedy =
                "add `circle_mm`, `rectangle_mm` or `path_mm`, or name a DXF `file` under [geometry]";
            Err(section.error(format!("`{name}` has no outline"), remedy))
        }
    }
}

/// The outlines of its regions, or else of its layer, which by default has its own name.
fn drawn_outlines(
    name: &str,
    section: &Section,
    is_boundary: bool,
    placings: [Affine; 2],
    drawing: &mut Drawing,
) -> Result<Vec<Outline>, InputError> {
    let (layer, inside) = (section.get("layer"), section.get("inside_mm"));
    let pick = Pick {
        layer: layer.as_ref().map(Value::text).transpose()?.or(inside.is_none().then_some(name)),
        inside: inside.as_ref().map_or(Ok(Vec::new()), drawing::points)?,
        is_boundary,
        placings,
    };
    let error = |problem, remedy| match inside.as_ref().or(layer.as_ref()) {
        Some(value) => value.error(problem, remedy),
        None => section.error(format!("`{name}` {problem}"), remedy),
    };
    drawing.take(&pick, error)
}
