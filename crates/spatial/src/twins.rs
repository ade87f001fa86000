//! What details of a CAD model change, from two meshes that differ in nothing else.
//!
//! The one without them is solved for the voltage. Its charge on their footprints is then taken away, and the other is solved for what
//! that and their skins change. So the correction is exactly the difference of two solutions, without their errors in common, and
//! yet nothing large is subtracted.

use std::sync::Arc;

use incept_bem::{Condition, Element, Integrals, Layer, Load, ModifiedSystem, Outside, Space};
use incept_model::capacity::Room;
use incept_numerics::Phasor;
use incept_scene::{Detail, Details, Spot, Twin};
use incept_surface::{Panel, Point};

use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::background::Charges;
use crate::conservation::UnitLeaks;
use crate::plan::{LEVELS, first_orders};
use crate::scattered::{Scattered, Scatterers, felt};
use crate::setting::all_parts;

/// At each level, the order on the details and around them, and the layers of narrow panels along their edges.
pub(crate) const ORDERS: [usize; LEVELS] = [2, 3, 4, 5, 6];
pub(crate) const LAYERS: [usize; LEVELS] = [1, 1, 2, 2, 3];
/// With more new unknowns than this, a compressed matrix of all is quicker than a border on the dense one.
const MOST_BORDERED: usize = 1500;
/// The relative error at which the iterations end.
const RESIDUAL: f64 = 1e-7;

/// Some details in the simplified field, at no level yet.
pub(crate) struct Twins<'a> {
    apparatus: &'a Apparatus,
    all: &'a Details,
    details: &'a [Arc<Detail>],
    /// For each, the strength of the simplified field there.
    strengths: Vec<f64>,
    room: Room,
}

/// The elements of both meshes at one level.
pub(crate) struct TwinPlan {
    twin: Arc<Twin>,
    level: usize,
    /// The new ones of both: what remains of the panels that go, and then each collar.
    shared: Vec<Arc<Element>>,
    skins: Vec<Arc<Element>>,
    footprints: Vec<Arc<Element>>,
    /// Those of the larger.
    unknowns: usize,
}

fn count(elements: &[Arc<Element>]) -> usize {
    elements.iter().map(|element| element.nodes().len()).sum()
}

/// How many more layers than [`LAYERS`] a detail needs along its edges, in a field of some `strength`. If one could ignite, they go
/// down to the length of an avalanche.
pub(crate) fn layers_to_ignite(apparatus: &Apparatus, detail: &Detail, strength: f64) -> usize {
    /// The field at a distance r from an edge is below this times the simplified one, times (reach / r)^0.4: on a hollow, and otherwise.
    const AT_EDGE: [f64; 2] = [1.2, 2.5];
    let (gas, reach) = (&apparatus.setting.criterion.gas, detail.reach());
    let field = |r: f64| {
        AT_EDGE[usize::from(!detail.is_hollow)] * strength * apparatus.voltage * (reach / r).powf(0.4)
    };
    let distances = std::iter::successors(Some(reach), |r| Some(r / 2.0))
        .take_while(|&r| r > 0.1 * gas.shortest_avalanche());
    let could_ignite =
        distances.map(|r| gas.ionisation(field(0.7 * r)).0 * r / 2.0).sum::<f64>() > gas.streamer_constant();
    if could_ignite {
        (detail.size / gas.shortest_avalanche()).log(5.0).ceil().max(1.0) as usize - 1
    } else {
        0
    }
}

impl<'a> Twins<'a> {
    pub fn new(apparatus: &'a Apparatus, all: &'a Details, details: &'a [Arc<Detail>], room: Room) -> Self {
        let field = apparatus.field(&apparatus.boundary).background;
        let strength = |detail: &Arc<Detail>| {
            // The field may vary along a long one.
            let on_footprint =
                detail.footprint.iter().step_by(detail.footprint.len().div_ceil(16).max(1)).map(|panel| {
                    let frame = panel.frame([0.5; 2]);
                    field
                        .field(
                            frame.point + frame.normal * detail.size,
                            apparatus.setting.scene.faces[panel.face].front,
                        )
                        .peak()
                });
            on_footprint
                .fold(felt(&apparatus.setting.scene, field, &Spot::Detail(detail.clone())).peak(), f64::max)
        };
        Self { strengths: details.iter().map(strength).collect(), apparatus, all, details, room }
    }

    /// The system of the mesh that has some elements of its `own`.
    fn system(&self, plan: &TwinPlan, own: &[Arc<Element>]) -> Result<ModifiedSystem<'a>, SpatialError> {
        let (Apparatus { setting, boundary, orders, .. }, added) =
            (self.apparatus, [&plan.shared, own].concat());
        if count(&plan.shared) + count(&plan.skins) <= MOST_BORDERED && self.apparatus.is_dense(plan.level) {
            return Ok(ModifiedSystem::new(self.apparatus.system(plan.level)?, &plan.twin.removed, added)?);
        }
        let space = setting.space(&boundary.plain, orders, plan.level);
        Ok(ModifiedSystem::compressed(
            &space,
            &setting.conditions,
            Integrals::default(),
            &plan.twin.removed,
            added,
        )?)
    }

    /// The charges for one volt without the details.
    fn without(&self, plan: &TwinPlan) -> Result<Charges, SpatialError> {
        self.apparatus.setting.one_volt_on(&self.system(plan, &plan.footprints)?, RESIDUAL)
    }

    /// The load on the mesh `with` the details, for one part of the charges without them. Those are on the elements that both share,
    /// and on the footprints.
    fn load(&self, with: &Space, part: usize, (shared, footprints): (&Layer, &Layer)) -> Load {
        let setting = &self.apparatus.setting;
        let (conditions, kept) = (&setting.conditions, shared.space().elements());
        // A floating conductor's own potential is that at any of its nodes.
        let own = |face: usize| {
            let Condition::Floating { conductor, .. } = conditions[face] else {
                return setting.potential(face, part);
            };
            let is_own = |element: &&Arc<Element>| matches!(conditions[element.panel().face], Condition::Floating { conductor: other, .. } if other == conductor);
            let node = kept.iter().find(is_own).map(|element| element.nodes()[0].point);
            node.map_or(0.0, |point| shared.at(point).0 + footprints.at(point).0)
        };
        let potentials: Vec<_> = (0..conditions.len()).map(own).collect();
        let mut load = Load::new(with, conditions, |element, node| {
            if element < kept.len() {
                let (potential, field) = footprints.at(node.point);
                return Outside { potential: -potential, field: -field };
            }
            let (potential, field) = shared.at(node.point);
            Outside { potential: potential - potentials[with.elements()[element].panel().face], field }
        });
        load.add_fluxes(conditions, footprints.space().parts(footprints.density()), -1.0);
        load
    }

    /// What the details change in the charges `without` them: on the shared elements, on their skins, and on their footprints.
    fn correction(&self, plan: &TwinPlan, without: &Charges) -> Result<Charges, SpatialError> {
        let (setting, system) = (&self.apparatus.setting, self.system(plan, &plan.skins)?);
        let with = system.space();
        let shared = with.with(with.elements()[..with.elements().len() - plan.skins.len()].iter().cloned());
        let (footprints, whole) = (
            with.with(plan.footprints.iter().cloned()),
            with.with(with.elements().iter().chain(&plan.footprints).cloned()),
        );
        let bounds: Vec<_> = self.details.iter().map(|detail| detail.bounds).collect();
        let leaks = UnitLeaks::new(setting, &system, &bounds, plan.skins.len())?;
        let layer = |&(part, without): &(&usize, &Layer)| {
            let (on_shared, on_footprints) = without.density().split_at(shared.dimension());
            let layers = (
                &Layer::new(shared.clone(), on_shared.to_vec()),
                &Layer::new(footprints.clone(), on_footprints.to_vec()),
            );
            let mut density = system.solve(&self.load(with, *part, layers), RESIDUAL)?;
            density.extend(on_footprints.iter().map(|value| -value));
            leaks.stop(&setting.scene, &whole, &mut density);
            Ok(Layer::new(whole.clone(), density))
        };
        let parts: Phasor<usize> = setting.parts();
        all_parts(parts.zip(&without.0).map(layer)).map(Charges)
    }
}

impl Scatterers for Twins<'_> {
    type Plans = TwinPlan;
    type Solved<'a>
        = ()
    where
        Self: 'a;

    fn apparatus(&self) -> &Apparatus {
        self.apparatus
    }

    fn spots(&self) -> Vec<Spot> {
        self.details.iter().cloned().map(Spot::Detail).collect()
    }

    fn plans(
        &self,
        level: usize,
        foci: &[Point],
        other: Option<&TwinPlan>,
    ) -> Result<TwinPlan, SpatialError> {
        let Apparatus { setting, boundary, orders, .. } = self.apparatus;
        let around = |&focus: &Point| {
            self.details.iter().map(|detail| detail.focus(focus)).min_by(|a, b| a.radius.total_cmp(&b.radius))
        };
        let foci: Vec<_> = foci.iter().filter_map(around).collect();
        let known =
            other.filter(|other| LAYERS[other.level] == LAYERS[level]).map(|other| other.twin.clone());
        let twin = known.unwrap_or_else(|| {
            let layers = |(detail, &strength): (&Arc<Detail>, &f64)| {
                layers_to_ignite(self.apparatus, detail, strength) + LAYERS[level]
            };
            let layers: Vec<_> = self.details.iter().zip(&self.strengths).map(layers).collect();
            Arc::new(self.all.twin(&setting.scene, &boundary.plain, (self.details, &layers), &foci))
        });
        let is_in_focus =
            |panel: &Panel| foci.iter().any(|focus| panel.least_distance(focus.centre) < focus.radius);
        let remains = twin.remains.iter().map(|&(index, ref part)| {
            let distances = self.details.iter().map(|detail| {
                (detail.distance(part.bounds().centre) - part.bounds().radius).max(detail.size)
            });
            let first = first_orders(
                part,
                (&boundary.plain[index], orders[index]),
                distances.fold(f64::INFINITY, f64::min),
                is_in_focus(part),
            );
            Arc::new(Element::new(part.clone(), first.map(|order| order + level)))
        });
        let element = |panel: &Panel| {
            Arc::new(Element::new(panel.clone(), [ORDERS[level] + usize::from(is_in_focus(panel)); 2]))
        };
        let shared: Vec<_> =
            remains.chain(twin.parts.iter().flat_map(|part| &part.collar).map(element)).collect();
        let skins: Vec<_> = twin.parts.iter().flat_map(|part| &part.skin).map(element).collect();
        let footprints: Vec<_> = twin.parts.iter().flat_map(|part| &part.footprint).map(element).collect();
        let unknowns = self.apparatus.unknowns_without(&twin.removed, level)
            + count(&shared)
            + count(&skins).max(count(&footprints));
        if unknowns > self.room.most {
            return Err(SpatialError::NoRoom(Room { most: unknowns, ..self.room }.megabytes(), self.room));
        }
        Ok(TwinPlan { twin, level, shared, skins, footprints, unknowns })
    }

    fn bytes(plan: &TwinPlan) -> f64 {
        plan.unknowns as f64
    }

    fn scattered(&self, plan: &TwinPlan) -> Result<(Scattered, ()), SpatialError> {
        let (apparatus, without) = (self.apparatus, Arc::new(self.without(plan)?));
        let correction = self.correction(plan, &without)?;
        let parts = plan.twin.parts.iter().zip(&self.strengths);
        let parts: Vec<_> =
            parts.map(|(part, &strength)| (&part.collar[..], &part.skin[..], strength)).collect();
        let first = correction.0.in_phase.space().elements().len()
            - plan.footprints.len()
            - plan.skins.len()
            - plan.shared.len()
            + plan.twin.remains.len();
        let scattered =
            Scattered::of_details(apparatus, self.details, &parts, (Arc::new(correction), first), without);
        Ok((Scattered { unknowns: plan.unknowns, ..scattered }, ()))
    }
}
