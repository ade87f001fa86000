//! A parallel projection, and what it leaves out.

use crate::path::Pixel;

pub(super) type Point = incept_numerics::Point<3>;
pub(super) type Vector = incept_numerics::Vector<3>;

/// A way of looking at some solids.
#[derive(Clone, Copy)]
pub(super) struct Camera {
    /// Unit vectors: to the right, down the picture, and towards the viewer.
    pub axes: [Vector; 3],
    /// What is in the middle of the picture.
    pub centre: Point,
    /// Pixels per mm.
    pub zoom: f64,
    /// The picture's width and height.
    pub size: Pixel,
    /// What is left out to open the view.
    pub cut: Option<Cut>,
    /// The lowest and the highest x and y of what is shown of a ground plane.
    pub ground: Option<[Point; 2]>,
}

/// A plane. All on the side that its normal points to is left out.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub point: Point,
    pub normal: Vector,
    /// The one conductor that is cut open, and gets a face there. With none, all are cut, and can be seen through.
    pub body: Option<usize>,
}

impl Camera {
    /// One that looks from the direction `towards` with `up` upright, or else y if it looks along that.
    pub fn new(towards: Vector, up: Vector, size: Pixel) -> Self {
        let towards = towards.normalize();
        let right =
            [up, Vector::y(), Vector::z()].iter().find_map(|up| up.cross(&towards).try_normalize(1e-3));
        let right = right.unwrap_or(Vector::x());
        let axes = [right, right.cross(&towards), towards];
        Self { axes, centre: Point::origin(), zoom: 1.0, size, cut: None, ground: None }
    }

    /// The same view with `factor` times as many pixels each way.
    pub fn scaled(self, factor: f64) -> Self {
        Self { zoom: factor * self.zoom, size: self.size.map(|length| (factor * length).round()), ..self }
    }

    /// The same direction, with some points filling a `share` of the picture.
    pub fn fitted(self, points: impl Iterator<Item = Point>, share: f64) -> Self {
        let Some([low, high]) = corners(points.map(|point| self.turned(point.coords).into())) else {
            return self;
        };
        let zoom = share * (self.size[0] / (high.x - low.x)).min(self.size[1] / (high.y - low.y));
        Self { centre: self.turned_back(low.coords.lerp(&high.coords, 0.5)).into(), zoom, ..self }
    }

    /// A direction's parts along the camera's axes.
    pub fn turned(&self, vector: Vector) -> Vector {
        self.axes.map(|axis| axis.dot(&vector)).into()
    }

    fn turned_back(&self, parts: Vector) -> Vector {
        self.axes[0] * parts.x + self.axes[1] * parts.y + self.axes[2] * parts.z
    }

    fn middle(&self) -> Vector {
        Vector::new(self.size[0], self.size[1], 0.0) / 2.0
    }

    /// A point's pixel, and for its z how near it is to the viewer, in pixels too.
    pub fn project(&self, point: Point) -> Vector {
        self.turned(point - self.centre) * self.zoom + self.middle()
    }

    /// The reverse.
    pub fn unproject(&self, place: Vector) -> Point {
        self.centre + self.turned_back(place - self.middle()) / self.zoom
    }

    pub fn pixel(&self, point: Point) -> Pixel {
        self.project(point).xy().into()
    }

    /// Whether a pixel is in the picture.
    pub fn holds(&self, pixel: Pixel) -> bool {
        (0..2).all(|axis| (0.0..self.size[axis]).contains(&pixel[axis]))
    }

    /// Whether a point of a body is left out. `is_on_boundary` tells if that may be a ground plane.
    pub fn leaves_out(&self, point: Point, body: usize, is_on_boundary: bool) -> bool {
        let is_cut_off =
            |cut: Cut| cut.body.is_none_or(|own| own == body) && cut.normal.dot(&(point - cut.point)) > 0.0;
        match self.ground.filter(|_| is_on_boundary) {
            Some([low, high]) => (0..2).any(|axis| !(low[axis]..high[axis]).contains(&point[axis])),
            None => self.cut.is_some_and(is_cut_off),
        }
    }
}

/// The lowest and the highest corner of the box around some points.
pub(super) fn corners(points: impl Iterator<Item = Point>) -> Option<[Point; 2]> {
    points.map(|at| [at; 2]).reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])])
}
