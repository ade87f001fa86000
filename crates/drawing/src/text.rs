//! Users' text in a drawing.

/// A user's text, cut to a length and without the characters that XML forbids.
pub(crate) fn plain(text: &str, most: usize) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let mut chars = text.chars().map(|c| if is_forbidden(c) { ' ' } else { c });
    let head: String = chars.by_ref().take(most).collect();
    if chars.next().is_some() { head + "\u{2026}" } else { head }
}

/// About how wide a text is, in pixels.
pub(crate) fn text_width(text: &str) -> f64 {
    text.chars().map(|c| if c < '\u{2e80}' { 6.3 } else { 12.0 }).sum()
}
