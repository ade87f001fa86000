//! A case that is made of solids.

use std::sync::Arc;

use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_geometry::Misfit;

use incept_model::solids::Solids;
use incept_model::{Case, Feature, Method, Outcome};
use incept_scene::{Request, Scene, Seated, lay_out_detailed};
use incept_spatial::{Apparatus, SpatialError, SurfaceMap, methods};

use incept_surface::Point;

use super::caution::concluded;
use super::in_space::{InSpace, Key, seat_all, setting_of};
use crate::SolveError;

fn seat(scene: &Scene, features: &[Feature]) -> Result<Vec<Seated>, SolveError> {
    let request = |feature| {
        let Feature { body: name, x_mm, y_mm, z_mm, direction, .. } = feature as &Feature;
        let body = scene.bodies.iter().position(|body| Some(&body.name) == name.as_ref());
        let body = body.ok_or_else(|| Misfit::UnknownBody(name.clone().unwrap_or_default()))?;
        Ok(Request {
            feature,
            body,
            point: Point::new(*x_mm, *y_mm, *z_mm),
            direction: direction.map(Into::into),
        })
    };
    Ok(seat_all(scene, features.iter().map(request).collect::<Result<_, Misfit>>()?)?)
}

/// The surfaces of a scene with some features, unsolved.
pub fn shapes(scene: &Scene, features: &[Feature]) -> Result<SurfaceMap, SolveError> {
    Ok(SurfaceMap::of(scene, &seat(scene, features)?).map_err(SpatialError::from)?)
}

impl InSpace {
    /// The outcome of a case with these `solids`, and its surfaces if they are wanted.
    pub(crate) fn solve_solids(
        &mut self,
        case: &Case,
        solids: &Solids,
        wants_map: bool,
    ) -> Result<(Outcome, Option<SurfaceMap>), SolveError> {
        self.scene.take_if(|kept| kept.0 != case.geometry);
        let (scene, all) = match &self.scene {
            Some((_, scene, all)) => (scene.clone(), all.clone()),
            None => lay_out_detailed(solids)
                .map(|(scene, all)| (Arc::new(scene), all.map(Arc::new)))
                .map_err(SpatialError::from)?,
        };
        self.scene = Some((case.geometry.clone(), scene.clone(), all.clone()));
        if let Some(all) = all {
            return self.solve_details(case, (solids, &all), scene, wants_map);
        }
        let (spots, tolerance) = (seat(&scene, &case.features)?, case.solver.tolerance);
        let (setting, starts) = setting_of(case, scene.clone(), &self.watcher)?;
        let answer = if case.solver.method == Method::Plain {
            self.make_room();
            match methods::plain(&setting, &spots, tolerance) {
                Err(SpatialError::TooLarge(..)) if !spots.is_empty() => {
                    methods::by_correction(&Apparatus::solve(setting, tolerance)?, &spots, tolerance)?
                }
                answer => answer?,
            }
        } else {
            let solve = || Ok(Apparatus::solve(setting, SIMPLIFIED_SHARE * tolerance)?);
            let apparatus = self.apparatus(Key::new(case, None), solve)?;
            match spots.is_empty() {
                true => methods::simplified(apparatus, tolerance, wants_map),
                false => methods::change(
                    apparatus,
                    &spots,
                    tolerance,
                    case.solver.method == Method::Full,
                    wants_map,
                )?,
            }
        };
        Ok(concluded(&scene, &starts, &spots, answer, case))
    }
}
