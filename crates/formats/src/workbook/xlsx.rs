//! The sheets of an Office Open XML workbook.

use std::collections::HashMap;

use super::archive::{Archive, Fault, Xml};
use super::sheet::{DATE, NO_VALUE, Sheets};

/// More texts than this are past any table's limit.
const MOST_TEXTS: usize = 5_000_000;
/// Excel allows some 65,000.
const MOST_STYLES: usize = 200_000;

pub(super) fn read(archive: &mut Archive, sheets: &mut Sheets) -> Result<(), Fault> {
    let mut files = HashMap::new();
    let (mut texts, mut styles) = (None, None);
    archive.walk("xl/_rels/workbook.xml.rels", |piece| {
        if let Xml::Open("Relationship", tag) = piece {
            let target = tag.get("Target").unwrap_or_default();
            let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
            match tag.get("Type").unwrap_or_default().rsplit('/').next() {
                Some("worksheet") => files.extend(tag.get("Id").map(|id| (id, path))),
                Some("sharedStrings") => texts = Some(path),
                Some("styles") => styles = Some(path),
                _ => {}
            }
        }
        Ok(())
    })?;
    let mut listed = Vec::new();
    archive.walk("xl/workbook.xml", |piece| {
        if let Xml::Open("sheet", tag) = piece {
            let (name, is_hidden) = (
                tag.get("name").unwrap_or_default(),
                tag.get("state").is_some_and(|state| state != "visible"),
            );
            listed.extend(tag.get("id").and_then(|id| files.remove(&id)).map(|file| (name, is_hidden, file)));
        }
        Ok(())
    })?;
    let texts =
        texts.filter(|file| archive.has(file)).map_or(Ok(Vec::new()), |file| shared_texts(archive, &file))?;
    let styles =
        styles.filter(|file| archive.has(file)).map_or(Ok(Vec::new()), |file| cell_styles(archive, &file))?;
    for (name, is_hidden, file) in listed {
        if sheets.chosen.is_some() {
            sheets.others.push(name);
        } else {
            sheets.start(name, is_hidden);
            cells(archive, &file, &texts, &styles, sheets)?;
        }
    }
    Ok(())
}

/// The texts that cells refer to by number.
fn shared_texts(archive: &mut Archive, file: &str) -> Result<Vec<String>, Fault> {
    let (mut texts, mut is_in_text, mut is_phonetic) = (Vec::<String>::new(), false, false);
    archive.walk(file, |piece| {
        match piece {
            Xml::Open("si", _) if texts.len() == MOST_TEXTS => return Err(Fault::TooLarge),
            Xml::Open("si", _) => texts.push(String::new()),
            Xml::Open("rPh", _) | Xml::Close("rPh") => is_phonetic = !is_phonetic,
            Xml::Open("t", _) | Xml::Close("t") => is_in_text = !is_in_text,
            Xml::Text(text) if is_in_text && !is_phonetic => {
                texts.last_mut().into_iter().for_each(|last| *last += text)
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(texts)
}

/// How a cell shows its number.
#[derive(Clone, Default)]
struct Style {
    /// Whether it does as a date or a time.
    is_date: bool,
    /// The text that it shows beside it.
    suffix: String,
}

impl Style {
    /// Letters in quotes, or after a backslash, are shown as they are. Those in brackets are not shown.
    fn of(code: &str) -> Self {
        let (mut style, mut closing) = (Self::default(), None);
        let mut letters = code.chars().take(200).take_while(|&letter| letter != ';');
        while let Some(letter) = letters.next() {
            match (letter, closing) {
                _ if closing == Some(letter) => closing = None,
                (_, Some('"')) => style.suffix.push(letter),
                (_, Some(_)) => {}
                ('"', _) => closing = Some('"'),
                ('[', _) => closing = Some(']'),
                ('\\', _) => style.suffix.extend(letters.next()),
                _ => style.is_date |= "dmyh".contains(letter.to_ascii_lowercase()),
            }
        }
        style
    }
}

/// The styles that cells refer to by number.
fn cell_styles(archive: &mut Archive, file: &str) -> Result<Vec<Style>, Fault> {
    let mut formats: HashMap<usize, Style> =
        (14..=22).chain(45..=47).map(|id| (id, Style::of("d"))).collect();
    let (mut styles, mut is_of_cells) = (Vec::new(), false);
    archive.walk(file, |piece| {
        match piece {
            _ if styles.len().max(formats.len()) > MOST_STYLES => return Err(Fault::TooLarge),
            Xml::Open("numFmt", tag) => {
                formats.extend(tag.count("numFmtId").zip(tag.get("formatCode").map(|code| Style::of(&code))));
            }
            Xml::Open("cellXfs", _) | Xml::Close("cellXfs") => is_of_cells = !is_of_cells,
            Xml::Open("xf", tag) if is_of_cells => styles
                .push(tag.count("numFmtId").and_then(|id| formats.get(&id)).cloned().unwrap_or_default()),
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

/// The column of a reference such as `AB12`, from 0.
fn column_of(reference: &str) -> Option<usize> {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(3);
    letters.fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1).checked_sub(1)
}

/// Whether a range such as `A2:B3` has several rows.
fn spans_rows(range: &str) -> bool {
    let mut rows = range.split(':').map(|cell| cell.trim_start_matches(char::is_alphabetic));
    rows.next() != rows.next()
}

fn cells(
    archive: &mut Archive,
    file: &str,
    texts: &[String],
    styles: &[Style],
    sheets: &mut Sheets,
) -> Result<(), Fault> {
    // The next row and column, for those that do not say which they are.
    let (mut row, mut column) = (0usize, 0usize);
    let (mut kind, mut style, mut value) = (String::new(), 0, String::new());
    let (mut is_in_value, mut is_phonetic, mut has_formula) = (false, false, false);
    archive.walk(file, |piece| {
        match piece {
            Xml::Open("row", tag) => {
                (row, column) = (tag.count("r").map_or(row, |row| row.saturating_sub(1)), 0)
            }
            Xml::Close("row") => row = row.saturating_add(1),
            Xml::Open("c", tag) => {
                column = tag.get("r").and_then(|reference| column_of(&reference)).unwrap_or(column);
                (kind, style, has_formula) =
                    (tag.get("t").unwrap_or_default(), tag.count("s").unwrap_or(0), false);
                value.clear();
            }
            Xml::Open("mergeCell", tag) if tag.get("ref").is_some_and(|range| spans_rows(&range)) => {
                sheets.on_merged_rows()
            }
            Xml::Open("f", _) => has_formula = true,
            Xml::Open("rPh", _) | Xml::Close("rPh") => is_phonetic = !is_phonetic,
            Xml::Open("v" | "t", _) | Xml::Close("v" | "t") => is_in_value = !is_in_value,
            Xml::Text(text) if is_in_value && !is_phonetic => value += text,
            Xml::Close("c") => {
                let lost = || Fault::Broken("a cell refers to a text that is not there".to_owned());
                let shown = match kind.as_str() {
                    "str" | "inlineStr" => &value,
                    _ if value.is_empty() && has_formula => NO_VALUE,
                    _ if value.is_empty() => "",
                    "s" => value
                        .trim()
                        .parse()
                        .ok()
                        .and_then(|index: usize| texts.get(index))
                        .ok_or_else(lost)?,
                    "b" => ["false", "true"][usize::from(value.trim() == "1")],
                    "d" => DATE,
                    "" | "n" if styles.get(style).is_some_and(|style| style.is_date) => DATE,
                    _ => &value,
                };
                sheets.add([row, column], shown)?;
                styles
                    .get(style)
                    .filter(|_| !value.is_empty() && matches!(kind.as_str(), "" | "n"))
                    .into_iter()
                    .for_each(|style| sheets.on_shown_with(&style.suffix));
                column += 1;
            }
            _ => {}
        }
        Ok(())
    })
}
