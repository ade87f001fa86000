//! Quadrature for a point that is near a panel. The panel is halved again and again, until each *cell* is far from that point
//! for its size. Cells are kept, since the next point is usually near the last.

use std::sync::LazyLock;

use incept_numerics::gauss_legendre;
use incept_surface::{Point, Series, Window};

/// The Gauss points along each side of a cell.
pub(crate) const SIDE: usize = 5;
/// A cell's points, and weightless ones up to a whole number of vector registers.
pub(crate) const PADDED: usize = 28;
/// A cell serves points that are so many of its radii from its middle, to about 1e-7 in the potential.
const FAR: f64 = 1.8;
/// A cell with less than this share of a panel's parameters serves any point. That is as good as on the panel.
const SMALLEST: f64 = 1e-18;
/// A cell is *even* if its opposite sides differ by less than the first factor, and its length and width by less than the second.
const EVEN: [f64; 2] = [1.8, 6.0];

static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(SIDE));

/// A window of a panel, as weighted points. They are in rows, each of which has one value of the first parameter.
pub(crate) struct Cell {
    /// For each axis, the coordinates.
    pub points: [[f64; PADDED]; 3],
    /// The Gauss weights, times the fourth lane of the series.
    pub weights: [f64; PADDED],
    /// For each parameter, its values.
    pub grid: [[f64; SIDE]; 2],
    pub window: Window,
}

/// What a walk down the halves needs to know of a cell.
#[derive(Clone, Copy)]
struct Outline {
    centre: [f64; 3],
    /// The square of the distance from there within which it serves no point.
    reach: f64,
    /// The parameter along which it is longer.
    longer: usize,
    /// Its share of the parameters if it is even, and else infinite.
    even_share: f64,
    /// The index of the first of its halves, or 0 until they are made.
    halves: usize,
}

/// The cells of one panel, the whole first.
#[derive(Default)]
pub(crate) struct Cells {
    cells: Vec<Cell>,
    outlines: Vec<Outline>,
    waiting: Vec<usize>,
}

#[inline(always)]
fn square(a: &[f64], b: &[f64]) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)
}

/// A cell that a walk has reached, by its index.
pub(crate) enum Reached {
    /// It serves the point.
    Far(usize),
    /// It does not, but is even and small. The caller covers it, or has it halved.
    Close(usize),
}

impl Cells {
    #[inline(always)]
    fn add(&mut self, series: &Series, window: Window) {
        let (rule, mut grid) = (&RULE[..SIDE], [[0.0; SIDE]; 2]);
        for i in 0..SIDE {
            for k in 0..2 {
                grid[k][i] = window[k][0] + rule[i].0 * (window[k][1] - window[k][0]);
            }
        }
        let (values, share) =
            (series.on_grid(grid), (window[0][1] - window[0][0]) * (window[1][1] - window[1][0]));
        let ([x, y, z, _], last) = (values[SIDE / 2][SIDE / 2], SIDE - 1);
        let cell = self.cells.push_mut(Cell {
            points: [[x; PADDED], [y; PADDED], [z; PADDED]],
            weights: [0.0; PADDED],
            grid,
            window,
        });
        for i in 0..SIDE {
            for j in 0..SIDE {
                for axis in 0..3 {
                    cell.points[axis][i * SIDE + j] = values[i][j][axis];
                }
                cell.weights[i * SIDE + j] = values[i][j][3] * rule[i].1 * rule[j].1 * share;
            }
        }
        let (centre, [a, b, c, d]) =
            ([x, y, z], [&values[0][0], &values[0][last], &values[last][0], &values[last][last]]);
        let radius =
            square(a, &centre).max(square(b, &centre)).max(square(c, &centre).max(square(d, &centre)));
        let [first, second] = [[square(a, c), square(b, d)], [square(a, b), square(c, d)]];
        let (along, across) = (first[0].max(first[1]), second[0].max(second[1]));
        let is_even = along < EVEN[0].powi(2) * first[0].min(first[1])
            && across < EVEN[0].powi(2) * second[0].min(second[1])
            && along.max(across) < EVEN[1].powi(2) * along.min(across);
        // The outermost points are a little inside.
        let reach = if share < SMALLEST { -1.0 } else { radius * (FAR / (1.0 - 2.0 * rule[0].0)).powi(2) };
        self.outlines.push(Outline {
            centre,
            reach,
            longer: usize::from(across > along),
            even_share: if is_even { share } else { f64::INFINITY },
            halves: 0,
        });
    }

    /// Forgets all cells, for another panel.
    pub fn clear(&mut self) {
        self.cells.clear();
        self.outlines.clear();
    }

    pub fn all(&self) -> &[Cell] {
        &self.cells
    }

    /// Starts a walk over cells that cover the panel once.
    #[inline(always)]
    pub fn start(&mut self, series: &Series) {
        if self.cells.is_empty() {
            self.add(series, [[0.0, 1.0]; 2]);
        }
        self.waiting.push(0);
    }

    /// The next cell of that walk for a point. One is `small` if it has at most that share of the parameters.
    #[inline(always)]
    pub fn next(&mut self, series: &Series, point: Point, small: f64) -> Option<Reached> {
        loop {
            let index = self.waiting.pop()?;
            let Outline { centre, reach, even_share, .. } = self.outlines[index];
            if square(&centre, &[point.x, point.y, point.z]) > reach {
                return Some(Reached::Far(index));
            } else if even_share <= small {
                return Some(Reached::Close(index));
            }
            self.halve(series, index);
        }
    }

    /// Goes on with the halves of a cell.
    #[inline(always)]
    pub fn halve(&mut self, series: &Series, index: usize) {
        let Outline { longer, mut halves, .. } = self.outlines[index];
        if halves == 0 {
            let window = self.cells[index].window;
            halves = self.cells.len();
            self.outlines[index].halves = halves;
            for side in 0..2 {
                let mut half = window;
                half[longer][side] = window[longer][0].midpoint(window[longer][1]);
                self.add(series, half);
            }
        }
        self.waiting.extend([halves + 1, halves]);
    }
}

/// Whether a window holds some parameters, if only on its rim.
#[inline(always)]
pub(crate) fn holds([[left, right], [below, above]]: Window, [u, v]: [f64; 2]) -> bool {
    left <= u && u <= right && below <= v && v <= above
}
