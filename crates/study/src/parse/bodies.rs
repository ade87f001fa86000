//! The `[body.NAME]` and `[boundary]` sections: their names and what they are electrically, in any dimension.

use incept_formats::{InputError, shorten, suggest};
use incept_model::Allowed;
use incept_model::assembly::{Material, Supply};

use super::scope::Scope;
use super::{cad, figure, foreign, outline, solid};
use crate::cad::Taker;
use crate::form::{Form, Key, Keys, key, names, required, words};
use crate::place::GeometryKind;
use crate::recipe::Recipe;
use crate::section::{Section, Value};

/// Each with its material, unless that needs a permittivity.
const ROLES: [(&str, Option<Material>); 5] = [
    ("live", Some(Material::Live(Supply::WHOLE))),
    ("grounded", Some(Material::Grounded)),
    ("floating", Some(Material::Floating)),
    ("insulator", None),
    (IGNORED, None),
];

/// The role of a section that is no body, but leaves solids of a CAD file out.
const IGNORED: &str = "ignored";
/// Each kind of boundary, with whether it is grounded unless it has no shape.
const BOUNDARIES: [(&str, Option<bool>); 3] =
    [("grounded", Some(true)), ("insulating", Some(false)), ("open", None)];

const SHIFT: Form = Form::Either(&[Form::Pair, Form::Triple]);
const MOTION: &[Key] = &[
    key(
        "rotate_deg",
        Form::Either(&[Form::Dimension(Allowed::Finite), Form::Triple]),
        "An anticlockwise turn about the origin; in 3D, turns about the x, y and z axes, in that order.",
    ),
    key("shift_mm", SHIFT, "A move, after the turn."),
    key("shift_in", SHIFT, "The same in inches."),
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
    outline::NESTED,
    figure::KEYS,
    cad::KEYS,
    solid::KEYS,
    solid::PARTS,
    outline::FILLET,
    MOTION,
];

/// All but the first group give it a shape.
pub(crate) const BOUNDARY: Keys = &[
    &[
        key("kind", Form::Word(|| words(&BOUNDARIES)), "What the gas ends on. In 3D it is open by default."),
        key("name", Form::Text, "By default `boundary`, or `ground` for a ground plane."),
        key(
            "ground_mm",
            Form::Dimension(Allowed::Finite),
            "The y of a grounded plane without end, under open space; in 3D, its z.",
        ),
    ],
    outline::KEYS,
    outline::NESTED,
    figure::KEYS,
    cad::KEYS,
    solid::KEYS,
    solid::PARTS,
    outline::FILLET,
    MOTION,
];

/// Where the gas ends, if shapes are of the type `T`.
pub(super) enum Outside<T> {
    Open,
    GroundPlane { name: String, level_mm: f64 },
    Insulating(T),
    Grounded(T),
}

/// The names of a geometry's bodies.
#[derive(Default)]
pub(super) struct Roster {
    /// Each name, with where its section starts in the file.
    pub offsets: Vec<(String, usize)>,
    /// The names of those that are solid, as an insulating boundary is not.
    pub solid: Vec<String>,
}

impl Roster {
    pub fn of_pin_plate() -> Self {
        Self { offsets: Vec::new(), solid: vec!["pin".to_owned(), "plate".to_owned()] }
    }

    /// Reads the name of a solid body.
    pub fn name_of_solid<'a>(&self, value: &Value<'a>) -> Result<&'a str, InputError> {
        let (name, known): (_, Vec<_>) = (value.text()?, self.solid.iter().map(String::as_str).collect());
        match known.contains(&name) {
            true => Ok(name),
            false => {
                Err(value
                    .error(format!("names `{}`, which is no body", shorten(name)), suggest(name, &known)))
            }
        }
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

    /// Reads the boundary's name, and notes it.
    fn register_boundary<'a>(
        &mut self,
        section: &Section<'a>,
        default: &'a str,
    ) -> Result<&'a str, InputError> {
        let name = section.get("name").map_or(Ok(default), |name| name.text())?;
        if self.offsets.iter().any(|(body, _)| body == name) {
            let problem = format!("the boundary and a body are both named `{}`", shorten(name));
            return Err(section.error(problem, "give the boundary another `name`"));
        }
        self.register(name, section).map(|()| name)
    }
}

/// Reads a shape, given its name, its section, and what that stands for.
type ReadShape<'s, 'a, T> =
    dyn FnMut(&str, &Section<'a>, Taker, &mut Scope<'a>) -> Result<Recipe<T>, InputError> + 's;

/// The bodies in the order of the file, the boundary, and the names of them all.
type Bodies<T> = (Recipe<Vec<(Material, T)>>, Recipe<Outside<T>>, Roster);

pub(super) fn parse<'a, T: 'static>(
    root: &Section<'a>,
    kind: GeometryKind,
    scope: &mut Scope<'a>,
    shape: &mut ReadShape<'_, 'a, T>,
) -> Result<Bodies<T>, InputError> {
    let sections = root.section("body")?.entries();
    if sections.is_empty() {
        let remedy = match kind {
            GeometryKind::Solids => {
                "add a section like [body.rod] for each; `incept check` lists the solids of a CAD file"
            }
            _ => "add a section like [body.rod] for each; `incept check` lists a drawing's regions",
        };
        return Err(root.section("geometry")?.error("this geometry has no bodies", remedy));
    }
    let mut reader = Reader { kind, scope, shape, roster: Roster::default() };
    let bodies = sections.iter().filter_map(|(name, value)| reader.body(name, value).transpose());
    let bodies = Recipe::all(bodies.collect::<Result<_, _>>()?);
    Ok((bodies, reader.boundary(&root.section("boundary")?)?, reader.roster))
}

struct Reader<'r, 's, 'a, T> {
    kind: GeometryKind,
    scope: &'r mut Scope<'a>,
    shape: &'r mut ReadShape<'s, 'a, T>,
    roster: Roster,
}

impl<'a, T: 'static> Reader<'_, '_, 'a, T> {
    /// Refuses unknown keys, and those of the other dimension.
    fn check_keys(&self, section: &Section, keys: Keys) -> Result<(), InputError> {
        section.allow(&names(keys))?;
        match self.kind {
            GeometryKind::Solids => foreign::refuse_outlines(section),
            _ => foreign::refuse_solids(section),
        }
    }

    fn body(&mut self, name: &str, value: &Value<'a>) -> Result<Option<Recipe<(Material, T)>>, InputError> {
        let section = value.as_section();
        let section =
            section.ok_or_else(|| value.expected("a section", "start each body like [body.rod]"))?;
        self.check_keys(&section, BODY)?;
        section.require("role", "the choices are: live, grounded, floating, insulator")?;
        let role = section.choice("role", &ROLES)?.flatten();
        let is_ignored = section
            .get("role")
            .is_some_and(|role| role.text().is_ok_and(|role| role.eq_ignore_ascii_case(IGNORED)));
        if role.is_some() || is_ignored {
            section.refuse(&["permittivity"], "role = \"insulator\"")?;
        }
        if !matches!(role, Some(Material::Live(_))) {
            section.refuse(&["potential", "phase_deg"], "role = \"live\"")?;
        }
        if is_ignored {
            return (self.shape)(name, &section, Taker::Ignored, self.scope).map(|_| None);
        }
        let taker = Taker::Body { index: self.roster.solid.len(), is_conductor: role.is_some() };
        let material = match role {
            Some(Material::Live(_)) => self.supply(&section)?.map(Material::Live),
            Some(conductor) => Recipe::fixed(conductor),
            None => {
                let permittivity =
                    section.require("permittivity", "give the relative permittivity, such as 4")?;
                self.scope.number(permittivity, Allowed::Permittivity, 1.0)?.map(Material::Insulator)
            }
        };
        self.roster.register(name, &section)?;
        self.roster.solid.push(name.to_owned());
        let shape = (self.shape)(name, &section, taker, self.scope)?;
        Ok(Some(Recipe::new(move |v| (material.at(v), shape.at(v)))))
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

    fn boundary(&mut self, section: &Section<'a>) -> Result<Recipe<Outside<T>>, InputError> {
        const KINDS: &str = "add a [boundary] with kind = \"grounded\", \"insulating\" or \"open\"";
        self.check_keys(section, BOUNDARY)?;
        if self.kind != GeometryKind::Solids {
            section.require("kind", KINDS)?;
        }
        if let Some(is_grounded) = section.choice("kind", &BOUNDARIES)?.flatten() {
            section.refuse(&["ground_mm"], "kind = \"open\"")?;
            let name = self.roster.register_boundary(section, "boundary")?;
            self.roster.solid.extend(is_grounded.then(|| name.to_owned()));
            let kind = if is_grounded { Outside::Grounded } else { Outside::Insulating };
            return Ok((self.shape)(name, section, Taker::Boundary, self.scope)?.map(kind));
        }
        section.refuse(&names(&BOUNDARY[1..]), "a grounded or insulating boundary")?;
        if let Some(level) = section.get("ground_mm") {
            let name = self.roster.register_boundary(section, "ground")?.to_owned();
            self.roster.solid.push(name.clone());
            let level = self.scope.number(level, Allowed::Finite, 1.0)?;
            return Ok(level.map(move |level_mm| Outside::GroundPlane { name: name.clone(), level_mm }));
        } else if let Some(kind) = section.get("kind").filter(|_| self.kind == GeometryKind::Planar) {
            let remedy =
                "a line charge's potential never falls to zero: add a ground plane, as in ground_mm = 0";
            return Err(kind.error("cannot be \"open\" in a planar geometry without a ground plane", remedy));
        }
        section.refuse(&["name"], "a ground plane, or a grounded or insulating boundary")?;
        Ok(Recipe::new(|_| Outside::Open))
    }
}
