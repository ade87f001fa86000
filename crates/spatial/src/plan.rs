//! The elements that resolve one spot at a *level*. Each level raises every order by one, and adds a layer of narrow panels at
//! the spot's corners, as far as there is room.

use std::sync::Arc;

use incept_bem::Element;

use incept_model::capacity::megabytes_for;
use incept_scene::{Graft, Seated};
use incept_surface::{Panel, Point};

use crate::SpatialError;
use crate::apparatus::Apparatus;

/// The orders at each level on a spot and its collar, outwards and around.
const ORDERS: [[usize; 2]; 5] = [[3, 2], [4, 3], [5, 4], [6, 5], [7, 6]];
pub(crate) const LEVELS: usize = ORDERS.len();
/// A part of a panel needs one order less for each factor of this that its error would fall by.
const GAIN_OF_ORDER: f64 = 4.0;

/// The elements for one spot.
pub(crate) struct Plan {
    pub graft: Arc<Graft>,
    /// What remains of the panels that go, the collar, and the spot's surface.
    pub elements: Vec<Arc<Element>>,

    pub level: usize,
    /// Those at the spot's corners.
    pub layers: usize,
    /// That by which the orders of the other panels are raised.
    pub step: usize,
    /// The memory of its own matrices.
    pub bytes: f64,
    /// Whether there was room for all that its level asks for.
    pub is_whole: bool,
}

/// The orders on the first level of a `part` of a panel that had some itself. Each follows what the panel needed it for, and the
/// field of a spot at a `distance`. A short part needs fewer for both.
pub(crate) fn first_orders(
    part: &Panel,
    (whole, orders): (&Panel, [usize; 2]),
    distance: f64,
    is_in_focus: bool,
) -> [usize; 2] {
    [0, 1].map(|k| {
        let share = (part.lengths()[k] / whole.lengths()[k]).min(1.0);
        let inherited = orders[k] as f64 / (1.0 - share.log(GAIN_OF_ORDER));
        let is_short = part.lengths()[k] < distance && !part.is_sharp[k].contains(&true);
        (inherited.round() as usize).max(3 - usize::from(is_short && !is_in_focus))
    })
}

/// The elements of a graft at a level.
fn elements(
    apparatus: &Apparatus,
    spot: &Seated,
    (graft, foci): (&Graft, &[Point]),
    level: usize,
) -> Vec<Arc<Element>> {
    let remains = graft.remains.iter().map(|&(index, ref part)| {
        let whole = (&apparatus.boundary.plain[index], apparatus.orders[index]);
        let is_in_focus = foci.iter().any(|&focus| spot.is_in_focus(focus, part));
        let distance = part.nearest(spot.bounds.centre).1.max(spot.half_width());
        Element::new(
            part.clone(),
            first_orders(part, whole, distance, is_in_focus).map(|order| order + level),
        )
    });
    let rings = graft.collar.iter().chain(graft.skin.iter().map(|skin| &skin.panel));
    remains.chain(rings.map(|panel| Element::new(panel.clone(), ORDERS[level]))).map(Arc::new).collect()
}

/// How many more layers the corners of a spot need in a field. If one could ignite, they go down to the length of an avalanche.
fn more_layers(apparatus: &Apparatus, spot: &Seated, strength: f64) -> usize {
    let gas = &apparatus.setting.criterion.gas;
    let ratio = spot.half_width() / gas.shortest_avalanche();
    let could_ignite = 3.0 * strength * apparatus.voltage * ratio.max(1.0).sqrt() > gas.critical_field();
    if could_ignite { (0.5 * ratio).log(5.0).ceil().max(0.0) as usize } else { 0 }
}

impl Plan {
    /// For a spot in a field of some `strength`, whose own must be known at some `foci`. It may have `another` plan for those.
    /// Where there is no room it has fewer layers, but no fewer than on a lower level.
    pub fn new(
        apparatus: &Apparatus,
        (spot, strength): (&Seated, f64),
        foci: &[Point],
        level: usize,
        another: Option<&Self>,
    ) -> Result<Self, SpatialError> {
        let (wanted, step) = (level + 1 + more_layers(apparatus, spot, strength), apparatus.step_for(level));
        let least = another.filter(|another| another.level < level).map_or(0, |lower| lower.layers);
        let (scene, mut bytes) = (&apparatus.setting.scene, 0.0);
        for layers in (least..=wanted).rev() {
            let graft = match another.filter(|another| spot.is_same_with(scene, [another.layers, layers])) {
                Some(another) => another.graft.clone(),
                None => Arc::new(spot.graft(scene, &apparatus.boundary.plain, &[], (layers, foci))?),
            };
            let elements = elements(apparatus, spot, (&graft, foci), level);
            let new: usize = elements.iter().map(|element| element.nodes().len()).sum();
            bytes = apparatus.bytes_to_modify(&graft.removed, new, step).0;
            if bytes <= apparatus.room(step) {
                let is_whole = step == level && layers == wanted;
                return Ok(Self { graft, elements, level, layers, step, bytes, is_whole });
            }
        }
        let room = apparatus.setting.room;
        Err(SpatialError::NoRoom(megabytes_for(room.bytes() - apparatus.room(step) + bytes), room))
    }

    /// The elements of the spot's footprint.
    pub fn sheet(&self) -> impl Iterator<Item = Arc<Element>> {
        let [outwards, around] = ORDERS[self.level];
        self.graft
            .footprint
            .iter()
            .map(move |panel| Arc::new(Element::new(panel.clone(), [outwards + 1, around + 2])))
    }
}
