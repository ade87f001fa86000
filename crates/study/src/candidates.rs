//! A table of named features, each of which might be left out of a model.

use std::collections::HashMap;
use std::path::Path;

use incept_formats::profile::Profile;
use incept_formats::table::Table;
use incept_formats::{InputError, shorten};
use incept_model::{Allowed, Feature};

use crate::Budget;
use crate::limits::MAX_CANDIDATES;
use crate::shape::Kind;

const COLUMNS: [&str; 8] =
    ["name", "shape", "centre_mm", "width_mm", "height_mm", "body", "radius_mm", "profile"];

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

/// Reads the table. `profile` reads a profile by the name that the table gives it.
pub(crate) fn parse(
    file: &Path,
    text: &str,
    needs_body: bool,
    mut profile: impl FnMut(&str) -> Result<Profile, InputError>,
) -> Result<Vec<Candidate>, InputError> {
    let table = Table::parse_at_most(file, text, &COLUMNS, (MAX_CANDIDATES, "100,000 candidates"))?;
    let [name, shape, centre, width, height, body, radius, profile_file] =
        COLUMNS.map(|name| table.require(&[name]));
    let [name, shape, centre, width, height] = [name?, shape?, centre?, width?, height?];
    let body = if needs_body { Some(body?) } else { body.ok() };
    let (radius, profile_file) = (radius.ok(), profile_file.ok());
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
        if let Some(column) = radius.filter(|_| radius_mm.is_some() && !kind.is_rounded()) {
            return Err(error(column, "this shape has no corners to round", "leave the cell empty"));
        }
        if let Some(column) = body.filter(|_| needs_body && text(body).is_none()) {
            return Err(error(column, "the cell is empty", "name the conductor that carries the feature"));
        }
        let (section, drawn) = match (kind.shape(radius_mm), text(profile_file)) {
            (Some(section), _) => (section, [None; 2]),
            (None, Some(file)) => profile(file).map(|read| (read.shape, read.size_mm.map(Some)))?,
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
