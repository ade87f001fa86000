//! The `[gas]` section's model. Its state is a set of dimensions, like every other number.

use super::Files;
use crate::axis::number_in;
use crate::parameter::Domain;
use crate::section::Section;
use crate::{GasModel, InputError, gas_table};

/// `has_constant` tells whether the study gives a streamer constant.
pub(super) fn model(
    section: &Section,
    has_constant: bool,
    files: &mut Files,
) -> Result<GasModel, InputError> {
    let models = [("air", Some(GasModel::Air)), ("sf6", Some(GasModel::Sf6)), ("table", None)];
    if let Some(fit) = section.choice("model", &models)?.unwrap_or(Some(GasModel::Air)) {
        section.refuse(&["file", "table_pressure_bar", "table_temperature_c"], "model = \"table\"")?;
        return Ok(fit);
    }
    let file = section.require("file", "name the table, as in file = \"co2.dat\"")?;
    if !has_constant {
        let remedy = "a table has no streamer constant of its own: give one, such as streamer_constant = 18";
        section.require("streamer_constant", remedy)?;
    }
    let number = |key, domain| section.get(key).map(|value| number_in(&value, domain)).transpose();
    let pressure = number("table_pressure_bar", Domain::Positive)?;
    if pressure.is_none() {
        section.refuse(&["table_temperature_c"], "`table_pressure_bar`")?;
    }
    let temperature = number("table_temperature_c", Domain::Celsius)?.unwrap_or(20.0);
    let density = pressure.map(|pressure| pressure * 293.15 / (temperature + 273.15));
    files.read(&file, |file, text| gas_table::parse(file, text, density)).map(GasModel::Table)
}
