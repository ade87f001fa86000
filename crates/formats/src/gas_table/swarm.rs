//! What swarm solvers write: BOLSIG+ blocks, BOLSIG+ wide tables, and blocks between lines of dashes.
//!
//! BOLSIG+ gives alpha / N and eta / N in square metres against E / N in townsends. A block between dashes has those too,
//! or else a title such as `efield[V/m]_vs_alpha[1/m]`, which gives both of its units.

use std::path::Path;

use super::coefficients::{Coefficients, Density, Row, SQUARE_METRE, TOWNSEND};
use super::heading::{Heading, Quantity, is_rate, mentions_attachment};
use crate::table::column_name;
use crate::{InputError, Notes, parse_number, shorten};

const IONISATION: &str = "townsend ioniz. coef. alpha/n (m2)";
const ATTACHMENT: &str = "townsend attach. coef. eta/n (m2)";
const FIELD: &str = "e/n (td)";
const EXPORT: &str = "run BOLSIG+ for a range of E/N, and save its transport coefficients against E/N";

/// `None` if the file is in none of these layouts.
pub(super) fn parse(
    file: &Path,
    text: &str,
    density: &Density,
    notes: &mut Notes,
) -> Result<Option<Coefficients>, InputError> {
    let lines =
        (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let reader = Reader { file, lines: lines.collect(), density };
    match reader.coefficient(IONISATION, Quantity::Ionisation)? {
        Some(ionisation) => Ok(Some(Coefficients { ionisation, attachment: reader.attachment(notes)? })),
        None if let Some(effective) = reader.coefficient("", Quantity::Effective)? => {
            Ok(Some(Coefficients { ionisation: effective, attachment: None }))
        }
        None if text.trim_start().starts_with("BOLSIG+ version") => {
            let problem = "this is BOLSIG+ output, but has no `Townsend ioniz. coef. alpha/N (m2)`";
            Err(InputError::new(file, problem, EXPORT))
        }
        None => Ok(None),
    }
}

/// In lower case, with one space between words.
fn plain(line: &str) -> String {
    let words = line.split(|c: char| c.is_whitespace() || ";,\"".contains(c)).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").to_lowercase()
}

fn is_dashes(line: &str) -> bool {
    line.starts_with("---")
}

fn is_numeric(line: &str) -> bool {
    !is_dashes(line) && line.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
}

/// Fortran drops the `E` from an exponent of three digits, as in `0.12-100`.
fn number(word: &str) -> Option<f64> {
    parse_number(word).or_else(|| {
        let (mantissa, exponent) = word.split_at(word.rfind(['-', '+'])?);
        format!("{mantissa}e{exponent}").parse().ok().filter(|_| exponent.len() == 4)
    })
}

/// The two or more cells of a row, however they are separated.
fn cells(line: &str) -> Vec<&str> {
    let cells = line.split(|c: char| c.is_whitespace() || c == ';').map(|cell| cell.trim_matches(','));
    let cells: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
    if let [only] = cells[..] { only.split(',').collect() } else { cells }
}

struct Reader<'a> {
    file: &'a Path,
    /// Those that hold something, each with its number.
    lines: Vec<(usize, &'a str)>,
    density: &'a Density,
}

impl Reader<'_> {
    fn error(&self, index: usize, problem: impl Into<String>, remedy: &str) -> InputError {
        InputError::new(self.file, problem, remedy).at(self.lines[index].0)
    }

    /// To pass over attachment under some other title would give a wrong voltage without a word.
    fn attachment(&self, notes: &mut Notes) -> Result<Option<Vec<Row>>, InputError> {
        let rows = self.coefficient(ATTACHMENT, Quantity::Attachment)?;
        let is_title = |line: &str| !is_numeric(line) && !plain(line).starts_with("comment:");
        let titles = self.lines.iter().enumerate().filter(|(_, (_, line))| is_title(line));
        let mentions: Vec<_> = titles
            .map(|(index, (_, line))| (index, column_name(line)))
            .filter(|(_, name)| mentions_attachment(name))
            .collect();
        // The name of a reaction, or of its rate, is no coefficient's.
        let is_coefficient = |name: &str| {
            !is_rate(name)
                && name.split('_').any(|word| {
                    ["eta", "η"].contains(&word.trim_end_matches(char::is_numeric))
                        || word.starts_with("coef")
                })
        };
        let (coefficients, others): (Vec<_>, Vec<_>) =
            mentions.iter().partition(|(_, name)| is_coefficient(name));
        if let Some((index, _)) = coefficients.first().filter(|_| rows.is_none()) {
            let problem = "expected attachment under the title `Townsend attach. coef. eta/N (m2)`";
            notes.doubt(self.error(*index, problem, "give it that title and unit"))?;
        } else if let Some((index, _)) = others.first().filter(|_| rows.is_none()) {
            let (file, (number, line)) = (self.file.display(), self.lines[*index]);
            notes.warn(format!(
                "{file} has `{}` at line {number}, but no coefficient of attachment. None is subtracted, so the voltage may be too low",
                shorten(line)
            ));
        } else if coefficients.len() > 1 {
            let titles: Vec<_> = coefficients
                .iter()
                .map(|(index, _)| format!("`{}`", shorten(self.lines[*index].1)))
                .take(5)
                .collect();
            notes.warn(format!(
                "{} has several titles for attachment, of which only one is read: {}",
                self.file.display(),
                titles.join(", ")
            ));
        }
        Ok(rows)
    }

    /// The rows under a title of the form `field_vs_quantity` at a line, if it has one for this quantity.
    fn versus(&self, index: usize, quantity: Quantity) -> Result<Option<Vec<Row>>, InputError> {
        let (title, name) = (shorten(self.lines[index].1), column_name(self.lines[index].1));
        let headings =
            name.split_once("_vs_").and_then(|(field, value)| Heading::of(field).zip(Heading::of(value)));
        let Some((field, value)) =
            headings.filter(|(field, value)| field.quantity == Quantity::Field && value.quantity == quantity)
        else {
            return Ok(None);
        };
        let scale = |heading: Heading| {
            self.density
                .scale(heading.factor, heading.is_reduced, &title)
                .map_err(|(problem, remedy)| self.error(index, problem, remedy))
        };
        let (field, value) = (scale(field)?, scale(value)?);
        Ok(Some(
            self.dashed(index)?
                .into_iter()
                .map(|row| Row { field: field(row.field), value: value(row.value), ..row })
                .collect(),
        ))
    }

    /// The rows of a quantity, in whichever layout it stands. `title` is the one that BOLSIG+ gives it, if there is one.
    fn coefficient(&self, title: &str, quantity: Quantity) -> Result<Option<Vec<Row>>, InputError> {
        let (mut found, mut against_energy) = (None, None);
        let reduced = |rows: Vec<Row>| {
            rows.into_iter()
                .map(|row| Row { field: row.field * TOWNSEND, value: row.value * SQUARE_METRE, ..row })
                .collect()
        };
        let titles = || self.lines.iter().enumerate().filter(|(_, (_, line))| !is_numeric(line));
        let twice = |index| {
            self.error(
                index,
                "this coefficient is given a second time",
                "keep one run of one gas in the file",
            )
        };
        for (index, &(_, line)) in titles().filter(|_| !title.is_empty()) {
            let line = plain(line);
            let rows = match line.strip_suffix(title).map(str::trim) {
                Some(FIELD) => self.rows(index + 1, 2, [0, 1])?.0,
                Some("") => self.dashed(index)?,
                Some(label) if label.strip_prefix('a').is_some_and(|n| n.parse::<u32>().is_ok()) => {
                    self.wide(index, label)?
                }
                Some("energy (ev)") => {
                    against_energy = Some(index);
                    continue;
                }
                _ => continue,
            };
            if found.replace(reduced(rows)).is_some() {
                return Err(twice(index));
            }
        }
        let is_found = found.is_some();
        for (index, _) in titles().filter(|_| !is_found) {
            if self.versus(index, quantity)?.is_some_and(|rows| found.replace(rows).is_some()) {
                return Err(twice(index));
            }
        }
        match against_energy.filter(|_| found.is_none()) {
            Some(index) => {
                Err(self.error(index, "expected a block against `E/N (Td)`, not the energy", EXPORT))
            }
            None => Ok(found),
        }
    }

    /// The rows from one line on, in their own units, and the index of the line after them. Each has `width` cells, of
    /// which `columns` are the field and the coefficient.
    fn rows(&self, start: usize, width: usize, columns: [usize; 2]) -> Result<(Vec<Row>, usize), InputError> {
        let mut rows = Vec::new();
        for (index, &(line, text)) in self.lines.iter().enumerate().skip(start) {
            // Other text ends the rows only after an empty line, or else a damaged row would.
            let is_apart = line > self.lines[index - 1].0 + 1
                || [FIELD, "fit coef"].iter().any(|start| plain(text).starts_with(start));
            if is_dashes(text) || (is_apart && !is_numeric(text)) {
                break;
            }
            let cells = cells(text);
            let numbers = (cells.len() == width).then(|| columns.map(|column| number(cells[column])));
            let Some([Some(field), Some(value)]) = numbers else {
                let problem = format!("expected a row of {width} numbers, but found `{}`", shorten(text));
                return Err(self.error(index, problem, "mend or remove this line"));
            };
            rows.push(Row { field, value, line });
        }
        match rows.len() {
            0 => Err(self.error(start - 1, "no rows of numbers follow this line", EXPORT)),
            count => Ok((rows, start + count)),
        }
    }

    /// A title, perhaps a name, comments and a factor, and the rows between two lines of dashes.
    fn dashed(&self, title: usize) -> Result<Vec<Row>, InputError> {
        let mut factor = 1.0;
        for (index, &(_, line)) in self.lines.iter().enumerate().skip(title + 1) {
            if is_dashes(line) {
                let (rows, end) = self.rows(index + 1, 2, [0, 1])?;
                if !self.lines.get(end).is_some_and(|(_, line)| is_dashes(line)) {
                    return Err(self.error(
                        end - 1,
                        "no line of dashes ends these rows",
                        "the file may be cut short",
                    ));
                }
                return Ok(rows.into_iter().map(|row| Row { value: row.value * factor, ..row }).collect());
            }
            match plain(line).split_once(':') {
                Some(("comment", _)) => {}
                Some(("factor", text)) if let Some(given) = number(text.trim()) => factor = given,
                // Older files name the gas on the line after the title.
                None if index == title + 1 && !is_numeric(line) => {}
                _ => break,
            }
        }
        let problem = "expected a line of dashes after this title and its comments, or `E/N (Td)` before it";
        Err(self.error(title, problem, "put the rows between two lines of dashes"))
    }

    /// A line of the legend, which gives the label of a column in the table below it.
    fn wide(&self, legend: usize, label: &str) -> Result<Vec<Row>, InputError> {
        let header = (legend..self.lines.len()).find(|&index| self.lines[index].1.starts_with("R#"));
        let missing = |index| {
            self.error(
                index,
                format!("expected a header with `R#`, `E/N (Td)` and `{}`", label.to_uppercase()),
                EXPORT,
            )
        };
        let header = header.ok_or_else(|| missing(legend))?;
        let names = plain(self.lines[header].1).replace(" (", "(");
        let names: Vec<_> = names.split(' ').collect();
        let [field, value] = ["e/n(td)", label].map(|wanted| names.iter().position(|name| *name == wanted));
        let columns = field.zip(value).ok_or_else(|| missing(header))?;
        Ok(self.rows(header + 1, names.len(), columns.into())?.0)
    }
}
