//! From solids as they were written to a scene.
//!
//! Each solid's panels are cut wherever another touches or crosses it ([`contact`]). What lies just in front of each part and
//! just behind it then tells whether it is a surface of the apparatus, and between what.

mod contact;
mod rules;

use incept_geometry::material::{are_equal, electrics, first_phase};
use incept_geometry::{GeometryError, Role};
use incept_model::assembly::Material;
use incept_model::cad::{Filled, Filling};
use incept_model::solids::{self, Boundary, Form, Motion, Part, Solids};
use incept_numerics::Ball;
use incept_surface::{Panel, Panels, Point};

use self::rules::{Member, check_inside, may_cross};
use crate::cad::Details;
use crate::cad::tiles::Tiles;
use crate::edges::mark_sharp;
use crate::grading::{GROWTH, graded_towards};
use crate::solid::{Solid, bounds_of};
use crate::{Body, Face, Medium, Scene, SceneError};

/// A ground plane is a square with this many radii of the apparatus for half its side. What is missing of it changes the
/// field by less than the inverse cube of that.
const GROUND: f64 = 60.0;
/// Surfaces touch within this share of the apparatus's radius, or a thousand times that of the smallest solid's.
const TOUCHING: f64 = 1e-6;

fn solids_of(part: &Part) -> impl Iterator<Item = Result<Solid, GeometryError>> {
    part.solids.iter().map(|solid| Solid::new(&part.name, solid, part.motion))
}

/// The space above a ground plane as a box around some bodies, with its floor for its only panel.
fn above_ground(name: &str, level: f64, bodies: Ball<3>) -> Result<Solid, GeometryError> {
    let (centre, reach) = (bodies.centre, GROUND * (bodies.radius + (bodies.centre.z - level).abs() / 2.0));
    let corners = [
        [centre.x - reach, centre.y - reach, level],
        [centre.x + reach, centre.y + reach, level + 2.0 * reach],
    ];
    let room = solids::Solid { form: Form::Box { corners, fillet: 0.0 }, motion: Motion::default() };
    let mut room = Solid::new(name, &room, Motion::default())?;
    let foot = Point::new(centre.x, centre.y, level);
    let inner = (centre - foot).norm().max(bodies.radius);
    // A square under the bodies, and frames around that. A frame's side runs outwards in even ratios.
    let square =
        |[u, v]: [f64; 2]| foot + inner * incept_surface::Vector::new(2.0 * v - 1.0, 2.0 * u - 1.0, 0.0);
    room.panels = vec![Panel::new(0, square)];
    for (frame, [x, y]) in
        (0..3).flat_map(|frame| [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(|way| (frame, way)))
    {
        room.panels.push(Panel::new(0, |[u, v]| {
            let (half, aside) =
                (inner * (0.99 * reach / inner).powf((f64::from(frame) + v) / 3.0), 2.0 * u - 1.0);
            foot + half * incept_surface::Vector::new(x - aside * y, y + aside * x, 0.0)
        }));
    }
    Ok(room)
}

/// The volume that some panels enclose, about.
fn volume(solid: &Solid) -> f64 {
    let cone = |panel: &Panel| {
        let term = |at: [f64; 2]| (panel.point(at) - solid.bounds.centre).dot(&panel.frame(at).normal);
        [[0.2, 0.2], [0.2, 0.8], [0.8, 0.2], [0.8, 0.8]].map(term).iter().sum::<f64>() * panel.area() / 12.0
    };
    solid.panels.iter().map(cone).sum()
}

/// Lays out some solids, as the simplified model has them.
pub fn lay_out(solids: &Solids) -> Result<Scene, SceneError> {
    Ok(Layout::simplified(solids)?.scene)
}

/// Lays out the fused model of some solids, with those of its details that have some indices. Without any, it is the simplified one.
pub fn lay_out_with(solids: &Solids, present: &[usize]) -> Result<Scene, SceneError> {
    let Some(detailed) =
        solids.cad.as_ref().and_then(|cad| cad.detailed.as_ref()).filter(|_| !present.is_empty())
    else {
        return lay_out(solids);
    };
    let cells = present.iter().filter_map(|&index| detailed.details.get(index)).flatten().copied().collect();
    Ok(Layout::new(solids, Some((&detailed.fused, cells)))?.scene)
}

/// The same as [`lay_out`], with the details of any detailed model.
pub fn lay_out_detailed(solids: &Solids) -> Result<(Scene, Option<Details>), SceneError> {
    let Layout { mut scene, around, rooms, others } = Layout::simplified(solids)?;
    let Some(detailed) = solids.cad.as_ref().and_then(|cad| cad.detailed.as_ref()) else {
        return Ok((scene, None));
    };
    let (mut tiles, media) = Tiles::new(&detailed.fused, around)?;
    let mut all = media.clone();
    detailed.details.iter().for_each(|cells| all.refill(cells.iter().filter(|cell| cell.1 != Filling::Gas)));
    tiles.set_in(&scene, &all, &rooms, matches!(solids.boundary, Boundary::GroundPlane { .. }))?;
    let others = scene.panels[..others].iter().cloned().collect();
    let details = Details::new(&mut scene, (tiles, media), detailed, others);
    Ok((scene, Some(details)))
}

/// A scene, and how it came about.
struct Layout {
    scene: Scene,
    /// What is around a CAD model, and what is outside the boundary.
    around: [Medium; 2],
    /// The solids that the boundary is made of.
    rooms: Vec<Solid>,
    /// How many of its first panels are not those of a CAD model.
    others: usize,
}

impl Layout {
    fn simplified(solids: &Solids) -> Result<Self, SceneError> {
        Self::new(solids, solids.cad.as_ref().map(|cad| (&cad.plain, Vec::new())))
    }

    /// That of some solids, and of any `model` of which some cells are filled otherwise.
    fn new(solids: &Solids, model: Option<(&Filled, Vec<(usize, Filling)>)>) -> Result<Self, SceneError> {
        let mut named: Vec<_> = solids.bodies.iter().map(|body| (&body.part.name, body.material)).collect();
        let beyond = match &solids.boundary {
            Boundary::Open => None,
            Boundary::Insulating(_) => Some(Medium::Outside),
            Boundary::GroundPlane { name, .. } | Boundary::Grounded(Part { name, .. }) => {
                named.push((name, Material::Grounded));
                Some(Medium::Body(solids.bodies.len()))
            }
        };
        let first_phase_deg = first_phase(&named.iter().map(|named| named.1).collect::<Vec<_>>());
        let body = |&(name, material): &(&String, Material)| {
            let (role, potential) = electrics(material, first_phase_deg).map_err(|fault| fault.of(name))?;
            let permittivity =
                if let Material::Insulator(permittivity) = material { permittivity } else { f64::INFINITY };
            Ok(Body { name: name.clone(), role, potential, permittivity })
        };
        let bodies: Vec<_> = named.iter().map(body).collect::<Result<_, GeometryError>>()?;
        let mut members = Vec::new();
        for (body, solids::Body { part, .. }) in solids.bodies.iter().enumerate() {
            for solid in solids_of(part) {
                members.push(Member { solid: solid?, medium: Medium::Body(body) });
            }
        }
        let is_modelled = matches!(&solids.boundary, Boundary::Insulating(part) | Boundary::Grounded(part) if part.solids.is_empty());
        let around = [beyond.filter(|_| is_modelled).unwrap_or(Medium::Gas), beyond.unwrap_or(Medium::Gas)];
        let mut model = model
            .map(|(filled, cells)| {
                Tiles::new(filled, around).map(|(tiles, mut media)| {
                    media.refill(&cells);
                    (tiles, media)
                })
            })
            .transpose()?;
        let of_model: Vec<_> = model.iter().flat_map(|(tiles, media)| tiles.shown(media)).collect();
        let of_bodies = members
            .iter()
            .map(|member| member.solid.bounds)
            .chain((!of_model.is_empty()).then(|| bounds_of(&of_model)))
            .reduce(Ball::union);
        let of_bodies = of_bodies.ok_or(GeometryError::NoLiveElectrode)?;
        let rooms: Vec<_> = match &solids.boundary {
            Boundary::Open => Vec::new(),
            Boundary::GroundPlane { name, level_mm } => vec![above_ground(name, *level_mm, of_bodies)?],
            Boundary::Insulating(part) | Boundary::Grounded(part) => {
                solids_of(part).collect::<Result<_, _>>()?
            }
        };
        let has_plane = matches!(solids.boundary, Boundary::GroundPlane { .. });
        let finite = || members.iter().map(|member| &member.solid).chain(rooms.iter().filter(|_| !has_plane));
        let bounds =
            bounds_of(&finite().flat_map(|solid| solid.panels.clone()).chain(of_model).collect::<Vec<_>>());
        let smallest = finite().map(|solid| solid.bounds.radius).fold(f64::INFINITY, f64::min);
        let mut scene = Scene {
            mirrors: solids.mirrors.map(|is_mirror| is_mirror.then_some((0.0, 1.0))),
            boundary: beyond.and_then(Medium::body),
            tolerance: TOUCHING * bounds.radius.min(1e3 * smallest),
            faces: Vec::new(),
            misfit: 0.0,
            flaws: Vec::new(),
            panels: Panels::default(),
            bodies,
            first_phase_deg,
            bounds,
        };
        // Where several hold a point, the first has it: conductors, and then insulators from the smallest up.
        let rank = |member: &Member| {
            if scene.conductor(member.medium).is_some() { 0.0 } else { volume(&member.solid) }
        };
        members.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        for member in &members {
            check_inside(&scene, member, &rooms, has_plane)?;
        }
        for (body, Body { name, .. }) in scene
            .bodies
            .iter()
            .enumerate()
            .take(solids.bodies.len())
            .filter(|(body, _)| !solids.bodies[*body].part.solids.is_empty())
        {
            let own = members.iter().filter(|member| member.medium == Medium::Body(body));
            let mut points = own.flat_map(|member| &member.solid.panels).flat_map(Panel::samples);
            if !points
                .any(|&point| scene.heights_above_mirrors(point).all(|(_, height)| height > scene.tolerance))
            {
                return Err(SceneError::Hidden(
                    name.clone(),
                    "wholly behind a plane of `mirror`, where only images are",
                ));
            }
        }
        let space = Space { members, rooms, beyond: beyond.filter(|_| !is_modelled) };
        let mut panels = space.panels(&mut scene)?;
        let others;
        if let Some((tiles, media)) = &mut model {
            tiles.set_in(&scene, media, &space.rooms, has_plane)?;
            tiles.check_shorts(&scene, media, 0..tiles.panels.len())?;
            space
                .members
                .iter()
                .try_for_each(|member| tiles.check_clear_of(&scene, media, (&member.solid, member.medium)))?;
            let small: Vec<_> = tiles
                .cell_bounds(media)
                .chain(space.members.iter().map(|member| member.solid.bounds))
                .collect();
            panels = tiles
                .uncovered(&scene, media, panels)
                .into_iter()
                .flat_map(|panel| beside_small(panel, &small))
                .collect();
            others = panels.len();
            panels.extend(
                tiles.surfaces(&mut scene, media).into_iter().flat_map(|panel| beside_small(panel, &small)),
            );
        } else {
            others = panels.len();
        }
        scene.panels = Panels::new(panels);
        // A body may have solids only in the detailed model.
        let is_there = |body: usize| {
            model.as_ref().is_none_or(|(_, media)| {
                media.cells.contains(&Medium::Body(body))
                    || solids.bodies.get(body).is_some_and(|body| !body.part.solids.is_empty())
            })
        };
        check_complete(&scene, solids.boundary == Boundary::Open, is_there)?;
        mark_sharp(&mut scene, others);
        Ok(Self { scene, around, rooms: space.rooms, others })
    }
}

/// A panel's parts. A small body shows in the charge on a large one only if that has nodes near it.
fn beside_small(panel: Panel, bodies: &[Ball<3>]) -> Vec<Panel> {
    let grade = |panels: Vec<Panel>, small: Ball<3>| {
        panels.into_iter().flat_map(|panel| graded_towards(panel, small)).collect()
    };
    let length = panel.longer().1;
    let around = bodies.iter().map(|&small| Ball { radius: 2.0 * small.radius, ..small });
    around.filter(|small| length > GROWTH * small.radius).fold(vec![panel], grade)
}

/// What the study's own solids fill space with.
struct Space {
    members: Vec<Member>,
    /// The solids that the boundary is made of, if there is one.
    rooms: Vec<Solid>,
    /// What is outside all of them.
    beyond: Option<Medium>,
}

impl Space {
    /// The medium at a point, with its precedence: the lower has a surface that two share. The boundary's is between
    /// those of conductors and insulators, unless it is a conductor.
    fn at(&self, scene: &Scene, point: Point) -> (Medium, usize) {
        let holds = |solid: &Solid| solid.bounds.distance(point) < 0.0 && solid.distance(point) < 0.0;
        match (
            self.beyond.filter(|_| !self.rooms.iter().any(holds)),
            self.members.iter().position(|member| holds(&member.solid)),
        ) {
            (Some(Medium::Outside), _) => {
                let conductors =
                    self.members.iter().filter(|member| scene.conductor(member.medium).is_some());
                (Medium::Outside, 2 * conductors.count() + 1)
            }
            (Some(enclosure), _) => (enclosure, 0),
            (None, Some(index)) => (self.members[index].medium, 2 * index + 2),
            (None, None) => (Medium::Gas, usize::MAX),
        }
    }

    /// The surfaces between them, whose labels are added to the scene.
    fn panels(&self, scene: &mut Scene) -> Result<Vec<Panel>, SceneError> {
        let (count, tolerance) = (self.members.len(), scene.tolerance);
        let all: Vec<_> = self.members.iter().map(|member| &member.solid).chain(&self.rooms).collect();
        let mut crossing = vec![vec![false; all.len()]; all.len()];
        for (a, b) in (0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let may = match (self.members.get(a), self.members.get(b)) {
                (Some(later), Some(earlier)) => may_cross(scene, earlier, later)?,
                (None, Some(member)) => scene
                    .boundary
                    .is_some_and(|boundary| scene.are_one(member.medium, Medium::Body(boundary))),
                _ => true,
            };
            (crossing[a][b], crossing[b][a]) = (may, may);
        }
        let mut found = Vec::new();
        for (index, solid) in all.iter().enumerate() {
            let mut panels = solid.panels.clone();
            for (axis, _) in scene.heights_above_mirrors(Point::origin()) {
                panels = panels
                    .into_iter()
                    .flat_map(|panel| panel.cut(&|point: Point| point[axis], tolerance))
                    .collect();
                panels.retain(|panel| panel.bounds().centre[axis] > tolerance);
            }
            let others = || all.iter().enumerate().filter(|(other, _)| *other != index);
            for (other, solid_beside) in others() {
                if solid.bounds.distance(solid_beside.bounds.centre) < solid_beside.bounds.radius {
                    panels = contact::imprint(panels, solid_beside, tolerance);
                    if crossing[index][other] {
                        panels = contact::cut_through(panels, solid, solid_beside, tolerance);
                    }
                }
            }
            let beside: Vec<_> = others().map(|(_, other)| other.bounds).collect();
            for mut panel in panels {
                panel = if index < count { panel } else { panel.turned_over() };
                let frame = panel.frame([0.5; 2]);
                let [(front, ahead), (back, behind)] =
                    [2.0, -2.0].map(|side| self.at(scene, frame.point + side * tolerance * frame.normal));
                let is_own = match index.checked_sub(count) {
                    None => behind == 2 * index + 2,
                    Some(room) => {
                        Some(back) == self.beyond
                            && self.rooms[..room]
                                .iter()
                                .all(|room| room.distance(frame.point).abs() > tolerance)
                    }
                };
                if is_own && behind < ahead && front != back && scene.conductor(front).is_none() {
                    panel.face = scene.label(Face { front, back });
                    found.extend(beside_small(panel, &beside));
                }
            }
        }
        Ok(found)
    }
}

fn check_complete(scene: &Scene, is_open: bool, is_there: impl Fn(usize) -> bool) -> Result<(), SceneError> {
    let shows =
        |body: usize| scene.faces.iter().any(|face| [face.front, face.back].contains(&Medium::Body(body)));
    let is_joined = |body: usize| {
        (0..scene.bodies.len())
            .any(|other| shows(other) && scene.are_one(Medium::Body(body), Medium::Body(other)))
    };
    if let Some(body) = (0..scene.bodies.len())
        .find(|&body| is_there(body) && !is_joined(body) && Some(body) != scene.boundary)
    {
        return Err(SceneError::Hidden(scene.bodies[body].name.clone(), "inside a conductor"));
    }
    let electrodes = scene
        .faces
        .iter()
        .filter_map(|face| scene.conductor(face.back))
        .filter(|body| body.role != Role::Floating);
    let potentials: Vec<_> =
        electrodes.clone().map(|body| body.potential).chain(is_open.then_some([0.0; 2])).collect();
    Err(SceneError::Geometry(if scene.faces.iter().all(|face| face.front != Medium::Gas) {
        GeometryError::NoGas
    } else if !electrodes.clone().any(|body| body.role == Role::Live) {
        GeometryError::NoLiveElectrode
    } else if !potentials.iter().all(|&potential| are_equal(potentials[0], potential)) {
        return Ok(());
    } else if potentials[0] == [0.0; 2] {
        GeometryError::NoVoltage
    } else {
        GeometryError::NoGround
    }))
}
