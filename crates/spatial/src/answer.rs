//! What a method gives: the columns, the flags and the line that ignites.

use incept_defeaturing::outcome::{set, set_change, set_energy_errors, set_estimators, set_ignition};
use incept_defeaturing::thresholds::{BESIDE_FEATURE, CLEAR_OF_PROTRUSION, MOVED};
use incept_defeaturing::{CriticalLine, Feature, FeatureKind};
use incept_model::{Flag, Outcome, Quantity};
use incept_scene::{Scene, Seated, Spot};
use incept_surface::{Panel, Point};

use crate::level::Level;
use crate::lowest::Search;
use crate::minimise::Line;
use crate::price::Pricer;
use crate::scattered::Estimators;
use crate::surface_map::SurfaceMap;
use crate::{Setting, SpatialError};

/// What a method gives.
pub struct Answer {
    /// The columns and flags.
    pub outcome: Outcome,
    /// Where the discharge starts, the index of that body, and the length of the critical line.
    pub start: (Point, usize, f64),
    /// Whether the apparatus's own shape singles that place out. A level surface does not, nor does a feature.
    pub is_singled_out: bool,
    /// The surfaces with their field, if they were asked for.
    pub map: Option<SurfaceMap>,
}

pub(crate) fn answer(
    setting: &Setting,
    mut outcome: Outcome,
    line: &Line,
    voltage: f64,
    is_singled_out: bool,
) -> Answer {
    let gas = &setting.criterion.gas;
    set_ignition(&mut outcome, (&setting.setup, gas), line, voltage);
    let start = (line.point, line.body, line.line.strengths.critical_length(gas, line.voltage));
    Answer { outcome, start, is_singled_out, map: None }
}

/// A spot as the flags take it.
fn feature(scene: &Scene, spot: &Spot) -> Feature<3, ()> {
    match spot {
        Spot::Seated(seated) => of_seated(scene, seated),
        Spot::Detail(detail) => {
            let (back, outline) = (
                scene.faces[detail.seat.1].back,
                detail.skin.iter().chain(&detail.footprint).flat_map(Panel::samples),
            );
            let kind = match scene.conductor(back) {
                None => FeatureKind::OnInsulator,
                Some(_) if detail.is_hollow => FeatureKind::Dent,
                Some(_) => FeatureKind::Protrusion,
            };
            Feature {
                body: back.body().unwrap_or_default(),
                bounds: detail.bounds,
                reach: detail.reach(),
                kind,
                outline: outline.copied().collect(),
                shape: (),
            }
        }
    }
}

fn of_seated(scene: &Scene, spot: &Seated) -> Feature<3, ()> {
    let [low, high] = spot.heights();
    let kind = match scene.conductor(scene.faces[spot.face].back) {
        None => FeatureKind::OnInsulator,
        Some(_) if low < -1e-3 * high => FeatureKind::Dent,
        Some(_) => FeatureKind::Protrusion,
    };
    let reach = if kind == FeatureKind::Dent && high == 0.0 { spot.half_width() } else { spot.bounds.radius };
    Feature { body: spot.body, bounds: spot.bounds, reach, kind, outline: spot.outline.clone(), shape: () }
}

/// Sets the columns and flags that are about the simplified line which the lowest price belongs to.
fn set_first_order(
    outcome: &mut Outcome,
    (search, solved): (&Search, &impl Estimators),
    exact: bool,
) -> Result<(), SpatialError> {
    let (Search { pricer, scattered, .. }, lowest) = (search, &search.found[0]);
    let (apparatus, spots) = (pricer.apparatus, &scattered.terrain.spots);
    let tied = apparatus.tied().map(|minimum| &minimum.line);
    let nearest = tied
        .min_by(|a, b| (a.point - lowest.line.point).norm().total_cmp(&(b.point - lowest.line.point).norm()));
    let under = (lowest.is_tied).then(|| pricer.under(pricer.field, &lowest.line)).flatten();
    let line = under.as_ref().or(nearest).unwrap_or(&apparatus.minima[0].1.line);
    let critical = CriticalLine::of(line, &apparatus.setting.criterion.gas);
    let features: Vec<_> = spots.iter().map(|spot| feature(&apparatus.setting.scene, spot)).collect();
    let is_beside = |spot: &Spot| match spot {
        Spot::Seated(seated) => {
            (lowest.line.point - seated.bounds.centre).norm() < BESIDE_FEATURE * seated.bounds.radius
        }
        Spot::Detail(detail) => detail.distance(lowest.line.point) < (BESIDE_FEATURE - 1.0) * detail.reach(),
    };
    let has_moved =
        lowest.excess.is_none_or(|excess| excess > MOVED * lowest.volts.abs()) || spots.iter().any(is_beside);
    outcome.flags.extend(has_moved.then_some(Flag::InceptionMoves));
    outcome
        .flags
        .extend(features.iter().any(|feature| critical.is_near(feature)).then_some(Flag::NearCriticalLine));
    let gap = |feature: &Feature<3, ()>| critical.gap_to(feature);
    let is_clear = features.iter().all(|feature| gap(feature) > CLEAR_OF_PROTRUSION * feature.reach);
    let (face, frame) = (pricer.plain.panel(line.place.panel).face, pricer.plain.frame(line.place));
    let is_covered = spots.iter().any(|spot| spot.covers(None, face, &frame));
    let known = lowest.first_order.filter(|_| line.point == lowest.line.point);
    let first_order = known.or_else(|| {
        (is_clear && !is_covered).then(|| Some(pricer.own_change(line, pricer.effect(line))?[0])).flatten()
    });
    let Some(first_order) = first_order else { return Ok(()) };
    set(outcome, [(Quantity::FirstOrderV, first_order)]);
    if features.iter().all(|feature| feature.kind == FeatureKind::Protrusion) && first_order != 0.0 {
        let gap = features.iter().map(gap).fold(f64::INFINITY, f64::min);
        let Some(columns) = solved.columns((line, gap), first_order, exact)? else { return Ok(()) };
        set_estimators(outcome, columns.corrector, columns.squares);
        if exact && columns.energies.iter().all(|&energy| energy > 0.0) {
            set_energy_errors(outcome, columns.energies);
        }
    }
    Ok(())
}

/// The answer of the last level, whose `outcome` has the estimate.
pub(crate) fn concluded(
    (search, solved): (&Search, &impl Estimators),
    level: &Level,
    mut outcome: Outcome,
    exact: bool,
    wants_map: bool,
) -> Result<Answer, SpatialError> {
    let (Pricer { apparatus, field, .. }, lowest) = (search.pricer, level.lowest());
    let (voltage, unknowns) = (apparatus.voltage, search.scattered.unknowns.max(apparatus.unknowns()));
    set(
        &mut outcome,
        [
            (Quantity::SimplifiedV, voltage),
            (Quantity::NumericalErrorV, level.error() + level.of_tie),
            (Quantity::Unknowns, unknowns as f64),
        ],
    );
    set_first_order(&mut outcome, (search, solved), exact)?;
    if exact {
        set_change(&mut outcome, voltage, lowest.volts);
    }
    let is_lost = apparatus.scan.complete_up_to < voltage || level.complete_up_to < voltage + lowest.volts;
    outcome.flags.extend(is_lost.then_some(Flag::LineLost));
    let is_singled_out = !lowest.is_tied && !outcome.flags.contains(&Flag::InceptionMoves);
    let mut answer =
        answer(&apparatus.setting, outcome, &lowest.line, voltage + lowest.volts, is_singled_out);
    let drawn = |ignition| SurfaceMap::solved(&apparatus.setting, *field, &lowest.line, ignition);
    answer.map = answer.outcome.ignition.clone().filter(|_| wants_map).map(drawn);
    Ok(answer)
}
