//! A model whose solids have been cut by each other, so that every overlap is a cell of its own.

use incept_surface::Point;

use crate::{Model, Region};

/// The cells of a solid have its volume, to this share.
const ADDS_UP: f64 = 2e-3;

impl Model {
    /// The region of one of its solids.
    pub fn region_of(&self, solid: usize) -> Region {
        Region::of_cells(self, |cell| self.cells[cell].solids.contains(&solid))
    }

    /// Makes a model of fragments one of the solids that they were cut from. `originals` are models, each with whether its solids
    /// took part. The error has the indices of those solids that their fragments do not add up to.
    pub fn into_fusion(mut self, originals: &[(&Self, Vec<bool>)]) -> Result<Self, Vec<usize>> {
        self.solids = originals.iter().flat_map(|(model, _)| model.solids.iter().cloned()).collect();
        self.is_from_step = originals.iter().all(|(model, _)| model.is_from_step);
        self.cells.iter_mut().for_each(|cell| cell.solids.clear());
        let all = originals.iter().flat_map(|(model, used)| {
            used.iter().enumerate().map(move |(own, &is_used)| (model, own, is_used))
        });
        let mut failed = Vec::new();
        for (index, (model, own, _)) in all.enumerate().filter(|(_, (.., is_used))| *is_used) {
            let (region, mut volume) = (model.region_of(own), 0.0);
            for cell in self.cells.iter_mut().filter(|cell| region.holds(Point::from(cell.inside))) {
                cell.solids.push(index);
                volume += cell.volume;
            }
            failed.extend(((volume / self.solids[index].volume - 1.0).abs() > ADDS_UP).then_some(index));
        }
        if failed.is_empty() { Ok(self) } else { Err(failed) }
    }
}
