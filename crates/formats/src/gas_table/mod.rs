//! Tables of a gas's ionisation, reduced to E / p and the effective alpha / p at 20 C.

mod coefficients;
mod columns;
mod heading;
mod swarm;

use std::path::Path;
use std::sync::Arc;

use self::coefficients::{Coefficients, Density, Row};
use crate::{InputError, Notes};

/// No gas ionises more than this, in 1/(mm bar), so a table that does has another unit than it says.
const MOST_IONISATION: f64 = 1e9;
/// Attachment is a rate over a drift velocity, and so has no such bound at low fields. This only keeps sums finite.
const MOST_ATTACHMENT: f64 = 1e30;

/// Reads any of the layouts. A table in absolute units needs its `density`: the pressure in bar
/// that gives it at 20 C.
pub fn parse(
    file: &Path,
    text: &str,
    density: Option<f64>,
    notes: &mut Notes,
) -> Result<Arc<[[f64; 2]]>, InputError> {
    let density = Density { stated: density, is_used: false.into() };
    let Coefficients { ionisation, attachment } = match swarm::parse(file, text, &density, notes)? {
        Some(coefficients) => coefficients,
        None => columns::parse(file, text, &density, notes)?,
    };
    if density.stated.is_some() && !density.is_used.get() {
        let problem =
            "this table is already divided by the density, so `gas.table_pressure_bar` does not apply";
        notes.doubt(InputError::new(file, problem, "remove that key"))?;
    }
    if let Some(row) = attachment
        .iter()
        .flatten()
        .find(|row| row.value < 0.0)
        .filter(|_| attachment.iter().flatten().all(|row| row.value <= 0.0))
    {
        let fault = InputError::new(
            file,
            "the attachment is negative throughout, so it would add to ionisation",
            "give it as a positive number",
        );
        notes.doubt(fault.at(row.line))?;
    }
    // A mistyped field, or a thousand written as 1.000, would otherwise be sorted into place.
    let turns = |[a, b, c]: &&[Row; 3]| (b.field - a.field) * (c.field - b.field) < 0.0;
    if let Some([.., row]) = ionisation.array_windows().find(turns) {
        notes.warn(format!(
            "the field at line {} of {} is out of order: check that it is meant",
            row.line,
            file.display()
        ));
    }
    let alpha = ascending(file, ionisation, [-MOST_ATTACHMENT, MOST_IONISATION])?;
    let rows: Vec<[f64; 2]> = match attachment
        .map(|rows| ascending(file, rows, [-MOST_IONISATION, MOST_ATTACHMENT]))
        .transpose()?
    {
        None => alpha.iter().map(|row| [row.field, row.value]).collect(),
        Some(eta) => {
            let mut fields: Vec<f64> = alpha.iter().chain(&eta).map(|row| row.field).collect();
            fields.sort_by(f64::total_cmp);
            fields.dedup();
            let effective = |field| Some([field, value_at(&alpha, field)? - value_at(&eta, field)?]);
            fields.into_iter().filter_map(effective).collect()
        }
    };
    match rows.as_slice() {
        [_, .., [_, last]] if *last > 0.0 => Ok(rows.into()),
        [_, .., _] => Err(InputError::new(
            file,
            "ionisation does not exceed attachment at the table's highest field",
            "extend the table past the critical field",
        )),
        _ => Err(InputError::new(file, "the table has fewer than two fields", "give at least two rows")),
    }
}

/// The rows in order of their fields, if all their values lie in a range.
fn ascending(file: &Path, mut rows: Vec<Row>, [least, most]: [f64; 2]) -> Result<Vec<Row>, InputError> {
    if let Some(row) =
        rows.iter().find(|row| !((0.0..1e6).contains(&row.field) && (least..most).contains(&row.value)))
    {
        let problem =
            format!("{:e} kV/(mm bar) and {:e} 1/(mm bar) are no gas's values", row.field, row.value);
        return Err(InputError::new(file, problem, "check the numbers and their units").at(row.line));
    }
    rows.sort_by(|a, b| a.field.total_cmp(&b.field));
    rows.dedup_by(|a, b| (a.field, a.value) == (b.field, b.value));
    match rows.array_windows().find(|[a, b]| a.field == b.field) {
        Some([first, second]) => {
            let problem = format!("line {} gives another coefficient for this same field", first.line);
            Err(InputError::new(file, problem, "keep the rows of one gas mixture only").at(second.line))
        }
        None => Ok(rows),
    }
}

/// On straight lines between the rows; `None` outside them.
fn value_at(rows: &[Row], field: f64) -> Option<f64> {
    let above = rows.partition_point(|row| row.field < field);
    let high = rows.get(above)?;
    if high.field == field {
        return Some(high.value);
    }
    let low = rows[above.checked_sub(1)?];
    Some(low.value + (high.value - low.value) * (field - low.field) / (high.field - low.field))
}
