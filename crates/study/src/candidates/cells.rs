//! Numbers in a table of candidates.

use incept_formats::InputError;
use incept_formats::table::Table;
use incept_model::Allowed;

/// A column of numbers, each of which is left out or `allowed`.
pub(super) fn numbers_in(
    table: &Table,
    column: usize,
    allowed: Allowed,
) -> Result<Vec<Option<f64>>, InputError> {
    let numbers = table.optional_numbers(column)?;
    for (row, value) in numbers.iter().enumerate().filter_map(|(row, value)| Some((row, (*value)?))) {
        if let Some(remedy) = allowed.refuse(value) {
            return Err(table.cell_error(row, column, &format!("cannot be {value}"), remedy));
        }
    }
    Ok(numbers)
}
