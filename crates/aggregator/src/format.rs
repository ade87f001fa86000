//! Numbers and columns as a person reads them.

use std::io::Write;

use incept_study::Study;
use serde_json::{Value, json};
use tabwriter::{Alignment, TabWriter};

/// A number to `digits` significant digits.
pub fn significant(value: f64, digits: i32) -> String {
    // Rounded first, so that 0.99999 becomes 1.000 and not 1.0000.
    let rounded: f64 = format!("{value:.*e}", (digits - 1) as usize).parse().unwrap_or(value);
    match rounded.abs().log10().floor() {
        _ if value == 0.0 => "0".to_owned(),
        magnitude @ -4.0..=8.0 => format!("{value:.*}", (digits - 1 - magnitude as i32).max(0) as usize),
        _ => format!("{value:.*e}", (digits - 1) as usize),
    }
}

/// A number that the user chose, without trailing zeros.
pub(crate) fn coordinate(value: f64) -> String {
    let rounded = significant(value, 5).parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}

/// Equal for values that differ only by rounding, and ordered as positive values are.
pub(crate) fn bucket(value: f64) -> u64 {
    (value as f32).to_bits().into()
}

/// A count with its noun, as in "1 point" and "2 points".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A user's text without the characters that break lines or steer a terminal.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Each text on a line of its own.
pub(crate) fn lines(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    texts.into_iter().map(|text| one_line(text.as_ref()) + "\n").collect()
}

/// Blocks of lines, with an empty line between those that are not empty.
pub(crate) fn paragraphs(blocks: impl IntoIterator<Item = String>) -> String {
    blocks.into_iter().filter(|block| !block.is_empty()).collect::<Vec<_>>().join("\n")
}

/// Rows of cells, aligned to the right. Each row's last cell is a remark, and is not padded.
pub fn align(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    const IN_MEMORY: &str = "writing to memory cannot fail";
    let mut table = TabWriter::new(Vec::new()).alignment(Alignment::Right).minwidth(0).padding(2);
    for row in rows {
        let cells: Vec<String> = row.iter().map(|cell| one_line(cell)).collect();
        writeln!(table, "{}", cells.join("\t")).expect(IN_MEMORY);
    }
    let text = table.into_inner().expect(IN_MEMORY);
    String::from_utf8_lossy(&text).lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

/// The unit and size of a study's drawing, as a JSON object, which is empty without one.
pub fn drawing_figures(study: &Study) -> Value {
    study.drawing().map_or(json!({}), |drawing| {
        let size: Vec<_> = drawing.size_mm.into_iter().chain(drawing.depth_mm).collect();
        json!({ "drawing_unit": drawing.unit.name, "drawing_size_mm": size })
    })
}
