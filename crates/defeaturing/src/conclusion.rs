//! From what any way of solving has found to the outcome: the voltage, the interval, the flags and the cautions. It has no dimension.

use std::collections::BTreeSet;

use incept_model::{Flag, Ignition, Outcome, Quantity, Status};
use incept_streamer::{Gas, Site};

use crate::caution::Caution;
use crate::outcome::{Columns, ignition, set_change};
use crate::thresholds::{BESIDE_FEATURE, GREATEST_ERROR, GREATEST_FALL, MOVED};
use crate::{SearchError, Setup};

/// The line that ignites.
#[derive(Clone, Debug)]
pub struct Start {
    /// Its place. The voltage is the line's own, which for a small change may be that of the simplified geometry.
    pub ignition: Ignition,
    bridges_gap: bool,
    leaves_gas_table: bool,
    /// The potential that it falls through, over the greatest that the apparatus has.
    fall: f64,
}

impl Start {
    /// That of a site in an apparatus.
    pub fn of<const D: usize, Place>(setup: &Setup<D>, gas: &Gas, site: &Site<D, Place>) -> Self {
        let (line, ignition) = (&site.line.strengths, ignition((setup, gas), site));
        Self {
            bridges_gap: line.bridges_gap(gas, site.voltage),
            leaves_gas_table: gas.extrapolates(line.peak() * site.voltage, ignition.critical_length_mm),
            fall: line.potential_drop(gas, site.voltage) / setup.voltage_span,
            ignition,
        }
    }
}

/// Where a discharge starts with some features, beside them and beside the start without them.
#[derive(Clone, Copy, Debug)]
pub struct Movement {
    /// By how much the simplified voltage there lies above the lowest, beyond its error. It is infinite on a feature's own surface.
    pub excess: f64,
    /// Its distance from the middle of the nearest feature, in that feature's radii.
    pub distance: f64,
    /// Whether a feature is too near the critical line for a first-order change to mean much.
    pub is_near_line: bool,
}

impl Movement {
    /// That of a discharge which stays where it is, far from all features.
    pub const NONE: Self = Self { excess: 0.0, distance: f64::INFINITY, is_near_line: false };

    /// The greater of two in each respect.
    pub fn or(self, other: Self) -> Self {
        Self {
            excess: self.excess.max(other.excess),
            distance: self.distance.min(other.distance),
            is_near_line: self.is_near_line || other.is_near_line,
        }
    }
}

/// What features do to the voltage.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// The voltage without them.
    pub simplified: f64,
    /// The error of that.
    pub simplified_error: f64,
    /// The estimate of the change.
    pub estimate: f64,
    /// The range that holds the truth.
    pub interval: [f64; 2],
    /// The true change, if that was asked for.
    pub exact: Option<f64>,
    /// Where the discharge then starts.
    pub movement: Movement,
    /// Whether it is the difference of two voltages, each of a geometry that was solved as it stands.
    pub is_difference: bool,
}

impl Change {
    /// The best that is known of it.
    pub fn best(&self) -> f64 {
        self.exact.unwrap_or(self.estimate)
    }

    /// Whether the discharge starts elsewhere than without the features.
    pub fn moves_inception(&self) -> bool {
        self.movement.excess > MOVED * self.best().abs() || self.movement.distance < BESIDE_FEATURE
    }
}

/// The inception voltage, by what was solved.
#[derive(Clone, Copy, Debug)]
pub enum Voltage {
    /// That of the geometry without features.
    Simplified(f64),
    /// That of the geometry with them, solved as it stands.
    Exact(f64),
    /// The first, and a change of it.
    Changed(Change),
}

/// Why a tolerance was not met.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortfall {
    /// Refinement had reached its finest level, or gained no more.
    Finest,
    /// It had used up a memory budget of so many megabytes.
    Memory(f64),
}

/// What a way of solving has found.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The voltage.
    pub voltage: Voltage,
    /// The error of any change, or else of the voltage.
    pub error: f64,
    /// Where it ignites.
    pub start: Start,
    /// No other place than that and its twins ignites below this voltage, if that is known.
    pub elsewhere: Option<f64>,
    /// Above this voltage, a line was lost while it was supercritical.
    pub complete_up_to: f64,
    /// Unless the tolerance was met.
    pub shortfall: Option<Shortfall>,
    /// The size of its largest problem.
    pub unknowns: usize,
    /// The first-order change and the paper's estimators, as far as they apply.
    pub columns: Columns,
    /// The reasons why the result may be the model's doing, and not the apparatus's.
    pub cautions: Vec<Caution>,
}

/// Up to which voltage no line of a change was lost. Those of the `simplified` geometry are needed only up to its own `voltage`.
pub fn complete_up_to(simplified: f64, voltage: f64, exact: f64) -> f64 {
    if simplified < voltage { 0.0 } else { exact }
}

impl Finding {
    /// The inception voltage, with any features.
    pub fn inception_v(&self) -> f64 {
        match self.voltage {
            Voltage::Simplified(voltage) | Voltage::Exact(voltage) => voltage,
            Voltage::Changed(change) => change.simplified + change.best(),
        }
    }

    /// The error of that.
    pub fn error_of_voltage(&self) -> f64 {
        self.error + self.change().map_or(0.0, |change| change.simplified_error)
    }

    /// The change, if it has one.
    pub fn change(&self) -> Option<&Change> {
        if let Voltage::Changed(change) = &self.voltage { Some(change) } else { None }
    }

    /// Whether features make the discharge start elsewhere.
    pub fn moves_inception(&self) -> bool {
        self.change().is_some_and(Change::moves_inception)
    }

    /// The change from a `simplified` geometry to an `exact` one, each of which was solved as it stands.
    pub fn difference(simplified: &Self, exact: Self, movement: Movement) -> Self {
        let (estimate, error) =
            (exact.inception_v() - simplified.inception_v(), exact.error + simplified.error);
        let change = Change {
            simplified: simplified.inception_v(),
            simplified_error: 0.0,
            interval: [estimate - error, estimate + error],
            exact: None,
            is_difference: true,
            estimate,
            movement,
        };
        Self {
            voltage: Voltage::Changed(change),
            complete_up_to: complete_up_to(
                simplified.complete_up_to,
                simplified.inception_v(),
                exact.complete_up_to,
            ),
            shortfall: exact.shortfall.or(simplified.shortfall),
            error,
            ..exact
        }
    }

    fn flags(&self) -> BTreeSet<Flag> {
        let change = self.change();
        let flags = [
            (Flag::InceptionMoves, self.moves_inception()),
            (Flag::NearCriticalLine, change.is_some_and(|change| change.movement.is_near_line)),
            (Flag::GapSupercritical, self.start.bridges_gap),
            (Flag::NotConverged, self.shortfall.is_some()),
            (Flag::GasExtrapolated, self.start.leaves_gas_table),
            (Flag::LineLost, self.complete_up_to < self.inception_v()),
            (Flag::SolvedDirectly, change.is_some_and(|change| change.is_difference)),
        ];
        flags.into_iter().filter_map(|(flag, applies)| applies.then_some(flag)).collect()
    }

    /// The outcome, unless the voltage is too uncertain to be an answer.
    pub fn conclude(self) -> Result<Outcome, SearchError> {
        let (voltage, error, flags) = (self.inception_v(), self.error_of_voltage(), self.flags());
        let ignition = Ignition { inception_v: voltage, ..self.start.ignition };
        if self.start.fall > GREATEST_FALL {
            return Err(SearchError::Impossible { start: ignition.into(), fall: self.start.fall });
        } else if error > GREATEST_ERROR * voltage {
            let shortfall = self.shortfall.unwrap_or(Shortfall::Finest);
            return Err(SearchError::Uncertain { start: ignition.into(), error, shortfall });
        }
        let mut columns = self.columns;
        columns.extend([(Quantity::NumericalErrorV, self.error), (Quantity::Unknowns, self.unknowns as f64)]);
        columns.extend(self.elsewhere.map(|bound| (Quantity::ElsewhereV, bound.max(voltage - error))));
        match self.voltage {
            Voltage::Simplified(_) => columns.extend([(Quantity::SimplifiedV, voltage)]),
            Voltage::Exact(_) => columns.extend([(Quantity::ExactV, voltage)]),
            Voltage::Changed(Change { simplified, estimate, interval: [low, high], exact, .. }) => {
                columns.extend([
                    (Quantity::SimplifiedV, simplified),
                    (Quantity::EstimateV, estimate),
                    (Quantity::EstimateLowV, low),
                    (Quantity::EstimateHighV, high),
                ]);
                exact.into_iter().for_each(|exact| set_change(&mut columns, simplified, exact));
            }
        }
        Ok(Outcome {
            quantities: columns,
            ignition: Some(ignition),
            flags,
            ..Outcome::new(
                Status::Ok,
                self.cautions.iter().map(Caution::to_string).collect::<Vec<_>>().join("; and "),
            )
        })
    }
}
