//! Quadrature for a point that is near a panel. The panel is halved again and again, until each *cell* is far from that point
//! for its size. Cells are kept, since the next point is usually near the last.

use std::array::from_fn;
use std::sync::LazyLock;

use incept_numerics::{Ball, gauss_legendre};
use incept_surface::{Point, Series, Vector, Window};

/// The Gauss points along each side of a cell.
pub(crate) const SIDE: usize = 5;
/// A cell's points, and weightless ones up to a whole number of vector registers.
pub(crate) const PADDED: usize = 32;
/// A cell serves points that are so many of its radii from its middle, to about 1e-7 in the potential.
const FAR: f64 = 1.8;
/// A cell with less than this share of a panel's parameters serves any point. That is as good as on the panel.
const SMALLEST: f64 = 1e-18;

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(SIDE));

/// A window of a panel, as weighted points. They are in rows, each of which has one value of the first parameter.
pub(crate) struct Cell {
    /// For each parameter, its values.
    pub grid: [[f64; SIDE]; 2],
    /// For each axis, the coordinates.
    pub points: [[f64; PADDED]; 3],
    /// The Gauss weights, times the fourth lane of the series.
    pub weights: [f64; PADDED],
    window: Window,
    bounds: Ball<3>,
    /// The parameter along which it is longer.
    longer: usize,
    /// The index of the first of its halves, once they are made.
    halves: Option<usize>,
}

impl Cell {
    #[inline(always)]
    fn new(series: &Series, window: Window) -> Self {
        let rule = &*RULE;
        let grid = window.map(|[from, to]| from_fn(|i| from + rule[i].0 * (to - from)));
        let (values, share) = (series.on_grid(grid), window.map(|[from, to]| to - from));
        let point = |i: usize, j: usize| Vector::from_fn(|axis, _| values[i][j][axis]);
        let (centre, last) = (point(SIDE / 2, SIDE / 2), SIDE - 1);
        let corners = [[0, 0], [0, last], [last, 0], [last, last]].map(|[i, j]| point(i, j));
        // The outermost points are a little inside.
        let radius = corners.iter().map(|corner| (corner - centre).norm()).fold(0.0, f64::max)
            / (1.0 - 2.0 * rule[0].0);
        let longest = |pairs: [[usize; 2]; 2]| {
            pairs.map(|[a, b]| (corners[a] - corners[b]).norm_squared()).into_iter().fold(0.0, f64::max)
        };
        let (mut points, mut weights) = (from_fn(|axis| [centre[axis]; PADDED]), [0.0; PADDED]);
        for (index, value) in values.as_flattened().iter().enumerate() {
            (0..3).for_each(|axis| points[axis][index] = value[axis]);
            weights[index] = value[3] * rule[index / SIDE].1 * rule[index % SIDE].1 * share[0] * share[1];
        }
        let longer = usize::from(longest([[0, 1], [2, 3]]) > longest([[0, 2], [1, 3]]));
        Self {
            grid,
            points,
            weights,
            window,
            bounds: Ball { centre: centre.into(), radius },
            longer,
            halves: None,
        }
    }
}

/// The cells of a window of one panel.
#[derive(Default)]
pub(crate) struct Cells {
    /// The whole window first.
    cells: Vec<Cell>,
    waiting: Vec<usize>,
}

impl Cells {
    /// Starts afresh on a window.
    #[inline(always)]
    pub fn reset(&mut self, series: &Series, window: Window) {
        self.cells.clear();
        self.cells.push(Cell::new(series, window));
    }

    /// Starts afresh on the whole panel, and frees its room.
    pub fn restart(&mut self, series: &Series) {
        self.cells = vec![Cell::new(series, [[0.0, 1.0]; 2])];
    }

    pub fn count(&self) -> usize {
        self.cells.len()
    }

    /// Visits cells that cover the window once, and serve a point. `series` is the one that it was reset to.
    #[inline(always)]
    pub fn visit(&mut self, series: &Series, point: Point, mut visit: impl FnMut(&Cell)) {
        self.waiting.push(0);
        while let Some(index) = self.waiting.pop() {
            let cell @ &Cell { window, bounds, longer, halves, .. } = &self.cells[index];
            let share = (window[0][1] - window[0][0]) * (window[1][1] - window[1][0]);
            if (point - bounds.centre).norm_squared() > (FAR * bounds.radius).powi(2) || share < SMALLEST {
                visit(cell);
                continue;
            }
            let first = halves.unwrap_or(self.cells.len());
            for side in (0..2).filter(|_| halves.is_none()) {
                let mut half = window;
                half[longer][side] = window[longer][0].midpoint(window[longer][1]);
                self.cells.push(Cell::new(series, half));
            }
            self.cells[index].halves = Some(first);
            self.waiting.extend([first, first + 1]);
        }
    }
}
