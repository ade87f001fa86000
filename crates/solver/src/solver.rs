//! Sends each case to its backend and method, and keeps what cases share.

use std::panic::{AssertUnwindSafe, catch_unwind};

use incept_defeaturing::{SearchError, methods, outcome, sites};
use incept_geometry::{Landmark, Placed, Placer, lay_out};
use incept_model::{Case, Feature, Gas, Geometry, Ignition, Inception, Method, Outcome};
use incept_streamer::Criterion;

use crate::{AdaptiveStep, FieldMap, SolveError, adaptive, plane};

/// How many pairs of gas and geometry are kept, at some megabytes each.
const KEPT: usize = 4;

/// An apparatus, with the parts of a case that it was made from.
struct Kept {
    key: (Gas, Geometry, Inception),
    apparatus: plane::Apparatus,
    placer: Placer,
    landmarks: Vec<Landmark>,
}

impl Kept {
    fn new(case: &Case) -> Result<Self, SolveError> {
        let layout = lay_out(&case.geometry)?;
        let criterion = Criterion::new(&case.gas, &case.inception).ok_or(SolveError::IncompleteGas)?;
        Ok(Self {
            key: (case.gas.clone(), case.geometry.clone(), case.inception.clone()),
            placer: Placer::new(&layout),
            landmarks: layout.landmarks(),
            apparatus: plane::apparatus(layout, &case.inception, criterion)?,
        })
    }

    fn serves(&self, case: &Case) -> bool {
        self.key.0 == case.gas && self.key.1 == case.geometry && self.key.2 == case.inception
    }

    /// The features in their places, in order along each body.
    fn place(&self, features: &[Feature]) -> Result<Vec<plane::Feature>, SolveError> {
        let mut sorted: Vec<_> = features.iter().collect();
        sorted.sort_by(|a, b| a.body.cmp(&b.body).then(a.centre_mm.total_cmp(&b.centre_mm)));
        let place = |feature| Ok(plane::feature(self.placer.place(&self.apparatus.layout, feature)?));
        sorted.into_iter().map(place).collect()
    }
}

/// Solves cases, and keeps the simplified solutions that they share.
#[derive(Default)]
pub struct Solver {
    /// The most recently used last.
    recent: Vec<Kept>,
}

impl Solver {
    /// Solves one case. The outcome does not depend on what was solved before.
    pub fn solve(&mut self, case: &Case) -> Outcome {
        self.solve_with_progress(case, &mut |_| ())
    }

    /// The same, announcing each step of a long solve.
    pub fn solve_with_progress(&mut self, case: &Case, progress: &mut dyn FnMut(AdaptiveStep)) -> Outcome {
        let solved = self.with_apparatus(case, |Kept { apparatus, landmarks, .. }, features| {
            let tolerance = case.solver.tolerance;
            let answer = match &case.solver.method {
                Method::Plain => methods::plain(apparatus, features, tolerance)?,
                _ if features.is_empty() => methods::simplified(apparatus, tolerance)?,
                Method::Estimate | Method::Picture => methods::change(apparatus, features, tolerance, false)?,
                Method::Full => methods::change(apparatus, features, tolerance, true)?,
                Method::Adaptive(settings) => {
                    let outcome = adaptive::change(apparatus, features, tolerance, settings, progress)?;
                    return Ok(outcome::checked(outcome)?);
                }
            };
            let message = plane::caution(apparatus, landmarks, features, &answer);
            Ok(outcome::checked(Outcome { message, ..answer.outcome })?)
        });
        solved.unwrap_or_else(Outcome::from)
    }

    /// The lowest voltage on each body of a case, lowest first. `first` is where solving it found it to ignite.
    pub fn sites(&mut self, case: &Case, first: &Ignition) -> Result<Vec<Ignition>, SolveError> {
        self.with_apparatus(case, |kept, features| {
            sites(&kept.apparatus, features, first, case.solver.tolerance)
        })
    }

    /// The field of a case, whatever its method.
    pub fn field_map(&mut self, case: &Case) -> Result<FieldMap, SolveError> {
        self.with_apparatus(case, |Kept { apparatus, .. }, features| {
            let (tolerance, is_exact) =
                (case.solver.tolerance, !matches!(case.solver.method, Method::Estimate | Method::Picture));
            let plane::Answer { outcome, site, .. } = match features.is_empty() {
                true => methods::simplified(apparatus, tolerance)?,
                false => methods::change(apparatus, features, tolerance, is_exact)?,
            };
            let shapes: Vec<&Placed> = features.iter().map(|feature| &feature.shape).collect();
            FieldMap::new(apparatus, &shapes, &site, outcome.ignition.ok_or(SearchError::NoInception)?)
        })
    }

    /// Does some work on a case's apparatus and features. A panic becomes an error, and discards that
    /// apparatus, whose solutions it may have left half built.
    fn with_apparatus<T>(
        &mut self,
        case: &Case,
        work: impl FnOnce(&Kept, &[plane::Feature]) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        let attempt = || {
            let kept = match self.recent.iter().position(|kept| kept.serves(case)) {
                Some(index) => self.recent.remove(index),
                None => Kept::new(case)?,
            };
            self.recent.drain(..self.recent.len().saturating_sub(KEPT - 1));
            let result = kept.place(&case.features).and_then(|features| work(&kept, &features));
            self.recent.push(kept);
            result
        };
        catch_unwind(AssertUnwindSafe(attempt)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(SolveError::Panic(text.to_owned()))
        })
    }
}

#[cfg(test)]
mod tests {
    use incept_defeaturing::Problem;
    use incept_mesh::Point;
    use incept_model::{Adaptive, Quantity, Settings, Status};
    use incept_streamer::{StepSize, Surfaces, Tracer};

    use super::*;

    fn cosine(width_mm: f64, height_mm: f64, method: Method) -> Case {
        let feature = Feature { width_mm, height_mm, centre_mm: 5.0, ..Feature::default() };
        Case {
            features: vec![feature],
            solver: Settings { method, ..Settings::default() },
            ..Case::default()
        }
    }

    #[test]
    fn a_panic_fails_one_case_and_the_next_is_solved_afresh() {
        let (mut solver, case) = (Solver::default(), cosine(1.0, 0.5, Method::Adaptive(Adaptive::default())));
        let failed = solver.solve_with_progress(&case, &mut |step| panic!("step {}", step.number));
        assert_eq!(failed, Outcome::new(Status::Failed, "the solver panicked: step 1"));
        assert!(solver.recent.is_empty());
        assert_eq!(solver.solve(&Case::default()).status, Status::Ok);
    }

    /// The boundary-integral value for this needle is that of the line from its tip. Alpha saturates
    /// there, so a line from just behind the tip gains more by its length than it loses in strength.
    /// tests/peer/ngsolve_needle.py finds both voltages too.
    #[test]
    fn a_needle_ignites_just_behind_its_tip() {
        let (mut solver, case) = (Solver::default(), cosine(0.125, 2.5, Method::Plain));
        let lowest = solver.solve(&case).get(Quantity::ExactV).unwrap();
        assert!((lowest / 11539.0 - 1.0).abs() < 1e-4, "{lowest}");
        let on_axis = solver.with_apparatus(&case, |Kept { apparatus, .. }, features| {
            let (layout, criterion) = (&apparatus.layout, &apparatus.criterion);
            let (problem, potential) =
                plane::Problem::solve(layout, &[&features[0].shape], &criterion.gas, 0, &[])?;
            let tip = problem.surfaces().place_near(Point::new(7.5, 5.0), features[0].body).unwrap();
            let mut tracer = Tracer::new(problem.field(&potential, None), criterion);
            Ok(tracer.ignite(tip, 2e4, StepSize::for_error(1e-7)).unwrap().voltage)
        });
        assert!((on_axis.clone().unwrap() / 11591.2 - 1.0).abs() < 1e-4, "{on_axis:?}");
    }
}
