//! The panels of a scene around a spot: trimmed to its collar, and graded towards itself and towards the *foci* where lines start.

use std::f64::consts::TAU;

use incept_numerics::Ball;
use incept_surface::{Panel, Point};

use super::Seated;
use crate::grading::{GROWTH, graded_by, graded_towards, share_near};

/// The radius of a focus, and the greatest length of a panel there, as shares of its distance from the spot.
const FOCUS: [f64; 2] = [0.2, 0.8];
/// A panel that is only just too long for its distance is not worth its many parts. Away from the spot, this factor takes the
/// place of [`GROWTH`].
const FAR_GROWTH: f64 = 4.5;

impl Seated {
    /// The surroundings of a focus, in which the panels are as short as at that itself.
    pub fn focus(&self, centre: Point) -> Ball<3> {
        Ball { centre, radius: FOCUS[0] * (centre - self.bounds.centre).norm().max(2.0 * self.bounds.radius) }
    }

    /// Whether a panel reaches into those.
    pub fn is_in_focus(&self, focus: Point, panel: &Panel) -> bool {
        let radius = self.focus(focus).radius;
        panel.least_distance(focus) < radius && panel.nearest(focus).1 < radius
    }

    /// A panel's parts, which are short around some foci. None need be shorter than the collar is `wide`.
    fn focused(&self, panel: Panel, foci: &[Point], wide: f64) -> Vec<Panel> {
        panel.split_while(&|panel| {
            let (along, length) = panel.longer();
            let is_long = |focus: Point| length > FOCUS[1] * (self.focus(focus).radius / FOCUS[0]).max(wide);
            let focus = foci.iter().find(|&&focus| is_long(focus) && self.is_in_focus(focus, panel))?;
            Some((along, share_near(panel.nearest(*focus).0[along])))
        })
    }

    /// Balls along its highest or deepest part, and along the rim of a dent, each about as large as its shape is there.
    fn peaks(&self) -> Vec<Ball<3>> {
        let ([low, high], radius) = (self.heights(), self.half_width() / 5.0);
        let starts = self.flank.iter().map(|piece| piece.point(0.0));
        let rim = self.flank.last().map(|piece| piece.point(1.0)).filter(|_| -low > high);
        let around = |at| {
            let sectors = self.foot.iter().map(|(_, sector)| sector);
            sectors.flat_map(move |sector| [0.0, 0.5].map(|share| self.lifted(sector, at, share)))
        };
        let mut peaks: Vec<Ball<3>> = Vec::new();
        for centre in starts.filter(|at| at.y.abs() > 0.8 * high.max(-low)).chain(rim).flat_map(around) {
            if peaks.iter().all(|peak| peak.distance(centre) > radius) {
                peaks.push(Ball { centre, radius });
            }
        }
        peaks
    }

    /// The indices of the panels that are too large beside it or lie within a ring, and what is left of them.
    pub(super) fn trimmed(
        &self,
        panels: &[Panel],
        foci: &[Point],
        ring: f64,
    ) -> (Vec<usize>, Vec<(usize, Panel)>) {
        let (chart, mut removed, mut remains) = (&self.chart, Vec::new(), Vec::new());
        let ends = [0.0, TAU / 4.0].map(|angle| chart.on_ring(ring, angle).norm());
        let (least, most) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        let level = |point: Point| chart.ring_of(point) - ring;
        // The surface under the collar, and not another of the same body in front of it or behind.
        let is_under = |panel: &Panel| {
            panel.face == self.face && panel.least_distance(chart.centre) < most && {
                let (at, distance) = panel.nearest(chart.centre);
                let frame = panel.frame(at);
                let rise = (frame.normal + chart.axes[2]).dot(&(frame.point - chart.centre));
                distance < most
                    && frame.normal.dot(&chart.axes[2]) > 0.0
                    && rise.abs() < 0.6 * distance + 1e-3 * least
            }
        };
        let peaks = self.peaks();
        let host = self.host(panels);
        for (index, panel) in panels.iter().enumerate() {
            let finer = |part: Panel| self.focused(part, foci, most);
            if let Some(parts) =
                host.filter(|host| host.0 == index).and_then(|(_, at)| panel.punched(at, most, &level))
            {
                let outside = parts.into_iter().filter(|part| level(part.bounds().centre) > 0.0);
                let parts = outside
                    .flat_map(|part| graded_towards(part, Ball { centre: chart.centre, radius: 1.5 * most }));
                removed.push(index);
                remains.extend(parts.flat_map(finer).map(|part| (index, part)));
                continue;
            }

            let (radius, growth) =
                if is_under(panel) { (most, GROWTH) } else { (self.half_width(), FAR_GROWTH) };
            let mut parts = graded_by(panel.clone(), Ball { centre: chart.centre, radius }, growth);
            parts = parts.into_iter().flat_map(finer).collect();
            let mut is_changed = parts.len() > 1;
            for part in std::mem::take(&mut parts) {
                if is_under(&part) {
                    let is_coarse = |part: &Panel| {
                        (part.longer().1 > 6.0 * least && is_under(part)).then(|| (part.longer().0, 0.5))
                    };
                    let pieces: Vec<_> = part
                        .split_while(&is_coarse)
                        .into_iter()
                        .flat_map(|part| part.cut(&level, 1e-5 * least))
                        .collect();
                    is_changed |= pieces.len() > 1 || level(pieces[0].bounds().centre) < 0.0;
                    parts.extend(pieces.into_iter().filter(|piece| level(piece.bounds().centre) > 0.0));
                } else {
                    // A surface that it faces from nearby may be where the discharge starts.
                    let growth = if part.least_distance(chart.centre) < 2.0 * self.bounds.radius {
                        GROWTH / 2.0
                    } else {
                        growth
                    };
                    let grade = |parts: Vec<Panel>, &peak: &Ball<3>| {
                        parts.into_iter().flat_map(|part| graded_by(part, peak, growth)).collect()
                    };
                    let is_beside =
                        part.face == self.face && part.frame([0.5; 2]).normal.dot(&chart.axes[2]) > 0.0;
                    let pieces = if is_beside { vec![part] } else { peaks.iter().fold(vec![part], grade) };
                    is_changed |= pieces.len() > 1;
                    parts.extend(pieces);
                }
            }
            if is_changed {
                removed.push(index);
                remains.extend(parts.into_iter().map(|part| (index, part)));
            }
        }
        (removed, remains)
    }
}
