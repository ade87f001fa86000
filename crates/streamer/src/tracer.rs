//! The inception voltage of a start point: its line is traced, and the criterion applied to it.

use incept_mesh::Point;

use crate::field::{Cursor, SurfaceProbe};
use crate::trace::trace;
use crate::{Criterion, Field, FieldLine, Place};

/// With no cap on the voltage, a line is followed until its field is this share of that at its start.
const WEAKEST: f64 = 1e-7;

/// The relative change of the field over one step along a line.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct StepSize(pub(crate) f64);

impl StepSize {
    /// The steps are of fourth order, and this is the constant of their error.
    const ERROR: f64 = 0.05;
    /// For a first look at a line.
    pub const ROUGH: Self = Self(0.25);
    /// The longest steps that give a result.
    pub const COARSEST: Self = Self(0.12);
    /// The shortest. Their error is below that of any mesh.
    const FINEST: Self = Self(0.01);

    /// The steps that give a voltage this relative error, as far as they can.
    pub fn for_error(error: f64) -> Self {
        Self((error / Self::ERROR).sqrt().sqrt().clamp(Self::FINEST.0, Self::COARSEST.0))
    }

    /// The relative error of a voltage from these steps.
    pub fn error(self) -> f64 {
        Self::ERROR * self.0.powi(4)
    }
}

/// A start point with its line and inception voltage.
#[derive(Clone, Debug)]
pub struct Site {
    /// Where it is on the domain that was searched.
    pub place: Place,
    /// The same, in the plane.
    pub point: Point,
    /// The body that it is on.
    pub body: usize,
    /// The field strength there, for one volt.
    pub strength: f64,
    /// The field line through it.
    pub line: FieldLine,
    /// The voltage at which that line ignites.
    pub voltage: f64,
}

/// Traces lines in one field.
pub struct Tracer<'a> {
    field: Field<'a>,
    criterion: &'a Criterion,
    cursor: Cursor,
    complete_up_to: f64,
}

impl<'a> Tracer<'a> {
    /// Prepares to trace.
    pub fn new(field: Field<'a>, criterion: &'a Criterion) -> Self {
        Self { cursor: field.cursor(), field, criterion, complete_up_to: f64::INFINITY }
    }

    fn probe(&mut self, place: Place) -> SurfaceProbe {
        let on_surface = self.field.on_surface(self.field.domain().link_at(place), place.along, self.cursor);
        self.cursor = on_surface.probe.cursor;
        on_surface
    }

    /// The field strength at a place, for one volt.
    pub fn strength_at(&mut self, place: Place) -> f64 {
        self.probe(place).probe.field.norm()
    }

    /// The site at a place, if its line ignites at `cap` or below, which may be infinite.
    pub fn ignite(&mut self, place: Place, cap: f64, steps: StepSize) -> Option<Site> {
        let (gas, start) = (&self.criterion.gas, self.probe(place));
        let strength = start.probe.field.norm();
        if !strength.is_finite() {
            self.complete_up_to = 0.0;
        }
        let floor = (gas.critical_field() / cap).max(WEAKEST * strength);
        if strength <= floor || !strength.is_finite() {
            return None;
        }
        let mut line = trace(&self.field, self.criterion.sliding, steps, place, start, floor);
        let voltage = line.inception_voltage(gas, cap).map(|rough| {
            // Just below, so that a dip which decides the voltage ends the stretch.
            line.resample_ends(&self.field, self.criterion, rough * (1.0 - 1e-8));
            line.inception_voltage(gas, 1.001 * rough).unwrap_or(rough)
        });
        let complete_up_to = line.complete_up_to(gas, strength);
        if complete_up_to < voltage.unwrap_or(cap) * (1.0 - 1e-9) {
            self.complete_up_to = self.complete_up_to.min(complete_up_to);
        }
        let body = self.field.domain().body_at(place);
        Some(Site { place, point: start.point, body, strength, line, voltage: voltage? })
    }

    /// A site that was traced with `steps`, traced again with half of them. The difference measures their
    /// error, for which [`StepSize::error`] is only typical. It is `None` if the site is so near a jump of the
    /// voltage that the line now falls on its other side.
    pub fn ignite_finer(&mut self, site: &Site, steps: StepSize) -> Option<Site> {
        let jump = 100.0 * steps.error() * site.voltage;
        let finer = self.ignite(site.place, site.voltage + jump, StepSize(steps.0 / 2.0))?;
        (finer.voltage > site.voltage - jump).then_some(finer)
    }

    /// The voltage above which one of the lines so far was still supercritical where it was lost. A lowest
    /// voltage above this may be too high.
    pub fn complete_up_to(&self) -> f64 {
        self.complete_up_to
    }
}
