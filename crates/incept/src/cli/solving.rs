//! Solves any task: a case, or the picture of its field with the lowest voltage on each body.

use incept_aggregator::{field_plots, surface_plots};
use incept_drawing::FieldPicture;
use incept_model::{Case, Flag, Geometry, Method, Outcome, Settings, Status};
use incept_scene::{Starts, lay_out};
use incept_solver::{FieldMap, SolveError, Solver, SurfaceMap};
use incept_worker::Aids;

/// A case's field, with all its features in place.
pub enum Solved {
    Plane(FieldMap),
    /// In three dimensions, or with a spot that a drawing cannot show.
    Surfaces(SurfaceMap),
}

impl Solved {
    pub fn of(solver: &mut Solver, case: &Case) -> Result<Self, SolveError> {
        match solver.surface_map(case)? {
            Some(map) => Ok(Self::Surfaces(map)),
            None => solver.field_map(case).map(Self::Plane),
        }
    }
}

pub fn solve(solver: &mut Solver, case: &Case, Aids { threads, solution, on_step }: Aids) -> Outcome {
    solver.set_threads(threads);
    solver.set_foundation(solution.cloned());
    if case.solver.method != Method::Picture {
        return solver.solve_with_progress(case, &mut |step| on_step(step.number, step.unknowns));
    }
    picture(solver, case).unwrap_or_else(Outcome::from)
}

fn picture(solver: &mut Solver, case: &Case) -> Result<Outcome, SolveError> {
    let solved = Solved::of(solver, case)?;
    // A picture's own tolerance is only enough for the eye, but solving solids again with another would take too long.
    let is_costly = matches!(case.geometry, Geometry::Solids(_));
    let tolerance = if is_costly { case.solver.tolerance } else { Settings::default().tolerance };
    let usual = Case { solver: Settings { method: Method::Estimate, tolerance }, ..case.clone() };
    let mut outcome = solver.solve(&usual);
    // A picture is of use without its table.
    solver.add_sites(&usual, &mut outcome, &mut |_| ()).ok();
    let Outcome { sites, flags, .. } = outcome;
    let plots = match (solved, &case.geometry) {
        (Solved::Plane(map), _) => field_plots(case, &in_plane(map), None, false),
        (Solved::Surfaces(map), Geometry::Solids(solids)) => {
            // Laying out again takes a while, and is needed only to tell what is excluded.
            let scene = (!case.inception.exclude_solids.is_empty()).then(|| lay_out(solids).ok()).flatten();
            let limits = scene.and_then(|scene| Some((Starts::new(&scene, &case.inception).ok()?, scene)));
            let is_excluded = |point| {
                limits.as_ref().is_some_and(|(starts, scene)| starts.depth(scene.folded(point)) >= 0.0)
            };
            Some(surface_plots(&map, &is_excluded))
        }
        (Solved::Surfaces(map), _) => {
            let is_decided = flags.contains(&Flag::InceptionMoves) || flags.contains(&Flag::NearCriticalLine);
            field_plots(case, &in_plane(solver.field_map(case)?), Some(&map), is_decided)
        }
    };
    Ok(Outcome { plots: plots.unwrap_or_default(), sites, ..Outcome::new(Status::Ok, "") })
}

fn in_plane(map: FieldMap) -> FieldPicture {
    let triangles = map.triangles.into_iter().zip(map.regions);
    let mut field = FieldPicture::new(&map.points, triangles, &map.potential_v, &map.field_v_per_mm);
    (field.critical_line, field.start) = (map.critical_line, map.ignition.start_mm);
    field
}
