//! A spot in its place.

use incept_mesh::{Curve, Point as Flat};
use incept_numerics::Ball;
use incept_surface::{Frame, Panel, Point, Vector};

use super::chart::Chart;

/// Within this fraction of the way from its middle to its rim, its foot is taken to be straight.
const AROUND_POLE: f64 = 1e-3;

/// A spot in its place. If it is centred on a plane of symmetry, only its part in front of that is.
#[derive(Clone, Debug)]
pub struct Seated {
    /// The index of the body that it was asked to be on.
    pub body: usize,
    /// The label of the surface that it is on.
    pub face: usize,
    /// About the middle of its foot, and just large enough to hold it.
    pub bounds: Ball<3>,
    /// Points of its surface, close enough to stand for it.
    pub outline: Vec<Point>,
    pub(super) chart: Chart,
    /// From its middle to its rim: the distance across it, and the height to the front.
    pub(super) flank: Vec<Curve>,
    /// The plain surface that it replaces, as sectors with their angles. Their parameters run outwards and around.
    pub(super) foot: Vec<([f64; 2], Panel)>,
    /// The ring up to which the surface around it is smooth and free.
    pub(super) free_ring: f64,
}

impl Seated {
    /// The normal of the plain surface at its middle, to the front.
    pub fn normal(&self) -> Vector {
        self.chart.axes[2]
    }

    /// Half of the lesser of its width and length.
    pub fn half_width(&self) -> f64 {
        self.chart.halves[0].min(self.chart.halves[1])
    }

    /// Whether it is as long as wide.
    pub fn is_round(&self) -> bool {
        self.chart.halves[0] == self.chart.halves[1]
    }

    /// Its least and greatest heights to the front.
    pub fn heights(&self) -> [f64; 2] {
        let heights = self.flank.iter().flat_map(|curve| [0.0, 0.5, 1.0].map(|t| curve.point(t).y));
        heights.fold([0.0; 2], |[low, high], height| [height.min(low), height.max(high)])
    }

    /// The *ring* of its rim. A ring is an ellipse on the plain surface with the foci of its foot, and goes by the mean of its half axes.
    pub fn rim(&self) -> f64 {
        self.chart.rim()
    }

    /// Whether a point of a plain surface with a label lies within a ring.
    pub fn covers(&self, ring: f64, face: usize, &Frame { point, normal, .. }: &Frame) -> bool {
        let offset = point - self.chart.centre;
        // On an arc, the normals at both ends lean equally to the chord. Another surface of the same body is off that.
        face == self.face
            && offset.norm() < 2.0 * ring
            && normal.dot(&self.normal()) > 0.0
            && (normal + self.normal()).dot(&offset).abs() < 0.6 * offset.norm() + 1e-3 * self.half_width()
            && self.chart.ring_of(point) < ring
    }

    /// The point of its surface above a sector of its foot, for a point of its flank and a share of the way around.
    pub(super) fn lifted(&self, sector: &Panel, flank: Flat, around: f64) -> Point {
        // All sectors must meet in one tip. Their normals at the pole are too inexact for the narrowest panels around that.
        let (share, tip) = (flank.x / self.chart.halves[1], self.chart.centre + self.normal() * flank.y);
        let frame = sector.frame([share.max(AROUND_POLE), around]);
        let point = frame.point + frame.normal * flank.y;
        if share < AROUND_POLE { tip.lerp(&point, share.max(0.0) / AROUND_POLE) } else { point }
    }

    /// If a point is straight above or below its foot: the distance across the flank there, the normal, and the height.
    pub fn foot_of(&self, point: Point) -> Option<(f64, Vector, f64)> {
        let found = self.foot.iter().map(|(_, sector)| (sector.nearest(point), sector));
        let ((at, _), sector) = found.min_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
        let frame = sector.frame(at);
        (at[0] < 1.0)
            .then(|| (at[0] * self.chart.halves[1], frame.normal, frame.normal.dot(&(point - frame.point))))
    }
}
