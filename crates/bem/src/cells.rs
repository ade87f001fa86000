//! Quadrature for a point that is near a panel. The panel is halved again and again, until each *cell* is far from that point
//! for its size.

use std::sync::LazyLock;

use incept_numerics::{LANES, Pack, gauss_legendre};
use incept_surface::{Abscissas, Point, Series, Window};
use pulp::Simd;

/// The Gauss points along each side of a cell.
pub(crate) const SIDE: usize = 5;
/// A cell's points, and room for its last row to be written as a whole pack.
const PADDED: usize = 32;
/// A cell serves points that are so many half lengths from its middle, to about 1e-7 in the potential. Across a narrow gap, far greater
/// potentials than the voltage cancel.
const FAR: f64 = 2.4;

/// A square one needs so many of its radii, which is a little more.
const FAR_OF_SQUARE: f64 = 1.8;

/// The fractions of those distances that give a field to about 1e-6, and a rough one to about 1e-4. Fields do not cancel in a gap.
const FOR_FIELD: [f64; 2] = [0.85, 0.55];

/// A cell with less than this share of a panel's parameters serves any point. That is as good as on the panel.
const SMALLEST: f64 = 1e-18;
/// A cell is *even* if its opposite sides differ by less than the first factor, and its length and width by less than the second.
const EVEN: [f64; 2] = [1.8, 6.0];

/// The Gauss points and their weights, filled up with weightless ones.
static RULE: LazyLock<[[f64; LANES]; 2]> = LazyLock::new(|| {
    let mut rule = [[0.5; LANES], [0.0; LANES]];
    gauss_legendre(SIDE).into_iter().enumerate().for_each(|(k, node)| (rule[0][k], rule[1][k]) = node);
    rule
});

/// A window of a panel, as weighted points. They are in rows, each of which has one value of the first parameter.
pub(crate) struct Cell {
    /// Their three coordinates, and the Gauss weights times the fourth lane of the series.
    pub points: [[f64; PADDED]; 4],
    /// For each parameter, its values.
    pub grid: [[f64; LANES]; 2],
    pub window: Window,
    pub outline: Outline,
}

/// What a walk down the halves needs to know of a cell.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    centre: [f64; 3],
    /// The square of the distance from there within which it serves no point.
    reach: f64,
    /// The parameter along which it is longer.
    longer: usize,
    /// Its share of the parameters if it is even, and else infinite.
    pub even_share: f64,
}

#[inline(always)]
fn square(a: [f64; 3], b: [f64; 3]) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)
}

impl Outline {
    /// Whether its cell is far enough from a point.
    #[inline(always)]
    pub fn serves(&self, point: Point) -> bool {
        square(self.centre, [point.x, point.y, point.z]) > self.reach
    }
}

impl Cell {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, series: &Series, window: Window) -> Self {
        let ([nodes, weights], mut grid, mut points) = (&*RULE, [[0.0; LANES]; 2], [[0.0; PADDED]; 4]);
        let (widths, unit) =
            ([window[0][1] - window[0][0], window[1][1] - window[1][0]], Pack::new(simd, *nodes));
        for k in 0..2 {
            grid[k] = unit.mul_add(unit.with(widths[k]), unit.with(window[k][0])).lanes;
        }
        let (share, along) = (widths[0] * widths[1], Abscissas::new(Pack::new(simd, grid[1])));
        // Each row overwrites the weightless points of the one before.
        for i in 0..SIDE {
            let mut row = series.slice(simd, 0, grid[0][i]).at(&along);
            row[3] = row[3] * Pack::new(simd, *weights) * unit.with(weights[i] * share);
            for part in 0..4 {
                points[part][i * SIDE..][..LANES].copy_from_slice(&row[part].lanes);
            }
        }
        let mut marks = [[0.0; 3]; 5];
        for (mark, index) in
            marks.iter_mut().zip([SIDE * SIDE / 2, 0, SIDE - 1, SIDE * (SIDE - 1), SIDE * SIDE - 1])
        {
            *mark = [points[0][index], points[1][index], points[2][index]];
        }
        let [centre, a, b, c, d] = marks;

        let radius = square(a, centre).max(square(b, centre)).max(square(c, centre).max(square(d, centre)));
        let [first, second] = [[square(a, c), square(b, d)], [square(a, b), square(c, d)]];
        let (along, across) = (first[0].max(first[1]), second[0].max(second[1]));
        let is_even = along < EVEN[0].powi(2) * first[0].min(first[1])
            && across < EVEN[0].powi(2) * second[0].min(second[1])
            && along.max(across) < EVEN[1].powi(2) * along.min(across);
        // The outermost points are a little inside.
        let reach = (FAR_OF_SQUARE.powi(2) * radius).max(FAR.powi(2) * along.max(across) / 4.0);
        // A bent cell needs more room on its convex side, by as much as it bulges.
        let bulge = square(centre, [0, 1, 2].map(|k| (a[k] + b[k] + c[k] + d[k]) / 4.0));
        let reach = (reach.sqrt() + bulge.sqrt()).powi(2);
        let reach = if share < SMALLEST { -1.0 } else { reach / (1.0 - 2.0 * nodes[0]).powi(2) };
        let even_share = if is_even { share } else { f64::INFINITY };
        Self {
            points,
            grid,
            window,
            outline: Outline { centre, reach, longer: usize::from(across > along), even_share },
        }
    }

    /// The windows of its two halves.
    #[inline(always)]
    pub fn halves(&self) -> [Window; 2] {
        let (longer, mut halves) = (self.outline.longer, [self.window; 2]);
        let middle = self.window[longer][0].midpoint(self.window[longer][1]);
        (halves[0][longer][1], halves[1][longer][0]) = (middle, middle);
        halves
    }
}

/// The cells of one panel, the whole first. They are kept, since the next point is usually near the last.
#[derive(Default)]
pub(crate) struct Cells {
    is_rough: bool,
    cells: Vec<Cell>,
    /// Each with the index of the first of its halves, or 0 until they are made.
    outlines: Vec<(Outline, usize)>,
    waiting: Vec<usize>,
}

/// A cell that a walk has reached, by its index.
pub(crate) enum Reached {
    /// It serves the point.
    Far(usize),
    /// It does not, but is even and small. The caller covers it, or has it halved.
    Close(usize),
}

impl Cells {
    pub fn new(is_rough: bool) -> Self {
        Self { is_rough, ..Self::default() }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, series: &Series, window: Window) {
        let mut outline = self.cells.push_mut(Cell::new(simd, series, window)).outline;
        outline.reach *= FOR_FIELD[usize::from(self.is_rough)].powi(2);
        self.outlines.push((outline, 0));
    }

    pub fn all(&self) -> &[Cell] {
        &self.cells
    }

    /// Starts a walk over cells that cover the panel once.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, series: &Series) {
        if self.cells.is_empty() {
            self.add(simd, series, [[0.0, 1.0]; 2]);
        }
        self.waiting.push(0);
    }

    /// The next cell of that walk for a point. One is `small` if it has at most that share of the parameters.
    #[inline(always)]
    pub fn next<S: Simd>(&mut self, simd: S, series: &Series, point: Point, small: f64) -> Option<Reached> {
        loop {
            let index = self.waiting.pop()?;
            let outline = &self.outlines[index].0;
            if outline.serves(point) {
                return Some(Reached::Far(index));
            } else if outline.even_share <= small {
                return Some(Reached::Close(index));
            }
            self.halve(simd, series, index);
        }
    }

    /// Goes on with the halves of a cell.
    #[inline(always)]
    pub fn halve<S: Simd>(&mut self, simd: S, series: &Series, index: usize) {
        if self.outlines[index].1 == 0 {
            self.outlines[index].1 = self.cells.len();
            for half in self.cells[index].halves() {
                self.add(simd, series, half);
            }
        }
        self.waiting.push(self.outlines[index].1 + 1);
        self.waiting.push(self.outlines[index].1);
    }
}

/// Whether a window holds some parameters, if only on its rim.
#[inline(always)]
pub(crate) fn holds([[left, right], [below, above]]: Window, [u, v]: [f64; 2]) -> bool {
    left <= u && u <= right && below <= v && v <= above
}
