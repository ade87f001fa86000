//! Coordinates on a smooth surface around a point: the way to a place and the distance along the surface, as a flat vector.

use std::cell::Cell;
use std::f64::consts::FRAC_PI_2;

use incept_mesh::Vector as Flat;
use incept_surface::{Panel, Point, Vector};

use crate::grading::GROWTH;

/// A ring needs only four sectors if it is more than this share as wide as long.
const NEARLY_ROUND: f64 = 0.66;
/// A chart ends where the surface has turned this far, as the cosine.
pub(super) const LEAST_COSINE: f64 = 0.35;

/// The place and the directions of a spot, and the half axes of its foot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chart {
    pub centre: Point,
    /// Along its length, across it, and the normal to the front.
    pub axes: [Vector; 3],
    /// Half of its length and of its width.
    pub halves: [f64; 2],
}

/// The length of an arc over that of its shadow on the tangent at its start, from that `shadow` and the `height` of its end.
fn stretch(shadow: f64, height: f64) -> f64 {
    let slope = (height / shadow.max(f64::MIN_POSITIVE)).clamp(-1e50, 1e50);
    if slope.abs() < 1e-4 {
        1.0 + slope * slope * 2.0 / 3.0
    } else {
        (1.0 + slope * slope) * slope.atan() / slope
    }
}

impl Chart {
    /// The coordinates of a point of the surface. They are exact on a sphere, and along and around a cylinder.
    pub fn coordinates(&self, point: Point) -> Flat {
        let [x, y, height] = self.axes.map(|axis| axis.dot(&(point - self.centre)));
        Flat::new(x, y) * stretch(x.hypot(y), height)
    }

    /// A quarter of the squared distance from the middle to the foci of the foot, and negative if those lie across it.
    fn focus(&self) -> f64 {
        (self.halves[0].powi(2) - self.halves[1].powi(2)) / 4.0
    }

    /// The *ring* of the foot's rim. A ring is an ellipse with the same foci, and goes by the mean of its half axes.
    pub fn rim(&self) -> f64 {
        self.halves[0].midpoint(self.halves[1])
    }

    /// The coordinates at an angle on a ring.
    pub fn on_ring(&self, ring: f64, angle: f64) -> Flat {
        let excess = self.focus() / ring;
        Flat::new((ring + excess) * angle.cos(), (ring - excess) * angle.sin())
    }

    /// The ranges of angles that go round a ring. They narrow towards its sharper ends.
    pub fn sectors(&self, ring: f64) -> Vec<[f64; 2]> {
        let ratio = self.on_ring(ring, 0.0).x / self.on_ring(ring, FRAC_PI_2).y;
        let first = ratio.min(ratio.recip());
        let inner = std::iter::successors(Some(first), |angle| Some(angle * GROWTH))
            .take_while(|&angle| angle < NEARLY_ROUND);
        let quarter: Vec<_> = [0.0].into_iter().chain(inner).chain([FRAC_PI_2]).collect();
        let of_quadrant = |quadrant: u32| {
            let (start, is_reversed) =
                (f64::from(quadrant) * FRAC_PI_2, quadrant.is_multiple_of(2) == (ratio < 1.0));
            let range = move |&[from, to]: &[f64; 2]| {
                if is_reversed { [FRAC_PI_2 - to, FRAC_PI_2 - from] } else { [from, to] }
                    .map(|angle| start + angle)
            };
            quarter.array_windows().map(range)
        };
        (0..4).flat_map(of_quadrant).collect()
    }

    /// The ring on which a point of the surface lies.
    pub fn ring_of(&self, point: Point) -> f64 {
        let (at, apart) = (self.coordinates(point), 2.0 * self.focus().abs().sqrt());
        let focus = if self.focus() > 0.0 { Flat::x() } else { Flat::y() } * apart;
        let longer = ((at - focus).norm() + (at + focus).norm()) / 2.0;
        (longer + (longer * longer - apart * apart).max(0.0).sqrt()) / 2.0
    }
}

/// A chart with the panels that it lies on.
pub(super) struct Terrain<'a> {
    chart: &'a Chart,
    panels: Vec<&'a Panel>,
    /// The panel and the parameters of the last point.
    last: Cell<(usize, [f64; 2])>,
}

impl<'a> Terrain<'a> {
    /// Those of some panels with a label that come within `reach`.
    pub fn new(chart: &'a Chart, panels: &'a [Panel], face: usize, reach: f64) -> Self {
        let is_near = |panel: &&Panel| panel.face == face && panel.least_distance(chart.centre) < reach;
        let mut panels: Vec<_> =
            panels.iter().filter(is_near).map(|panel| (panel.nearest(chart.centre), panel)).collect();
        panels.retain(|((at, distance), panel)| {
            *distance < reach && panel.frame(*at).normal.dot(&chart.axes[2]) > 0.0
        });
        panels.sort_by(|a, b| a.0.1.total_cmp(&b.0.1));
        let last = Cell::new((0, panels.first().map_or([0.5; 2], |first| first.0.0)));
        Self { chart, panels: panels.into_iter().map(|near| near.1).collect(), last }
    }

    /// The point of the surface above or below one of the tangent plane.
    fn above(&self, point: Point) -> Option<Point> {
        let (normal, (known, start)) = (self.chart.axes[2], self.last.get());
        let (aside, mut best) = ((point - self.chart.centre).norm(), (f64::INFINITY, point));
        let others = (0..self.panels.len()).filter(|&index| index != known).map(|index| (index, None));
        for (index, start) in
            [(known, Some(start.map(|t| t.clamp(1e-3, 1.0 - 1e-3)))), (known, None)].into_iter().chain(others)
        {
            let panel = self.panels.get(index)?;
            let (at, miss) = panel.nearest_across(point, normal, start);
            let (frame, size) = (panel.frame(at), panel.longer().1);
            let height = normal.dot(&(frame.point - point));
            // Neighbours need not meet exactly.
            if miss < best.0.min(2e-5 * size)
                && height.abs() < aside + 1e-5 * size
                && frame.normal.dot(&normal) > LEAST_COSINE
            {
                self.last.set((index, at));
                best = (miss, point + height * normal);
                if miss < 1e-7 * size {
                    break;
                }
            }
        }
        best.0.is_finite().then_some(best.1)
    }

    /// The point with some coordinates, unless the surface ends or turns away before it.
    pub fn point(&self, at: Flat) -> Option<Point> {
        let (&Chart { centre, axes, .. }, distance) = (self.chart, at.norm());
        if distance == 0.0 {
            return Some(centre);
        }
        let (way, mut shadow) = ((axes[0] * at.x + axes[1] * at.y) / distance, 0.7 * distance);
        let mut point = centre;
        // Each round takes the surface for the circle through the last point.
        for _ in 0..20 {
            point = self.above(centre + shadow * way)?;
            let height = axes[2].dot(&(point - centre));
            let turn = 2.0 * height * distance / (shadow * shadow + height * height);
            let next = if turn.abs() < 1e-9 { distance } else { distance * turn.sin() / turn };
            if turn.abs() > LEAST_COSINE.acos() {
                return None;
            } else if (next - shadow).abs() < 1e-8 * distance {
                break;
            }
            shadow = next;
        }
        Some(point)
    }

    /// The panel over a map of the unit square into coordinates. The error is a point near which the surface ends.
    pub fn panel(&self, face: usize, map: impl Fn([f64; 2]) -> Flat) -> Result<Panel, Point> {
        let lost = Cell::new(None);
        let panel = Panel::new(face, |at| {
            let (at, Chart { centre, axes, .. }) = (map(at), self.chart);
            self.point(at).unwrap_or_else(|| {
                lost.set(Some(centre + axes[0] * at.x + axes[1] * at.y));
                *centre
            })
        });
        lost.get().map_or(Ok(panel), Err)
    }
}
