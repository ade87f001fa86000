//! A case with some details of a CAD model.

use std::sync::Arc;

use incept_defeaturing::conclusion::{Finding, Movement};
use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_model::capacity::room_of;
use incept_model::solids::Solids;
use incept_model::{Case, Method, Settings};
use incept_scene::{Details, Scene, Spot, lay_out_with};
use incept_spatial::methods::{self, Answer, Request};
use incept_spatial::{Apparatus, SpatialError, Tolerances};

use super::caution::cautioned;
use super::in_space::{InSpace, Key, Solved, setting_of};
use super::threads::Watcher;
use crate::SolveError;

/// The answer for the exact geometry of a case, as it stands.
fn as_it_stands(case: &Case, solids: &Solids, watcher: &Option<Watcher>) -> Result<Answer, SolveError> {
    let scene = Arc::new(lay_out_with(solids, &case.details()).map_err(SpatialError::from)?);
    let (setting, starts) = setting_of(case, scene.clone(), watcher)?;
    Ok(cautioned(&scene, &starts, &[], methods::plain(&setting, &[], case.solver.tolerance)?, case))
}

impl InSpace {
    /// Solves a case with some of `all` details of its solids, whose simplified model has a `scene`. Without any, it also has its
    /// surfaces if they are wanted.
    pub(super) fn solve_details(
        &mut self,
        case: &Case,
        (solids, all): (&Solids, &Details),
        scene: Arc<Scene>,
        wants_map: bool,
    ) -> Result<Solved, SolveError> {
        let watcher = self.watcher.clone();
        let Some(foundation) = case.foundation() else {
            self.make_room();
            return Ok(as_it_stands(case, solids, &watcher)?.into());
        };
        let (setting, starts) = setting_of(&foundation, scene.clone(), &watcher)?;
        let target = SIMPLIFIED_SHARE * foundation.solver.tolerance;
        // It goes through its bytes even where it was solved, so that no digit depends on who did that.
        let (given, mut solution) = (self.foundation.clone(), Vec::new());
        if case.solver.method == Method::Foundation {
            self.make_room();
        }
        let make = || match &given {
            Some(given) => Ok(Apparatus::from_bytes(setting, &given.bytes, target)?),
            None => {
                solution = Apparatus::solve_to_bytes(&setting, all, foundation.solver.tolerance)?;
                Ok(Apparatus::from_bytes(setting, &solution, target)?)
            }
        };
        let apparatus = self.apparatus(Key::new(&foundation, None), make)?;
        let request = Request { tolerance: foundation.solver.tolerance, is_exact: false, wants_map };
        let simplified =
            cautioned(&scene, &starts, &[], methods::simplified(apparatus, request), &foundation);
        if case.features.is_empty() {
            let solution = if case.solver.method == Method::Foundation { solution } else { Vec::new() };
            return Ok(Solved { solution, ..simplified.into() });
        }
        let details: Result<Vec<_>, _> =
            case.details().into_iter().map(|index| all.detail(&scene, index)).collect();
        let (details, room) = (details.map_err(SpatialError::from)?, room_of(case).unwrap_or_default());
        let tolerances = Tolerances { own: case.solver.tolerance, of_study: foundation.solver.tolerance };
        let are_small = details.iter().all(|detail| detail.is_small);
        match are_small.then(|| methods::of_details(apparatus, all, &details, room, tolerances)) {
            Some(Err(SpatialError::NoRoom(..))) | None => {}
            // Where the discharge starts on a detail, only a mesh that is refined for it tells the voltage.
            Some(Ok(answer)) if answer.finding.moves_inception() => {}
            Some(answer) => return Ok(cautioned(&scene, &starts, &[], answer?, case).into()),
        }
        let plain = Case { solver: Settings { method: Method::Plain, tolerance: target }, ..case.clone() };
        let exact = as_it_stands(&plain, solids, &watcher)?;
        let distances = details.into_iter().map(|detail| Spot::Detail(detail).radii_to(exact.start));
        let movement = Movement {
            excess: methods::excess_at(apparatus, exact.start, exact.body),
            distance: distances.fold(f64::INFINITY, f64::min),
            ..Movement::NONE
        };
        Ok(Finding::difference(&simplified.finding, exact.finding, movement).into())
    }
}
