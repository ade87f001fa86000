//! The study file's sections and words. Its numbers are listed in `parameter`, and combined in `layout`.

mod bodies;
mod feature;
mod gas;
mod layout;
mod outline;
mod scope;
mod solver;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use self::scope::Scope;
use crate::axis::number_in;
use crate::error::{shorten, suggest};
use crate::parameter::{CENTRE, Domain, PARAMETERS};
use crate::points::Points;
use crate::section::{Document, Section, Value};
use crate::study::Drafting;
use crate::{Case, InputError, Limits, Sliding, Source, Study};

/// Each section, with those of its keys that cannot be swept.
const SECTIONS: &[(&str, &[&str])] = &[
    ("gas", &["model", "file", "table_pressure_bar", "table_temperature_c"]),
    ("geometry", &["kind", "file", "file_unit", "snap_mm"]),
    ("feature", &["shape", "file", "body"]),
    ("inception", &["sliding"]),
    ("sweep", &["mode", "samples", "seed", "points"]),
    ("solver", &["method"]),
    ("limits", &["timeout_s", "memory_mb"]),
];

/// The files in a results folder start with these, so no study's folder may.
const RESERVED_NAMES: [&str; 4] = ["ledger.sqlite", "access.toml", "coordinator.key", "coordinator.lock"];

/// Gives the text of a file from its name as the study writes it, and its path.
type Fetch<'a> = dyn FnMut(&str, &Path) -> Result<String, InputError> + 'a;

pub(crate) fn study(path: &Path, text: String, fetch: &mut Fetch) -> Result<Study, InputError> {
    let document = Document::parse(path, &text)?;
    let root = document.root();
    check_keys(&root)?;
    let name = name(&root, path)?;

    let mut files = Files { study: path, fetch, attachments: BTreeMap::new() };
    let mut scope = Scope::parse(&root.section("parameters")?)?;
    let bodies = bodies::parse(&root, &mut scope, &mut files)?;
    let listed = root.section("sweep")?.get("points");
    let named: Vec<_> = scope.named().collect();
    let table = listed
        .as_ref()
        .map(|name| files.read(name, |file, text| Points::parse(file, text, &named)))
        .transpose()?;
    let warnings = table.iter().filter(|table| !table.ignored.is_empty()).map(|table| {
        format!("these columns of the points file name no key and are ignored: {}", table.ignored.join(", "))
    });
    let mut warnings: Vec<_> = warnings.collect();
    let (dimensions, points) = layout::dimensions(&root, table, &mut scope)?;
    warnings.extend(scope.unused().map(|name| format!("nothing uses the parameter `{}`", shorten(name))));

    let mut base = Case::default();
    let has = |path: &str| dimensions.iter().any(|dimension| dimension.parameter.path == path);
    base.gas.model = gas::model(&root.section("gas")?, has("gas.streamer_constant"), &mut files)?;
    let rules =
        [("tangential", Sliding::Tangential), ("published", Sliding::Published), ("none", Sliding::None)];
    base.inception.sliding = root.section("inception")?.choice("sliding", &rules)?.unwrap_or_default();
    base.solver.method = solver::method(&root.section("solver")?, has)?;
    let feature = root.section("feature")?;
    if feature.is_present() || dimensions.iter().any(|dimension| dimension.parameter.section() == "feature") {
        base.features.push(feature::feature(&feature, listed.as_ref(), has, &mut files, &mut warnings)?);
        bodies::check_feature(bodies.as_ref(), &feature, has(CENTRE))?;
    }

    let limits = limits(&root.section("limits")?)?;
    let (variables, derived) = (scope.variables(), scope.derived);
    let (assembly, offsets) = bodies.map_or((None, Vec::new()), |bodies| {
        warnings.extend(bodies.warnings);
        (Some(bodies.assembly), bodies.offsets)
    });
    let offsets = offsets.into_iter().chain([(String::new(), root.section("geometry")?.offset())]).collect();
    let source = Source { path: path.to_owned(), attachments: files.attachments, text };
    let drafting = Drafting { variables, derived, assembly, offsets };
    Ok(Study { name, source, base, dimensions, drafting, points, limits, warnings, ranking: None }.settled())
}

/// Reads the files that a study names, and keeps their text so that it travels with the study.
struct Files<'a, 'f> {
    study: &'a Path,
    fetch: &'a mut Fetch<'f>,
    attachments: BTreeMap<String, String>,
}

impl Files<'_, '_> {
    fn read<T>(
        &mut self,
        value: &Value,
        parse: impl FnOnce(&Path, &str) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        let name = value.text()?;
        let file = self.study.parent().unwrap_or(Path::new("")).join(name);
        if !self.attachments.contains_key(name) {
            let text = (self.fetch)(name, &file).map_err(|error| {
                value.error(format!("names {}: {}", file.display(), error.problem), error.remedy)
            })?;
            self.attachments.insert(name.to_owned(), text);
        }
        parse(&file, &self.attachments[name])
    }
}

fn keys_of(section: &str, fixed: &[&'static str]) -> Vec<&'static str> {
    let swept = PARAMETERS.iter().filter(|parameter| parameter.section() == section);
    fixed.iter().copied().chain(swept.map(|parameter| parameter.key())).collect()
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
    let top: Vec<&str> = ["name", "parameters", "boundary", "body"]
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
    let timeout = section.get("timeout_s").map(|value| number_in(&value, Domain::Positive)).transpose()?;
    Ok(Limits {
        // A time too long to represent is no limit.
        timeout: timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        memory_mb: section.get("memory_mb").map(|value| value.whole(1)).transpose()?,
    })
}
