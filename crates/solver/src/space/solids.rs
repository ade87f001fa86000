//! A case that is made of solids.

use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_geometry::Misfit;
use incept_model::capacity::most_unknowns;
use incept_model::solids::Solids;
use incept_model::{Case, Feature, Method, Outcome};
use incept_scene::{Request, Scene, Seated, Starts, lay_out};
use incept_spatial::{Apparatus, Setting, SpatialError, SurfaceMap, methods};
use incept_streamer::Criterion;
use incept_surface::Point;

use super::caution::cautions;
use super::in_space::{InSpace, Key, seat_all};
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
        let scene = match self.scene.take().filter(|kept| kept.0 == case.geometry) {
            Some((_, scene)) => scene,
            None => lay_out(solids).map_err(SpatialError::from)?,
        };
        self.scene = Some((case.geometry.clone(), scene.clone()));
        let (spots, tolerance) = (seat(&scene, &case.features)?, case.solver.tolerance);
        let setting = || {
            let zone = Setting::zone_of(Starts::new(&scene, &case.inception).map_err(SpatialError::from)?);
            let criterion = Criterion::new(&case.gas, &case.inception).ok_or(SolveError::IncompleteGas)?;
            Ok::<_, SolveError>(Setting::new(
                scene.clone(),
                zone,
                criterion,
                most_unknowns(case).unwrap_or_default(),
            ))
        };
        let is_plain = case.solver.method == Method::Plain;
        let plain = is_plain.then(|| {
            self.make_room();
            Ok(methods::plain(&setting()?, &spots, tolerance)?)
        });
        let answer = match plain {
            Some(Err(SolveError::Spatial(SpatialError::TooLarge(..)))) if !spots.is_empty() => {
                methods::by_correction(&Apparatus::solve(setting()?, tolerance)?, &spots, tolerance)?
            }
            Some(answer) => answer?,
            None => {
                let apparatus = self.apparatus(Key::new(case, None), || {
                    Ok(Apparatus::solve(setting()?, SIMPLIFIED_SHARE * tolerance)?)
                })?;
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
            }
        };
        let starts = Starts::new(&scene, &case.inception).map_err(SpatialError::from)?;
        let message = cautions(&scene, Some(&starts), &spots, &answer).join("; and ");
        Ok((Outcome { message, ..answer.outcome }, answer.map))
    }
}
