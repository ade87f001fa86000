//! Sends each case to its backend and method, and keeps what cases share.

use incept_defeaturing::{SearchError, methods, outcome};
use incept_geometry::Placed;
use incept_model::{Blob, Case, Geometry, Method, Outcome, Settings};
use incept_scene::Scene;
use incept_spatial::{Round, SurfaceMap};

use crate::error::guarded;
use crate::kept::Kept;
use crate::space::{self, InSpace, Solved, Threads};
use crate::{FieldMap, SolveError, drawn_details, plane};

/// How many pairs of gas and 2D geometry are kept, at some megabytes each.
const KEPT: usize = 4;
/// Solves cases, and keeps the simplified solutions that they share.
#[derive(Default)]
pub struct Solver {
    /// The most recently used last.
    recent: Vec<Kept>,
    /// The last one in three dimensions. Its matrices leave no room for another.
    in_space: InSpace,
    threads: Threads,
}

impl Solver {
    /// Lets cases in three dimensions use so many threads, in place of one. No outcome depends on that.
    pub fn set_threads(&mut self, count: usize) {
        self.threads.count = count;
    }

    /// Gives it the solution of the [foundation](Case::foundation) of the next cases, which it would otherwise solve for itself.
    pub fn set_foundation(&mut self, solution: Option<Blob>) {
        self.in_space.foundation = solution;
    }

    /// Gives it the layout of a case's solids, which it would otherwise make for itself. That lacks any details, so a case with those still does.
    pub fn set_scene(&mut self, case: &Case, scene: Scene) {
        let Geometry::Solids(solids) = &case.geometry else { return };
        if solids.cad.as_ref().is_none_or(|cad| cad.detailed.is_none()) {
            self.in_space.scene = Some((case.geometry.clone(), scene.into(), None));
        }
    }

    /// Solves one case. The outcome does not depend on what was solved before.
    pub fn solve(&mut self, case: &Case) -> Outcome {
        self.solve_with_progress(case, &mut |_| ())
    }

    /// The same, announcing each step of a long solve.
    pub fn solve_with_progress(&mut self, case: &Case, progress: &mut dyn FnMut(Round)) -> Outcome {
        let solved = match case.is_in_space() {
            false
                if let Geometry::Assembly(plain) = &case.geometry
                    && let Some(detailed) =
                        plain.detailed.as_ref().filter(|_| !case.details().is_empty()) =>
            {
                guarded(|| Ok(drawn_details::solve(case, plain, detailed)?.conclude()?))
            }
            true => self
                .solve_in_space(case, false, progress)
                .and_then(|Solved { finding, solution, .. }| Ok(Outcome { solution, ..finding.conclude()? })),
            false => self.with_apparatus(case, |kept, features| kept.solve(features, &case.solver, progress)),
        };
        solved.and_then(|outcome| Ok(outcome::checked(outcome)?)).unwrap_or_else(Outcome::from)
    }

    /// The field of a 2D case in its plane, whatever its method. Spots that a drawing cannot show are left out.
    pub fn field_map(&mut self, case: &Case) -> Result<FieldMap, SolveError> {
        let bare = Case { features: Vec::new(), ..case.clone() };
        let (ridges, _) = self.with_apparatus(&bare, |kept, _| space::sorted(kept, &case.features))?;
        self.with_apparatus(&Case { features: ridges, ..case.clone() }, |Kept { apparatus, .. }, features| {
            let (tolerance, is_exact) =
                (case.solver.tolerance, !matches!(case.solver.method, Method::Estimate | Method::Picture));
            let plane::Answer { finding, site, .. } = match features.is_empty() {
                true => methods::simplified(apparatus, tolerance)?,
                false => methods::change(apparatus, features, tolerance, is_exact)?,
            };
            let shapes: Vec<&Placed> = features.iter().map(|feature| &feature.shape).collect();
            FieldMap::new(
                apparatus,
                &shapes,
                &site,
                finding.conclude()?.ignition.ok_or(SearchError::NoInception)?,
            )
        })
    }

    /// The surfaces of a case with their field, if it is in three dimensions or has a spot that is not on the axis.
    pub fn surface_map(&mut self, case: &Case) -> Result<Option<SurfaceMap>, SolveError> {
        let method = if case.solver.method == Method::Full { Method::Full } else { Method::Estimate };
        let case = Case { solver: Settings { method, ..case.solver }, ..case.clone() };
        if case.is_in_space() { Ok(self.solve_in_space(&case, true, &mut |_| ())?.map) } else { Ok(None) }
    }

    fn solve_in_space(
        &mut self,
        case: &Case,
        wants_map: bool,
        progress: &mut dyn FnMut(Round),
    ) -> Result<Solved, SolveError> {
        if matches!(case.solver.method, Method::Adaptive(_)) {
            return Err(SolveError::NotCovered("three dimensions, or spots"));
        }
        self.in_space(progress, |solver, in_space| match &case.geometry {
            Geometry::Solids(solids) => in_space.solve_solids(case, solids, wants_map),
            _ => {
                let bare = Case { features: Vec::new(), ..case.clone() };
                solver.with_apparatus(&bare, |kept, _| in_space.solve_spots(case, kept, wants_map))
            }
        })
    }

    /// Does some work in three dimensions on its threads. A panic discards what such cases share.
    pub(crate) fn in_space<T: Send + 'static>(
        &mut self,
        progress: &mut dyn FnMut(Round),
        work: impl FnOnce(&mut Self, &mut InSpace) -> Result<T, SolveError> + Send,
    ) -> Result<T, SolveError> {
        let (mut in_space, mut threads) =
            (std::mem::take(&mut self.in_space), std::mem::take(&mut self.threads));
        let work = |watcher| {
            in_space.watcher = Some(watcher);
            work(self, &mut in_space)
        };
        let solved = threads.run(work, progress);
        self.threads = threads;
        if !matches!(solved, Err(SolveError::Panic(_))) {
            self.in_space = in_space;
        }
        solved
    }

    /// Does some work on a 2D case's apparatus and features. A panic discards that apparatus, whose solutions it may
    /// have left half built.
    pub(crate) fn with_apparatus<T>(
        &mut self,
        case: &Case,
        work: impl FnOnce(&Kept, &[plane::Feature]) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        guarded(|| {
            let kept = match self.recent.iter().position(|kept| kept.serves(case)) {
                Some(index) => self.recent.remove(index),
                None => Kept::new(case)?,
            };
            self.recent.drain(..self.recent.len().saturating_sub(KEPT - 1));
            let result = kept.place(&case.features).and_then(|features| work(&kept, &features));
            self.recent.push(kept);
            result
        })
    }
}

#[cfg(test)]
mod tests {
    use incept_defeaturing::Problem;
    use incept_mesh::Point;
    use incept_model::{Adaptive, Feature, Quantity, Settings, Status};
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
