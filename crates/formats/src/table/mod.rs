//! The one reader for tables, as spreadsheets and instruments save them: any separator, decimal commas, a title above
//! the header, headers in any case, lengths in any unit, and empty rows.

mod header;
mod length;

use std::cell::OnceCell;
use std::path::Path;

use csv::StringRecord;

pub use self::header::column_name;
use self::header::{Header, SEPARATORS, SPACES, reader};
pub(crate) use self::length::Length;
use crate::{InputError, Notes, may_be_thousands, nearest, parse_number, shorten};

/// The most rows of a table, unless its reader says otherwise; and that in words.
const MAX_ROWS: (u64, &str) = (10_000_000, "10 million rows");

/// The columns that a reader looks for.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    /// Their names, in lower case with underscores. One that ends in `_mm` may be given in any unit of length.
    pub names: &'a [&'a str],
    /// Whether some other name is one of them too.
    pub also: fn(&str) -> bool,
    /// The columns of a table that starts with a row of numbers; none if it must have a header.
    pub assumed: &'a [&'a str],
    /// The most rows, and that in words.
    pub limit: (u64, &'a str),
}

impl<'a> Wanted<'a> {
    /// Just these.
    pub fn named(names: &'a [&'a str]) -> Self {
        Self { names, also: |_| false, assumed: &[], limit: MAX_ROWS }
    }

    fn has(&self, name: &str) -> bool {
        self.names.contains(&name) || (self.also)(name)
    }

    /// The name that a column is known by, and the unit of its numbers.
    fn resolve(&self, name: &str, notes: &Notes) -> (String, Length) {
        let in_mm = Length::of_column(name)
            .filter(|(in_mm, _)| !self.has(name) && !notes.is_lenient && self.has(in_mm));
        in_mm.unwrap_or_else(|| (name.to_owned(), Length::MM))
    }
}

/// A header and the rows below it.
pub struct Table<'a> {
    file: &'a Path,
    header_line: usize,
    separator: u8,
    /// As they are written.
    titles: Vec<String>,
    columns: Vec<String>,
    units: Vec<Length>,
    /// Row after row, none longer than `columns`.
    cells: StringRecord,
    /// For each row, its line and the index of its first cell.
    rows: Vec<(usize, usize)>,
    /// Whether any number has a point, and whether any has a comma.
    marks: [OnceCell<bool>; 2],
    /// The lines of title above the header.
    preamble: &'a str,
}

impl<'a> Table<'a> {
    /// Reads decoded text. The header is the line that names the most of the wanted columns.
    pub fn parse(file: &'a Path, text: &'a str, wanted: Wanted, notes: &Notes) -> Result<Self, InputError> {
        Self::find(file, text, wanted, notes)?.ok_or_else(|| {
            let remedy =
                format!("name the columns in the first line; the choices are: {}", wanted.names.join(", "));
            InputError::new(file, "no line names a known column", remedy).at(1)
        })
    }

    /// The same, but `None` if there is no header.
    pub fn find(
        file: &'a Path,
        text: &'a str,
        wanted: Wanted,
        notes: &Notes,
    ) -> Result<Option<Self>, InputError> {
        let header = Self::assumed(text, wanted.assumed)
            .or_else(|| header::find(text, &|name| wanted.has(&wanted.resolve(name, notes).0)));
        let Some(Header { line: header_line, offset, separator, titles }) = header else { return Ok(None) };
        let (columns, units) = titles.iter().map(|title| wanted.resolve(&column_name(title), notes)).unzip();
        let (cells, rows, marks) = Default::default();
        let mut table = Self {
            file,
            header_line,
            separator,
            titles,
            columns,
            units,
            cells,
            rows,
            marks,
            preamble: &text[..offset],
        };
        if separator == SPACES {
            let width = table.columns.len();
            let row = |line: &str| {
                // A row's first cell may be a name such as #1.
                let words: Vec<_> = line.split_whitespace().collect();
                let is_row = words.len() == width
                    && words[0].len() > 1
                    && words.iter().any(|word| parse_number(word).is_some());
                if line.trim_start().starts_with(['#', '%']) && !is_row {
                    String::new()
                } else {
                    words.join("\t")
                }
            };
            table.separator = b'\t';
            table.read_rows(
                &text[offset..].lines().map(|line| row(line) + "\n").collect::<String>(),
                wanted,
                notes,
            )?;
        } else {
            table.read_rows(&text[offset..], wanted, notes)?;
        }
        let is_twice = |name: &&&str| table.columns.iter().filter(|column| column == *name).count() > 1;
        match wanted.names.iter().find(is_twice) {
            Some(name) => Err(table.header_error(format!("two columns are named `{name}`"), "remove one")),
            None => Ok(Some(table)),
        }
    }

    /// The header of a table that starts with a row of as many numbers as there are `assumed` columns.
    fn assumed(text: &str, assumed: &[&str]) -> Option<Header> {
        let first = text.lines().find(|line| !line.trim().is_empty()).filter(|_| !assumed.is_empty())?;
        let splits = |&separator: &u8| {
            let cells =
                first.split(char::from(separator)).filter(|cell| separator != SPACES || !cell.is_empty());
            cells.map(|cell| parse_number(cell.trim()).is_some()).eq(assumed.iter().map(|_| true))
        };
        let separator = SEPARATORS.into_iter().chain([SPACES]).find(splits)?;
        Some(Header {
            line: 0,
            offset: 0,
            separator,
            titles: assumed.iter().map(|&name| name.into()).collect(),
        })
    }

    fn read_rows(&mut self, body: &str, wanted: Wanted, notes: &Notes) -> Result<(), InputError> {
        let (file, (most, in_words)) = (self.file, wanted.limit);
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
            let error = |problem: String, remedy| InputError::new(file, problem, remedy).at(line);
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
                || (self.rows.is_empty() && self.takes_units(&row, wanted, notes))
            {
                continue;
            }
            if row.iter().skip(self.columns.len()).any(|cell| !cell.trim().is_empty()) {
                return Err(error(
                    format!("this row has {} cells, but the header has {}", row.len(), self.columns.len()),
                    if self.separator == b',' {
                        "with decimal commas, separate the cells by semicolons or tabs"
                    } else {
                        "give every column a title, or remove what stands beside the table"
                    },
                ));
            }
            if self.rows() as u64 == most {
                return Err(too_long().at(line));
            }
            self.rows.push((line, self.cells.len()));
            self.cells.extend(row.iter().take(self.columns.len()).map(str::trim));
        }
    }

    /// Whether a row only gives the columns' units: again, or for names that are known with a unit but have none.
    fn takes_units(&mut self, row: &StringRecord, wanted: Wanted, notes: &Notes) -> bool {
        let mut named = Vec::new();
        for (index, (unit, title)) in row
            .iter()
            .map(column_name)
            .zip(&self.titles)
            .enumerate()
            .filter(|(_, (unit, _))| !unit.is_empty())
        {
            let (name, with_unit) =
                (column_name(title), wanted.resolve(&format!("{}_{unit}", column_name(title)), notes));
            match unit {
                _ if name.ends_with(&format!("_{unit}")) => named.push(None),
                _ if wanted.has(&with_unit.0) => named.push(Some((index, with_unit))),
                _ if !wanted.has(&self.columns[index])
                    && parse_number(&row[index]).is_none()
                    && row.iter().all(|cell| parse_number(cell.trim()).is_none()) => {}
                _ => return false,
            }
        }
        for (index, (name, unit)) in named.iter().flatten().cloned() {
            (self.columns[index], self.units[index]) = (name, unit);
        }
        !named.is_empty()
    }

    /// A column's title as it is written, cut to fit in a message.
    pub fn title(&self, column: usize) -> String {
        shorten(&self.titles[column])
    }

    /// Warns of each column with anything in it that is not `used`, and names the nearest of the `known` ones. Also of a row above
    /// the header.
    pub fn warn_of_unused(&self, used: &[usize], known: &[&str], notes: &mut Notes) {
        let is_row = |line: &str| {
            let cells: Vec<_> = line.split(char::from(self.separator)).map(str::trim).collect();
            let is_alike = |&column: &usize| {
                let own = cells.get(column).copied().unwrap_or_default();
                parse_number(own).is_some() == parse_number(self.cell(0, column)).is_some()
            };
            self.rows() > 0
                && cells.iter().filter(|cell| parse_number(cell).is_some()).count() > 1
                && used.iter().all(is_alike)
        };
        if let Some(index) = self.preamble.lines().position(is_row) {
            notes.warn(format!(
                "line {} of {} looks like a row, but stands above the header and is ignored",
                index + 1,
                self.file.display()
            ));
        }
        let is_filled = |&column: &usize| {
            !self.titles[column].is_empty() || (0..self.rows()).any(|row| !self.cell(row, column).is_empty())
        };
        let describe = |column: usize| {
            let name = shorten(&self.columns[column]);
            let likeness = |known: &&&str| (1e6 * strsim::jaro_winkler(&name, known)) as u32;
            match nearest(&name, known.iter().copied())
                .or_else(|| known.iter().rev().max_by_key(likeness).copied())
            {
                _ if name.is_empty() => format!("number {}, which has no title", column + 1),
                _ if known.iter().any(|known| column_name(known) == name) => {
                    format!("`{}` (another column gives that)", self.title(column))
                }
                Some(near) => format!("`{}` (the nearest known one is `{near}`)", self.title(column)),
                None => format!("`{}`", self.title(column)),
            }
        };
        let unused: Vec<_> = (0..self.columns.len())
            .filter(|column| !used.contains(column))
            .filter(is_filled)
            .map(describe)
            .collect();
        if !unused.is_empty() {
            notes.warn(format!(
                "these columns of {} are ignored: {}",
                self.file.display(),
                unused.join(", ")
            ));
        }
    }

    /// The header's names, in lower case with underscores and lengths in mm: `Width (in)` is `width_mm`.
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

    /// Whether it names its columns, or else has the assumed ones.
    pub fn has_header(&self) -> bool {
        self.header_line > 0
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

    /// A column of numbers, some of which may be left out. Lengths are in mm.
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
                || (may_be_thousands(cell, ',') && (self.separator == b',' || self.has_decimals('.')))
                || (may_be_thousands(cell, '.') && self.separator != b',' && self.has_decimals(','))
            {
                return Err(error(
                    "is ambiguous: the table uses its mark for decimals or for thousands",
                    "use one decimal mark throughout, and no thousands separators",
                ));
            }
            let number = parse_number(cell);
            number
                .map(|number| Some(self.units[column].in_mm(number)))
                .ok_or_else(|| error("is not a number", "write a plain number, without its unit"))
        };
        cells().enumerate().map(number).collect()
    }

    /// Whether any number has this mark, which is a point or a comma.
    fn has_decimals(&self, mark: char) -> bool {
        let is_decimal = |cell: &str| cell.contains(mark) && parse_number(cell).is_some();
        *self.marks[usize::from(mark == ',')].get_or_init(|| self.cells.iter().any(is_decimal))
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
        InputError::new(self.file, problem, remedy).at(self.header_line.max(1))
    }

    /// A fault in one cell.
    pub fn cell_error(&self, row: usize, column: usize, problem: &str, remedy: &str) -> InputError {
        let problem = format!("row {}, column `{}`: {problem}", self.line(row), self.columns[column]);
        InputError::new(self.file, problem, remedy).at(self.line(row))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn widths(text: &str) -> Result<Vec<f64>, InputError> {
        let table = Table::parse(
            Path::new("t.csv"),
            text,
            Wanted::named(&["width_mm", "height_mm"]),
            &Notes::default(),
        )?;
        table.numbers(table.columns().iter().position(|name| name == "width_mm").unwrap())
    }

    #[test]
    fn every_dialect_gives_the_same_numbers() {
        for text in [
            "width_mm,height_mm\n0.5,1\n0.015,2\n",
            "Burrs, second batch\n\nHeight (mm); Width mm ;\n1;0,5;\n;;\n\n2;1,5E-02",
            "note\tWIDTH_MM\n\"two\nlines\"\t0,5\nb\t0,015\n",
            "width_mm\n0,5\n0,015\n",
            "# Height (in)  Width (µm)\n 1  500\n# a note\n 2   15\n",
            "height [mm] width [nm]\n1 5e5\n2 15000\n",
            "height_mm,Width in metres\n1,0.0005\n2,0.000015\n",
            "note,width_mm,height_mm\n,[mm],mm\n2\" pipe,0.5\n,0.015,1\n",
            "note width_mm\nplain 0.5\n#2 0.015\n",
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
            ("width_mm\theight_mm\n1,250\t0.5\n", 2, "ambiguous"),
            ("width_mm,height_mm\num,um\n1,1\n", 2, "`um` is not a number"),
            ("width_mm,note\n1,\"open\n2,b\n", 2, "never closed"),
        ] {
            let error = widths(text).unwrap_err();
            assert_eq!(error.line, Some(line), "{error}");
            assert!(error.problem.contains(problem), "{error}");
        }
    }
}
