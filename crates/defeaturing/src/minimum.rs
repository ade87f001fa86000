//! A local minimum of the voltage over the start points of an apparatus, and the parabola around it.

use std::rc::Rc;

use incept_mesh::Point;
use incept_streamer::{Site, StartPoint, Tracer, Trial, descend};

use crate::known_line::KnownLine;
use crate::plain::PlainSolution;
use crate::thresholds::{FLANK_RISE, GREATEST_DIP, LEAST_RISE};

/// A local minimum of the voltage that is the lowest, or nearly.
pub(crate) struct Minimum {
    /// The start point from which it was found.
    pub start: usize,
    pub line: Rc<KnownLine>,
    /// How much lower the true minimum may be.
    pub doubt: f64,
    /// The lines a little to either side, or only one at the end of a surface. There are none if the surface
    /// is level there, or if the voltage has a kink or a jump.
    pub flanks: Vec<KnownLine>,
    /// With two flanks, the rise of the voltage's tangent from here to the second. It is not quite zero.
    pub slope: f64,
    /// Whether it lies at a kink or a jump of the voltage. A change of the field moves that, so the change of
    /// the minimum is not that of any one start point.
    pub is_at_kink: bool,
}

impl Minimum {
    /// The minimum beside a start point, from which the voltage has this `rise` to a neighbour. No line is
    /// traced to a voltage above `cap`.
    pub fn beside(
        solution: &PlainSolution,
        tracer: &mut Tracer,
        start: usize,
        rise: f64,
        cap: f64,
    ) -> Option<Self> {
        let (line, steps) = (solution.starts[start].line.clone()?, solution.fine_steps);
        let (StartPoint { place, spacing, .. }, voltage) = (solution.places[start], line.site.voltage);
        if rise <= solution.error_of(&line) {
            // The surface is level here. A parabola would dip by less than a quarter of that rise.
            return Some(Self { start, line, doubt: rise / 4.0, flanks: Vec::new(), slope: 0.0, is_at_kink: false });
        }
        let (domain, noise) = (&solution.problem.gas_domain, steps.error() * voltage);
        let mut trial = |place| {
            tracer.ignite(place, cap, steps).map(|site| Trial { place, value: site.voltage, detail: site })
        };
        let Some(first) = trial(place) else {
            return Some(Self { start, line, doubt: 0.0, flanks: Vec::new(), slope: 0.0, is_at_kink: false });
        };
        let (lowest, doubt) = descend(domain, first, spacing, noise, &mut trial);

        let offset = spacing * (FLANK_RISE * voltage / rise.min(GREATEST_DIP * voltage)).sqrt().min(1.0);
        // It is `None` where the surface ends well short of the offset, and holds `None` beyond a jump.
        let mut flank = |by: f64| {
            let place = domain.shifted(lowest.place, by);
            let is_inside = (domain.point_at(place) - lowest.detail.point).norm() > 0.7 * by.abs();
            is_inside.then(|| trial(place).map(|flank| flank.detail))
        };
        // The sites at one offset and at two, on each side that there is.
        let sides =
            [-offset, offset].into_iter().filter_map(|by| Some(flank(by)?.zip(flank(2.0 * by).flatten())));
        let (inner, outer): (Vec<Site>, Vec<Site>) = sides.collect::<Option<_>>().unwrap_or_default();
        let rise_to = |sites: &[Site]| sites.iter().map(|site| site.voltage - lowest.value).sum::<f64>();
        let (is_smooth, slope) = match (&inner[..], &outer[..]) {
            // A parabola rises four times as much at twice the offset, and a kink twice as much.
            ([a, b], [far_a, far_b]) => (
                rise_to(&outer) > 3.0 * rise_to(&inner),
                (8.0 * (b.voltage - a.voltage) - (far_b.voltage - far_a.voltage)) / 12.0,
            ),
            _ => (true, 0.0),
        };
        // A kink at a corner of the surface stays where it is.
        let is_at_corner = solution.problem.is_at_corner(domain.triangle_at(lowest.place));
        let is_at_kink = (!is_smooth || inner.is_empty()) && !is_at_corner;
        let flanks = if is_smooth && rise_to(&inner) > LEAST_RISE * noise { inner } else { Vec::new() };
        let flanks = flanks.into_iter().map(|site| KnownLine::new(site, steps)).collect();
        Some(Self { start, line: Rc::new(KnownLine::new(lowest.detail, steps)), doubt, flanks, slope, is_at_kink })
    }

    /// How far the voltage of a start point between its flanks lies above it. So close by, the parabola tells
    /// that more exactly than the start point's own voltage can.
    pub fn rise_at(&self, body: usize, point: Point) -> Option<f64> {
        let (centre, distance) = (&self.line.site, |site: &Site| (site.point - point).norm());
        let flank =
            self.flanks.iter().map(|flank| &flank.site).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let share = distance(centre) / (flank.point - centre.point).norm();
        (centre.body == body && share < 1.0).then_some((flank.voltage - centre.voltage) * share * share)
    }
}
