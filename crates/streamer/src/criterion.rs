//! What decides whether a field line ignites.

use incept_model::{self as model, GasModel, Inception, Sliding};

use crate::Gas;

/// The streamer criterion.
#[derive(Clone, Debug)]
pub struct Criterion {
    /// The gas, with its streamer constant.
    pub gas: Gas,
    /// The rule on insulators.
    pub sliding: Sliding,
}

impl Criterion {
    /// That of a case. It is `None` if a gas table has fewer than two rows, or no streamer constant.
    pub fn new(gas: &model::Gas, inception: &Inception) -> Option<Self> {
        let (pressure, temperature) = (gas.pressure_bar, gas.temperature_c);
        let fit = match &gas.model {
            GasModel::Air => Gas::air(pressure, temperature),
            GasModel::Sf6 => Gas::sf6(pressure, temperature),
            GasModel::Table(rows) if rows.len() > 1 => {
                Gas::table(rows.clone(), pressure, temperature, gas.streamer_constant?)
            }
            GasModel::Table(_) => return None,
        };
        let constant = gas.streamer_constant.unwrap_or(fit.streamer_constant());
        Some(Self { gas: fit.with_streamer_constant(constant), sliding: inception.sliding })
    }
}
