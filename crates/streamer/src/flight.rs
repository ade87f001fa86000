//! Following the field through the gas by Runge-Kutta steps, up to a wall.

use incept_model::Sliding;
use incept_numerics::Vector;

use crate::electron::{Electron, State};
use crate::line::StepPath;
use crate::strengths::End;
use crate::{Field, Probe, Wall};

/// Why a step was not taken.
enum Obstacle<Cursor> {
    /// After this distance, the step was behind a wall.
    Wall(f64, Wall, Cursor),
    Lost,
}

impl<const D: usize, F: Field<D>> Electron<'_, D, F> {
    /// The field at an offset. A line may stray a little behind a mirror, but behind no other wall.
    fn stage(&self, offset: Vector<D>) -> Result<Probe<D, F::Cursor>, Obstacle<F::Cursor>> {
        let probe = self.field.probe(self.point + offset, &self.probe.cursor).ok_or(Obstacle::Lost)?;
        match probe.behind {
            _ if !probe.field.norm_squared().is_finite() => Err(Obstacle::Lost),
            Some(wall) if wall != Wall::Mirror => Err(Obstacle::Wall(offset.norm(), wall, probe.cursor)),
            _ => Ok(probe),
        }
    }

    /// Offers a step of some length, which is taken if the field is smooth enough over it.
    fn runge_kutta(&mut self, length: f64) -> Result<(), Obstacle<F::Cursor>> {
        // A stage may already have been nearly to where the next one would go. Over a whole step, the field changes by the step size.
        let is_same = |a: Vector<D>, b: Vector<D>| (a - b).norm() < 0.05 * self.step_size.powi(3);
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
        if probe.behind.is_some() {
            end -= self.field.mirror_normal(&probe.cursor) * self.field.height(&probe.cursor);
        }
        let halfway = self.point + offset / 2.0 + (first - self.direction(&probe)) * (length / 8.0);
        let fields = [self.probe.field, (early.field + late.field) / 2.0, probe.field];
        let path = StepPath::new([self.point, halfway, end], fields);
        self.accept(path.step(length, false), path, early.cursor, probe);
        Ok(())
    }

    /// Tries one step. It is shortened until it stays in the gas, or the wall is so near that the line lands.
    pub fn fly(&mut self) -> State<D, F> {
        let (size, mut length) = (self.element_size(), self.next_length());
        while length > 1e-9 * size {
            match self.runge_kutta(length) {
                Ok(()) => return State::Flying,
                Err(Obstacle::Lost) => length /= 2.0,
                Err(Obstacle::Wall(distance, wall, behind)) => {
                    let (height, normal) = self.field.height_of(self.point, &behind);
                    let crossing = distance * height / (height - self.field.height(&behind));
                    if crossing.abs() < 1e-4 * size || (height.abs() < 1e-6 * size && distance < 1e-2 * size)
                    {
                        let descent = -self.direction(&self.probe).dot(&normal);
                        let remaining = if descent > 0.0 { height / descent } else { 0.0 };
                        return self.land(remaining.clamp(0.0, 2e-4 * size), wall, behind);
                    }
                    length = if crossing > 0.0 { 0.99 * crossing.min(length) } else { length / 2.0 };
                }
            }
        }
        State::Ended(End::Unfinished)
    }

    /// Covers the last sliver to a wall, so that the line ends exactly on it.
    fn land(&mut self, remaining: f64, wall: Wall, behind: F::Cursor) -> State<D, F> {
        let points = [0.0, 0.5, 1.0].map(|t| self.point + self.direction(&self.probe) * (t * remaining));
        if remaining > 0.0 {
            let path = StepPath::new(points, [self.probe.field; 3]);
            self.push(path.step(remaining, false), path, self.probe.cursor);
        }
        self.probe.cursor = behind;
        match wall {
            Wall::Conductor(_) => State::Ended(End::Conductor),
            Wall::Insulator(_) if let Some((place, normal)) = self.field.landing(points[2], &behind) => {
                let has_flown = self.branch.steps.last().is_some_and(|last| !last.sliding);
                if let Some(last) = self.paths.last_mut().filter(|_| has_flown) {
                    last.lands_on = Some(normal);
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
