//! The `[geometry]` section, which says what kind of apparatus the bodies make.

use std::sync::Arc;

use incept_formats::InputError;
use incept_formats::dxf::{self, Drawing, Measure};
use incept_model::assembly::{self, Assembly};
use incept_model::solids::{self, Part, Solids};
use incept_model::{Allowed, Geometry, PinPlate};

use super::bodies::{self, Outside, Roster};
use super::files::Files;
use super::scope::Scope;
use super::{cad, drawing, figure, solid};
use crate::cad::{Roles, Taker};
use crate::form::{Form, Key, key, words};
use crate::place::GeometryKind;
use crate::recipe::Recipe;
use crate::section::Section;

const KINDS: [(&str, GeometryKind); 4] = [
    ("pin-plate", GeometryKind::PinPlate),
    ("planar", GeometryKind::Planar),
    ("axisymmetric", GeometryKind::Axisymmetric),
    ("3d", GeometryKind::Solids),
];
const AXES: [&str; 3] = ["x", "y", "z"];

pub(super) const KEYS: &[Key] = &[
    key(
        "kind",
        Form::WordOrFirst(|| words(&KINDS)),
        "The preset, the symmetry of a drawing's bodies, or solids.",
    ),
    key("file", Form::Text, "A DXF drawing; in 3D, a STEP file or a Gmsh mesh."),
    key(
        "file_unit",
        Form::Word(|| dxf::UNITS.map(|unit| unit.name).into()),
        "Its unit; by default the one that it states.",
    ),
    key("snap_mm", Form::Number(Allowed::Positive), "Ends and outlines this close count as touching."),
    key(
        "axis_mm",
        Form::List(&drawing::POINT),
        "Two points of the drawing on its axis: the origin, and one further along.",
    ),
    key(
        "gmsh_timeout_s",
        Form::Number(Allowed::Positive),
        "How long Gmsh may take to mesh a STEP file; by default 600.",
    ),
    key(
        "triangles_per_turn",
        Form::Whole(6),
        "How finely Gmsh meshes the free-form faces of a STEP file; by default 12.",
    ),
    key(
        "mirror",
        Form::List(&Form::Word(|| AXES.into())),
        "In 3D, the axes across which the planes through the origin are ones of symmetry.",
    ),
];

/// Those of the keys that go with a drawing. A CAD file has the first two as well.
const OF_DRAWINGS: [&str; 4] = ["file", "file_unit", "snap_mm", "axis_mm"];

/// A study's apparatus.
pub(super) struct Apparatus {
    /// `None` for the pin and plate, whose sizes go straight into the case.
    pub geometry: Option<Recipe<Geometry>>,
    pub roster: Roster,
    /// The unit and size of the drawing, if there is one.
    pub drawing: Option<Measure>,
    /// The CAD file, if there is one.
    pub roles: Option<Roles>,
}

pub(super) fn kind(geometry: &Section) -> Result<GeometryKind, InputError> {
    geometry.choice_or_first("kind", &KINDS)
}

pub(super) fn parse<'a>(
    root: &Section<'a>,
    kind: GeometryKind,
    scope: &mut Scope<'a>,
    files: &mut Files,
) -> Result<Apparatus, InputError> {
    let geometry = root.section("geometry")?;
    if let Some(mirror) = geometry.get("mirror").filter(|_| kind != GeometryKind::Solids) {
        let remedy = "draw the plane of symmetry as part of an insulating [boundary], or set kind = \"3d\"";
        return Err(mirror.error("is a 3D key, but this study is 2D", remedy));
    }
    if kind != GeometryKind::Solids {
        geometry.refuse(&cad::OF_FILE, "a STEP file, and kind = \"3d\"")?;
    }
    if kind == GeometryKind::PinPlate {
        geometry.refuse(&OF_DRAWINGS, "a [geometry] of kind = \"planar\" or \"axisymmetric\"")?;
        root.refuse(&["boundary", "body"], "a [geometry] of kind = \"planar\", \"axisymmetric\" or \"3d\"")?;
        return Ok(Apparatus { geometry: None, roster: Roster::of_pin_plate(), drawing: None, roles: None });
    }
    let of_preset: Vec<_> = PinPlate::keys().map(|key| key.name).collect();
    geometry.refuse(&of_preset, "kind = \"pin-plate\"")?;
    if kind == GeometryKind::Solids {
        in_space(root, scope, files)
    } else {
        in_plane(root, kind, scope, files)
    }
}

fn in_plane<'a>(
    root: &Section<'a>,
    kind: GeometryKind,
    scope: &mut Scope<'a>,
    files: &mut Files,
) -> Result<Apparatus, InputError> {
    let (geometry, axisymmetric) = (root.section("geometry")?, kind == GeometryKind::Axisymmetric);
    let (snap, mut drawing) = (drawing::snap(&geometry)?, drawing::open(&geometry, axisymmetric, files)?);
    let (bodies, outside, roster) = bodies::parse(root, kind, scope, &mut |name, section, taker, scope| {
        if taker == Taker::Ignored {
            return Err(section.error("only solids of a CAD file can be ignored", "remove this section"));
        }
        figure::figure(name, section, taker == Taker::Boundary, drawing.as_mut(), scope)
    })?;
    drawing.iter().for_each(|drawing| drawing.report(&mut files.notes));
    let snap_mm = snap.or(drawing.as_ref().map(Drawing::precision)).unwrap_or(0.0);
    let geometry = Recipe::new(move |v| {
        let boundary = match outside.at(v) {
            Outside::Open => assembly::Boundary::Open,
            Outside::GroundPlane { name, level_mm } => assembly::Boundary::GroundPlane { name, level_mm },
            Outside::Insulating(figure) => assembly::Boundary::Insulating(figure),
            Outside::Grounded(figure) => assembly::Boundary::Grounded(figure),
        };
        let bodies = bodies.at(v).into_iter().map(|(material, figure)| assembly::Body { material, figure });
        Geometry::Assembly(Arc::new(Assembly {
            axisymmetric,
            boundary,
            bodies: bodies.collect(),
            snap_mm,
            detailed: None,
        }))
    });
    Ok(Apparatus {
        geometry: Some(geometry),
        roster,
        drawing: drawing.as_ref().map(Drawing::measure),
        roles: None,
    })
}

fn in_space<'a>(
    root: &Section<'a>,
    scope: &mut Scope<'a>,
    files: &mut Files,
) -> Result<Apparatus, InputError> {
    let geometry = root.section("geometry")?;
    if let Some(value) = OF_DRAWINGS[2..].iter().find_map(|key| geometry.get(key)) {
        let remedy = "remove it, and give each body a solid, such as `sphere_mm`, `cylinder_mm` or `revolve`";
        return Err(value.error("is a 2D key, but this study is 3D", remedy));
    }
    let mirrors = mirrors(&geometry)?;
    let (file, mut claims) = (cad::open(&geometry, files)?, Vec::new());
    let (bodies, outside, roster) =
        bodies::parse(root, GeometryKind::Solids, scope, &mut |name, section, taker, scope| {
            if file.is_none() || (solid::is_given(section) && taker != Taker::Ignored) {
                section.refuse(
                    &["solids", "detailed_solids", "inside_mm"],
                    "a `file` under [geometry], in place of a solid of its own",
                )?;
                return match taker {
                    Taker::Ignored => {
                        Err(section.error("only solids of a CAD file can be ignored", "remove this section"))
                    }
                    _ => solid::part(name, section, scope),
                };
            }
            claims.push(cad::claim(name, section, taker)?);
            Ok(Recipe::fixed(Part { name: name.to_owned(), ..Part::default() }))
        })?;
    let roles = file.map(|file| Roles::new(files.study, file, claims)).transpose()?;
    let cad = roles.as_ref().map(|roles| cad::model(roles, files)).transpose()?;
    if let Some(level) = root.section("boundary")?.get("ground_mm").filter(|_| mirrors[2]) {
        return Err(level.error("and the mirror \"z\" are parallel planes", "keep one of them"));
    }
    let geometry = Recipe::new(move |v| {
        let boundary = match outside.at(v) {
            Outside::Open => solids::Boundary::Open,
            Outside::GroundPlane { name, level_mm } => solids::Boundary::GroundPlane { name, level_mm },
            Outside::Insulating(part) => solids::Boundary::Insulating(part),
            Outside::Grounded(part) => solids::Boundary::Grounded(part),
        };
        let bodies = bodies.at(v).into_iter().map(|(material, part)| solids::Body { material, part });
        Geometry::Solids(Arc::new(Solids { boundary, bodies: bodies.collect(), mirrors, cad: cad.clone() }))
    });
    Ok(Apparatus {
        geometry: Some(geometry),
        roster,
        drawing: roles.as_ref().map(|roles| roles.file.measure()),
        roles,
    })
}

/// For each axis, whether `mirror` names it.
fn mirrors(geometry: &Section) -> Result<[bool; 3], InputError> {
    const FORM: &str = "write it like [\"x\"] for the plane x = 0, or [\"x\", \"y\"]";
    let mut mirrors = [false; 3];
    let Some(list) = geometry.get("mirror") else { return Ok(mirrors) };
    for item in list.as_list().ok_or_else(|| list.expected("a list of axes", FORM))? {
        let axis =
            item.text().ok().and_then(|word| AXES.iter().position(|axis| axis.eq_ignore_ascii_case(word)));
        mirrors[axis.ok_or_else(|| item.expected("\"x\", \"y\" or \"z\"", FORM))?] = true;
    }
    Ok(mirrors)
}
