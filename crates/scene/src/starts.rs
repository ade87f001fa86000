//! Where in a scene a discharge may start.

use std::collections::VecDeque;

use incept_geometry::GeometryError;
use incept_model::Inception;
use incept_model::solids::Motion;
use incept_surface::{Panel, Point, Window};

use crate::solid::Solid;
use crate::{Medium, Scene, SceneError};

/// So many cells of a panel are looked at. Along the rim of an exclusion, that goes down to about a 200th of its length.
const MOST_CELLS: usize = 1500;

/// The middles and widths of cells of a panel at which a `depth` is negative, largest first. That changes no faster than a point moves,
/// which settles whole cells by their middles. Others are halved.
pub fn permitted_cells(panel: &Panel, depth: impl Fn(Point) -> f64) -> impl Iterator<Item = ([f64; 2], f64)> {
    let mut waiting: VecDeque<Window> = [[[0.0, 1.0]; 2]].into();
    let next = move || {
        let window = waiting.pop_front()?;
        let middle = window.map(|[from, to]| from.midpoint(to));
        let sizes = [0, 1].map(|k| (window[k][1] - window[k][0]) * panel.lengths()[k]);
        let own = depth(panel.point(middle));
        // Its parameters may run a little unevenly.
        if own.abs() < 0.6 * sizes[0].hypot(sizes[1]) {
            let (longer, mut halves) = (usize::from(sizes[1] > sizes[0]), [window; 2]);
            (halves[0][longer][1], halves[1][longer][0]) = (middle[longer], middle[longer]);
            waiting.extend(halves);
        }
        Some((own < 0.0).then_some((middle, sizes[0].min(sizes[1]))))
    };
    std::iter::from_fn(next).take(MOST_CELLS).flatten()
}

/// The `[inception]` section's limits, on one scene.
pub struct Starts {
    /// For each body, whether a discharge may start on it.
    pub bodies: Vec<bool>,
    /// None starts in these, or on them.
    excluded: Vec<Solid>,
    tolerance: f64,
}

impl Starts {
    /// Fails if no place is left.
    pub fn new(scene: &Scene, inception: &Inception) -> Result<Self, SceneError> {
        let is_named = |name: &String| inception.bodies.is_empty() || inception.bodies.contains(name);
        let solid = |(solid, number)| {
            Solid::new("", solid, Motion::default()).map_err(|error| match error {
                GeometryError::Body(_, fault) => SceneError::Excluded(number, fault),
                other => other.into(),
            })
        };
        let starts = Self {
            bodies: scene.bodies.iter().map(|body| is_named(&body.name)).collect(),
            excluded: inception.exclude_solids.iter().zip(1..).map(solid).collect::<Result<_, _>>()?,
            tolerance: scene.tolerance,
        };
        let is_named = |panel: &&Panel| {
            let face = scene.faces[panel.face];
            face.front == Medium::Gas && face.back.body().is_some_and(|body| starts.bodies[body])
        };
        let surfaces = || scene.panels.iter().filter(is_named);
        if surfaces().next().is_none() {
            return Err(GeometryError::NoStart("`inception.bodies`").into());
        } else if surfaces().all(|panel| permitted_cells(panel, |point| starts.depth(point)).next().is_none())
        {
            return Err(GeometryError::NoStart("`inception.exclude`").into());
        }
        Ok(starts)
    }

    /// Whether any solid is excluded.
    pub fn excludes(&self) -> bool {
        !self.excluded.is_empty()
    }

    /// How deep a point lies in what is excluded; negative outside.
    pub fn depth(&self, point: Point) -> f64 {
        self.excluded
            .iter()
            .map(|solid| self.tolerance - solid.distance(point))
            .fold(f64::NEG_INFINITY, f64::max)
    }
}
