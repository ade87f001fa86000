//! Finding the curved element that holds a point.

use incept_mesh::{Point, Vector};
use nalgebra::Matrix2;

use crate::Space;

/// A point, as a triangle and coordinates in it. It may lie a little outside, where the triangle's
/// polynomials extrapolate.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    /// The triangle.
    pub triangle: usize,
    pub(crate) at: Vector,
    /// The inverse of the map's Jacobian.
    pub(crate) inverse: Matrix2<f64>,
}

/// How a walk towards a point ended.
#[derive(Clone, Copy, Debug)]
pub enum Walk {
    /// The point is in the region where the walk began.
    Arrived(Location),
    /// The point lies behind this facet, as seen from the location's triangle.
    Blocked(Location, usize),
    /// The walk went in circles, which can happen far outside the mesh.
    Lost,
}

/// Points on an edge belong to both triangles, whatever the rounding.
const SLACK: f64 = 1e-10;
/// How far behind a boundary, in barycentric terms, a point still counts as on it. Two meshes of one
/// curve differ by far less.
const NEAR: f64 = 0.02;

fn invert(jacobian: &Matrix2<f64>) -> Matrix2<f64> {
    Matrix2::new(jacobian.m22, -jacobian.m12, -jacobian.m21, jacobian.m11) * jacobian.determinant().recip()
}

impl Location {
    pub(crate) fn new(triangle: usize, at: Vector, jacobian: &Matrix2<f64>) -> Self {
        Self { triangle, at, inverse: invert(jacobian) }
    }

    /// For each side, the barycentric coordinate that vanishes on it.
    fn clearances(&self) -> [f64; 3] {
        [self.at.y, 1.0 - self.at.x - self.at.y, self.at.x]
    }

    fn clearance(&self) -> f64 {
        self.clearances().into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The unit normal of one side, into the triangle.
    pub fn normal(&self, side: usize) -> Vector {
        self.inverse.tr_mul(&[Vector::y(), Vector::new(-1.0, -1.0), Vector::x()][side]).normalize()
    }

    /// The fraction along one side at which the point lies, and its height above that side as a
    /// length: negative behind it. Both are right to first order in the height.
    pub fn against(&self, side: usize) -> (f64, f64) {
        let clearances = self.clearances();
        let gradients = [Vector::y(), Vector::new(-1.0, -1.0), Vector::x()].map(|g| self.inverse.tr_mul(&g));
        let (normal, ahead) = (gradients[side], (side + 2) % 3);
        let fraction =
            clearances[ahead] - clearances[side] * gradients[ahead].dot(&normal) / normal.norm_squared();
        (fraction, clearances[side] / normal.norm())
    }
}

impl Space {
    /// The location and the point at given coordinates of the reference triangle.
    pub fn at_reference(&self, triangle: usize, at: Vector) -> (Location, Point) {
        let (point, jacobian) = self.map(triangle, at);
        (Location::new(triangle, at, &jacobian), point)
    }

    /// A point in the coordinates of one triangle, whether or not it is inside.
    pub fn relative_to(&self, triangle: usize, point: Point) -> Location {
        let [a, b, c] = self.mesh().corners(triangle);
        let inverse = invert(&Matrix2::from_columns(&[b - a, c - a]));
        let straight = Location { triangle, at: inverse * (point - a), inverse };
        // Far outside, the curved map means nothing, and the straight one shows the way just as well.
        if !self.is_curved(triangle) || straight.clearance() < -0.6 {
            return straight;
        }
        let mut location = straight;
        for _ in 0..12 {
            let (reached, jacobian) = self.map(triangle, location.at);
            location.inverse = invert(&jacobian);
            let correction = location.inverse * (point - reached);
            location.at += correction;
            if correction.norm_squared() < 1e-16 && jacobian.determinant() > 0.0 {
                return location;
            }
        }
        straight
    }

    /// Walks from a triangle towards a point, without leaving that triangle's region.
    pub fn walk(&self, start: usize, point: Point) -> Walk {
        let mesh = self.mesh();
        let (mut triangle, mut previous) = (start, start);
        for _ in 0..mesh.triangles().len().min(10_000) {
            let location = self.relative_to(triangle, point);
            let clearances = location.clearances();
            let [mut onward, mut wall]: [Option<(f64, usize)>; 2] = [None; 2];
            for side in (0..3).filter(|&side| clearances[side] < -SLACK) {
                let (best, target) = match mesh.neighbour(triangle, side) {
                    Some(next) if next == previous => continue,
                    Some(next) if mesh.regions()[next] == mesh.regions()[triangle] => {
                        (&mut onward, Some(next))
                    }
                    _ => (&mut wall, mesh.edges()[mesh.sides(triangle)[side]].facet()),
                };
                if best.is_none_or(|(clearance, _)| clearances[side] < clearance) {
                    *best = target.map(|target| (clearances[side], target));
                }
            }
            match (onward, wall) {
                (Some((_, next)), _) => previous = std::mem::replace(&mut triangle, next),
                (None, Some((_, facet))) => return Walk::Blocked(location, facet),
                (None, None) if location.clearance() > -NEAR => return Walk::Arrived(location),
                (None, None) => break,
            }
        }
        Walk::Lost
    }

    /// The location of a point in the region of the `hint` triangle, fastest if that is near.
    /// A point outside the region gets the triangle that it is least outside of.
    pub fn locate(&self, hint: usize, point: Point) -> Location {
        match self.walk(hint, point) {
            Walk::Arrived(location) => location,
            Walk::Blocked(location, _) if location.clearance() > -NEAR => location,
            _ => self.scan(point, |region| region == self.mesh().regions()[hint]),
        }
    }

    /// The region that holds a point.
    pub fn region_at(&self, point: Point) -> Option<usize> {
        let location = self.scan(point, |_| true);
        (location.clearance() > -SLACK).then(|| self.mesh().regions()[location.triangle])
    }

    fn scan(&self, point: Point, admits: impl Fn(usize) -> bool) -> Location {
        let regions = self.mesh().regions().iter().enumerate();
        let locations =
            regions.filter(|(_, region)| admits(**region)).map(|(index, _)| self.relative_to(index, point));
        locations.max_by(|a, b| a.clearance().total_cmp(&b.clearance())).expect("the region has a triangle")
    }
}
