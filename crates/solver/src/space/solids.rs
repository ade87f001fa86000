//! A case that is made of solids.

use std::sync::Arc;

use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_geometry::Misfit;

use incept_model::solids::Solids;
use incept_model::{Case, Feature, Method};
use incept_scene::{Details, Request, Scene, Seated, lay_out_detailed, lay_out_with};
use incept_spatial::methods::Site;
use incept_spatial::{Apparatus, SpatialError, SurfaceMap, methods};

use incept_surface::Point;

use super::caution::cautioned;
use super::in_space::{InSpace, Key, Solved, seat_all, setting_of};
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
    /// The scene of a case with these `solids`, and any details of it.
    fn scene_of(
        &mut self,
        case: &Case,
        solids: &Solids,
    ) -> Result<(Arc<Scene>, Option<Arc<Details>>), SpatialError> {
        if let Some((_, scene, all)) = self.scene.as_ref().filter(|kept| kept.0 == case.geometry) {
            return Ok((scene.clone(), all.clone()));
        }
        let (scene, all) = lay_out_detailed(solids)?;
        let (_, scene, all) = self.scene.insert((case.geometry.clone(), Arc::new(scene), all.map(Arc::new)));
        Ok((scene.clone(), all.clone()))
    }

    /// Solves a case with these `solids`, with its surfaces if they are wanted.
    pub(crate) fn solve_solids(
        &mut self,
        case: &Case,
        solids: &Solids,
        wants_map: bool,
    ) -> Result<Solved, SolveError> {
        let (scene, all) = self.scene_of(case, solids)?;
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
            let request =
                methods::Request { tolerance, is_exact: case.solver.method == Method::Full, wants_map };
            match spots.is_empty() {
                true => methods::simplified(apparatus, request),
                false => methods::change(apparatus, &spots, request)?,
            }
        };
        Ok(cautioned(&scene, &starts, &spots, answer, case).into())
    }

    /// The lowest voltage below a `ceiling` on each body of a case with these `solids`, to a relative `tolerance`. It goes on from
    /// that case's solution if it has that, and uses it up.
    pub(crate) fn sites(
        &mut self,
        case: &Case,
        solids: &Solids,
        ceiling: f64,
        tolerance: f64,
    ) -> Result<Vec<Site>, SolveError> {
        let solved = self.take(&Key::new(&case.foundation().unwrap_or_else(|| case.clone()), None));
        let mut apparatus = match solved.filter(|_| case.features.is_empty()) {
            Some(apparatus) => apparatus,
            None => {
                let (scene, spots) = match case.details() {
                    details if details.is_empty() => (self.scene_of(case, solids)?.0, &case.features[..]),
                    details => {
                        (Arc::new(lay_out_with(solids, &details).map_err(SpatialError::from)?), &[][..])
                    }
                };
                methods::exact(&setting_of(case, scene.clone(), &None)?.0, &seat(&scene, spots)?, tolerance)?
            }
        };
        apparatus.setting.watcher = self.watcher.clone();
        Ok(methods::sites(apparatus, ceiling, tolerance)?)
    }
}
