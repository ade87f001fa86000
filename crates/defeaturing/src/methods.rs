//! The methods `estimate`, `full` and `plain`. Each gives the outcome, and the site that ignites.

use incept_model::Quantity;
use incept_numerics::{Phasor, Point};
use incept_streamer::{Site, Surfaces};

use crate::change::{Progress, Refinement};
use crate::conclusion::{self, Finding, Shortfall, Start, Voltage};
use crate::outcome::{Columns, set_energy_errors, set_estimators};
use crate::plain::PlainSolution;
use crate::resolution::Resolution;
use crate::thresholds::{
    BATCH_ERROR, CLUSTER, FIRST_CEILING, PATCH_RADII, PATCH_RADIUS, PATCH_SHARE, PATCH_TOLERANCE,
    PLAIN_LEVELS, SIMPLIFIED_SHARE,
};
use crate::{Apparatus, Feature, FeatureKind, Problem};

/// What a method gives.
pub struct Answer<const D: usize, P: Problem<D>> {
    /// What it has found.
    pub finding: Finding,
    /// The site that ignites.
    pub site: Site<D, P::Place>,
    /// Whether the apparatus's own shape singles that site out. A level surface does not, nor does a feature.
    pub is_singled_out: bool,
}

/// The answer for an apparatus as it stands, whose voltage is of some `kind`.
fn of_plain<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    solution: &PlainSolution<D, P>,
    kind: fn(f64) -> Voltage,
    tolerance: f64,
) -> Answer<D, P> {
    let site = solution.lowest().site.clone();
    let finding = Finding {
        voltage: kind(site.voltage),
        error: solution.error(),
        start: Start::of(&apparatus.setup, &apparatus.criterion.gas, &site),
        elsewhere: None,
        complete_up_to: solution.complete_up_to,
        shortfall: (solution.error() > tolerance * site.voltage).then_some(Shortfall::Finest),
        unknowns: solution.problem().unknowns(),
        columns: Columns::new(),
        cautions: Vec::new(),
    };
    Answer { finding, site, is_singled_out: !solution.is_level() }
}

/// By how much the simplified voltage at the place of a body nearest to a point lies above the lowest, beyond its error.
pub fn excess_at<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    point: Point<D>,
    body: usize,
) -> Result<f64, P::Error> {
    let simplified = apparatus.simplified(0)?;
    let place = simplified.problem().surfaces().place_near(point, body);
    let line = place.and_then(|place| simplified.line_from(place, simplified.fine_steps));
    Ok(line.map_or(f64::INFINITY, |line| simplified.excess_of(&line)))
}

/// An outcome with the simplified voltage alone. Without features, that is the result.
pub fn simplified<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    tolerance: f64,
) -> Result<Answer<D, P>, P::Error> {
    let solution = apparatus.simplified(apparatus.level_for(SIMPLIFIED_SHARE * tolerance)?)?;
    Ok(of_plain(apparatus, solution, Voltage::Simplified, tolerance))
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
    Ok(of_plain(apparatus, &solution, Voltage::Exact, tolerance))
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

    let (best, mut columns) = (truth.as_ref().unwrap_or(&estimate), Columns::new());
    if let Some(first_order) = best.first_order {
        columns.insert(Quantity::FirstOrderV, first_order.change);
        if !features.iter().any(Feature::has_envelope) {
            set_estimators(&mut columns, first_order.corrector, first_order.squares);
        }
        if exact && features.iter().all(|feature| feature.kind != FeatureKind::OnInsulator) {
            set_energy_errors(&mut columns, first_order.energies);
        }
    }
    let change = conclusion::Change {
        simplified: simplified.voltage(),
        simplified_error: simplified.error(),
        estimate: estimate.volts,
        interval: estimate.interval,
        exact: exact.then_some(best.volts),
        movement: best.movement.or(estimate.movement),
        is_difference: false,
    };
    // Whether the tolerance was met is said of the better result.
    let allowed = if exact { tolerance } else { refinement.mesh_tolerance };
    let finding = Finding {
        voltage: Voltage::Changed(change),
        error: best.numerical_error,
        start: Start::of(&apparatus.setup, &apparatus.criterion.gas, &best.site),
        elsewhere: None,
        complete_up_to: conclusion::complete_up_to(
            simplified.complete_up_to,
            simplified.voltage(),
            best.complete_up_to.min(estimate.complete_up_to),
        ),
        shortfall: (best.tolerance_met > allowed).then_some(Shortfall::Finest),
        unknowns: best.unknowns,
        cautions: Vec::new(),
        columns,
    };
    Ok(Answer {
        is_singled_out: !simplified.is_level() && !change.moves_inception(),
        site: best.site.clone(),
        finding,
    })
}
