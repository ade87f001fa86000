//! An apparatus as named bodies and their outlines. Lengths are mm.
//!
//! This is the drawing as it was written. Whether it makes an apparatus is found when it is laid out.

use std::sync::Arc;

/// A place or a direction, as x and y.
pub type Pair = [f64; 2];

/// Bodies in a gas.
#[derive(Clone, Debug, PartialEq)]
pub struct Assembly {
    /// Whether the drawing is turned about the line x = 0, or else extruded.
    pub axisymmetric: bool,
    /// Where the gas ends.
    pub boundary: Boundary,
    /// In the order of the study file.
    pub bodies: Vec<Body>,
    /// Outlines this close count as touching, however small the drawing's own rounding error is.
    pub snap_mm: f64,
    /// For a ranking of their differences: the same bodies with their details, and after them any that only it has.
    pub detailed: Option<Arc<Assembly>>,
}

/// The outer boundary.
#[derive(Clone, Debug, PartialEq)]
pub enum Boundary {
    /// The gas has no end, and the potential is zero at infinity.
    Open,
    /// The same, above a grounded plane without end.
    GroundPlane {
        /// The user's name for the plane.
        name: String,
        /// Its y.
        level_mm: f64,
    },
    /// No flux crosses it, as on a plane of symmetry.
    Insulating(Figure),
    /// A conductor at zero.
    Grounded(Figure),
}

/// A solid.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// What it is, electrically.
    pub material: Material,
    /// Its name and shape.
    pub figure: Figure,
}

/// What a body is, electrically.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Material {
    /// A conductor that is fed from the applied voltage.
    Live(Supply),
    /// A conductor at zero.
    Grounded,
    /// A conductor without net charge.
    Floating,
    /// A dielectric of this relative permittivity.
    Insulator(f64),
}

/// What a live conductor gets of the applied voltage V: V `potential` cos(wt + `phase_deg`).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Supply {
    /// Its share, which may be negative.
    pub potential: f64,
    /// Its phase, if the study gives one; otherwise zero.
    pub phase_deg: Option<f64>,
}

impl Supply {
    /// The applied voltage as it is.
    pub const WHOLE: Self = Self { potential: 1.0, phase_deg: None };
}

/// A named part of the plane: whatever lies inside an odd number of its outlines.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    /// The user's name for it.
    pub name: String,
    /// Positions along the figure run through these in turn.
    pub outlines: Vec<Outline>,
    /// The radius that rounds each corner that touches no other outline; zero for none.
    pub fillet_mm: f64,
    /// It is turned anticlockwise about the origin by this angle,
    pub rotate_deg: f64,
    /// and then moved by this.
    pub shift_mm: Pair,
}

/// A closed curve. A circle or rectangle that is centred on the axis stands for its right half.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the fields' names say it all")]
pub enum Outline {
    /// It runs anticlockwise from its rightmost point, or if halved from its lower pole.
    Circle { centre: Pair, radius: f64 },
    /// It runs anticlockwise from the lower end of its left side. The radius is that of its corners.
    Rectangle { corners: [Pair; 2], radius: f64 },
    /// It ends where it starts, or else both its ends are on the axis.
    Path { start: Pair, steps: Vec<PathStep> },
}

/// A stretch of a path.
#[derive(Clone, Debug, PartialEq)]
pub struct PathStep {
    /// Where it ends.
    pub to: Pair,
    /// How it gets there.
    pub course: Course,
    /// The radius that rounds the corner at its end; zero for none.
    pub fillet: f64,
}

/// How a step gets to its end.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the fields' names say it all")]
pub enum Course {
    /// Straight.
    Line,
    /// An arc that turns anticlockwise through four times the arctangent of this number.
    Bulge(f64),
    /// The arc through this point.
    Through(Pair),
    /// An arc about a centre.
    About { centre: Pair, clockwise: bool },
    /// An arc of at most a half circle.
    Radius { radius: f64, clockwise: bool },
    /// A cubic spline.
    Spline(Spline),
    /// A spline as CAD programs store it.
    Nurbs(Nurbs),
}

/// The cubic spline through points, parametrised by chord length.
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    /// The points between the step's ends.
    pub through: Vec<Pair>,
    /// Its directions at the two ends. A closed spline with neither is smooth all round.
    pub directions: [Option<Pair>; 2],
    /// Whether an end without a direction is straight, as in CAD programs, or else a parabola.
    pub natural: bool,
}

/// A rational B-spline.
#[derive(Clone, Debug, PartialEq)]
pub struct Nurbs {
    /// Never descending. They outnumber the control points by the degree and one.
    pub knots: Vec<f64>,
    /// The control points.
    pub controls: Vec<Pair>,
    /// One for each control point, all positive.
    pub weights: Vec<f64>,
}

impl Nurbs {
    /// Far more than any CAD program writes.
    const HIGHEST_DEGREE: usize = 25;

    fn degree(&self) -> usize {
        self.knots.len().saturating_sub(self.controls.len() + 1)
    }

    /// Whether its numbers fit together. Its other methods need them to.
    pub fn is_valid(&self) -> bool {
        (1..=Self::HIGHEST_DEGREE).contains(&self.degree())
            && self.weights.len() == self.controls.len()
            && self.weights.iter().all(|weight| (1e-9..1e9).contains(weight))
            && self.knots.iter().all(|knot| knot.abs() < 1e100)
            && self.knots.is_sorted()
            && self.spans().next().is_some()
    }

    /// The indices of the knots that start a stretch on which it is one rational function.
    pub fn spans(&self) -> impl DoubleEndedIterator<Item = usize> {
        (self.degree()..self.controls.len()).filter(|&span| self.knots[span] < self.knots[span + 1])
    }

    /// The same curve between two values of its parameter, which ascend. Each new control point is a value of
    /// the blossom of a span that it bears on.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let degree = self.degree();
        let inner = self.knots.iter().copied().filter(|&knot| from < knot && knot < to);
        let knots: Vec<_> = [vec![from; degree + 1], inner.collect(), vec![to; degree + 1]].concat();
        let control = |index: usize| {
            let own = (index..=index + degree).find(|&span| knots[span] < knots[span + 1]).unwrap_or(index);
            let span =
                self.knots.partition_point(|&knot| knot <= knots[own]).clamp(degree + 1, self.controls.len())
                    - 1;
            let [x, y, weight] = self.de_boor(span, |round| knots[index + round] - self.knots[span]).0;
            ([x / weight, y / weight], weight)
        };
        let (controls, weights) = (0..knots.len() - degree - 1).map(control).unzip();
        Self { knots, controls, weights }
    }

    /// The point at `t`, from 0 to 1 along a span, and its derivative by `t`.
    pub fn at(&self, span: usize, t: f64) -> (Pair, Pair) {
        let (weighted, change) = self.de_boor(span, |_| t * (self.knots[span + 1] - self.knots[span]));
        let (weight, degree) = (weighted[2], self.degree() as f64);
        let point = [0, 1].map(|k| weighted[k] / weight);
        (point, [0, 1].map(|k| degree * (change[k] - point[k] * change[2]) / weight))
    }

    /// De Boor's algorithm on weighted points, with an offset from the span's start for each round. It gives
    /// the last point, and the last difference, which is the derivative.
    fn de_boor(&self, span: usize, offset: impl Fn(usize) -> f64) -> ([f64; 3], [f64; 3]) {
        let (degree, knots) = (self.degree(), &self.knots);
        let first = span - degree;
        let mut points = [[0.0; 3]; Self::HIGHEST_DEGREE + 1];
        for (point, index) in points.iter_mut().zip(first..=span) {
            let [x, y] = self.controls[index];
            *point = [x, y, 1.0].map(|value| value * self.weights[index]);
        }
        let mut change = [0.0; 3];
        for round in 1..=degree {
            for j in (round..=degree).rev() {
                let (low, high) = (knots[first + j], knots[span + 1 + j - round]);
                let share = (knots[span] - low + offset(round)) / (high - low);
                change = [0, 1, 2].map(|k| points[j][k] - points[j - 1][k]);
                points[j] = [0, 1, 2].map(|k| points[j - 1][k] + share * change[k]);
            }
        }
        (points[degree], change)
    }
}
