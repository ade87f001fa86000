//! Where to look from, so that what matters is not hidden.

use std::f64::consts::FRAC_PI_4;

use incept_numerics::Ball;
use incept_spatial::SurfaceMap;

use super::camera::{Camera, Cut, Point, Vector, corners};
use super::posture::Posture;
use super::raster::Raster;
use crate::path::Pixel;

/// Views are tried with this share of a picture's pixels each way.
const TRIAL: f64 = 0.25;
/// The share of the picture that the whole apparatus fills. The rest is for names, the axes and the scale.
const FILLED: f64 = 0.8;
/// A ground plane is shown around the bodies to this share of their size.
const GROUND_MARGIN: f64 = 0.15;
/// An apparatus is cut open if that shows so many times as much of some conductor.
const WORTH_CUTTING: usize = 3;
/// A close-up leaves out what is nearer to the viewer than so many times its height.
const NEAR: f64 = 2.0;
/// A close-up looks down on its surface by these angles, in radians: at what stands out, and into a dent.
const ELEVATIONS: [f64; 2] = [0.45, 0.85];

/// What a picture of solids shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// All, from a slant.
    Oblique,
    /// All, along y.
    Front,
    /// All, down z.
    Top,
    /// The inception point and the critical line, close up.
    Start,
    /// The first feature, close up.
    Feature,
}

/// Chooses cameras for some surfaces.
pub(super) struct Viewer<'a> {
    pub map: &'a SurfaceMap,
    /// The places that the picture marks.
    pub marked: Vec<Point>,
    /// What is upright in a close-up.
    pub up: Vector,
    pub size: Pixel,
}

impl Viewer<'_> {
    /// `None` if there is no such thing to look at.
    pub fn camera(&self, view: View) -> Option<Camera> {
        match view {
            View::Oblique => self.oblique(),
            View::Front | View::Top => {
                let towards = if view == View::Top { Vector::z() } else { -Vector::y() };
                let cut = self.oblique()?.cut.map(|cut| Cut { normal: towards, ..cut });
                Some(Camera { cut, ..self.whole(towards) })
            }
            View::Start => self.on_start(),
            View::Feature => self.on_feature(),
        }
    }

    /// The indices of the points of the triangles that are `chosen` by their own.
    fn indices(&self, chosen: impl Fn(usize) -> bool) -> impl Iterator<Item = usize> {
        (0..self.map.triangles.len())
            .filter(move |&index| chosen(index))
            .flat_map(|index| self.map.triangles[index])
    }

    /// The points of all bodies, with or without the boundary.
    fn points(&self, with_boundary: bool) -> impl Iterator<Item = Point> {
        let chosen =
            move |triangle: usize| with_boundary || Some(self.map.bodies[triangle]) != self.map.boundary;
        self.indices(chosen).map(|index| self.map.points[index].into())
    }

    /// Two corners of the piece of a ground plane that lies under the bodies and the marks.
    fn ground(&self) -> Option<[Point; 2]> {
        let of_boundary = || self.indices(|triangle| Some(self.map.bodies[triangle]) == self.map.boundary);
        let level = self.map.points[of_boundary().next()?][2];
        let is_level = of_boundary().all(|index| self.map.normals[index][2] > 0.99);
        let [low, high] =
            corners(self.points(false).chain(self.marked.iter().copied())).filter(|_| is_level)?;
        let margin = GROUND_MARGIN * (high - low).max();
        Some([
            Point::new(low.x - margin, low.y - margin, level),
            Point::new(high.x + margin, high.y + margin, level),
        ])
    }

    fn whole(&self, towards: Vector) -> Camera {
        let ground = self.ground();
        let rim = ground.into_iter().flat_map(|[low, high]| {
            [low, high, Point::new(low.x, high.y, low.z), Point::new(high.x, low.y, low.z)]
        });
        let camera = Camera::new(towards, Vector::z(), self.size);
        Camera { ground, ..camera.fitted(self.points(ground.is_none()).chain(rim), FILLED) }
    }

    fn oblique(&self) -> Option<Camera> {
        // No two axes are seen at the same angle, so that none hides what lies along another.
        let slants = [[0.5, -0.8], [0.8, 0.5], [-0.8, -0.5], [-0.5, 0.8]].into_iter();
        let camera = self.clearest(slants.map(|[x, y]| self.whole(Vector::new(x, y, 0.42))), &self.marked)?;
        Some(self.opened(camera).unwrap_or(camera))
    }

    /// The same view with the conductor that fills most of it cut in half, if that shows much more of another.
    fn opened(&self, camera: Camera) -> Option<Camera> {
        let pixels_of_each = |camera: Camera| {
            let mut pixels = vec![0; self.map.names.len()];
            let raster = Raster::new(self.map, camera.scaled(TRIAL));
            raster.opaque.seen().for_each(|(_, sample)| pixels[sample.body as usize] += 1);
            pixels
        };
        let before = pixels_of_each(camera);
        let mut bodies = (0..before.len()).filter(|&body| Some(body) != self.map.boundary);
        let largest = bodies.clone().max_by_key(|&body| before[body])?;
        let own = self.indices(|triangle| self.map.bodies[triangle] == largest);
        let [low, high] = corners(own.map(|index| self.map.points[index].into()))?;
        // Lengthwise, as far as an upright plane across x or y can.
        let axis = usize::from(high.y - low.y < 1.01 * (high.x - low.x));
        let normal = Vector::ith(axis, camera.axes[2][axis].signum());
        let opened =
            Camera { cut: Some(Cut { point: low.lerp(&high, 0.5), normal, body: Some(largest) }), ..camera };
        let after = pixels_of_each(opened);
        bodies.any(|body| after[body] > WORTH_CUTTING * (before[body] + 1)).then_some(opened)
    }

    /// The first of some cameras that hides the fewest of some points. An insulator in the way counts for half.
    fn clearest(&self, cameras: impl Iterator<Item = Camera>, points: &[Point]) -> Option<Camera> {
        let mut best: Option<(usize, Camera)> = None;
        for camera in cameras {
            let raster = Raster::new(self.map, camera.scaled(TRIAL));
            let hidden = |&point: &Point| {
                2 * usize::from(raster.hides(point))
                    + usize::from(raster.insulators.hides(raster.camera.project(point)))
            };
            let hidden = points.iter().map(hidden).sum();
            if hidden == 0 {
                return Some(camera);
            }
            best = best.filter(|best| best.0 <= hidden).or(Some((hidden, camera)));
        }
        best.map(|best| best.1)
    }

    /// Views of a ball on a surface with this `normal`, from all around. The first is from near the direction `aside`.
    fn around(
        &self,
        ball: Ball<3>,
        normal: Vector,
        aside: Vector,
        elevation: f64,
    ) -> impl Iterator<Item = Camera> {
        let turns = [0.0, 4.0, 1.0, -1.0, 3.0, -3.0, 2.0, -2.0].map(|eighths| (eighths + 0.3) * FRAC_PI_4);
        let ways = [elevation, 1.2, 0.1].into_iter().flat_map(move |elevation: f64| {
            turns.map(|turn| {
                (aside * turn.cos() + normal.cross(&aside) * turn.sin()) * elevation.cos()
                    + normal * elevation.sin()
            })
        });
        ways.map(move |towards| {
            let cut = Cut {
                point: ball.centre + towards * (2.0 * NEAR * ball.radius),
                normal: towards,
                body: None,
            };
            let zoom = self.size[1] / (2.0 * ball.radius);
            Camera { centre: ball.centre, zoom, cut: Some(cut), ..Camera::new(towards, self.up, self.size) }
        })
    }

    /// A direction along a surface from which its profile is seen: a level one, and from the front if the surface is level.
    fn aside(&self, normal: Vector) -> Vector {
        let front = self.up.cross(&Vector::new(-0.85, -0.5, -0.5));
        let level = normal.cross(&self.up).try_normalize(0.3).map(|level| level * level.dot(&front).signum());
        level.unwrap_or_else(|| (front - normal * normal.dot(&front)).normalize())
    }

    fn on_start(&self) -> Option<Camera> {
        let field = self.map.field.as_ref()?;
        let line: Vec<Point> = field.critical_line.iter().map(|&point| point.into()).collect();
        let ([low, high], start) = (corners(line.iter().copied())?, *line.first()?);
        let distance = |index: &usize| (Point::from(self.map.points[*index]) - start).norm();
        let own =
            || self.indices(|triangle| self.map.names[self.map.bodies[triangle]] == field.ignition.body);
        let nearest = own().map(|index| distance(&index)).reduce(f64::min)?;
        // On an edge, several faces are equally near.
        let near = own().filter(|index| distance(index) <= 1.5 * nearest + 0.02 * (high - low).norm());
        let normal = near.map(|index| Vector::from(self.map.normals[index])).sum::<Vector>();
        let normal = normal.try_normalize(1e-9).unwrap_or(self.up);
        let ball = Ball { centre: start.lerp(&low.lerp(&high, 0.5), 0.5), radius: 1.6 * (high - low).norm() };
        let cameras = self.around(ball, normal, self.aside(normal), ELEVATIONS[0]);
        self.clearest(
            cameras.filter(|_| ball.radius > 0.0),
            &[start, line[line.len() / 2], line[line.len() - 1]],
        )
    }

    fn on_feature(&self) -> Option<Camera> {
        let Posture { bounds, normal, height, across } = Posture::of_first(self.map)?;
        // A long one is seen at a slant, so that it fills the picture's width.
        let (aside, margin) = match across {
            Some(across) => ((across * 3.0 + normal.cross(&across)).normalize(), 1.0),
            None => (self.aside(normal), 1.6),
        };
        let rise = normal * height.max(0.0);
        let ball = Ball { centre: bounds.centre + 0.4 * rise, radius: margin * bounds.radius };
        let cameras = self.around(ball, normal, aside, ELEVATIONS[usize::from(height < 0.0)]);
        self.clearest(cameras, &[bounds.centre + rise])
    }
}
