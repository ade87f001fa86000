//! The one reader for tables, as spreadsheets save them: any separator, decimal commas, a title above
//! the header, headers in any case, and empty rows.

use std::cell::OnceCell;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

use crate::InputError;
use crate::error::{nearest, shorten};

/// How many lines of title may stand above the header.
const TITLE_LINES: usize = 100;

/// A longer line is no header. This bounds the number of columns.
const HEADER_BYTES: usize = 1 << 16;
const MAX_ROWS: (u64, &str) = (10_000_000, "10 million rows");

/// The comma comes last, so that a table of one column may have decimal commas.
const SEPARATORS: [u8; 4] = [b';', b'\t', b'|', b','];

/// A header and the rows below it.
pub struct Table<'a> {
    file: &'a Path,
    header_line: usize,
    separator: u8,
    columns: Vec<String>,
    /// Row after row, none longer than `columns`.
    cells: StringRecord,
    /// For each row, its line and the index of its first cell.
    rows: Vec<(usize, usize)>,
    decimal_commas: OnceCell<bool>,
}

impl<'a> Table<'a> {
    /// Reads decoded text. The header is the line that names the most of the `known` columns.
    pub fn parse(file: &'a Path, text: &str, known: &[&str]) -> Result<Self, InputError> {
        Self::parse_at_most(file, text, known, MAX_ROWS)
    }

    /// The same, but it stops at once past a number of rows, which the `limit` also gives in words.
    pub fn parse_at_most(
        file: &'a Path,
        text: &str,
        known: &[&str],
        limit: (u64, &str),
    ) -> Result<Self, InputError> {
        let Some(Header { line: header_line, offset, separator, columns }) = find_header(text, known) else {
            let remedy = format!("name the columns in the first line; the choices are: {}", known.join(", "));
            return Err(InputError::new(file, "no line names a known column", remedy).at(1));
        };
        let mut table = Self::empty(file, header_line, separator, columns);
        for name in known {
            if table.columns.iter().filter(|column| column == name).count() > 1 {
                return Err(table.header_error(format!("two columns are named `{name}`"), "remove one"));
            }
        }
        table.read_rows(&text[offset..], limit)?;
        Ok(table)
    }

    /// As [`Table::parse`], but a table that starts with a row of numbers has the `assumed` columns.
    pub fn parse_or_assume(
        file: &'a Path,
        text: &str,
        known: &[&str],
        assumed: &[&str],
    ) -> Result<Self, InputError> {
        let first = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        let splits = |separator: &u8| {
            let numbers = first.split(char::from(*separator)).map(|cell| parse_number(cell.trim()));
            numbers.map(|number| number.is_some()).eq(assumed.iter().map(|_| true))
        };
        let Some(separator) = SEPARATORS.into_iter().find(splits) else {
            return Self::parse(file, text, known);
        };
        let mut table = Self::empty(file, 0, separator, assumed.iter().map(|&name| name.into()).collect());
        table.read_rows(text, MAX_ROWS)?;
        Ok(Self { header_line: 1, ..table })
    }

    fn empty(file: &'a Path, header_line: usize, separator: u8, columns: Vec<String>) -> Self {
        let (cells, rows, decimal_commas) = Default::default();
        Self { file, header_line, separator, columns, cells, rows, decimal_commas }
    }

    fn read_rows(&mut self, body: &str, (most, in_words): (u64, &str)) -> Result<(), InputError> {
        let file = self.file;
        let too_long =
            || InputError::new(file, format!("the table goes past the limit of {in_words}"), "split it");
        // Without quotes, each line with a digit is a row. Counting those is ten times faster than reading them.
        let lines = body.as_bytes().split(|&byte| byte == b'\n').enumerate();
        if let Some((index, _)) =
            lines.filter(|(_, line)| line.iter().any(u8::is_ascii_digit)).nth(most as usize)
            && !body.contains('"')
        {
            return Err(too_long().at(self.header_line + 1 + index));
        }
        let mut reader = reader(body, self.separator);
        let mut row = StringRecord::new();
        let (mut line, mut counted) = (self.header_line + 1, 0);
        loop {
            // The reader's own line numbers point at the empty lines before a row.
            let after = reader.position().byte() as usize;
            let start = body.len() - body[after..].trim_start_matches('\n').len();
            line += body[counted..start].matches('\n').count();
            counted = start;
            let error = |problem: String, remedy| InputError::new(self.file, problem, remedy).at(line);
            if !reader.read_record(&mut row).map_err(|e| error(e.to_string(), "save the file as CSV"))? {
                return Ok(());
            }
            let written = body[start..reader.position().byte() as usize].trim_end();
            if written.contains('\n') && written.matches('"').count() % 2 == 1 {
                return Err(error(
                    "a quotation mark in this row is never closed".to_owned(),
                    "close it, or remove it",
                ));
            }
            if row.iter().all(|cell| cell.trim().is_empty())
                || (self.rows.is_empty() && self.repeats_units(&row))
            {
                continue;
            }
            if row.iter().skip(self.columns.len()).any(|cell| !cell.trim().is_empty()) {
                return Err(error(
                    format!("this row has {} cells, but the header has {}", row.len(), self.columns.len()),
                    "with decimal commas, separate the cells by semicolons or tabs",
                ));
            }
            if self.rows() as u64 == most {
                return Err(too_long().at(line));
            }
            self.rows.push((line, self.cells.len()));
            self.cells.extend(row.iter().take(self.columns.len()).map(str::trim));
        }
    }

    /// Whether a row only gives again the units with which the columns' names end.
    fn repeats_units(&self, row: &StringRecord) -> bool {
        let units = row.iter().map(column_name).zip(&self.columns).filter(|(unit, _)| !unit.is_empty());
        let repeats: Vec<bool> = units.map(|(unit, name)| name.ends_with(&format!("_{unit}"))).collect();
        !repeats.is_empty() && !repeats.contains(&false)
    }

    /// The header's names, in lower case with underscores: `Width (mm)` is `width_mm`.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The first column that has one of these names.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.columns.iter().position(|column| names.contains(&column.as_str()))
    }

    /// The same, for a column that must be there. The first name is the usual one.
    pub fn require(&self, names: &[&str]) -> Result<usize, InputError> {
        self.column(names).ok_or_else(|| {
            let (wanted, stem) = (names[0], names[0].split('_').next());
            let is_alike = |column: &&String| {
                column.split('_').next() == stem || (wanted.len() > 4 && nearest(column, [wanted]).is_some())
            };
            let remedy = match self.columns.iter().find(is_alike) {
                Some(alike) => format!("if `{}` is meant, rename it, and mind the unit", shorten(alike)),
                None => "add it to the header".to_owned(),
            };
            self.header_error(format!("the column `{}` is missing", names[0]), remedy)
        })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The text of a cell, without spaces around it.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let (index, end) =
            (self.rows[row].1 + column, self.rows.get(row + 1).map_or(self.cells.len(), |next| next.1));
        if index < end { &self.cells[index] } else { "" }
    }

    /// A column of numbers, some of which may be left out.
    pub fn optional_numbers(&self, column: usize) -> Result<Vec<Option<f64>>, InputError> {
        let cells = || (0..self.rows()).map(|row| self.cell(row, column));
        let has_points = cells().any(|cell| cell.contains('.'));
        let number = |(row, cell): (usize, &str)| {
            let error = |problem: &str, remedy| {
                self.cell_error(row, column, &format!("`{}` {problem}", shorten(cell)), remedy)
            };
            if cell.is_empty() {
                return Ok(None);
            }
            // Where commas separate cells, a quoted "1,250" is how a thousand is written.
            if (has_points && cell.contains(','))
                || (self.separator == b',' && may_be_thousands(cell, ','))
                || (may_be_thousands(cell, '.') && self.has_decimal_commas())
            {
                return Err(error(
                    "is ambiguous: the table uses its mark for decimals or for thousands",
                    "use one decimal mark throughout, and no thousands separators",
                ));
            }
            let number = parse_number(cell);
            number.map(Some).ok_or_else(|| error("is not a number", "write a plain number, without its unit"))
        };
        cells().enumerate().map(number).collect()
    }

    fn has_decimal_commas(&self) -> bool {
        let is_decimal = |cell: &str| cell.contains(',') && parse_number(cell).is_some();
        *self.decimal_commas.get_or_init(|| self.separator != b',' && self.cells.iter().any(is_decimal))
    }

    /// A column of numbers, all with decimal points or all with decimal commas.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>, InputError> {
        let empty = |row| self.cell_error(row, column, "the cell is empty", "give a number");
        let numbers = self.optional_numbers(column)?.into_iter().enumerate();
        numbers.map(|(row, number)| number.ok_or_else(|| empty(row))).collect()
    }

    /// The same, without infinities or NaN.
    pub fn finite_numbers(&self, column: usize) -> Result<Vec<f64>, InputError> {
        let numbers = self.numbers(column)?;
        match numbers.iter().position(|number| !number.is_finite()) {
            Some(row) => Err(self.cell_error(
                row,
                column,
                &format!("cannot be {}", numbers[row]),
                "give a finite number",
            )),
            None => Ok(numbers),
        }
    }

    /// The line on which a row starts, which is also its number in a spreadsheet.
    pub fn line(&self, row: usize) -> usize {
        self.rows[row].0
    }

    /// A fault in the table as a whole.
    pub fn header_error(&self, problem: impl Into<String>, remedy: impl Into<String>) -> InputError {
        InputError::new(self.file, problem, remedy).at(self.header_line)
    }

    /// A fault in one cell.
    pub fn cell_error(&self, row: usize, column: usize, problem: &str, remedy: &str) -> InputError {
        let problem = format!("row {}, column `{}`: {problem}", self.line(row), self.columns[column]);
        InputError::new(self.file, problem, remedy).at(self.line(row))
    }
}

/// Reads a number with either decimal mark, and with the minus sign that word processors write.
pub fn parse_number(text: &str) -> Option<f64> {
    text.parse().or_else(|_| text.replacen(',', ".", 1).replace('\u{2212}', "-").parse()).ok()
}

/// Whether a number reads as thousands if `mark` separates them, as 1,250 does and 0,250 does not.
pub fn may_be_thousands(text: &str, mark: char) -> bool {
    text.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}

struct Header {
    line: usize,
    /// Where the rows start.
    offset: usize,
    separator: u8,
    columns: Vec<String>,
}

fn find_header(text: &str, known: &[&str]) -> Option<Header> {
    let (mut best, mut best_score, mut offset) = (None, 0, 0);
    for (index, line) in text.split_inclusive('\n').take(TITLE_LINES).enumerate() {
        offset += line.len();
        // A reader is costly to build, and most lines are rows.
        let names_any = |words: String| known.iter().any(|name| words.contains(name));
        if line.len() > HEADER_BYTES || !names_any(column_name(line)) {
            continue;
        }
        for separator in SEPARATORS {
            let Some(Ok(cells)) = reader(line, separator).records().next() else { continue };
            let mut columns: Vec<String> = cells.iter().map(column_name).collect();
            while columns.pop_if(|name| name.is_empty()).is_some() {}
            let score = columns.iter().filter(|name| known.contains(&name.as_str())).count();
            let splits_more =
                |best: &Header| best.line == index + 1 && cells.len() > best.columns.len().max(1);
            if score > best_score || (score == best_score && best.as_ref().is_some_and(splits_more)) {
                best = Some(Header { line: index + 1, offset, separator, columns });
                best_score = score;
            }
        }
    }
    best
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// A header's cell in lower case, with underscores between its words.
pub fn column_name(cell: &str) -> String {
    let words = cell.split(|c: char| c.is_whitespace() || "_-/()[]\"#".contains(c));
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
        .to_lowercase()
        .replace("center", "centre")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn widths(text: &str) -> Result<Vec<f64>, InputError> {
        let table = Table::parse(Path::new("t.csv"), text, &["width_mm", "height_mm"])?;
        table.numbers(table.columns().iter().position(|name| name == "width_mm").unwrap())
    }

    #[test]
    fn every_dialect_gives_the_same_numbers() {
        for text in [
            "width_mm,height_mm\n0.5,1\n0.015,2\n",
            "Burrs, second batch\n\nHeight (mm); Width mm ;\n1;0,5;\n;;\n\n2;1,5E-02",
            "note\tWIDTH_MM\n\"two\nlines\"\t0,5\nb\t0,015\n",
            "width_mm\n0,5\n0,015\n",
            "note,width_mm,height_mm\n,[mm],mm\n2\" pipe,0.5\n,0.015,1\n",
            "width_mm,\n0.5,\n0.015,\n",
            "height_mm, width_mm\n1,\"0,5\"\n2,\"0,015\"\n",
        ] {
            assert_eq!(widths(text), Ok(vec![0.5, 0.015]), "{text}");
        }
    }

    #[test]
    fn faults_name_their_line() {
        for (text, line, problem) in [
            ("a,b\n1,2\n", 1, "no line names"),
            ("title\nwidth_mm,Width mm\n", 2, "two columns"),
            ("width_mm,height_mm\n1,2\n\n\n0,5,1,5\n", 5, "4 cells"),
            ("title\nwidth_mm;height_mm\n\n1.5;1\n1,250;1\n", 5, "ambiguous"),
            ("width_mm,height_mm\n\"1,250\",1\n", 2, "ambiguous"),
            ("width_mm,height_mm\n1,1\n2 mm,1\n", 3, "`2 mm` is not a number"),
            ("height_mm,width_mm\n1\n2,3\n", 2, "empty"),
            ("width_mm;height_mm\n1.250;0,5\n", 2, "ambiguous"),
            ("width_mm,height_mm\num,um\n1,1\n", 2, "`um` is not a number"),
            ("width_mm,note\n1,\"open\n2,b\n", 2, "never closed"),
        ] {
            let error = widths(text).unwrap_err();
            assert_eq!(error.line, Some(line), "{error}");
            assert!(error.problem.contains(problem), "{error}");
        }
    }
}
