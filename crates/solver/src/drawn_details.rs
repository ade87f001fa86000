//! A 2D case with some details of a detailed drawing. A plain solve takes so little time that each is solved directly.

use incept_geometry::Differences;
use incept_model::assembly::Assembly;
use incept_model::{Case, Flag, Method, Outcome, Quantity, Settings};

use crate::SolveError;
use crate::directly::difference;
use crate::kept::Kept;

/// The tolerances that the two voltages are solved to in turn, until their difference is known well enough.
const TOLERANCES: [f64; 3] = [1e-5, 1e-6, 1e-8];

/// The outcome of a case with an assembly and its `detailed` one.
pub(crate) fn solve(case: &Case, plain: &Assembly, detailed: &Assembly) -> Result<Outcome, SolveError> {
    let (differences, present) = (Differences::new(plain, detailed)?, case.details());
    let solve = |kept: &Kept, tolerance: f64| {
        kept.solve(&[], &Settings { method: Method::Plain, tolerance }, &mut |_| ())
    };
    let with = Kept::of(case, differences.layout(&present)?)?;
    if case.solver.method == Method::Plain {
        return solve(&with, case.solver.tolerance);
    }
    let (without, mut tolerances) =
        (Kept::of(case, differences.layout(&[])?)?, TOLERANCES.into_iter().peekable());
    while let Some(tolerance) = tolerances.next() {
        let simplified = solve(&without, tolerance)?;
        let mut outcome = difference(&simplified, solve(&with, tolerance)?);
        let [voltage, change, error] =
            [Quantity::SimplifiedV, Quantity::EstimateV, Quantity::NumericalErrorV]
                .map(|quantity| outcome.get(quantity).unwrap_or(f64::NAN));
        if error > case.solver.tolerance * change.abs()
            && !outcome.flags.contains(&Flag::NotConverged)
            && tolerances.peek().is_some()
        {
            continue;
        }
        // Its interval tells how well a small change is known, so the flag is left for a voltage that is not.
        outcome.flags.retain(|&flag| flag != Flag::NotConverged || error > case.solver.tolerance * voltage);
        let starts: Vec<_> =
            [&simplified, &outcome].into_iter().filter_map(|outcome| outcome.ignition.as_ref()).collect();
        let is_beside = |feature: &incept_model::Feature| {
            starts.iter().any(|start| {
                (start.start_mm[0] - feature.x_mm).hypot(start.start_mm[1] - feature.y_mm)
                    < feature.width_mm + start.critical_length_mm
            })
        };
        let has_moved = case.features.iter().any(is_beside)
            || starts.array_windows().any(|[before, after]| before.body != after.body);
        outcome.flags.extend((has_moved && change.abs() > error).then_some(Flag::InceptionMoves));
        return Ok(outcome);
    }
    unreachable!("the last tolerance returns")
}
