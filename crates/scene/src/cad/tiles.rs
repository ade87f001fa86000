//! The tiles of a CAD model as panels. What fills the cells to either side of a tile tells whether it is a surface, and of what.

use std::collections::{BTreeSet, HashMap};

use incept_cad::{Finish, Model, Tile};
use incept_model::cad::{Filled, Filling};
use incept_numerics::Ball;
use incept_surface::{Frame, Panel, Panels, Point};

use crate::edges::{SIDES, on_side};
use crate::outline::SMOOTH;
use crate::{Face, Flaw, FlawKind, Medium, Scene, SceneError};

/// Faces whose normals differ by more than this have an edge between them: if both are exact, and if not.
const CREASE: [f64; 2] = [0.01, 0.1];
/// A tile seldom misses its surface by more than this fraction of what is allowed at its worst point.
const USUAL_FIT: f64 = 0.25;

/// What is in each cell of a model, and around them all.
#[derive(Clone)]
pub(crate) struct Media {
    pub cells: Vec<Medium>,
    pub outside: Medium,
    /// What is outside the boundary.
    pub beyond: Medium,
}

impl Media {
    pub fn medium(&self, filling: Filling) -> Medium {
        match filling {
            Filling::Gas => Medium::Gas,
            Filling::Beyond => self.beyond,
            Filling::Body(body) => Medium::Body(body),
        }
    }

    /// Fills some cells otherwise.
    pub fn refill<'a>(&mut self, cells: impl IntoIterator<Item = &'a (usize, Filling)>) {
        cells.into_iter().for_each(|&(cell, filling)| self.cells[cell] = self.medium(filling));
    }
}

pub(crate) struct Tiles {
    pub model: Model,
    /// The label of each is the index of its face of the model.
    pub panels: Panels,
    /// For each face, the index of its first tile.
    firsts: Vec<usize>,
    /// For the number of each corner, the tiles that have it.
    at_corner: HashMap<usize, Vec<usize>>,
    /// For each, whether it lies in a boundary that is not the model's own.
    pub is_on_wall: Vec<bool>,
}

impl Tiles {
    /// Those of a model, with what fills it. `outside` and `beyond` are those of its [`Media`].
    pub fn new(filled: &Filled, [outside, beyond]: [Medium; 2]) -> Result<(Self, Media), SceneError> {
        let model = Model::from_text(&filled.model.bytes)?;
        let (mut panels, mut firsts, mut at_corner) = (Vec::new(), Vec::new(), HashMap::<_, Vec<_>>::new());
        for (index, face) in model.faces.iter().enumerate() {
            firsts.push(panels.len());
            for tile in &face.tiles {
                for &corner in tile.corners.as_flattened() {
                    let own = at_corner.entry(corner).or_default();
                    own.extend((own.last() != Some(&panels.len())).then_some(panels.len()));
                }
                panels.push(tile.panel(index));
            }
        }
        let mut media = Media { cells: Vec::new(), outside, beyond };
        media.cells = filled.cells.iter().map(|&filling| media.medium(filling)).collect();
        Ok((
            Self {
                is_on_wall: vec![false; panels.len()],
                panels: Panels::new(panels),
                model,
                firsts,
                at_corner,
            },
            media,
        ))
    }

    pub fn tile(&self, index: usize) -> &Tile {
        let face = self.panels[index].face;
        &self.model.faces[face].tiles[index - self.firsts[face]]
    }

    /// The indices of the tiles of a face.
    pub fn of_face(&self, face: usize) -> std::ops::Range<usize> {
        self.firsts[face]..self.firsts[face] + self.model.faces[face].tiles.len()
    }

    /// The indices of the tiles that share a corner with any of some, ascending.
    pub fn touching(&self, tiles: &[usize]) -> BTreeSet<usize> {
        let corners = tiles.iter().flat_map(|&index| self.tile(index).corners.as_flattened());
        corners.flat_map(|corner| &self.at_corner[corner]).copied().collect()
    }

    /// What is in front of a tile, and behind it.
    pub fn sides(&self, media: &Media, index: usize) -> [Medium; 2] {
        let around = if self.is_on_wall[index] { media.beyond } else { media.outside };
        self.model.faces[self.panels[index].face]
            .sides
            .map(|side| side.map_or(around, |cell| media.cells[cell]))
    }

    /// Those that lie between two media.
    pub fn shown(&self, media: &Media) -> Vec<Panel> {
        let is_shown = |&index: &usize| self.sides(media, index)[0] != self.sides(media, index)[1];
        (0..self.panels.len()).filter(is_shown).map(|index| self.panels[index].clone()).collect()
    }

    /// A ball around each cell that holds a body.
    pub fn cell_bounds(&self, media: &Media) -> impl Iterator<Item = Ball<3>> {
        let mut bounds = vec![None::<Ball<3>>; media.cells.len()];
        for panel in &self.panels {
            for cell in self.model.faces[panel.face]
                .sides
                .into_iter()
                .flatten()
                .filter(|&cell| media.cells[cell] != media.outside)
            {
                bounds[cell] = Some(bounds[cell].map_or(panel.bounds(), |known| known.union(panel.bounds())));
            }
        }
        bounds.into_iter().flatten()
    }

    /// All of its surfaces. Their labels and flaws are added to the scene.
    pub fn surfaces(&self, scene: &mut Scene, media: &Media) -> Vec<Panel> {
        let all = 0..self.panels.len();
        all.clone().for_each(|index| {
            self.face(scene, media, index).into_iter().for_each(|(face, _)| _ = scene.label(face))
        });
        scene.misfit = USUAL_FIT * incept_cad::TILE_FIT;
        scene.flaws = all.clone().filter_map(|index| self.flaw(scene, media, index)).collect();
        all.flat_map(|index| self.surface(scene, media, index, true)).collect()
    }

    /// What a tile is a surface between, if it is one, and whether it must be turned over for that.
    pub fn face(&self, scene: &Scene, media: &Media, index: usize) -> Option<(Face, bool)> {
        let rank = |medium: Medium| match medium {
            _ if scene.conductor(medium).is_some() => 0,
            Medium::Outside => 1,
            Medium::Body(body) => 2 + body,
            Medium::Gas => usize::MAX,
        };
        let [front, back] = self.sides(media, index);
        match rank(front).cmp(&rank(back)) {
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Greater => Some((Face { front, back }, false)),
            std::cmp::Ordering::Less => Some((Face { front: back, back: front }, true)),
        }
    }

    /// The other surfaces along one side of a tile, each with its index, its face, and its frame near a point of that side.
    fn beside(
        &self,
        scene: &Scene,
        media: &Media,
        (index, side): (usize, [usize; 2]),
        point: Point,
    ) -> Vec<(usize, Face, Frame)> {
        let other = |&other: &usize| {
            let (k, end) = SIDES
                .into_iter()
                .find(|&(k, end)| other != index && self.tile(other).side(k, end) == side)?;
            let (face, is_turned) = self.face(scene, media, other)?;
            let frames = [0.25, 0.5, 0.75].map(|t| self.panels[other].frame(on_side(k, end, t)));
            let frame = frames
                .into_iter()
                .min_by(|a, b| (a.point - point).norm().total_cmp(&(b.point - point).norm()))?;
            Some((
                other,
                face,
                Frame { normal: if is_turned { -frame.normal } else { frame.normal }, ..frame },
            ))
        };
        self.at_corner[&side[0]].iter().filter_map(other).collect()
    }

    fn finish(&self, index: usize) -> Finish {
        self.model.faces[self.panels[index].face].finish
    }

    /// Whether a side of a tile is an edge of its surface. Unless `hollow` edges count, it must be one where the field may be infinite.
    fn is_edge(
        &self,
        scene: &Scene,
        media: &Media,
        (index, k, end): (usize, usize, usize),
        hollow: bool,
    ) -> bool {
        let Some((face, is_turned)) = self.face(scene, media, index) else { return false };
        let frame = self.panels[index].frame(on_side(k, end, 0.5));
        let normal = if is_turned { -frame.normal } else { frame.normal };
        let is_in_plane = |&(axis, height): &(usize, f64)| {
            height.abs() < scene.tolerance && frame.tangents[1 - k].normalize()[axis].abs() < SMOOTH
        };
        if let Some((axis, _)) = scene.heights_above_mirrors(frame.point).find(is_in_plane) {
            return normal[axis].abs() > CREASE[usize::from(self.finish(index) != Finish::Exact)];
        }
        let [(other, beyond, there)] =
            self.beside(scene, media, (index, self.tile(index).side(k, end)), frame.point)[..]
        else {
            return true;
        };
        let is_exact = [index, other].iter().all(|&tile| self.finish(tile) == Finish::Exact);
        let is_bent = self.panels[other].face != self.panels[index].face
            && (there.normal - normal).norm() > CREASE[usize::from(!is_exact)];
        let outwards = frame.tangents[1 - k].cross(&normal);
        let juts_out =
            there.normal.dot(&outwards) * outwards.dot(&frame.tangents[k]) * (end as f64 - 0.5) > 0.0;
        beyond != face || (is_bent && (hollow || juts_out || scene.conductor(face.back).is_none()))
    }

    /// The panels of a tile in front of the planes of symmetry. The scene must have a label for it. Its sharp sides are its edges,
    /// of which `hollow` ones may be left out.
    pub fn surface(&self, scene: &Scene, media: &Media, index: usize, hollow: bool) -> Vec<Panel> {
        let Some((face, is_turned)) = self.face(scene, media, index) else { return Vec::new() };
        let (mut panel, pole) = (self.panels[index].clone(), self.tile(index).corners[0]);
        let is_edge = |(tile, k, end): (usize, usize, usize)| {
            let [a, b] = self.tile(tile).side(k, end);
            a != b && self.is_edge(scene, media, (tile, k, end), hollow)
        };
        panel.face = scene.faces.iter().position(|&known| known == face).expect("all faces are labelled");
        panel.is_sharp = [0, 1].map(|k| [0, 1].map(|end| is_edge((index, k, end))));
        if pole[0] == pole[1] && panel.is_sharp[1] == [false; 2] {
            let sides =
                self.at_corner[&pole[0]].iter().flat_map(|&tile| SIDES.map(|(k, end)| (tile, k, end)));
            panel.is_sharp[0][0] =
                sides.filter(|&(tile, k, end)| self.tile(tile).side(k, end).contains(&pole[0])).any(is_edge);
        }
        // Along its second parameter, so that a pole stays where it is.
        let mut panels = vec![if is_turned { panel.part([[0.0, 1.0], [1.0, 0.0]]) } else { panel }];
        for (axis, _) in scene.heights_above_mirrors(Point::origin()) {
            panels = panels
                .into_iter()
                .flat_map(|panel| panel.cut(&|point: Point| point[axis], scene.tolerance))
                .collect();
            panels.retain(|panel| panel.bounds().centre[axis] > scene.tolerance);
        }
        panels
    }

    /// What keeps a tile that faces the gas from being the true surface, if anything does.
    fn flaw(&self, scene: &Scene, media: &Media, index: usize) -> Option<Flaw> {
        let (face, is_turned) =
            self.face(scene, media, index).filter(|(face, _)| face.front == Medium::Gas)?;
        let kind = match self.finish(index) {
            _ if self.tile(index).is_flawed => FlawKind::Folded,
            Finish::Faceted => FlawKind::Faceted,
            Finish::Curved => FlawKind::Coarse,
            Finish::Exact => return None,
        };
        let kink = |((k, end), t): ((usize, usize), f64)| {
            let (frame, side) = (self.panels[index].frame(on_side(k, end, t)), self.tile(index).side(k, end));
            let is_smooth = side[0] != side[1] && !self.is_edge(scene, media, (index, k, end), true);
            let other = is_smooth.then(|| self.beside(scene, media, (index, side), frame.point).pop())??;
            Some(other.2.normal.angle(&if is_turned { -frame.normal } else { frame.normal }))
        };
        let kinks = SIDES.into_iter().flat_map(|side| [0.25, 0.5, 0.75].map(|t| (side, t))).filter_map(kink);
        Some(Flaw {
            body: face.back.body()?,
            bounds: self.panels[index].bounds(),
            kink: kinks.fold(0.0, f64::max),
            kind,
        })
    }
}
