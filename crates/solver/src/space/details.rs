//! A case with some details of a CAD model.

use std::sync::Arc;

use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_model::capacity::room_of;
use incept_model::solids::Solids;
use incept_model::{Case, Flag, Method, Outcome, Settings};
use incept_scene::{Details, Scene, lay_out_with};
use incept_spatial::{Apparatus, SpatialError, SurfaceMap, Tolerances, methods};

use super::caution::concluded;
use super::in_space::{InSpace, Key, setting_of};
use crate::SolveError;
use crate::directly::difference;

impl InSpace {
    /// The outcome of the exact geometry of a case, as it stands.
    fn as_it_stands(&self, case: &Case, solids: &Solids) -> Result<Outcome, SolveError> {
        let scene = Arc::new(lay_out_with(solids, &case.details()).map_err(SpatialError::from)?);
        let (setting, starts) = setting_of(case, scene.clone(), &self.watcher)?;
        Ok(concluded(&scene, &starts, &[], methods::plain(&setting, &[], case.solver.tolerance)?, case).0)
    }

    /// The outcome of a case with some of `all` details of its solids, whose simplified model has a `scene`. Without any, it also has
    /// its surfaces if they are wanted.
    pub(super) fn solve_details(
        &mut self,
        case: &Case,
        (solids, all): (&Solids, &Details),
        scene: Arc<Scene>,
        wants_map: bool,
    ) -> Result<(Outcome, Option<SurfaceMap>), SolveError> {
        let Some(foundation) = case.foundation() else {
            self.make_room();
            return Ok((self.as_it_stands(case, solids)?, None));
        };
        let ((setting, starts), target) = (
            setting_of(&foundation, scene.clone(), &self.watcher)?,
            SIMPLIFIED_SHARE * foundation.solver.tolerance,
        );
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
        let answer = methods::simplified(apparatus, foundation.solver.tolerance, wants_map);
        let (simplified, map) = concluded(&scene, &starts, &[], answer, &foundation);
        if case.features.is_empty() {
            let solution = if case.solver.method == Method::Foundation { solution } else { Vec::new() };
            return Ok((Outcome { solution, ..simplified }, map));
        }

        let details: Result<Vec<_>, _> =
            case.details().into_iter().map(|index| all.detail(&scene, index)).collect();
        let (details, room) = (details.map_err(SpatialError::from)?, room_of(case).unwrap_or_default());
        let tolerances = Tolerances { own: case.solver.tolerance, of_study: foundation.solver.tolerance };
        // Where the discharge starts on a detail, only a mesh that is refined for it tells the voltage.
        let change = match details
            .iter()
            .all(|detail| detail.is_small)
            .then(|| methods::of_details(apparatus, all, &details, room, tolerances))
        {
            Some(Err(SpatialError::NoRoom(..))) | None => None,
            Some(answer) => Some(concluded(&scene, &starts, &[], answer?, case).0),
        };
        if let Some(change) = change.as_ref().filter(|change| !change.flags.contains(&Flag::InceptionMoves)) {
            return Ok((change.clone(), None));
        }
        let plain = Case { solver: Settings { method: Method::Plain, tolerance: target }, ..case.clone() };
        let mut outcome = difference(&simplified, self.as_it_stands(&plain, solids)?);
        let [before, after] = [&simplified, &outcome].map(|outcome| {
            outcome.ignition.as_ref().map(|start| (start.body.clone(), start.start_mm, start.start_z_mm))
        });
        let is_beside = |(_, [x, y], z): &(String, [f64; 2], Option<f64>)| {
            details
                .iter()
                .any(|detail| detail.distance([*x, *y, z.unwrap_or_default()].into()) < detail.reach())
        };
        let has_moved = change.is_some()
            || after.as_ref().is_some_and(is_beside)
            || before.map(|start| start.0) != after.map(|start| start.0);
        outcome.flags.extend(has_moved.then_some(Flag::InceptionMoves));
        Ok((outcome, None))
    }
}
