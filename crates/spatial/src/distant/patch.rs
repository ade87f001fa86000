//! One detail on a conductor, solved on a patch of the surfaces around it.
//!
//! The patch is cut off, so its own field is wrong from afar. But all that the detail does is to give the simplified conductor other
//! potentials on the footprint: a layer of dipoles, whose *moments* the patch has right. A dual's density times those is the change.

use std::f64::consts::PI;
use std::sync::Arc;

use incept_bem::{Condition, Element, Layer, Load, Node, Outside, Space};
use incept_numerics::Phasor;
use incept_scene::{Detail, Patch, Scene};
use incept_surface::{Nearest, Panel};

use super::mouth;
use super::sampled::{Density, Foot, Sampled, curvature};
use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::background::Charges;
use crate::setting::all_parts;
use crate::setting::{MOST_DENSE, system_on};
use crate::twins::ORDERS;

/// The relative error at which the iteration on a large patch ends.
const RESIDUAL: f64 = 1e-7;

/// A node of the skin or the footprint, as seen from the simplified surface.
struct Standing {
    /// The nearest place of the footprint.
    foot: Foot,
    /// The fall of the potential from there, for a unit density.
    fall: f64,
    /// Its height above there, and its distance to the side.
    offsets: [f64; 2],
}

impl Standing {
    fn new(detail: &Detail, node: &Node) -> Self {
        let Nearest { panel, at, distance, height } =
            detail.footprint.nearest(node.point, f64::INFINITY, |_, _| true).expect("it has a footprint");
        let aside = (distance * distance - height * height).max(0.0).sqrt();
        // Inside the conductor, the potential is level. Outside, the flux spreads as the surface is curved.
        let height = height.max(0.0);
        let fall = if height > 0.0 {
            height / (1.0 + curvature(&detail.footprint[panel], at).mean * height)
        } else {
            0.0
        };
        Self { foot: (panel, at), fall, offsets: [height, if height > 0.0 { aside } else { 0.0 }] }
    }
}

/// A patch at one level.
pub(super) struct Solved {
    /// The correction: on the collar, on the skin, and on the footprint.
    pub charges: Arc<Charges>,
    /// Each with its place on the footprint.
    pub moments: Vec<(Foot, Phasor<f64>)>,
    /// The greatest height of the skin above the footprint, and the most that it overhangs that.
    pub offsets: [f64; 2],
    pub unknowns: usize,
}

impl Solved {
    pub fn new(
        apparatus: &Apparatus,
        (detail, patch): (&Detail, &Patch),
        sampled: &Sampled,
        level: usize,
    ) -> Result<Self, SpatialError> {
        let setting = &apparatus.setting;
        let elements = |panels: &Vec<Panel>| -> Vec<_> {
            panels.iter().map(|panel| Arc::new(Element::new(panel.clone(), [ORDERS[level]; 2]))).collect()
        };
        let [collar, skin, footprint] = [&patch.collar, &patch.skin, &patch.footprint].map(elements);
        let empty = setting.space(&[], &[], 0);
        let (space, under) = (empty.with([&collar[..], &skin].concat()), empty.with(footprint));
        // A floating conductor's potential changes by too little to matter here, and a dual knows what that does from afar.
        let held = |&condition: &Condition| {
            if let Condition::Floating { .. } = condition { Condition::Dirichlet } else { condition }
        };
        let conditions: Vec<_> = setting.conditions.iter().map(held).collect();
        let system = system_on(space.clone(), &conditions, MOST_DENSE)?;

        let first = space.nodes_of(collar.len()).start;
        let standing = |space: &Space, skipped: usize| -> Vec<_> {
            space.nodes().skip(skipped).map(|(_, node)| Standing::new(detail, node)).collect()
        };
        let (on_skin, on_footprint, whole) = (
            standing(&space, first),
            standing(&under, 0),
            empty.with(space.elements().iter().chain(under.elements()).cloned()),
        );
        let layer = |primal: &Density| {
            let sheet = Layer::new(
                under.clone(),
                on_footprint.iter().map(|node| -sampled.at(primal, node.foot)).collect(),
            );
            let mut raised = on_skin.iter();
            let load = Load::new(&space, &conditions, |element, node| {
                let (potential, field) = sheet.at(node.point);
                let own = (element >= collar.len()).then(|| raised.next()).flatten();
                Outside {
                    potential: potential - own.map_or(0.0, |own| own.fall * sampled.at(primal, own.foot)),
                    field,
                }
            });
            Ok(Layer::new(whole.clone(), [&system.solve(&load, RESIDUAL)?, sheet.density()].concat()))
        };
        let charges = Arc::new(Charges(all_parts(sampled.primal.map(layer))?));

        let of_skin = space.nodes().enumerate().skip(first).zip(&on_skin).map(|((index, (_, node)), own)| {
            (own.foot, charges.0.map(|layer| layer.density()[index] * node.area * own.fall))
        });
        let is_open = |panel: &&Panel| {
            detail
                .skin
                .nearest(panel.bounds().centre, f64::INFINITY, |_, _| true)
                .is_some_and(|skin| skin.height > 0.0)
        };
        let of_mouth = mouth::moments(patch.footprint.iter().filter(is_open).cloned(), &charges);
        let of_mouth = of_mouth.into_iter().map(|(node, moment)| (Standing::new(detail, &node).foot, moment));
        let moments = of_skin.chain(of_mouth).collect();
        let offsets = [0, 1].map(|k| on_skin.iter().map(|node| node.offsets[k]).fold(0.0, f64::max));
        Ok(Self { unknowns: space.dimension(), charges, moments, offsets })
    }

    /// The sum of its moments, each times a density.
    pub fn weighed(&self, sampled: &Sampled, density: &Density, part: impl Fn(Phasor<f64>) -> f64) -> f64 {
        self.moments.iter().map(|&(foot, moment)| sampled.at(density, foot) * part(moment)).sum()
    }

    pub fn size(&self) -> f64 {
        self.moments.iter().map(|(_, moment)| moment.amplitude()).sum()
    }

    /// The relative error that comes of cutting the patch off at a `radius`: the energy of its net charge and of its dipole beyond there,
    /// over all of its own. It stands in a field of some `strength`.
    pub fn cut(&self, scene: &Scene, radius: f64, strength: f64) -> f64 {
        let net = self.charges.0.map(|layer| {
            layer.space().parts(layer.density()).map(|(element, values)| element.integral(values)).sum()
        });
        let (copies, size) = (f64::from(1 << scene.mirrors.iter().flatten().count()), self.size());
        copies * (net.amplitude().powi(2) + (size / radius).powi(2)) / (4.0 * PI * radius * size * strength)
    }
}
