//! Finding a table's header, its separator and the names of its columns.

use csv::ReaderBuilder;

use crate::parse_number;

/// How many lines of title may stand above the header.
const TITLE_LINES: usize = 100;
/// A longer line is no header. This bounds the number of columns.
const HEADER_BYTES: usize = 1 << 16;
/// The comma comes last, so that a table of one column may have decimal commas.
pub(super) const SEPARATORS: [u8; 4] = [b';', b'\t', b'|', b','];
/// This separator stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';

pub(super) struct Header {
    pub line: usize,
    /// Where the rows start.
    pub offset: usize,
    pub separator: u8,
    /// As they are written.
    pub titles: Vec<String>,
}

pub(super) fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// A header's cell in lower case, with underscores between its words.
pub fn column_name(cell: &str) -> String {
    let words = cell.split(|c: char| c.is_whitespace() || "_-/()[]（）［］\"#%".contains(c));
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
        .to_lowercase()
        .replace("center", "centre")
}

/// The line that names the most known columns.
pub(super) fn find(text: &str, is_known: &dyn Fn(&str) -> bool) -> Option<Header> {
    let (mut best, mut best_score, mut offset) = (None, 0, 0);
    for (index, line) in text.split_inclusive('\n').take(TITLE_LINES).enumerate() {
        offset += line.len();
        // A reader is costly to build, and most lines are rows.
        if line.len() > HEADER_BYTES || !line.contains(|c: char| c.is_alphabetic() && !"eE".contains(c)) {
            continue;
        }
        let separated = SEPARATORS
            .into_iter()
            .filter(|&separator| separator == b';' || line.contains(char::from(separator)));
        let separated = separated.filter_map(|separator| {
            let cells = reader(line, separator).records().next()?.ok()?;
            Some((separator, cells.iter().map(|cell| cell.trim().to_owned()).collect()))
        });
        for (separator, mut titles) in
            separated.chain(spaced(line, &text[offset..]).map(|titles| (SPACES, titles)))
        {
            let cells = Vec::<String>::len(&titles);
            while titles.pop_if(|title| column_name(title).is_empty()).is_some() {}
            let score = titles.iter().filter(|title| is_known(&column_name(title))).count();
            let splits_more = |best: &Header| {
                best.line == index + 1 && separator != SPACES && cells > best.titles.len().max(1)
            };
            if score > best_score || (score == best_score && best.as_ref().is_some_and(splits_more)) {
                (best, best_score) = (Some(Header { line: index + 1, offset, separator, titles }), score);
            }
        }
    }
    best
}

/// The titles of a line, if spaces separate the cells of the `rows` below it. Titles may have spaces of their own, so it is
/// split in whichever way gives one for each cell.
fn spaced(line: &str, rows: &str) -> Option<Vec<String>> {
    let has_number = |row: &&str| row.split_whitespace().any(|word| parse_number(word).is_some());
    let first = rows.lines().take(5).filter(|row| !row.trim_start().starts_with('#')).find(has_number)?;
    let (count, line) = (first.split_whitespace().count(), line.trim().trim_start_matches(['#', '%']).trim());
    if count < 2 || first.split_whitespace().any(|word| word.contains([';', '|']) || word.ends_with(',')) {
        return None;
    }
    let at_wide_gaps =
        line.split('\t').flat_map(|part| part.split("  ")).map(str::trim).filter(|title| !title.is_empty());
    // A unit in brackets belongs to the word before it, and ends its title.
    let (mut by_words, mut by_units, mut depth) = (Vec::<String>::new(), Vec::<String>::new(), 0);
    let mut ends_title = true;
    for word in line.split_whitespace() {
        let is_unit = depth > 0 || word.starts_with(['(', '[']);
        for (titles, starts) in [(&mut by_words, !is_unit), (&mut by_units, ends_title && !is_unit)] {
            match titles.last_mut().filter(|_| !starts) {
                Some(title) => *title = format!("{title} {word}"),
                None => titles.push(word.to_owned()),
            }
        }
        depth = (depth + word.matches(['(', '[']).count()).saturating_sub(word.matches([')', ']']).count());
        ends_title = depth == 0 && word.ends_with([')', ']']);
    }
    [
        at_wide_gaps.map(str::to_owned).collect(),
        by_words,
        by_units,
        line.split_whitespace().map(str::to_owned).collect(),
    ]
    .into_iter()
    .find(|titles| titles.len() == count)
}
