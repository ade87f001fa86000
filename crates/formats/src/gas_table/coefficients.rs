//! What every layout of a gas table is read into, and its units.

use std::cell::Cell;

/// Molecules per cubic metre at 1 bar and 20 C.
const MOLECULES: f64 = 1e5 / (1.380649e-23 * 293.15);
/// One townsend, in kV/(mm bar).
pub(super) const TOWNSEND: f64 = 1e-21 * MOLECULES * 1e-6;
/// An alpha / N of one square metre, in 1/(mm bar).
pub(super) const SQUARE_METRE: f64 = MOLECULES * 1e-3;

/// A field in kV/(mm bar), a coefficient in 1/(mm bar), and the line that gives them.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub field: f64,
    pub value: f64,
    pub line: usize,
}

/// What a file gives.
pub(super) struct Coefficients {
    pub ionisation: Vec<Row>,
    pub attachment: Option<Vec<Row>>,
}

/// The density of the gas that a table in absolute units is for.
pub(super) struct Density {
    /// The pressure in bar that gives it at 20 C, if the study states one.
    pub stated: Option<f64>,
    pub is_used: Cell<bool>,
}

impl Density {
    /// What takes the values under some title to kV/(mm bar) or 1/(mm bar). Their unit is a `factor` times that, if
    /// it `is_reduced`, or else times kV/mm or 1/mm. The error is a problem and its remedy.
    pub fn scale(
        &self,
        factor: f64,
        is_reduced: bool,
        title: &str,
    ) -> Result<impl Fn(f64) -> f64 + use<>, (String, &'static str)> {
        self.is_used.update(|is_used| is_used || !is_reduced);
        let density = if is_reduced { Some(1.0) } else { self.stated };
        let density = density.ok_or_else(|| {
            (
                format!("`{title}` holds for one density of the gas"),
                "state the table's own `table_pressure_bar` under [gas]",
            )
        })?;
        Ok(move |value| value * factor / density)
    }
}
