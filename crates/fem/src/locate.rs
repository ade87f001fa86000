//! Finding the curved element that holds a point.

use incept_mesh::{Point, Vector};
use nalgebra::Matrix2;

use crate::Space;
use crate::location::{Location, invert};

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

    /// The same for points that follow one another.
    pub fn locate_along(
        &self,
        hint: usize,
        line: impl Iterator<Item = Point>,
    ) -> impl Iterator<Item = Location> {
        line.scan(hint, |hint, point| {
            let location = self.locate(*hint, point);
            *hint = location.triangle;
            Some(location)
        })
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
