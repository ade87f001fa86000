//! `--verify`: the recommendation, held against the exact geometries.
//!
//! Each is meshed afresh and solved as a plain apparatus. Nothing that the estimates rest on is taken over, unless
//! spots cannot be meshed so.

use incept_model::{Case, Flag, Geometry, Method, Outcome, Quantity, Settings, Status};

use crate::Solve;
use crate::effect::Effect;

/// The relative error that the voltages are first solved to. Most verdicts need no more.
const FIRST_TOLERANCE: f64 = 1e-4;
/// No first try asks for less than this.
const FINEST_FIRST: f64 = 3e-6;
/// Each further try asks for this share of the error that is left, so that it gets the next finer mesh.
const TIGHTER: f64 = 0.3;

/// Where the true error of a recommendation lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// Its whole interval is inside the budget.
    Inside,
    /// None of it is.
    Outside,
    /// It straddles the budget on the finest mesh, or could not be found.
    Inconclusive,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Inside => "inside",
            Self::Outside => "outside",
            Self::Inconclusive => "inconclusive",
        }
    }
}

pub(super) struct Verification {
    /// The true effect of the dropped features.
    pub effect: Effect,
    /// With all features, and with the kept ones.
    pub inception_v: [f64; 2],
    /// That of the first.
    error_v: f64,
    pub verdict: Verdict,
    /// Whether both geometries were meshed afresh. If not, spots were solved by the estimates' own method.
    pub is_independent: bool,
}

impl Verification {
    /// Whether the estimates were off by more than their intervals: that of the `dropped` ones, or the voltage with `all`, which also
    /// has the `tolerance` of the simplified one.
    pub fn contradicts(&self, dropped: Effect, all: &Outcome, tolerance: f64) -> bool {
        let voltage_differs = all.ignition.as_ref().is_some_and(|start| {
            let width = Effect::best(all).map_or(0.0, |change| change.high - change.low);
            (start.inception_v - self.inception_v[0]).abs()
                > width + self.error_v + tolerance * start.inception_v
        });
        voltage_differs || (self.effect - dropped).least() > 0.0
    }
}

/// `cases` have all the features, and the kept ones. The estimate leaves a `margin` to the budget, as a share of the voltage. The error says why a voltage is not to be had.
pub(super) fn verify(
    cases: [Case; 2],
    (budget_v, margin): (f64, f64),
    solver: &mut dyn Solve,
) -> Result<Verification, String> {
    // In three dimensions a try takes long, so the first is one that could decide.
    let is_slow = matches!(cases[0].geometry, Geometry::Solids(_));
    let mut tolerance =
        if is_slow { (margin / 2.0).clamp(FINEST_FIRST, FIRST_TOLERANCE) } else { FIRST_TOLERANCE };
    loop {
        let (mut is_finest, mut is_independent) = (true, true);
        let mut solve = |case: &Case| {
            let outcome =
                solver.solve(&Case { solver: Settings { method: Method::Plain, tolerance }, ..case.clone() });
            is_finest &= outcome.flags.contains(&Flag::NotConverged);
            is_independent &= outcome.get(Quantity::ChangeV).is_none();
            match outcome.get(Quantity::ExactV).zip(outcome.get(Quantity::NumericalErrorV)) {
                _ if outcome.flags.contains(&Flag::LineLost) => {
                    Err("a field line was lost on its way".to_owned())
                }
                Some((value, error)) if outcome.status == Status::Ok => {
                    Ok(Effect { value, low: value - error, high: value + error })
                }
                _ => Err(outcome.message),
            }
        };
        let all = solve(&cases[0])?;
        let kept = if cases[0] == cases[1] { None } else { Some(solve(&cases[1])?) };
        let effect = kept.map(|kept| all - kept).unwrap_or_default();
        let verdict = match (effect.reach() <= budget_v, effect.least() > budget_v) {
            (true, _) => Verdict::Inside,
            (_, true) => Verdict::Outside,
            _ => Verdict::Inconclusive,
        };
        if verdict != Verdict::Inconclusive || is_finest {
            return Ok(Verification {
                effect,
                inception_v: [all.value, kept.unwrap_or(all).value],
                error_v: all.high - all.value,
                verdict,
                is_independent,
            });
        }
        tolerance = TIGHTER * tolerance.min((effect.high - effect.low) / (4.0 * all.value));
    }
}

#[cfg(test)]
mod tests {
    use incept_model::{Feature, Ignition, Shape};

    use super::*;

    /// A feature costs it 10 V of 1000, and its meshes have errors of 0.1, 0.01 and 0.001 V.
    struct Meshes;

    impl Solve for Meshes {
        fn solve(&mut self, case: &Case) -> Outcome {
            assert_eq!(case.solver.method, Method::Plain);
            let (mut outcome, voltage) =
                (Outcome::new(Status::Ok, ""), 1000.0 - 10.0 * case.features.len() as f64);
            let error = [0.1, 0.01, 0.001].into_iter().find(|error| *error <= case.solver.tolerance * 1000.0);
            outcome.flags.extend(error.is_none().then_some(Flag::NotConverged));
            outcome
                .quantities
                .extend([(Quantity::ExactV, voltage), (Quantity::NumericalErrorV, error.unwrap_or(0.001))]);
            outcome
        }
    }

    #[test]
    fn it_refines_until_the_whole_interval_is_on_one_side() {
        let feature = Feature {
            shape: Shape::Cosine,
            width_mm: 1.0,
            height_mm: 1.0,
            centre_mm: 5.0,
            ..Feature::default()
        };
        let cases = [Case { features: vec![feature], ..Case::default() }, Case::default()];
        let verdicts = [11.0, 10.003, 10.001, 9.999, 9.997]
            .map(|budget| verify(cases.clone(), (budget, 0.0), &mut Meshes).unwrap().verdict);
        assert_eq!(
            verdicts.map(Verdict::name),
            ["inside", "inside", "inconclusive", "inconclusive", "outside"]
        );
    }

    #[test]
    fn it_tells_when_the_estimates_were_off() {
        let cases = [Case { features: vec![Feature::default()], ..Case::default() }, Case::default()];
        // It finds 990 ± 0.1 V with the feature, which costs 10 ± 0.2 V.
        let truth = verify(cases, (50.0, 0.0), &mut Meshes).unwrap();
        let contradicts = |(value, inception_v): (f64, f64)| {
            let all = Outcome {
                ignition: Some(Ignition {
                    inception_v,
                    body: String::new(),
                    start_mm: [0.0; 2],
                    start_z_mm: None,
                    field_v_per_mm: 0.0,
                    critical_length_mm: 0.0,
                    instant_deg: None,
                }),
                ..Outcome::new(Status::Ok, "")
            };
            truth.contradicts(Effect { value, low: value - 0.1, high: value + 0.1 }, &all, 1e-3)
        };
        assert_eq!([(-10.25, 990.0), (-10.0, 991.0)].map(contradicts), [false; 2]);
        assert_eq!(
            [(-10.35, 990.0), (-9.65, 990.0), (-10.0, 991.2), (-10.0, 988.8)].map(contradicts),
            [true; 4]
        );
    }
}
