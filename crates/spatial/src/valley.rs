//! The descent along a slender panel.
//!
//! Beside a sharp edge or on a small fillet, the voltage lies in a valley that is as narrow as the panels there, and as long and as bent
//! as the edge. Steps that suit its width see no slope along it, and longer straight ones leave it. So these follow the panels' own lines.

use incept_streamer::{Trial, descend_along};
use incept_surface::{Panel, Vector};

use crate::gas_boundary::{GasBoundary, Place};
use crate::minimise::{Ground, Line};

/// A panel is slender if its width is less than this fraction of its length.
const SLENDER: f64 = 0.1;

/// The first step, as a fraction of that length. Start points are a quarter to a half of it apart.
const FIRST_STEP: f64 = 0.125;

/// A step crosses so many panels at most.
const MOST_CROSSED: usize = 8;

/// The place at a `distance` from another along the panels' lines, setting out along a `way`. It stops where those end.
fn followed(boundary: &GasBoundary, mut place: Place, mut way: Vector, mut distance: f64) -> Place {
    for _ in 0..MOST_CROSSED {
        let (panel, tangents) = (boundary.panel(place.panel), boundary.frame(place).tangents);
        let slopes = tangents.map(|tangent| tangent.normalize().dot(&way));
        let k = usize::from(slopes[1].abs() > slopes[0].abs());
        let (from, speed) = (place.at[k], tangents[k].norm());
        let to = from + (distance / speed).copysign(slopes[k]);
        place.at[k] = to.clamp(0.0, 1.0);
        if place.at[k] == to || panel.is_sharp[k][place.at[k] as usize] {
            break;
        }
        let end = boundary.frame(place);
        (way, distance) =
            (end.tangents[k].normalize() * slopes[k].signum(), (to - place.at[k]).abs() * speed);
        let beyond = end.point + way * (panel.width() / 2.0);
        let continues = |index: usize, other: &Panel| {
            index != place.panel
                && other.face == panel.face
                && other.frame(other.nearest(beyond).0).normal.dot(&end.normal) > 0.9
        };
        let Some(next) = boundary.foot(beyond, None, panel.width() / 4.0, continues) else { break };
        place = next.place;
    }
    place
}

/// The lowest line along the valley of another, to a `precision` in volts, and how much lower it may yet be. That is the same line unless
/// it starts on a slender plain panel.
pub(crate) fn along_valley(
    (ground, boundary): (&Ground, &GasBoundary),
    line: Line,
    precision: f64,
    mut line_at: impl FnMut(Place) -> Option<Line>,
) -> (Line, f64) {
    let panel = boundary.panel(line.place.panel);
    let (along, length) = panel.longer();
    if line.place.panel >= boundary.plain.len() || panel.width() > SLENDER * length {
        return (line, 0.0);
    }
    let way = boundary.frame(line.place).tangents[along].normalize();
    let is_open =
        |&place: &Place| ground.permits(place) && !boundary.is_covered(place, &boundary.frame(place));
    let shifted = |place: Place, by: f64| {
        let mut shorter = (0..8)
            .map(|halvings| followed(boundary, place, way * by.signum(), by.abs() / 2f64.powi(halvings)));
        shorter.find(is_open).unwrap_or(place)
    };
    let trial = |line: Line| Trial { place: line.place, value: line.voltage, detail: line };
    // Along a level ring, the error of tracing would lead it on and on.
    let (first, mut is_level) = (line.voltage, true);
    let sides = [1.0, -1.0].map(|side| line_at(shifted(line.place, side * FIRST_STEP * length)));
    let mut best = line;
    for side in sides {
        is_level &= side.as_ref().is_some_and(|side| (side.voltage - first).abs() < precision);
        best = side.filter(|side| side.voltage < best.voltage - precision).unwrap_or(best);
    }
    if is_level {
        return (best, 0.0);
    }
    let (found, doubt) = descend_along(shifted, trial(best), FIRST_STEP * length / 2.0, precision, |place| {
        line_at(place).map(trial)
    });
    (found.detail, doubt)
}
