//! A curved piece of a surface: the image of the unit square.

use incept_numerics::Ball;
use nalgebra::Isometry3;

use crate::{Point, Series, Vector, Window};

/// A side may shrink to a point, as at a pole. The normal there is taken this far inside.
const INSIDE: f64 = 1e-6;

/// A curved piece of a surface. Its *front* is the side from which its first parameter turns anticlockwise into its second.
#[derive(Clone, Debug)]
pub struct Panel {
    /// Its three coordinates, and its area for each unit of the square's.
    series: Series,
    /// The caller's own label. Parts of it keep that.
    pub face: usize,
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

fn vector([x, y, z, _]: [f64; 4]) -> Vector {
    Vector::new(x, y, z)
}

impl Panel {
    /// The one that follows a smooth map of the unit square, which turns by at most a right angle along each parameter.
    pub fn new(face: usize, map: impl Fn([f64; 2]) -> Point) -> Self {
        let bare = Series::fit(|at| map(at).coords.push(0.0).into());
        let area = |at| {
            let [along_u, along_v] = bare.slopes(at).map(vector);
            along_u.cross(&along_v).norm()
        };
        Self { series: Series::fit(|at| vector(bare.at(at)).push(area(at)).into()), face }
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
        let tangents = self.series.slopes(at.map(|t| t.clamp(INSIDE, 1.0 - INSIDE))).map(vector);
        Frame { point: self.point(at), tangents, normal: tangents[0].cross(&tangents[1]).normalize() }
    }

    /// The panel that is a window of it.
    pub fn part(&self, window: Window) -> Self {
        Self::new(self.face, |at| {
            self.point([0, 1].map(|k| window[k][0] + at[k] * (window[k][1] - window[k][0])))
        })
    }

    /// Its two parts on either side of a share of one parameter.
    pub fn split(&self, parameter: usize, share: f64) -> [Self; 2] {
        [[0.0, share], [share, 1.0]].map(|range| {
            let mut window = [[0.0, 1.0]; 2];
            window[parameter] = range;
            self.part(window)
        })
    }

    /// The same, with its front and back exchanged.
    pub fn turned_over(&self) -> Self {
        self.part([[1.0, 0.0], [0.0, 1.0]])
    }

    /// The same in another place.
    pub fn moved(&self, motion: &Isometry3<f64>) -> Self {
        Self::new(self.face, |at| motion * self.point(at))
    }

    /// A ball that holds it, to a hundredth of its size.
    pub fn bounds(&self) -> Ball<3> {
        let points = self.series.on_grid([[0.0, 0.25, 0.5, 0.75, 1.0]; 2]).map(|row| row.map(vector));
        let radius =
            points.as_flattened().iter().map(|point| (point - points[2][2]).norm()).fold(0.0, f64::max);
        Ball { centre: points[2][2].into(), radius }
    }
}
