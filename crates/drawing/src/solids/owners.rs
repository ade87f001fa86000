//! Which body each part of a picture belongs to, and so where its name can go.

use incept_mesh::{Point, Vector};

use super::raster::Raster;
use crate::labels::{LINE, half_width};

/// The side of a cell, in the picture's pixels.
const CELL: f64 = 3.0;

/// A coarse grid over a picture, with the body in each cell.
pub(super) struct Owners {
    columns: usize,
    cells: Vec<Option<usize>>,
}

impl Owners {
    /// The raster has `fineness` times as many pixels each way as the picture. A conductor that is seen through an insulator
    /// keeps its cells, unless it is the `boundary`.
    pub fn new(raster: &Raster, boundary: Option<usize>, fineness: f64) -> Self {
        let step = (CELL * fineness) as usize;
        let [columns, rows] = raster.camera.size.map(|length| length as usize / step);
        let owner = |cell: usize| {
            let [x, y] = [cell % columns, cell / columns].map(|index| index * step + step / 2);
            let [opaque, insulator] = [&raster.opaque, &raster.insulators]
                .map(|layer| layer.samples[y * layer.width + x].map(|sample| sample.body as usize));
            opaque.filter(|&body| Some(body) != boundary).or(insulator).or(opaque)
        };
        Self { columns, cells: (0..columns * rows).map(owner).collect() }
    }

    fn at(&self, pixel: Point) -> Option<usize> {
        let is_inside = (0.0..CELL * self.columns as f64).contains(&pixel.x) && pixel.y >= 0.0;
        *self
            .cells
            .get((pixel.y / CELL) as usize * self.columns + (pixel.x / CELL) as usize)
            .filter(|_| is_inside)?
    }

    /// Places for a body's name, the best first: wholly on it, or else beside it. Each is a point and the direction from it
    /// in which the text is to lie. The name of a `backdrop` keeps away from the middle, where more important things are.
    pub fn places_for(&self, body: usize, name: &str, is_backdrop: bool) -> Vec<(Point, Vector)> {
        let middle_of = |cell: usize| {
            Point::from([cell % self.columns, cell / self.columns].map(|index| (index as f64 + 0.5) * CELL))
        };
        let own: Vec<Point> =
            (0..self.cells.len()).filter(|&cell| self.cells[cell] == Some(body)).map(middle_of).collect();
        let middle = Point::from(own.iter().map(|pixel| pixel.coords).sum::<Vector>() / own.len() as f64);
        let corner = middle_of(self.cells.len() - 1);
        let wanted = if is_backdrop { Point::new(corner.x / 2.0, 0.88 * corner.y) } else { middle };

        let half = Vector::new(half_width(name) + 4.0, 0.7 * LINE);
        let around = [-1.0, -0.5, 0.0, 0.5, 1.0]
            .map(|x| [-1.0, 0.0, 1.0].map(|y| Vector::new(x, y).component_mul(&half)));
        let has_room =
            |pixel: &Point| around.as_flattened().iter().all(|offset| self.at(pixel + offset) == Some(body));
        let mut on: Vec<Point> = own.iter().copied().filter(has_room).collect();
        on.sort_by(|a, b| (a - wanted).norm_squared().total_cmp(&(b - wanted).norm_squared()));

        // A direction's y runs up, and a pixel's down.
        let beside = [Vector::x(), -Vector::x(), Vector::y(), -Vector::y()].into_iter().filter_map(|way| {
            let outwards = Vector::new(way.x, -way.y);
            let reach =
                |pixel: &Point| outwards.dot(&pixel.coords) - 0.2 * outwards.perp(&(pixel - middle)).abs();
            Some((own.iter().copied().max_by(|a, b| reach(a).total_cmp(&reach(b)))?, way))
        });
        on.into_iter().map(|pixel| (pixel + Vector::y() * LINE, Vector::y())).chain(beside).collect()
    }
}
