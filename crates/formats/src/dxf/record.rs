//! The syntax of a DXF file: pairs of lines, a code and a value, grouped into records and sections.

use std::collections::HashSet;

use super::flaw::Flaw;
use crate::{parse_number, shorten};

const RESAVE: &str = "save the drawing again as DXF";

/// An entity, an entry of a table or a marker, with what follows it.
pub(super) struct Record<'a> {
    /// In upper case, such as `LINE`.
    pub kind: String,
    pub line: usize,
    /// That of a section, block, layer or line type; or of the block that it inserts.
    pub name: &'a str,
    pub layer: &'a str,
    pub line_type: &'a str,
    /// The handle of the dictionary that extends it, or else its own if it is one.
    dictionary: &'a str,
    /// Whether it is an insertion of which only a part shows.
    pub is_clipped: bool,
    /// Each with its code, in order.
    pub numbers: Vec<(i32, f64)>,
}

impl Record<'_> {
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

/// The records of the sections that matter.
#[derive(Default)]
pub(super) struct Sections<'a> {
    /// The header's `$INSUNITS`.
    pub unit_code: i64,
    pub tables: Vec<Record<'a>>,
    pub blocks: Vec<Record<'a>>,
    pub entities: Vec<Record<'a>>,
}

impl<'a> Sections<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Flaw> {
        let (mut sections, mut section, mut variable, mut is_complete) = (Self::default(), "", "", false);
        let (mut lines, mut open) = ((1..).zip(text.lines().map(str::trim)), None::<Record>);
        let mut clipping = HashSet::new();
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
            match (code, &mut open) {
                (0, _) => {
                    match (open.take(), section) {
                        (Some(record), _) if record.kind == "SECTION" => section = record.name,
                        (Some(record), "TABLES") => sections.tables.push(record),
                        (Some(record), "BLOCKS") => sections.blocks.push(record),
                        (Some(record), "ENTITIES") => sections.entities.push(record),
                        _ => {}
                    }
                    let kind = value.to_uppercase();
                    match kind.as_str() {
                        "EOF" => break,
                        "ENDSEC" => is_complete |= std::mem::take(&mut section) == "ENTITIES",
                        _ => {
                            open = Some(Record {
                                kind,
                                line: line + 1,
                                name: "",
                                layer: "0",
                                line_type: "",
                                dictionary: "",
                                is_clipped: false,
                                numbers: Vec::new(),
                            })
                        }
                    }
                }
                (2, Some(record)) if record.name.is_empty() => record.name = value,
                (5, Some(record)) if section == "OBJECTS" => record.dictionary = value,
                (360, Some(record)) if record.kind == "INSERT" => record.dictionary = value,
                (3, Some(record)) if value == "ACAD_FILTER" => drop(clipping.insert(record.dictionary)),
                (6, Some(record)) => record.line_type = value,
                (8, Some(record)) => record.layer = value,
                (9, _) => variable = value,
                (70, _) if variable == "$INSUNITS" => {
                    (sections.unit_code, variable) = (value.parse().unwrap_or(0), "")
                }
                // What is no number is refused later, and only if its layer is used.
                (10..=79 | 90 | 210..=239, Some(record)) => {
                    record.numbers.push((code, parse_number(value).unwrap_or(f64::NAN)))
                }
                _ => {}
            }
        }
        if !is_complete {
            let problem = "the file has no complete ENTITIES section: it may be cut short".to_owned();
            return Err(Flaw(text.lines().count().max(1), problem, RESAVE));
        }
        for record in sections.blocks.iter_mut().chain(&mut sections.entities) {
            record.is_clipped = !record.dictionary.is_empty() && clipping.contains(record.dictionary);
        }
        Ok(sections)
    }
}

/// Older versions write a letter outside their code page as `\U+00FC`.
pub(super) fn unescape(name: &str) -> String {
    let mut parts = name.split("\\U+");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |name, part| {
        let letter = part.get(..4).and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
        letter.map_or_else(|| format!("{name}\\U+{part}"), |letter| format!("{name}{letter}{}", &part[4..]))
    })
}
