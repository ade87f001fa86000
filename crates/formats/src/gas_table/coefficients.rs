//! What every layout of a gas table is read into, and its units.

use std::path::Path;

use crate::InputError;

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

pub(super) fn already_reduced(file: &Path) -> InputError {
    let problem = "this table is already divided by the density, so `gas.table_pressure_bar` does not apply";
    InputError::new(file, problem, "remove that key")
}
