//! Details among the panels of a scene. Within a ball around them, the tiles of the fused model take the place of those.
//!
//! That gives two meshes, with the details and without, which differ in nothing else.

use std::sync::Arc;

use incept_numerics::Ball;
use incept_surface::{Panel, Panels, Point};

use super::{Detail, Details};
use crate::Scene;
use crate::grading::{GROWTH, graded_towards, share_near, towards_edge};

/// A ball has this many times the radius of its detail, and that detail's size more.
const BALL: f64 = 1.2;
/// Towards an edge, each panel is this share of the one before.
const LAYER: f64 = 0.2;

/// The panels of one detail.
#[derive(Default)]
pub struct TwinPart {
    /// Those in the ball that are nearest to it, and are there in both meshes.
    pub collar: Vec<Panel>,
    /// Those that are there only with it.
    pub skin: Vec<Panel>,
    /// Those that are there only without it.
    pub footprint: Vec<Panel>,
}

/// What changes among some panels to make room for details.
pub struct Twin {
    /// The indices of those that go.
    pub removed: Vec<usize>,
    /// What is left of them, each with the index of its own.
    pub remains: Vec<(usize, Panel)>,
    /// For each detail.
    pub parts: Vec<TwinPart>,
}

/// Balls around some details that do not meet each other.
fn balls(details: &[Arc<Detail>]) -> Vec<Ball<3>> {
    let mut balls: Vec<Ball<3>> = Vec::new();
    for detail in details {
        let mut ball = Ball { radius: BALL * detail.bounds.radius + detail.size, ..detail.bounds };
        while let Some(index) = balls.iter().position(|other| other.distance(ball.centre) < 1.1 * ball.radius)
        {
            ball = ball.union(balls.swap_remove(index));
        }
        balls.push(ball);
    }
    balls
}

/// The parameter along which the distance from a long detail changes too much over a panel, and where to split it.
fn across(detail: &Detail, panel: &Panel) -> Option<(usize, f64)> {
    if panel.longer().1 < GROWTH * detail.bounds.distance(panel.bounds().centre).max(detail.size) {
        return None;
    }
    let distances: Vec<_> =
        panel.samples().iter().map(|&point| detail.distance(point) + 1.5 * detail.size).collect();
    let line = |k: usize, line: usize| {
        let values =
            (0..5).map(|step| (step, distances[if k == 0 { 5 * step + line } else { 5 * line + step }]));
        let (step, least) = values.clone().fold((0, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a });
        (values.map(|value| value.1).fold(0.0, f64::max) / least, k, share_near(step as f64 / 4.0))
    };
    let lines = (0..2).flat_map(|k| [0, 2, 4].map(|index| line(k, index)));
    lines.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > GROWTH).map(|(_, k, share)| (k, share))
}

/// Splits panels so that they grow steadily away from some details, and are short around the places where lines start.
struct Grading<'a> {
    /// Each with the number of layers along its edges.
    details: Vec<(&'a Detail, usize)>,
    foci: Vec<Ball<3>>,
}

impl Grading<'_> {
    fn graded(&self, panel: Panel) -> Vec<Panel> {
        let is_felt = |detail: &&Detail| {
            panel.longer().1 > detail.bounds.distance(panel.bounds().centre) - panel.bounds().radius
        };
        let (felt, mut parts): (Vec<_>, _) =
            (self.details.iter().map(|found| found.0).filter(is_felt).collect(), vec![panel.clone()]);
        for detail in felt {
            for &anchor in &detail.anchors {
                parts = parts.into_iter().flat_map(|part| graded_towards(part, anchor)).collect();
            }
            if !detail.is_compact() {
                parts = parts
                    .into_iter()
                    .flat_map(|part| part.split_while(&|part| across(detail, part)))
                    .collect();
            }
        }
        let in_focus = |part: &Panel| {
            let (along, length) = part.longer();
            let near = self.foci.iter().filter(|focus| {
                length > 4.0 * focus.radius && part.least_distance(focus.centre) < focus.radius
            });
            let mut nearest = near.map(|focus| (part.nearest(focus.centre), focus.radius));
            nearest
                .find(|((_, distance), radius)| distance < radius)
                .map(|((at, _), _)| (along, share_near(at[along])))
        };
        parts.into_iter().flat_map(|part| part.split_while(&in_focus)).collect()
    }

    /// The index of the detail that is nearest to a point, and its distance.
    fn nearest(&self, point: Point) -> (usize, f64) {
        let distances = self.details.iter().map(|(detail, _)| detail.distance(point)).enumerate();
        distances.fold((0, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a })
    }

    /// A panel's parts, with narrow ones along its sharp sides. Those are the wider the further they are from a detail.
    fn layered(&self, panel: Panel) -> Vec<Panel> {
        if panel.is_sharp == [[false; 2]; 2] {
            return vec![panel];
        }
        let (nearest, distance) = self.nearest(panel.bounds().centre);
        let (detail, layers) = self.details[nearest];
        let width = (GROWTH * detail.size * LAYER.powi(layers as i32))
            .max(LAYER * (distance - panel.bounds().radius));
        let rule = |part: &Panel| {
            (0..2)
                .find(|&k| part.is_sharp[k] != [false; 2] && part.lengths()[k] > width)
                .map(|k| (k, towards_edge(part, k)))
        };
        panel.split_while(&rule)
    }
}

/// The parts of a panel that lie inside some balls, or outside all of them. It is `None` if it is wholly outside.
fn trimmed(panel: &Panel, balls: &[Ball<3>], inside: bool) -> Option<Vec<Panel>> {
    let meets = |panel: &Panel, ball: &Ball<3>| {
        panel.least_distance(ball.centre) < ball.radius && panel.nearest(ball.centre).1 < ball.radius
    };
    let met: Vec<_> = balls.iter().filter(|ball| meets(panel, ball)).collect();
    let mut parts = vec![panel.clone()];
    for &ball in &met {
        let is_coarse = |part: &Panel| {
            (part.longer().1 > 2.5 * ball.radius && meets(part, ball)).then(|| (part.longer().0, 0.5))
        };
        let cut = |part: Panel| {
            if meets(&part, ball) {
                part.cut(&|point| ball.distance(point), 1e-5 * ball.radius)
            } else {
                vec![part]
            }
        };
        parts = parts.into_iter().flat_map(|part| part.split_while(&is_coarse)).flat_map(cut).collect();
    }
    parts.retain(|part| met.iter().any(|ball| ball.distance(part.bounds().centre) < 0.0) == inside);
    (!met.is_empty()).then_some(parts)
}

impl Details {
    /// Sets some details among the panels of a scene, which may have been split. Each has a number of `layers` along its edges. At
    /// some `foci`, where lines start, the panels must show their field at single points.
    pub fn twin(
        &self,
        scene: &Scene,
        panels: &Panels,
        (details, layers): (&[Arc<Detail>], &[usize]),
        foci: &[Point],
    ) -> Twin {
        let focus = |&focus: &Point| {
            details.iter().map(|detail| detail.focus(focus)).min_by(|a, b| a.radius.total_cmp(&b.radius))
        };
        let grading = Grading {
            details: details.iter().map(Arc::as_ref).zip(layers.iter().copied()).collect(),
            foci: foci.iter().filter_map(focus).collect(),
        };
        let (balls, with) = (balls(details), self.media_with(details.iter().map(|detail| detail.index)));
        let finished =
            |panel: &Panel| grading.graded(panel.clone()).into_iter().flat_map(|part| grading.layered(part));
        let part = |detail: &Arc<Detail>| {
            let [skin, footprint] =
                [&detail.skin, &detail.footprint].map(|panels| panels.iter().flat_map(finished).collect());
            TwinPart { collar: Vec::new(), skin, footprint }
        };
        let mut twin =
            Twin { removed: Vec::new(), remains: Vec::new(), parts: details.iter().map(part).collect() };
        for (index, panel) in panels.iter().enumerate() {
            let outside = trimmed(panel, &balls, false);
            let parts: Vec<_> = outside
                .as_deref()
                .unwrap_or(std::slice::from_ref(panel))
                .iter()
                .flat_map(|part| grading.graded(part.clone()))
                .collect();
            if outside.is_some() || parts.len() > 1 {
                twin.removed.push(index);
                twin.remains.extend(parts.into_iter().map(|part| (index, part)));
            }
        }

        let mut is_changed = vec![false; self.tiles.panels.len()];
        details.iter().flat_map(|detail| &detail.tiles).for_each(|&tile| is_changed[tile] = true);
        for &ball in &balls {
            let of_tile = |tile: usize| {
                let mut panels = self.tiles.surface(scene, &with, tile, false);
                for (panel, other) in
                    panels.iter_mut().zip(self.tiles.surface(scene, &self.media, tile, false))
                {
                    panel.is_sharp =
                        [0, 1].map(|k| [0, 1].map(|end| panel.is_sharp[k][end] || other.is_sharp[k][end]));
                }
                panels
            };
            let tiles =
                self.tiles.panels.near(ball).into_iter().filter(|&tile| !is_changed[tile]).flat_map(of_tile);
            let others = self.others.near(ball).into_iter().map(|index| self.others[index].clone());
            for panel in tiles.chain(others).filter_map(|panel| trimmed(&panel, &[ball], true)).flatten() {
                finished(&panel)
                    .for_each(|part| twin.parts[grading.nearest(part.bounds().centre).0].collar.push(part));
            }
        }
        twin
    }
}
