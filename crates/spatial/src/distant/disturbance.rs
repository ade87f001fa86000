//! What one detail does to the watched lines, and how far that may be wrong. Its patch is solved at rising levels until it settles.

use std::f64::consts::PI;
use std::sync::Arc;

use incept_numerics::{Ball, Phasor};
use incept_scene::{Detail, Details, Scene};
use incept_surface::{Frame, Panel, Panels, Point, Vector};

use super::patch::Solved;
use super::sampled::{Density, Sampled, curvature};
use super::screen;
use super::watch::Watch;
use crate::SpatialError;
use crate::apparatus::Apparatus;
use crate::level::Convergence;
use crate::twins::{LAYERS, layers_to_ignite};

/// The levels that are tried. A detail that needs more is left to the twins.
const LEVELS: usize = 4;
/// The share of the allowed error that the mesh of a patch may have.
const MESH_SHARE: f64 = 0.45;

/// Whether a detail changes the surface of one conductor and nothing else, and is small.
pub(crate) fn is_on_conductor(scene: &Scene, detail: &Detail) -> bool {
    let host = scene.faces[detail.seat.1];
    let is_of_host = |panel: &Panel| {
        scene.faces[panel.face].front == host.front && scene.are_one(scene.faces[panel.face].back, host.back)
    };
    detail.is_small
        && scene.conductor(host.back).is_some()
        && !detail.footprint.is_empty()
        && !detail.skin.is_empty()
        && detail.skin.iter().chain(&detail.footprint).all(is_of_host)
}

/// What some details do to the voltage of one watched line.
#[derive(Clone, Copy, Default)]
pub(super) struct Change {
    pub volts: f64,
    /// The same, if none of its parts cancelled.
    pub scale: f64,
    pub error: f64,
}

/// A detail as it is felt from afar.
pub(super) struct Disturbance {
    /// For each watched line.
    pub changes: Vec<Change>,
    /// The sum of its moments, and that of their sizes.
    pub moment: Phasor<f64>,
    pub size: f64,
    /// The simplified density under it.
    pub strength: Phasor<f64>,
    /// Its seat with the normal there, and then their images in the planes of symmetry.
    pub images: Vec<(Point, Vector)>,
    /// That of its seat.
    pub curvature: f64,
    /// Its own radius, and the distance from its seat to the nearest edge, bend or other surface.
    pub radius: f64,
    pub clearing: f64,
    /// Those of its patch.
    pub bounds: Ball<3>,
    pub unknowns: usize,
}

impl Disturbance {
    /// The greatest uncancelled size of its changes.
    pub fn scale(&self) -> f64 {
        self.changes.iter().map(|change| change.scale).fold(0.0, f64::max)
    }

    /// Solves a detail until its mesh has at most its share of the error that is `allowed` for a change of its size. It is `None` if the detail or its surroundings
    /// could ignite, or if its patch does not stand for the whole.
    pub fn new(
        apparatus: &Apparatus,
        watch: &Watch,
        all: &Details,
        detail: &Arc<Detail>,
        allowed: impl Fn(f64) -> f64,
    ) -> Result<Option<Self>, SpatialError> {
        let scene = &apparatus.setting.scene;
        let Some(sampled) = Sampled::new(scene, watch, detail) else {
            return Ok(None);
        };
        let [strength, error, bend] =
            [|own: &Density| own.peak, |own: &Density| own.error, |own: &Density| own.bend]
                .map(|part| sampled.primal.map(part).amplitude());
        let layers = layers_to_ignite(apparatus, detail, strength);
        let mut patch = all.patch(scene, detail, layers + LAYERS[0]);
        if !screen::holds_no_loose_part(apparatus, &patch) {
            return Ok(None);
        }
        let volts = |solved: &Solved| -> Vec<_> {
            let each = watch.lines.iter().zip(&sampled.duals);
            each.map(|(line, dual)| solved.weighed(&sampled, dual, |moment| moment.at(line.instant)))
                .collect()
        };
        let (mut solved, mut convergence) =
            (Solved::new(apparatus, (detail, &patch), &sampled, 0)?, None::<Convergence>);
        for level in 1..LEVELS {
            if LAYERS[level] != LAYERS[level - 1] {
                patch = all.patch(scene, detail, layers + LAYERS[level]);
            }
            let before =
                std::mem::replace(&mut solved, Solved::new(apparatus, (detail, &patch), &sampled, level)?);
            let differences = volts(&solved).into_iter().zip(volts(&before)).zip(&sampled.duals);
            let difference =
                differences.map(|((now, before), dual)| (now - before).abs() / dual.peak).fold(0.0, f64::max)
                    / solved.size();
            let now = convergence.map_or_else(
                || Convergence::first(difference, 1.0),
                |before| before.next(difference, detail.has_edges()),
            );
            let scale = solved.size() * sampled.duals.iter().map(|dual| dual.peak).fold(0.0, f64::max);
            if convergence.insert(now).error * scale <= MESH_SHARE * allowed(scale) {
                break;
            }
        }
        if screen::could_ignite(apparatus, (detail, &patch), &solved.charges, strength) {
            return Ok(None);
        }

        // A potential is known above the footprint to the second power of the height. The third goes with its density's bend.
        let [height, overhang] = solved.offsets;
        let half_width =
            detail.footprint.iter().map(Panel::area).sum::<f64>() / (PI * footprint_radius(detail));
        let above = |bend: f64| bend * ((height + overhang) / half_width).powi(2);
        let seat = detail
            .footprint
            .nearest(detail.seat.0.point, f64::INFINITY, |_, _| true)
            .expect("it has a footprint");
        let bending = curvature(&detail.footprint[seat.panel], seat.at);
        let of_shape =
            (bending.greatest.powi(2) - bending.mean.powi(2)) * height * height + bending.greatest * overhang;
        let relative = convergence.map_or(f64::INFINITY, |known| known.error)
            + solved.cut(scene, patch.bounds.radius, strength)
            + (error + above(bend)) / strength
            + of_shape;
        let size = solved.size();
        let change = |(volts, dual): (f64, &Density)| Change {
            volts,
            scale: dual.peak * size,
            error: size * (relative * dual.peak + dual.error + above(dual.bend)),
        };
        let mut images = vec![(detail.seat.0.point, detail.normal())];
        for (axis, _) in scene.heights_above_mirrors(detail.seat.0.point) {
            let image = |(point, normal): (Point, Vector)| {
                (scene.reflected(point, axis), normal - Vector::ith(axis, 2.0 * normal[axis]))
            };
            images.extend(images.clone().into_iter().map(image));
        }
        Ok(Some(Self {
            changes: volts(&solved).into_iter().zip(&sampled.duals).map(change).collect(),
            moment: crate::background::add(solved.moments.iter().map(|&(_, moment)| moment)),
            strength: sampled.primal.map(|primal| sampled.at(primal, (seat.panel, seat.at))),
            curvature: bending.greatest,
            radius: detail.bounds.radius,
            clearing: clearing(&apparatus.boundary.plain, detail),
            bounds: patch.bounds,
            unknowns: solved.unknowns,
            size,
            images,
        }))
    }
}

/// The distance from a detail's seat to the nearest of some panels that does not go on much as that does, and is not behind it.
fn clearing(panels: &Panels, detail: &Detail) -> f64 {
    /// The cosine of the angle by which a surface may turn.
    const ALIKE: f64 = 0.9;
    let (seat, face) = detail.seat;
    let differs = |_, panel: &Panel| {
        let Frame { point, normal, .. } = panel.frame([0.5; 2]);
        let is_behind = normal.dot(&seat.normal) < -ALIKE && seat.normal.dot(&(point - seat.point)) < 0.0;
        !is_behind && (panel.face != face || normal.dot(&seat.normal) < ALIKE)
    };
    panels.nearest(seat.point, f64::INFINITY, differs).map_or(f64::INFINITY, |nearest| nearest.distance)
}

/// The greatest distance of a detail's footprint from its seat.
fn footprint_radius(detail: &Detail) -> f64 {
    let samples = detail.footprint.iter().flat_map(Panel::samples);
    samples.map(|&point| (point - detail.seat.0.point).norm()).fold(0.0, f64::max)
}
