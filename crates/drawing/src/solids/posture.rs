//! How a feature stands on its surface, as its triangles tell.

use incept_numerics::Ball;
use incept_spatial::SurfaceMap;

use super::camera::{Point, Vector};

/// A feature counts as stretched if it is so many times as long as wide.
const STRETCHED: f64 = 1.5;

pub(super) struct Posture {
    /// About the middle of its foot.
    pub bounds: Ball<3>,
    /// That of its foot.
    pub normal: Vector,
    /// Of its middle; negative for a dent.
    pub height: f64,
    /// If it is stretched, the direction of its width.
    pub across: Option<Vector>,
}

impl Posture {
    /// That of the first feature, if there is one.
    pub fn of_first(map: &SurfaceMap) -> Option<Self> {
        let bounds = *map.features.first()?;
        let own = map.triangles.iter().zip(&map.on_feature).filter(|(_, feature)| **feature == Some(0));
        let own =
            own.map(|(triangle, _)| triangle.map(|index| Point::from(map.points[index]) - bounds.centre));
        // Its mirror twins are further away.
        let triangles: Vec<_> = own.filter(|corners| corners[0].norm() < 1.05 * bounds.radius).collect();
        // The areas of a surface add up to that of its foot.
        let normal =
            triangles.iter().map(|[a, b, c]| (b - a).cross(&(c - a))).sum::<Vector>().try_normalize(0.0)?;
        let farthest = |measure: &dyn Fn(&Vector) -> f64| {
            triangles.iter().flatten().copied().max_by(|a, b| measure(a).total_cmp(&measure(b)))
        };
        let off_axis = |offset: &Vector| offset.cross(&normal).norm();
        let end = farthest(&off_axis)?;
        let across = end.cross(&normal).try_normalize(0.0)?;
        let is_stretched = off_axis(&end) > STRETCHED * farthest(&|offset| offset.dot(&across))?.dot(&across);
        let height = farthest(&|offset| -off_axis(offset))?.dot(&normal);
        Some(Self { bounds, normal, height, across: is_stretched.then_some(across) })
    }
}
