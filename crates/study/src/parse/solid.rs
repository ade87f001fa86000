//! The solids of a 3D study, and how they are turned and moved. The unit of a solid's lengths ends the key that holds it.

use incept_formats::InputError;
use incept_model::Allowed;
use incept_model::assembly::Outline;
use incept_model::solids::{self, Motion, Part, Solid, Triple};

use super::foreign;
use super::outline::{self, LENGTH, ROUNDING, table, unit_of};
use super::scope::Scope;
use crate::form::{Form, Key, Keys, key, names, required};
use crate::recipe::Recipe;
use crate::section::{Section, Value};

const CENTRE: Key = key("centre", Form::Triple, "By default the origin.");
const LEVEL: Form = Form::Dimension(Allowed::Finite);

const SPHERE: Keys = &[&[CENTRE], outline::SIZE];
const CYLINDER: Keys = &[
    &[
        required("from", Form::Triple, "The middle of one end."),
        required("to", Form::Triple, "The middle of the other."),
        key("fillet", ROUNDING, "The radius that rounds its two edges."),
    ],
    outline::SIZE,
];
const BOX: Keys = &[&[
    required("from", Form::Triple, "A corner."),
    required("to", Form::Triple, "The opposite corner."),
    key("fillet", ROUNDING, "The radius that rounds its edges."),
    key("radius", ROUNDING, "The same, as a rectangle calls it."),
]];
const TORUS: Keys = &[&[
    CENTRE,
    key("axis", Form::Triple, "The direction of its axis; by default z."),
    key("radius", LENGTH, "That of the tube's middle line. Or give the diameter."),
    key("diameter", LENGTH, "That of the tube's middle line. Or give the radius."),
    key("tube_radius", LENGTH, "Or give the tube's diameter."),
    key("tube_diameter", LENGTH, "Or give the tube's radius."),
]];
const REVOLVE: Keys = &[outline::KEYS, outline::NESTED, outline::FILLET];
const EXTRUDE: Keys = &[
    outline::KEYS,
    outline::NESTED,
    outline::FILLET,
    &[
        key("from_mm", LEVEL, "The z of one end."),
        key("to_mm", LEVEL, "The z of the other."),
        key("from_in", LEVEL, "The z of one end, in inches."),
        key("to_in", LEVEL, "The z of the other, in inches."),
    ],
];

/// The keys that hold one solid.
pub(super) const KEYS: &[Key] = &[
    key("sphere_mm", Form::Table("sphere", SPHERE), "A sphere in millimetres."),
    key("cylinder_mm", Form::Table("cylinder", CYLINDER), "A cylinder in millimetres."),
    key("box_mm", Form::Table("box", BOX), "A box in millimetres."),
    key("torus_mm", Form::Table("torus", TORUS), "A ring in millimetres."),
    key("sphere_in", Form::Table("sphere", SPHERE), "A sphere in inches."),
    key("cylinder_in", Form::Table("cylinder", CYLINDER), "A cylinder in inches."),
    key("box_in", Form::Table("box", BOX), "A box in inches."),
    key("torus_in", Form::Table("torus", TORUS), "A ring in inches."),
    key(
        "revolve",
        Form::Table("revolve", REVOLVE),
        "An outline in the radius and z, turned about the z axis.",
    ),
    key("extrude", Form::Table("extrude", EXTRUDE), "An outline in x and y, drawn out along z."),
];

/// A solid in a list, which may move on its own.
const ITEM: Keys = &[
    KEYS,
    outline::FILLET,
    &[
        key("rotate_deg", Form::Triple, "Turns about the x, y and z axes, in that order."),
        key("shift_mm", Form::Triple, "A move, after the turns."),
        key("shift_in", Form::Triple, "The same in inches."),
    ],
];

/// Several solids, each in a table of its own.
pub(super) const LIST: Form = Form::List(&Form::Table("solid", ITEM));
/// How to write those.
const SEVERAL: &str =
    "write it like [{ sphere_mm = { radius = 5 } }, { sphere_mm = { radius = 3 }, shift_mm = [0, 0, 6] }]";

/// The key that holds several solids of one body.
pub(super) const PARTS: &[Key] =
    &[key("parts", LIST, "Several solids; the body is whatever lies in any of them.")];

/// Whether a section describes a solid itself.
pub(super) fn is_given(section: &Section) -> bool {
    names(&[KEYS, PARTS]).into_iter().any(|key| section.get(key).is_some())
}

/// Reads the shape of a body or of an enclosure.
pub(super) fn part<'a>(
    name: &str,
    section: &Section<'a>,
    scope: &mut Scope<'a>,
) -> Result<Recipe<Part>, InputError> {
    let Some((key, value)) = section.one_of(&names(&[KEYS, PARTS]))? else {
        let remedy = "add `sphere_mm`, `cylinder_mm`, `box_mm`, `torus_mm`, `revolve`, `extrude` or `parts`";
        return Err(section.error(format!("`{name}` has no solid"), remedy));
    };
    let fillet = outline::fillet(section, scope)?;
    let solids = match key {
        "parts" if value.numbered().next().is_none() => {
            return Err(value.expected("a list of solids", SEVERAL));
        }
        "parts" => list(&value, fillet, scope)?,
        _ => form(key, &value, fillet, scope)?.map(|form| vec![Solid { form, motion: Motion::default() }]),
    };
    let (name, motion) = (name.to_owned(), motion(section, scope)?);
    Ok(Recipe::new(move |v| Part { name: name.clone(), solids: solids.at(v), motion: motion.at(v) }))
}

/// Reads a [`LIST`]. The `fillet` is for each solid that gives none of its own.
pub(super) fn list<'a>(
    list: &Value<'a>,
    fillet: Option<Recipe<f64>>,
    scope: &mut Scope<'a>,
) -> Result<Recipe<Vec<Solid>>, InputError> {
    if list.as_list().is_none() {
        return Err(list.expected("a list of solids", SEVERAL));
    }
    let item = |item: Value<'a>| {
        let wrong = || item.expected("one solid", SEVERAL);
        let table = item.as_section().ok_or_else(wrong)?;
        foreign::refuse_outlines(&table)?;
        table.allow(&names(ITEM))?;
        let (key, value) = table.one_of(&names(&[KEYS]))?.ok_or_else(wrong)?;
        let fillet = outline::fillet(&table, scope)?.or(fillet.clone());
        let (form, motion) = (form(key, &value, fillet, scope)?, motion(&table, scope)?);
        Ok(Recipe::new(move |v| Solid { form: form.at(v), motion: motion.at(v) }))
    };
    list.numbered().map(item).collect::<Result<_, _>>().map(Recipe::all)
}

fn motion<'a>(section: &Section<'a>, scope: &mut Scope<'a>) -> Result<Recipe<Motion>, InputError> {
    let rotation = match section.get("rotate_deg") {
        Some(angles) if angles.numbered().count() != 3 => {
            let remedy = "give the turns about the x, y and z axes, like [0, 0, 30]";
            return Err(angles.expected("three angles in a 3D study", remedy));
        }
        Some(angles) => scope.triple(&angles, 1.0)?,
        None => Recipe::fixed([0.0; 3]),
    };
    let shift = match section.one_of(&["shift_mm", "shift_in"])? {
        Some((key, shift)) => scope.triple(&shift, unit_of(key))?,
        None => Recipe::fixed([0.0; 3]),
    };
    Ok(Recipe::new(move |v| Motion { rotate_deg: rotation.at(v), shift_mm: shift.at(v) }))
}

/// Reads what stands under one of [`KEYS`].
fn form<'a>(
    key: &str,
    value: &Value<'a>,
    fillet: Option<Recipe<f64>>,
    scope: &mut Scope<'a>,
) -> Result<Recipe<solids::Form>, InputError> {
    let mut reader = Reader { scope, unit: unit_of(key), fillet: fillet.unwrap_or(Recipe::fixed(0.0)) };
    match key.split('_').next() {
        Some("sphere") => reader.sphere(value),
        Some("cylinder") => reader.cylinder(value),
        Some("box") => reader.block(value),
        Some("torus") => reader.torus(value),
        Some("revolve") => reader.revolved(value),
        _ => reader.extruded(value),
    }
}

struct Reader<'s, 'a> {
    scope: &'s mut Scope<'a>,
    unit: f64,
    /// For a solid that gives none of its own.
    fillet: Recipe<f64>,
}

impl<'a> Reader<'_, 'a> {
    fn centre(&mut self, solid: &Section<'a>) -> Result<Recipe<Triple>, InputError> {
        solid
            .get("centre")
            .map_or(Ok(Recipe::fixed([0.0; 3])), |centre| self.scope.triple(&centre, self.unit))
    }

    /// The points `from` and `to`.
    fn ends(&mut self, solid: &Section<'a>, form: &str) -> Result<Recipe<[Triple; 2]>, InputError> {
        let from = self.scope.triple(&solid.require("from", form)?, self.unit)?;
        let to = self.scope.triple(&solid.require("to", form)?, self.unit)?;
        Ok(Recipe::new(move |v| [from.at(v), to.at(v)]))
    }

    /// The radius under one of some keys, or else the one that the solid inherits.
    fn fillet(&mut self, solid: &Section<'a>, keys: &[&str]) -> Result<Recipe<f64>, InputError> {
        match solid.one_of(keys)? {
            Some((_, radius)) => self.scope.number(radius, Allowed::NotNegative, self.unit),
            None => Ok(self.fillet.clone()),
        }
    }

    fn sphere(&mut self, value: &Value<'a>) -> Result<Recipe<solids::Form>, InputError> {
        const FORM: &str = "write it like { centre = [0, 0, 15], diameter = 10 }";
        let sphere = table(value, SPHERE, FORM)?;
        let centre = self.centre(&sphere)?;
        let radius = outline::radius(&sphere, ["radius", "diameter"], FORM, self.unit, self.scope)?;
        Ok(Recipe::new(move |v| solids::Form::Sphere { centre: centre.at(v), radius: radius.at(v) }))
    }

    fn cylinder(&mut self, value: &Value<'a>) -> Result<Recipe<solids::Form>, InputError> {
        const FORM: &str = "write it like { from = [0, 0, 0], to = [0, 0, 40], diameter = 10, fillet = 1 }";
        let cylinder = table(value, CYLINDER, FORM)?;
        let ends = self.ends(&cylinder, FORM)?;
        let radius = outline::radius(&cylinder, ["radius", "diameter"], FORM, self.unit, self.scope)?;
        let fillet = self.fillet(&cylinder, &["fillet"])?;
        Ok(Recipe::new(move |v| solids::Form::Cylinder {
            ends: ends.at(v),
            radius: radius.at(v),
            fillet: fillet.at(v),
        }))
    }

    fn block(&mut self, value: &Value<'a>) -> Result<Recipe<solids::Form>, InputError> {
        const FORM: &str =
            "give two opposite corners, like { from = [0, 0, 0], to = [40, 20, 10], fillet = 2 }";
        let block = table(value, BOX, FORM)?;
        let (corners, fillet) = (self.ends(&block, FORM)?, self.fillet(&block, &["fillet", "radius"])?);
        Ok(Recipe::new(move |v| solids::Form::Box { corners: corners.at(v), fillet: fillet.at(v) }))
    }

    fn torus(&mut self, value: &Value<'a>) -> Result<Recipe<solids::Form>, InputError> {
        const FORM: &str =
            "write it like { centre = [0, 0, 50], axis = [0, 0, 1], diameter = 80, tube_diameter = 10 }";
        let torus = table(value, TORUS, FORM)?;
        let centre = self.centre(&torus)?;
        let axis = torus
            .get("axis")
            .map_or(Ok(Recipe::fixed([0.0, 0.0, 1.0])), |axis| self.scope.direction(&axis))?;
        let radius = outline::radius(&torus, ["radius", "diameter"], FORM, self.unit, self.scope)?;
        let tube = outline::radius(&torus, ["tube_radius", "tube_diameter"], FORM, self.unit, self.scope)?;
        Ok(Recipe::new(move |v| solids::Form::Torus {
            centre: centre.at(v),
            axis: axis.at(v),
            radius: radius.at(v),
            tube_radius: tube.at(v),
        }))
    }

    /// The outlines of a revolved or extruded solid, and the radius that rounds their corners.
    fn drawing(
        &mut self,
        value: &Value<'a>,
        solid: &Section<'a>,
        form: &str,
    ) -> Result<Recipe<(Vec<Outline>, f64)>, InputError> {
        let Some((key, written)) = solid.one_of(&names(&[outline::KEYS, outline::NESTED]))? else {
            return Err(value.error("has no outline", form));
        };
        let outlines = outline::one_or_several(key, &written, self.scope)?;
        let fillet = outline::fillet(solid, self.scope)?.unwrap_or(self.fillet.clone());
        Ok(Recipe::new(move |v| (outlines.at(v), fillet.at(v))))
    }

    fn revolved(&mut self, value: &Value<'a>) -> Result<Recipe<solids::Form>, InputError> {
        const FORM: &str = "write it like { path_mm = [[0, 0], [4, 0], [4, 9], [0, 9]], fillet_mm = 1 }";
        let drawing = self.drawing(value, &table(value, REVOLVE, FORM)?, FORM)?;
        Ok(drawing.map(|(outlines, fillet)| solids::Form::Revolved { outlines, fillet }))
    }

    fn extruded(&mut self, value: &Value<'a>) -> Result<Recipe<solids::Form>, InputError> {
        const FORM: &str = "write it like { circle_mm = { radius = 4 }, from_mm = 0, to_mm = 40 }";
        let solid = table(value, EXTRUDE, FORM)?;
        let drawing = self.drawing(value, &solid, FORM)?;
        let mut end = |keys: [&str; 2]| match solid.one_of(&keys)? {
            Some((key, level)) => self.scope.number(level, Allowed::Finite, unit_of(key)),
            None => Err(solid.missing(keys[0], FORM)),
        };
        let (from, to) = (end(["from_mm", "from_in"])?, end(["to_mm", "to_in"])?);
        Ok(Recipe::new(move |v| {
            let (outlines, fillet) = drawing.at(v);
            solids::Form::Extruded { outlines, fillet, ends: [from.at(v), to.at(v)] }
        }))
    }
}
