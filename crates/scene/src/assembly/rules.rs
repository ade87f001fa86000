//! Which solids may touch or cross.

use incept_surface::Point;

use super::contact::deepest;
use crate::solid::Solid;
use crate::{Medium, Scene, SceneError};

/// One solid of a body.
pub(super) struct Member {
    pub solid: Solid,
    pub medium: Medium,
}

/// Whether the surfaces of two solids may cross. It fails if they meet in a way that they may not. The `first` is a
/// conductor, or else the smaller.
pub(super) fn may_cross(scene: &Scene, first: &Member, second: &Member) -> Result<bool, SceneError> {
    let ([a, b], tolerance) = ([&first.solid, &second.solid], scene.tolerance);
    if scene.are_one(first.medium, second.medium) {
        return Ok(true);
    } else if a.bounds.distance(b.bounds.centre) > b.bounds.radius {
        return Ok(false);
    }
    // The body that comes later in the study is at fault.
    let is_later = first.medium.body() > second.medium.body();
    let [own, other] =
        if is_later { [first, second] } else { [second, first] }.map(|member| scene.bare_name(member.medium));
    let within = |slack: f64| {
        let into = |a: &Solid, b: &Solid| deepest(a, b, &|point| b.distance(point), slack);
        into(a, b).or_else(|| into(b, a)).map(|found| found.0)
    };
    if scene.conductor(second.medium).is_some() {
        return within(tolerance).map_or(Ok(false), |point| Err(SceneError::Shorts(own, other, point)));
    }
    let sticks_out = || deepest(a, b, &|point| -b.distance(point), -2.0 * tolerance).is_some();
    match within(-2.0 * tolerance) {
        Some(point) if sticks_out() => Err(SceneError::Crosses(own, other, point)),
        _ => Ok(false),
    }
}

/// Checks that a solid stays inside the `rooms` that the boundary is made of, and does not short to it.
pub(super) fn check_inside(
    scene: &Scene,
    member: &Member,
    rooms: &[Solid],
    has_plane: bool,
) -> Result<(), SceneError> {
    let enclosure = scene.boundary.map(Medium::Body);
    let Some(room) =
        rooms.first().filter(|_| enclosure.is_none_or(|enclosure| !scene.are_one(member.medium, enclosure)))
    else {
        return Ok(());
    };
    let clearance = |point: Point| {
        rooms.iter().map(|room| -room.distance(scene.folded(point))).fold(f64::NEG_INFINITY, f64::max)
    };
    let own = scene.bare_name(member.medium);
    match (deepest(&member.solid, room, &clearance, scene.tolerance), enclosure) {
        (Some((point, least)), _) if least < -2.0 * scene.tolerance => Err(SceneError::Outside(
            own,
            if has_plane { "below the ground plane" } else { "outside the boundary" },
            point,
        )),
        (Some((point, _)), Some(enclosure)) if scene.conductor(member.medium).is_some() => {
            Err(SceneError::Shorts(own, scene.bare_name(enclosure), point))
        }
        _ => Ok(()),
    }
}
