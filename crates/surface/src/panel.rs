//! A curved piece of a surface: the image of the unit square.

use incept_numerics::Ball;
use nalgebra::Isometry3;

use crate::{Point, Series, TERMS, Vector, Window};

/// A side may shrink to a point, as at a pole. The normal there is taken this far inside.
const INSIDE: f64 = 1e-4;
/// The parameters of the points that stand for a panel's shape.
pub(crate) const SAMPLES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// A curved piece of a surface. Its *front* is the side from which its first parameter turns anticlockwise into its second.
#[derive(Clone, Debug)]
pub struct Panel {
    /// Its three coordinates, and its area for each unit of the square's.
    series: Series,
    /// Its points at the [`SAMPLES`].
    pub(crate) samples: Box<[[Point; 5]; 5]>,
    bounds: Ball<3>,
    lengths: [f64; 2],
    /// No point of it is further than this from its spine: the chords between the middle samples along its longer side.
    pub(crate) girth: f64,
    /// The caller's own label. Parts of it keep that.
    pub face: usize,
    /// For each parameter and each of its ends, whether the side there is a sharp edge of the surface.
    pub is_sharp: [[bool; 2]; 2],
}

/// A panel at one of its points.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// Where.
    pub point: Point,
    /// The derivatives by its two parameters.
    pub tangents: [Vector; 2],
    /// The unit normal, to the front.
    pub normal: Vector,
}

pub(crate) fn vector([x, y, z, _]: [f64; 4]) -> Vector {
    Vector::new(x, y, z)
}

impl Panel {
    /// The one that follows a smooth map of the unit square, which turns by at most a right angle along each parameter.
    pub fn new(face: usize, map: impl Fn([f64; 2]) -> Point) -> Self {
        Self::of(face, &Series::fit(|at| map(at).coords.push(0.0).into()))
    }

    /// The one through some points, whose parameters are the [`Series::nodes`].
    pub fn through(face: usize, points: &[[[f64; 3]; TERMS]; TERMS]) -> Self {
        Self::of(face, &Series::through(points.map(|row| row.map(|[x, y, z]| [x, y, z, 0.0]))))
    }

    fn of(face: usize, shape: &Series) -> Self {
        let series =
            shape.with_fourth(|_, [_, along_u, along_v]| vector(along_u).cross(&vector(along_v)).norm());
        let samples = series.on_grid([SAMPLES; 2]).map(|row| row.map(|lanes| Point::from(vector(lanes))));
        let centre = samples[2][2];
        let radius = samples.as_flattened().iter().map(|point| (point - centre).norm()).fold(0.0, f64::max);
        let length = |point: &dyn Fn(usize, usize) -> Point| {
            let of_line = |line| (0..4).map(|k| (point(line, k + 1) - point(line, k)).norm()).sum::<f64>();
            [0, 2, 4].map(of_line).into_iter().fold(0.0, f64::max)
        };
        let lengths = [length(&|line, k| samples[k][line]), length(&|line, k| samples[line][k])];
        let along =
            |k: usize, line: usize| if lengths[1] > lengths[0] { samples[line][k] } else { samples[k][line] };
        let aside = (0..25).map(|k| (along(k / 5, k % 5) - along(k / 5, 2)).norm()).fold(0.0, f64::max);
        // An arc bulges from its chord by a quarter as much as from one of twice the length. A spline may do so by more.
        let bulges = (1..4).map(|k| (along(k, 2) - along(k - 1, 2).lerp(&along(k + 1, 2), 0.5)).norm());
        Self {
            lengths,
            girth: 1.1 * aside + 0.5 * bulges.fold(0.0, f64::max),
            bounds: Ball { centre, radius },
            samples: Box::new(samples),
            is_sharp: [[false; 2]; 2],
            series,
            face,
        }
    }

    /// How far it strays from the map that it was made to follow.
    pub fn misfit(&self, map: impl Fn([f64; 2]) -> Point) -> f64 {
        // Midway between the points at which the two agree.
        let between =
            [[0.5, 0.5], [0.12, 0.5], [0.88, 0.5], [0.5, 0.0], [0.5, 1.0], [0.28, 0.88], [0.72, 0.12]];
        between.into_iter().map(|at| (self.point(at) - map(at)).norm()).fold(0.0, f64::max)
    }

    /// Its three coordinates, and its area for each unit of the square's.
    pub fn series(&self) -> &Series {
        &self.series
    }

    /// The point with some parameters.
    pub fn point(&self, at: [f64; 2]) -> Point {
        vector(self.series.at(at)).into()
    }

    /// The same with its directions.
    pub fn frame(&self, at: [f64; 2]) -> Frame {
        let is_pole = |k: usize, end: usize| {
            let [from, to] =
                [0, 4].map(|far| if k == 0 { self.samples[end][far] } else { self.samples[far][end] });
            (to - from).norm_squared() < (INSIDE * self.lengths[1 - k]).powi(2)
        };
        let inside = [0, 1].map(|k| match at[k] {
            t if t < INSIDE && is_pole(k, 0) => INSIDE,
            t if t > 1.0 - INSIDE && is_pole(k, 4) => 1.0 - INSIDE,
            t => t,
        });
        let [point, along_u, along_v] = self.series.jet(inside).map(vector);
        let point = point + along_u * (at[0] - inside[0]) + along_v * (at[1] - inside[1]);
        Frame {
            point: point.into(),
            tangents: [along_u, along_v],
            normal: along_u.cross(&along_v).normalize(),
        }
    }

    /// The panel that is a window of it.
    pub fn part(&self, window: Window) -> Self {
        let side = |k: usize, t: f64| (t == 0.0 || t == 1.0) && self.is_sharp[k][t as usize];
        let is_sharp = [0, 1].map(|k| window[k].map(|t| side(k, t)));
        Self { is_sharp, ..Self::of(self.face, &self.series.part(window)) }
    }

    /// Its two parts on either side of a share of one parameter.
    pub fn split(&self, parameter: usize, share: f64) -> [Self; 2] {
        [[0.0, share], [share, 1.0]].map(|range| {
            let mut window = [[0.0, 1.0]; 2];
            window[parameter] = range;
            self.part(window)
        })
    }

    /// Its parts, once each has been split for as long as `rule` gives a parameter and a share of it.
    pub fn split_while(self, rule: &impl Fn(&Self) -> Option<(usize, f64)>) -> Vec<Self> {
        let (mut waiting, mut parts) = (vec![self], Vec::new());
        while let Some(panel) = waiting.pop() {
            match rule(&panel) {
                Some((parameter, share)) => waiting.extend(panel.split(parameter, share).into_iter().rev()),
                None => parts.push(panel),
            }
        }
        parts
    }

    /// The same, with its front and back exchanged.
    pub fn turned_over(&self) -> Self {
        self.part([[1.0, 0.0], [0.0, 1.0]])
    }

    /// Its image under a map that keeps lengths. A reflection exchanges its front and back.
    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        Self { is_sharp: self.is_sharp, ..Self::new(self.face, |at| map(self.point(at))) }
    }

    /// The same in another place.
    pub fn moved(&self, motion: &Isometry3<f64>) -> Self {
        self.mapped(|point| motion * point)
    }

    /// A ball that holds it, to a hundredth of its size.
    pub fn bounds(&self) -> Ball<3> {
        self.bounds
    }

    /// Its greatest length along each parameter.
    pub fn lengths(&self) -> [f64; 2] {
        self.lengths
    }

    /// The parameter along which it is longer, and that length.
    pub fn longer(&self) -> (usize, f64) {
        let parameter = usize::from(self.lengths[1] > self.lengths[0]);
        (parameter, self.lengths[parameter])
    }

    /// The greatest angle by which its lines along a parameter turn, about, in radians.
    pub fn turn(&self, parameter: usize) -> f64 {
        let of_line = |line: usize| {
            let point = |k: usize| if parameter == 0 { self.samples[k][line] } else { self.samples[line][k] };
            let (first, last) = (point(1) - point(0), point(4) - point(3));
            // The chords are three quarters of the way apart. A line that is a pole has no direction.
            let is_pole = first.norm() < INSIDE * self.lengths[parameter];
            if is_pole { 0.0 } else { first.angle(&last) * 4.0 / 3.0 }
        };
        [0, 2, 4].map(of_line).into_iter().fold(0.0, f64::max)
    }

    /// The lesser of its two lengths.
    pub fn width(&self) -> f64 {
        self.lengths[0].min(self.lengths[1])
    }

    /// Some evenly spread points of it, its corners among them.
    pub fn samples(&self) -> &[Point] {
        self.samples.as_flattened()
    }

    /// Its area.
    pub fn area(&self) -> f64 {
        const GAUSS: [f64; 3] = [0.112_701_665_379_258_3, 0.5, 0.887_298_334_620_741_7];
        let (weights, values) = ([5.0, 8.0, 5.0], self.series.on_grid([GAUSS; 2]));
        (0..9).map(|k| weights[k / 3] * weights[k % 3] * values[k / 3][k % 3][3]).sum::<f64>() / 324.0
    }
}
