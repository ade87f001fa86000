//! What solving a case gives.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::words::words;

/// What is said beside stored results from a `version` of the solver that is known to have given wrong ones. `is_in_space` tells
/// whether they are of solids or spots.
pub fn warning_for_solver(version: u32, is_in_space: impl FnOnce() -> bool) -> Option<&'static str> {
    match version {
        1 => Some(
            "These results are from solver version 1 and may be wrong: it could miss the lowest start point, and understated the \
             voltage of lines that slide along an insulator. Run the study again.",
        ),
        2..=LAST_FAULTY_SOLVER if is_in_space() => Some(
            "These results are from an earlier 3D solver, and their voltages may be too high: it could miss the place that ignites \
             first, such as a second narrow gap. Run the study again.",
        ),
        _ => None,
    }
}

/// The last version of the solver that [`warning_for_solver`] has anything to say of.
pub const LAST_FAULTY_SOLVER: u32 = 7;

/// The result of one case. It holds no times or host names, so it depends on the case alone.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// Whether the case was solved.
    pub status: Status,
    /// Why it was not, or a warning; often empty.
    pub message: String,
    /// The assumptions that this case breaks.
    pub flags: BTreeSet<Flag>,
    /// The finite numbers that apply to this case.
    pub quantities: BTreeMap<Quantity, f64>,
    /// Where the discharge starts, with the features in place.
    pub ignition: Option<Ignition>,
    /// The lowest voltage on each body, lowest first. Only a picture has them.
    pub sites: Vec<Ignition>,
    /// The numbers at every step of the adaptive loop; empty for the other methods.
    pub history: Vec<BTreeMap<Quantity, f64>>,
    /// The drawings of a picture, as SVG.
    pub plots: Vec<String>,
    /// What the method `Foundation` has solved; empty for the others.
    pub solution: Vec<u8>,
}

impl Outcome {
    /// An outcome with no numbers.
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self {
            status,
            message: message.into(),
            flags: BTreeSet::new(),
            quantities: BTreeMap::new(),
            ignition: None,
            sites: Vec::new(),
            history: Vec::new(),
            plots: Vec::new(),
            solution: Vec::new(),
        }
    }

    /// The warning that the result may be the model's doing, as when it starts at a sharp corner. The message of the adaptive
    /// loop is about its steps instead.
    pub fn caution(&self) -> Option<&str> {
        (self.status == Status::Ok && self.history.is_empty() && !self.message.is_empty())
            .then_some(&self.message)
    }

    /// One of the numbers, if it applies.
    pub fn get(&self, quantity: Quantity) -> Option<f64> {
        self.quantities.get(&quantity).copied()
    }
}

/// Where, and at what voltage, a discharge starts.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Ignition {
    /// The inception voltage.
    pub inception_v: f64,
    /// The body on whose surface the critical line starts.
    pub body: String,
    /// The start point.
    pub start_mm: [f64; 2],
    /// Its third coordinate, if the geometry has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_z_mm: Option<f64>,
    /// The field strength at the start point, at the inception voltage.
    pub field_v_per_mm: f64,
    /// The length of the critical line.
    pub critical_length_mm: f64,
    /// With phases, the angle wt at which it starts, from 0 to 180. It starts again half a cycle later.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instant_deg: Option<f64>,
}

/// A value in results.csv.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    /// A number.
    Number(f64),
    /// A name that the user gave.
    Text(&'a str),
    /// The column does not apply.
    Empty,
}

/// The name of a column, and how to get its value.
type Column = (&'static str, fn(&Ignition) -> Cell);

impl Ignition {
    /// Its columns in results.csv, which follow those of the quantities.
    pub const COLUMNS: &[Column] = &[
        ("inception_v", |start| Cell::Number(start.inception_v)),
        ("start_body", |start| Cell::Text(&start.body)),
        ("start_x_mm", |start| Cell::Number(start.start_mm[0])),
        ("start_y_mm", |start| Cell::Number(start.start_mm[1])),
        ("instant_deg", |start| start.instant_deg.map_or(Cell::Empty, Cell::Number)),
        ("start_z_mm", |start| start.start_z_mm.map_or(Cell::Empty, Cell::Number)),
    ];
}

words! {
    /// Whether a case was solved.
    pub enum Status {
        /// Solved.
        Ok = "ok",
        /// The point's geometry is impossible.
        Invalid = "invalid",
        /// The solve went wrong.
        Failed = "failed",
    }
}

words! {
    /// An assumption that a case breaks.
    pub enum Flag {
        /// The exact geometry ignites elsewhere than the simplified one.
        InceptionMoves = "inception_moves",
        /// The feature is too near the critical line for a first-order estimate.
        NearCriticalLine = "near_critical_line",
        /// The critical line reaches another conductor before the field falls below critical.
        GapSupercritical = "gap_supercritical",
        /// A cap on size ended refinement before the tolerance was met.
        NotConverged = "not_converged",
        /// The field left the range of the gas table.
        GasExtrapolated = "gas_extrapolated",
        /// A field line was lost while it was supercritical, so the voltage may be too high.
        LineLost = "line_lost",
        /// The change of a detail is the difference of two voltages, each of a geometry that was solved as it stands.
        SolvedDirectly = "solved_directly",
    }
}

words! {
    /// A number that a solve can give, with its column in results.csv.
    pub enum Quantity {
        /// The inception voltage without the feature, V0.
        SimplifiedV = "simplified_v",
        /// The inception voltage with the feature, V.
        ExactV = "exact_v",
        /// V - V0.
        ChangeV = "change_v",
        /// The change to first order, J(e).
        FirstOrderV = "first_order_v",
        /// The corrector R.
        CorrectorV = "corrector_v",
        /// The patch estimate of the change.
        EstimateV = "estimate_v",
        /// The lower end of the patch estimate's interval.
        EstimateLowV = "estimate_low_v",
        /// The upper end of the patch estimate's interval.
        EstimateHighV = "estimate_high_v",
        /// The estimator as the paper's theorem states it.
        BoundV = "bound_v",
        /// The estimator as the paper tabulates it.
        PublishedV = "published_v",
        /// The patch estimate over the true change.
        Effectivity = "effectivity",
        /// The theorem's estimator over the true change.
        EffectivityBound = "effectivity_bound",
        /// The tabulated estimator over the true change.
        EffectivityPublished = "effectivity_published",
        /// The energy-norm estimator of the potential's change.
        H1Primal = "h1_primal",
        /// The energy-norm estimator of the dual's change.
        H1Dual = "h1_dual",
        /// The energy norm of the potential's change.
        H1ErrorPrimal = "h1_error_primal",
        /// The energy norm of the dual's change.
        H1ErrorDual = "h1_error_dual",
        /// The solver's estimate of its own error in the change, or in V0 if there is no feature.
        NumericalErrorV = "numerical_error_v",
        /// The size of the largest problem solved for this point: a whole number.
        Unknowns = "unknowns",
        /// The mollified goal of the change, J_r(e).
        FirstOrderMollifiedV = "first_order_mollified_v",
        /// The dual-weighted residual estimate of the numerical error in J_r(e).
        DwrErrorV = "dwr_error_v",
        /// |J(e) - J_r(e)|.
        MollificationErrorV = "mollification_error_v",
        /// The width r of the mollifier.
        MollifierRadiusMm = "mollifier_radius_mm",
        /// The residual estimate of the numerical error in the exact geometry's potential.
        ResidualPrimalExact = "residual_primal_exact",
        /// The same for the simplified geometry's potential.
        ResidualPrimalSimplified = "residual_primal_simplified",
        /// The same for the exact geometry's dual.
        ResidualDualExact = "residual_dual_exact",
        /// The same for the simplified geometry's dual.
        ResidualDualSimplified = "residual_dual_simplified",
        /// The energy-norm estimator of the potential's change over that change.
        EffectivityH1Primal = "effectivity_h1_primal",
        /// The same for the dual.
        EffectivityH1Dual = "effectivity_h1_dual",
        /// No other place than the start and its twins ignites below this voltage.
        ElsewhereV = "elsewhere_v",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_results_in_space_from_earlier_solvers_may_be_too_high() {
        assert!(warning_for_solver(6, || true).is_some_and(|warning| warning.contains("may be too high")));
        assert_eq!(warning_for_solver(6, || false), None);
        assert_eq!(warning_for_solver(8, || true), None);
    }
}
