//! Numbers as people and spreadsheets write them.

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
