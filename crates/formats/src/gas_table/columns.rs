//! A gas table as CSV, with the units in its header: `E/N (Td)`, `alpha (1/mm)`, `field_kv_per_mm_bar`.

use std::path::Path;

use super::coefficients::{Coefficients, Row, SQUARE_METRE, TOWNSEND, already_reduced};
use crate::InputError;
use crate::error::shorten;
use crate::table::Table;

const LAYOUTS: &str = "give a CSV with units in its header, like `E/N (Td), alpha/N (m2), eta/N (m2)` or \
                       `E (kV/mm), alpha (1/mm)`; or BOLSIG+ blocks, a BOLSIG+ wide table or blocks between \
                       dashes, with `Townsend ioniz. coef. alpha/N (m2)`";

/// Lengths in mm, and pressures in bar.
const LENGTHS: [(&str, f64); 3] = [("mm", 1.0), ("cm", 10.0), ("m", 1000.0)];
const PRESSURES: [(&str, Option<f64>); 3] =
    [("", None), ("_bar", Some(1.0)), ("_torr", Some(1.01325 / 760.0))];

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Field,
    Ionisation,
    Attachment,
    /// Ionisation less attachment.
    Effective,
}

/// A name that a column may have.
struct Heading {
    name: String,
    quantity: Quantity,
    /// Its unit in kV/mm or 1/mm, per bar if it is reduced.
    factor: f64,
    is_reduced: bool,
}

fn headings() -> Vec<Heading> {
    let mut fields = vec![("td".to_owned(), TOWNSEND, true)];
    let areas = [("m", SQUARE_METRE), ("cm", 1e-4 * SQUARE_METRE)];
    let squared = |(length, area)| ["2", "^2", "²"].map(|power| (format!("{length}{power}"), area, true));
    let mut coefficients: Vec<_> = areas.into_iter().flat_map(squared).collect();
    for (length, mm) in LENGTHS {
        for (pressure, bar) in PRESSURES {
            let unit = |top: &str, size: f64| {
                (format!("{top}_{length}{pressure}"), size / mm / bar.unwrap_or(1.0), bar.is_some())
            };
            fields.extend([unit("v", 1e-3), unit("v_per", 1e-3), unit("kv", 1.0), unit("kv_per", 1.0)]);
            coefficients.extend([unit("1", 1.0), unit("per", 1.0)]);
        }
    }
    let quantities: [(_, &[&str], _); 4] = [
        (Quantity::Field, &["e", "field"], &fields),
        (Quantity::Ionisation, &["alpha", "α", "townsend_ioniz._coef._alpha"], &coefficients),
        (Quantity::Attachment, &["eta", "η", "townsend_attach._coef._eta"], &coefficients),
        (Quantity::Effective, &["alpha_eff", "α_eff", "alpha_eta"], &coefficients),
    ];
    let mut headings = Vec::new();
    for (quantity, stems, units) in quantities {
        for &(ref unit, factor, is_reduced) in units {
            let divisors = if is_reduced { &["", "_n", "_p"][..] } else { &[""] };
            let names =
                stems.iter().flat_map(|stem| divisors.iter().map(move |by| format!("{stem}{by}_{unit}")));
            headings.extend(names.map(|name| Heading { name, quantity, factor, is_reduced }));
        }
    }
    headings
}

pub(super) fn parse(file: &Path, text: &str, density: Option<f64>) -> Result<Coefficients, InputError> {
    let headings = headings();
    let known: Vec<&str> = headings.iter().map(|heading| heading.name.as_str()).collect();
    let table = Table::parse(file, text, &known).map_err(|error| {
        if !error.remedy.contains(known[0]) {
            return error;
        }
        let first = shorten(text.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or_default());
        InputError::new(
            file,
            format!("expected a gas table, but found a file that starts `{first}`"),
            LAYOUTS,
        )
    })?;

    let mut columns = Vec::new();
    for (index, name) in table.columns().iter().enumerate() {
        match headings.iter().find(|heading| heading.name == *name) {
            Some(heading) => columns.push((index, heading)),
            // To pass over attachment would give a wrong voltage without a word.
            None if name.split('_').any(|word| ["eta", "η", "attachment"].contains(&word)) => {
                return Err(
                    table.header_error(format!("the column `{}` has no known unit", shorten(name)), LAYOUTS)
                );
            }
            None => {}
        }
    }
    if density.is_some() && columns.iter().all(|(_, heading)| heading.is_reduced) {
        return Err(already_reduced(file));
    }
    let values = |quantity: Quantity| -> Result<Option<Vec<f64>>, InputError> {
        let mut given = columns.iter().filter(|(_, heading)| heading.quantity == quantity);
        let Some(&(index, heading)) = given.next() else { return Ok(None) };
        if let Some((_, other)) = given.next() {
            let problem = format!("`{}` and `{}` give the same quantity", heading.name, other.name);
            return Err(table.header_error(problem, "remove one"));
        }
        let Some(density) = (if heading.is_reduced { Some(1.0) } else { density }) else {
            let problem = format!("`{}` holds for one density of the gas", heading.name);
            return Err(table.header_error(problem, "state the table's own `table_pressure_bar` under [gas]"));
        };
        Ok(Some(table.finite_numbers(index)?.iter().map(|value| value * heading.factor / density).collect()))
    };
    let missing = |what| table.header_error(format!("no column gives {what} in a known unit"), LAYOUTS);
    let fields = values(Quantity::Field)?.ok_or_else(|| missing("the field"))?;
    let rows = |values: Vec<f64>| {
        let row = |(row, value)| Row { field: fields[row], value, line: table.line(row) };
        values.into_iter().enumerate().map(row).collect()
    };
    if let Some(effective) = values(Quantity::Effective)? {
        return Ok(Coefficients { ionisation: rows(effective), attachment: None });
    }
    let ionisation = rows(values(Quantity::Ionisation)?.ok_or_else(|| missing("alpha"))?);
    Ok(Coefficients { ionisation, attachment: values(Quantity::Attachment)?.map(rows) })
}
