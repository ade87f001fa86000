//! Following the field from a surface through the gas, by Runge-Kutta steps.

use incept_mesh::{Point, Vector, left_of};

use crate::field::{Probe, SurfaceProbe};
use crate::line::{Branch, End, Step};
use crate::{Field, FieldLine, GasDomain, Place, Sliding, StepSize, Wall};

/// A line that needs more steps than this, over its step size, is circling a point where the field vanishes.
const MOST_CHANGE: f64 = 600.0;
/// The longest step over the size of its element, for each unit of step size. The mesh is fine where
/// the field has detail, however weak.
const ELEMENT_SHARE: f64 = 4.0;

/// Traces the line through a place until its strength is below `floor`, or it ends.
pub(crate) fn trace(
    field: &Field,
    sliding: Sliding,
    StepSize(step_size): StepSize,
    place: Place,
    start: SurfaceProbe,
    floor: f64,
) -> FieldLine {
    let domain = field.domain();
    let outward = start.probe.field.dot(&left_of(start.tangent)).signum();
    let may_slide = matches!(domain.wall_at(place), Wall::Insulator(_)) && sliding != Sliding::None;
    let branch = |sign: f64| {
        let mut electron = Electron {
            field,
            sliding,
            step_size,
            point: start.point,
            probe: start.probe,
            strength: start.probe.field.norm(),
            stride: 1.25 * step_size * domain.link_at(place).length,
            strongest_pull: 0.0,
            branch: Branch { sign, steps: Vec::with_capacity(48), end: End::Unfinished },
        };
        let mut state = if may_slide { State::Sliding { place, heading: None } } else { State::Flying };
        for _ in 0..(MOST_CHANGE / step_size) as usize {
            state = match state {
                State::Ended(end) => {
                    electron.branch.end = end;
                    break;
                }
                _ if electron.strength <= floor => break,
                State::Flying => electron.fly(),
                State::Landed(place) => electron.slide(place, None, false, floor),
                State::Sliding { place, heading } => electron.slide(place, heading, true, floor),
            };
        }
        electron.finish()
    };
    let signs = if may_slide { &[1.0, -1.0][..] } else { &[outward] };
    FieldLine { branches: signs.iter().copied().map(branch).collect() }
}

pub(crate) enum State {
    Flying,
    /// Just arrived on an insulator.
    Landed(Place),
    /// On an insulator, heading with (1) or against (-1) its surface.
    Sliding {
        place: Place,
        heading: Option<f64>,
    },
    Ended(End),
}

/// The head of a branch that is being traced.
pub(crate) struct Electron<'a> {
    pub field: &'a Field<'a>,
    pub sliding: Sliding,
    step_size: f64,
    pub point: Point,
    pub probe: Probe,
    /// The strength of the field that drove it at the end of its last step.
    strength: f64,
    /// The length to try for the next step.
    stride: f64,
    /// The largest tangential share of the field since the present slide began.
    pub strongest_pull: f64,
    pub branch: Branch,
}

/// Why a step was not taken.
enum Refusal {
    /// After this distance, the step was behind a facet.
    Wall(f64, Box<Probe>, usize),
    Lost,
}

/// The side of its triangle on which a probe has a facet.
fn side_of(domain: &GasDomain, probe: &Probe, facet: usize) -> usize {
    let mesh = domain.space().mesh();
    mesh.sides(probe.location.triangle).iter().position(|&edge| edge == mesh.edge_of(facet)).unwrap_or(0)
}

impl Electron<'_> {
    pub fn direction(&self, probe: &Probe) -> Vector {
        probe.field * (self.branch.sign / probe.field.norm().max(f64::MIN_POSITIVE))
    }

    fn element_size(&self) -> f64 {
        self.field.domain_at(self.probe.cursor).space().mesh().diameter(self.probe.location.triangle)
    }

    /// The length to try for the next step.
    pub fn next_length(&self) -> f64 {
        self.stride.min(ELEMENT_SHARE * self.step_size * self.element_size())
    }

    fn stage(&self, offset: Vector) -> Result<Probe, Refusal> {
        let probe = self.field.probe(self.point + offset, self.probe.cursor).ok_or(Refusal::Lost)?;
        match probe.behind {
            _ if !probe.field.norm_squared().is_finite() => Err(Refusal::Lost),
            Some(facet) if self.field.domain_at(probe.cursor).wall_of(facet) != Wall::Mirror => {
                Err(Refusal::Wall(offset.norm(), Box::new(probe), facet))
            }
            _ => Ok(probe),
        }
    }

    fn runge_kutta(&self, length: f64) -> Result<(Step, Probe), Refusal> {
        // On a nearly straight line, a stage has already been to where the next one would go.
        let is_same = |a: Vector, b: Vector| (a - b).norm() < 0.05 * self.step_size.powi(4);
        let first = self.direction(&self.probe);
        let early = self.stage(first * (length / 2.0))?;
        let second = self.direction(&early);
        let late = if is_same(first, second) { early } else { self.stage(second * (length / 2.0))? };
        let third = self.direction(&late);
        let trial = self.stage(third * length)?;
        let mean = (first + 2.0 * (second + third) + self.direction(&trial)) / 6.0;
        let offset = mean * length;
        let (mut end, probe) =
            (self.point + offset, if is_same(mean, third) { trial } else { self.stage(offset)? });
        if let Some(mirror) = probe.behind {
            let domain = self.field.domain_at(probe.cursor);
            let (side, corners) =
                (side_of(domain, &probe, mirror), domain.space().mesh().corners(probe.location.triangle));
            end -=
                left_of(corners[(side + 1) % 3] - corners[side]).normalize() * probe.location.against(side).1;
        }
        let halfway = self.point + offset / 2.0 + (first - self.direction(&probe)) * (length / 8.0);
        let fields = [self.probe.field, (early.field + late.field) / 2.0, probe.field];
        Ok((Step::new([self.point, halfway, end], fields, length, false, early.cursor), probe))
    }

    /// Takes a step unless the field changes too much over it, and sets the next stride.
    pub fn accept(&mut self, step: Step, probe: Probe) -> bool {
        let ([start, middle, end], size) = (step.fields, self.element_size());
        let change = ((middle - start).norm() + (end - middle).norm()) / step.strengths[0];
        // Where the field levels out, a step can be long for its curvature though the change is small.
        // This is the change that would give a power law the same error.
        let sag =
            (step.strengths[1] - (step.strengths[0] + step.strengths[2]) / 2.0).abs() / step.strengths[0];
        let is_long = step.length > self.step_size * size && change > 0.0;
        let change =
            if is_long { change.max((19.0 * sag.powi(3) / change.powi(2)).sqrt().sqrt()) } else { change };
        // The field jumps a little between elements, which no step is short enough to follow.
        let shortest = 0.1 * self.step_size * size;
        // A slide is a little longer than its stride, which is measured along chords.
        let taken = change < 2.0 * self.step_size || step.length <= 2.0 * shortest;
        self.stride = (step.length * self.step_size / change).min(2.0 * self.stride).max(shortest);
        if taken {
            (self.point, self.probe, self.strength) = (step.points[2], probe, step.strengths[2]);
            self.branch.steps.push(step);
        }
        taken
    }

    fn fly(&mut self) -> State {
        let (size, mut length) = (self.element_size(), self.next_length());
        while length > 1e-9 * size {
            match self.runge_kutta(length) {
                Ok((step, probe)) => {
                    self.accept(step, probe);
                    return State::Flying;
                }
                Err(Refusal::Lost) => length /= 2.0,
                Err(Refusal::Wall(distance, probe, facet)) => {
                    let domain = self.field.domain_at(probe.cursor);
                    let side = side_of(domain, &probe, facet);
                    let here = domain.space().relative_to(probe.location.triangle, self.point);
                    let height = here.against(side).1;
                    let crossing = distance * height / (height - probe.location.against(side).1);
                    if crossing.abs() < 1e-4 * size || (height.abs() < 1e-6 * size && distance < 1e-2 * size)
                    {
                        let descent = -self.direction(&self.probe).dot(&here.normal(side));
                        let remaining = if descent > 0.0 { height / descent } else { 0.0 };
                        return self.land(remaining.clamp(0.0, 2e-4 * size), *probe, facet);
                    }
                    length = if crossing > 0.0 { 0.99 * crossing.min(length) } else { length / 2.0 };
                }
            }
        }
        State::Ended(End::Unfinished)
    }

    /// Covers the last sliver to a wall, so that the line ends exactly on it.
    fn land(&mut self, remaining: f64, behind: Probe, facet: usize) -> State {
        let points = [0.0, 0.5, 1.0].map(|t| self.point + self.direction(&self.probe) * (t * remaining));
        if remaining > 0.0 {
            self.branch.steps.push(Step::new(
                points,
                [self.probe.field; 3],
                remaining,
                false,
                self.probe.cursor,
            ));
        }
        let domain = self.field.domain_at(behind.cursor);
        self.probe.cursor = behind.cursor;
        match (domain.wall_of(facet), domain.place_on(facet, points[2])) {
            (Wall::Conductor(_), _) => State::Ended(End::Conductor),
            (Wall::Insulator(_), Some(place)) => {
                if let Some(last) = self.branch.steps.last_mut().filter(|last| !last.sliding) {
                    last.lands_along = Some(domain.frame_at(place).1);
                }
                if self.sliding == Sliding::None {
                    State::Ended(End::Insulator)
                } else {
                    State::Landed(place)
                }
            }
            _ => State::Ended(End::Unfinished),
        }
    }
}
