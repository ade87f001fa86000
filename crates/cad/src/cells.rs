//! From the groups of a mesh to solids and cells.
//!
//! Each volume of the file is a solid. So is each closed piece of a group of surfaces, unless it only names a volume.

use incept_model::mesh::{Group, Mesh};
use incept_surface::{Panel, Point};

use crate::model::FORMAT;
use crate::patches::{Patches, Shell};
use crate::tiling::tile;
use crate::{CadError, Cell, Clash, Face, Model, Region, Solid};

/// The most solids and tiles of a model.
const MOST_SOLIDS: usize = 20_000;
const MOST_TILES: usize = 80_000;
/// Surfaces that are nearer than this share of the smaller solid's size touch.
const TOUCHING: f64 = 1e-6;

/// The faces around a solid, each with whether its front is inside.
type Bounds = Vec<(usize, bool)>;

fn region(faces: &[Face], bounds: &Bounds) -> Region {
    let panels = bounds.iter().flat_map(|&(face, is_turned)| {
        let turned = move |panel: Panel| if is_turned { panel.turned_over() } else { panel };
        faces[face].tiles.iter().map(move |tile| turned(tile.panel(face)))
    });
    Region::new(panels.collect())
}

/// The solids that some shells bound. A shell inside a solid is a cavity of it.
fn solids_of(faces: &[Face], shells: Vec<Shell>) -> Vec<Bounds> {
    let outwards = |mut shell: Shell| {
        let volume = region(faces, &shell).mass().0;
        shell.iter_mut().for_each(|(_, is_turned)| *is_turned ^= volume < 0.0);
        (volume.abs(), region(faces, &shell), shell)
    };
    let mut shells: Vec<_> = shells.into_iter().map(outwards).enumerate().collect();
    shells.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
    // For each shell so far, the index of the solid that lies just inside it.
    let (mut solids, mut inside): (Vec<(usize, Bounds)>, Vec<Option<usize>>) = Default::default();
    for (rank, (first, (_, own, shell))) in shells.iter().enumerate() {
        let is_within =
            |other: &Region| own.panels().iter().take(8).all(|panel| other.holds(panel.bounds().centre));
        match (0..rank).rev().find(|&other| is_within(&shells[other].1.1)).and_then(|other| inside[other]) {
            Some(solid) => {
                solids[solid].1.extend(shell.iter().map(|&(face, is_turned)| (face, !is_turned)));
                inside.push(None);
            }
            None => {
                inside.push(Some(solids.len()));
                solids.push((*first, shell.clone()));
            }
        }
    }
    solids.sort_by_key(|solid| solid.0);
    solids.into_iter().map(|solid| solid.1).collect()
}

impl Model {
    /// Refuses too many solids.
    pub fn check_solids(count: usize) -> Result<(), CadError> {
        if count > MOST_SOLIDS { Err(CadError::TooMany(count, "solids", MOST_SOLIDS)) } else { Ok(()) }
    }
    /// The model of a mesh, in which each solid is one cell. Unless its solids `may_meet` without sharing faces, none are sought that do.
    pub fn of_mesh(mesh: &Mesh, may_meet: bool) -> Result<Self, CadError> {
        Self::check_solids(mesh.groups.len())?;
        let patches = Patches::new(mesh);
        let mut model = Self { format: FORMAT, faces: tile(mesh, &patches), ..Self::default() };
        let tiles = model.faces.iter().map(|face| face.tiles.len()).sum();
        if tiles > MOST_TILES {
            return Err(CadError::TooMany(tiles, "panels", MOST_TILES));
        }
        let mut of_surface =
            vec![Vec::new(); mesh.facets.iter().map(|facet| facet.surface + 1).max().unwrap_or(0)];
        patches.all.iter().enumerate().for_each(|(index, patch)| of_surface[patch.surface].push(index));
        // Small groups first, so that one of all surfaces finds its solids made.
        let mut groups: Vec<_> = mesh.groups.iter().collect();
        groups.sort_by_key(|group| group.volume.is_none().then_some(group.surfaces.len()));
        let (mut regions, mut faults) = (Vec::new(), Vec::new());
        for Group { name, volume, surfaces } in groups {
            let own: Vec<_> =
                surfaces.iter().flat_map(|&surface| of_surface[surface].iter().copied()).collect();
            let words = match volume {
                _ if !name.is_empty() => format!("`{name}`"),
                Some(number) => format!("solid {number}"),
                None => "a group of surfaces".to_owned(),
            };
            match patches.shells(&own, &words) {
                Ok(shells) if volume.is_some() => {
                    let bounds = solids_of(&model.faces, shells).concat();
                    regions.extend(model.add(&bounds, (name, *volume), &words)?);
                }
                Ok(shells) => {
                    for bounds in solids_of(&model.faces, shells) {
                        regions.extend(model.add(&bounds, (name, None), &words)?);
                    }
                }
                Err(fault) => faults.push((own, fault)),
            }
        }
        // A group that is no solid does no harm, if its faces belong to solids anyway.
        let free: Vec<_> =
            (0..model.faces.len()).filter(|&face| model.faces[face].sides == [None; 2]).collect();
        let is_free = |own: &[usize]| own.iter().any(|face| free.binary_search(face).is_ok());
        let fault = faults.into_iter().find(|(own, _)| is_free(own));
        let shells =
            patches.shells(&free, "the surface").map_err(|own| fault.map_or(own, |fault| fault.1))?;
        for bounds in solids_of(&model.faces, shells) {
            regions.extend(model.add(&bounds, ("", None), "the surface")?);
        }
        if may_meet {
            model.nest(&regions);
        }
        Ok(model)
    }

    /// Adds a solid with a name and a number, and gives its region. If it is there already, it only gets the name.
    fn add(
        &mut self,
        bounds: &Bounds,
        (name, number): (&str, Option<u64>),
        words: &str,
    ) -> Result<Option<Region>, CadError> {
        let names = (!name.is_empty()).then(|| name.to_owned());
        let inner = |&(face, is_turned): &(usize, bool)| self.faces[face].sides[usize::from(!is_turned)];
        if let Some(known) = bounds.iter().find_map(inner) {
            self.solids[known].names.extend(names);
            return Ok(None);
        }
        Self::check_solids(self.solids.len() + 1)?;
        let (region, index) = (region(&self.faces, bounds), self.cells.len());
        bounds
            .iter()
            .for_each(|&(face, is_turned)| self.faces[face].sides[usize::from(!is_turned)] = Some(index));
        let ((volume, centroid), corners) = (region.mass(), region.corners());
        let inside =
            region.inner_point().filter(|_| volume > 0.0 && centroid.iter().all(|value| value.is_finite()));
        let inside = inside.ok_or_else(|| CadError::Empty(words.to_owned(), corners[0]))?.into();
        let number = number.unwrap_or(self.solids.last().map_or(1, |last| last.number + 1));
        self.solids.push(Solid {
            names: names.into_iter().collect(),
            number,
            volume,
            inside,
            corners: corners.map(Into::into),
        });
        self.cells.push(Cell { solids: vec![index], volume, centroid: centroid.into(), inside });
        Ok(Some(region))
    }

    /// Finds what lies outside each face that only one solid has: the smallest other that holds it wholly. Notes those that clash.
    fn nest(&mut self, regions: &[Region]) {
        let size = |region: &Region| (region.corners()[1] - region.corners()[0]).norm();
        let mut order: Vec<_> = (0..regions.len()).collect();
        order.sort_by(|&a, &b| self.cells[a].volume.total_cmp(&self.cells[b].volume));
        let is_free: Vec<_> = self.faces.iter().map(|face| face.sides.contains(&None)).collect();
        for (own, region) in regions.iter().enumerate() {
            let free = || region.panels().iter().filter(|panel| is_free[panel.face]);
            let points: Vec<Point> =
                free().flat_map(|panel| [6, 8, 12, 16, 18].map(|index| panel.samples()[index])).collect();
            let [low, high] = region.corners();
            let may_meet = |&&other: &&usize| {
                let [other_low, other_high] = regions[other].corners();
                other != own && (low - other_high).sup(&(other_low - high)).max() < 0.01 * size(region)
            };
            for &other in order.iter().filter(may_meet) {
                let slack = TOUCHING * size(region).min(size(&regions[other]));
                let distance = |&point: &Point| {
                    if regions[other].may_hold(point) {
                        regions[other].distance(point)
                    } else {
                        f64::INFINITY
                    }
                };
                let distances: Vec<_> = points.iter().map(distance).collect();
                if distances.iter().all(|&distance| distance < -slack) {
                    for panel in free() {
                        self.faces[panel.face]
                            .sides
                            .iter_mut()
                            .for_each(|side| _ = side.get_or_insert(other));
                    }
                } else if let Some(index) = distances.iter().position(|&distance| distance < slack) {
                    self.clashes.push(Clash { solids: [own, other], point: points[index].into() });
                }
            }
        }
    }
}
