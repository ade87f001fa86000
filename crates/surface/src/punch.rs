//! Cutting a panel along a round curve that lies well inside it. That takes far fewer parts than [`Panel::cut`] would.

use incept_numerics::root_between;

use crate::{Panel, Point, Window};

/// The square around the curve is between so many of its radii from the middle to each side.
const SQUARE: [f64; 2] = [1.15, 2.0];
/// The parts follow the curve to this share of its radius.
const FIT: f64 = 1e-5;
/// A middle within this share of a side is on it, and the curve then ends there.
const ON_SIDE: f64 = 1e-7;

impl Panel {
    /// The greatest radius of a curve about some parameters that [`Panel::punched`] has room for.
    pub fn room_at(&self, middle: [f64; 2]) -> f64 {
        let speeds = self.frame(middle).tangents.map(|tangent| tangent.norm());
        let ways = (0..2).flat_map(|k| [middle[k], 1.0 - middle[k]].map(|way| (way, speeds[k])));
        ways.filter(|(way, _)| *way > ON_SIDE).map(|(way, speed)| way * speed).fold(f64::INFINITY, f64::min)
            / SQUARE[0]
    }

    /// Its parts inside and outside the curve on which `level` is zero, which goes round the `middle` at about a `radius`. It is
    /// `None` if there is no room, or the curve is not round enough.
    pub fn punched(&self, middle: [f64; 2], radius: f64, level: &impl Fn(Point) -> f64) -> Option<Vec<Self>> {
        let middle = middle.map(|t| if t.min(1.0 - t) > ON_SIDE { t } else { t.round() });
        let half = Some((SQUARE[0] * self.room_at(middle)).min(SQUARE[1] * radius))
            .filter(|&half| half >= 0.999 * SQUARE[0] * radius)?;
        let speeds = self.frame(middle).tangents.map(|tangent| tangent.norm());
        // A side is reached if only a sliver would be left.
        let reach = |k: usize, side: f64| {
            let (to, end) = (middle[k] + side * half / speeds[k], side.max(0.0));
            if side * (end - to) * speeds[k] < 0.3 * half { end } else { to }
        };
        let square @ [[left, right], [below, above]]: Window =
            [0, 1].map(|k| [reach(k, -1.0), reach(k, 1.0)]);
        let rest = [
            [[0.0, left], [0.0, 1.0]],
            [[right, 1.0], [0.0, 1.0]],
            [[left, right], [0.0, below]],
            [[left, right], [above, 1.0]],
        ];
        let mut parts: Vec<_> = rest
            .into_iter()
            .filter(|window| window.iter().all(|[from, to]| from < to))
            .map(|window| self.part(window))
            .collect();
        for (k, end) in
            [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(k, end)| square[k][end] != middle[k])
        {
            // The rays to a side have even angles between them, and turn anticlockwise.
            let height = square[k][end] - middle[k];
            let mut angles = square[1 - k]
                .map(|aside| ((aside - middle[1 - k]) * speeds[1 - k] / (height.abs() * speeds[k])).atan());
            if (k == 0) == (end == 0) {
                angles.reverse();
            }
            let on_ray = |along: f64, around: f64| {
                let mut at = middle;
                at[k] += along * height;
                at[1 - k] += along * height.abs() * speeds[k] / speeds[1 - k]
                    * (angles[0] + around * (angles[1] - angles[0])).tan();
                self.point(at)
            };
            let known = std::cell::RefCell::new(Vec::<(f64, Option<f64>)>::new());
            let crossing = |around: f64| {
                let old = known.borrow().iter().find(|known| known.0 == around).map(|known| known.1);
                let found = old
                    .unwrap_or_else(|| root_between([0.0, 1.0], 1e-12, |along| level(on_ray(along, around))));
                known.borrow_mut().extend(old.is_none().then_some((around, found)));
                found.unwrap_or(0.5)
            };
            let inside = Self::new(self.face, |[u, v]| on_ray(u * crossing(v), v));
            let mut outside = Self::new(self.face, |[u, v]| on_ray(crossing(v) + u * (1.0 - crossing(v)), v));
            outside.is_sharp[0][1] = square[k][end] == end as f64 && self.is_sharp[k][end];
            let follows = [0.12, 0.28, 0.5, 0.72, 0.88].into_iter().all(|v| {
                level(outside.point([0.0, v])).abs() < FIT * radius
                    && self.nearest(outside.point([0.5, v])).1 < FIT * radius
            });
            if !follows || known.borrow().iter().any(|known| known.1.is_none()) {
                return None;
            }
            parts.extend([inside, outside]);
        }
        Some(parts)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_disc_and_a_half_disc_are_punched_out_of_a_rectangle() {
        let plate = Panel::new(0, |[u, v]| Point::new(20.0 * u, 8.0 * v, 0.0));
        for (middle, share) in [([0.3, 0.45], 1.0), ([0.6, 0.0], 0.5)] {
            let level = |point: Point| (point - plate.point(middle)).norm() - 2.0;
            let parts = plate.punched(middle, 2.0, &level).unwrap();
            // A part's own rule for its area is too coarse for this.
            let area = |is_inside: bool| {
                let own = parts.iter().filter(|part| (level(part.bounds().centre) < 0.0) == is_inside);
                own.flat_map(|part| part.split(1, 0.5))
                    .flat_map(|half| half.split(1, 0.5))
                    .map(|quarter| quarter.area())
                    .sum::<f64>()
            };
            assert!((area(true) - share * 4.0 * PI).abs() < 1e-3, "{}", area(true));
            assert!((area(true) + area(false) - 160.0).abs() < 1e-2, "{}", area(false));
            assert!(parts.len() <= 12 && parts.iter().all(|part| part.frame([0.5; 2]).normal.z > 0.99));
        }
        assert!(
            plate.punched([0.3, 0.2], 2.0, &|point| (point - plate.point([0.3, 0.2])).norm() - 2.0).is_none()
        );
    }
}
