//! What solving a case gives.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

/// What is said beside results that solver version 1 gave.
pub const SOLVER_1_WARNING: &str = "These results are from solver version 1 and may be wrong: it could miss the lowest \
    start point, and understated the voltage of lines that slide along an insulator. Run the study again.";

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
    /// The numbers at every step of the adaptive loop; empty for the other methods.
    pub history: Vec<BTreeMap<Quantity, f64>>,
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
            history: Vec::new(),
        }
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
    /// The field strength at the start point, at the inception voltage.
    pub field_v_per_mm: f64,
    /// The length of the critical line.
    pub critical_length_mm: f64,
}

/// Whether a case was solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Solved.
    Ok,
    /// The point's geometry is impossible.
    Invalid,
    /// The solve went wrong.
    Failed,
}

impl Status {
    /// The word in the `status` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Invalid => "invalid",
            Self::Failed => "failed",
        }
    }
}

/// An assumption that a case breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Flag {
    /// The exact geometry ignites elsewhere than the simplified one.
    InceptionMoves,
    /// The feature is too near the critical line for a first-order estimate.
    NearCriticalLine,
    /// The critical line reaches another conductor before the field falls below critical.
    GapSupercritical,
    /// A cap on size ended refinement before the tolerance was met.
    NotConverged,
    /// The field left the range of the gas table.
    GasExtrapolated,
    /// A field line was lost while it was supercritical, so the voltage may be too high.
    LineLost,
}

impl Flag {
    /// All of them, in the order in which results list them.
    pub const ALL: [Self; 6] = [
        Self::InceptionMoves,
        Self::NearCriticalLine,
        Self::GapSupercritical,
        Self::NotConverged,
        Self::GasExtrapolated,
        Self::LineLost,
    ];

    /// The word in the `flags` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::InceptionMoves => "inception_moves",
            Self::NearCriticalLine => "near_critical_line",
            Self::GapSupercritical => "gap_supercritical",
            Self::NotConverged => "not_converged",
            Self::GasExtrapolated => "gas_extrapolated",
            Self::LineLost => "line_lost",
        }
    }
}

/// A number that a solve can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    /// The inception voltage without the feature, V0.
    SimplifiedV,
    /// The inception voltage with the feature, V.
    ExactV,
    /// V - V0.
    ChangeV,
    /// The change to first order, J(e).
    FirstOrderV,
    /// The corrector R.
    CorrectorV,
    /// The patch estimate of the change.
    EstimateV,
    /// The lower end of the patch estimate's interval.
    EstimateLowV,
    /// The upper end of the patch estimate's interval.
    EstimateHighV,
    /// The estimator as the paper's theorem states it.
    BoundV,
    /// The estimator as the paper tabulates it.
    PublishedV,
    /// The patch estimate over the true change.
    Effectivity,
    /// The theorem's estimator over the true change.
    EffectivityBound,
    /// The tabulated estimator over the true change.
    EffectivityPublished,
    /// The energy-norm estimator of the potential's change.
    H1Primal,
    /// The energy-norm estimator of the dual's change.
    H1Dual,
    /// The energy norm of the potential's change.
    H1ErrorPrimal,
    /// The energy norm of the dual's change.
    H1ErrorDual,
    /// The solver's estimate of its own error in the change, or in V0 if there is no feature.
    NumericalErrorV,
    /// The size of the largest problem solved for this point: a whole number.
    Unknowns,
    /// The mollified goal of the change, J_r(e).
    FirstOrderMollifiedV,
    /// The dual-weighted residual estimate of the numerical error in J_r(e).
    DwrErrorV,
    /// |J(e) - J_r(e)|.
    MollificationErrorV,
    /// The width r of the mollifier.
    MollifierRadiusMm,
    /// The residual estimate of the numerical error in the exact geometry's potential.
    ResidualPrimalExact,
    /// The same for the simplified geometry's potential.
    ResidualPrimalSimplified,
    /// The same for the exact geometry's dual.
    ResidualDualExact,
    /// The same for the simplified geometry's dual.
    ResidualDualSimplified,
    /// The energy-norm estimator of the potential's change over that change.
    EffectivityH1Primal,
    /// The same for the dual.
    EffectivityH1Dual,
}

impl Quantity {
    /// All of them, in the order in which results list them.
    pub const ALL: [Self; 29] = [
        Self::SimplifiedV,
        Self::ExactV,
        Self::ChangeV,
        Self::FirstOrderV,
        Self::CorrectorV,
        Self::EstimateV,
        Self::EstimateLowV,
        Self::EstimateHighV,
        Self::BoundV,
        Self::PublishedV,
        Self::Effectivity,
        Self::EffectivityBound,
        Self::EffectivityPublished,
        Self::H1Primal,
        Self::H1Dual,
        Self::H1ErrorPrimal,
        Self::H1ErrorDual,
        Self::NumericalErrorV,
        Self::Unknowns,
        Self::FirstOrderMollifiedV,
        Self::DwrErrorV,
        Self::MollificationErrorV,
        Self::MollifierRadiusMm,
        Self::ResidualPrimalExact,
        Self::ResidualPrimalSimplified,
        Self::ResidualDualExact,
        Self::ResidualDualSimplified,
        Self::EffectivityH1Primal,
        Self::EffectivityH1Dual,
    ];

    /// The name of its column.
    pub fn name(self) -> &'static str {
        match self {
            Self::SimplifiedV => "simplified_v",
            Self::ExactV => "exact_v",
            Self::ChangeV => "change_v",
            Self::FirstOrderV => "first_order_v",
            Self::CorrectorV => "corrector_v",
            Self::EstimateV => "estimate_v",
            Self::EstimateLowV => "estimate_low_v",
            Self::EstimateHighV => "estimate_high_v",
            Self::BoundV => "bound_v",
            Self::PublishedV => "published_v",
            Self::Effectivity => "effectivity",
            Self::EffectivityBound => "effectivity_bound",
            Self::EffectivityPublished => "effectivity_published",
            Self::H1Primal => "h1_primal",
            Self::H1Dual => "h1_dual",
            Self::H1ErrorPrimal => "h1_error_primal",
            Self::H1ErrorDual => "h1_error_dual",
            Self::NumericalErrorV => "numerical_error_v",
            Self::Unknowns => "unknowns",
            Self::FirstOrderMollifiedV => "first_order_mollified_v",
            Self::DwrErrorV => "dwr_error_v",
            Self::MollificationErrorV => "mollification_error_v",
            Self::MollifierRadiusMm => "mollifier_radius_mm",
            Self::ResidualPrimalExact => "residual_primal_exact",
            Self::ResidualPrimalSimplified => "residual_primal_simplified",
            Self::ResidualDualExact => "residual_dual_exact",
            Self::ResidualDualSimplified => "residual_dual_simplified",
            Self::EffectivityH1Primal => "effectivity_h1_primal",
            Self::EffectivityH1Dual => "effectivity_h1_dual",
        }
    }
}
