//! The `[gas]` section's model. Its state is a set of dimensions, like every other number.

use incept_formats::{InputError, gas_table};
use incept_model::{Allowed, GasModel};

use super::files::Files;
use crate::axis::number_in;
use crate::form::{Form, Key, key, names, words};
use crate::section::Section;

/// Each with its fit, unless it needs a file.
const MODELS: [(&str, Option<GasModel>); 3] =
    [("air", Some(GasModel::Air)), ("sf6", Some(GasModel::Sf6)), ("table", None)];

pub(super) const KEYS: &[Key] = &[
    key("model", Form::WordOrFirst(|| words(&MODELS)), "Where the ionisation coefficient comes from."),
    key("file", Form::Text, "The gas table."),
    key("table_pressure_bar", Form::Number(Allowed::Positive), "The pressure of a table in absolute units."),
    key("table_temperature_c", Form::Number(Allowed::Celsius), "Its temperature; by default 20."),
];

/// `has_constant` tells whether the study gives a streamer constant.
pub(super) fn model(
    section: &Section,
    has_constant: bool,
    files: &mut Files,
) -> Result<GasModel, InputError> {
    if let Some(fit) = section.choice_or_first("model", &MODELS)? {
        section.refuse(&names(&[&KEYS[1..]]), "model = \"table\"")?;
        return Ok(fit);
    }
    let file = section.require("file", "name the table, as in file = \"co2.dat\"")?;
    if !has_constant {
        let remedy = "a table has no streamer constant of its own: give one, such as streamer_constant = 18";
        section.require("streamer_constant", remedy)?;
    }
    let number = |key, allowed| section.get(key).map(|value| number_in(&value, allowed)).transpose();
    let pressure = number("table_pressure_bar", Allowed::Positive)?;
    if pressure.is_none() {
        section.refuse(&["table_temperature_c"], "`table_pressure_bar`")?;
    }
    let temperature = number("table_temperature_c", Allowed::Celsius)?.unwrap_or(20.0);
    let density = pressure.map(|pressure| pressure * 293.15 / (temperature + 273.15));
    files.read(&file, |file, text, notes| gas_table::parse(file, text, density, notes)).map(GasModel::Table)
}
