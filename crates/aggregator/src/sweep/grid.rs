//! Sorts a sample into the cells of a heat map.

use incept_drawing::{Cell, Scale};

use super::sample::{Point, Sample};

/// Narrower cells could not be told apart.
const MAX_CELLS: usize = 110;

pub(super) struct Grid<'a> {
    points: &'a [Point],
    /// The middles of the columns and of the rows.
    pub centres: [Vec<f64>; 2],
    /// The index of each point's cell, row after row.
    cells: Vec<usize>,
}

impl<'a> Grid<'a> {
    /// A cell for each pair of values if the study is a grid of moderate size, or else equal bins.
    /// `None` if the points are too few to fill them.
    pub fn new(sample: &'a Sample, axes: [usize; 2]) -> Option<Self> {
        let values = axes.map(|axis| sample.values(axis));
        let is_grid = sample.is_grid([values[0].len(), values[1].len()]);
        let bins = if is_grid { MAX_CELLS } else { (sample.points.len() / 3).isqrt().min(MAX_CELLS) };
        if bins < 8 {
            return None;
        }
        let mut places = [Vec::new(), Vec::new()];
        let centres = [0, 1].map(|side| {
            let (values, along) = (&values[side], sample.points.iter().map(|point| point.at[axes[side]]));
            if values.len() <= bins {
                places[side] = along.map(|at| values.partition_point(|&value| value < at)).collect();
                return values.clone();
            }
            let scale = Scale::fit_sorted(values);
            places[side] =
                along.map(|at| ((scale.fraction(at) * bins as f64) as usize).min(bins - 1)).collect();
            (0..bins).map(|bin| scale.value((bin as f64 + 0.5) / bins as f64)).collect()
        });
        let cells =
            places[0].iter().zip(&places[1]).map(|(column, row)| row * centres[0].len() + column).collect();
        Some(Self { points: &sample.points, centres, cells })
    }

    /// Whether any cell stands for several points.
    pub fn is_crowded(&self) -> bool {
        self.points.len() > self.centres[0].len() * self.centres[1].len()
    }

    /// Each cell has the `value` with the greatest `badness` among its points, and their greatest error
    /// for the budget's contour.
    pub fn fill(&self, value: impl Fn(&Point) -> Option<f64>, badness: fn(f64) -> f64) -> Vec<Option<Cell>> {
        let mut cells = vec![None; self.centres[0].len() * self.centres[1].len()];
        for (point, &index) in self.points.iter().zip(&self.cells) {
            let Some(value) = value(point) else { continue };
            let cell = cells[index].get_or_insert(Cell { value, contoured: point.spent, dotted: false });
            cell.value = if badness(value) > badness(cell.value) { value } else { cell.value };
            cell.contoured = cell.contoured.zip(point.spent).map(|(known, new)| known.max(new));
            cell.dotted |= point.inception_moves;
        }
        cells
    }
}
