//! The units of length that may end a column's name.

/// A unit, in mm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Length(f64);

impl Length {
    pub const MM: Self = Self(1.0);

    /// The unit that a word stands for.
    pub fn named(word: &str) -> Option<Self> {
        // The micro sign and the Greek mu look alike.
        let word = word.trim_end_matches('.').replace("meter", "metre").replace(['\u{b5}', '\u{3bc}'], "u");
        let mm = match word.strip_suffix('s').filter(|singular| singular.len() > 2).unwrap_or(&word) {
            "m" | "metre" => 1000.0,
            "cm" | "centimetre" => 10.0,
            "mm" | "millimetre" => 1.0,
            "um" | "micron" | "micrometre" => 1e-3,
            "nm" | "nanometre" => 1e-6,
            "in" | "inch" | "inche" => 25.4,
            "mil" | "thou" => 0.0254,
            "uin" | "microinch" | "microinche" => 2.54e-5,
            _ => return None,
        };
        Some(Self(mm))
    }

    /// A name that ends in a unit of length, as the same name in mm, with that unit. It may be written `width in mm`.
    pub fn of_column(name: &str) -> Option<(String, Self)> {
        let (stem, unit) = name.rsplit_once('_')?;
        Some((
            format!("{}_mm", stem.strip_suffix("_in").unwrap_or(stem).trim_end_matches([',', ':'])),
            Self::named(unit)?,
        ))
    }

    /// A converted value is rounded to 15 digits, so that 15 um is exactly the number that 0.015 mm is.
    pub fn in_mm(self, value: f64) -> f64 {
        if self == Self::MM { value } else { format!("{:.14e}", value * self.0).parse().unwrap_or(f64::NAN) }
    }
}
