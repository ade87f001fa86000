//! The lowest lines of a simplified solution, with their duals. A ring or a level surface has a line every so often.

use std::f64::consts::PI;
use std::sync::Arc;

use incept_bem::Dipole;
use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_numerics::Instant;
use incept_scene::Detail;
use incept_streamer::{Goal, StepSize, Surfaces, Tracer, Wall};
use incept_surface::{Point, Vector};

use super::allowance::allowed;
use super::sampled::curvature;
use super::shift::ShiftInSpace;
use super::underlay::Underlay;
use crate::direct::{DirectSolution, steps_for};
use crate::field::Field;
use crate::gas_boundary::Place;
use crate::minimise::{Aim, Axis, Minimum, minimise};
use crate::price::PARABOLA_ERROR;
use crate::{Setting, SpatialError};

/// So many lines are watched on a ring, and across a level surface.
const ON_RING: f64 = 24.0;
const ACROSS_LEVEL: f64 = 5.0;
/// With more lines than this, in all or for each detail, their duals would cost more than they save.
const MOST_LINES: [usize; 2] = [64, 4];
/// A new line is at least this share of a step from the others, and so no place is further than that from one.
const APART: f64 = 0.7;
/// The lines within this factor of the lowest voltage show how far a ring or a level surface extends.
const EXTENT: f64 = 1.02;

/// One of the lowest lines.
pub(crate) struct Watched {
    pub place: Place,
    pub point: Point,
    /// The curvature of the surface there.
    pub curvature: f64,
    pub instant: Instant,
    /// How far its voltage is above the lowest; zero if it is tied.
    pub excess: f64,
    /// The directions in which the voltage rises.
    pub stiff: Vec<Axis>,
    /// It stands for the places up to this far away in the others.
    pub gap: f64,
    /// Its goal: the fall of its voltage with a change of the field.
    pub dipoles: Vec<Dipole>,
}

/// The watched lines of a solution.
pub(crate) struct Watch {
    pub lines: Vec<Watched>,
    pub underlay: Underlay,
}

/// The minima that are tied for the lowest, and others along their rings and level surfaces up to the first that is not. Each comes with
/// its gap. It is `None` if there are more than `most`, or if one lies at an edge or a kink.
fn spread(
    setting: &Setting,
    plain: &DirectSolution,
    field: Field,
    (steps, tie): (StepSize, f64),
    most: usize,
) -> Option<Vec<(Minimum, f64)>> {
    let (boundary, lowest) = (&plain.discretisation.boundary, plain.minima[0].1.line.voltage);
    let (ground, mut tracer) = (setting.setup.zone.of(boundary), Tracer::new(field, &setting.criterion));
    let mut found: Vec<(Minimum, f64)> = Vec::new();
    for (_, first) in plain.minima.iter().filter(|(_, minimum)| minimum.line.voltage <= lowest + tie) {
        let is_known = |found: &[(Minimum, f64)], point: Point| {
            found.iter().any(|(known, gap)| {
                (known.line.point - point).norm() < gap.max(0.1 * known.spacing.min(first.spacing))
            })
        };
        if is_known(&found, first.line.point) {
            continue;
        }
        let close = plain
            .scan
            .lines
            .iter()
            .flatten()
            .filter(|line| line.body == first.line.body && line.voltage < EXTENT * lowest);
        let extent = close.map(|line| (line.point - first.line.point).norm()).fold(first.spacing, f64::max);
        let step =
            [extent / ACROSS_LEVEL, extent * PI / ON_RING, 0.0][first.quadratic.as_ref()?.stiff(tie).count()];
        let mut next = found.len();
        found.push((first.clone(), APART * step));
        while let Some((from, _)) = found.get(next).cloned() {
            next += 1;
            let quadratic = from.quadratic.as_ref()?;
            let soft = quadratic.axes.iter().skip(quadratic.stiff(tie).count());
            for (axis, side) in soft
                .flat_map(|axis| [(axis, 1.0), (axis, -1.0)])
                .filter(|_| step > 0.0 && from.line.voltage <= lowest + 2.0 * tie)
            {
                let place = ground.shifted(from.line.place, axis.direction, side * step);
                if is_known(&found, boundary.point_at(place)) {
                    continue;
                }
                let line = tracer.ignite(place, plain.scan.cap(), steps)?;
                let aim = Aim {
                    contest: f64::INFINITY,
                    spacing: first.spacing,
                    precision: 0.05 * tie,
                    precision_at_kink: 0.05 * tie,
                    tie: Some(tie),
                    is_kept: false,
                };
                let settled = minimise((&ground, boundary), line, aim, |place| {
                    tracer.ignite(place, plain.scan.cap(), steps)
                });
                found.push((settled, APART * step));
            }
            if found.len() > most {
                return None;
            }
        }
    }
    Some(found)
}

impl Watch {
    /// That of a solution which still has its systems, for some details with a `tolerance`. It is `None` unless each of its lowest lines
    /// leaves a smooth part of a conductor, and ignites before it meets anything.
    pub fn new(
        setting: &Setting,
        plain: &DirectSolution,
        details: &[Arc<Detail>],
        tolerance: f64,
    ) -> Result<Option<Self>, SpatialError> {
        let (boundary, steps) = (&plain.discretisation.boundary, steps_for(SIMPLIFIED_SHARE * tolerance));
        let (field, lowest) = (plain.discretisation.field(), plain.minima[0].1.line.voltage);
        let tie = plain.error() + 2.0 * steps.error() * lowest;
        let is_free = |(Minimum { line, .. }, _): &(Minimum, f64)| {
            let (gas, strengths) = (&setting.criterion.gas, &line.line.strengths);
            matches!(boundary.wall_at(line.place), Wall::Conductor(_))
                && !strengths.slides(gas, line.voltage)
                && line.line.far_end(gas, line.voltage).is_none()
        };
        let Some(minima) =
            spread(setting, plain, field, (steps, tie), MOST_LINES[0].min(MOST_LINES[1] * details.len()))
                .filter(|minima| minima.iter().all(is_free))
        else {
            return Ok(None);
        };
        let mut lines = Vec::new();
        let mut tracer = Tracer::new(field, &setting.criterion);
        for (Minimum { line, quadratic, .. }, gap) in minima {
            // A descent ends once the voltage is right. A change is not stationary there, and needs the very place.
            let mut stiff: Vec<_> =
                quadratic.iter().flat_map(|quadratic| quadratic.stiff(tie)).cloned().collect();
            let step: Vector = stiff.iter().map(|axis| axis.direction * (-axis.slope / axis.curvature)).sum();
            let place = step.try_normalize(0.0).map_or(line.place, |way| {
                setting.setup.zone.of(boundary).shifted(line.place, way, step.norm())
            });
            let Some(line) = tracer.ignite(place, plain.scan.cap(), steps) else { return Ok(None) };
            stiff.iter_mut().for_each(|axis| axis.slope *= PARABOLA_ERROR);
            let goal = Goal::new(
                &line,
                &setting.criterion,
                &ShiftInSpace(Field { instant: line.instant(), ..field }),
            );
            if !goal.is_exact || goal.steepness.is_none() {
                return Ok(None);
            }
            let dipoles: Vec<_> = goal.dipoles.iter().map(|dipole| (dipole.point, dipole.moment)).collect();
            lines.push(Watched {
                place: line.place,
                point: line.point,
                curvature: curvature(boundary.panel(line.place.panel), line.place.at).greatest,
                instant: line.instant(),
                excess: Some(line.voltage - lowest).filter(|&excess| excess > 2.0 * tie).unwrap_or(0.0),
                stiff,
                gap,
                dipoles,
            });
        }
        let underlay =
            Underlay::new(setting, plain, &goals(&lines), details, &|size| allowed(tolerance, size, lowest))?;
        Ok(Some(Self { lines, underlay }))
    }
}

/// Those of some lines.
pub(super) fn goals(lines: &[Watched]) -> Vec<&[Dipole]> {
    lines.iter().map(|line| &line.dipoles[..]).collect()
}
