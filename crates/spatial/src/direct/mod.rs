//! An apparatus solved as it stands: a search by bounds for its lowest voltage, on a mesh that is refined until that is certain.
//!
//! Geometry gives the first [`mesh`]. Each round makes a [`discretisation`] with its residuals, and scans its start points. From those
//! come the [`bounds`]: for each start point, a voltage below which it does not ignite, allowing for the [`local`] error of its panel and for
//! the [`pollution`] from all others. Whatever could still be the lowest and is not yet accurate gets [`refinement`], and the rounds
//! end when nothing is left. The same loop serves for the lowest voltage on each body. [`tuning`] has the numbers that steer it.

mod aim;
mod bounds;
mod discretisation;
mod division;
mod elsewhere;
mod last_scan;
mod limits;
mod local;
mod mark;
mod mesh;
mod planner;
mod pollution;
mod refinement;
mod residual;
mod stagger;
mod strip;
pub(crate) mod tuning;
mod unlit;

use std::ops::RangeInclusive;

use incept_bem::Integrals;
use incept_defeaturing::SearchError;
use incept_streamer::{StepSize, Tracer};
use incept_surface::Panel;

pub(crate) use self::aim::{Aim, steps_for};
use self::bounds::Bounds;
pub(crate) use self::discretisation::Discretisation;
use self::last_scan::LastScan;
pub(crate) use self::limits::tolerance_for;
pub(crate) use self::pollution::error_of;
use self::tuning::{
    FIRST_ALGEBRAIC_ERROR, FIRST_ORDER, MOST_ROUNDS, PATIENCE, PATIENCE_FOR_BODIES,
    PATIENCE_WITHIN_TOLERANCE, WELL_WITHIN,
};
use crate::field::Field;
use crate::minimise::Minimum;
use crate::openings::unseen_lines;
use crate::scan::{Regions, Scan};
use crate::setting::{Estimate, Round};
use crate::{Setting, SpatialError};

/// An apparatus solved as it stands.
pub(crate) struct DirectSolution {
    pub discretisation: Discretisation,
    pub scan: Scan,
    /// Those that could be the lowest of their regions, lowest first. Each comes with the start point that led to it.
    pub minima: Vec<(Option<usize>, Minimum)>,
    /// For each region, the error of its lowest voltage in volts. It is zero if nothing there ignites.
    pub errors: Vec<f64>,
    /// No other place than the lowest and its twins ignites below this voltage.
    pub elsewhere: f64,
    /// Whether the memory budget ended the refinement.
    pub is_out_of_memory: bool,
    /// The number of its last round.
    round: usize,
}

impl DirectSolution {
    /// Solves on some panels of a scene, until the lowest voltage has a relative error of `tolerance`.
    pub fn new(setting: &Setting, panels: Vec<Panel>, tolerance: f64) -> Result<Self, SpatialError> {
        let space = mesh::first(setting, panels)?;
        let first = Discretisation::solve(setting, space, &[], Integrals::default(), FIRST_ALGEBRAIC_ERROR)?;
        Self::refined(setting, first, &Aim::lowest(tolerance), MOST_ROUNDS)
    }

    /// Goes on from a discretisation until an aim is met, it stops gaining, or so many rounds or the memory budget are used up.
    pub fn refined(
        setting: &Setting,
        discretisation: Discretisation,
        aim: &Aim,
        most_rounds: usize,
    ) -> Result<Self, SpatialError> {
        // Few apparatus have lines through openings, so those are sought in every round only once the last has shown one.
        let mut solution = Self::searched(setting, discretisation, aim, 1..=most_rounds, false)?;
        if solution.misses_opening(setting, aim.tolerance) {
            let rounds = solution.round + 1..=solution.round + most_rounds;
            solution = Self::searched(setting, solution.discretisation, aim, rounds, true)?;
        }
        solution.discretisation.charges.forget();
        Ok(solution)
    }

    /// Whether a line through an opening is lower than its scan allowed for, or than its minima by a part of a relative `tolerance`.
    fn misses_opening(&self, setting: &Setting, tolerance: f64) -> bool {
        let (scan, rough) = (&self.scan, self.discretisation.charges.rough());
        let field = Field::new(&self.discretisation.boundary, &rough, Some(&rough));
        unseen_lines(setting, field, scan).into_iter().any(|(line, beside)| {
            let own =
                self.minima.iter().find(|(_, found)| scan.regions.of(&found.line) == scan.regions.of(&line));
            line.voltage < scan.voltage(beside) - 2.0 * scan.dip_beside(beside)
                || own.is_none_or(|(_, lowest)| line.voltage < lowest.line.voltage * (1.0 - tolerance / 2.0))
        })
    }

    /// The search of [`Self::refined`] in some `rounds`, with the lines through any openings if it `has_openings`.
    fn searched(
        setting: &Setting,
        mut discretisation: Discretisation,
        aim: &Aim,
        rounds: RangeInclusive<usize>,
        has_openings: bool,
    ) -> Result<Self, SpatialError> {
        let (mut least_excess, mut last_gain) = (f64::INFINITY, 0);
        let mut last_scan = LastScan::default();
        let is_first_mesh =
            discretisation.elements().iter().all(|element| element.orders() == [FIRST_ORDER; 2]);
        for round in rounds.clone() {
            let mut scan = discretisation.scan(setting, &aim.regions, &std::mem::take(&mut last_scan))?;
            if has_openings {
                scan.add(unseen_lines(setting, discretisation.field(), &scan));
            }
            let mut bounds = Bounds::new(setting, &discretisation, &scan, aim)?;
            let lowest =
                scan.basins().first().map(|&(start, line, _)| (start, bounds.error_below(&scan, line)));
            if let Some(watcher) = &setting.watcher {
                watcher(progress(setting, round, &discretisation, &scan, lowest, bounds.iterations()));
            }
            let will_do = aim.is_lowest_alone()
                && lowest.is_some_and(|(_, error)| error < WELL_WITHIN * setting.tolerance);
            if bounds.excess() < least_excess / 2.0 {
                (least_excess, last_gain) = (bounds.excess(), round);
            }
            let patience = match aim.regions {
                Regions::Bodies(_) => PATIENCE_FOR_BODIES,
                _ if will_do => PATIENCE_WITHIN_TOLERANCE,
                _ => PATIENCE,
            };
            let is_last = round == *rounds.end() || round >= last_gain + patience;
            let mut minima = None;
            if bounds.excess() <= 1.0 {
                // A descent may end on a panel that no start point has asked much of.
                let found = minima.insert(discretisation.minima(setting, &mut scan, aim.tolerance));
                bounds.admit_all(found);
            }
            let next = (bounds.excess() > 1.0 && !is_last).then(|| {
                refinement::refined(setting, &discretisation, &bounds.marks, round == 1 && is_first_mesh)
            });
            let is_out_of_memory = next.as_ref().is_some_and(|next| next.is_cut_short);
            if let Some(next) = next.filter(|next| next.is_finer) {
                let (algebraic_error, integrals) = (bounds.algebraic_error(), discretisation.integrals());
                drop(bounds);
                last_scan = LastScan::new(setting, &discretisation.boundary, &discretisation.charges, scan);
                drop(discretisation);
                discretisation =
                    Discretisation::solve(setting, next.space, &next.guesses, integrals, algebraic_error)?;
                continue;
            }
            let minima = minima.unwrap_or_else(|| discretisation.minima(setting, &mut scan, aim.tolerance));
            if minima.is_empty() && matches!(aim.regions, Regions::Whole { .. }) {
                return Err(SearchError::NoInception.into());
            }
            let errors = bounds.errors_of_lowest(&scan, &minima);
            (scan.bounds, scan.errors) = bounds.into_lists();
            let elsewhere = minima.first().map_or(f64::INFINITY, |(_, lowest)| {
                elsewhere::bound(&scan, &minima, errors[aim.regions.of(&lowest.line)])
            });
            return Ok(Self { discretisation, scan, minima, errors, elsewhere, is_out_of_memory, round });
        }
        unreachable!("the last round returns")
    }

    /// The error of the lowest voltage of all, in volts.
    pub fn error(&self) -> f64 {
        self.errors[self.scan.regions.of(&self.minima[0].1.line)]
    }
}

/// What a round has found so far. It has the `lowest` start point with its relative error, and the iterations of its `adjoints`.
fn progress(
    setting: &Setting,
    round: usize,
    discretisation: &Discretisation,
    scan: &Scan,
    lowest: Option<(usize, f64)>,
    adjoints: usize,
) -> Round {
    let estimate =
        lowest.filter(|_| matches!(scan.regions, Regions::Whole { .. })).and_then(|(start, error)| {
            let line = scan.lines[start].as_ref()?;
            let mut tracer = Tracer::new(discretisation.field(), &setting.criterion);
            let finer = tracer.ignite(line.place, scan.cap(), StepSize::COARSEST);
            let inception_v = finer.map_or(line.voltage, |finer| finer.voltage);
            Some(Estimate {
                inception_v,
                error_v: inception_v * error + scan.dip_beside(start),
                body: setting.setup.body_names[line.body].clone(),
                start_mm: line.point.into(),
            })
        });
    let iterations = Some(discretisation.iterations + adjoints);
    Round { number: round as u32, unknowns: discretisation.unknowns() as u64, iterations, estimate }
}
