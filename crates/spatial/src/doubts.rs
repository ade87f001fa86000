//! Where features make the simplified solution matter more than it was resolved for.
//!
//! That solution resolves its lowest place, and every other only so far as to show that it is higher. A feature may bring any of those
//! down, or start a line of its own past a surface that had little field. The solution is then refined there, and the feature solved again.

use incept_bem::Dipole;
use incept_defeaturing::thresholds::WORTH_REFINING;
use incept_numerics::Ball;
use incept_scene::Medium;
use incept_surface::Panel;

use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::direct::tuning::SCREENING_ERROR;
use crate::direct::{error_of, tolerance_for};
use crate::gas_boundary::GasBoundary;
use crate::lowest::Search;
use crate::minimise::Line;
use crate::price::Priced;
use crate::scan::rough_goal;

/// A place counts as resolved within this factor of the solution's own tolerance, which refinement aims well below.
const RESOLVED: f64 = 1.5;

/// What the simplified solution has to resolve besides its lowest place.
#[derive(Clone, Default)]
pub(crate) struct Doubts {
    /// The lowest line in each of these balls.
    pub places: Vec<Ball<3>>,
    /// The goals of some lines of the exact geometry.
    pub lines: Vec<Vec<Dipole>>,
}

impl Doubts {
    pub fn is_empty(&self) -> bool {
        self.places.is_empty() && self.lines.is_empty()
    }

    /// Adds a place, unless one that it has stands for that.
    pub fn add_place(&mut self, place: Ball<3>) {
        if self.places.iter().all(|known| known.distance(place.centre) > 0.0) {
            self.places.push(place);
        }
    }

    pub fn extend(&mut self, other: Self) {
        other.places.into_iter().for_each(|place| self.add_place(place));
        self.lines.extend(other.lines);
    }
}

/// Whether the simplified solution would not be refined for a relative `error` of a place, which may have a `line` of its own.
pub(crate) fn is_resolved(apparatus: &Apparatus, line: Option<&Line>, error: f64) -> bool {
    let of_line = |(line, solved)| tolerance_for(&apparatus.setting, solved, line, apparatus.tolerance);
    error <= RESOLVED * line.zip(apparatus.solved.as_ref()).map_or(apparatus.tolerance, of_line)
}

/// Adds to each price that could be the lowest the error which the simplified solution has along its line, where that is not its own
/// lowest. If that is more than the solution was resolved to, and matters to the change, it becomes a doubt.
pub(crate) fn inherit_errors(search: &mut Search) -> Result<(), SpatialError> {
    let (apparatus, best) = (search.pricer.apparatus, search.best(f64::INFINITY));
    for index in 0..search.found.len() {
        let Priced { line, excess, volts, spacing, .. } = &search.found[index];
        let is_beside_spot = excess.is_none() || search.is_beside_spot(line.point);
        let of_panel = if is_beside_spot { 0.0 } else { apparatus.scan.error_on(line.place.panel) };
        let is_far_above = (apparatus.lowest() + volts) / (1.0 + of_panel)
            > best * (1.0 + SCREENING_ERROR * f64::from(is_beside_spot));
        if (!is_beside_spot && search.found[index].is_like_simplified) || is_far_above {
            continue;
        }
        let goal = is_beside_spot.then(|| goal_of(apparatus, line));
        let error = goal
            .clone()
            .map_or(Ok(of_panel), |goal| error_of_goal(apparatus, &search.scattered.boundary, goal))?;
        let matters = error * line.voltage > WORTH_REFINING * search.pricer.tolerance * volts.abs();
        if matters && !is_resolved(apparatus, Some(line).filter(|_| !is_beside_spot), error) {
            match goal {
                Some(goal) => search.doubts.lines.push(goal),
                None => search.doubts.add_place(Ball { centre: line.point, radius: 2.0 * spacing }),
            }
        }
        // The lowest line's own error is counted already, and so is this one if it is the same.
        let own =
            error * line.voltage - if search.found[index].is_like_simplified { apparatus.error } else { 0.0 };
        search.found[index].inherited += own.max(0.0);
    }
    Ok(())
}

/// How the voltage of a `line` of the exact geometry depends on the simplified field. A feature multiplies that where it is.
fn goal_of(apparatus: &Apparatus, line: &Line) -> Vec<Dipole> {
    let background = apparatus.background();
    let term = |dipole: incept_streamer::Dipole<3>| {
        let simplified = background.field(dipole.point, Medium::Gas).peak();
        let enhancement = (dipole.field.norm() / simplified).max(1.0);
        (dipole.point, dipole.moment * (enhancement / line.voltage))
    };
    // In a dent there is no simplified field.
    let in_gas = |dipole: &incept_streamer::Dipole<3>| {
        apparatus
            .boundary
            .foot(dipole.point, None, f64::INFINITY, |_, _| true)
            .is_some_and(|foot| foot.height > 0.0)
    };
    rough_goal(line, &apparatus.setting.criterion).dipoles.into_iter().filter(in_gas).map(term).collect()
}

/// The relative error that the simplified solution gives a `goal`. The panels under the spots of a `boundary` do not count, since the
/// field there is solved again for each.
fn error_of_goal(
    apparatus: &Apparatus,
    boundary: &GasBoundary,
    goal: Vec<Dipole>,
) -> Result<f64, SpatialError> {
    let Some(solved) = &apparatus.solved else { return Ok(0.0) };
    let is_under_spot = |panel: &Panel| {
        let mut seats = boundary.spots.iter().map(|spot| spot.seat());
        seats.any(|(point, _, face)| panel.face == face && panel.least_distance(point) < 0.0)
    };
    Ok(error_of(&apparatus.setting, solved, goal, |panel| !is_under_spot(panel))?)
}
