//! A geometry in a gas, with the simplified solutions that all of its cases share.

use std::cell::OnceCell;

use incept_geometry::{Layout, Placed, Placer};
use incept_streamer::{Criterion, Gas, Sliding};
use incept_study::{self as study, Case, Feature, GasModel};

use crate::SolveError;
use crate::level::PLAIN;
use crate::plain::PlainSolution;

pub(crate) struct Apparatus {
    key: (study::Gas, study::Geometry, study::Inception),
    pub criterion: Criterion,
    pub layout: Layout,
    placer: Placer,
    solutions: [OnceCell<Result<PlainSolution, SolveError>>; PLAIN.len()],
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
        let sliding = match case.inception.sliding {
            study::Sliding::Tangential => Sliding::Tangential,
            study::Sliding::Published => Sliding::Published,
            study::Sliding::None => Sliding::None,
        };
        Ok(Self {
            key: (case.gas.clone(), case.geometry.clone(), case.inception.clone()),
            criterion: Criterion { gas: gas(&case.gas)?, sliding },
            placer: Placer::new(&layout),
            layout,
            solutions: Default::default(),
        })
    }

    pub fn serves(&self, case: &Case) -> bool {
        self.key.0 == case.gas && self.key.1 == case.geometry && self.key.2 == case.inception
    }

    /// The features in their places, in order along each body.
    pub fn place(&self, features: &[Feature]) -> Result<Vec<Placed>, SolveError> {
        let mut sorted: Vec<_> = features.iter().collect();
        sorted.sort_by(|a, b| a.body.cmp(&b.body).then(a.centre_mm.total_cmp(&b.centre_mm)));
        sorted.into_iter().map(|feature| Ok(self.placer.place(&self.layout, feature)?)).collect()
    }

    /// The simplified solution at one of the levels of [`PLAIN`].
    pub fn simplified(&self, level: usize) -> Result<&PlainSolution, SolveError> {
        let solve = || PlainSolution::new(&self.layout, &[], &self.criterion, level);
        self.solutions[level].get_or_init(solve).as_ref().map_err(Clone::clone)
    }

    /// The first level whose inception voltage is good to a relative tolerance, or else the last.
    pub fn level_for(&self, tolerance: f64) -> Result<usize, SolveError> {
        for level in 0..PLAIN.len() - 1 {
            let solution = self.simplified(level)?;
            if solution.error() <= tolerance * solution.voltage() {
                return Ok(level);
            }
        }
        Ok(PLAIN.len() - 1)
    }
}
