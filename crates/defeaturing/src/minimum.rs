//! A local minimum of the voltage over the start points of an apparatus, and the parabola around it.

use std::sync::Arc;

use incept_numerics::Point;
use incept_streamer::{Site, StartPoint, StepSize, Surfaces, Tracer, Trial, descend};

use crate::Problem;
use crate::known_line::KnownLine;
use crate::potential::Potential;
use crate::thresholds::{FLANK_RISE, GREATEST_DIP, LEAST_RISE};

/// A local minimum of the voltage that is the lowest, or nearly.
pub(crate) struct Minimum<const D: usize, P: Problem<D>> {
    /// The index of the start point from which it was found.
    pub start: usize,
    pub line: Arc<KnownLine<D, P>>,
    /// How much lower the true minimum may be.
    pub doubt: f64,
    /// The lines a little to either side, or only one at the end of a curve. There are none if the voltage is
    /// level there, or has a kink or a jump. Nor are there on a surface, where no one parabola would do.
    pub flanks: Vec<KnownLine<D, P>>,
    /// With two flanks, the rise of the voltage's tangent from here to the second. It is not quite zero.
    pub slope: f64,
    /// Whether it lies at a kink or a jump of the voltage. A change of the field moves that, so the change of
    /// the minimum is not that of any one start point.
    pub is_at_kink: bool,
}

/// Descends from start points to their minima.
pub(crate) struct Descent<'a, const D: usize, P: Problem<D>> {
    pub potential: &'a Potential<D, P>,
    pub tracer: Tracer<'a, D, P::Field<'a>>,
    pub steps: StepSize,
    /// No line is traced to a voltage above this.
    pub cap: f64,
}

impl<const D: usize, P: Problem<D>> Descent<'_, D, P> {
    /// The minimum beside a start point, which has an index and a line. From there the voltage has this `rise`
    /// to a neighbour.
    pub fn run(
        &mut self,
        (start, &StartPoint { place, spacing, .. }): (usize, &StartPoint<P::Place>),
        line: Arc<KnownLine<D, P>>,
        rise: f64,
    ) -> Minimum<D, P> {
        let (potential, steps, cap, voltage) = (self.potential, self.steps, self.cap, line.site.voltage);
        let is_level = rise <= line.error_along(potential) + line.steps.error() * voltage;
        let as_it_is =
            |doubt| Minimum { start, line, doubt, flanks: Vec::new(), slope: 0.0, is_at_kink: false };
        if is_level {
            // A parabola would dip by less than a quarter of that rise.
            return as_it_is(rise / 4.0);
        }
        let (surfaces, noise) = (&potential.zone.of(potential.problem.surfaces()), steps.error() * voltage);
        let mut trial = |place| {
            self.tracer.ignite(place, cap, steps).map(|site| Trial {
                place,
                value: site.voltage,
                detail: site,
            })
        };
        let Some(first) = trial(place) else { return as_it_is(0.0) };
        let (lowest, doubt) = descend(surfaces, first, spacing, noise, &mut trial);

        let offset = spacing * (FLANK_RISE * voltage / rise.min(GREATEST_DIP * voltage)).sqrt().min(1.0);
        let rise_to =
            |sites: &[Site<D, _>]| sites.iter().map(|site| site.voltage - lowest.value).sum::<f64>();
        let (mut flanks, mut slope, mut has_kink) = (Vec::new(), 0.0, false);
        let bearings = surfaces.bearings(lowest.place, None);
        for &bearing in &bearings {
            // It is `None` where the surface ends well short of the offset, and holds `None` beyond a jump.
            let mut flank = |by: f64| {
                let place = surfaces.shifted(lowest.place, bearing, by);
                let is_inside = (surfaces.point_at(place) - lowest.detail.point).norm() > 0.7 * by.abs();
                is_inside.then(|| trial(place).map(|flank| flank.detail))
            };
            // The sites at one offset and at two, on each side that there is.
            let sides = [-offset, offset]
                .into_iter()
                .filter_map(|by| Some(flank(by)?.zip(flank(2.0 * by).flatten())));
            let (inner, outer): (Vec<_>, Vec<_>) = sides.collect::<Option<_>>().unwrap_or_default();
            let mut is_smooth = !inner.is_empty();
            if let ([a, b], [far_a, far_b]) = (&inner[..], &outer[..]) {
                // A parabola rises four times as much at twice the offset, and a kink twice as much.
                is_smooth = rise_to(&outer) > 3.0 * rise_to(&inner);
                slope = (8.0 * (b.voltage - a.voltage) - (far_b.voltage - far_a.voltage)) / 12.0;
            }
            has_kink |= !is_smooth;
            if bearings.len() == 1 && is_smooth && rise_to(&inner) > LEAST_RISE * noise {
                flanks.extend(inner.into_iter().map(|site| KnownLine::new(site, steps)));
            }
        }
        // A kink at a corner of the surface stays where it is.
        let is_at_kink = has_kink && !potential.problem.is_at_corner(lowest.place);
        Minimum {
            start,
            line: Arc::new(KnownLine::new(lowest.detail, steps)),
            doubt,
            flanks,
            slope,
            is_at_kink,
        }
    }
}

impl<const D: usize, P: Problem<D>> Minimum<D, P> {
    /// How far the voltage of a start point between its flanks lies above it. So close by, the parabola tells
    /// that more exactly than the start point's own voltage can.
    pub fn rise_at(&self, body: usize, point: Point<D>) -> Option<f64> {
        let (centre, distance) = (&self.line.site, |site: &Site<D, _>| (site.point - point).norm());
        let flank =
            self.flanks.iter().map(|flank| &flank.site).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let share = distance(centre) / (flank.point - centre.point).norm();
        (centre.body == body && share < 1.0).then_some((flank.voltage - centre.voltage) * share * share)
    }
}
