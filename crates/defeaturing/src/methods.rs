//! The `estimate` and `full` methods, and the plain inception voltage of a case without features.
//! Each gives the outcome, and the site that ignites.

use incept_geometry::Placed;
use incept_streamer::Site;
use incept_study::{Flag, Outcome, Quantity, Status};

use crate::SolveError;
use crate::apparatus::Apparatus;
use crate::assessment::Assessment;
use crate::inquiry::Inquiry;
use crate::outcome::{set, set_change, set_energy_errors, set_estimators, set_ignition};
use crate::patch::{Patch, WINDOW_ERROR};

/// The share of the tolerance to which the simplified voltage is held.
const SIMPLIFIED_SHARE: f64 = 0.1;
/// The factor on the tolerance for the mesh of a patch, whose cut costs ten times the tolerance anyway.
const PATCH_SHARE: f64 = 8.0;

/// An outcome with the simplified voltage alone. Without features, that is the result.
pub(crate) fn simplified(apparatus: &Apparatus, tolerance: f64) -> Result<(Outcome, Site), SolveError> {
    let solution = apparatus.simplified(apparatus.level_for(SIMPLIFIED_SHARE * tolerance)?)?;
    let (mut outcome, voltage) = (Outcome::new(Status::Ok, ""), solution.voltage());
    let unknowns = solution.problem.space().dimension() as f64;
    set(
        &mut outcome,
        [
            (Quantity::SimplifiedV, voltage),
            (Quantity::NumericalErrorV, solution.error()),
            (Quantity::Unknowns, unknowns),
        ],
    );
    outcome.flags.extend((solution.error() > tolerance * voltage).then_some(Flag::NotConverged));
    set_ignition(&mut outcome, apparatus, &solution.anchors[0].site, voltage);
    Ok((outcome, solution.anchors[0].site.clone()))
}

/// The patch estimate and, if `exact`, the true change.
pub(crate) fn change(
    apparatus: &Apparatus,
    features: &[Placed],
    tolerance: f64,
    exact: bool,
) -> Result<(Outcome, Site), SolveError> {
    let voltage = apparatus.simplified(apparatus.level_for(SIMPLIFIED_SHARE * tolerance)?)?.voltage();
    // The interval's width goes as the inverse square of the patch's radius.
    let factor = (10.0 * (1e-3 / tolerance).sqrt()).clamp(6.0, 40.0);
    let patches = Patch::around(features, factor);
    // No mesh need be much finer than the shielding that windows leave out.
    let coarsest = if patches.iter().any(Patch::is_window) { WINDOW_ERROR / 2.0 } else { 0.0 };
    let estimate = Inquiry {
        apparatus,
        features,
        patches,
        tolerance: (PATCH_SHARE * tolerance).max(coarsest),
        first_level: 0,
    }
    .assess()?;
    let whole = || {
        Inquiry { apparatus, features, patches: vec![Patch::whole(features)], tolerance, first_level: 1 }
            .assess()
    };
    let truth = exact.then(whole).transpose()?;

    let mut outcome = Outcome::new(Status::Ok, "");
    let Assessment { change, cut_error, numerical_error, .. } = estimate;
    let best = truth.as_ref().unwrap_or(&estimate);
    set(
        &mut outcome,
        [
            (Quantity::SimplifiedV, voltage),
            (Quantity::EstimateV, change),
            (Quantity::EstimateLowV, change - cut_error - numerical_error),
            (Quantity::EstimateHighV, change + cut_error + numerical_error),
            (Quantity::NumericalErrorV, best.numerical_error),
            (Quantity::Unknowns, best.unknowns as f64),
        ],
    );
    if let Some(effect) = best.effect {
        set(&mut outcome, [(Quantity::FirstOrderV, effect.first_order)]);
        if !features.iter().any(Placed::has_dent) {
            set_estimators(&mut outcome, effect.corrector, effect.squares);
        }
        if exact {
            set_energy_errors(&mut outcome, effect.energies);
        }
    }
    if exact {
        set_change(&mut outcome, voltage, best.change);
    }
    // Whether the tolerance was met is said of the better result.
    let doubts = estimate.flags.iter().filter(|&&flag| flag != Flag::NotConverged);
    outcome.flags = best.flags.iter().chain(doubts).copied().collect();
    set_ignition(&mut outcome, apparatus, &best.site, voltage + best.change);
    Ok((outcome, best.site.clone()))
}
