//! What swarm solvers write: BOLSIG+ blocks, BOLSIG+ wide tables, and blocks between lines of dashes.
//!
//! All three give alpha / N and eta / N in square metres against E / N in townsends.

use std::path::Path;

use super::coefficients::{Coefficients, Row, SQUARE_METRE, TOWNSEND};
use crate::InputError;
use crate::error::shorten;
use crate::table::parse_number;

const IONISATION: &str = "townsend ioniz. coef. alpha/n (m2)";
const ATTACHMENT: &str = "townsend attach. coef. eta/n (m2)";
const FIELD: &str = "e/n (td)";
const EXPORT: &str = "run BOLSIG+ for a range of E/N, and save its transport coefficients against E/N";

/// `None` if the file is in none of these layouts.
pub(super) fn parse(file: &Path, text: &str) -> Result<Option<Coefficients>, InputError> {
    let lines =
        (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let reader = Reader { file, lines: lines.collect() };
    match reader.coefficient(IONISATION)? {
        Some(ionisation) => Ok(Some(Coefficients { ionisation, attachment: reader.attachment()? })),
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
}

impl Reader<'_> {
    fn error(&self, index: usize, problem: impl Into<String>, remedy: &str) -> InputError {
        InputError::new(self.file, problem, remedy).at(self.lines[index].0)
    }

    /// To pass over attachment under some other title would give a wrong voltage without a word.
    fn attachment(&self) -> Result<Option<Vec<Row>>, InputError> {
        let rows = self.coefficient(ATTACHMENT)?;
        let mentions = |&(_, line): &(usize, &str)| {
            let line = plain(line);
            !line.starts_with("comment:") && (line.contains("townsend attach") || line.contains("eta/n"))
        };
        match self.lines.iter().position(mentions).filter(|_| rows.is_none()) {
            Some(index) => {
                let problem = "expected attachment under the title `Townsend attach. coef. eta/N (m2)`";
                Err(self.error(index, problem, "give it that title and unit"))
            }
            None => Ok(rows),
        }
    }

    /// The rows under a title, in whichever layout that stands.
    fn coefficient(&self, title: &str) -> Result<Option<Vec<Row>>, InputError> {
        let (mut found, mut against_energy) = (None, None);
        for (index, &(_, line)) in self.lines.iter().enumerate().filter(|(_, (_, line))| !is_numeric(line)) {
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
            if found.replace(rows).is_some() {
                return Err(self.error(
                    index,
                    "this coefficient is given a second time",
                    "keep one run in the file",
                ));
            }
        }
        match against_energy.filter(|_| found.is_none()) {
            Some(index) => {
                Err(self.error(index, "expected a block against `E/N (Td)`, not the energy", EXPORT))
            }
            None => Ok(found),
        }
    }

    /// The rows from one line on, and the index of the line after them. Each has `width` cells, of
    /// which `columns` are the field and the coefficient.
    fn rows(&self, start: usize, width: usize, columns: [usize; 2]) -> Result<(Vec<Row>, usize), InputError> {
        let mut rows = Vec::new();
        for (index, &(line, text)) in self.lines.iter().enumerate().skip(start) {
            // Other text ends the rows only after an empty line, or else a damaged row would.
            let is_apart = line > self.lines[index - 1].0 + 1 || plain(text).starts_with(FIELD);
            if is_dashes(text) || (is_apart && !is_numeric(text)) {
                break;
            }
            let cells = cells(text);
            let numbers = (cells.len() == width).then(|| columns.map(|column| number(cells[column])));
            let Some([Some(field), Some(value)]) = numbers else {
                let problem = format!("expected a row of {width} numbers, but found `{}`", shorten(text));
                return Err(self.error(index, problem, "mend or remove this line"));
            };
            rows.push(Row { field: field * TOWNSEND, value: value * SQUARE_METRE, line });
        }
        match rows.len() {
            0 => Err(self.error(start - 1, "no rows of numbers follow this line", EXPORT)),
            count => Ok((rows, start + count)),
        }
    }

    /// A title, perhaps a comment and a factor, and the rows between two lines of dashes.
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
