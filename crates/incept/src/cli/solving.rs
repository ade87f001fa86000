//! Solves any task: a case, or the picture of its field with the lowest voltage on each body.

use incept_drawing::FieldPicture;
use incept_model::{Case, Method, Outcome, Settings, Status};
use incept_solver::Solver;
use incept_worker::OnStep;

pub fn solve(solver: &mut Solver, case: &Case, on_step: OnStep) -> Outcome {
    if case.solver.method != Method::Picture {
        return solver.solve_with_progress(case, &mut |step| on_step(step.number, step.unknowns));
    }
    let map = match solver.field_map(case) {
        Ok(map) => map,
        Err(error) => return error.into(),
    };
    // A picture's own tolerance is only enough for the eye.
    let usual = Case { solver: Settings { method: Method::Estimate, ..Settings::default() }, ..case.clone() };
    let sites =
        solver.solve(&usual).ignition.and_then(|first| solver.sites(&usual, &first).ok()).unwrap_or_default();
    let triangles = map.triangles.into_iter().zip(map.regions);
    let mut field = FieldPicture::new(&map.points, triangles, &map.potential_v, &map.field_v_per_mm);
    (field.critical_line, field.start) = (map.critical_line, map.ignition.start_mm);
    let plots = incept_aggregator::field_plots(case, &field).unwrap_or_default();
    Outcome { plots, sites, ..Outcome::new(Status::Ok, "") }
}
