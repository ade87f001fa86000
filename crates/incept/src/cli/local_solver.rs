//! Solves, in this process, the cases that a results folder needs besides its points.

use std::cell::RefCell;

use incept_aggregator::{FieldPicture, Solve};
use incept_model::{Case, Outcome};
use incept_solver::Solver;

thread_local! {
    /// Kept, since the studies of one run mostly share their geometry.
    static SOLVER: RefCell<Solver> = RefCell::default();
}

pub struct LocalSolver;

impl Solve for LocalSolver {
    fn solve(&mut self, case: &Case) -> Outcome {
        tracing::info!("solving {} features together", case.features.len());
        SOLVER.with_borrow_mut(|solver| solver.solve(case))
    }

    fn field(&mut self, case: &Case) -> Option<FieldPicture> {
        let map = SOLVER.with_borrow_mut(|solver| solver.field_map(case));
        let map = map
            .inspect_err(|error| tracing::info!("the report has no picture of the field: {error}"))
            .ok()?;
        let triangles = map.triangles.into_iter().zip(map.regions);
        let mut field = FieldPicture::new(&map.points, triangles, &map.potential_v, &map.field_v_per_mm);
        (field.critical_line, field.start) = (map.critical_line, map.ignition.start_mm);
        Some(field)
    }
}
