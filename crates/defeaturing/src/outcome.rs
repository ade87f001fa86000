//! The columns of a result, from what was solved.

use std::collections::BTreeMap;

use incept_model::{Ignition, Outcome, Quantity};
use incept_streamer::{Gas, Site};

use crate::{SearchError, Setup};

/// Some columns of a result.
pub type Columns = BTreeMap<Quantity, f64>;

/// Sets a quantity to the size of a ratio. It does not apply without its numerator, or over zero.
fn set_ratio(columns: &mut Columns, ratio: Quantity, numerator: Quantity, denominator: f64) {
    let numerator = columns.get(&numerator).copied().filter(|_| denominator != 0.0);
    columns.extend(numerator.map(|numerator| (ratio, (numerator / denominator).abs())));
}

/// The outcome, if all its numbers are finite.
pub fn checked(outcome: Outcome) -> Result<Outcome, SearchError> {
    let columns = outcome.history.iter().chain([&outcome.quantities]).flatten();
    let at_start = outcome.ignition.iter().flat_map(|start| {
        let [x, y] = start.start_mm;
        [
            start.inception_v,
            x,
            y,
            start.start_z_mm.unwrap_or(0.0),
            start.field_v_per_mm,
            start.critical_length_mm,
        ]
        .map(|value| ("inception_v", value))
    });
    let numbers = columns.map(|(quantity, &value)| (quantity.name(), value));
    let broken = numbers.chain(at_start).find(|(_, value)| !value.is_finite());
    broken.map_or(Ok(outcome), |(column, _)| Err(SearchError::NotFinite(column)))
}

/// The paper's estimators, from the corrector and the squared norms on the protrusions of the potential's defect and
/// of the dual, each with that of its tangential derivative.
pub fn set_estimators(columns: &mut Columns, corrector: f64, squares: [[f64; 2]; 2]) {
    let [primal, dual] = squares.map(|[values, slopes]| (2.0 * (values * slopes).sqrt()).sqrt());
    columns.extend([
        (Quantity::CorrectorV, corrector),
        (Quantity::H1Primal, primal),
        (Quantity::H1Dual, dual),
        (Quantity::PublishedV, primal * dual),
        (Quantity::BoundV, 2.0 * primal * dual + corrector.abs()),
    ]);
}

/// The true energy-norm errors, from the energies of the corrections of the potential and the dual, and their estimators over them.
pub fn set_energy_errors(columns: &mut Columns, energies: [f64; 2]) {
    let names = [
        [Quantity::H1ErrorPrimal, Quantity::H1Primal, Quantity::EffectivityH1Primal],
        [Quantity::H1ErrorDual, Quantity::H1Dual, Quantity::EffectivityH1Dual],
    ];
    for ([error, estimator, effectivity], norm) in names.into_iter().zip(energies.map(f64::sqrt)) {
        columns.extend([(error, norm)]);
        set_ratio(columns, effectivity, estimator, norm);
    }
}

/// The true change, and every estimator that has been set over it.
pub fn set_change(columns: &mut Columns, simplified: f64, change: f64) {
    columns.extend([(Quantity::ExactV, simplified + change), (Quantity::ChangeV, change)]);
    for (effectivity, estimator) in [
        (Quantity::Effectivity, Quantity::EstimateV),
        (Quantity::EffectivityBound, Quantity::BoundV),
        (Quantity::EffectivityPublished, Quantity::PublishedV),
    ] {
        set_ratio(columns, effectivity, estimator, change);
    }
}

/// A site as results give it.
pub fn ignition<const D: usize, Place>((setup, gas): (&Setup<D>, &Gas), site: &Site<D, Place>) -> Ignition {
    // Rounded, so that an instant of 0 is not given as 179.9999999.
    let in_half_cycle = |degrees: f64| (degrees * 100.0).round().rem_euclid(18_000.0) / 100.0 + 0.0;
    Ignition {
        inception_v: site.voltage,
        body: setup.body_names[site.body].clone(),
        start_mm: [site.point[0], site.point[1]],
        start_z_mm: site.point.coords.get(2).copied(),
        field_v_per_mm: site.strength * site.voltage,
        critical_length_mm: site.line.strengths.critical_length(gas, site.voltage),
        instant_deg: setup.first_phase_deg.map(|first| in_half_cycle(site.instant().0.to_degrees() - first)),
    }
}

#[cfg(test)]
mod tests {
    use incept_model::Status;

    use super::*;

    #[test]
    fn a_value_that_is_not_finite_fails_the_case_but_a_ratio_over_zero_does_not_apply() {
        let mut outcome = Outcome::new(Status::Ok, "");
        outcome.quantities.extend([(Quantity::EstimateV, 1.0)]);
        set_change(&mut outcome.quantities, 100.0, 0.0);
        assert_eq!(checked(outcome.clone()).unwrap().get(Quantity::Effectivity), None);
        outcome.quantities.extend([(Quantity::EstimateLowV, f64::NAN)]);
        assert_eq!(checked(outcome), Err(SearchError::NotFinite("estimate_low_v")));
    }
}
