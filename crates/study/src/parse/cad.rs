//! The keys of `[geometry]` that name a CAD file, and those by which a body takes its solids from it.

use std::time::Duration;

use incept_formats::InputError;
use incept_formats::dxf::UNITS;
use incept_model::Allowed;
use incept_model::cad::Cad;

use super::files::Files;
use crate::axis::number_in;
use crate::cad::{CadFile, Claim, FUSED, LISTED, Meshing, Pick, Roles, Taker};
use crate::form::{Form, Key, key};
use crate::section::{Section, Value};

/// How long Gmsh may take by default.
const GMSH_TIMEOUT: Duration = Duration::from_secs(600);
/// A mesh that is smaller than this, in mm, is likely to be in metres.
const SUSPECT_SIZE: f64 = 5.0;

const PICKS: Form = Form::List(&Form::Either(&[Form::Text, Form::Whole(1)]));

/// Those of a body or the boundary.
pub(super) const KEYS: &[Key] = &[
    key(
        "solids",
        PICKS,
        "Its solids in the CAD file, by their names or numbers; by default those of its own name.",
    ),
    key(
        "detailed_solids",
        PICKS,
        "Its solids in the detailed file of a ranking, where that is not plain from the rest.",
    ),
];

/// Those of `[geometry]` that only a CAD file has.
pub(super) const OF_FILE: [&str; 2] = ["gmsh_timeout_s", "triangles_per_turn"];

/// The file, if the section names one.
pub(super) fn open(geometry: &Section, files: &mut Files) -> Result<Option<CadFile>, InputError> {
    let Some(name) = geometry.get("file") else {
        return geometry.refuse(&[&OF_FILE[..], &["file_unit"]].concat(), "a `file`").map(|()| None);
    };
    let seconds = geometry.get(OF_FILE[0]).map(|value| number_in(&value, Allowed::Positive)).transpose()?;
    let meshing = Meshing {
        unit: geometry.choice("file_unit", &UNITS.map(|unit| (unit.name, unit)))?,
        per_turn: geometry.get(OF_FILE[1]).map(|value| value.whole(6)).transpose()?,
        limit: seconds
            .map_or(GMSH_TIMEOUT, |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
    };
    let path = files.path_of(name.text()?);
    let file = CadFile::new(&path, files.derived(LISTED, || CadFile::list(&path, meshing))?, meshing)?;
    let [low, high] = file.listed.corners();
    if meshing.unit.is_none()
        && !file.listed.is_from_step
        && (0..3).all(|axis| high[axis] - low[axis] < SUSPECT_SIZE)
    {
        files.notes.warn("a mesh states no unit, and in mm this one is tiny. If it is in metres, add file_unit = \"m\" under [geometry]".to_owned());
    }
    Ok(Some(file))
}

fn picks(list: Option<Value>) -> Result<Vec<Pick>, InputError> {
    let Some(list) = list else { return Ok(Vec::new()) };
    let wrong =
        |value: &Value| value.expected("a list of names and numbers", "write it like [\"Screw*\", 7]");
    let pick = |item: Value| {
        item.text()
            .map(|name| Pick::Name(name.to_owned()))
            .or_else(|_| item.whole(1).map(Pick::Number))
            .map_err(|_| wrong(&item))
    };
    Some(list.numbered().map(pick).collect::<Result<Vec<_>, _>>()?)
        .filter(|picks| !picks.is_empty())
        .ok_or_else(|| wrong(&list))
}

fn points(value: &Value) -> Result<Vec<Pick>, InputError> {
    let wrong =
        || value.expected("a point or a list of points", "write it like [4, 0, 2] or [[4, 0, 2], [9, 2, 2]]");
    let point = |value: &Value| {
        let numbers: Vec<_> =
            value.numbered().map(|number| number_in(&number, Allowed::Finite)).collect::<Result<_, _>>()?;
        numbers.try_into().map(Pick::Inside).map_err(|_| wrong())
    };
    match value.numbered().next().ok_or_else(wrong)?.as_list() {
        Some(_) => value.numbered().map(|item| point(&item)).collect(),
        None => Ok(vec![point(value)?]),
    }
}

/// The solids that the section with a name takes.
pub(super) fn claim(name: &str, section: &Section, taker: Taker) -> Result<Claim, InputError> {
    section.refuse(
        &["fillet_mm", "fillet_in", "rotate_deg", "shift_mm", "shift_in"],
        "a solid that the study itself describes",
    )?;
    let [mut own, detailed] = [picks(section.get("solids"))?, picks(section.get("detailed_solids"))?];
    own.extend(section.get("inside_mm").map_or(Ok(Vec::new()), |value| points(&value))?);
    if own.is_empty() {
        own.push(Pick::Name(name.to_owned()));
    }
    Ok(Claim { name: name.to_owned(), taker, picks: [own, detailed], line: section.line() })
}

/// The model of those solids of a file that are used.
pub(super) fn model(roles: &Roles, files: &mut Files) -> Result<Cad, InputError> {
    let (file, used) = (&roles.file, roles.used());
    let fused = files.derived(FUSED, || {
        if file.needs_fusing(&used) { CadFile::fuse(&[(file, used.clone())]) } else { Ok(String::new()) }
    })?;
    let plain = if fused.is_empty() {
        roles.filled(&file.listed, &files.attachments[LISTED], &mut files.notes)
    } else {
        roles.filled(&CadFile::model(&file.path, fused)?, &files.attachments[FUSED], &mut files.notes)
    };
    Ok(Cad { plain, detailed: None })
}
