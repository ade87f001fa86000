//! What the title of a column or block says: its quantity, and its unit.

use super::coefficients::{SQUARE_METRE, TOWNSEND};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    Field,
    Ionisation,
    Attachment,
    /// Ionisation less attachment.
    Effective,
}

/// A title that is understood.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Heading {
    pub quantity: Quantity,
    /// Its unit in kV/mm or 1/mm, per bar if it is reduced.
    pub factor: f64,
    /// Whether it is divided by the density.
    pub is_reduced: bool,
}

/// Words that add nothing to the name of a quantity.
const FILLERS: [&str; 17] = [
    "n",
    "p",
    "red",
    "reduced",
    "townsend",
    "coef",
    "coeff",
    "coefficient",
    "first",
    "electron",
    "electric",
    "strength",
    "density",
    "normalised",
    "normalized",
    "total",
    "primary",
];

/// The words of a column's name.
fn words(name: &str) -> Vec<String> {
    // A starred alpha may or may not be the effective one, so the star is a word that is not understood.
    let name = name.replace("alpha*", "alpha_star").replace("α*", "α_star").replace('⁻', "_");
    let lowered =
        |letter| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().zip('0'..).find(|pair| pair.0 == letter).map_or(letter, |pair| pair.1);
    let spelt = name.chars().map(lowered).collect::<String>().replace("^2", "2").replace("over_n", "n");
    spelt
        .split(['_', '.', '^', '*', '·', '×', '−', '–', ','])
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn is_attachment(word: &str) -> bool {
    ["eta", "η", "att", "redatt", "etan", "etap"].contains(&word)
        || word.contains("attach")
        || word.starts_with("anlager")
}

fn is_ionisation(word: &str) -> bool {
    ["alpha", "α", "alfa", "redtow", "ion", "alphan", "alphap"].contains(&word)
        || word.starts_with("ioniz")
        || word.starts_with("ionis")
}

/// Whether a name speaks of attachment, in whatever way.
pub(super) fn mentions_attachment(name: &str) -> bool {
    words(name).iter().any(|word| is_attachment(word.trim_end_matches(char::is_numeric)))
}

/// Whether a name ends in a unit that a coefficient may have.
pub(super) fn has_unit_of_coefficient(name: &str) -> bool {
    let words = words(name);
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    (1..words.len()).any(|start| unit(&words[start..], false).is_some())
}

/// Whether a name is that of a rate or a frequency, and so of no coefficient.
pub(super) fn is_rate(name: &str) -> bool {
    words(name).iter().any(|word| ["s", "rate", "freq", "frequency"].contains(&word.as_str()))
}

/// The size of a unit of field or else of a coefficient, and whether it is reduced. It may start with a power of ten, whose
/// minus sign was lost with the other punctuation.
fn unit(words: &[&str], is_field: bool) -> Option<(f64, bool)> {
    let length = |word: &str| {
        [("mm", 1.0), ("cm", 10.0), ("m", 1000.0)].iter().find(|unit| unit.0 == word).map(|unit| unit.1)
    };
    let area =
        |word: &str| [("m2", 1.0), ("cm2", 1e-4)].iter().find(|unit| unit.0 == word).map(|unit| unit.1);
    let volts = |word: &str| {
        [("v", 1e-3), ("kv", 1.0), ("mv", 1e3)].iter().find(|unit| unit.0 == word).map(|unit| unit.1)
    };
    let (size, per, pressure) = match (is_field, words) {
        (_, ["1e" | "10" | "x10", power, rest @ ..]) if let Ok(power @ 10..=30) = power.parse::<i32>() => {
            return unit(rest, is_field)
                .filter(|unit| unit.1)
                .map(|(factor, _)| (factor * 10f64.powi(-power), true));
        }
        (true, ["td"]) => return Some((TOWNSEND, true)),
        (true, ["v", square]) if let Some(area) = area(square) => {
            return Some((1e21 * area * TOWNSEND, true));
        }
        (true, [top, "per", per, pressure @ ..] | [top, per, pressure @ ..]) => (volts(top)?, per, pressure),
        (false, [square]) => return Some((area(square)? * SQUARE_METRE, true)),
        (false, ["1" | "per", per, pressure @ ..] | [per, "1", pressure @ ..]) => (1.0, per, pressure),
        _ => return None,
    };
    let bar = match pressure {
        [] | ["1"] => return Some((size / length(per)?, false)),
        [pressure] | [pressure, "1"] | ["per", pressure] | ["1", pressure, "1"] => match *pressure {
            "bar" => 1.0,
            "torr" => 1.01325 / 760.0,
            "atm" => 1.01325,
            "mbar" | "hpa" => 1e-3,
            "pa" => 1e-5,
            "kpa" => 1e-2,
            "mpa" => 10.0,
            _ => return None,
        },
        _ => return None,
    };
    Some((size / length(per)? / bar, true))
}

impl Heading {
    /// That of a column's name, if every word of it is understood.
    pub fn of(name: &str) -> Option<Self> {
        let words = words(name);
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        (1..words.len()).find_map(|start| {
            let named: Vec<_> =
                words[..start].iter().copied().filter(|word| !FILLERS.contains(word)).collect();
            let is_effective = |word: &str| ["eff", "effective", "net", "alphaeff", "αeff"].contains(&word);
            let all = |is: &dyn Fn(&str) -> bool| !named.is_empty() && named.iter().all(|word| is(word));
            let quantity = match () {
                _ if all(&|word| ["e", "en", "field", "efield", "redfield"].contains(&word)) => {
                    Quantity::Field
                }
                _ if all(&is_attachment) => Quantity::Attachment,
                _ if all(&is_ionisation) || (named.is_empty() && words[..start].contains(&"townsend")) => {
                    Quantity::Ionisation
                }
                // It may be written alpha - eta, but not the other way round.
                _ if all(&|word| is_effective(word) || is_ionisation(word) || is_attachment(word))
                    && !named
                        .iter()
                        .take_while(|word| !is_ionisation(word))
                        .any(|word| is_attachment(word)) =>
                {
                    Quantity::Effective
                }
                _ => return None,
            };
            let (factor, is_reduced) = unit(&words[start..], quantity == Quantity::Field)?;
            // A quantity that is divided by the density cannot have an absolute unit.
            (is_reduced || !words[..start].iter().any(|word| ["n", "p", "reduced"].contains(word)))
                .then_some(Self { quantity, factor, is_reduced })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::column_name;

    #[test]
    fn a_title_is_understood_whole_or_not_at_all() {
        use Quantity::*;
        for (title, expected) in [
            ("RedField(Td)", Some((Field, TOWNSEND))),
            ("E/N (1e-17 V cm2)", Some((Field, TOWNSEND))),
            ("E/p (V cm-1 Torr-1)", Some((Field, 1e-4 * 760.0 / 1.01325))),
            ("RedAtt(m^2)", Some((Attachment, SQUARE_METRE))),
            ("η/N (10^-18 cm²)", Some((Attachment, 1e-22 * SQUARE_METRE))),
            ("Attachment coefficient [cm^-1]", Some((Attachment, 0.1))),
            ("(α − η)/N (m2)", Some((Effective, SQUARE_METRE))),
            ("Effective ionisation coefficient (1/mm)", Some((Effective, 1.0))),
            ("(eta - alpha)/N (m2)", None),
            ("α/N (10⁻¹⁸ cm²)", Some((Ionisation, 1e-22 * SQUARE_METRE))),
            ("alpha*/N (m2)", None),
            ("alpha error (m2)", None),
            ("eta/N (1/m)", None),
            ("Total attachment freq. /N (m3/s)", None),
        ] {
            let found = Heading::of(&column_name(title));
            assert_eq!(found.map(|found| found.quantity), expected.map(|expected| expected.0), "{title}");
            assert!(
                found
                    .zip(expected)
                    .is_none_or(|(found, expected)| (found.factor / expected.1 - 1.0).abs() < 1e-12),
                "{title}"
            );
        }
    }
}
