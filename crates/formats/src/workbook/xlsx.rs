//! The sheets of an Office Open XML workbook.

use std::collections::{HashMap, HashSet};

use super::archive::{Archive, Fault, Xml};
use super::sheet::{DATE, NO_VALUE, Sheets};

/// More texts than this are past any table's limit.
const MOST_TEXTS: usize = 5_000_000;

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
    let is_date =
        styles.filter(|file| archive.has(file)).map_or(Ok(Vec::new()), |file| date_styles(archive, &file))?;
    for (name, is_hidden, file) in listed {
        if sheets.chosen.is_some() {
            sheets.others.push(name);
        } else {
            sheets.start(name, is_hidden);
            cells(archive, &file, &texts, &is_date, sheets)?;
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

/// For each style of cell, whether it shows its number as a date or a time.
fn date_styles(archive: &mut Archive, file: &str) -> Result<Vec<bool>, Fault> {
    let mut dates: HashSet<usize> = (14..=22).chain(45..=47).collect();
    let (mut styles, mut is_of_cells) = (Vec::new(), false);
    archive.walk(file, |piece| {
        match piece {
            Xml::Open("numFmt", tag) => {
                // Letters in quotes or brackets, or after a backslash, are shown as they are.
                let code = tag.get("formatCode").unwrap_or_default().to_lowercase();
                let unquoted = code.split(['"', '[', ']']).step_by(2);
                let mut letters = unquoted.flat_map(|part| {
                    part.split('\\').enumerate().flat_map(|(i, part)| part.chars().skip(i.min(1)))
                });
                dates.extend(tag.count("numFmtId").filter(|_| letters.any(|letter| "dmyh".contains(letter))));
            }
            Xml::Open("cellXfs", _) | Xml::Close("cellXfs") => is_of_cells = !is_of_cells,
            Xml::Open("xf", tag) if is_of_cells => {
                styles.push(tag.count("numFmtId").is_some_and(|id| dates.contains(&id)))
            }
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

fn cells(
    archive: &mut Archive,
    file: &str,
    texts: &[String],
    is_date: &[bool],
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
                    "" | "n" if is_date.get(style) == Some(&true) => DATE,
                    _ => &value,
                };
                sheets.add([row, column], shown)?;
                column += 1;
            }
            _ => {}
        }
        Ok(())
    })
}
