//! The change of some details as the difference of two voltages, each of a geometry that was solved as it stands.

use incept_defeaturing::outcome::set;
use incept_model::{Flag, Outcome, Quantity};

/// The outcome for the details, from that of the simplified geometry and that of the exact one.
pub(crate) fn difference(simplified: &Outcome, mut exact: Outcome) -> Outcome {
    let voltage =
        |outcome: &Outcome| outcome.ignition.as_ref().map_or(f64::NAN, |ignition| ignition.inception_v);
    let error: f64 = [simplified, &exact]
        .iter()
        .map(|outcome| outcome.get(Quantity::NumericalErrorV).unwrap_or(f64::NAN))
        .sum();
    let change = voltage(&exact) - voltage(simplified);
    exact.quantities.retain(|quantity, _| *quantity == Quantity::Unknowns);
    set(
        &mut exact,
        [
            (Quantity::SimplifiedV, voltage(simplified)),
            (Quantity::EstimateV, change),
            (Quantity::EstimateLowV, change - error),
            (Quantity::EstimateHighV, change + error),
            (Quantity::NumericalErrorV, error),
        ],
    );
    exact
        .flags
        .extend(simplified.flags.iter().filter(|flag| matches!(flag, Flag::NotConverged | Flag::LineLost)));
    exact.flags.insert(Flag::SolvedDirectly);
    exact
}
