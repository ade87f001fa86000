//! The point of a panel that is nearest to a point, or to a straight line.

use crate::panel::{SAMPLES, vector};
use crate::{Panel, Point, Vector};

/// A search ends with a step below this share of the panel's size, which leaves far less.
const PRECISION: f64 = 1e-9;
/// Or below this share of the distance: for an accurate search, and for a rough one.
const OF_DISTANCE: [f64; 2] = [1e-7, 0.03];
const MOST_STEPS: usize = 40;
/// A panel that is narrower than this fraction of its length lies nearer to its spine than to its samples.
const SLENDER: f64 = 0.25;

impl Panel {
    /// The parameters of its nearest point to another, and the distance.
    pub fn nearest(&self, point: Point) -> ([f64; 2], f64) {
        self.nearest_across(point, Vector::zeros(), None)
    }

    /// The same to a few digits of the distance, which takes far fewer steps beside a ring. The parameters may be further off.
    pub fn roughly_nearest(&self, point: Point) -> ([f64; 2], f64) {
        self.search(point, Vector::zeros(), None, OF_DISTANCE[1])
    }

    /// No point of it is nearer to another than this. That is far quicker to find than the distance.
    pub fn least_distance(&self, point: Point) -> f64 {
        let (longer, length) = self.longer();
        if self.width() < SLENDER * length {
            let spine = |k: usize| if longer == 1 { self.samples[2][k] } else { self.samples[k][2] };
            let squares = (0..4).map(|k| {
                let (chord, offset) = (spine(k + 1) - spine(k), point - spine(k));
                (offset - chord * (offset.dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0)).norm_squared()
            });
            return squares.fold(f64::INFINITY, f64::min).sqrt() - self.girth;
        }
        let squares = self.samples().iter().map(|sample| (sample - point).norm_squared());
        let [a, b] = self.lengths();
        squares.fold(f64::INFINITY, f64::min).sqrt() - 0.15 * (a * a + b * b).sqrt()
    }

    /// The same as [`Panel::nearest`], where no distance counts along an `axis`, which is a unit vector or zero. The
    /// search begins at `start`, or else at the nearest of some samples.
    pub fn nearest_across(&self, point: Point, axis: Vector, start: Option<[f64; 2]>) -> ([f64; 2], f64) {
        self.search(point, axis, start, OF_DISTANCE[0])
    }

    /// That search, which ends with a step below a fraction `of_distance`.
    fn search(
        &self,
        point: Point,
        axis: Vector,
        start: Option<[f64; 2]>,
        of_distance: f64,
    ) -> ([f64; 2], f64) {
        let across = |vector: Vector| vector - axis * axis.dot(&vector);
        let mut at = start.unwrap_or_else(|| {
            let squares = self.samples().iter().map(|sample| across(sample - point).norm_squared());
            let (index, _) =
                squares.enumerate().fold((0, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a });
            // Not on a side, which may be a pole.
            [index / 5, index % 5].map(|k| SAMPLES[k].clamp(0.05, 0.95))
        });
        let (mut last, mut distance): (Option<([f64; 2], [f64; 2])>, _) = (None, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let [here, along_u, along_v] = self.series().jet(at).map(vector);
            let (miss, tangents) = (across(here - point.coords), [along_u, along_v].map(across));
            let slopes = tangents.map(|tangent| tangent.dot(&miss));
            // Gauss and Newton's steps know no curvature. The last step measures how much too long that makes them.
            let damping = last.map_or(1.0, |(before, earlier)| {
                let step = [at[0] - before[0], at[1] - before[1]];
                let flat = (tangents[0] * step[0] + tangents[1] * step[1]).norm_squared();
                let curved = step[0] * (slopes[0] - earlier[0]) + step[1] * (slopes[1] - earlier[1]);
                if curved > flat && miss.norm_squared() > flat { flat / curved } else { 1.0 }
            });
            let next = step_within(at, tangents, slopes.map(|slope| damping * slope));
            let moved = tangents[0] * (next[0] - at[0]) + tangents[1] * (next[1] - at[1]);
            (last, at, distance) = (Some((at, slopes)), next, (miss + moved).norm());
            if moved.norm() < PRECISION * self.bounds().radius + of_distance * distance {
                break;
            }
        }
        (at, distance)
    }
}

/// The parameters in the unit square at which a flat panel with these `tangents` would be nearest.
fn step_within(at: [f64; 2], tangents: [Vector; 2], slopes: [f64; 2]) -> [f64; 2] {
    let least = 1e-24 * (tangents[0].norm_squared() + tangents[1].norm_squared());
    let (squares, mixed) =
        (tangents.map(|tangent| tangent.norm_squared() + least), tangents[0].dot(&tangents[1]));
    let determinant = squares[0] * squares[1] - mixed * mixed;
    let free = [0, 1].map(|k| at[k] - (squares[1 - k] * slopes[k] - mixed * slopes[1 - k]) / determinant);
    if free.iter().all(|t| (0.0..=1.0).contains(t)) {
        return free;
    }
    let on_side = |(k, end): (usize, f64)| {
        let mut step = [0.0; 2];
        step[k] = end - at[k];
        let other = at[1 - k] - (slopes[1 - k] + mixed * step[k]) / squares[1 - k];
        step[1 - k] = other.clamp(0.0, 1.0) - at[1 - k];
        let bend = (tangents[0] * step[0] + tangents[1] * step[1]).norm_squared();
        (2.0 * (slopes[0] * step[0] + slopes[1] * step[1]) + bend, [at[0] + step[0], at[1] + step[1]])
    };
    let sides = [(0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)].map(on_side);
    sides
        .into_iter()
        .fold((f64::INFINITY, at), |a, b| if b.0 < a.0 { b } else { a })
        .1
        .map(|t| t.clamp(0.0, 1.0))
}
