//! Which surface is seen at each pixel: a depth buffer.

use incept_geometry::Role;
use incept_mesh::Vector as Flat;
use incept_spatial::SurfaceMap;

use super::camera::{Camera, Point, Vector};
use super::layer::{Layer, Sample};

/// A triangle is divided until its sides miss the curved surface by less than this, in pixels,
const BULGE: f64 = 0.15;
/// but no more often than this.
const MOST_DIVISIONS: u32 = 10;
/// Triangles reach this far beyond their sides, in pixels. That closes the cracks between divided triangles.
const OVERLAP: f64 = 0.35;

/// All that a camera sees. An enclosure is seen from the gas only, so its near wall hides nothing.
pub(super) struct Raster {
    pub camera: Camera,
    /// Conductors and the boundary.
    pub opaque: Layer,
    /// The insulators in front of those.
    pub insulators: Layer,
}

/// A triangle's corner, along the camera's axes.
#[derive(Clone, Copy)]
struct Corner {
    place: Vector,
    normal: Vector,
    strength: f64,
}

impl Corner {
    /// How far the middle of the curve to another corner is from that of the chord. The normals at its ends tell.
    fn bulge(&self, other: &Self) -> Vector {
        let chord = other.place - self.place;
        (other.normal * other.normal.dot(&chord) - self.normal * self.normal.dot(&chord)) / 8.0
    }

    fn halfway(&self, other: &Self) -> Self {
        Self {
            place: self.place.lerp(&other.place, 0.5) + self.bulge(other),
            normal: (self.normal + other.normal).normalize(),
            strength: self.strength.midpoint(other.strength),
        }
    }
}

/// What a triangle belongs to.
#[derive(Clone, Copy)]
struct Owner {
    body: u32,
    feature: Option<u32>,
    is_insulator: bool,
    is_boundary: bool,
}

impl Raster {
    pub fn new(map: &SurfaceMap, camera: Camera) -> Self {
        let [width, height] = camera.size.map(|length| length as usize);
        let empty = || Layer { width, samples: vec![None; width * height] };
        let mut raster = Self { camera, opaque: empty(), insulators: empty() };
        let corner = |index: usize| Corner {
            place: camera.project(map.points[index].into()),
            normal: camera.turned(map.normals[index].into()),
            strength: map
                .field
                .as_ref()
                .map_or(0.0, |field| Vector::from(field.field_v_per_mm[index]).norm() / 1e3),
        };
        for ((triangle, &body), feature) in map.triangles.iter().zip(&map.bodies).zip(&map.on_feature) {
            let owner = Owner {
                body: body as u32,
                feature: feature.map(|feature| feature as u32),
                is_insulator: map.roles[body] == Some(Role::Insulator),
                is_boundary: map.boundary == Some(body) || map.roles[body].is_none(),
            };
            raster.add_curved(triangle.map(corner), owner, MOST_DIVISIONS);
        }
        raster.opaque.mend();
        raster.insulators.mend();
        for (insulator, opaque) in raster.insulators.samples.iter_mut().zip(&raster.opaque.samples) {
            insulator.take_if(|own| opaque.is_some_and(|opaque| opaque.nearness > own.nearness));
        }
        raster
    }

    /// Whether a conductor hides a point.
    pub fn hides(&self, point: Point) -> bool {
        self.opaque.hides(self.camera.project(point))
    }

    fn add_curved(&mut self, corners @ [a, b, c]: [Corner; 3], owner: Owner, divisions: u32) {
        let bulge = [a.bulge(&b), b.bulge(&c), c.bulge(&a)].iter().map(Vector::norm).fold(0.0, f64::max);
        let is_outside = |axis: usize| {
            let margin = 2.0 * bulge + 1.0;
            corners.iter().all(|corner| corner.place[axis] < -margin)
                || corners.iter().all(|corner| corner.place[axis] > self.camera.size[axis] + margin)
        };
        if is_outside(0) || is_outside(1) {
            return;
        } else if bulge < BULGE || divisions == 0 {
            return self.add_flat(corners, owner);
        }
        let [ab, bc, ca] = [a.halfway(&b), b.halfway(&c), c.halfway(&a)];
        for part in [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]] {
            self.add_curved(part, owner, divisions - 1);
        }
    }

    fn add_flat(&mut self, corners: [Corner; 3], Owner { body, feature, is_insulator, is_boundary }: Owner) {
        let (camera, [a, b, c]) = (self.camera, corners.map(|corner| corner.place));
        // The picture's y runs down, so a triangle that faces the viewer has a negative area.
        let area = (b - a).cross(&(c - a));
        // To see the back of a conductor's surface is to look into it, where it is cut or ends on a wall.
        let is_cut = area.z > 0.0;
        let has_faces = !is_insulator && !is_boundary && camera.cut.is_none_or(|cut| cut.body.is_some());
        if area.z.abs() <= 1e-6 * area.norm() || (is_cut && !has_faces) {
            return;
        }
        let flat = [a, b, c].map(|corner| corner.xy());
        let [columns, rows] = [0, 1].map(|axis| {
            let [low, high] = [a.inf(&b).inf(&c)[axis] - OVERLAP, a.sup(&b).sup(&c)[axis] + OVERLAP];
            low.round() as usize..high.round().min(camera.size[axis]) as usize
        });
        let layer = if is_insulator { &mut self.insulators } else { &mut self.opaque };
        for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
            let Some(shares) = shares_at(flat, Flat::new(x as f64 + 0.5, y as f64 + 0.5)) else { continue };
            let mixed = |[a, b, c]: [Vector; 3]| a * shares.x + b * shares.y + c * shares.z;
            // A back lies a little deeper than it is, so that it does not show along an outline.
            let place = mixed([a, b, c]);
            let nearness = (place.z - if is_cut { 1.0 } else { 0.0 }) as f32;
            let sample = &mut layer.samples[y * layer.width + x];
            if sample.is_some_and(|known| known.nearness >= nearness)
                || camera.leaves_out(camera.unproject(place), body as usize, is_boundary)
            {
                continue;
            }
            let normal =
                if is_cut { Vector::z() } else { mixed(corners.map(|corner| corner.normal)).normalize() };
            let strength = shares.dot(&Vector::from(corners.map(|corner| corner.strength))) as f32;
            *sample =
                Some(Sample { body, feature, is_cut, nearness, normal: normal.cast().into(), strength });
        }
    }
}

/// The weights of a triangle's corners at its nearest point to a pixel, if that is within the overlap.
fn shares_at(corners: [Flat; 3], pixel: Flat) -> Option<Vector> {
    // Each side is opposite the corner with its index.
    let ends = |side: usize| [(side + 1) % 3, (side + 2) % 3];
    let sides = [0, 1, 2].map(|side| ends(side).map(|end| corners[end]));
    let areas = Vector::from(sides.map(|[from, to]| (to - from).perp(&(pixel - from))));
    let shares = areas / areas.sum();
    let beyond = (0..3).filter(|&side| shares[side] < 0.0);
    let is_far = |side: usize| {
        areas[side].powi(2) > OVERLAP.powi(2) * (sides[side][1] - sides[side][0]).norm_squared()
    };
    if shares.min() >= 0.0 {
        return Some(shares);
    } else if beyond.clone().any(is_far) {
        return None;
    }
    { beyond }.find_map(|side| {
        let ([from, to], [first, second]) = (sides[side], ends(side));
        let along = ((pixel - from).dot(&(to - from)) / (to - from).norm_squared()).clamp(0.0, 1.0);
        let is_near = (from.lerp(&to, along) - pixel).norm() <= OVERLAP;
        is_near.then(|| Vector::ith(first, 1.0 - along) + Vector::ith(second, along))
    })
}
