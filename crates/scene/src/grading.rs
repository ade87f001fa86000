//! Splitting panels so that they grow steadily away from a place.

use incept_numerics::Ball;
use incept_surface::Panel;

/// A panel is at most this many times as long as it is far from a detail.
pub(crate) const GROWTH: f64 = 3.0;
/// The share of a panel that is split off along a sharp edge.
const EDGE_SHARE: f64 = 0.2;

/// The share at which to split a length whose nearest point to a detail is at `t`.
pub(crate) fn share_near(t: f64) -> f64 {
    if t < 0.5 { (t + 0.26).min(0.5) } else { (t - 0.26).max(0.5) }
}

/// A panel's parts, of which none is long for its distance from the centre of a `detail`, or for its radius if that is more.
pub fn graded_towards(panel: Panel, detail: Ball<3>) -> Vec<Panel> {
    graded_by(panel, detail, GROWTH)
}

/// The same, where long means more than `growth` times that.
pub(crate) fn graded_by(panel: Panel, detail: Ball<3>, growth: f64) -> Vec<Panel> {
    panel.split_while(&|panel| {
        let (along, length) = panel.longer();
        if length <= growth * panel.least_distance(detail.centre).max(detail.radius) {
            return None;
        }
        let (at, distance) = panel.nearest(detail.centre);
        (length > growth * distance).then(|| (along, share_near(at[along])))
    })
}

/// The share at which to split a panel along a parameter: near its sharp side, if it has just one there.
pub fn towards_edge(panel: &Panel, along: usize) -> f64 {
    match panel.is_sharp[along] {
        [true, false] => EDGE_SHARE,
        [false, true] => 1.0 - EDGE_SHARE,
        _ => 0.5,
    }
}
