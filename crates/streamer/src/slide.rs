//! Following a line along an insulator against which the field presses it.

use incept_model::Sliding;
use incept_numerics::{Vector, root_between};

use crate::electron::{Electron, State};
use crate::line::StepPath;
use crate::strengths::End;
use crate::{Ahead, Field, SurfaceProbe};

/// By the published rule, a slide counts only if the tangential share of the field reaches this somewhere
/// on its way. Its direction would be set by discretisation error otherwise, as on a concentric coating.
const LEAST_PULL: f64 = 1e-3;
/// A sliding line lifts off where the normal share of the field exceeds this. Along a surface that the
/// field runs beside, a smaller share is discretisation error.
const LIFT_OFF: f64 = 1e-4;
/// A line that has just landed slides for at least this share of a step. In a hollow it lands again as soon as it lifts off.
const LEAST_SLIDE: f64 = 0.01;

/// The field at a point of a track, and the track's tangent there.
type OnTrack<const D: usize, F> = (SurfaceProbe<D, <F as Field<D>>::Cursor>, Vector<D>);

impl<const D: usize, F: Field<D>> Electron<'_, D, F> {
    /// The share of the line's direction that runs forwards along the track.
    fn pull(&self, (at, tangent): &OnTrack<D, F>) -> f64 {
        self.direction(&at.probe).dot(tangent)
    }

    /// Positive where the line leaves the surface.
    fn lift(&self, (at, _): &OnTrack<D, F>) -> f64 {
        self.direction(&at.probe).dot(&at.normal) - LIFT_OFF
    }

    /// The part of the field that ionises.
    fn driving(&self, (at, tangent): &OnTrack<D, F>) -> Vector<D> {
        match self.sliding {
            Sliding::Published => at.probe.field,
            _ => tangent * at.probe.field.dot(tangent),
        }
    }

    /// Takes back a last slide that was pulled too weakly for the published rule.
    pub fn undo_weak_slide(&mut self) {
        let flown = self.branch.steps.iter().rposition(|step| !step.sliding).map_or(0, |last| last + 1);
        let is_weak = self.sliding == Sliding::Published && self.strongest_pull < LEAST_PULL;
        if is_weak && flown < self.branch.steps.len() {
            self.branch.steps.truncate(flown);
            self.paths.truncate(flown);
            self.branch.end = End::Insulator;
        }
    }

    /// Takes one step from a place, unless the driving field there is below `floor`. A line that has just landed
    /// may not lift off at once, or it could do both for ever.
    pub fn slide(
        &mut self,
        place: F::Place,
        before: Option<F::Track>,
        may_lift: bool,
        floor: f64,
    ) -> State<D, F> {
        let field = self.field;
        let (track, ahead) = field.track(place, self.branch.sign, before.as_ref(), &self.probe);
        let at = |distance: f64| field.on_track(&track, distance);
        let start = at(0.0);
        (self.point, self.probe) = (start.0.point, start.0.probe);
        if may_lift && self.lift(&start) > 0.0 {
            return State::Flying;
        }
        let goes_on = self.branch.steps.last().is_some_and(|step| step.sliding);
        self.strongest_pull = self.pull(&start).abs().max(if goes_on { self.strongest_pull } else { 0.0 });
        if self.pull(&start) <= 0.0 || self.driving(&start).norm() <= floor {
            return State::Ended(End::Insulator);
        }
        let room = match ahead {
            Ahead::Room(room) => room,
            Ahead::Conductor => return State::Ended(End::Conductor),
            Ahead::Rim if may_lift => return State::Flying,
            Ahead::Rim => return State::Ended(End::Insulator),
        };

        // The step ends early where the pull vanishes, or where the line lifts off.
        let mut stride = self.next_length().min(room);
        let mut end = at(stride);
        let rests = self.pull(&end) <= 0.0;
        let lifts = !rests && self.lift(&start) < 0.0 && self.lift(&end) > 0.0;
        if rests || lifts {
            let event = |distance| if rests { self.pull(&at(distance)) } else { self.lift(&at(distance)) };
            let least = if lifts && !may_lift { LEAST_SLIDE * stride } else { 0.0 };
            stride = root_between([0.0, stride], 1e-6 * stride, event).unwrap_or(stride).max(least);
            end = at(stride);
        }
        let samples = [start, at(stride / 2.0), end];
        let points @ [first, halfway, last] = samples.map(|sample| sample.0.point);
        // Richardson's extrapolation from one chord and two gives the arc length.
        let length =
            (4.0 * ((halfway - first).norm() + (last - halfway).norm()) - (last - first).norm()) / 3.0;
        let path = StepPath::new(points, samples.each_ref().map(|sample| self.driving(sample)));
        match length == 0.0 || self.accept(path.step(length, true), path, start.0.probe.cursor, end.0.probe) {
            true if rests => State::Ended(End::Insulator),
            true if lifts => State::Flying,
            true => State::Sliding(field.place_on_track(&track, stride, &end.0.probe.cursor), Some(track)),
            false if may_lift => State::Sliding(place, Some(track)),
            false => State::Landed(place),
        }
    }
}
