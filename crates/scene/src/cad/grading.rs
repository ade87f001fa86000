//! Splitting the panels on and around details.

use incept_numerics::Ball;
use incept_surface::{Panel, Panels, Point};

use super::Detail;
use crate::grading::{GROWTH, graded_towards, share_near, towards_edge};

/// Towards an edge, each panel is this share of the one before.
const LAYER: f64 = 0.2;
/// A detail's panel counts as at least this share of its size wide.
const NARROWEST: f64 = 0.02;

/// The length over which a detail's field changes at a point: the least distance to one of its panels, plus so many `widths` of that.
/// The narrow ones decide, such as the wall around a flat detail.
fn local_length(detail: &Detail, point: Point, widths: f64) -> f64 {
    // A narrow face of a compact detail, such as a chamfer, has little share in its effect.
    let narrowest = detail.size * if detail.is_compact { 0.5 } else { NARROWEST };
    let mut least = f64::INFINITY;
    for panel in &detail.by_width {
        let own = widths * panel.width().max(narrowest);
        if own >= least {
            break;
        } else if own + panel.least_distance(point) < least {
            least = least.min(own + panel.nearest(point).1);
        }
    }
    least
}

/// Where to split a panel around a detail that is not compact.
fn around(detail: &Detail, panel: &Panel) -> Option<(usize, f64)> {
    let gap = panel.least_distance(detail.bounds.centre) - detail.bounds.radius;
    if detail.is_compact || panel.longer().1 < GROWTH * gap.max(NARROWEST * detail.size) {
        return None;
    }
    where_uneven(panel, |point| {
        local_length(detail, point, 3.0).min(detail.distance(point) + 1.5 * detail.size)
    })
}

/// Where to split one of a detail's own panels.
fn across(detail: &Detail, panel: &Panel) -> Option<(usize, f64)> {
    let middle = panel.point([0.5; 2]);
    let has_middle = |own: &Panels| own.nearest(middle, 0.1 * detail.size, |_, _| true).is_some();
    if (detail.is_compact && panel.width() < detail.size)
        || !(has_middle(&detail.skin) || has_middle(&detail.footprint))
    {
        return None;
    }
    where_uneven(panel, |point| local_length(detail, point, 1.0))
}

/// The parameter along which some distance changes too much over a panel, and where to split it.
fn where_uneven(panel: &Panel, distance: impl Fn(Point) -> f64) -> Option<(usize, f64)> {
    let distances: Vec<_> = panel.samples().iter().copied().map(distance).collect();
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
pub(super) struct Grading<'a> {
    /// Each with the number of layers along its edges.
    pub details: Vec<(&'a Detail, usize)>,
    pub foci: Vec<Ball<3>>,
}

impl Grading<'_> {
    pub fn graded(&self, panel: Panel) -> Vec<Panel> {
        let is_felt = |detail: &&Detail| {
            panel.longer().1 > detail.bounds.distance(panel.bounds().centre) - panel.bounds().radius
        };
        let (felt, mut parts): (Vec<_>, _) =
            (self.details.iter().map(|found| found.0).filter(is_felt).collect(), vec![panel.clone()]);
        for detail in felt {
            for &anchor in &detail.anchors {
                parts = parts.into_iter().flat_map(|part| graded_towards(part, anchor)).collect();
            }
            let rule = |part: &Panel| across(detail, part).or_else(|| around(detail, part));
            parts = parts.into_iter().flat_map(|part| part.split_while(&rule)).collect();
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

    /// A panel's graded parts, with their layers.
    pub fn finished(&self, panel: &Panel) -> impl Iterator<Item = Panel> + use<'_> {
        self.graded(panel.clone()).into_iter().flat_map(|part| self.layered(part))
    }

    /// The index of the detail that is nearest to a point, and its distance.
    pub fn nearest(&self, point: Point) -> (usize, f64) {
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
