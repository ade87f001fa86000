//! Circles, rectangles and paths. The unit of all their lengths ends the key that holds them.

use super::scope::Scope;
use crate::InputError;
use crate::assembly::{Course, Outline, Pair, Spline, Step};
use crate::parameter::Domain;
use crate::recipe::Recipe;
use crate::section::{Section, Value};

/// The keys that hold one outline.
pub(super) const KEYS: [&str; 6] =
    ["circle_mm", "rectangle_mm", "path_mm", "circle_in", "rectangle_in", "path_in"];
const CIRCLE_KEYS: &[&str] = &["centre", "radius", "diameter"];
const RECTANGLE_KEYS: &[&str] = &["from", "to", "radius"];
const STEP_KEYS: &[&str] = &[
    "to",
    "fillet",
    "through",
    "centre",
    "radius",
    "clockwise",
    "spline",
    "start_direction",
    "end_direction",
];

/// The length in mm of the unit that ends a key.
pub(super) fn unit_of(key: &str) -> f64 {
    if key.ends_with("_in") { 25.4 } else { 1.0 }
}

/// Reads what stands under one of [`KEYS`].
pub(super) fn outline<'a>(
    key: &str,
    value: &Value<'a>,
    scope: &mut Scope<'a>,
) -> Result<Recipe<Outline>, InputError> {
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

fn table<'a>(value: &Value<'a>, keys: &[&str], form: &str) -> Result<Section<'a>, InputError> {
    let section = value.as_section().ok_or_else(|| value.expected("a table in braces", form))?;
    section.allow(keys).map(|()| section)
}

impl<'a> Reader<'_, 'a> {
    fn point(&mut self, value: &Value<'a>) -> Result<Recipe<Pair>, InputError> {
        self.scope.pair(value, self.unit)
    }

    fn circle(&mut self, value: &Value<'a>) -> Result<Recipe<Outline>, InputError> {
        const FORM: &str = "write it like { centre = [0, 15], radius = 10 }";
        let circle = table(value, CIRCLE_KEYS, FORM)?;
        let centre =
            circle.get("centre").map_or(Ok(Recipe::fixed([0.0; 2])), |centre| self.point(&centre))?;
        let radius = match circle.one_of(&["radius", "diameter"])? {
            Some(("diameter", diameter)) => self.scope.number(diameter, Domain::Positive, self.unit / 2.0)?,
            _ => self.scope.number(circle.require("radius", FORM)?, Domain::Positive, self.unit)?,
        };
        Ok(Recipe::new(move |v| Outline::Circle { centre: centre.at(v), radius: radius.at(v) }))
    }

    fn rectangle(&mut self, value: &Value<'a>) -> Result<Recipe<Outline>, InputError> {
        const FORM: &str = "give two opposite corners, like { from = [0, 0], to = [40, 10], radius = 2 }";
        let rectangle = table(value, RECTANGLE_KEYS, FORM)?;
        let from = self.point(&rectangle.require("from", FORM)?)?;
        let to = self.point(&rectangle.require("to", FORM)?)?;
        let radius = self.scope.or_zero(rectangle.get("radius"), Domain::NotNegative, self.unit)?;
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

    fn step(&mut self, value: &Value<'a>) -> Result<Recipe<Step>, InputError> {
        let Some(step) = value.as_section() else {
            return Ok(self.point(value)?.map(|to| Step { to, course: Course::Line, fillet: 0.0 }));
        };
        step.allow(STEP_KEYS)?;
        let to = self.point(&step.require("to", "say where the step ends, as in to = [4, 0]")?)?;
        let fillet = self.scope.or_zero(step.get("fillet"), Domain::NotNegative, self.unit)?;
        let course = self.course(&step)?;
        Ok(Recipe::new(move |v| Step { to: to.at(v), course: course.at(v), fillet: fillet.at(v) }))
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
                let radius = self.scope.number(radius, Domain::Positive, self.unit)?;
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
