//! The `[geometry]`, `[boundary]` and `[body.NAME]` sections.

use incept_formats::dxf::{self, Affine, Drawing, Measure, Pick};
use incept_formats::{InputError, shorten, suggest};
use incept_model::assembly::{Assembly, Body, Boundary, Figure, Material, Outline, Supply};
use incept_model::{Allowed, PinPlate};

use super::files::Files;
use super::scope::Scope;
use super::{drawing, outline};
use crate::form::{Form, Key, Keys, key, names, required, words};
use crate::recipe::Recipe;
use crate::section::{Section, Value};

/// Each kind of geometry, with whether it is axisymmetric unless it is the preset.
const GEOMETRIES: [(&str, Option<bool>); 3] =
    [("pin-plate", None), ("planar", Some(false)), ("axisymmetric", Some(true))];
/// Each with its material, unless that needs a permittivity.
const ROLES: [(&str, Option<Material>); 4] = [
    ("live", Some(Material::Live(Supply::WHOLE))),
    ("grounded", Some(Material::Grounded)),
    ("floating", Some(Material::Floating)),
    ("insulator", None),
];
/// Each kind of boundary, with whether it is grounded unless it has no outline.
const BOUNDARIES: [(&str, Option<bool>); 3] =
    [("grounded", Some(true)), ("insulating", Some(false)), ("open", None)];

const POINT: Form = Form::List(&Form::Number(Allowed::Finite));

pub(super) const GEOMETRY: &[Key] = &[
    key("kind", Form::WordOrFirst(|| words(&GEOMETRIES)), "The preset, or the symmetry of the bodies."),
    key("file", Form::Text, "A DXF drawing."),
    key(
        "file_unit",
        Form::Word(|| dxf::UNITS.map(|unit| unit.name).into()),
        "Its unit; by default the one that it states.",
    ),
    key("snap_mm", Form::Number(Allowed::Positive), "Ends and outlines this close count as touching."),
    key(
        "axis_mm",
        Form::List(&POINT),
        "Two points of the drawing on its axis: the origin, and one further along.",
    ),
];

/// With those of an outline, the keys that bodies and the boundary share.
const FIGURE: &[Key] = &[
    key("outlines", outline::LIST, "Several outlines; one inside another is a hole."),
    key("layer", Form::Text, "The layer of the drawing; by default the name."),
    key(
        "inside_mm",
        Form::Either(&[POINT, Form::List(&POINT)]),
        "A point in its region of the drawing, or one in each of several.",
    ),
    key("fillet_mm", outline::ROUNDING, "The radius that rounds each free corner."),
    key("fillet_in", outline::ROUNDING, "The same in inches."),
    key("rotate_deg", Form::Dimension(Allowed::Finite), "An anticlockwise turn about the origin."),
    key("shift_mm", Form::Pair, "A move, after the turn."),
    key("shift_in", Form::Pair, "The same in inches."),
];

pub(crate) const BODY: Keys = &[
    &[
        required("role", Form::Word(|| words(&ROLES)), "What it is, electrically."),
        key("permittivity", Form::Dimension(Allowed::Permittivity), "That of an insulator, relative."),
        key(
            "potential",
            Form::Dimension(Allowed::Finite),
            "A live body's share of the voltage; by default 1.",
        ),
        key("phase_deg", Form::Dimension(Allowed::Finite), "A live body's phase; by default 0."),
    ],
    outline::KEYS,
    FIGURE,
];

pub(crate) const BOUNDARY: Keys = &[
    &[
        required("kind", Form::Word(|| words(&BOUNDARIES)), "What the gas ends on."),
        key("name", Form::Text, "By default `boundary`, or `ground` for a ground plane."),
        key(
            "ground_mm",
            Form::Dimension(Allowed::Finite),
            "The y of a grounded plane without end, under open space.",
        ),
    ],
    outline::KEYS,
    FIGURE,
];

/// A geometry of bodies.
pub(super) struct Bodies {
    pub assembly: Recipe<Assembly>,
    /// Each name, with where its section starts in the file.
    pub offsets: Vec<(String, usize)>,
    /// The names of those that are solid, as an insulating boundary is not.
    solids: Vec<String>,
    /// The unit and size of the drawing, if there is one.
    pub drawing: Option<Measure>,
}

/// Whether the geometry is axisymmetric; `None` for the pin and plate.
pub(super) fn symmetry(geometry: &Section) -> Result<Option<bool>, InputError> {
    geometry.choice_or_first("kind", &GEOMETRIES)
}

/// `None` for the pin and plate.
pub(super) fn parse<'a>(
    root: &Section<'a>,
    scope: &mut Scope<'a>,
    files: &mut Files,
) -> Result<Option<Bodies>, InputError> {
    let geometry = root.section("geometry")?;
    let Some(axisymmetric) = symmetry(&geometry)? else {
        let general = "a [geometry] of kind = \"planar\" or \"axisymmetric\"";
        geometry.refuse(&names(&[&GEOMETRY[1..]]), general)?;
        return root.refuse(&["boundary", "body"], general).map(|()| None);
    };
    let of_preset: Vec<_> = PinPlate::keys().map(|key| key.name).collect();
    geometry.refuse(&of_preset, "kind = \"pin-plate\"")?;
    let (snap, drawing) = (drawing::snap(&geometry)?, drawing::open(&geometry, axisymmetric, files)?);

    let mut reader = Reader { scope, drawing, offsets: Vec::new(), solids: Vec::new() };
    let sections = root.section("body")?.entries();
    if sections.is_empty() {
        return Err(geometry.error(
            "this geometry has no bodies",
            "add a section like [body.rod] for each; `incept check` lists a drawing's regions",
        ));
    }
    let bodies = sections.iter().map(|(name, value)| reader.body(name, value));
    let bodies = Recipe::all(bodies.collect::<Result<_, _>>()?);
    let boundary = reader.boundary(root, axisymmetric)?;

    let Reader { drawing, offsets, solids, .. } = reader;
    drawing.iter().for_each(|drawing| drawing.report(&mut files.notes));
    let snap_mm = snap.or(drawing.as_ref().map(Drawing::precision)).unwrap_or(0.0);
    let assembly = Recipe::new(move |v| Assembly {
        axisymmetric,
        boundary: boundary.at(v),
        bodies: bodies.at(v),
        snap_mm,
    });
    Ok(Some(Bodies { assembly, offsets, solids, drawing: drawing.as_ref().map(Drawing::measure) }))
}

/// The names of the solid bodies of a geometry, which is `None` for the pin and plate.
fn solids(bodies: Option<&Bodies>) -> Vec<&str> {
    bodies.map_or(vec!["pin", "plate"], |bodies| bodies.solids.iter().map(String::as_str).collect())
}

/// Reads the name of a solid body.
pub(super) fn name_of_solid<'a>(bodies: Option<&Bodies>, value: &Value<'a>) -> Result<&'a str, InputError> {
    let (name, solids) = (value.text()?, solids(bodies));
    match solids.contains(&name) {
        true => Ok(name),
        false => {
            Err(value.error(format!("names `{}`, which is no body", shorten(name)), suggest(name, &solids)))
        }
    }
}

/// Checks that a feature says where it is.
pub(super) fn check_feature(
    bodies: Option<&Bodies>,
    feature: &Section,
    has_centre: bool,
) -> Result<(), InputError> {
    if bodies.is_some() {
        feature.require("body", &format!("name the body that carries it: {}", solids(bodies).join(", ")))?;
        if !has_centre {
            feature
                .require("centre_mm", "give its position along the outline, as `incept check` draws it")?;
        }
    }
    feature.get("body").map_or(Ok(()), |body| name_of_solid(bodies, &body).map(drop))
}

struct Reader<'s, 'a> {
    scope: &'s mut Scope<'a>,
    drawing: Option<Drawing>,
    offsets: Vec<(String, usize)>,
    solids: Vec<String>,
}

impl<'a> Reader<'_, 'a> {
    fn body(&mut self, name: &str, value: &Value<'a>) -> Result<Recipe<Body>, InputError> {
        let section = value.as_section();
        let section =
            section.ok_or_else(|| value.expected("a section", "start each body like [body.rod]"))?;
        section.allow(&names(BODY))?;
        section.require("role", "the choices are: live, grounded, floating, insulator")?;
        let role = section.choice("role", &ROLES)?.flatten();
        if role.is_some() {
            section.refuse(&["permittivity"], "role = \"insulator\"")?;
        }
        if !matches!(role, Some(Material::Live(_))) {
            section.refuse(&["potential", "phase_deg"], "role = \"live\"")?;
        }
        let material = match role {
            Some(Material::Live(_)) => self.supply(&section)?.map(Material::Live),
            Some(conductor) => Recipe::fixed(conductor),
            None => {
                let permittivity =
                    section.require("permittivity", "give the relative permittivity, such as 4")?;
                self.scope.number(permittivity, Allowed::Permittivity, 1.0)?.map(Material::Insulator)
            }
        };
        self.solids.push(name.to_owned());
        let figure = self.figure(name, &section, false)?;
        Ok(Recipe::new(move |v| Body { material: material.at(v), figure: figure.at(v) }))
    }

    fn supply(&mut self, section: &Section<'a>) -> Result<Recipe<Supply>, InputError> {
        let mut number =
            |key| section.get(key).map(|value| self.scope.number(value, Allowed::Finite, 1.0)).transpose();
        let (potential, phase) = (number("potential")?, number("phase_deg")?);
        Ok(Recipe::new(move |v| Supply {
            potential: potential.as_ref().map_or(1.0, |potential| potential.at(v)),
            phase_deg: phase.as_ref().map(|phase| phase.at(v)),
        }))
    }

    fn boundary(&mut self, root: &Section<'a>, axisymmetric: bool) -> Result<Recipe<Boundary>, InputError> {
        const KINDS: &str = "add a [boundary] with kind = \"grounded\", \"insulating\" or \"open\"";
        let section = root.section("boundary")?;
        section.allow(&names(BOUNDARY))?;
        let kind = section.require("kind", KINDS)?;
        if let Some(is_grounded) = section.choice("kind", &BOUNDARIES)?.flatten() {
            section.refuse(&["ground_mm"], "kind = \"open\"")?;
            let name = self.name_of_boundary(&section, "boundary")?;
            self.solids.extend(is_grounded.then(|| name.to_owned()));
            let kind = if is_grounded { Boundary::Grounded } else { Boundary::Insulating };
            return Ok(self.figure(name, &section, true)?.map(kind));
        }
        section.refuse(&names(&BOUNDARY[1..]), "a grounded or insulating boundary")?;
        if let Some(level) = section.get("ground_mm") {
            let name = self.name_of_boundary(&section, "ground")?.to_owned();
            self.register(&name, &section)?;
            self.solids.push(name.clone());
            let level = self.scope.number(level, Allowed::Finite, 1.0)?;
            return Ok(level.map(move |level_mm| Boundary::GroundPlane { name: name.clone(), level_mm }));
        } else if !axisymmetric {
            let remedy =
                "a line charge's potential never falls to zero: add a ground plane, as in ground_mm = 0";
            return Err(kind.error("cannot be \"open\" in a planar geometry without a ground plane", remedy));
        }
        section.refuse(&["name"], "a ground plane, or a grounded or insulating boundary")?;
        Ok(Recipe::fixed(Boundary::Open))
    }

    fn name_of_boundary(&self, section: &Section<'a>, default: &'a str) -> Result<&'a str, InputError> {
        let name = section.get("name").map_or(Ok(default), |name| name.text())?;
        if self.offsets.iter().any(|(body, _)| body == name) {
            let problem = format!("the boundary and a body are both named `{}`", shorten(name));
            return Err(section.error(problem, "give the boundary another `name`"));
        }
        Ok(name)
    }

    /// Notes where the body with a name is described.
    fn register(&mut self, name: &str, section: &Section) -> Result<(), InputError> {
        if name.trim().is_empty() || name.len() > 200 || name.contains(char::is_control) {
            let problem = format!("\"{}\" cannot be the name of a body", shorten(name));
            return Err(section.error(problem, "give a short name on one line"));
        }
        self.offsets.push((name.to_owned(), section.offset()));
        Ok(())
    }

    fn figure(
        &mut self,
        name: &str,
        section: &Section<'a>,
        is_boundary: bool,
    ) -> Result<Recipe<Figure>, InputError> {
        self.register(name, section)?;
        let written = self.written_outlines(name, section)?;
        let fillet = match section.one_of(&["fillet_mm", "fillet_in"])? {
            Some((key, radius)) => self.scope.number(radius, Allowed::NotNegative, outline::unit_of(key))?,
            None => Recipe::fixed(0.0),
        };
        let rotation = self.scope.or_zero(section.get("rotate_deg"), Allowed::Finite, 1.0)?;
        let shift = match section.one_of(&["shift_mm", "shift_in"])? {
            Some((key, shift)) => self.scope.pair(&shift, outline::unit_of(key))?,
            None => Recipe::fixed([0.0; 2]),
        };
        let outlines = match written {
            Some(outlines) => outlines,
            None => {
                let first = self.scope.first_values();
                let other: Vec<_> = first.iter().map(|value| value + std::f64::consts::E).collect();
                let placings =
                    [first, other].map(|values| Affine::placing(rotation.at(&values), shift.at(&values)));
                Recipe::fixed(self.drawn_outlines(name, section, is_boundary, placings)?)
            }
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
    fn written_outlines(
        &mut self,
        name: &str,
        section: &Section<'a>,
    ) -> Result<Option<Recipe<Vec<Outline>>>, InputError> {
        let single = names(&[outline::KEYS]);
        let drawn = if section.get("inside_mm").is_some() { "inside_mm" } else { "layer" };
        let outlines = match section.one_of(&[&single[..], &["outlines", drawn]].concat())? {
            Some((key, value)) if key == drawn && self.drawing.is_none() => {
                return Err(value.error("needs a drawing", "name a DXF `file` under [geometry]"));
            }
            Some(("inside_mm" | "layer", _)) => return Ok(None),
            Some(("outlines", list)) => {
                let outlines = outline::list(&list, self.scope)?;
                if outlines.is_empty() {
                    return Err(list.expected("a list", outline::SEVERAL));
                }
                outlines
            }
            Some((key, value)) => vec![outline::outline(key, &value, self.scope)?],
            None if self.drawing.is_some() => return Ok(None),
            None => {
                let remedy =
                    "add `circle_mm`, `rectangle_mm` or `path_mm`, or name a DXF `file` under [geometry]";
                return Err(section.error(format!("`{name}` has no outline"), remedy));
            }
        };
        Ok(Some(Recipe::all(outlines)))
    }

    /// The outlines of its regions, or else of its layer, which by default has its own name.
    fn drawn_outlines(
        &mut self,
        name: &str,
        section: &Section<'a>,
        is_boundary: bool,
        placings: [Affine; 2],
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
        self.drawing.as_mut().map_or(Ok(Vec::new()), |drawing| drawing.take(&pick, error))
    }
}
