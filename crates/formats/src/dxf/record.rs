//! The syntax of a DXF file: pairs of lines, a code and a value, grouped into records and sections.

use std::collections::{BTreeMap, BTreeSet};

use super::flaw::Flaw;
use crate::error::shorten;
use crate::table::parse_number;

const RESAVE: &str = "save the drawing again as ASCII DXF";

/// An entity or a marker, with the numbers that follow it.
#[derive(Clone)]
pub(super) struct Record {
    /// In upper case, such as `LINE`.
    pub kind: String,
    pub line: usize,
    /// Each with its code, in order.
    pub numbers: Vec<(i32, f64)>,
}

impl Record {
    pub fn all(&self, code: i32) -> impl Iterator<Item = f64> {
        self.numbers.iter().filter(move |pair| pair.0 == code).map(|pair| pair.1)
    }

    pub fn get(&self, code: i32) -> Option<f64> {
        self.all(code).next()
    }

    pub fn flags(&self) -> i64 {
        self.get(70).unwrap_or(0.0) as i64
    }
}

pub(super) struct Contents {
    pub unit_code: i64,
    /// What is drawn in model space, each with its layer. A block's insertion is listed under its
    /// own layer and under each layer that the block draws on.
    pub entities: Vec<(String, Record)>,
}

/// A record with the words that follow it.
struct Entry<'a> {
    record: Record,
    /// Of a section or block.
    name: &'a str,
    layer: &'a str,
}

pub(super) fn contents(text: &str) -> Result<Contents, Flaw> {
    let (entries, unit_code) = entries(text)?;
    let mut entities: Vec<(String, Record)> = Vec::new();
    let mut blocks: BTreeMap<String, Vec<(&str, Option<&str>)>> = BTreeMap::new();
    let mut inserted = BTreeSet::new();
    let (mut section, mut block, mut is_on_paper) = ("", String::new(), false);
    let mut is_complete = false;
    for Entry { record, name, layer } in entries {
        match (section, record.kind.as_str()) {
            (_, "SECTION") => section = name,
            (_, "ENDSEC") => is_complete |= std::mem::take(&mut section) == "ENTITIES",
            ("BLOCKS", "BLOCK") => block = name.to_lowercase(),
            ("BLOCKS", "ENDBLK") | ("ENTITIES", "SEQEND" | "ATTRIB") => {}
            ("BLOCKS", kind) => {
                blocks.entry(block.clone()).or_default().push((layer, (kind == "INSERT").then_some(name)))
            }
            ("ENTITIES", "VERTEX") if is_on_paper => {}
            ("ENTITIES", "VERTEX") => {
                entities
                    .push((entities.last().map_or_else(|| unescape(layer), |last| last.0.clone()), record));
            }
            ("ENTITIES", kind) => {
                is_on_paper = record.get(67) == Some(1.0);
                let mut open: Vec<&str> =
                    (kind == "INSERT" && !is_on_paper).then_some(name).into_iter().collect();
                while let Some(name) = open.pop().map(str::to_lowercase) {
                    let parts = blocks.get(&name).filter(|_| inserted.insert(name)).into_iter().flatten();
                    // What a block draws on layer 0 takes the layer of its insertion.
                    for &(layer, inner) in parts {
                        entities.extend((layer != "0").then(|| (unescape(layer), record.clone())));
                        open.extend(inner);
                    }
                }
                entities.extend((!is_on_paper).then(|| (unescape(layer), record)));
            }
            _ => {}
        }
    }
    if !is_complete {
        let problem = "the file has no complete ENTITIES section: it may be cut short".to_owned();
        return Err(Flaw(text.lines().count().max(1), problem, RESAVE));
    }
    Ok(Contents { unit_code, entities })
}

fn entries(text: &str) -> Result<(Vec<Entry<'_>>, i64), Flaw> {
    let (mut entries, mut unit_code, mut variable) = (Vec::<Entry>::new(), 0, "");
    let mut lines = (1..).zip(text.lines().map(str::trim));
    // A value may be an empty line, but a code may not.
    while let (Some((line, code)), Some((_, value))) =
        (lines.find(|(_, code)| !code.is_empty()), lines.next())
    {
        let Ok(code) = code.parse::<i32>() else {
            return Err(Flaw(
                line,
                format!("expected a DXF group code, but found `{}`", shorten(code)),
                RESAVE,
            ));
        };
        match (code, entries.last_mut()) {
            (0, _) if value == "EOF" => break,
            (0, _) => {
                let record = Record { kind: value.to_uppercase(), line: line + 1, numbers: Vec::new() };
                entries.push(Entry { record, name: "", layer: "0" });
            }
            (2, Some(entry)) if entry.name.is_empty() => entry.name = value,
            (8, Some(entry)) => entry.layer = value,
            (9, _) => variable = value,
            (70, _) if variable == "$INSUNITS" => (unit_code, variable) = (value.parse().unwrap_or(0), ""),
            // What is no number is refused later, and only if its layer is used.
            (10..=79 | 90 | 210..=239, Some(entry)) => {
                entry.record.numbers.push((code, parse_number(value).unwrap_or(f64::NAN)));
            }
            _ => {}
        }
    }
    Ok((entries, unit_code))
}

/// Older versions write a letter outside their code page as `\U+00FC`.
fn unescape(name: &str) -> String {
    let mut parts = name.split("\\U+");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |name, part| {
        let letter = part.get(..4).and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
        letter.map_or_else(|| format!("{name}\\U+{part}"), |letter| format!("{name}{letter}{}", &part[4..]))
    })
}
