//! Following the field from a surface: through the gas by Runge-Kutta steps, and along insulators.

use incept_mesh::{Point, Vector, left_of, root_between};

use crate::field::{Cursor, Probe};
use crate::line::{Branch, Step};
use crate::{Field, FieldLine, Place, Terrain, Wall};

/// A line that needs more steps is circling a point where the field vanishes.
const MOST_STEPS: usize = 5000;
/// A slide counts only if the tangential share of the field reaches this somewhere on its way. Its
/// direction would be set by discretisation error otherwise, as on a concentric coating.
const LEAST_TANGENTIAL: f64 = 1e-3;
/// A sliding line lifts off where the normal share of the field exceeds this.
const LIFT_OFF: f64 = 1e-4;

impl Terrain {
    /// The relative change of the field over a step. Only the highest orders deserve short steps.
    fn step_change(&self) -> f64 {
        if self.space().order() > 7 { 0.04 } else { 0.12 }
    }

    /// The relative error of a voltage from the steps along its line, whose integrals are of fourth order.
    pub fn tracing_error(&self) -> f64 {
        0.01 * self.step_change().powi(4)
    }
}

/// Traces the line through a place until its strength is below `floor`, or it ends.
pub(crate) fn trace(field: &Field, start: Place, cursor: Cursor, floor: f64) -> FieldLine {
    let terrain = field.terrain();
    let (point, tangent, probe) = field.on_surface(start, cursor);
    let outward = probe.field.dot(&left_of(tangent)).signum();
    let on_insulator = matches!(terrain.wall_at(start), Wall::Insulator(_));
    let branch = |sign: f64| {
        let branch = Branch { sign, steps: Vec::with_capacity(48), ends_on_conductor: false };
        let mut tracer = Tracer {
            field,
            point,
            probe,
            stride: 0.15 * terrain.link_at(start).length,
            strongest_pull: 0.0,
            branch,
        };
        let mut state =
            if on_insulator { State::Sliding { place: start, heading: None } } else { State::Flying };
        for _ in 0..MOST_STEPS {
            state = match state {
                _ if tracer.probe.field.norm() <= floor => break,
                State::Flying => tracer.fly(),
                State::Landed(place) => tracer.slide(place, None, false),
                State::Sliding { place, heading } => tracer.slide(place, heading, true),
                State::Ended => break,
            };
        }
        tracer.finish()
    };
    let signs = if on_insulator { &[1.0, -1.0][..] } else { &[outward] };
    FieldLine { branches: signs.iter().copied().map(branch).collect() }
}

enum State {
    Flying,
    /// Just arrived on an insulator.
    Landed(Place),
    /// On an insulator, heading with (1) or against (-1) its surface.
    Sliding {
        place: Place,
        heading: Option<f64>,
    },
    Ended,
}

struct Tracer<'a> {
    field: &'a Field<'a>,
    point: Point,
    probe: Probe,
    /// The length to try for the next step.
    stride: f64,
    /// The largest tangential share of the field since the present slide began.
    strongest_pull: f64,
    branch: Branch,
}

/// Why a step was not taken.
enum Refusal {
    /// After this distance, the step was behind a facet.
    Wall(f64, Box<Probe>, usize),
    Lost,
}

/// The side of its triangle on which a probe has a facet.
fn side_of(terrain: &Terrain, probe: &Probe, facet: usize) -> usize {
    let mesh = terrain.space().mesh();
    mesh.sides(probe.location.triangle).iter().position(|&edge| edge == mesh.edge_of(facet)).unwrap_or(0)
}

impl Tracer<'_> {
    fn direction(&self, probe: &Probe) -> Vector {
        probe.field * (self.branch.sign / probe.field.norm().max(f64::MIN_POSITIVE))
    }

    fn element_size(&self) -> f64 {
        self.field.terrain_at(self.probe.cursor).space().mesh().diameter(self.probe.location.triangle)
    }

    fn stage(&self, offset: Vector) -> Result<Probe, Refusal> {
        let probe = self.field.probe(self.point + offset, self.probe.cursor).ok_or(Refusal::Lost)?;
        match probe.behind {
            Some(facet) if self.field.terrain_at(probe.cursor).wall_of(facet) != Wall::Mirror => {
                Err(Refusal::Wall(offset.norm(), Box::new(probe), facet))
            }
            _ => Ok(probe),
        }
    }

    fn runge_kutta(&self, length: f64) -> Result<(Step, Probe), Refusal> {
        let first = self.direction(&self.probe);
        let early = self.stage(first * (length / 2.0))?;
        let late = self.stage(self.direction(&early) * (length / 2.0))?;
        let trial = self.stage(self.direction(&late) * length)?;
        let middle = self.direction(&early) + self.direction(&late);
        let offset = (first + 2.0 * middle + self.direction(&trial)) * (length / 6.0);
        // On a nearly straight line the last stage has already been to the end point.
        let arrived = (offset - self.direction(&late) * length).norm() < 1e-5 * length;
        let (mut end, probe) = (self.point + offset, if arrived { trial } else { self.stage(offset)? });
        if let Some(mirror) = probe.behind {
            let terrain = self.field.terrain_at(probe.cursor);
            let (side, corners) =
                (side_of(terrain, &probe, mirror), terrain.space().mesh().corners(probe.location.triangle));
            end -=
                left_of(corners[(side + 1) % 3] - corners[side]).normalize() * probe.location.against(side).1;
        }
        let halfway = self.point + offset / 2.0 + (first - self.direction(&probe)) * (length / 8.0);
        let fields = [self.probe.field, (early.field + late.field) / 2.0, probe.field];
        Ok((Step::new([self.point, halfway, end], fields, length, false), probe))
    }

    /// Takes a step unless the field changes too much over it, and sets the next stride.
    fn accept(&mut self, step: Step, probe: Probe) -> bool {
        let [start, middle, end] = step.fields;
        let change = ((middle - start).norm() + (end - middle).norm()) / step.strengths[0];
        // Where the field levels out, a step can be long for its curvature though the change is small.
        // This is the change that would give a power law the same error.
        let sag =
            (step.strengths[1] - (step.strengths[0] + step.strengths[2]) / 2.0).abs() / step.strengths[0];
        let is_long = step.length > 0.1 * self.element_size() && change > 0.0;
        let change =
            if is_long { change.max((19.0 * sag.powi(3) / change.powi(2)).sqrt().sqrt()) } else { change };
        let shortest = 1e-2 * self.element_size();
        let aim = self.field.base.terrain.step_change();
        // A slide is a little longer than its stride, which is measured along chords.
        let taken = change < 2.0 * aim || step.length <= 2.0 * shortest;
        self.stride = (step.length * aim / change).min(2.0 * self.stride).max(shortest);
        if taken {
            (self.point, self.probe) = (step.points[2], probe);
            self.branch.steps.push(step);
        }
        taken
    }

    fn fly(&mut self) -> State {
        let size = self.element_size();
        let mut length = self.stride.min(0.5 * size);
        while length > 1e-9 * size {
            match self.runge_kutta(length) {
                Ok((step, probe)) => {
                    self.accept(step, probe);
                    return State::Flying;
                }
                Err(Refusal::Lost) => length /= 2.0,
                Err(Refusal::Wall(distance, probe, facet)) => {
                    let terrain = self.field.terrain_at(probe.cursor);
                    let side = side_of(terrain, &probe, facet);
                    let height =
                        terrain.space().relative_to(probe.location.triangle, self.point).against(side).1;
                    let crossing = distance * height / (height - probe.location.against(side).1);
                    if crossing.abs() < 1e-4 * size || (height.abs() < 1e-6 * size && distance < 1e-2 * size)
                    {
                        return self.land(crossing.clamp(0.0, 1e-4 * size), *probe, facet);
                    }
                    length = if crossing > 0.0 { 0.99 * crossing.min(length) } else { length / 2.0 };
                }
            }
        }
        State::Ended
    }

    /// Covers the last sliver to a wall, so that the line ends exactly on it.
    fn land(&mut self, remaining: f64, behind: Probe, facet: usize) -> State {
        let points = [0.0, 0.5, 1.0].map(|t| self.point + self.direction(&self.probe) * (t * remaining));
        if remaining > 0.0 {
            self.branch.steps.push(Step::new(points, [self.probe.field; 3], remaining, false));
        }
        let terrain = self.field.terrain_at(behind.cursor);
        self.probe.cursor = behind.cursor;
        self.branch.ends_on_conductor = matches!(terrain.wall_of(facet), Wall::Conductor(_));
        let place = terrain.place_on(facet, points[2]).filter(|_| !self.branch.ends_on_conductor);
        place.map_or(State::Ended, State::Landed)
    }

    /// The share of the line's direction that runs along the surface at a place.
    fn pull(&self, place: Place) -> f64 {
        let (_, tangent, probe) = self.field.on_surface(place, self.probe.cursor);
        self.direction(&probe).dot(&tangent)
    }

    /// Takes back a last slide that was pulled too weakly to be trusted.
    fn finish(mut self) -> Branch {
        let flown = self.branch.steps.iter().rposition(|step| !step.sliding).map_or(0, |last| last + 1);
        if flown < self.branch.steps.len() && self.strongest_pull < LEAST_TANGENTIAL {
            self.branch.steps.truncate(flown);
            self.branch.ends_on_conductor = false;
        }
        self.branch
    }

    fn slide(&mut self, place: Place, heading: Option<f64>, may_lift: bool) -> State {
        let terrain = self.field.terrain_at(self.probe.cursor);
        let (point, tangent, probe) = self.field.on_surface(place, self.probe.cursor);
        (self.point, self.probe) = (point, probe);
        let direction = self.direction(&probe);
        if may_lift && direction.dot(&left_of(tangent)) > LIFT_OFF {
            return State::Flying;
        }
        let pull = direction.dot(&tangent);
        let goes_on = self.branch.steps.last().is_some_and(|step| step.sliding);
        self.strongest_pull = pull.abs().max(if goes_on { self.strongest_pull } else { 0.0 });
        let heading = heading.unwrap_or(pull.signum());
        // A step ends with its facet.
        let link = terrain.link_at(terrain.shifted(place, heading * 1e-6 * terrain.link_at(place).length));
        let surface = &terrain.surfaces[place.surface];
        let limit = if heading > 0.0 { link.start + link.length } else { link.start };
        let room = (heading * (limit - place.along))
            .rem_euclid(surface.length.max(2.0 * link.length))
            .min(link.length);
        let mut stride = self.stride.min(room);
        let is_last = heading * self.pull(terrain.shifted(place, heading * stride)) <= 0.0;
        if is_last {
            let pull = |by: f64| self.pull(terrain.shifted(place, heading * by));
            let Some(end) = root_between([0.0, stride], 1e-6 * stride, pull) else { return State::Ended };
            stride = end;
        }
        let places = [0.5, 1.0].map(|t| terrain.shifted(place, heading * t * stride));
        if (places[1].along - place.along).abs() < 1e-7 * link.length && !is_last {
            self.branch.ends_on_conductor = surface.meets_conductor[usize::from(heading > 0.0)];
            return if self.branch.ends_on_conductor || !may_lift { State::Ended } else { State::Flying };
        }
        let [(halfway, _, middle), (end, _, last)] =
            places.map(|place| self.field.on_surface(place, probe.cursor));
        // Richardson's extrapolation from one chord and two gives the arc length.
        let length = (4.0 * ((halfway - point).norm() + (end - halfway).norm()) - (end - point).norm()) / 3.0;
        let step = Step::new([point, halfway, end], [probe.field, middle.field, last.field], length, true);
        match self.accept(step, last) {
            true if is_last => State::Ended,
            true => State::Sliding { place: places[1], heading: Some(heading) },
            false if may_lift => State::Sliding { place, heading: Some(heading) },
            false => State::Landed(place),
        }
    }
}
