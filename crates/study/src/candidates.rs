//! A table of named features, each of which might be left out of a model.

use std::collections::HashMap;
use std::path::Path;

use incept_formats::profile::Profile;
use incept_formats::table::{Table, Wanted};
use incept_formats::{InputError, Notes, shorten};
use incept_model::{Allowed, Feature};

use crate::Budget;
use crate::limits::MAX_CANDIDATES;
use crate::shape::Kind;

const COLUMNS: [&str; 9] =
    ["name", "shape", "centre_mm", "width_mm", "height_mm", "body", "radius_mm", "profile", "remove_tilt"];

/// Whether a name, without its unit, is some other word for the rounding of a corner or a tip.
fn means_radius(name: &str) -> bool {
    const RADII: [&str; 8] =
        ["radius", "radii", "rad", "r", "fillet", "rounding", "roundness", "cornerradius"];
    const PLACES: [&str; 10] =
        ["corner", "corners", "tip", "edge", "nose", "apex", "of", "the", "curvature", "at"];
    let words = || name.split(['_', '.', ',']).filter(|word| !word.is_empty());
    words().any(|word| RADII.contains(&word))
        && words().all(|word| RADII.contains(&word) || PLACES.contains(&word))
}

/// The column that gives the radius under another name, if one does.
fn other_radius(table: &Table, notes: &mut Notes) -> Result<Option<usize>, InputError> {
    let columns = || table.columns().iter().enumerate();
    let found: Vec<_> = columns()
        .filter(|(_, name)| name.strip_suffix("_mm").is_some_and(means_radius))
        .map(|found| found.0)
        .collect();
    let fault = match (&found[..], columns().find(|(_, name)| means_radius(name))) {
        (&[only], _) => {
            notes.warn(format!(
                "the column `{}` is read as `radius_mm`, for rectangles and triangles",
                table.title(only)
            ));
            return Ok(Some(only));
        }
        (&[first, second, ..], _) => {
            format!("both `{}` and `{}` could be the radius", table.title(first), table.title(second))
        }
        ([], Some((bare, _))) => {
            format!("the column `{}` seems to be the radius, but has no unit", table.title(bare))
        }
        ([], None) => return Ok(None),
    };
    notes
        .doubt(table.header_error(fault, "name the one that is meant `radius_mm`, and mind the unit"))
        .map(|()| None)
}

/// A feature that might be left out.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// Not empty, and unlike every other's.
    pub name: String,
    /// The feature.
    pub feature: Feature,
}

/// What `incept rank` was asked.
#[derive(Clone, Debug)]
pub struct Ranking {
    /// One for each point of the study.
    pub candidates: Vec<Candidate>,
    /// The error that the dropped ones may cause together.
    pub budget: Budget,
    /// Whether to check the recommendation on the exact geometry.
    pub verify: bool,
}

/// Reads the table. `profile` reads a profile by the name that the table gives it, with its tilt removed or not.
pub(crate) fn parse(
    file: &Path,
    text: &str,
    needs_body: bool,
    notes: &mut Notes,
    mut profile: impl FnMut(&str, bool, &mut Notes) -> Result<Profile, InputError>,
) -> Result<Vec<Candidate>, InputError> {
    let also = |name: &str| name.strip_suffix("_mm").is_some_and(means_radius);
    let wanted = Wanted { also, limit: (MAX_CANDIDATES, "100,000 candidates"), ..Wanted::named(&COLUMNS) };
    let table = Table::parse(file, text, wanted, notes)?;
    let [name, shape, centre, width, height, body, own_radius, profile_file, tilt] =
        COLUMNS.map(|name| table.require(&[name]));
    let [name, shape, centre, width, height] = [name?, shape?, centre?, width?, height?];
    let body = if needs_body { Some(body?) } else { body.ok() };
    let [own_radius, profile_file, tilt] = [own_radius, profile_file, tilt].map(Result::ok);
    let radius =
        if own_radius.is_some() || notes.is_lenient { own_radius } else { other_radius(&table, notes)? };
    let used: Vec<_> = [name, shape, centre, width, height]
        .into_iter()
        .chain([body, radius, profile_file, tilt].into_iter().flatten())
        .collect();
    table.warn_of_unused(&used, &COLUMNS, notes);
    if table.rows() == 0 {
        return Err(table.header_error("the table has no rows", "give at least one candidate"));
    }
    let centres = table.finite_numbers(centre)?;
    let widths = numbers_in(&table, width, Allowed::Positive)?;
    let heights = numbers_in(&table, height, Allowed::Height)?;
    let radii = radius.map(|column| numbers_in(&table, column, Allowed::Positive)).transpose()?;
    check_names(&table, name)?;

    let candidate = |row: usize| {
        let error = |column, problem: &str, remedy: &str| table.cell_error(row, column, problem, remedy);
        let text = |column: Option<usize>| Some(table.cell(row, column?)).filter(|cell| !cell.is_empty());
        let kind = Kind::named(table.cell(row, shape))
            .map_err(|(problem, remedy)| error(shape, &problem, &remedy))?;
        let radius_mm = radii.as_ref().and_then(|radii| radii[row]);
        if let Some(column) = own_radius.filter(|_| radius_mm.is_some() && !kind.is_rounded()) {
            return Err(error(column, "this shape has no corners to round", "leave the cell empty"));
        }
        if let Some(column) = body.filter(|_| needs_body && text(body).is_none()) {
            return Err(error(column, "the cell is empty", "name the body that carries the feature"));
        }
        let (section, drawn) = match (kind.shape(radius_mm), text(profile_file)) {
            (Some(section), None) => (section, [None; 2]),
            (Some(section), Some(_)) => {
                notes.warn("the column `profile` is ignored in rows of other shapes".to_owned());
                (section, [None; 2])
            }
            (None, Some(file)) => {
                let removes_tilt = match text(tilt).map(str::to_lowercase).as_deref() {
                    Some("true" | "yes" | "1") => true,
                    None | Some("false" | "no" | "0") => false,
                    Some(_) => {
                        return Err(error(
                            tilt.unwrap_or(shape),
                            "this is neither yes nor no",
                            "write one of those",
                        ));
                    }
                };
                profile(file, removes_tilt, notes).map(|read| (read.shape, read.size_mm.map(Some)))?
            }
            (None, None) => {
                return Err(error(
                    shape,
                    "a profile needs its points",
                    "name their file in a column `profile`",
                ));
            }
        };
        let size = |given: Option<f64>, column| {
            given.ok_or_else(|| error(column, "the cell is empty", "give a number"))
        };
        let feature = Feature {
            shape: section,
            width_mm: size(widths[row].or(drawn[0]), width)?,
            height_mm: size(heights[row].or(drawn[1]), height)?,
            centre_mm: centres[row],
            body: text(body).map(str::to_owned),
            ..Feature::default()
        };
        Ok(Candidate { name: table.cell(row, name).to_owned(), feature })
    };
    (0..table.rows()).map(candidate).collect()
}

fn numbers_in(table: &Table, column: usize, allowed: Allowed) -> Result<Vec<Option<f64>>, InputError> {
    let numbers = table.optional_numbers(column)?;
    for (row, value) in numbers.iter().enumerate().filter_map(|(row, value)| Some((row, (*value)?))) {
        if let Some(remedy) = allowed.refuse(value) {
            return Err(table.cell_error(row, column, &format!("cannot be {value}"), remedy));
        }
    }
    Ok(numbers)
}

fn check_names(table: &Table, column: usize) -> Result<(), InputError> {
    let mut rows = HashMap::new();
    for row in 0..table.rows() {
        let problem = match (table.cell(row, column), rows.insert(table.cell(row, column), row)) {
            ("", _) => "the cell is empty".to_owned(),
            (name, Some(first)) => {
                format!("`{}` is a duplicate of the name in row {}", shorten(name), table.line(first))
            }
            (_, None) => continue,
        };
        return Err(table.cell_error(row, column, &problem, "give each candidate a name of its own"));
    }
    Ok(())
}
