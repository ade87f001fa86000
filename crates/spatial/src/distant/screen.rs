//! What must hold for the watched lines to be the only ones that matter.

use std::f64::consts::PI;
use std::sync::Arc;

use incept_defeaturing::thresholds::GROWTH_ALONG_LINE;
use incept_geometry::Role;
use incept_scene::{Detail, Patch};
use incept_streamer::{StepSize, Surfaces};
use incept_surface::{Panel, Point};

use super::disturbance::Disturbance;
use super::watch::Watch;
use crate::Setting;
use crate::apparatus::Apparatus;
use crate::background::Charges;
use crate::lowest::Search;
use crate::minimise::Line;
use crate::price::Pricer;
use crate::scan::Scan;
use crate::scattered::Scattered;

/// Nothing on a patch may ignite within this factor of the simplified voltage. That covers its rough field, and its neighbours.
const CLEAR: f64 = 1.2;
/// A watched line stands for the start points within this share of their distance from a detail.
const BESIDE: f64 = 0.3;
/// Its field may be this many times that of a lone dipole: twice for the image in its own conductor, and twice for that in another.
const IMAGES: f64 = 4.0;

/// The length of a line's critical stretch.
fn length(setting: &Setting, line: &Line) -> f64 {
    line.line.strengths.critical_length(&setting.criterion.gas, line.voltage)
}

/// Whether a detail's patch keeps clear of every line of a scan that comes near the lowest voltage.
pub(crate) fn is_remote(setting: &Setting, scan: &Scan, detail: &Detail) -> bool {
    let (bounds, lines) = (detail.patch_bounds(), || {
        scan.starts.iter().zip(&scan.lines).filter_map(|(start, line)| Some((start, line.as_ref()?)))
    });
    let lowest = lines().map(|(_, line)| line.voltage).fold(f64::INFINITY, f64::min);
    let mut low = lines().filter(|(_, line)| line.voltage < CLEAR * lowest);
    low.all(|(start, line)| bounds.distance(line.point) > start.spacing + length(setting, line))
}

/// Whether each floating conductor in a patch is larger than that. The potential of a smaller one changes by too much to be held.
pub(super) fn holds_no_loose_part(apparatus: &Apparatus, patch: &Patch) -> bool {
    let scene = &apparatus.setting.scene;
    scene.bodies.iter().enumerate().filter(|(_, body)| body.role == Role::Floating).all(|(body, _)| {
        let is_own = |panel: &&Panel| scene.faces[panel.face].back.body() == Some(body);
        !patch.collar.iter().chain(&patch.skin).any(|panel| is_own(&panel))
            || scene.panels.iter().filter(is_own).map(Panel::area).sum::<f64>()
                > 4.0 * PI * patch.bounds.radius.powi(2)
    })
}

/// Whether a line on a patch comes near the simplified voltage, with its `correction` to a field of some `strength`.
pub(super) fn could_ignite(
    apparatus: &Apparatus,
    (detail, patch): (&Arc<Detail>, &Patch),
    correction: &Arc<Charges>,
    strength: f64,
) -> bool {
    let parts = [(&patch.collar[..], &patch.skin[..], strength)];
    let scattered = Scattered::of_details(
        apparatus,
        std::slice::from_ref(detail),
        &parts,
        (correction.clone(), 0),
        apparatus.background(),
    );
    Pricer::with(apparatus, 1.0, &scattered, |pricer| {
        Search::finds_any_on_spots(pricer, &scattered, CLEAR * apparatus.lowest())
    })
}

/// Whether each start point outside the patches stays above the lowest, or has a watched line to stand for it. Those change by a `scale`.
pub(super) fn leaves_others_higher(
    apparatus: &Apparatus,
    watch: &Watch,
    disturbances: &[Disturbance],
    scale: f64,
) -> bool {
    let (scan, lowest, length) =
        (&apparatus.scan, apparatus.lowest(), length(&apparatus.setting, &apparatus.minima[0].1.line));
    let (gas, tie) = (&apparatus.setting.criterion.gas, apparatus.tie(StepSize::COARSEST));
    let mut voltages: Vec<_> = (0..scan.starts.len())
        .map(|start| {
            (
                scan.lines[start]
                    .as_ref()
                    .map_or(scan.bounds[start], |line| line.voltage / (1.0 + scan.errors[start])),
                true,
            )
        })
        .collect();
    // A basin has a minimum of its own, for which no other line stands.
    for (start, line, rise) in scan.basins() {
        let minimum = apparatus.minima.iter().find(|(from, _)| *from == Some(start));
        let least = minimum.map_or(line.voltage - rise, |(_, minimum)| minimum.line.voltage)
            / (1.0 + scan.errors[start]);
        if minimum.map_or(line.voltage, |(_, minimum)| minimum.line.voltage) > lowest + 2.0 * tie {
            voltages[start] = (least, false);
        }
    }
    let is_higher = |(start, &(voltage, may_be_stood_for)): (usize, &(f64, bool))| {
        let (point, strength): (Point, _) =
            (apparatus.boundary.point_at(scan.starts[start].place), scan.strengths[start]);
        let (mut share, mut nearest) = (0.0, f64::INFINITY);
        for cause in disturbances.iter().filter(|cause| cause.bounds.distance(point) > 0.0) {
            let distance = ((point - cause.bounds.centre).norm() - length).max(cause.bounds.radius / 2.0);
            let field =
                IMAGES * cause.size / (2.0 * PI * distance.powi(3)) * (1.0 + cause.curvature * distance);
            (share, nearest) = (share + cause.images.len() as f64 * field / strength, nearest.min(distance));
        }
        // Where there is no field, the disturbances' own must be enough to ignite.
        let is_weak = (1.0 + GROWTH_ALONG_LINE * share) * strength * CLEAR * lowest < gas.critical_field();
        is_weak
            || voltage - tie > (lowest + GROWTH_ALONG_LINE * scale) * (1.0 + GROWTH_ALONG_LINE * share)
            || (may_be_stood_for
                && watch.lines.iter().any(|line| (line.point - point).norm() < BESIDE * nearest))
    };
    voltages.iter().enumerate().all(is_higher)
}
