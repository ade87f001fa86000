//! A scene in a gas, with what the boundary elements need to know of it.

use std::collections::HashMap;
use std::sync::Arc;

use incept_bem::{
    BemError, Condition, Element, HIGHEST_ORDER, Integrals, Layer, Load, Mirror, ModifiedSystem, Node,
    Outside, Space, System,
};
use incept_defeaturing::{Setup, voltage_span};
use incept_geometry::Role;
use incept_model::capacity::Room;
use incept_numerics::{Ball, Phasor};
use incept_scene::{Face, Scene, Starts, graded_towards};
use incept_streamer::{Criterion, Depth, StartPoint, StartZone};
use incept_surface::{Panel, Point};

use crate::SpatialError;
use crate::background::Charges;
use crate::gas_boundary::{GasBoundary, Place};
use crate::islands::islands;
use crate::start_points::Density;

/// The most that a panel turns between start points, in radians, if a part of it is excluded. Its strongest place may be so too, and
/// then none stands for the peak of the rest.
const TURN_AT_EDGE: f64 = 0.4;

/// A round of refinement that has been solved.
#[derive(Clone, Debug)]
pub struct Round {
    /// From 1.
    pub number: u32,
    /// The unknowns of its system.
    pub unknowns: u64,
    /// The iterations that its systems took, if they were not solved directly.
    pub iterations: Option<usize>,
    /// What it has found, unless it only refines the table of bodies.
    pub estimate: Option<Estimate>,
}

/// The lowest voltage of a solve that has not ended.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// The voltage.
    pub inception_v: f64,
    /// Its error, with that of any place which may yet turn out lower.
    pub error_v: f64,
    /// The name of the body on which it starts.
    pub body: String,
    /// The start point.
    pub start_mm: [f64; 3],
}

/// A scene in a gas.
#[derive(Clone)]
pub struct Setting {
    /// The geometry without its features.
    pub scene: Arc<Scene>,
    /// What ignites in it.
    pub criterion: Criterion,
    /// Its bodies, and where a discharge may start.
    pub setup: Setup<3>,
    /// The most unknowns that one system may have.
    pub room: Room,
    /// The study's tolerance.
    pub tolerance: f64,
    /// Told of each round of a long solve.
    pub watcher: Option<Arc<dyn Fn(Round) + Send + Sync>>,
    /// For each face.
    pub(crate) conditions: Vec<Condition>,
}

impl Setting {
    /// With any zone for the starts.
    pub fn new(
        scene: Arc<Scene>,
        zone: StartZone<3>,
        criterion: Criterion,
        room: Room,
        tolerance: f64,
    ) -> Self {
        let condition = |&Face { front, back }: &Face| match scene.conductor(back).zip(back.body()) {
            Some((body, conductor)) if body.role == Role::Floating => {
                Condition::Floating { conductor, permittivity: scene.permittivity(front) }
            }
            Some(_) => Condition::Dirichlet,
            None => Condition::Interface {
                permittivities: [front, back].map(|medium| scene.permittivity(medium)),
            },
        };
        let body_names = scene.bodies.iter().map(|body| body.name.clone()).collect();
        let voltage_span = voltage_span(scene.bodies.iter().map(|body| body.potential), &criterion);
        let setup = Setup { body_names, zone, voltage_span, first_phase_deg: scene.first_phase_deg };
        Self {
            conditions: scene.faces.iter().map(condition).collect(),
            scene,
            criterion,
            setup,
            room,
            tolerance,
            watcher: None,
        }
    }

    /// The zone that some limits leave.
    pub fn zone_of(starts: Arc<Starts>) -> StartZone<3> {
        let bodies = starts.bodies.clone();
        StartZone {
            bodies,
            excluded: starts.excludes().then(|| Arc::new(move |point| starts.depth(point)) as Depth<3>),
        }
    }

    /// Whether a point lies outside what is excluded.
    pub(crate) fn permits(&self, point: Point) -> bool {
        self.setup.zone.excluded.as_ref().is_none_or(|depth| depth(point) < 0.0)
    }

    /// The permitted start points of a gas boundary on the bodies that are wanted, with some `densities` on the panel with each index.
    pub(crate) fn start_points(
        &self,
        boundary: &GasBoundary,
        densities: impl Fn(usize) -> [Density; 2] + Sync,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<StartPoint<Place>> {
        let zone = &self.setup.zone;
        let is_wanted = |body: usize| zone.bodies[body] && is_wanted(body);
        let densities = |panel: usize| {
            let bounds = boundary.panel(panel).bounds();
            let is_cut =
                zone.excluded.as_ref().is_some_and(|depth| depth(bounds.centre).abs() < bounds.radius);
            densities(panel)
                .map(|own| if is_cut { Density { turn: own.turn.min(TURN_AT_EDGE), ..own } } else { own })
        };
        let mut starts = zone.of(boundary).among(boundary.start_points_on(densities, is_wanted));
        let Some(depth) = &zone.excluded else { return starts };
        let mut known: HashMap<usize, Vec<_>> = HashMap::new();
        starts.iter().for_each(|start| known.entry(start.place.panel).or_default().push(start.place.at));
        for (index, panel) in boundary.exposed() {
            if self.scene.faces[panel.face].back.body().is_some_and(is_wanted) {
                let found = islands(panel, depth, known.remove(&index).unwrap_or_default());
                starts.extend(found.into_iter().map(|StartPoint { place: at, spacing, neighbours }| {
                    StartPoint { place: Place { panel: index, at }, spacing, neighbours }
                }));
            }
        }
        starts
    }

    /// Fails if a system of so many unknowns would not fit in the memory budget.
    pub(crate) fn check_room(&self, unknowns: usize) -> Result<(), SpatialError> {
        if unknowns > self.room.most { Err(SpatialError::TooLarge(unknowns, self.room)) } else { Ok(()) }
    }

    /// Some panels with their orders raised by a `step`, between the scene's mirrors.
    pub(crate) fn space(&self, panels: &[Panel], orders: &[[usize; 2]], step: usize) -> Space {
        let mirror = |axis: usize| {
            self.scene.mirrors[axis].map(|(level, _)| Mirror { axis, level, is_grounded: false })
        };
        let element = |(panel, orders): (&Panel, &[usize; 2])| {
            Arc::new(Element::new(panel.clone(), orders.map(|order| order + step)))
        };
        Space::new(Vec::new(), 2, &(0..3).filter_map(mirror).collect::<Vec<_>>())
            .with(panels.iter().zip(orders).map(element))
    }

    /// The same, assembled. It is dense if it has at most so many unknowns.
    pub(crate) fn system(
        &self,
        panels: &[Panel],
        orders: &[[usize; 2]],
        step: usize,
        most_dense: usize,
    ) -> Result<System, SpatialError> {
        self.check_room(unknowns(orders, step))?;
        Ok(system_on(self.space(panels, orders, step), &self.conditions, most_dense)?)
    }

    /// Which parts a potential has: 0, and with phases 1.
    pub(crate) fn parts(&self) -> Phasor<usize> {
        Phasor { in_phase: 0, quadrature: self.scene.is_alternating().then_some(1) }
    }

    /// One part of the potential of a face for one volt. It is zero unless that is live.
    pub(crate) fn potential(&self, face: usize, part: usize) -> f64 {
        self.scene.conductor(self.scene.faces[face].back).map_or(0.0, |body| body.potential[part])
    }

    /// The charges that one volt gives on a space, whose equations `solve` solves for the load of each part.
    fn one_volt_by(
        &self,
        space: &Space,
        solve: impl Fn(&Load, usize) -> Result<Vec<f64>, BemError>,
    ) -> Result<Charges, SpatialError> {
        let layer = |&part: &usize| {
            let outside = |element: usize, _: &Node| Outside {
                potential: -self.potential(space.elements()[element].panel().face, part),
                ..Outside::default()
            };
            Ok(Layer::new(space.clone(), solve(&Load::new(space, &self.conditions, outside), part)?))
        };
        all_parts(self.parts().map(layer)).map(Charges)
    }

    /// Those on a system, to a `share` of them.
    pub(crate) fn one_volt(&self, system: &System, share: f64) -> Result<Charges, SpatialError> {
        self.one_volt_by(system.space(), |load, _| system.solve(load, share))
    }

    /// The same on a modified system.
    pub(crate) fn one_volt_on(&self, system: &ModifiedSystem, share: f64) -> Result<Charges, SpatialError> {
        self.one_volt_by(system.space(), |load, _| system.solve(load, share))
    }
}

/// For a few loads, a compressed matrix is the quicker with more unknowns than this.
pub(crate) const MOST_DENSE: usize = 1500;

/// The system on a space, which is dense if it has at most so many unknowns.
pub(crate) fn system_on(
    space: Space,
    conditions: &[Condition],
    most_dense: usize,
) -> Result<System, BemError> {
    match space.dimension() <= most_dense {
        true => System::dense(space, conditions),
        false => System::compressed(space, conditions, Integrals::default()),
    }
}

/// A phasor of results as a result.
pub(crate) fn all_parts<T>(parts: Phasor<Result<T, SpatialError>>) -> Result<Phasor<T>, SpatialError> {
    Ok(Phasor { in_phase: parts.in_phase?, quadrature: parts.quadrature.transpose()? })
}

/// A system with its panels graded towards some details.
pub(crate) fn modified_around<'a>(
    system: &'a System,
    details: &[Ball<3>],
) -> Result<ModifiedSystem<'a>, SpatialError> {
    let (mut removed, mut added) = (Vec::new(), Vec::new());
    for (index, element) in system.space().elements().iter().enumerate() {
        let grade = |parts: Vec<_>, &detail: &Ball<3>| {
            parts.into_iter().flat_map(|part| graded_towards(part, detail)).collect()
        };
        let parts = details.iter().fold(vec![element.panel().clone()], grade);
        if parts.len() > 1 {
            removed.push(index);
            added.extend(parts.into_iter().map(|part| Arc::new(Element::new(part, element.orders()))));
        }
    }
    Ok(ModifiedSystem::new(system, &removed, added)?)
}

/// Panels with their orders.
pub(crate) type Mesh = (Vec<Panel>, Vec<[usize; 2]>);

/// The unknowns of panels with some orders, raised by a `step`.
pub(crate) fn unknowns(orders: &[[usize; 2]], step: usize) -> usize {
    orders
        .iter()
        .map(|orders| orders.iter().map(|order| (order + step).min(HIGHEST_ORDER)).product::<usize>())
        .sum()
}
