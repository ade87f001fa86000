//! Where features make the simplified solution matter more than it was resolved for.
//!
//! That solution resolves its lowest place, and every other only so far as to show that it is higher. A feature may bring any of those
//! down, or start a line of its own past a surface that had little field. The solution is then refined there, and the feature solved again.

use incept_bem::Dipole;
use incept_numerics::Ball;
use incept_scene::Medium;
use incept_surface::Panel;

use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::direct::error_of;
use crate::minimise::Line;
use crate::scan::rough_goal;
use crate::terrain::Terrain;

/// A place counts as resolved within this factor of the solution's own tolerance, which refinement aims well below.
pub(crate) const RESOLVED: f64 = 1.5;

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

/// How the voltage of a `line` of the exact geometry depends on the simplified field. A feature multiplies that where it is.
pub(crate) fn goal_of(apparatus: &Apparatus, line: &Line) -> Vec<Dipole> {
    let background = apparatus.background();
    let term = |dipole: incept_streamer::Dipole<3>| {
        let simplified = background.field(dipole.point, Medium::Gas).peak();
        let enhancement = (dipole.field.norm() / simplified).max(1.0);
        (dipole.point, dipole.moment * (enhancement / line.voltage))
    };
    // In a dent there is no simplified field.
    let in_gas = |dipole: &incept_streamer::Dipole<3>| {
        apparatus
            .terrain
            .foot(dipole.point, None, f64::INFINITY, |_, _| true)
            .is_some_and(|foot| foot.height > 0.0)
    };
    rough_goal(line, &apparatus.setting.criterion).dipoles.into_iter().filter(in_gas).map(term).collect()
}

/// The relative error that the simplified solution gives a `goal`. The panels under the spots of a `terrain` do not count, since the
/// field there is solved again for each.
pub(crate) fn error_of_goal(
    apparatus: &Apparatus,
    terrain: &Terrain,
    goal: Vec<Dipole>,
) -> Result<f64, SpatialError> {
    let Some(solved) = &apparatus.solved else { return Ok(0.0) };
    let is_under_spot = |panel: &Panel| {
        let mut seats = terrain.spots.iter().map(|spot| spot.seat());
        seats.any(|(point, _, face)| panel.face == face && panel.least_distance(point) < 0.0)
    };
    Ok(error_of(&apparatus.setting, solved, goal, |panel| !is_under_spot(panel))?)
}
