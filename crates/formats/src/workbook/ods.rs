//! The sheets of an OpenDocument workbook.

use std::collections::HashSet;

use super::archive::{Archive, Fault, Xml};
use super::sheet::{DATE, NO_VALUE, Sheets};

/// More cells than this in one sheet are past any table's limit.
const MOST_CELLS: usize = 5_000_000;

#[derive(Default)]
struct Cell {
    /// Its value, unless it is text.
    value: Option<String>,
    text: String,
    has_formula: bool,
    repeats: usize,
}

pub(super) fn read(archive: &mut Archive, sheets: &mut Sheets) -> Result<(), Fault> {
    let (mut style, mut hidden_styles) = (String::new(), HashSet::new());
    let (mut row, mut row_repeats, mut column, mut cells) = (0usize, 1, 0usize, 0usize);
    // The row's cells, each with its first column and how often it is repeated.
    let mut filled: Vec<(usize, usize, String)> = Vec::new();
    let (mut cell, mut is_in_comment) = (None::<Cell>, false);
    archive.walk("content.xml", |piece| {
        match piece {
            Xml::Open("style", tag) => style = tag.get("name").unwrap_or_default(),
            Xml::Open("table-properties", tag) if tag.get("display").as_deref() == Some("false") => {
                hidden_styles.insert(style.clone());
            }
            Xml::Open("table", tag) => {
                let is_hidden = tag.get("style-name").is_some_and(|style| hidden_styles.contains(&style));
                sheets.start(tag.get("name").unwrap_or_default(), is_hidden);
                row = 0;
            }
            _ if !sheets.wants_cells() => cell = None,
            Xml::Open("table-row", tag) => {
                (row_repeats, column) = (tag.count("number-rows-repeated").unwrap_or(1), 0)
            }
            Xml::Open("table-cell" | "covered-table-cell", tag) => {
                if tag.count("number-rows-spanned").is_some_and(|rows| rows > 1) {
                    sheets.on_merged_rows();
                }
                let is_date = tag.get("date-value").or_else(|| tag.get("time-value")).is_some();
                cell = Some(Cell {
                    value: is_date
                        .then(|| DATE.to_owned())
                        .or_else(|| tag.get("value"))
                        .or_else(|| tag.get("boolean-value")),
                    has_formula: tag.get("formula").is_some() && tag.get("value-type").is_none(),
                    repeats: tag.count("number-columns-repeated").unwrap_or(1),
                    ..Cell::default()
                });
            }
            Xml::Open("annotation", _) => is_in_comment = true,
            Xml::Close("annotation") => is_in_comment = false,
            _ if is_in_comment => {}
            Xml::Open("p" | "s" | "tab" | "line-break", _) => {
                cell.iter_mut().for_each(|cell| cell.text.push(' '))
            }
            Xml::Text(text) => cell.iter_mut().for_each(|cell| cell.text += text),
            Xml::Close("table-cell" | "covered-table-cell")
                if let Some(Cell { value, text, has_formula, repeats }) = cell.take() =>
            {
                // A formula's error is shown as text, beside a value of zero.
                let text = text.trim();
                let is_error =
                    text.starts_with("Err:") || (text.starts_with('#') && text.ends_with(['!', '?', 'A']));
                value.iter().for_each(|_| sheets.on_shown_with(text));
                let shown = value.filter(|_| !is_error).unwrap_or_else(|| {
                    if has_formula && text.is_empty() { NO_VALUE } else { text }.to_owned()
                });
                filled.extend((!shown.is_empty()).then_some((column, repeats, shown)));
                column = column.saturating_add(repeats);
            }
            Xml::Close("table-row") => {
                let count = filled.iter().fold(0usize, |count, cell| count.saturating_add(cell.1));
                cells = cells.saturating_add(count.saturating_mul(row_repeats));
                if cells > MOST_CELLS {
                    return Err(Fault::TooLarge);
                }
                for row in
                    (row..row.saturating_add(row_repeats)).take(if count == 0 { 0 } else { row_repeats })
                {
                    for (first, repeats, shown) in &filled {
                        (*first..first.saturating_add(*repeats))
                            .try_for_each(|column| sheets.add([row, column], shown))?;
                    }
                }
                filled.clear();
                row = row.saturating_add(row_repeats);
            }
            _ => {}
        }
        Ok(())
    })
}
