//! An apparatus solved as it stands, on panels that are split until its inception voltage is accurate.
//!
//! The refinement runs one order below that of the result. The difference between the two measures the error.

use std::sync::Arc;

use incept_bem::System;
use incept_defeaturing::SearchError;
use incept_scene::towards_edge;
use incept_streamer::{StepSize, Tracer};
use incept_surface::Panel;

use crate::background::Charges;
use crate::field::Field;
use crate::indicators::Indicators;
use crate::minimise::Minimum;
use crate::survey::Survey;
use crate::terrain::Terrain;
use crate::{Setting, SpatialError};

/// The order of the result for targets down to each of these. Below the last it is 7.
const ORDERS: [(f64, usize); 2] = [(3e-5, 5), (1e-6, 6)];
/// The least order of a result, for a model that has no room for more.
const LEAST_ORDER: usize = 4;
const MOST_ROUNDS: usize = 40;
/// The error of the result over its difference from the next lower order, and the same if the line starts beside a sharp edge.
const GAIN_OF_LAST_ORDER: [f64; 2] = [0.3, 2.0];
/// The lines whose two voltages are compared: those within this factor of the lowest, and so many at most.
const COMPARED: (f64, usize) = (1.01, 12);

/// An apparatus solved as it stands.
pub(crate) struct Plain {
    pub terrain: Terrain,
    pub order: usize,
    /// Those of the next lower order and of its own.
    pub systems: [System; 2],
    pub charges: Arc<Charges>,
    pub survey: Survey,
    pub minima: Vec<(Option<usize>, Minimum)>,
    /// That of the lowest voltage, in volts.
    pub error: f64,
}

/// The steps that trace a line well within a relative error.
pub(crate) fn steps_for(target: f64) -> StepSize {
    StepSize::for_error(0.01 * target)
}

/// The same panels with some of them split along a parameter, as long as they are no more than `most`.
fn split(panels: &[Panel], marked: &[(usize, usize)], most: usize) -> Vec<Panel> {
    let (mut ways, mut count) = (vec![[false; 2]; panels.len()], panels.len());
    for &(panel, along) in marked {
        count += if ways[panel] == [false; 2] { 1 } else { 2 };
        ways[panel][along] = count <= most;
    }
    let parts = |(panel, ways): (&Panel, [bool; 2])| {
        let along = |parts: Vec<Panel>, k: usize| {
            parts.iter().flat_map(|part| part.split(k, towards_edge(part, k))).collect()
        };
        (0..2).filter(|&k| ways[k]).fold(vec![panel.clone()], along)
    };
    panels.iter().zip(ways).flat_map(parts).collect()
}

impl Plain {
    /// Refines some panels until the voltage has a relative error of `target`, or there is no more room.
    pub fn new(setting: &Setting, mut panels: Vec<Panel>, target: f64) -> Result<Self, SpatialError> {
        let wanted = ORDERS.iter().find(|(least, _)| target >= *least).map_or(7, |(_, order)| *order);
        let has_room = |order: &usize| 2 * panels.len() * order * order <= setting.most_unknowns;
        let order = (LEAST_ORDER..=wanted).rev().find(has_room).unwrap_or(LEAST_ORDER);
        let most = setting.most_unknowns / (order * order);
        if panels.len() > most {
            return Err(SpatialError::TooLarge(panels.len() * order * order, setting.most_unknowns));
        }
        let mut aim = target / GAIN_OF_LAST_ORDER[0];
        for round in 1.. {
            let (terrain, rough) =
                (Terrain::new(&setting.scene, panels.as_slice().into()), setting.system(&panels, order - 1)?);
            let charges = setting.one_volt(&rough);
            let survey =
                Survey::new(setting, Field::new(&terrain, &charges, Some(&charges)), StepSize::ROUGH)?;
            let indicators = Indicators::new(setting, &rough, &charges, &survey, aim);
            let is_last = round == MOST_ROUNDS || panels.len() + 2 > most;
            if std::env::var_os("DBG").is_some() {
                eprintln!(
                    "round {round}: {} panels, indicator {:.1e} (carried {:.1e}) V {}",
                    panels.len(),
                    indicators.total(),
                    indicators.carried.as_flattened().iter().sum::<f64>(),
                    survey.basins()[0].1.voltage
                );
            }
            if indicators.total() <= aim || is_last {
                let solved =
                    Self::finished(setting, terrain, (rough, &charges), order, target, indicators.total())?;
                let excess = solved.error / (target * solved.minima[0].1.line.voltage);
                if std::env::var_os("DBG").is_some() {
                    eprintln!("  finished: excess {excess:.2} V {}", solved.minima[0].1.line.voltage);
                }
                if excess <= 1.0 || is_last {
                    return Ok(solved);
                }
                aim = indicators.total() * (0.7 / excess).max(0.1);
            }
            panels = split(&panels, &indicators.marked(aim), most);
        }
        unreachable!("the last round returns")
    }

    /// Solves at an `order`, beside the `rough` system and charges of the one below, whose error is about `indicated`.
    fn finished(
        setting: &Setting,
        terrain: Terrain,
        (rough, rough_charges): (System, &Charges),
        order: usize,
        target: f64,
        indicated: f64,
    ) -> Result<Self, SpatialError> {
        let system = setting.system(&terrain.plain, order)?;
        let (charges, steps) = (setting.one_volt(&system), steps_for(target));
        let field = Field::new(&terrain, &charges, Some(&charges));
        let mut survey = Survey::new(setting, field, StepSize::COARSEST)?;
        let tie = (0.2 * indicated.min(target) + StepSize::COARSEST.error()) * survey.basins()[0].1.voltage;
        let minima = survey.minima(setting, field, &[], steps, tie);
        let Minimum { line: lowest, doubt, .. } = &minima.first().ok_or(SearchError::NoInception)?.1;

        let mut close: Vec<_> =
            survey.lines.iter().flatten().filter(|line| line.voltage < COMPARED.0 * lowest.voltage).collect();
        close.sort_by(|a, b| a.voltage.total_cmp(&b.voltage));
        let spread = close
            .iter()
            .step_by(close.len().div_ceil(COMPARED.1).max(1))
            .map(|&line| (line, StepSize::COARSEST));
        let mut tracer =
            Tracer::new(Field::new(&terrain, rough_charges, Some(rough_charges)), &setting.criterion);
        let difference = |(line, steps): (&crate::minimise::Line, StepSize)| {
            let other = tracer
                .ignite(line.place, 2.0 * line.voltage, steps)
                .map_or(2.0 * line.voltage, |other| other.voltage);
            // A line that is higher need only be known well enough to stay so.
            (other - line.voltage).abs() - 0.05 * (line.voltage - lowest.voltage)
        };
        let lines = minima.iter().take(COMPARED.1).map(|(_, minimum)| (&minimum.line, steps)).chain(spread);
        let is_at_edge = terrain.panel(lowest.place.panel).is_sharp != [[false; 2]; 2];
        let measured =
            GAIN_OF_LAST_ORDER[usize::from(is_at_edge)] * lines.map(difference).fold(0.0, f64::max);
        let error =
            measured.max(0.1 * indicated * lowest.voltage) + doubt + 2.0 * steps.error() * lowest.voltage;
        charges.forget();
        Ok(Self {
            terrain,
            order,
            systems: [rough, system],
            charges: Arc::new(charges),
            survey,
            minima,
            error,
        })
    }
}
