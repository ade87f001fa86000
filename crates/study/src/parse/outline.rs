//! Circles, rectangles and paths. The unit of all their lengths ends the key that holds them.

use incept_formats::InputError;
use incept_model::Allowed;
use incept_model::assembly::{Course, Outline, Pair, PathStep, Spline};

use super::scope::Scope;
use crate::form::{Form, Key, Keys, key, names, required};
use crate::recipe::Recipe;
use crate::section::{Section, Value};

pub(super) const LENGTH: Form = Form::Dimension(Allowed::Positive);
/// The radius of a rounding, which is zero for none.
pub(super) const ROUNDING: Form = Form::Dimension(Allowed::NotNegative);

/// The size of something round.
pub(super) const SIZE: &[Key] =
    &[key("radius", LENGTH, "Or give the diameter."), key("diameter", LENGTH, "Or give the radius.")];

const CIRCLE: Keys = &[&[key("centre", Form::Pair, "By default the origin.")], SIZE];
const RECTANGLE: Keys = &[&[
    required("from", Form::Pair, "A corner."),
    required("to", Form::Pair, "The opposite corner."),
    key("radius", ROUNDING, "That of its corners."),
]];
const STEP: Keys = &[&[
    required("to", Form::Pair, "Where it ends."),
    key("fillet", ROUNDING, "The radius that rounds the corner at its end."),
    key("through", Form::Pair, "An arc through this point."),
    key("centre", Form::Pair, "An arc about this point."),
    key("radius", LENGTH, "An arc of at most a half circle."),
    key("clockwise", Form::Truth, "For an arc by its centre or radius."),
    key("spline", Form::List(&Form::Pair), "A cubic spline through these points."),
    key("start_direction", Form::Pair, "The spline's direction at its start."),
    key("end_direction", Form::Pair, "The same at its end."),
]];
const PATH: Form = Form::List(&Form::Either(&[Form::Pair, Form::Table("step", STEP)]));

/// The keys that hold one outline.
pub(super) const KEYS: &[Key] = &[
    key("circle_mm", Form::Table("circle", CIRCLE), "A circle in millimetres."),
    key("rectangle_mm", Form::Table("rectangle", RECTANGLE), "A rectangle in millimetres."),
    key("path_mm", PATH, "A start point and steps, in millimetres."),
    key("circle_in", Form::Table("circle", CIRCLE), "A circle in inches."),
    key("rectangle_in", Form::Table("rectangle", RECTANGLE), "A rectangle in inches."),
    key("path_in", PATH, "A start point and steps, in inches."),
];

/// Several outlines, each in a table of its own.
pub(super) const LIST: Form = Form::List(&Form::Table("outline", &[KEYS]));
/// How to write those.
const SEVERAL: &str = "write it like [{ circle_mm = { radius = 16 } }, { circle_mm = { radius = 12 } }]";

/// The key that holds those of one shape.
pub(super) const NESTED: &[Key] = &[key("outlines", LIST, "Several outlines; one inside another is a hole.")];

/// The keys that round a whole shape.
pub(super) const FILLET: &[Key] = &[
    key("fillet_mm", ROUNDING, "The radius that rounds each free corner, or in 3D each edge."),
    key("fillet_in", ROUNDING, "The same in inches."),
];

/// Reads what stands under one of [`KEYS`], or under [`NESTED`].
pub(super) fn one_or_several<'a>(
    key: &str,
    value: &Value<'a>,
    scope: &mut Scope<'a>,
) -> Result<Recipe<Vec<Outline>>, InputError> {
    let outlines = if key == "outlines" { list(value, scope)? } else { vec![outline(key, value, scope)?] };
    if outlines.is_empty() { Err(value.expected("a list", SEVERAL)) } else { Ok(Recipe::all(outlines)) }
}

/// Reads whichever of [`FILLET`] a section has.
pub(super) fn fillet<'a>(
    section: &Section<'a>,
    scope: &mut Scope<'a>,
) -> Result<Option<Recipe<f64>>, InputError> {
    let given = section.one_of(&names(&[FILLET]))?;
    given.map(|(key, radius)| scope.number(radius, Allowed::NotNegative, unit_of(key))).transpose()
}

/// Reads a radius from the first of two keys, or from the diameter under the second. `form` is the remedy if both are missing.
pub(super) fn radius<'a>(
    section: &Section<'a>,
    keys: [&str; 2],
    form: &str,
    unit: f64,
    scope: &mut Scope<'a>,
) -> Result<Recipe<f64>, InputError> {
    let (key, size) = section.one_of(&keys)?.ok_or_else(|| section.missing(keys[0], form))?;
    scope.number(size, Allowed::Positive, if key == keys[0] { unit } else { unit / 2.0 })
}

/// Reads a [`LIST`].
pub(super) fn list<'a>(list: &Value<'a>, scope: &mut Scope<'a>) -> Result<Vec<Recipe<Outline>>, InputError> {
    if list.as_list().is_none() {
        return Err(list.expected("a list", SEVERAL));
    }
    let keys = names(&[KEYS]);
    let item = |item: Value<'a>| {
        let wrong = || item.expected("one outline", SEVERAL);
        let table = item.as_section().ok_or_else(wrong)?;
        table.allow(&keys)?;
        let (key, value) = table.one_of(&keys)?.ok_or_else(wrong)?;
        outline(key, &value, scope)
    };
    list.numbered().map(item).collect()
}

/// The length in mm of the unit that ends a key.
pub(super) fn unit_of(key: &str) -> f64 {
    if key.ends_with("_in") { 25.4 } else { 1.0 }
}

/// Reads what stands under one of [`KEYS`].
fn outline<'a>(key: &str, value: &Value<'a>, scope: &mut Scope<'a>) -> Result<Recipe<Outline>, InputError> {
    let mut reader = Reader { scope, unit: unit_of(key) };
    match key.split('_').next() {
        Some("circle") => reader.circle(value),
        Some("rectangle") => reader.rectangle(value),
        _ => reader.path(value),
    }
}

struct Reader<'s, 'a> {
    scope: &'s mut Scope<'a>,
    unit: f64,
}

/// The table under a key, which may have only some `keys`. `form` shows how to write it.
pub(super) fn table<'a>(value: &Value<'a>, keys: Keys, form: &str) -> Result<Section<'a>, InputError> {
    let section = value.as_section().ok_or_else(|| value.expected("a table in braces", form))?;
    section.allow(&names(keys)).map(|()| section)
}

impl<'a> Reader<'_, 'a> {
    fn point(&mut self, value: &Value<'a>) -> Result<Recipe<Pair>, InputError> {
        self.scope.pair(value, self.unit)
    }

    fn circle(&mut self, value: &Value<'a>) -> Result<Recipe<Outline>, InputError> {
        const FORM: &str = "write it like { centre = [0, 15], radius = 10 }";
        let circle = table(value, CIRCLE, FORM)?;
        let centre =
            circle.get("centre").map_or(Ok(Recipe::fixed([0.0; 2])), |centre| self.point(&centre))?;
        let radius = radius(&circle, ["radius", "diameter"], FORM, self.unit, self.scope)?;
        Ok(Recipe::new(move |v| Outline::Circle { centre: centre.at(v), radius: radius.at(v) }))
    }

    fn rectangle(&mut self, value: &Value<'a>) -> Result<Recipe<Outline>, InputError> {
        const FORM: &str = "give two opposite corners, like { from = [0, 0], to = [40, 10], radius = 2 }";
        let rectangle = table(value, RECTANGLE, FORM)?;
        let from = self.point(&rectangle.require("from", FORM)?)?;
        let to = self.point(&rectangle.require("to", FORM)?)?;
        let radius = self.scope.or_zero(rectangle.get("radius"), Allowed::NotNegative, self.unit)?;
        Ok(Recipe::new(move |v| Outline::Rectangle { corners: [from.at(v), to.at(v)], radius: radius.at(v) }))
    }

    fn path(&mut self, value: &Value<'a>) -> Result<Recipe<Outline>, InputError> {
        const FORM: &str = "write it like [[0, 0], [4, 0], { to = [0, 4], radius = 4 }, [0, 0]]";
        let mut items = value.numbered();
        let start = items.next().ok_or_else(|| value.expected("a list of points and steps", FORM))?;
        let start = self.point(&start)?;
        let steps = Recipe::all(items.map(|item| self.step(&item)).collect::<Result<_, _>>()?);
        Ok(Recipe::new(move |v| Outline::Path { start: start.at(v), steps: steps.at(v) }))
    }

    fn step(&mut self, value: &Value<'a>) -> Result<Recipe<PathStep>, InputError> {
        let Some(step) = value.as_section() else {
            return Ok(self.point(value)?.map(|to| PathStep { to, course: Course::Line, fillet: 0.0 }));
        };
        step.allow(&names(STEP))?;
        let to = self.point(&step.require("to", "say where the step ends, as in to = [4, 0]")?)?;
        let fillet = self.scope.or_zero(step.get("fillet"), Allowed::NotNegative, self.unit)?;
        let course = self.course(&step)?;
        Ok(Recipe::new(move |v| PathStep { to: to.at(v), course: course.at(v), fillet: fillet.at(v) }))
    }

    fn course(&mut self, step: &Section<'a>) -> Result<Recipe<Course>, InputError> {
        let given = step.one_of(&["through", "centre", "radius", "spline"])?;
        let kind = given.as_ref().map_or("", |(kind, _)| kind);
        if !matches!(kind, "centre" | "radius") {
            step.refuse(&["clockwise"], "an arc by its `centre` or `radius`")?;
        }
        if kind != "spline" {
            step.refuse(&["start_direction", "end_direction"], "a `spline`")?;
        }
        let clockwise = step.get("clockwise").map_or(Ok(false), |value| value.truth())?;
        Ok(match given {
            None => Recipe::fixed(Course::Line),
            Some(("through", point)) => self.point(&point)?.map(Course::Through),
            Some(("centre", point)) => {
                self.point(&point)?.map(move |centre| Course::About { centre, clockwise })
            }
            Some(("radius", radius)) => {
                let radius = self.scope.number(radius, Allowed::Positive, self.unit)?;
                radius.map(move |radius| Course::Radius { radius, clockwise })
            }
            Some((_, points)) => self.spline(&points, step)?,
        })
    }

    fn spline(&mut self, points: &Value<'a>, step: &Section<'a>) -> Result<Recipe<Course>, InputError> {
        if points.as_list().is_none() {
            return Err(points.expected("a list of points", "write it like [[1, 2], [3, 2.5]]"));
        }
        let through =
            Recipe::all(points.numbered().map(|point| self.point(&point)).collect::<Result<_, _>>()?);
        let mut direction = |key| step.get(key).map(|value| self.scope.pair(&value, 1.0)).transpose();
        let ends = [direction("start_direction")?, direction("end_direction")?];
        Ok(Recipe::new(move |v| {
            let directions = ends.each_ref().map(|end| end.as_ref().map(|direction| direction.at(v)));
            Course::Spline(Spline { through: through.at(v), directions, natural: false })
        }))
    }
}
