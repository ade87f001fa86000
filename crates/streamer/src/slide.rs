//! Following a line along an insulator against which the field presses it.

use incept_mesh::{left_of, root_between};

use crate::field::SurfaceProbe;
use crate::line::{Branch, End, Step};
use crate::trace::{Electron, State};
use crate::{Place, Sliding};

/// By the published rule, a slide counts only if the tangential share of the field reaches this somewhere
/// on its way. Its direction would be set by discretisation error otherwise, as on a concentric coating.
const LEAST_PULL: f64 = 1e-3;
/// A sliding line lifts off where the normal share of the field exceeds this. Along a surface that the
/// field runs beside, a smaller share is discretisation error.
const LIFT_OFF: f64 = 1e-4;

impl Electron<'_> {
    /// The share of the line's direction that runs along the surface.
    fn pull(&self, at: &SurfaceProbe) -> f64 {
        self.direction(&at.probe).dot(&at.tangent)
    }

    /// Positive where the line leaves the surface.
    fn lift(&self, at: &SurfaceProbe) -> f64 {
        self.direction(&at.probe).dot(&left_of(at.tangent)) - LIFT_OFF
    }

    /// Takes back a last slide that was pulled too weakly for the published rule.
    pub fn finish(mut self) -> Branch {
        let flown = self.branch.steps.iter().rposition(|step| !step.sliding).map_or(0, |last| last + 1);
        let is_weak = self.sliding == Sliding::Published && self.strongest_pull < LEAST_PULL;
        if is_weak && flown < self.branch.steps.len() {
            self.branch.steps.truncate(flown);
            self.branch.end = End::Insulator;
        }
        self.branch
    }

    /// Takes one step from a place, up to the end of its facet at most. A line that has just landed may
    /// not lift off at once, or it could do both for ever.
    pub fn slide(&mut self, place: Place, heading: Option<f64>, may_lift: bool, floor: f64) -> State {
        let (field, cursor) = (self.field, self.probe.cursor);
        let domain = field.domain_at(cursor);
        let heading = heading.unwrap_or_else(|| {
            self.pull(&field.on_surface(domain.link_at(place), place.along, cursor)).signum()
        });
        // At a vertex, the facet that counts is the one ahead.
        let ahead = domain.shifted(place, heading * 1e-6 * domain.link_at(place).length);
        let (link, surface) = (domain.link_at(ahead), &domain.surfaces[place.surface]);
        let from = if (ahead.along - place.along).abs() > link.length { ahead.along } else { place.along };
        let at = |distance: f64| field.on_surface(link, from + heading * distance, cursor);
        let start = at(0.0);
        (self.point, self.probe) = (start.point, start.probe);
        if may_lift && self.lift(&start) > 0.0 {
            return State::Flying;
        }
        let goes_on = self.branch.steps.last().is_some_and(|step| step.sliding);
        self.strongest_pull = self.pull(&start).abs().max(if goes_on { self.strongest_pull } else { 0.0 });
        let driving = |at: &SurfaceProbe| match self.sliding {
            Sliding::Published => at.probe.field,
            _ => at.tangent * at.probe.field.dot(&at.tangent),
        };
        if heading * self.pull(&start) <= 0.0 || driving(&start).norm() <= floor {
            return State::Ended(End::Insulator);
        }
        let room = if heading > 0.0 { link.start + link.length - from } else { from - link.start };
        if room < 1e-7 * link.length {
            return match surface.meets_conductor[usize::from(heading > 0.0)] {
                true => State::Ended(End::Conductor),
                false if may_lift => State::Flying,
                false => State::Ended(End::Insulator),
            };
        }

        // The step ends early where the pull vanishes, or where the line lifts off.
        let mut stride = self.next_length().min(room);
        let mut end = at(stride);
        let rests = heading * self.pull(&end) <= 0.0;
        let lifts = !rests && self.lift(&start) < 0.0 && self.lift(&end) > 0.0;
        if rests || lifts {
            let event = |distance| if rests { self.pull(&at(distance)) } else { self.lift(&at(distance)) };
            stride = root_between([0.0, stride], 1e-6 * stride, event).unwrap_or(stride);
            end = at(stride);
        }
        let samples = [start, at(stride / 2.0), end];
        let [first, halfway, last] = samples.map(|sample| sample.point);
        // Richardson's extrapolation from one chord and two gives the arc length.
        let length =
            (4.0 * ((halfway - first).norm() + (last - halfway).norm()) - (last - first).norm()) / 3.0;
        let step = Step::new(
            [first, halfway, last],
            samples.each_ref().map(driving),
            length,
            true,
            start.probe.cursor,
        );
        match length == 0.0 || self.accept(step, end.probe) {
            true if rests => State::Ended(End::Insulator),
            true if lifts => State::Flying,
            true => {
                let place = domain.shifted(Place { along: from, ..place }, heading * stride);
                State::Sliding { place, heading: Some(heading) }
            }
            false if may_lift => State::Sliding { place, heading: Some(heading) },
            false => State::Landed(place),
        }
    }
}
