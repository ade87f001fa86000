//! An apparatus solved as it stands, on panels that are split, or get a higher order, until its inception voltage is accurate.
//!
//! The refinement runs one order below that of the result. The difference between the two measures the error.

use std::sync::Arc;

use incept_bem::{Layer, System};
use incept_defeaturing::SearchError;
use incept_scene::towards_edge;
use incept_streamer::{StepSize, Surfaces, Tracer};
use incept_surface::{Panel, Panels, Point};

use crate::background::Charges;
use crate::field::{Cycle, Field};
use crate::indicators::Indicators;
use crate::minimise::Minimum;
use crate::setting::{Round, unknowns};
use crate::survey::Survey;
use crate::terrain::Terrain;
use crate::{Setting, SpatialError};

/// The order that every panel starts with, and the highest that it gets. Those of the result are one more.
pub(crate) const ORDERS: [usize; 2] = [3, 6];
/// A panel is split if its roughness is more than this share of its density, which a higher order would mend but slowly.
const TOO_ROUGH: f64 = 0.05;
/// The indicators are taken to be too high by at most this factor.
const MOST_OVERSTATEMENT: f64 = 8.0;
/// The iterations end at these shares of the error that the voltage may have: in a round, and for the result.
const RESIDUALS: [f64; 2] = [3e-2, 3e-3];
const MOST_ROUNDS: usize = 40;
/// For the few loads of a round, a compressed matrix is the quicker with more unknowns than this.
pub(crate) const MOST_DENSE: usize = 2200;
/// The error of the result over its difference from the next lower order, unless sharp edges slow that down.
const GAIN_OF_LAST_ORDER: f64 = 0.3;
/// The lines whose two voltages are compared: those within this factor of the lowest, and so many at most.
const COMPARED: (f64, usize) = (1.01, 12);

/// An apparatus solved as it stands.
pub(crate) struct Plain {
    pub terrain: Terrain,
    /// For each panel. Those of the result are one more.
    pub orders: Vec<[usize; 2]>,
    /// For those orders, and for the result's, unless it was solved elsewhere.
    pub systems: Vec<System>,
    pub charges: Arc<Charges>,
    pub survey: Survey,
    pub minima: Vec<(Option<usize>, Minimum)>,
    /// That of the lowest voltage, in volts.
    pub error: f64,
}

/// What is kept of one: its panels, their orders, its charges and the error of its voltage.
pub(crate) struct Stored {
    pub panels: Vec<Panel>,
    pub orders: Vec<[usize; 2]>,
    pub charges: Charges,
    pub error: f64,
}

/// The steps that trace a line well within a relative error.
pub(crate) fn steps_for(target: f64) -> StepSize {
    StepSize::for_error(0.01 * target)
}

/// Panels with their orders.
pub(crate) type Mesh = (Vec<Panel>, Vec<[usize; 2]>);

/// The same with some of them refined along a parameter, as far as a result on them then has at `most` so many unknowns.
pub(crate) fn refined(
    (panels, orders): &Mesh,
    charges: &Charges,
    marked: &[(usize, usize)],
    most: usize,
) -> Mesh {
    let mut parts: Vec<Mesh> =
        panels.iter().zip(orders).map(|(panel, &orders)| (vec![panel.clone()], vec![orders])).collect();
    let mut count = unknowns(orders, 1);
    for &(index, along) in marked {
        let (old, mut orders) = (&parts[index], parts[index].1[0]);
        let is_smooth = panels[index].is_sharp[along] == [false; 2]
            && charges.roughness(index)[along] < TOO_ROUGH * charges.peak(index);
        let new: Vec<_> = if is_smooth && orders[along] < ORDERS[1] {
            orders[along] += 1;
            old.0.clone()
        } else {
            // The wide part of a graded panel needs the higher order, and halves need less.
            let is_even = towards_edge(&panels[index], along) == 0.5;
            orders[along] = if is_even {
                orders[along].clamp(ORDERS[0] + 1, ORDERS[1] - 1)
            } else {
                orders[along].max(ORDERS[0] + 1)
            };
            old.0.iter().flat_map(|part| part.split(along, towards_edge(part, along))).collect()
        };
        let orders = vec![orders; new.len()];
        let grown = count + unknowns(&orders, 1) - unknowns(&old.1, 1);
        if grown <= most {
            (parts[index], count) = ((new, orders), grown);
        }
    }
    parts.into_iter().flat_map(|(panels, orders)| panels.into_iter().zip(orders)).unzip()
}

impl Plain {
    /// Refines some panels until the voltage has a relative error of `target`, or there is no more room.
    pub fn new(setting: &Setting, panels: Vec<Panel>, target: f64) -> Result<Self, SpatialError> {
        let (most, mut aim, mut has_failed) = (setting.room.most, target / GAIN_OF_LAST_ORDER, false);
        let mut mesh = (panels, Vec::new());
        mesh.1.resize(mesh.0.len(), [ORDERS[0]; 2]);
        if unknowns(&mesh.1, 1) > most {
            return Err(SpatialError::TooLarge(unknowns(&mesh.1, 1), setting.room));
        }
        // The last round's lowest start point, its voltage, and its indicator; and by how much that turned out too high.
        let (mut last, mut overstatement): (Option<(Point, usize, f64, f64)>, f64) = (None, 1.0);
        for round in 1.. {
            setting.announce(Round { number: round as u32, unknowns: unknowns(&mesh.1, 0) as u64 });
            let (terrain, rough) = (
                Terrain::new(&setting.scene, Arc::new(Panels::new(mesh.0.clone()))),
                setting.system(&mesh.0, &mesh.1, 0, MOST_DENSE)?,
            );
            let charges = setting.one_volt(&rough, RESIDUALS[0] * target)?;
            let quick = Charges(charges.0.map(Layer::rough));
            let survey = Survey::new(
                setting,
                Field { cycle: Cycle::Frozen, ..Field::new(&terrain, &quick, Some(&quick)) },
                StepSize::ROUGH,
            )?;
            let indicators = Indicators::new(setting, &rough, &charges, &survey, aim)?;
            let mut tracer = Tracer::new(Field::new(&terrain, &charges, Some(&charges)), &setting.criterion);
            let mut voltage_at = |place| {
                tracer
                    .ignite(place, survey.cap, StepSize::COARSEST)
                    .map_or(f64::INFINITY, |line| line.voltage)
            };
            if let Some((point, body, voltage, indicated)) = last {
                let change = terrain
                    .place_near(point, body)
                    .map_or(f64::INFINITY, |place| (voltage_at(place) / voltage - 1.0).abs());
                overstatement =
                    (0.5 * (indicated - indicators.total()) / change).clamp(1.0, MOST_OVERSTATEMENT);
            }
            let lowest = survey.basins()[0].1;
            last = Some((lowest.point, lowest.body, voltage_at(lowest.place), indicators.total()));
            let is_last = round == MOST_ROUNDS || unknowns(&mesh.1, 1) > most - most / 30;
            if indicators.total() <= aim * if has_failed { 1.0 } else { overstatement } || is_last {
                setting.announce(Round { number: round as u32, unknowns: unknowns(&mesh.1, 1) as u64 });
                let solved =
                    Self::finished(setting, terrain, (rough, &charges), mesh.1.clone(), target, &indicators)?;
                let excess = solved.error / (target * solved.minima[0].1.line.voltage);
                if excess <= 1.0 || is_last {
                    return Ok(solved);
                }
                (aim, has_failed) = (indicators.total() * (0.7 / excess).max(0.1), true);
            }
            mesh = refined(&mesh, &charges, &indicators.marked(aim), most);
        }
        unreachable!("the last round returns")
    }

    /// One that was solved elsewhere, to a relative error of `target`.
    pub fn restored(
        setting: &Setting,
        Stored { panels, orders, charges, error }: Stored,
        target: f64,
    ) -> Result<Self, SpatialError> {
        let terrain = Terrain::new(&setting.scene, Arc::new(Panels::new(panels)));
        let field = Field::new(&terrain, &charges, Some(&charges));
        let mut survey = Survey::new(setting, field, StepSize::COARSEST)?;
        let tie = error + StepSize::COARSEST.error() * survey.basins()[0].1.voltage;
        let minima = Some(survey.minima(setting, field, &[], steps_for(target), tie))
            .filter(|minima| !minima.is_empty());
        Ok(Self {
            minima: minima.ok_or(SearchError::NoInception)?,
            charges: Arc::new(charges),
            systems: Vec::new(),
            terrain,
            orders,
            survey,
            error,
        })
    }

    /// Solves one order above the `rough` system and charges, which have some `indicators`.
    fn finished(
        setting: &Setting,
        terrain: Terrain,
        (rough, rough_charges): (System, &Charges),
        orders: Vec<[usize; 2]>,
        target: f64,
        indicators: &Indicators,
    ) -> Result<Self, SpatialError> {
        let (system, indicated) =
            (setting.system(&terrain.plain, &orders, 1, MOST_DENSE)?, indicators.total());
        let (charges, steps) =
            (setting.one_volt_from(&system, rough_charges, RESIDUALS[1] * target)?, steps_for(target));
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
        let measured = GAIN_OF_LAST_ORDER * indicators.slowness * lines.map(difference).fold(0.0, f64::max);
        let error = measured.max(0.2 * indicated / MOST_OVERSTATEMENT * lowest.voltage)
            + doubt
            + 2.0 * steps.error() * lowest.voltage;
        charges.forget();
        Ok(Self {
            terrain,
            orders,
            systems: vec![rough, system],
            charges: Arc::new(charges),
            survey,
            minima,
            error,
        })
    }
}
