//! What cases in three dimensions share, and what both kinds of them do alike.

use std::sync::Arc;

use incept_defeaturing::conclusion::Finding;
use incept_model::capacity::{Room, room_of};
use incept_model::{Blob, Case, Feature, Gas, Geometry, Inception};
use incept_scene::{Details, Request, Scene, Seated, Starts, Sweep};
use incept_spatial::methods::Answer;
use incept_spatial::{Apparatus, Setting, SpatialError, SurfaceMap};
use incept_streamer::Criterion;

use super::threads::Watcher;
use crate::SolveError;

/// What solving a case gives.
pub(crate) struct Solved {
    pub finding: Finding,
    /// The surfaces with their field, if they were wanted.
    pub map: Option<SurfaceMap>,
    /// The bytes of a foundation; empty for other methods.
    pub solution: Vec<u8>,
}

impl From<Finding> for Solved {
    fn from(finding: Finding) -> Self {
        Self { finding, map: None, solution: Vec::new() }
    }
}

impl From<Answer> for Solved {
    fn from(answer: Answer) -> Self {
        Self { map: answer.map, ..answer.finding.into() }
    }
}

/// All that an apparatus in three dimensions was made from.
#[derive(PartialEq)]
pub(super) struct Key {
    model: (Gas, Geometry, Inception),
    tolerance: f64,
    room: Option<Room>,
    /// For a 2D layout, how it was swept and the ridges that were cut into it.
    drawing: Option<(Sweep, Vec<Feature>)>,
}

impl Key {
    pub fn new(case: &Case, drawing: Option<(Sweep, Vec<Feature>)>) -> Self {
        let model = (case.gas.clone(), case.geometry.clone(), case.inception.clone());
        Self { model, tolerance: case.solver.tolerance, room: room_of(case), drawing }
    }
}

/// The last apparatus in three dimensions.
#[derive(Default)]
pub(crate) struct InSpace {
    /// With the scene of the last solids and their details, which is known before they are solved.
    pub(crate) scene: Option<(Geometry, Arc<Scene>, Option<Arc<Details>>)>,
    last: Option<(Key, Result<Apparatus, SolveError>)>,
    /// The solution of the foundation of the present case, if it came with that.
    pub(crate) foundation: Option<Blob>,
    pub(crate) watcher: Option<Watcher>,
}

impl InSpace {
    /// The apparatus for a key, which is made unless it is the last.
    pub(super) fn apparatus(
        &mut self,
        key: Key,
        make: impl FnOnce() -> Result<Apparatus, SolveError>,
    ) -> Result<&Apparatus, SolveError> {
        self.last.take_if(|last| last.0 != key);
        let apparatus =
            self.last.get_or_insert_with(|| (key, make())).1.as_mut().map_err(|error| error.clone())?;
        apparatus.tidy();
        Ok(apparatus)
    }

    /// Takes the last apparatus, if it was made from a key.
    pub(super) fn take(&mut self, key: &Key) -> Option<Apparatus> {
        self.last.take().filter(|last| last.0 == *key)?.1.ok()
    }

    /// Frees the last apparatus, to make room for another solve.
    pub(super) fn make_room(&mut self) {
        self.last = None;
    }
}

/// A scene of solids in the gas of a case, and where a discharge may start on it.
pub(super) fn setting_of(
    case: &Case,
    scene: Arc<Scene>,
    watcher: &Option<Watcher>,
) -> Result<(Setting, Arc<Starts>), SolveError> {
    let starts = Arc::new(Starts::new(&scene, &case.inception).map_err(SpatialError::from)?);
    let criterion = Criterion::new(&case.gas, &case.inception).ok_or(SolveError::IncompleteGas)?;
    let mut setting = Setting::new(
        scene,
        Setting::zone_of(starts.clone()),
        criterion,
        room_of(case).unwrap_or_default(),
        case.solver.tolerance,
    );
    setting.watcher = watcher.clone();
    Ok((setting, starts))
}

/// Sets some spots on a scene, in an order that does not depend on theirs.
pub(super) fn seat_all(scene: &Scene, mut requests: Vec<Request>) -> Result<Vec<Seated>, SpatialError> {
    let order = |request: &Request| (request.body, <[f64; 3]>::from(request.point));
    requests.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    let spots = requests.iter().map(|request| request.seat(scene)).collect::<Result<Vec<_>, _>>()?;
    for (index, spot) in spots.iter().enumerate() {
        spots[..index].iter().try_for_each(|other| spot.check_beside(other, scene))?;
    }
    Ok(spots)
}
