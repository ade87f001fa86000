//! A local minimum of the voltage over the start points of an apparatus, and the parabola around it.

use std::sync::Arc;

use incept_numerics::Point;
use incept_streamer::{Site, StartPoint, StepSize, Surfaces, Tracer, Trial, descend_to_each};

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
    /// Whether another minimum lies as near to its start point.
    pub has_twin: bool,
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
    /// The minima beside a start point, which has an index and a line. From there the voltage has this `rise`
    /// to a neighbour.
    pub fn run(
        &mut self,
        (start, &StartPoint { place, spacing, .. }): (usize, &StartPoint<P::Place>),
        line: Arc<KnownLine<D, P>>,
        rise: f64,
    ) -> Vec<Minimum<D, P>> {
        let (potential, voltage) = (self.potential, line.site.voltage);
        let is_level = rise <= line.error_along(potential) + line.steps.error() * voltage;
        let Some(first) = (!is_level).then(|| self.trial(place)).flatten() else {
            // A parabola would dip by less than a quarter of that rise.
            let doubt = if is_level { rise / 4.0 } else { 0.0 };
            return vec![Minimum {
                start,
                line,
                doubt,
                flanks: Vec::new(),
                slope: 0.0,
                is_at_kink: false,
                has_twin: false,
            }];
        };
        let (surfaces, noise) =
            (potential.zone.of(potential.problem.surfaces()), self.steps.error() * voltage);
        let found = descend_to_each(&surfaces, first, spacing, noise, |place| self.trial(place));
        let gaps = found.array_windows().map(|[a, b]| (a.0.detail.point - b.0.detail.point).norm());
        // The outer flanks stay on their own side of the ridge between twins.
        let room = gaps.fold(f64::INFINITY, f64::min) / 4.0;
        let offset =
            (spacing * (FLANK_RISE * voltage / rise.min(GREATEST_DIP * voltage)).sqrt().min(1.0)).min(room);
        let flanked = |(lowest, doubt)| Minimum {
            has_twin: room.is_finite(),
            ..self.with_flanks(start, lowest, doubt, offset)
        };
        found.into_iter().map(flanked).collect()
    }

    fn trial(&mut self, place: P::Place) -> Option<Trial<P::Place, Site<D, P::Place>>> {
        self.tracer.trial(place, self.cap, self.steps)
    }

    /// A minimum that a descent has found, with the lines at an `offset` to either side.
    fn with_flanks(
        &mut self,
        start: usize,
        lowest: Trial<P::Place, Site<D, P::Place>>,
        doubt: f64,
        offset: f64,
    ) -> Minimum<D, P> {
        let (potential, steps) = (self.potential, self.steps);
        let (surfaces, noise) =
            (potential.zone.of(potential.problem.surfaces()), steps.error() * lowest.value);
        let rise_to =
            |sites: &[Site<D, _>]| sites.iter().map(|site| site.voltage - lowest.value).sum::<f64>();
        let (mut flanks, mut slope, mut has_kink) = (Vec::new(), 0.0, false);
        let bearings = surfaces.bearings(lowest.place, None);
        for &bearing in &bearings {
            // It is `None` where the surface ends well short of the offset, and holds `None` beyond a jump.
            let mut flank = |by: f64| {
                let place = surfaces.shifted(lowest.place, bearing, by);
                let is_inside = (surfaces.point_at(place) - lowest.detail.point).norm() > 0.7 * by.abs();
                is_inside.then(|| self.trial(place).map(|flank| flank.detail))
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
            has_twin: false,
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
