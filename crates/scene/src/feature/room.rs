//! Whether a spot has room: on its surface, above or below it, and among the others.

use incept_mesh::Point as Flat;
use incept_surface::{Panel, Point};

use super::Seated;
use super::chart::Chart;
use crate::edges::{SIDES, on_side};
use crate::{Misfit, Scene};

/// Around its foot, a spot needs this share of its half width of smooth surface.
const MARGIN: f64 = 0.02;

/// The point of a way from 0 to 1 with the least ring of a chart, and that ring.
fn least_ring(chart: &Chart, way: impl Fn(f64) -> Point) -> (Point, f64) {
    let (mut middle, mut reach) = (0.5, 0.5);
    for _ in 0..12 {
        let samples = (-4..=4).map(|k| (middle + reach * f64::from(k) / 4.0).clamp(0.0, 1.0));
        let rings = samples.map(|t| (t, chart.ring_of(way(t))));
        (middle, reach) =
            (rings.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(middle, |least| least.0), reach / 4.0);
    }
    (way(middle), chart.ring_of(way(middle)))
}

/// The least ring that leaves a spot its margin.
fn needed(chart: &Chart) -> f64 {
    chart.rim() + MARGIN * chart.halves[0].min(chart.halves[1])
}

/// The ring at which the surface with a label has its first edge, or meets a plane of symmetry that is not `halving` the spot.
pub(super) fn free_ring(
    scene: &Scene,
    chart: &Chart,
    face: usize,
    halving: &[usize],
    name: &str,
) -> Result<f64, Misfit> {
    let mut free = f64::INFINITY;
    for panel in scene.panels.iter().filter(|panel| panel.face == face) {
        for (parameter, end) in SIDES {
            let way = |t: f64| panel.point(on_side(parameter, end, t));
            let is_on_mirror =
                |(axis, height): (usize, f64)| height < scene.tolerance && !halving.contains(&axis);
            let (is_sharp, is_cut) =
                (panel.is_sharp[parameter][end], scene.heights_above_mirrors(way(0.5)).any(is_on_mirror));
            if (is_sharp || is_cut) && panel.least_distance(chart.centre) < 2.0 * free {
                let (point, ring) = least_ring(chart, way);
                if ring < needed(chart) && is_sharp {
                    return Err(Misfit::OverEdge(name.to_owned(), point));
                } else if ring < needed(chart) {
                    return Err(Misfit::NotSymmetric(name.to_owned(), point, "it is not centred on it"));
                }
                free = free.min(ring);
            }
        }
    }
    Ok(free)
}

impl Seated {
    /// Whether a point lies between its surface and the plain one, and clear of the latter.
    fn holds(&self, point: Point) -> Option<f64> {
        let (across, _, height) =
            (self.bounds.distance(point) < 0.0).then(|| self.foot_of(point)).flatten()?;
        let [low, high] = self.heights();
        let is_clear = height.abs() > 0.01 * (high - low).min(self.half_width());
        // The flank passes beyond it an odd number of times.
        let points: Vec<Flat> =
            self.flank.iter().flat_map(|piece| (0..=8).map(|k| piece.point(f64::from(k) / 8.0))).collect();
        let is_beyond = |[from, to]: &&[Flat; 2]| {
            (from.x <= across) != (to.x <= across)
                && 1.001 * (from.y + (to.y - from.y) * (across - from.x) / (to.x - from.x)) / height > 1.0
        };
        (is_clear && points.array_windows().filter(is_beyond).count() % 2 == 1).then_some(height)
    }

    /// The least ring of its chart that the foot of another reaches, with the point at which it does.
    pub(super) fn ring_to(&self, other: &Self) -> (Point, f64) {
        let rims = other.foot.iter().map(|(_, sector)| least_ring(&self.chart, |t| sector.point([1.0, t])));
        rims.fold(
            (other.chart.centre, self.chart.ring_of(other.chart.centre)),
            |a, b| if b.1 < a.1 { b } else { a },
        )
    }

    /// Checks that it stays clear of another spot.
    pub fn check_beside(&self, other: &Self, scene: &Scene) -> Result<(), Misfit> {
        if self.bounds.distance(other.bounds.centre) > 1.1 * other.bounds.radius {
            return Ok(());
        }
        let clash = [(self, other), (other, self)].into_iter().find_map(|(a, b)| {
            let (point, ring) = a.ring_to(b);
            let shares_foot =
                a.face == b.face && a.normal().dot(&b.normal()) > 0.0 && ring < needed(&a.chart);
            shares_foot
                .then_some(point)
                .or_else(|| b.outline.iter().copied().find(|&point| a.holds(point).is_some()))
        });
        clash.map_or(Ok(()), |point| Err(Misfit::Overlap(scene.bodies[self.body].name.clone(), point)))
    }
}

/// Checks that a spot neither folds nor meets another surface.
pub(super) fn check(scene: &Scene, seated: &Seated) -> Result<(), Misfit> {
    let name = || scene.bodies[seated.body].name.clone();
    for (flank, (_, sector)) in
        seated.flank.iter().flat_map(|piece| seated.foot.iter().map(|sector| (piece.point(0.1), sector)))
    {
        // Lifted to its height, a short way along the foot must still run forwards.
        for step in [[1e-3 * seated.chart.halves[1], 0.0], [0.0, 1e-3]] {
            let way = |height: f64| {
                let from = Flat::new(flank.x.min(0.99 * seated.chart.halves[1]), height);
                seated.lifted(sector, from + step[0] * incept_mesh::Vector::x(), 0.5 + step[1])
                    - seated.lifted(sector, from, 0.5)
            };
            if way(flank.y).dot(&way(0.0)) < 0.02 * way(0.0).norm_squared() {
                return Err(Misfit::Curvature(name(), seated.lifted(sector, flank, 0.5)));
            }
        }
    }
    if let Some(&point) = seated.outline.iter().find(|&&point| {
        scene.heights_above_mirrors(point).any(|found| found.1 < -1e-4 * seated.bounds.radius)
    }) {
        return Err(Misfit::NotSymmetric(name(), point, "it leans across it"));
    }
    let [low, high] = seated.heights();
    let spine = [0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0]
        .map(|share| seated.chart.centre + seated.normal() * share * if high > -low { high } else { low });
    let is_near = |panel: &&Panel| panel.least_distance(seated.bounds.centre) < seated.bounds.radius;
    for panel in scene.panels.iter().filter(is_near) {
        // The surface that it stands on can come back only if it turns.
        let is_level =
            |at: [f64; 2]| panel.face == seated.face && panel.frame(at).normal.dot(&seated.normal()) > 0.9;
        let (at, distance) = panel.nearest(seated.bounds.centre);
        if distance > seated.bounds.radius
            || (is_level(at)
                && seated.normal().dot(&(panel.point(at) - seated.bounds.centre)).abs()
                    < 0.1 * distance + scene.tolerance)
        {
            continue;
        }
        for point in spine.iter().chain(&seated.outline).map(|&point| panel.point(panel.nearest(point).0)) {
            let Some(height) = seated.holds(point) else { continue };
            let (host, met) = (scene.faces[seated.face], scene.faces[panel.face]);
            let within = if height > 0.0 { host.front } else { host.back };
            return Err(if within.body() == Some(seated.body) {
                Misfit::BreaksThrough(name(), point)
            } else {
                Misfit::Reaches(
                    name(),
                    scene.name_of(if met.front == within { met.back } else { met.front }),
                    point,
                )
            });
        }
    }
    Ok(())
}
