//! Colours that stay apart for colour-blind readers, from the palette of Okabe and Ito.

pub(crate) const BLUE: &str = "#0072b2";
/// Vermilion.
pub const VERMILION: &str = "#d55e00";
pub(crate) const GREEN: &str = "#009e73";
pub(crate) const PURPLE: &str = "#cc79a7";
/// Orange.
pub const ORANGE: &str = "#e69f00";
/// Sky blue.
pub const SKY: &str = "#56b4e9";
/// For text and axes.
pub(crate) const INK: &str = "#1f2328";

/// For series, in order.
pub(crate) const SERIES: [&str; 7] = [INK, BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY];
pub(crate) const GRID: &str = "#e4e7eb";
/// Where there is no field, or no result.
pub(crate) const VOID: &str = "#d5d9de";
/// Behind a region that a chart warns of.
pub(crate) const WARNING: &str = "#fbe3d1";

/// A colour of a gradient, from 0 to 1.
pub(crate) fn along(gradient: colorous::Gradient, fraction: f64) -> String {
    format!("#{:x}", gradient.eval_continuous(fraction))
}
