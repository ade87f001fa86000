//! The inception voltage of a start point: its line is traced, and the criterion applied to it.

use incept_model::Sliding;
use incept_numerics::{Instant, Phasor, Vector};

use crate::cycle::lowest_over_cycle;
use crate::electron::{Electron, State};
use crate::line::StepPath;
use crate::strengths::End;
use crate::{
    Criterion, Field, FieldLine, Probe, Site, StepSize, Strengths, SurfaceProbe, Surfaces, Trial, Wall,
};

/// With no cap on the voltage, a line is followed until its field is this share of that at its start.
const WEAKEST: f64 = 1e-7;
/// A line that needs more steps than this, over its step size, is circling a point where the field vanishes.
const MOST_CHANGE: f64 = 600.0;
/// A line passes a surface if the sine of the angle between them is below this. That includes one beside the middle of a fillet.
const PASSING: f64 = 0.85;
/// The heights at which lines are taken to graze an edge, over their length. Below the last, the error of tracing decides whether they pass.
const GRAZING: [f64; 3] = [2.5e-3, 5e-4, 1e-4];

/// Traces lines in one field.
pub struct Tracer<'a, const D: usize, F: Field<D>> {
    field: F,
    criterion: &'a Criterion,
    /// That of the last start point.
    cursor: Option<F::Cursor>,
    complete_up_to: f64,
}

/// A line, with the cursor for each step of each branch.
type Traced<const D: usize, F> = (FieldLine<D>, Vec<Vec<<F as Field<D>>::Cursor>>);

impl<'a, const D: usize, F: Field<D>> Tracer<'a, D, F> {
    /// Prepares to trace.
    pub fn new(field: F, criterion: &'a Criterion) -> Self {
        Self { field, criterion, cursor: None, complete_up_to: f64::INFINITY }
    }

    fn probe(&mut self, place: F::Place) -> (SurfaceProbe<D, F::Cursor>, f64) {
        let start = self.field.at_start(place, self.cursor);
        self.cursor = Some(start.0.probe.cursor);
        start
    }

    /// Turns to an instant of the cycle, and tells whether the field has any.
    fn turn_to(&mut self, instant: Instant) -> bool {
        self.field.at_instant(instant).map(|field| self.field = field).is_some()
    }

    /// The field at a place, over the cycle.
    fn field_at(&mut self, place: F::Place) -> Phasor<Vector<D>> {
        let quadrature = self.turn_to(Instant(0.0).quarter_later()).then(|| self.probe(place).0.probe.field);
        self.turn_to(Instant(0.0));
        Phasor { in_phase: self.probe(place).0.probe.field, quadrature }
    }

    /// The greatest field strength at a place, for one volt.
    pub fn strength_at(&mut self, place: F::Place) -> f64 {
        self.field_at(place).peak()
    }

    /// The site at a place, if its line ignites at `cap` or below, which may be infinite. With phases, that is at
    /// whichever instant needs the lowest voltage.
    pub fn ignite(&mut self, place: F::Place, cap: f64, steps: StepSize) -> Option<Site<D, F::Place>> {
        if !self.turn_to(Instant(0.0)) {
            return self.ignite_now(place, cap, steps);
        }
        lowest_over_cycle(self.field_at(place).strongest_instant(), cap, steps, |instant, cap, steps| {
            self.turn_to(instant);
            self.ignite_now(place, cap, steps)
        })
    }

    /// The same, as a descent to the lowest voltage takes it.
    pub fn trial(
        &mut self,
        place: F::Place,
        cap: f64,
        steps: StepSize,
    ) -> Option<Trial<F::Place, Site<D, F::Place>>> {
        self.ignite(place, cap, steps).map(|site| Trial { place, value: site.voltage, detail: site })
    }

    /// The site at the present instant.
    fn ignite_now(&mut self, place: F::Place, cap: f64, steps: StepSize) -> Option<Site<D, F::Place>> {
        let (gas, start) = (&self.criterion.gas, self.probe(place));
        let strength = start.0.probe.field.norm();
        if !strength.is_finite() {
            self.complete_up_to = 0.0;
        }
        let floor = (gas.critical_field() / cap).max(WEAKEST * strength);
        if strength <= floor || !strength.is_finite() {
            return None;
        }
        let (mut line, cursors) = self.trace(place, &start, steps, floor);
        let voltage = line.strengths.inception_voltage(gas, cap).map(|rough| {
            // Just below, so that a dip which decides the voltage ends the stretch.
            self.resample_ends(&mut line, &cursors, rough * (1.0 - 1e-8));
            line.strengths.inception_voltage(gas, 1.001 * rough).unwrap_or(rough)
        });
        let complete_up_to = line.strengths.complete_up_to(gas, strength);
        if complete_up_to < voltage.unwrap_or(cap) * (1.0 - 1e-9) {
            self.complete_up_to = self.complete_up_to.min(complete_up_to);
        }
        let body = self.field.surfaces().body_at(place);
        Some(Site { place, point: start.0.point, body, strength, line, voltage: voltage?, timing: None })
    }

    /// A site that was traced with `steps`, traced again with half of them. The difference measures their
    /// error, for which [`StepSize::error`] is only typical. It is `None` if the site is so near a jump of the
    /// voltage that the line now falls on its other side.
    pub fn ignite_finer(&mut self, site: &Site<D, F::Place>, steps: StepSize) -> Option<Site<D, F::Place>> {
        let jump = 100.0 * steps.error() * site.voltage;
        let finer = self.ignite(site.place, site.voltage + jump, StepSize(steps.0 / 2.0))?;
        (finer.voltage > site.voltage - jump).then_some(finer)
    }

    /// The ends of some lines that graze a place on a sharp edge of an insulator, and are about as long as a `length`. The field there
    /// is strong, so the voltage falls steeply up to the last line that passes.
    pub fn ends_of_grazing(
        &mut self,
        place: F::Place,
        length: f64,
        cap: f64,
        steps: StepSize,
    ) -> Vec<F::Place> {
        self.ends_of_passing(place, &GRAZING.map(|height| height * length), cap, steps)
    }

    /// The places at which the lines that pass a place at some `heights` end on solids, if they are supercritical at `cap` all the way
    /// there. A line that runs more towards the place than past it has none.
    pub fn ends_of_passing(
        &mut self,
        place: F::Place,
        heights: &[f64],
        cap: f64,
        steps: StepSize,
    ) -> Vec<F::Place> {
        let foot = self.probe(place).0;
        heights.iter().flat_map(|&height| self.ends_above(&foot, height, cap, steps)).collect()
    }

    fn ends_above(
        &self,
        &SurfaceProbe { point, normal, probe }: &SurfaceProbe<D, F::Cursor>,
        height: f64,
        cap: f64,
        steps: StepSize,
    ) -> Vec<F::Place> {
        let (point, floor) = (point + normal * height, self.criterion.gas.critical_field() / cap);
        let passes =
            |probe: &Probe<D, _>| probe.behind.is_none() && probe.direction(1.0).dot(&normal).abs() < PASSING;
        let Some(probe) = self.field.probe(point, &probe.cursor).filter(passes) else { return Vec::new() };
        let start = (SurfaceProbe { point, normal, probe }, self.field.element_size(&probe.cursor));
        let end = |sign: f64| {
            let mut electron = Electron::new(&self.field, Sliding::None, steps, &start, sign);
            for _ in 0..(MOST_CHANGE / steps.0) as usize {
                if electron.strength <= floor {
                    break;
                } else if let State::Ended(end) = electron.fly() {
                    let last = electron.paths.last().filter(|_| end != End::Unfinished)?;
                    return Some(self.field.landing(last.points[2], &electron.probe.cursor)?.0);
                }
            }
            None
        };
        [1.0, -1.0].into_iter().filter_map(end).collect()
    }

    /// The voltage above which one of the lines so far was still supercritical where it was lost. A lowest
    /// voltage above this may be too high.
    pub fn complete_up_to(&self) -> f64 {
        self.complete_up_to
    }

    /// Traces the line through a place until its strength is below `floor`, or it ends.
    fn trace(
        &self,
        place: F::Place,
        start: &(SurfaceProbe<D, F::Cursor>, f64),
        steps: StepSize,
        floor: f64,
    ) -> Traced<D, F> {
        let (sliding, outward) = (self.criterion.sliding, start.0.probe.field.dot(&start.0.normal).signum());
        let may_slide =
            matches!(self.field.surfaces().wall_at(place), Wall::Insulator(_)) && sliding != Sliding::None;
        let branch = |&sign: &f64| {
            let mut electron = Electron::new(&self.field, sliding, steps, start, sign);
            let mut state = if may_slide { State::Sliding(place, None) } else { State::Flying };
            for _ in 0..(MOST_CHANGE / steps.0) as usize {
                state = match state {
                    State::Ended(end) => {
                        electron.branch.end = end;
                        break;
                    }
                    _ if electron.strength <= floor => break,
                    State::Flying => electron.fly(),
                    State::Landed(place) => electron.slide(place, None, false, floor),
                    State::Sliding(place, track) => electron.slide(place, track, true, floor),
                };
            }
            electron.undo_weak_slide();
            (electron.branch, electron.paths, electron.cursors)
        };
        let signs = if may_slide { &[1.0, -1.0][..] } else { &[outward] };
        let (branches, paths, cursors) = signs.iter().map(branch).collect();
        (FieldLine { strengths: Strengths { branches }, paths }, cursors)
    }

    /// Samples the field anew in each step in which the supercritical stretch ends, so that a step ends
    /// with it. A part of a step is integrated to one order less than a whole one, and in a dense gas the
    /// stretch may be a small part of the first.
    fn resample_ends(&self, line: &mut FieldLine<D>, cursors: &[Vec<F::Cursor>], voltage: f64) {
        let critical = self.criterion.gas.critical_field() / voltage;
        for ((branch, paths), cursors) in line.strengths.branches.iter_mut().zip(&mut line.paths).zip(cursors)
        {
            let supercritical = branch.steps.iter().take_while(|step| step.strengths[0] > critical);
            let mut ends = supercritical.map(|step| step.crossings(critical).reduce(f64::min)).enumerate();
            let Some((index, end)) = ends.find_map(|(index, end)| Some((index, end?))) else { continue };
            let (step, path) = (branch.steps[index], paths[index]);
            let sample = |t: f64| {
                let found = self.field.probe(path.point_at(t), &cursors[index])?.field;
                let along = path.field_at(t).normalize();
                let is_tangential = step.sliding && self.criterion.sliding == Sliding::Tangential;
                Some(if is_tangential { along * found.dot(&along) } else { found })
            };
            let [Some(early), Some(last), Some(late)] = [end / 2.0, end, end.midpoint(1.0)].map(sample)
            else {
                continue;
            };
            let part = |from: f64, to: f64, fields, lands_on| {
                let part = StepPath {
                    points: [from, from.midpoint(to), to].map(|t| path.point_at(t)),
                    fields,
                    lands_on,
                };
                (part.step((to - from) * step.length, step.sliding), part)
            };
            (branch.steps[index], paths[index]) = part(end, 1.0, [last, late, path.fields[2]], path.lands_on);
            let (head, its_path) = part(0.0, end, [path.fields[0], early, last], None);
            branch.steps.insert(index, head);
            paths.insert(index, its_path);
        }
    }
}
