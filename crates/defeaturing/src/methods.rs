//! The methods `estimate`, `full` and `plain`. Each gives the outcome, and the site that ignites.

use incept_model::{Flag, Outcome, Quantity, Status};
use incept_numerics::Phasor;
use incept_streamer::Site;

use crate::change::{Change, Progress, Refinement};
use crate::outcome::{set, set_change, set_energy_errors, set_estimators, set_ignition};
use crate::plain::PlainSolution;
use crate::resolution::Resolution;
use crate::thresholds::{
    BATCH_ERROR, CLUSTER, FIRST_CEILING, PATCH_RADII, PATCH_RADIUS, PATCH_SHARE, PATCH_TOLERANCE,
    PLAIN_LEVELS, SIMPLIFIED_SHARE,
};
use crate::{Apparatus, Feature, FeatureKind, Problem};

/// What a method gives.
pub struct Answer<const D: usize, P: Problem<D>> {
    /// The columns and flags.
    pub outcome: Outcome,
    /// The site that ignites.
    pub site: Site<D, P::Place>,
    /// Whether the apparatus's own shape singles that site out. A level surface does not, nor does a feature.
    pub is_singled_out: bool,
}

/// The outcome of an apparatus as it stands, whose voltage goes into `column`.
fn of_plain<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    solution: &PlainSolution<D, P>,
    column: Quantity,
    tolerance: f64,
) -> Answer<D, P> {
    let (mut outcome, site) = (Outcome::new(Status::Ok, ""), solution.lowest().site.clone());
    let unknowns = solution.problem().unknowns() as f64;
    set(
        &mut outcome,
        [
            (column, site.voltage),
            (Quantity::NumericalErrorV, solution.error()),
            (Quantity::Unknowns, unknowns),
        ],
    );
    outcome.flags.extend((solution.error() > tolerance * site.voltage).then_some(Flag::NotConverged));
    outcome.flags.extend((solution.complete_up_to < site.voltage).then_some(Flag::LineLost));
    set_ignition(&mut outcome, (&apparatus.setup, &apparatus.criterion.gas), &site, site.voltage);
    Answer { outcome, site, is_singled_out: !solution.is_level() }
}

/// An outcome with the simplified voltage alone. Without features, that is the result.
pub fn simplified<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    tolerance: f64,
) -> Result<Answer<D, P>, P::Error> {
    let solution = apparatus.simplified(apparatus.level_for(SIMPLIFIED_SHARE * tolerance)?)?;
    Ok(of_plain(apparatus, solution, Quantity::SimplifiedV, tolerance))
}

/// The problem and the potential that [`simplified`] rests on.
pub fn simplified_potential<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    tolerance: f64,
) -> Result<(&P, &Phasor<Vec<f64>>), P::Error> {
    let potential = &apparatus.simplified(apparatus.level_for(SIMPLIFIED_SHARE * tolerance)?)?.potential;
    Ok((&potential.problem, &potential.coefficients))
}

/// The voltage of the exact geometry, meshed afresh and solved as an apparatus of its own. It takes over
/// nothing from the simplified solution: no correction, no dual and no start point.
pub fn plain<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    features: &[Feature<D, P::Shape>],
    tolerance: f64,
) -> Result<Answer<D, P>, P::Error> {
    let features: Vec<_> = features.iter().map(|feature| &feature.shape).collect();
    let solve = |level| PlainSolution::new(level, |spots| apparatus.potential(&features, level, spots));
    let mut solution = solve(0)?;
    for level in 1..PLAIN_LEVELS {
        if solution.error() <= tolerance * solution.voltage() {
            break;
        }
        solution = solve(level)?;
    }
    Ok(of_plain(apparatus, &solution, Quantity::ExactV, tolerance))
}

/// The method `estimate`, which solves patches around the features; and if `exact`, the method `full` too.
pub fn change<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    features: &[Feature<D, P::Shape>],
    tolerance: f64,
    exact: bool,
) -> Result<Answer<D, P>, P::Error> {
    let background = apparatus.level_for(SIMPLIFIED_SHARE * tolerance)?;
    let simplified = apparatus.simplified(background)?;
    // No batch of a cluster need be much more accurate than the shielding that it leaves out.
    let coarsest = if features.len() > CLUSTER { BATCH_ERROR / (2.0 * PATCH_SHARE) } else { 0.0 };
    let on_patches = tolerance.max(coarsest);
    let factor = (PATCH_RADIUS * (PATCH_TOLERANCE / on_patches).sqrt()).clamp(PATCH_RADII[0], PATCH_RADII[1]);
    let first = Resolution {
        patch_factor: Some(factor),
        spans: vec![None; features.len()],
        level: 0,
        spots: Vec::new(),
        ceiling: FIRST_CEILING * simplified.voltage(),
    };
    let refinement =
        Refinement { apparatus, features, tolerance: on_patches, mesh_tolerance: PATCH_SHARE * on_patches };
    let estimate = refinement.change(Progress::new(first, background))?;
    let full = Refinement { apparatus, features, tolerance, mesh_tolerance: tolerance };
    let truth = estimate.towards_full.clone().filter(|_| exact).map(|next| full.change(next)).transpose()?;

    let mut outcome = Outcome::new(Status::Ok, "");
    let (Change { volts, interval: [low, high], .. }, best) =
        (&estimate, truth.as_ref().unwrap_or(&estimate));
    set(
        &mut outcome,
        [
            (Quantity::SimplifiedV, simplified.voltage()),
            (Quantity::EstimateV, *volts),
            (Quantity::EstimateLowV, *low),
            (Quantity::EstimateHighV, *high),
            (Quantity::NumericalErrorV, best.numerical_error),
            (Quantity::Unknowns, best.unknowns as f64),
        ],
    );
    if let Some(first_order) = best.first_order {
        set(&mut outcome, [(Quantity::FirstOrderV, first_order.change)]);
        if !features.iter().any(Feature::has_envelope) {
            set_estimators(&mut outcome, first_order.corrector, first_order.squares);
        }
        if exact && features.iter().all(|feature| feature.kind != FeatureKind::OnInsulator) {
            set_energy_errors(&mut outcome, first_order.energies);
        }
    }
    if exact {
        set_change(&mut outcome, simplified.voltage(), best.volts);
    }
    outcome.flags = best.flags.union(&estimate.flags).copied().collect();
    // Whether the tolerance was met is said of the better result.
    let allowed = if exact { tolerance } else { refinement.mesh_tolerance };
    outcome.flags.extend((best.tolerance_met > allowed).then_some(Flag::NotConverged));
    outcome.flags.extend((simplified.complete_up_to < simplified.voltage()).then_some(Flag::LineLost));
    set_ignition(
        &mut outcome,
        (&apparatus.setup, &apparatus.criterion.gas),
        &best.site,
        simplified.voltage() + best.volts,
    );
    let is_singled_out = !simplified.is_level() && !outcome.flags.contains(&Flag::InceptionMoves);
    Ok(Answer { outcome, site: best.site.clone(), is_singled_out })
}
