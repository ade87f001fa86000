//! Whether a triangle is good enough, and where a new vertex would mend it.

use std::f64::consts::PI;

use crate::{Point, left_of, turn_between};

const DEGREE: f64 = PI / 180.0;
/// The sine of the smallest angle aimed for, 24 degrees. High orders need no rounder triangles,
/// and a larger angle would slow the growth away from a small feature.
const AIMED_SINE: f64 = 0.407;
/// The sine of the smallest angle accepted where mending it would cost a new boundary node.
const ACCEPTED_SINE: f64 = 0.28;
/// The height of the triangle that a new vertex makes on the shortest side, over that side. Its
/// apex angle is then a little above the aim (Ungor's off-centre), which needs the fewest vertices.
const OFF_CENTRE: f64 = 2.0;

/// A triangle whose sides may be curved. Side `k` runs from corner `k` to the next, anticlockwise.
pub(crate) struct Triangle {
    pub corners: [Point; 3],
    /// For each end of each side, the angle by which the true side leaves into the triangle.
    pub bulges: [[f64; 2]; 3],
}

impl Triangle {
    pub fn side_lengths(&self) -> [f64; 3] {
        let [a, b, c] = self.corners;
        [(b - a).norm(), (c - b).norm(), (a - c).norm()]
    }

    pub fn shortest_side(&self) -> usize {
        let lengths = self.side_lengths();
        (1..3).fold(0, |best, k| if lengths[k] < lengths[best] { k } else { best })
    }

    pub fn centroid(&self) -> Point {
        Point::from(self.corners.iter().map(|corner| corner.coords).sum::<crate::Vector>() / 3.0)
    }

    /// The centre and radius of the circle through the corners.
    pub fn circumcircle(&self) -> (Point, f64) {
        let (b, c) = (self.corners[1] - self.corners[0], self.corners[2] - self.corners[0]);
        let offset = left_of(b * c.norm_squared() - c * b.norm_squared()) / (2.0 * b.perp(&c));
        (self.corners[0] + offset, offset.norm())
    }

    /// The smallest angle lies between the two longer sides.
    fn smallest_sine(&self) -> f64 {
        let [a, b, c] = self.corners;
        let (ab, bc, ca) = ((b - a).norm_squared(), (c - b).norm_squared(), (a - c).norm_squared());
        (b - a).perp(&(c - a)).abs() / (ab * bc).max(bc * ca).max(ca * ab).sqrt()
    }

    pub fn is_thin(&self) -> bool {
        self.smallest_sine() < AIMED_SINE
    }

    pub fn is_too_thin(&self) -> bool {
        self.smallest_sine() < ACCEPTED_SINE
    }

    /// The angle at a corner, between the chords.
    pub fn angle(&self, k: usize) -> f64 {
        let corner = self.corners[k];
        turn_between(self.corners[(k + 1) % 3] - corner, self.corners[(k + 2) % 3] - corner)
    }

    /// The curved side that nearly closes or flattens a corner other than `exempt`, if any. The map
    /// from the reference triangle would be close to folding there.
    pub fn folding_side(&self, exempt: Option<usize>) -> Option<usize> {
        (0..3).filter(|&k| Some(k) != exempt).find_map(|k| {
            let before = (k + 2) % 3;
            let (leaving, arriving) = (self.bulges[k][0], self.bulges[before][1]);
            if leaving == 0.0 && arriving == 0.0 {
                return None;
            }
            let straight = self.angle(k);
            let curved = straight - leaving - arriving;
            let folds = curved < 0.45 * straight || curved > (150.0 * DEGREE).max((straight + PI) / 2.0);
            folds.then_some(if leaving.abs() > arriving.abs() { k } else { before })
        })
    }

    /// The point whose insertion removes this triangle.
    pub fn remedy(&self) -> Point {
        let k = self.shortest_side();
        let (from, to) = (self.corners[k], self.corners[(k + 1) % 3]);
        let (middle, reach) = (from + (to - from) / 2.0, left_of(to - from) * OFF_CENTRE);
        let centre = self.circumcircle().0;
        if (centre - middle).norm() > reach.norm() { middle + reach } else { centre }
    }
}

/// Whether a vertex at `point` would lie behind the chord, or so near it as to make a flat triangle.
pub(crate) fn encroaches(point: Point, [from, to]: [Point; 2]) -> bool {
    let (a, b) = (from - point, to - point);
    // Seen from the point, the chord would span more than 110 degrees.
    a.perp(&b) <= 0.0 || a.dot(&b) < -0.342 * a.norm() * b.norm()
}
