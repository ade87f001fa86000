//! Finding the surface under a spot, and setting the spot on it.

use incept_geometry::flank;
use incept_mesh::{Curve, Path, Point as Flat, Vector as FlatVector};
use incept_model::Feature;
use incept_numerics::Ball;
use incept_surface::{Point, Vector};

use super::chart::{Chart, Terrain};
use super::{Seated, room};

use crate::outline::{SMOOTH, joined, pieces};
use crate::{Medium, Misfit, Scene};

/// A place may be off its body by this share of that body's size, or by the feature's own size.
const FAR: f64 = 0.1;
/// A feature within this share of its width of a plane of symmetry is centred on it, and so is one within a micrometre.
const NEAR_MIRROR: f64 = 0.005;
/// A piece of a flank turns by at most this, in radians.
const TURN: f64 = 0.9;
/// Panels follow a flank to this share of its width or height.
const FIT: f64 = 2e-4;

/// A spot, and where it is asked to be.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// Its shape and size.
    pub feature: &'a Feature,
    /// The index of its body.
    pub body: usize,
    /// It goes to the point of that body's surface that is nearest to this.
    pub point: Point,
    /// The way that its length runs.
    pub direction: Option<Vector>,
}

/// A curve with its heights negated.
#[derive(Debug)]
struct Sunk(Curve);

impl Path for Sunk {
    fn point(&self, t: f64) -> Flat {
        Flat::new(self.0.point(t).x, -self.0.point(t).y)
    }

    fn velocity(&self, t: f64) -> FlatVector {
        FlatVector::new(self.0.velocity(t).x, -self.0.velocity(t).y)
    }
}

impl Request<'_> {
    /// Sets it on a scene.
    pub fn seat(&self, scene: &Scene) -> Result<Seated, Misfit> {
        let (&Feature { width_mm: width, height_mm: height, .. }, name) =
            (self.feature, || scene.bodies[self.body].name.clone());
        let (length, own) = (self.feature.length_mm.unwrap_or(width), Medium::Body(self.body));
        let smallest = (1e-7 * scene.bounds.radius).max(1e-8 * self.point.coords.amax());
        if ![width, height.abs(), length].iter().all(|size| size.is_finite() && *size >= smallest) {
            return Err(incept_geometry::Misfit::TooSmall(smallest).into());
        }
        let surface: Vec<_> = (scene.panels.iter())
            .filter(|panel| {
                let face = scene.faces[panel.face];
                (face.back == own && face.front != Medium::Outside)
                    || (face.front == own
                        && face.back != Medium::Outside
                        && scene.conductor(face.back).is_none())
            })
            .collect();
        let nearest_to = |point: Point| {
            let found = surface
                .iter()
                .map(|&panel| (panel.nearest(point), panel))
                .min_by(|a, b| a.0.1.total_cmp(&b.0.1));
            found
                .map(|((at, distance), panel)| (panel.frame(at), distance, panel.face))
                .ok_or_else(|| Misfit::OverEdge(name(), point))
        };
        let asked = scene.folded(self.point);
        let (mut frame, distance, face) = nearest_to(asked)?;
        let size = surface
            .iter()
            .map(|panel| panel.bounds())
            .reduce(Ball::union)
            .map_or(0.0, |ball| 2.0 * ball.radius);
        if distance > (FAR * size.min(2.0 * scene.bounds.radius)).max(width).max(height.abs()) {
            return Err(Misfit::Far(name(), self.point, frame.point));
        }

        // Of the direction too, the image counts if the place was behind a plane of symmetry.
        let flips = Vector::from_fn(|axis, _| if asked[axis] == self.point[axis] { 1.0 } else { -1.0 });
        let near = (NEAR_MIRROR * width).max(1e-3).min(0.499 * width.min(length));
        let halving: Vec<_> = scene
            .heights_above_mirrors(frame.point)
            .filter(|found| found.1 < near)
            .map(|found| found.0)
            .collect();
        for &axis in &halving {
            frame.point[axis] = frame.point[axis].midpoint(scene.reflected(frame.point, axis)[axis]);
            frame = nearest_to(frame.point)?.0;
        }
        for &axis in &halving {
            if frame.normal[axis].abs() > SMOOTH {
                return Err(Misfit::NotSymmetric(
                    name(),
                    frame.point,
                    "its surface does not meet that plane at a right angle",
                ));
            }
            frame.point[axis] = frame.point[axis].midpoint(scene.reflected(frame.point, axis)[axis]);
            frame.normal[axis] = 0.0;
        }
        let (centre, normal) = (frame.point, frame.normal.normalize());
        let any = Vector::ith(halving.first().copied().unwrap_or(normal.iamin()), 1.0);
        let wanted = self
            .direction
            .filter(|_| length != width)
            .map_or(any, |direction| direction.component_mul(&flips).normalize());
        let along =
            (wanted - normal * normal.dot(&wanted)).try_normalize(1e-3).filter(|along| along.norm() > 0.5);
        let along = along.ok_or_else(|| Misfit::Direction(name(), centre))?;
        let chart = Chart {
            centre,
            axes: [along, normal.cross(&along), normal],
            halves: [length / 2.0, width / 2.0],
        };
        if halving.iter().any(|&axis| along[axis].abs().min(chart.axes[1][axis].abs()) > 1e-6) {
            return Err(Misfit::NotSymmetric(
                name(),
                centre,
                "it runs neither along that plane nor straight across it",
            ));
        }

        let is_in_front = |&[from, to]: &[f64; 2]| {
            let (sin, cos) = from.midpoint(to).sin_cos();
            let aside = centre + (chart.axes[0] * cos + chart.axes[1] * sin) * width;
            scene.heights_above_mirrors(aside).all(|(axis, height)| height > 0.0 || !halving.contains(&axis))
        };
        let sectors: Vec<_> = chart.sectors(chart.rim()).into_iter().filter(is_in_front).collect();
        let free_ring = room::free_ring(scene, &chart, face, &halving, &name())?;
        let terrain = Terrain::new(&chart, &scene.panels, face, 1.1 * width.max(length) / 2.0);
        let sector = |[from, to]: [f64; 2]| {
            let panel = terrain.panel(face, |[u, v]| chart.on_ring(chart.rim(), from + v * (to - from)) * u);
            Ok(([from, to], panel.map_err(|point| Misfit::Curvature(name(), point))?))
        };
        let foot = sectors.into_iter().map(sector).collect::<Result<_, Misfit>>()?;
        let rises = (height > 0.0) == (scene.faces[face].back == own);
        let curves = joined(&flank(&self.feature.shape, width, height.abs())?);
        // The charge on a flat bump follows its shape, however little that turns.
        let halves = |curve: &Curve| {
            if curve.has_constant_speed() {
                vec![curve.clone()]
            } else {
                vec![curve.part(0.0, 0.5), curve.part(0.5, 1.0)]
            }
        };
        let flank = curves
            .iter()
            .flat_map(halves)
            .flat_map(|curve| pieces(&curve, TURN, FIT * width.min(height.abs())));
        let flank = flank.map(|piece| if rises { piece } else { Curve::along(Sunk(piece)) }).collect();
        let mut seated = Seated {
            body: self.body,
            face,
            bounds: Ball { centre, radius: 0.0 },
            outline: Vec::new(),
            chart,
            flank,
            foot,
            free_ring,
        };
        let flat = seated.flank.iter().flat_map(|piece| [0.0, 0.33, 0.67, 1.0].map(|t| piece.point(t)));
        let around = |flank: Flat| {
            seated.foot.iter().flat_map(move |(_, sector)| [0.0, 0.5, 1.0].map(|v| (sector, flank, v)))
        };
        let outline: Vec<_> =
            flat.flat_map(around).map(|(sector, flank, v)| seated.lifted(sector, flank, v)).collect();
        seated.bounds.radius = 1.01 * outline.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max);
        seated.outline = outline;
        room::check(scene, &seated).map(|()| seated)
    }
}
