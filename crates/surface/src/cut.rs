//! Cutting a panel along the curve on which a function of space is zero.
//!
//! Where that curve crosses each line of one parameter at most once, it is a graph over the other, and the parts to either side
//! of it are panels again. Elsewhere the panel is halved first. That is Saye's way of integrating over implicit domains
//! (doi 10.1137/140966290).

use std::array::from_fn;
use std::cell::RefCell;

use incept_numerics::root_between;

use crate::{Panel, Point};

/// The function is sampled at so many points along each parameter. A curve must not be much smaller than the panel.
const SAMPLES: usize = 9;
/// A part that is thinner than this share of the panel is not cut off.
const SLIVER: f64 = 1e-4;
/// A graph is followed this far beyond a side, so that it stays smooth up to there.
const OVERHANG: f64 = 0.02;
/// The parts follow the panel and the curve to this share of the first panel's size.
const FIT: f64 = 3e-6;
/// After so many halvings, a curve has a corner. It is then followed as well as a smooth one can.
const MOST_HALVINGS: usize = 10;

fn sample(index: usize) -> f64 {
    (index as f64 / (SAMPLES - 1) as f64).clamp(SLIVER, 1.0 - SLIVER)
}

impl Panel {
    /// Its parts, each of which has one sign of `level`. That is about a distance, and counts as zero within `slack`.
    pub fn cut(self, level: &impl Fn(Point) -> f64, slack: f64) -> Vec<Self> {
        let (fit, mut parts) = (FIT * self.longer().1, Vec::new());
        let mut waiting = vec![(self, 0)];
        while let Some((panel, halvings)) = waiting.pop() {
            let grid = panel.series().on_grid([from_fn::<_, SAMPLES, _>(sample); 2]);
            let values = grid.map(|row| row.map(|[x, y, z, _]| level(Point::new(x, y, z))));
            let all = || values.as_flattened().iter();
            if all().all(|&value| value > -slack) || all().all(|&value| value < slack) {
                parts.push(panel);
                continue;
            }
            let is_last = halvings == MOST_HALVINGS;
            let graphs = [0, 1].map(|along| Graph { panel: &panel, level, along }.parts(&values));
            let fitting = graphs.into_iter().flatten().filter(|(_, misfit)| *misfit < fit || is_last);
            match fitting
                .min_by(|a, b| (a.0.len(), a.1).partial_cmp(&(b.0.len(), b.1)).expect("misfits are numbers"))
            {
                Some((found, _)) => parts.extend(found),
                None if is_last => parts.push(panel),
                None => waiting.extend(panel.split(panel.longer().0, 0.5).map(|half| (half, halvings + 1))),
            }
        }
        parts
    }
}

/// The curve, as a value of the parameter `along` for each value of the other.
struct Graph<'a, Level> {
    panel: &'a Panel,
    level: &'a Level,
    along: usize,
}

impl<Level: Fn(Point) -> f64> Graph<'_, Level> {
    fn ordered<T>(&self, along: T, aside: T) -> [T; 2] {
        if self.along == 0 { [along, aside] } else { [aside, along] }
    }

    fn level_at(&self, along: f64, aside: f64) -> f64 {
        (self.level)(self.panel.point(self.ordered(along, aside)))
    }

    /// The parts and their worst misfit, unless the curve is no graph. `values` are those at the samples.
    fn parts(&self, values: &[[f64; SAMPLES]; SAMPLES]) -> Option<(Vec<Panel>, f64)> {
        let is_positive = |along: usize, aside: usize| {
            let [i, j] = self.ordered(along, aside);
            values[i][j] > 0.0
        };
        let crossings =
            |aside| (1..SAMPLES).filter(|&k| is_positive(k - 1, aside) != is_positive(k, aside)).count();
        if (0..SAMPLES).any(|aside| crossings(aside) > 1) {
            return None;
        }
        // It enters and leaves through the two sides that it is a graph between.
        let mut breaks = vec![0.0, 1.0];
        for end in [0, SAMPLES - 1] {
            for k in (1..SAMPLES).filter(|&k| is_positive(end, k - 1) != is_positive(end, k)) {
                breaks.push(root_between([sample(k - 1), sample(k)], 1e-12, |t| {
                    self.level_at(sample(end), t)
                })?);
            }
        }
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|later, earlier| *later - *earlier < 0.9 * SLIVER);
        let (mut parts, mut worst) = (Vec::new(), 0.0);
        for &strip in breaks.array_windows() {
            let ends =
                [SLIVER, 1.0 - SLIVER].map(|end| self.level_at(end, strip[0].midpoint(strip[1])) > 0.0);
            if ends[0] == ends[1] {
                parts.push(self.panel.part(self.ordered([0.0, 1.0], strip)));
            } else {
                let (halves, misfit) = self.halves(strip);
                parts.extend(halves);
                worst = misfit.max(worst);
            }
        }
        worst.is_finite().then_some((parts, worst))
    }

    /// The two parts of a strip that the curve runs all along, and their misfit.
    fn halves(&self, strip: [f64; 2]) -> ([Panel; 2], f64) {
        let (known, mut misfit) = (RefCell::new(Vec::new()), 0.0);
        let crossing = |aside: f64| {
            let old = known.borrow().iter().find(|&&(at, _)| at == aside).map(|&(_, found)| found);
            old.unwrap_or_else(|| {
                let found = root_between([-OVERHANG, 1.0 + OVERHANG], 1e-12, |t| self.level_at(t, aside));
                known.borrow_mut().push((aside, found));
                found
            })
        };
        let halves = [0, 1].map(|half| {
            let map = |at: [f64; 2]| {
                let aside = strip[0] + at[1 - self.along] * (strip[1] - strip[0]);
                let middle = crossing(aside).unwrap_or(0.5);
                let [from, to] = [[0.0, middle], [middle, 1.0]][half];
                self.panel.point(self.ordered(from + at[self.along] * (to - from), aside))
            };
            let mut part = Panel::new(self.panel.face, map);
            let on_curve = [0.12, 0.5, 0.88].map(|aside| self.ordered(1.0 - half as f64, aside));
            let strays = on_curve.map(|at| (part.point(at) - map(at)).norm());
            misfit = strays.into_iter().fold(part.misfit(map), f64::max).max(misfit);
            part.is_sharp[self.along][half] = self.panel.is_sharp[self.along][half];
            let aside = self.panel.is_sharp[1 - self.along];
            part.is_sharp[1 - self.along] = [aside[0] && strip[0] == 0.0, aside[1] && strip[1] == 1.0];
            part
        });
        let is_lost = known.borrow().iter().any(|(_, found)| found.is_none());
        (halves, if is_lost { f64::INFINITY } else { misfit })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::Vector;
    use crate::solids::sphere;

    #[test]
    fn a_plane_cuts_a_cap_off_a_sphere() {
        // Through a pole, along the panels' own sides, and askew.
        for (normal, height) in [([0.6, 0.0, 0.8], 0.8), ([1.0, 0.0, 0.0], 0.0), ([0.48, 0.6, -0.64], 0.7)] {
            let level = |point: Point| point.coords.dot(&Vector::from(normal)) - height;
            let parts: Vec<_> =
                sphere(0, 1.0).into_iter().flat_map(|panel| panel.cut(&level, 1e-7)).collect();
            let area = |is_cap: bool| {
                let own = parts.iter().filter(|part| (level(part.bounds().centre) > 0.0) == is_cap);
                own.map(Panel::area).sum::<f64>()
            };
            assert!((area(true) - 2.0 * PI * (1.0 - height)).abs() < 1e-3, "{normal:?}: {}", area(true));
            assert!((area(false) - 2.0 * PI * (1.0 + height)).abs() < 1e-3, "{normal:?}: {}", area(false));
            assert!(parts.len() < 40, "{normal:?}: {} parts", parts.len());
        }
    }

    #[test]
    fn the_nearest_point_of_a_sphere_is_on_the_way_to_its_centre() {
        for point in
            [[1e-4, 2e-4, 1.01], [0.3, -0.2, 0.5], [4.0, 3.0, -6.0], [0.0, 0.0, 2.0]].map(Point::from)
        {
            let found = sphere(0, 1.0).into_iter().map(|panel| (panel.nearest(point), panel));
            let ((at, distance), panel) = found.min_by(|a, b| a.0.1.total_cmp(&b.0.1)).unwrap();
            assert!((distance - (point.coords.norm() - 1.0).abs()).abs() < 1e-7, "{point}");
            assert!((panel.point(at).coords - point.coords.normalize()).norm() < 1e-5, "{point}");
        }
    }
}
