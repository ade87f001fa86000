//! Tables of a gas's ionisation, reduced to E / p and the effective alpha / p at 20 C.

mod coefficients;
mod columns;
mod swarm;

use std::path::Path;
use std::sync::Arc;

use self::coefficients::{Coefficients, Row, already_reduced};
use crate::InputError;

/// Reads any of the layouts. A table in absolute units needs its `density`: the pressure in bar
/// that gives it at 20 C.
pub fn parse(file: &Path, text: &str, density: Option<f64>) -> Result<Arc<[[f64; 2]]>, InputError> {
    let Coefficients { ionisation, attachment } = match swarm::parse(file, text)? {
        Some(_) if density.is_some() => return Err(already_reduced(file)),
        Some(coefficients) => coefficients,
        None => columns::parse(file, text, density)?,
    };
    let alpha = ascending(file, ionisation)?;
    let rows: Vec<[f64; 2]> = match attachment.map(|rows| ascending(file, rows)).transpose()? {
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

fn ascending(file: &Path, mut rows: Vec<Row>) -> Result<Vec<Row>, InputError> {
    if let Some(row) = rows.iter().find(|row| !((0.0..1e6).contains(&row.field) && row.value.abs() < 1e9)) {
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
