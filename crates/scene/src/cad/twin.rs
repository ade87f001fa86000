//! Details among the panels of a scene. Within a ball around them, the tiles of the fused model take the place of those.
//!
//! That gives two meshes, with the details and without, which differ in nothing else.

use std::sync::Arc;

use incept_numerics::Ball;
use incept_surface::{Panel, Panels};

use super::grading::Grading;
use super::{Detail, Details};
use crate::Scene;

/// A ball has this many times the radius of its detail, and that detail's size more.
const BALL: f64 = 1.2;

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
        foci: &[Ball<3>],
    ) -> Twin {
        let grading = Grading {
            details: details.iter().map(Arc::as_ref).zip(layers.iter().copied()).collect(),
            foci: foci.to_vec(),
        };
        let (balls, with) = (balls(details), self.media_with(details.iter().map(|detail| detail.index)));
        let finished = |panel: &Panel| grading.finished(panel);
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
