//! Quadrature for a point that is near a panel. The panel is halved again and again, until each *cell* is far from that point
//! for its size.
//!
//! A cell has a Gauss point in each lane along its longer side, and as many rows of those as its width needs. A rule that is exact up to
//! the degree e has the error exp(-D) for a point that is cosh(D / e) half lengths from its middle (Bernstein's ellipse).

use std::sync::LazyLock;

use incept_numerics::{LANES, Pack, gauss_legendre};
use incept_surface::{Abscissas, Point, Series, Window};
use pulp::Simd;

/// Point charges, as many as there are lanes: their three coordinates, and their charges.
pub(crate) type Batch = [[f64; LANES]; 4];

/// What a quadrature is for.
#[derive(Clone, Copy)]
pub(crate) enum Accuracy {
    /// Potentials, to about 1e-7. Across a narrow gap, far greater ones than the voltage cancel.
    Matrix,
    /// Fields, which do not cancel there, to about 1e-6.
    Field,
    /// Fields to about 1e-4.
    Rough,
}

/// For each [`Accuracy`], the D of the error exp(-D).
const DIGITS: [f64; 3] = [16.0, 14.0, 8.5];

/// No cell serves a point within so many of its radii. The kernel of a field is too peaked there for that law.
const NEAREST: f64 = 1.25;

/// Along the lanes, each degree of a density uses up only this much of a degree of the rule. That is exact for all of them, and the
/// higher ones are the smaller.
const OF_DEGREE_ALONG: f64 = 0.6;

/// For each [`Accuracy`] and each e, the distance in half lengths.
static FAR: LazyLock<[[f64; 2 * LANES + 1]; 3]> =
    LazyLock::new(|| DIGITS.map(|digits| std::array::from_fn(|degree| (digits / degree as f64).cosh())));

/// A cell with less than this fraction of a panel's parameters serves any point. That is as good as on the panel.
const SMALLEST: f64 = 1e-18;
/// A cell is *even* if its opposite sides differ by less than the first factor, and its length and width by less than the second.
const EVEN: [f64; 2] = [1.8, 6.0];

/// For each number of Gauss points, those and their weights, filled up with weightless ones.
static RULES: LazyLock<[[[f64; LANES]; 2]; LANES + 1]> = LazyLock::new(|| {
    std::array::from_fn(|count| {
        let mut rule = [[0.5; LANES], [0.0; LANES]];
        gauss_legendre(count.max(1))
            .into_iter()
            .enumerate()
            .for_each(|(k, node)| (rule[0][k], rule[1][k]) = node);
        rule
    })
});

/// What is integrated over a panel, apart from the kernel.
#[derive(Clone, Copy)]
pub(crate) struct Integrand<'a> {
    /// Three coordinates, and an area or a charge for each unit of the parameters.
    pub series: &'a Series,
    /// For each parameter, the degrees of a rule that the density and the bend of the whole panel use up.
    pub degrees: [f64; 2],
    pub accuracy: Accuracy,
}

/// A window of a panel, with about its length along each parameter.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub window: Window,
    pub lengths: [f64; 2],
}

impl Part {
    /// Its halves.
    #[inline(always)]
    pub fn halves(self) -> [Self; 2] {
        let (longer, mut halves) = (usize::from(self.lengths[1] > self.lengths[0]), [self; 2]);
        let middle = self.window[longer][0].midpoint(self.window[longer][1]);
        (halves[0].window[longer][1], halves[1].window[longer][0]) = (middle, middle);
        (halves[0].lengths[longer], halves[1].lengths[longer]) =
            (self.lengths[longer] / 2.0, self.lengths[longer] / 2.0);
        halves
    }
}

/// A part of a panel with its rule.
pub(crate) struct Cell {
    /// With its measured lengths.
    pub part: Part,
    /// The parameter that varies from lane to lane.
    pub along: usize,
    /// For each parameter, its values.
    pub grid: [[f64; LANES]; 2],
    pub outline: Outline,
}

/// What a walk down the halves needs to know of a cell.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    centre: [f64; 3],
    /// The square of the distance from there within which it serves no point.
    reach: f64,
    /// Its fraction of the parameters if it is even, and else infinite.
    pub even_share: f64,
}

#[inline(always)]
fn square(a: [f64; 3], b: [f64; 3]) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)
}

#[inline(always)]
fn point_of(row: &Batch, lane: usize) -> [f64; 3] {
    [row[0][lane], row[1][lane], row[2][lane]]
}

#[inline(always)]
fn mean([a, b, c, d]: [[f64; 3]; 4]) -> [f64; 3] {
    [(a[0] + b[0] + c[0] + d[0]) / 4.0, (a[1] + b[1] + c[1] + d[1]) / 4.0, (a[2] + b[2] + c[2] + d[2]) / 4.0]
}

impl Outline {
    /// Whether its cell is far enough from a point.
    #[inline(always)]
    pub fn serves(&self, point: Point) -> bool {
        square(self.centre, [point.x, point.y, point.z]) > self.reach
    }
}

impl Cell {
    /// Appends its rows to some `points`. Their charges are the Gauss weights times the fourth lane of the series.
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        integrand: Integrand,
        Part { window, lengths }: Part,
        points: &mut Vec<Batch>,
    ) -> Self {
        let along = usize::from(lengths[1] > lengths[0]);
        let (across, widths) = (1 - along, [window[0][1] - window[0][0], window[1][1] - window[1][0]]);
        let (far, rules) = (&FAR[integrand.accuracy as usize], &*RULES);
        // A part of a panel has less of each degree.
        let far_along =
            far[2 * LANES - (OF_DEGREE_ALONG * integrand.degrees[along] * widths[along] + 0.5) as usize];
        let used = (integrand.degrees[across] * widths[across] + 0.5) as usize;
        let mut count = 2;
        while count < LANES
            && far[(2 * count).saturating_sub(used)] * lengths[across]
                > far_along * lengths[along] + 0.3 * lengths[across]
        {
            count += 1;
        }

        let ([nodes, weights], [levels, of_rows], mut grid) =
            (&rules[LANES], &rules[count], [[0.0; LANES]; 2]);
        let (unit, share) = (Pack::new(simd, *nodes), widths[0] * widths[1]);
        grid[along] = unit.mul_add(unit.with(widths[along]), unit.with(window[along][0])).lanes;
        grid[across] =
            Pack::new(simd, *levels).mul_add(unit.with(widths[across]), unit.with(window[across][0])).lanes;
        let (abscissas, first) = (Abscissas::new(Pack::new(simd, grid[along])), points.len());
        for i in 0..count {
            let [x, y, z, charge] = integrand.series.slice(simd, across, grid[across][i]).at(&abscissas);
            let charge = charge * Pack::new(simd, *weights) * unit.with(of_rows[i] * share);
            points.push([x.lanes, y.lanes, z.lanes, charge.lanes]);
        }

        // The outermost points are a little inside.
        let (rows, stretch) =
            (&points[first..], [1.0 / (1.0 - 2.0 * nodes[0]), 1.0 / (1.0 - 2.0 * levels[0])]);
        let (top, bottom, middle) = (&rows[0], &rows[count - 1], [&rows[(count - 1) / 2], &rows[count / 2]]);
        let corners @ [a, b, c, d] =
            [point_of(top, 0), point_of(top, LANES - 1), point_of(bottom, 0), point_of(bottom, LANES - 1)];
        let centre = mean([
            point_of(middle[0], LANES / 2 - 1),
            point_of(middle[0], LANES / 2),
            point_of(middle[1], LANES / 2 - 1),
            point_of(middle[1], LANES / 2),
        ]);
        let [long, short] = [[square(a, b), square(c, d)], [square(a, c), square(b, d)]];
        let (length, width) =
            (long[0].max(long[1]).sqrt() * stretch[0], short[0].max(short[1]).sqrt() * stretch[1]);
        let is_even = long[0].max(long[1]) < EVEN[0].powi(2) * long[0].min(long[1])
            && short[0].max(short[1]) < EVEN[0].powi(2) * short[0].min(short[1])
            && length.max(width) < EVEN[1] * length.min(width);
        let radius = square(a, centre).max(square(b, centre)).max(square(c, centre).max(square(d, centre)));
        let far_across = far[(2 * count).saturating_sub(used)];
        let reach = (((far_along * length).powi(2) + width * width) / 4.0)
            .max((far_across * width).powi(2) / 4.0)
            .max((NEAREST * stretch[0]).powi(2) * radius);
        // A bent cell needs more room on its convex side, by as much as it bulges.
        let reach = (reach.sqrt() + square(centre, mean(corners)).sqrt()).powi(2);
        let outline = Outline {
            centre,
            reach: if share < SMALLEST { -1.0 } else { reach },
            even_share: if is_even { share } else { f64::INFINITY },
        };
        let lengths = if along == 0 { [length, width] } else { [width, length] };
        Self { part: Part { window, lengths }, along, grid, outline }
    }
}

/// A cell that is kept.
struct Kept {
    outline: Outline,
    /// The indices of its rows.
    rows: [u32; 2],
    /// The index of the first of its halves, or 0 until they are made.
    halves: usize,
}

/// The cells of one panel, the whole first. They are kept, since the next point is usually near the last.
#[derive(Default)]
pub(crate) struct Cells {
    cells: Vec<Kept>,
    /// For each of those.
    parts: Vec<Part>,
    points: Vec<Batch>,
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
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, integrand: Integrand, part: Part) {
        let first = self.points.len() as u32;
        let Cell { part, outline, .. } = Cell::new(simd, integrand, part, &mut self.points);
        self.cells.push(Kept { outline, rows: [first, self.points.len() as u32], halves: 0 });
        self.parts.push(part);
    }

    /// The memory of its points.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.points[..])
    }

    #[inline(always)]
    pub fn rows(&self, cell: usize) -> &[Batch] {
        let [from, to] = self.cells[cell].rows;
        &self.points[from as usize..to as usize]
    }

    pub fn window(&self, cell: usize) -> Window {
        self.parts[cell].window
    }

    /// Starts a walk over cells that cover the `whole` panel once.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, integrand: Integrand, whole: Part) {
        if self.cells.is_empty() {
            self.add(simd, integrand, whole);
        }
        self.waiting.push(0);
    }

    /// The next cell of that walk for a point. One is `small` if it has at most that fraction of the parameters.
    #[inline(always)]
    pub fn next<S: Simd>(
        &mut self,
        simd: S,
        integrand: Integrand,
        point: Point,
        small: f64,
    ) -> Option<Reached> {
        loop {
            let index = self.waiting.pop()?;
            let outline = &self.cells[index].outline;
            if outline.serves(point) {
                return Some(Reached::Far(index));
            } else if outline.even_share <= small {
                return Some(Reached::Close(index));
            }
            self.halve(simd, integrand, index);
        }
    }

    /// Goes on with the halves of a cell.
    #[inline(always)]
    pub fn halve<S: Simd>(&mut self, simd: S, integrand: Integrand, index: usize) {
        if self.cells[index].halves == 0 {
            self.cells[index].halves = self.cells.len();
            for half in self.parts[index].halves() {
                self.add(simd, integrand, half);
            }
        }
        self.waiting.push(self.cells[index].halves + 1);
        self.waiting.push(self.cells[index].halves);
    }
}

/// Whether a window holds some parameters, if only on its rim.
#[inline(always)]
pub(crate) fn holds([[left, right], [below, above]]: Window, [u, v]: [f64; 2]) -> bool {
    left <= u && u <= right && below <= v && v <= above
}
