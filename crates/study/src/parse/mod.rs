//! The study file's sections. Each has a module that declares and reads its keys, and `layout` combines the numbers.

mod bodies;
mod cad;
mod drawing;
mod feature;
mod figure;
mod files;
mod foreign;
mod gas;
mod geometry;
mod inception;
mod layout;
mod outline;
mod placement;
mod scope;
mod solid;
mod solver;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use incept_formats::{InputError, Notes, shorten, suggest};
use incept_model::{Allowed, Case, Feature, PinPlate};

pub(crate) use self::bodies::{BODY, BOUNDARY};

use self::files::Files;
pub(crate) use self::files::Origin;
use self::geometry::Apparatus;
use self::scope::Scope;
use crate::axis::number_in;
use crate::form::{Form, Key, key};
use crate::parameter::{Apply, CASE_KEYS, CaseKey, Takes};
use crate::place::GeometryKind;
use crate::points::Points;
use crate::section::{Document, Section};
use crate::study::Drafting;
use crate::{Contents, Limits, Source, Study, Survey};

pub(crate) const NAME: Key = key("name", Form::Text, "The results folder; by default the file's stem.");

const LIMITS: &[Key] = &[
    key("timeout_s", Form::Number(Allowed::Positive), "A solve that takes longer is stopped."),
    key("memory_mb", Form::Whole(1), "The memory to set aside for each solve."),
];

/// Each section, with those of its keys that are not among [`CASE_KEYS`].
pub(crate) const SECTIONS: &[(&str, &[Key])] = &[
    ("gas", gas::KEYS),
    ("geometry", geometry::KEYS),
    ("feature", feature::KEYS),
    ("inception", inception::KEYS),
    ("sweep", layout::KEYS),
    ("solver", solver::KEYS),
    ("limits", LIMITS),
];

/// The files in a results folder start with these, so no study's folder may.
const RESERVED_NAMES: [&str; 4] = ["ledger.sqlite", "access.toml", "coordinator.key", "coordinator.lock"];

pub(crate) fn study(path: &Path, text: String, origin: Origin, notes: Notes) -> Result<Study, InputError> {
    let document = Document::parse(path, &text)?;
    let root = document.root();
    check_keys(&root)?;
    let name = name(&root, path)?;

    let mut files = Files { study: path, origin, attachments: BTreeMap::new(), notes };
    if root.entries().is_empty() {
        files.notes.warn(
            "this study file is empty, and so stands for the benchmark: a pin and a plate in air".to_owned(),
        );
    }
    let mut scope = Scope::parse(&root.section("parameters")?)?;
    let kind = geometry::kind(&root.section("geometry")?)?;
    let Apparatus { geometry, roster, drawing, roles } =
        geometry::parse(&root, kind, &mut scope, &mut files)?;
    let exclude = inception::exclude(&root.section("inception")?, kind, &mut scope)?;
    let feature = root.section("feature")?;
    let (extent, direction) =
        (placement::extent(&feature, kind)?, placement::direction(&feature, &mut scope)?);
    let listed = root.section("sweep")?.get("points");
    let named: Vec<_> = scope.named().collect();
    let table = listed
        .as_ref()
        .map(|name| {
            files.read(name, |file, text, notes| Points::parse(file, text, &named, kind, extent, notes))
        })
        .transpose()?;
    let (dimensions, points) = layout::dimensions(&root, table, &mut scope)?;
    files
        .notes
        .warnings
        .extend(scope.unused().map(|name| format!("nothing uses the parameter `{}`", shorten(name))));

    let mut base = Case::default();
    let has = |path: &str| dimensions.iter().any(|dimension| dimension.parameter.path == path);
    base.gas.model = gas::model(&root.section("gas")?, has("gas.streamer_constant"), &mut files)?;
    base.solver.method = solver::method(&root.section("solver")?, kind, extent, has)?;
    base.inception.bodies = inception::bodies(&root.section("inception")?, &roster)?;
    if feature.is_present() || dimensions.iter().any(|dimension| dimension.parameter.section() == "feature") {
        let shaped = feature::feature(&feature, listed.as_ref(), has, &mut files)?;
        let direction = placement::check(&feature, kind, extent, &roster, has)?;
        let centre_mm = if kind == GeometryKind::PinPlate { PinPlate::default().span_mm / 2.0 } else { 0.0 };
        base.features.push(Feature { centre_mm, extent, direction, ..shaped });
    }
    for CaseKey { section, name, value, .. } in &*CASE_KEYS {
        if let Takes::Word { choices, apply: Apply(apply), .. } = value {
            let choices: Vec<_> = choices.iter().copied().zip(0..).collect();
            root.section(section)?
                .choice(name, &choices)?
                .into_iter()
                .for_each(|index| apply(&mut base, index));
        }
    }

    let limits = limits(&root.section("limits")?)?;
    let (variables, derived) = (scope.variables(), scope.derived);
    let offsets =
        roster.offsets.into_iter().chain([(String::new(), root.section("geometry")?.offset())]).collect();
    let inception = root.section("inception")?.offset();
    let drawing_name =
        root.section("geometry")?.get("file").and_then(|file| Some(file.text().ok()?.to_owned()));
    let source = Source { path: path.to_owned(), attachments: files.attachments, text };
    let drafting = Drafting { variables, derived, geometry, exclude, direction, offsets, inception };
    Ok(Study {
        name,
        source,
        base,
        dimensions,
        drafting,
        points,
        limits,
        notes: files.notes,
        drawing,
        drawing_name,
        roles: roles.map(Arc::new),
        ranking: None,
    }
    .settled())
}

/// What a study file's drawing or CAD file holds, if it has one.
pub(crate) fn survey(path: &Path, text: &str, most: usize) -> Result<Option<Survey>, InputError> {
    let document = Document::parse(path, text)?;
    let root = document.root();
    check_keys(&root)?;
    let mut files =
        Files { study: path, origin: Origin::Disk, attachments: BTreeMap::new(), notes: Notes::default() };
    let geometry = root.section("geometry")?;
    let found = match geometry::kind(&geometry)? {
        GeometryKind::PinPlate => None,
        GeometryKind::Solids => {
            cad::open(&geometry, &mut files)?.map(|file| (file.measure(), Contents::Solids(file.listed)))
        }
        kind => {
            drawing::open(&geometry, kind == GeometryKind::Axisymmetric, &mut files)?.map(|mut drawing| {
                let map = drawing.region_map(most, &mut files.notes);
                (drawing.measure(), Contents::Regions(map))
            })
        }
    };
    let Some((measure, contents)) = found else { return Ok(None) };
    let (name, has_bodies) = (name(&root, path)?, !root.section("body")?.entries().is_empty());
    Ok(Some(Survey { name, has_bodies, contents, measure, warnings: files.notes.warnings }))
}

fn keys_of(section: &str, own: &[Key]) -> Vec<&'static str> {
    let of_case = CASE_KEYS.iter().filter(|key| key.section == section);
    own.iter().map(|key| key.name).chain(of_case.map(|key| key.name)).collect()
}

fn check_keys(root: &Section) -> Result<(), InputError> {
    let check = |section: &Section, known: &[&str]| {
        let Some(key) = section.unknown_key(known) else { return Ok(()) };
        let remedy = match SECTIONS.iter().find(|(name, fixed)| keys_of(name, fixed).contains(&key)) {
            Some((home, _)) => format!("move it under [{home}]"),
            None if key == "name" => "move it to the top of the file".to_owned(),
            None => suggest(key, known),
        };
        Err(section.unknown(key, remedy))
    };
    let top: Vec<&str> = [NAME.name, "parameters", "boundary", "body"]
        .into_iter()
        .chain(SECTIONS.iter().map(|(name, _)| *name))
        .collect();
    check(root, &top)?;
    SECTIONS.iter().try_for_each(|(name, fixed)| check(&root.section(name)?, &keys_of(name, fixed)))
}

fn name(root: &Section, path: &Path) -> Result<String, InputError> {
    let given = root.get("name");
    let name = match &given {
        Some(value) => value.text()?.to_owned(),
        None => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
    };
    let is_plain = (1..=200).contains(&name.len())
        && name.trim() == name
        && !name.starts_with('.')
        && !name.contains(|c: char| c == '/' || c == '\\' || c.is_control())
        && !RESERVED_NAMES.iter().any(|reserved| name.to_lowercase().starts_with(reserved));
    if is_plain {
        return Ok(name);
    }
    let problem = format!("\"{}\" cannot be the name of the study's results folder", shorten(&name));
    let remedy = "give a plain name, without slashes or a leading dot and unlike the ledger's files, as in name = \"burrs\"";
    Err(given
        .map_or_else(|| root.error(&problem, remedy), |value| value.error(format!("= {problem}"), remedy)))
}

fn limits(section: &Section) -> Result<Limits, InputError> {
    let timeout = section.get("timeout_s").map(|value| number_in(&value, Allowed::Positive)).transpose()?;
    Ok(Limits {
        // A time too long to represent is no limit.
        timeout: timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        memory_mb: section.get("memory_mb").map(|value| value.whole(1)).transpose()?,
    })
}
