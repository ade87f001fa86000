//! Solves, in this process, the cases that a results folder needs besides its points.

use std::cell::RefCell;

use incept_aggregator::{Field, Solve};
use incept_defeaturing::{FieldMap, Solver};
use incept_study::{Case, Outcome, Status};
use incept_worker::solve_caught;

thread_local! {
    /// Kept, since the studies of one run mostly share their geometry.
    static SOLVER: RefCell<Option<Solver>> = const { RefCell::new(None) };
}

pub struct LocalSolver;

fn caught(solve: impl FnOnce(&mut Solver) -> Outcome) -> Outcome {
    SOLVER.with_borrow_mut(|solver| solve_caught(solver, Solver::default, solve))
}

impl Solve for LocalSolver {
    fn solve(&mut self, case: &Case) -> Outcome {
        tracing::info!("solving {} features together", case.features.len());
        caught(|solver| solver.solve(case))
    }

    fn field(&mut self, case: &Case) -> Option<Field> {
        let mut map = None;
        let outcome = caught(|solver| {
            let solved = solver.field_map(case).map(|solved| map = Some(solved));
            solved.map_or_else(Outcome::from, |()| Outcome::new(Status::Ok, ""))
        });
        let Some(FieldMap {
            points,
            triangles,
            regions,
            potential_v,
            field_v_per_mm,
            critical_line,
            ignition,
            ..
        }) = map
        else {
            tracing::info!("the report has no picture of the field: {}", outcome.message);
            return None;
        };
        let mut field =
            Field::new(&points, triangles.into_iter().zip(regions), &potential_v, &field_v_per_mm);
        (field.critical_line, field.start) = (critical_line, ignition.start_mm);
        Some(field)
    }
}
