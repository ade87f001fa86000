//! The surfaces of a case in three dimensions on small flat triangles, for drawing.

use incept_geometry::Role;
use incept_model::Ignition;
use incept_numerics::Ball;
use incept_scene::{Medium, Misfit, Scene, Seated, Spot};
use incept_surface::{Panel, Point, Vector};

use crate::Setting;
use crate::field::Field;
use crate::minimise::Line;

/// A panel's cells along each parameter turn by at most this, in radians,
const TURN: f64 = 0.13;
/// and are at least so many if they show a field.
const LEAST_CELLS: usize = 4;
/// A side of a cell counts as a point if it is shorter than this share of the opposite one.
const COLLAPSED: f64 = 0.03;
/// A ground plane is shown up to so many radii of the apparatus beyond its nearest point.
const SHOWN: f64 = 1.5;

/// The surfaces of an apparatus with its features in place, and with the images in any planes of symmetry. Lengths are mm.
#[derive(Clone, Debug, Default)]
pub struct SurfaceMap {
    /// Points on the edge of a panel are repeated.
    pub points: Vec<[f64; 3]>,
    /// At each point, the unit normal of the curved surface, out of its body.
    pub normals: Vec<[f64; 3]>,
    /// Anticlockwise, as seen from outside their body. For an enclosure, that is from the gas.
    pub triangles: Vec<[usize; 3]>,
    /// For each triangle, the index of its body.
    pub bodies: Vec<usize>,
    /// The names of the bodies, in the order of the study file, and then that of any enclosure or ground plane.
    pub names: Vec<String>,
    /// What each of those is. An insulating boundary is none of the roles.
    pub roles: Vec<Option<Role>>,
    /// The index of the body that encloses the others, or of the ground plane. Of that, only a piece is given.
    pub boundary: Option<usize>,
    /// For each triangle, the index of the feature that it belongs to.
    pub on_feature: Vec<Option<usize>>,
    /// For each feature, a ball about the middle of its foot that holds it.
    pub features: Vec<Ball<3>>,
    /// What was solved, unless only the shapes were asked for.
    pub field: Option<SurfaceField>,
}

/// The field on the surfaces at the inception voltage and its instant.
#[derive(Clone, Debug)]
pub struct SurfaceField {
    /// At each point, just outside its body.
    pub field_v_per_mm: Vec<[f64; 3]>,
    /// The stretch of the igniting line on which the field is above critical.
    pub critical_line: Vec<[f64; 3]>,
    /// The field at each of its points.
    pub critical_field_v_per_mm: Vec<[f64; 3]>,
    /// Where the discharge starts.
    pub ignition: Ignition,
}

/// Some panels of a scene with spots set among them, whose corners get some `layers`. Each comes with the index of its spot.
pub(crate) fn grafted(
    scene: &Scene,
    panels: &[Panel],
    spots: &[Seated],
    layers: usize,
) -> Result<Vec<(Panel, Option<usize>)>, Misfit> {
    let (mut plain, mut skins) = (panels.to_vec(), Vec::new());
    for (index, spot) in spots.iter().enumerate() {
        let others: Vec<_> =
            spots.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, other)| other).collect();
        let graft = spot.graft(scene, &plain, &others, (layers, &[]))?;
        let kept = plain
            .into_iter()
            .enumerate()
            .filter(|(index, _)| !graft.removed.contains(index))
            .map(|(_, panel)| panel);
        plain = kept.chain(graft.remains.into_iter().map(|(_, part)| part)).chain(graft.collar).collect();
        skins.extend(graft.skin.into_iter().map(|skin| (skin.panel, Some(index))));
    }
    Ok(plain.into_iter().map(|panel| (panel, None)).chain(skins).collect())
}

/// The two triangles of a cell with these corners in turn. Where a panel's side is a single point, one has no area, and is left out.
fn halves(points: &[[f64; 3]], cell @ [a, b, c, d]: [usize; 4]) -> impl Iterator<Item = [usize; 3]> + use<> {
    let length = |side: usize| {
        (Point::from(points[cell[side % 4]]) - Point::from(points[cell[(side + 1) % 4]])).norm()
    };
    let is_point = [0, 1, 2, 3].map(|side| length(side) < COLLAPSED * length(side + 2));
    [(!is_point[0] && !is_point[1]).then_some([a, b, c]), (!is_point[2] && !is_point[3]).then_some([a, c, d])]
        .into_iter()
        .flatten()
}

impl SurfaceMap {
    /// The shapes of a scene with some spots.
    pub fn of(scene: &Scene, spots: &[Seated]) -> Result<Self, Misfit> {
        Ok(Self::new(scene, grafted(scene, &scene.panels, spots, 0)?, spots, None).0)
    }

    /// The same for any panels with its labels, each with the index of any feature that it belongs to.
    pub fn of_panels(scene: &Scene, panels: Vec<(Panel, Option<usize>)>) -> Self {
        Self::new(scene, panels, &[], None).0
    }

    /// Some solids that have no roles, each with a name and its panels.
    pub fn of_shapes(solids: impl Iterator<Item = (String, Vec<Panel>)>) -> Self {
        let scene = Scene::of_shapes(solids);
        Self::of_panels(&scene, scene.panels.iter().map(|panel| (panel.clone(), None)).collect())
    }

    /// The same for the gas boundary of a field, with that field at the voltage and the instant at which a line ignites.
    pub(crate) fn solved(setting: &Setting, field: Field, line: &Line, ignition: Ignition) -> Self {
        let (scene, spots): (_, &Vec<_>) =
            (&setting.scene, &field.boundary.spots.iter().filter_map(Spot::seated).cloned().collect());
        let bare = || field.boundary.plain.iter().map(|panel| (panel.clone(), None)).collect();
        let panels = grafted(scene, &field.boundary.plain, spots, 1).unwrap_or_else(|_| bare());
        let value = |point: Point, medium: Medium| {
            let field = Field { instant: line.instant(), ..field };
            ignition.inception_v
                * match medium {
                    Medium::Gas => field.value(point),
                    Medium::Outside => Vector::zeros(),
                    Medium::Body(_) => {
                        field.background.field(point, medium).at(field.instant)
                            + field.correction(point, field.instant)
                    }
                }
        };
        let (map, field_v_per_mm) = Self::new(scene, panels, spots, Some(&value));
        let points = line.line.critical_points(&setting.criterion.gas, line.voltage);
        let mut critical_field_v_per_mm: Vec<[f64; 3]> =
            points.iter().map(|&point| value(point, Medium::Gas).into()).collect();
        // The start is on a surface, where the field jumps. It is taken from a little way along the line.
        if let [start, next, ..] = points[..] {
            critical_field_v_per_mm[0] = value(start.lerp(&next, 0.05), Medium::Gas).into();
        }
        let critical_line = points.into_iter().map(Into::into).collect();
        Self {
            field: Some(SurfaceField { field_v_per_mm, critical_line, critical_field_v_per_mm, ignition }),
            ..map
        }
    }

    /// Also gives the `field` at each point, which is asked for just in front of it.
    fn new(
        scene: &Scene,
        panels: Vec<(Panel, Option<usize>)>,
        spots: &[Seated],
        field: Option<&dyn Fn(Point, Medium) -> Vector>,
    ) -> (Self, Vec<[f64; 3]>) {
        let names = scene.bodies.iter().map(|body| body.name.clone()).collect();
        let features = spots.iter().map(|spot| spot.bounds).collect();
        let (mut map, mut fields) =
            (Self { names, features, boundary: scene.boundary, ..Self::default() }, Vec::new());
        map.roles = scene.bodies.iter().map(|body| Some(body.role)).collect();
        if scene.faces.iter().any(|face| face.back == Medium::Outside) {
            map.boundary.get_or_insert(scene.bodies.len());
            map.names.push("boundary".to_owned());
            map.roles.push(None);
        }
        let middle = scene.bounds.centre;
        let on_boundary = |panel: &&Panel| {
            scene.boundary.is_some() && scene.faces[panel.face].back.body() == scene.boundary
        };
        let to_boundary =
            scene.panels.iter().filter(on_boundary).map(|panel| panel.nearest(middle).1).reduce(f64::min);
        let to_mirrors: f64 = scene.heights_above_mirrors(middle).map(|(_, height)| height.abs()).sum();
        let reach = to_boundary.unwrap_or(0.0)
            + to_mirrors
            + spots
                .iter()
                .map(|spot| scene.bounds.distance(spot.bounds.centre) + 3.0 * spot.bounds.radius)
                .fold(0.0, f64::max);
        for (panel, feature) in &panels {
            let face = scene.faces[panel.face];
            if panel.nearest(middle).1 > SHOWN * scene.bounds.radius + reach {
                continue;
            }
            let body = face.back.body().unwrap_or(scene.bodies.len());
            let [rows, columns] = [0, 1].map(|k| {
                let frame = |t: f64, aside: f64| panel.frame(if k == 0 { [t, aside] } else { [aside, t] });
                // Along a narrow panel, the normal may turn far more than the way does.
                let turn = |aside: f64| {
                    let [from, to] = [0.01, 0.99].map(|t| frame(t, aside));
                    from.tangents[k].angle(&to.tangents[k]).max(from.normal.angle(&to.normal))
                };
                let cells = (turn(0.1).max(turn(0.9)) / TURN).ceil() as usize;
                cells.max(if field.is_some() { LEAST_CELLS } else { 1 })
            });
            let first = map.points.len();
            for at in (0..=rows)
                .flat_map(|i| (0..=columns).map(move |j| [i as f64 / rows as f64, j as f64 / columns as f64]))
            {
                map.points.push(panel.point(at).into());
                // Where a panel's side is a single point, only a normal from further inside can be trusted.
                let [own, inner] =
                    [1e-4, 0.03].map(|inset| panel.frame(at.map(|t| t.clamp(inset, 1.0 - inset))).normal);
                map.normals.push(if own.angle(&inner) < TURN / 2.0 { own } else { inner }.into());
                // A little inside the panel, since a density may jump at its sides.
                let (frame, [a, b]) = (panel.frame(at.map(|t| t.clamp(0.01, 0.99))), panel.lengths());
                let above = frame.point + frame.normal * (1e-3 * a.min(b)).max(1e-5 * a.max(b));
                fields.extend(field.map(|field| <[f64; 3]>::from(field(above, face.front))));
            }
            for corner in (0..rows).flat_map(|i| (0..columns).map(move |j| first + i * (columns + 1) + j)) {
                let across = corner + columns + 1;
                for triangle in halves(&map.points, [corner, across, across + 1, corner + 1]) {
                    map.triangles.push(triangle);
                    map.bodies.push(body);
                    map.on_feature.push(*feature);
                }
            }
        }
        for (axis, _) in scene.heights_above_mirrors(Point::origin()) {
            let count = map.points.len();
            map.points.extend(
                map.points
                    .clone()
                    .into_iter()
                    .map(|point| <[f64; 3]>::from(scene.reflected(point.into(), axis))),
            );
            map.triangles.extend(
                map.triangles.clone().into_iter().map(|[a, b, c]| [a, c, b].map(|point| point + count)),
            );
            map.bodies.extend_from_within(..);
            map.on_feature.extend_from_within(..);
            for vectors in [&mut map.normals, &mut fields] {
                vectors.extend_from_within(..);
                vectors.iter_mut().skip(count).for_each(|vector| vector[axis] = -vector[axis]);
            }
        }
        (map, fields)
    }
}
