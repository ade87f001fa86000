//! A geometry in a gas, with the simplified solutions that all of its cases share.

use std::cell::OnceCell;

use incept_geometry::{Layout, Placed, Surveyor};
use incept_streamer::Gas;
use incept_study::{self as study, Case, Feature, GasModel};

use crate::SolveError;
use crate::level::SIMPLIFIED;
use crate::simplified::{Lead, SimplifiedSolution, survey};

pub(crate) struct Apparatus {
    key: (study::Gas, study::Geometry),
    pub gas: Gas,
    pub layout: Layout,
    surveyor: Surveyor,
    leads: OnceCell<Result<Vec<Lead>, SolveError>>,
    solutions: [OnceCell<Result<SimplifiedSolution, SolveError>>; SIMPLIFIED.len()],
}

fn gas(gas: &study::Gas) -> Result<Gas, SolveError> {
    let (pressure, temperature) = (gas.pressure_bar, gas.temperature_c);
    let fit = match (&gas.model, gas.streamer_constant) {
        (GasModel::Air, _) => Gas::air(pressure, temperature),
        (GasModel::Sf6, _) => Gas::sf6(pressure, temperature),
        (GasModel::Table(rows), Some(constant)) if rows.len() > 1 => {
            Gas::table(rows.clone(), pressure, temperature, constant)
        }
        (GasModel::Table(_), _) => return Err(SolveError::IncompleteGas),
    };
    let constant = gas.streamer_constant.unwrap_or(fit.streamer_constant());
    Ok(fit.with_streamer_constant(constant))
}

impl Apparatus {
    pub fn new(case: &Case) -> Result<Self, SolveError> {
        let layout = Layout::new(&case.geometry)?;
        Ok(Self {
            key: (case.gas.clone(), case.geometry.clone()),
            gas: gas(&case.gas)?,
            surveyor: Surveyor::new(&layout),
            layout,
            leads: OnceCell::new(),
            solutions: Default::default(),
        })
    }

    pub fn serves(&self, case: &Case) -> bool {
        self.key.0 == case.gas && self.key.1 == case.geometry
    }

    /// The features in their places, in order along each body.
    pub fn place(&self, features: &[Feature]) -> Result<Vec<Placed>, SolveError> {
        let mut sorted: Vec<_> = features.iter().collect();
        sorted.sort_by(|a, b| a.body.cmp(&b.body).then(a.centre_mm.total_cmp(&b.centre_mm)));
        sorted.into_iter().map(|feature| Ok(self.surveyor.place(&self.layout, feature)?)).collect()
    }

    /// The simplified solution at one of the levels of [`SIMPLIFIED`].
    pub fn simplified(&self, level: usize) -> Result<&SimplifiedSolution, SolveError> {
        let solve = || {
            let leads =
                self.leads.get_or_init(|| survey(&self.layout, &self.gas)).as_ref().map_err(Clone::clone)?;
            SimplifiedSolution::new(&self.layout, &self.gas, leads, &SIMPLIFIED[level])
        };
        self.solutions[level].get_or_init(solve).as_ref().map_err(Clone::clone)
    }

    /// The first level whose inception voltage is good to a relative tolerance, or else the last.
    pub fn level_for(&self, tolerance: f64) -> Result<usize, SolveError> {
        for level in 0..SIMPLIFIED.len() - 1 {
            let solution = self.simplified(level)?;
            if solution.error() <= tolerance * solution.voltage() {
                return Ok(level);
            }
        }
        Ok(SIMPLIFIED.len() - 1)
    }
}
