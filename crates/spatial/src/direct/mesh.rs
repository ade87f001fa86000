//! The first mesh, which geometry alone gives, and the panels that adjoin one another in any mesh.

use incept_bem::Space;
use incept_numerics::Ball;
use incept_scene::{Scene, graded_towards_gaps};
use incept_surface::{Panel, Panels};
use rayon::prelude::*;

use super::tuning::{FIRST_ORDER, NARROWEST_GAP};
use crate::{Setting, SpatialError};

/// Two sides run along each other if the cosine between them is above this. Others only meet in a corner.
const PARALLEL: f64 = 0.95;

/// The space on some panels of a scene, once they are graded towards every narrow gap.
pub(super) fn first(setting: &Setting, panels: Vec<Panel>) -> Result<Space, SpatialError> {
    setting.check_room(panels.len() * FIRST_ORDER.pow(2))?;
    let (panels, narrowest) =
        (Panels::new(panels), NARROWEST_GAP * setting.criterion.gas.shortest_avalanche());
    let graded = |index: usize| graded_towards_gaps(&setting.scene, &panels, index, narrowest);
    let panels: Vec<_> = (0..panels.len()).into_par_iter().flat_map_iter(graded).collect();
    setting.check_room(panels.len() * FIRST_ORDER.pow(2))?;
    Ok(setting.space(&panels, &vec![[FIRST_ORDER; 2]; panels.len()], 0))
}

/// One of the four sides of a panel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Side {
    pub panel: usize,
    /// The parameter that is constant on it.
    pub parameter: usize,
    /// That parameter's value, 0 or 1.
    pub end: usize,
}

/// For each side of each panel, the sides of others that run along it.
pub(super) struct Adjacency(Vec<[[Vec<Side>; 2]; 2]>);

impl Adjacency {
    pub fn new(scene: &Scene, panels: &Panels) -> Self {
        let sides_of =
            |panel: usize| [0, 1].map(|parameter| [0, 1].map(|end| Side { panel, parameter, end }));
        let found_from =
            |panel: usize| sides_of(panel).map(|ends| ends.map(|side| seen_from(scene, panels, side)));
        let mut all = Self((0..panels.len()).into_par_iter().map(found_from).collect());
        // A long side sees only a few of the short ones along it, but each of those sees it.
        for side in (0..panels.len()).flat_map(|panel| sides_of(panel).into_iter().flatten()) {
            for other in all.of(side).to_vec() {
                let known = &mut all.0[other.panel][other.parameter][other.end];
                known.extend((!known.contains(&side)).then_some(side));
            }
        }
        all
    }

    pub fn of(&self, side: Side) -> &[Side] {
        &self.0[side.panel][side.parameter][side.end]
    }
}

/// The sides of other panels that pass through any of a few points of one.
fn seen_from(scene: &Scene, panels: &Panels, side: Side) -> Vec<Side> {
    let (own, mut found) = (&panels[side.panel], Vec::new());
    for along in [0.13, 0.83] {
        let mut at = [along; 2];
        at[side.parameter] = side.end as f64;
        let frame = own.frame(at);
        let slack =
            (scene.tolerance + 1e-5 * own.longer().1).min(0.3 * frame.tangents[side.parameter].norm());
        for index in panels.near(Ball { centre: frame.point, radius: slack }) {
            let other = &panels[index];
            if index == side.panel || other.least_distance(frame.point) > slack {
                continue;
            }
            let (there, distance) = other.nearest(frame.point);
            let tangents = other.frame(there).tangents;
            let way = frame.tangents[1 - side.parameter].normalize();
            let runs_along = |&k: &usize| {
                tangents[1 - k].normalize().dot(&way).abs() > PARALLEL
                    && there[k].min(1.0 - there[k]) * tangents[k].norm() < slack
            };
            let Some(parameter) = (0..2).find(runs_along) else { continue };
            let side = Side { panel: index, parameter, end: there[parameter].round() as usize };
            if distance < slack && !found.contains(&side) {
                found.push(side);
            }
        }
    }
    found
}
