//! A detail with the surfaces around it, cut off from all others.

use incept_numerics::Ball;
use incept_surface::Panel;

use super::grading::Grading;
use super::{Detail, Details};
use crate::Scene;

/// A patch goes on beyond its detail by so many times that one's reach. What its cut costs falls with the cube of this.
const MARGIN: f64 = 5.0;

/// The panels on and around one detail.
pub struct Patch {
    /// It has all surfaces within this, and some beyond.
    pub bounds: Ball<3>,
    /// Those that are there with the detail and without.
    pub collar: Vec<Panel>,
    /// Those that are there only with it.
    pub skin: Vec<Panel>,
    /// Those that are there only without it.
    pub footprint: Vec<Panel>,
}

impl Detail {
    /// Those of its patch.
    pub fn patch_bounds(&self) -> Ball<3> {
        Ball { radius: self.bounds.radius + MARGIN * self.reach(), ..self.bounds }
    }
}

impl Details {
    /// That of a detail, which has a number of `layers` along its edges.
    pub fn patch(&self, scene: &Scene, detail: &Detail, layers: usize) -> Patch {
        let bounds = detail.patch_bounds();
        let (grading, with) =
            (Grading { details: vec![(detail, layers)], foci: Vec::new() }, self.media_with([detail.index]));
        let is_inside = |panel: &Panel| {
            panel.least_distance(bounds.centre) < bounds.radius
                && panel.nearest(bounds.centre).1 < bounds.radius
        };
        let tiles = self.tiles.panels.near(bounds).into_iter();
        let tiles = tiles
            .filter(|&tile| detail.tiles.binary_search(&tile).is_err() && is_inside(&self.tiles.panels[tile]))
            .flat_map(|tile| self.tiles.surface(scene, &with, tile, false));
        let others = self.others.near(bounds).into_iter().map(|index| self.others[index].clone());
        let collar =
            tiles.chain(others).flat_map(|panel| grading.finished(&panel)).filter(is_inside).collect();
        let [skin, footprint] = [&detail.skin, &detail.footprint]
            .map(|panels| panels.iter().flat_map(|panel| grading.finished(panel)).collect());
        Patch { bounds, collar, skin, footprint }
    }
}
