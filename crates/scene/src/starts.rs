//! Where in a scene a discharge may start.

use incept_geometry::GeometryError;
use incept_model::Inception;
use incept_model::solids::Motion;
use incept_surface::{Panel, Point};

use crate::solid::Solid;
use crate::{Medium, Scene, SceneError};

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
        } else if surfaces().flat_map(Panel::samples).all(|&point| starts.depth(point) >= 0.0) {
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
