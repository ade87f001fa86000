//! The cells of a sheet, written as a table with tabs. Rows keep their numbers, so that messages can give those.

use std::collections::BTreeSet;

use super::archive::Fault;
use crate::table::Length;

/// What stands for a cell that holds a date. A spreadsheet may have made it of a number such as 1.5.
pub(super) const DATE: &str = "#DATE";
/// What stands for a formula that was never worked out.
pub(super) const NO_VALUE: &str = "#FORMULA WITHOUT A VALUE";

/// The sheets of a workbook, of which one is kept.
pub(super) struct Sheets {
    pub text: String,
    /// The name of the sheet that is kept.
    pub chosen: Option<String>,
    /// Those of the others that have anything on them.
    pub others: Vec<String>,
    /// What the kept sheet shows that its values do not say.
    pub remarks: BTreeSet<String>,
    /// The name of the present sheet until it has a cell, and whether it is hidden.
    waiting: Option<(String, bool)>,
    is_writing: bool,
    /// The row and column of the last cell, from 0.
    last: [usize; 2],
    limit: usize,
}

impl Sheets {
    /// The text may be `limit` bytes long.
    pub fn new(limit: usize) -> Self {
        Self {
            text: String::new(),
            chosen: None,
            others: Vec::new(),
            remarks: BTreeSet::new(),
            waiting: None,
            is_writing: false,
            last: [0; 2],
            limit,
        }
    }

    /// Starts the next sheet.
    pub fn start(&mut self, name: String, is_hidden: bool) {
        (self.waiting, self.is_writing) = (Some((name, is_hidden)), false);
    }

    /// Whether more cells of the present sheet would change anything.
    pub fn wants_cells(&self) -> bool {
        self.is_writing || self.waiting.is_some()
    }

    /// Notes that a number is shown with some `text` beside it, if that is a unit.
    pub fn on_shown_with(&mut self, text: &str) {
        let unit: String = text.chars().filter(|c| c.is_alphabetic()).collect();
        if self.is_writing && Length::named(&unit.to_lowercase()).is_some() {
            self.remarks.insert(format!(
                "some numbers are formatted to show `{unit}`, but only the unit in the header counts"
            ));
        }
    }

    /// Notes that cells are merged across rows.
    pub fn on_merged_rows(&mut self) {
        if self.is_writing {
            self.remarks.insert(
                "some cells are merged across rows, and each counts only for its first row".to_owned(),
            );
        }
    }

    /// Adds a cell, which comes after all that were added.
    pub fn add(&mut self, [row, column]: [usize; 2], cell: &str) -> Result<(), Fault> {
        if cell.trim().is_empty() {
            return Ok(());
        }
        match self.waiting.take() {
            Some((name, false)) if self.chosen.is_none() => {
                (self.chosen, self.is_writing) = (Some(name), true)
            }
            Some((name, _)) => self.others.push(name),
            None => {}
        }
        if !self.is_writing {
            return Ok(());
        } else if [row, column] <= self.last && !self.text.is_empty() {
            return Err(Fault::Broken("its cells are out of order".to_owned()));
        }
        let (rows, columns) =
            (row - self.last[0], if row == self.last[0] { column - self.last[1] } else { column });
        if rows.saturating_add(columns).saturating_add(self.text.len() + cell.len()) > self.limit {
            return Err(Fault::TooLarge);
        }
        self.text += &"\n".repeat(rows);
        self.text += &"\t".repeat(columns);
        let cell = cell.replace(char::is_control, " ");
        match cell.contains(['"', ';', ',', '|']) {
            true => self.text += &format!("\"{}\"", cell.replace('"', "\"\"")),
            false => self.text += &cell,
        }
        self.last = [row, column];
        Ok(())
    }
}
