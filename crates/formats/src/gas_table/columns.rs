//! A gas table in columns, with the units in its header: `E/N (Td)`, `alpha (1/mm)`, `field_kv_per_mm_bar`.

use std::path::Path;

use super::coefficients::{Coefficients, Density, Row};
use super::heading::{Heading, Quantity, has_unit_of_coefficient, is_rate, mentions_attachment};
use crate::table::{Table, Wanted};
use crate::{InputError, Notes, shorten};

const LAYOUTS: &str = "give columns with units in their titles, like `E/N (Td), alpha/N (m2), eta/N (m2)` or \
                       `E (kV/mm), alpha (1/mm)`; or BOLSIG+ blocks, a BOLSIG+ wide table or blocks between \
                       dashes, with `Townsend ioniz. coef. alpha/N (m2)`";

pub(super) fn parse(
    file: &Path,
    text: &str,
    density: &Density,
    notes: &mut Notes,
) -> Result<Coefficients, InputError> {
    let wanted = Wanted { also: |name| Heading::of(name).is_some(), ..Wanted::named(&[]) };
    let table = Table::find(file, text, wanted, notes)?.ok_or_else(|| {
        let first = shorten(text.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or_default());
        InputError::new(
            file,
            format!("expected a gas table, but found a file that starts `{first}`"),
            LAYOUTS,
        )
    })?;
    let headings: Vec<_> = table.columns().iter().map(|name| Heading::of(name)).collect();
    let mut find = |quantity: Quantity| {
        let given = headings.iter().enumerate().filter_map(|(column, heading)| Some((column, (*heading)?)));
        let given: Vec<_> = given.filter(|(_, heading)| heading.quantity == quantity).collect();
        if let [(first, _), (second, _), ..] = given[..] {
            let problem =
                format!("`{}` and `{}` give the same quantity", table.title(first), table.title(second));
            notes.doubt(table.header_error(problem, "remove one"))?;
        }
        Ok::<_, InputError>(given.first().copied())
    };
    let missing = |what| table.header_error(format!("no column gives {what} in a known unit"), LAYOUTS);
    let field = find(Quantity::Field)?.ok_or_else(|| missing("the field"))?;
    let (ionisation, attachment) = match find(Quantity::Effective)? {
        Some(effective) => (effective, None),
        None => (find(Quantity::Ionisation)?.ok_or_else(|| missing("alpha"))?, find(Quantity::Attachment)?),
    };

    // To pass over attachment would give a wrong voltage without a word.
    let has_attachment = attachment.is_some() || ionisation.1.quantity == Quantity::Effective;
    for (column, name) in table.columns().iter().enumerate().filter(|(column, _)| headings[*column].is_none())
    {
        let problem = match (mentions_attachment(name), has_attachment) {
            (true, true) if is_rate(name) => continue,
            (true, _) => "looks like attachment, but has no known unit or has words that are not understood",
            (false, false) if has_unit_of_coefficient(name) => {
                "has the unit of a coefficient, and could be attachment"
            }
            (false, _) => continue,
        };
        let remedy = "if it is the attachment coefficient, title it like `eta/N (m2)` or `eta (1/mm)`; if not, remove it";
        notes.doubt(table.header_error(format!("the column `{}` {problem}", table.title(column)), remedy))?;
    }
    let used: Vec<_> = [field, ionisation].into_iter().chain(attachment).map(|(column, _)| column).collect();
    table.warn_of_unused(&used, &["E/N (Td)", "alpha/N (m2)", "eta/N (m2)"], notes);

    let values = |(column, heading): (usize, Heading)| {
        let scale = density
            .scale(heading.factor, heading.is_reduced, &table.title(column))
            .map_err(|(problem, remedy)| table.header_error(problem, remedy))?;
        Ok::<Vec<f64>, InputError>(table.finite_numbers(column)?.into_iter().map(scale).collect())
    };
    let fields = values(field)?;
    let rows = |column| {
        let row = |(row, value)| Row { field: fields[row], value, line: table.line(row) };
        values(column).map(|values| values.into_iter().enumerate().map(row).collect())
    };
    Ok(Coefficients { ionisation: rows(ionisation)?, attachment: attachment.map(rows).transpose()? })
}
