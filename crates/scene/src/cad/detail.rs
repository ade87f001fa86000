//! The differences between a scene and its detailed model.

use std::sync::Arc;

use incept_model::cad::{Detailed, Filling};
use incept_numerics::Ball;
use incept_surface::{Frame, Panel, Panels, Point, Vector};

use super::tiles::{Media, Tiles};
use crate::solid::bounds_of;
use crate::{Medium, Scene, SceneError};

/// A detail is compact if it has no more than so many of its sizes for its radius.
const COMPACT: f64 = 4.0;
/// It is no small feature if its size is more than this share of the apparatus's radius.
const SMALL: f64 = 0.1;

/// The fused model of a scene and its details.
pub struct Details {
    pub(super) tiles: Tiles,
    /// As the simplified model fills it.
    pub(super) media: Media,
    /// For each detail.
    pub(super) cells: Vec<Vec<(usize, Filling)>>,
    /// The scene's panels that are not its model's.
    pub(crate) others: Panels,
}

impl std::fmt::Debug for Details {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} details", self.cells.len())
    }
}

/// One difference.
pub struct Detail {
    pub(super) index: usize,
    /// The tiles that are other surfaces with it than without, ascending.
    pub(super) tiles: Vec<usize>,
    /// The surfaces that it has.
    pub skin: Panels,
    /// Those that it takes away.
    pub footprint: Panels,
    /// A ball that holds both.
    pub bounds: Ball<3>,
    /// About its thickness.
    pub size: f64,
    /// A point in the middle of its footprint, or of its skin if it has none, and the label of the surface there.
    pub seat: (Frame, usize),
    /// Whether it puts gas in place of a body.
    pub is_hollow: bool,
    /// Whether it can be solved as a change. A large one cannot, nor one that changes how the model touches a wall.
    pub is_small: bool,
    /// Whether it is about as long as it is thick.
    pub(super) is_compact: bool,
    /// Where its shape changes within its own size.
    pub(super) anchors: Vec<Ball<3>>,
    /// The panels of its skin and its footprint, the narrowest first.
    pub(super) by_width: Vec<Panel>,
}

impl Details {
    /// Adds the labels of all surfaces that any details may have to the scene.
    pub(crate) fn new(
        scene: &mut Scene,
        (tiles, media): (Tiles, Media),
        detailed: &Detailed,
        others: Panels,
    ) -> Self {
        let mut all = media.clone();
        detailed.details.iter().for_each(|cells| all.refill(cells));
        for (media, index) in [&media, &all]
            .into_iter()
            .flat_map(|media| (0..tiles.panels.len()).map(move |index| (media, index)))
        {
            tiles.face(scene, media, index).into_iter().for_each(|(face, _)| _ = scene.label(face));
        }
        Self { tiles, media, cells: detailed.details.clone(), others }
    }

    /// What fills the model with some details in place.
    pub(super) fn media_with(&self, details: impl IntoIterator<Item = usize>) -> Media {
        let mut media = self.media.clone();
        details.into_iter().for_each(|detail| media.refill(&self.cells[detail]));
        media
    }

    /// All surfaces with some details in place. Each has the index among those of any that it belongs to.
    pub fn surfaces(&self, scene: &Scene, details: &[Arc<Detail>]) -> Vec<(Panel, Option<usize>)> {
        let (media, mut owners) =
            (self.media_with(details.iter().map(|detail| detail.index)), vec![None; self.tiles.panels.len()]);
        for (owner, detail) in details.iter().enumerate() {
            detail.tiles.iter().for_each(|&tile| owners[tile] = Some(owner));
        }
        let of_tile = |(tile, owner)| {
            self.tiles.surface(scene, &media, tile, true).into_iter().map(move |panel| (panel, owner))
        };
        owners
            .into_iter()
            .enumerate()
            .flat_map(of_tile)
            .chain(self.others.iter().map(|panel| (panel.clone(), None)))
            .collect()
    }

    /// Their number.
    pub fn count(&self) -> usize {
        self.cells.len()
    }

    /// The one with an index.
    pub fn detail(&self, scene: &Scene, index: usize) -> Result<Arc<Detail>, SceneError> {
        let (Self { tiles, media, .. }, with) = (self, self.media_with([index]));
        let is_own = |side: &Option<usize>| self.cells[index].iter().any(|&(cell, _)| Some(cell) == *side);
        let faces = tiles.model.faces.iter().enumerate().filter(|(_, face)| face.sides.iter().any(is_own));
        let around: Vec<_> = faces.flat_map(|(face, _)| tiles.of_face(face)).collect();
        tiles.check_shorts(scene, &with, tiles.touching(&around))?;
        let changed: Vec<_> = around
            .iter()
            .copied()
            .filter(|&tile| tiles.face(scene, media, tile) != tiles.face(scene, &with, tile))
            .collect();
        let [footprint, skin]: [Panels; 2] = [media, &with]
            .map(|media| changed.iter().flat_map(|&tile| tiles.surface(scene, media, tile, false)).collect());
        let all: Vec<Panel> = skin.iter().chain(&footprint).cloned().collect();
        let (bounds, surface) = (bounds_of(&all), if footprint.is_empty() { &skin } else { &footprint });
        let nearest = surface.nearest(bounds.centre, f64::INFINITY, |_, _| true).ok_or(SceneError::Unseen)?;
        let volume: f64 = self.cells[index].iter().map(|&(cell, _)| tiles.model.cells[cell].volume).sum();
        let size = 4.0 * volume / around.iter().map(|&tile| tiles.panels[tile].area()).sum::<f64>();
        let is_compact = bounds.radius < COMPACT * size;
        let mut anchors =
            Vec::from_iter(is_compact.then_some(Ball { radius: 0.6 * bounds.radius, ..bounds }));
        for panel in all.iter().filter(|panel| !is_compact && panel.longer().1 < COMPACT * size) {
            if anchors.iter().all(|anchor| anchor.distance(panel.bounds().centre) > anchor.radius) {
                anchors.push(Ball { radius: 1.5 * size, ..panel.bounds() });
            }
        }
        let mut by_width = all;
        by_width.sort_by(|a, b| a.width().total_cmp(&b.width()));
        Ok(Arc::new(Detail {
            seat: (
                surface[nearest.panel].frame(nearest.at.map(|t| t.clamp(0.1, 0.9))),
                surface[nearest.panel].face,
            ),
            is_hollow: self.cells[index].iter().any(|&(cell, _)| with.cells[cell] == Medium::Gas),
            is_small: size < SMALL * scene.bounds.radius
                && around.iter().all(|&tile| !tiles.is_on_wall[tile]),
            by_width,
            tiles: changed,
            index,
            skin,
            footprint,
            bounds,
            size,
            is_compact,
            anchors,
        }))
    }
}

impl Detail {
    /// About how far it is felt.
    pub fn reach(&self) -> f64 {
        self.bounds.radius.min(COMPACT * self.size)
    }

    /// Whether its skin has an edge beside which the field may be infinite.
    pub fn has_edges(&self) -> bool {
        self.skin.iter().any(|panel| panel.is_sharp != [[false; 2]; 2])
    }

    /// The normal of its seat.
    pub fn normal(&self) -> Vector {
        self.seat.0.normal
    }

    /// About the distance of a point from it.
    pub fn distance(&self, point: Point) -> f64 {
        if self.is_compact || self.bounds.distance(point) > self.bounds.radius {
            return self.bounds.distance(point).max(0.0);
        }
        let nearest =
            [&self.skin, &self.footprint].map(|panels| panels.nearest(point, f64::INFINITY, |_, _| true));
        nearest.into_iter().flatten().map(|nearest| nearest.distance).fold(f64::INFINITY, f64::min)
    }

    /// Whether a point of a plain surface with a label is on its footprint.
    pub fn covers(&self, face: usize, frame: &Frame) -> bool {
        // The two meshes differ a little across the surface, and not along it.
        let nearest = (self.bounds.distance(frame.point) < 0.0)
            .then(|| self.footprint.nearest(frame.point, 0.02 * self.size, |_, panel| panel.face == face));
        nearest.flatten().is_some_and(|nearest| nearest.distance - nearest.height.abs() < 1e-6 * self.size)
    }

    /// The surroundings of a place where lines start, in which the panels are as short as at that itself.
    pub fn focus(&self, centre: Point) -> Ball<3> {
        Ball { centre, radius: 0.2 * (self.distance(centre) + self.reach()).max(2.0 * self.reach()) }
    }
}
