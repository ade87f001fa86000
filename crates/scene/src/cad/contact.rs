//! Where a CAD model meets itself, the study's own solids, and the walls of a boundary.

use std::collections::HashMap;

use incept_numerics::Ball;
use incept_surface::{Panel, Panels, Point};

use super::tiles::{Media, Tiles};
use crate::grading::graded_towards;
use crate::solid::Solid;
use crate::{Medium, Scene, SceneError};

impl Tiles {
    /// The indices of those that have something other than gas on one side.
    fn solid<'a>(&'a self, media: &'a Media) -> impl Iterator<Item = (usize, Medium)> {
        (0..self.panels.len()).filter_map(|index| {
            Some((index, self.sides(media, index).into_iter().find(|&side| side != Medium::Gas)?))
        })
    }

    /// Checks that no two conductors which share a corner of some tiles are shorted by that.
    pub fn check_shorts(
        &self,
        scene: &Scene,
        media: &Media,
        tiles: impl IntoIterator<Item = usize>,
    ) -> Result<(), SceneError> {
        let mut at_corner = HashMap::new();
        for index in tiles {
            let conductors =
                self.sides(media, index).into_iter().filter(|&side| scene.conductor(side).is_some());
            for (conductor, corner) in
                conductors.flat_map(|conductor| (0..4).map(move |corner| (conductor, corner)))
            {
                let first =
                    *at_corner.entry(self.tile(index).corners.as_flattened()[corner]).or_insert(conductor);
                if !scene.are_one(first, conductor) {
                    let point = self.panels[index].point([corner / 2, corner % 2].map(|end| end as f64));
                    return Err(SceneError::Shorts(
                        scene.bare_name(conductor),
                        scene.bare_name(first),
                        point,
                    ));
                }
            }
        }
        Ok(())
    }

    /// Checks that a solid of the study's own stands free in the gas.
    pub fn check_clear_of(
        &self,
        scene: &Scene,
        media: &Media,
        (solid, medium): (&Solid, Medium),
    ) -> Result<(), SceneError> {
        let is_wall = |index: usize, _: &Panel| {
            self.sides(media, index).iter().filter(|&&side| side == Medium::Gas).count() == 1
        };
        let in_model = solid.panels.iter().flat_map(Panel::samples).find_map(|&point| {
            let nearest = self.panels.nearest(point, f64::INFINITY, is_wall)?;
            let side = self.sides(media, nearest.panel)[usize::from(nearest.height < 0.0)];
            (side != Medium::Gas || nearest.distance < scene.tolerance).then_some(point)
        });
        let near =
            self.panels.near(solid.bounds).into_iter().filter(|&index| is_wall(index, &self.panels[index]));
        let parts = near.flat_map(|index| graded_towards(self.panels[index].clone(), solid.bounds));
        let in_solid = || {
            parts
                .flat_map(|part| part.samples().to_vec())
                .find(|&point| solid.distance(point) < scene.tolerance)
        };
        in_model
            .or_else(in_solid)
            .map_or(Ok(()), |point| Err(SceneError::MeetsModel(scene.bare_name(medium), point)))
    }

    /// Finds the tiles that lie in the walls of some `rooms`, and checks that none is beyond those, or shorted to them.
    pub fn set_in(
        &mut self,
        scene: &Scene,
        media: &Media,
        rooms: &[Solid],
        has_plane: bool,
    ) -> Result<(), SceneError> {
        let clearance = |point: Point| {
            rooms.iter().map(|room| -room.distance(scene.folded(point))).fold(f64::NEG_INFINITY, f64::max)
        };
        let mut is_on_wall = vec![false; self.panels.len()];
        for (index, medium) in self.solid(media).filter(|_| !rooms.is_empty()) {
            let panel = &self.panels[index];
            let (point, least) = panel
                .samples()
                .iter()
                .map(|&point| (point, clearance(point)))
                .fold((Point::origin(), f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a });
            if least < -2.0 * scene.tolerance {
                let how = if has_plane { "below the ground plane" } else { "outside the boundary" };
                return Err(SceneError::Outside(scene.bare_name(medium), how, point));
            } else if least < scene.tolerance
                && [medium, media.beyond].iter().all(|&side| scene.conductor(side).is_some())
                && !scene.are_one(medium, media.beyond)
            {
                return Err(SceneError::Shorts(
                    scene.bare_name(medium),
                    scene.bare_name(media.beyond),
                    point,
                ));
            }
            is_on_wall[index] = least < scene.tolerance
                && panel.samples().iter().all(|&point| clearance(point) < 2.0 * scene.tolerance);
        }
        self.is_on_wall = is_on_wall;
        Ok(())
    }

    /// Some panels, without those parts of them for which tiles in a wall stand in.
    pub fn uncovered(&self, scene: &Scene, media: &Media, mut panels: Vec<Panel>) -> Vec<Panel> {
        let feet: Panels = (0..self.panels.len())
            .filter(|&index| self.is_on_wall[index])
            .map(|index| self.panels[index].clone())
            .collect();
        if feet.is_empty() {
            return panels;
        }
        let is_wall = |index: usize, _: &Panel| {
            self.face(scene, media, index).is_some_and(|(face, _)| face.front == Medium::Gas)
        };
        // On a wall, the distance from the rim of the feet. It is negative on them.
        let level = |point: Point| {
            let is_covered = feet.nearest(point, 3.0 * scene.tolerance, |_, _| true).is_some();
            let Some(nearest) = self.panels.nearest(point, f64::INFINITY, is_wall) else {
                return f64::INFINITY;
            };
            // Close to the rim, only the side of the model's own surface tells.
            let is_inside = if nearest.distance < 100.0 * scene.tolerance {
                self.sides(media, nearest.panel)[usize::from(nearest.height < 0.0)] != Medium::Gas
            } else {
                is_covered
            };
            if is_inside { -nearest.distance } else { nearest.distance }
        };
        let meets = |panel: &Panel| {
            let near = feet.near(panel.bounds()).into_iter().map(|index| feet[index].bounds());
            near.filter(|foot| panel.nearest(foot.centre).1 < 1.1 * foot.radius).collect::<Vec<Ball<3>>>()
        };
        // A small foot could lie between the samples of a large panel.
        let sizes: Vec<_> = self
            .model
            .faces
            .iter()
            .enumerate()
            .map(|(face, _)| self.of_face(face).map(|index| self.panels[index].bounds()).reduce(Ball::union))
            .collect();
        let is_coarse = |panel: &Panel| {
            let near = feet.near(panel.bounds()).into_iter().filter_map(|index| sizes[feet[index].face]);
            let mut small = near.filter(|size| panel.longer().1 > 2.0 * size.radius);
            small.any(|size| panel.nearest(size.centre).1 < size.radius).then(|| (panel.longer().0, 0.5))
        };
        panels = panels.into_iter().flat_map(|panel| panel.split_while(&is_coarse)).collect();
        let trimmed = |panel: Panel| match meets(&panel).is_empty() {
            true => vec![panel],
            false => panel
                .cut(&level, scene.tolerance)
                .into_iter()
                .filter(|part| level(part.bounds().centre) > 0.0)
                .collect(),
        };
        panels.into_iter().flat_map(trimmed).collect()
    }
}
