//! What a method gives: the columns, the flags and the line that ignites.

use incept_defeaturing::conclusion::{Change, Finding, Movement, Shortfall, Start, Voltage, complete_up_to};
use incept_defeaturing::outcome::{Columns, set_energy_errors, set_estimators};
use incept_defeaturing::thresholds::CLEAR_OF_PROTRUSION;
use incept_defeaturing::{CriticalLine, Feature, FeatureKind};
use incept_model::{Ignition, Quantity};
use incept_scene::{Scene, Seated, Spot};
use incept_surface::{Panel, Point};

use crate::apparatus::Apparatus;
use crate::field::Field;
use crate::level::Level;
use crate::lowest::Search;
use crate::minimise::Line;
use crate::price::Pricer;
use crate::scattered::Estimators;
use crate::surface_map::SurfaceMap;
use crate::{Setting, SpatialError};

/// What is asked of a change.
#[derive(Clone, Copy)]
pub struct Request {
    /// The error allowed, relative to the change.
    pub tolerance: f64,
    /// Whether the true change is wanted, as by the method `full`, and not only an estimate.
    pub is_exact: bool,
    /// Whether the surfaces with their field are wanted.
    pub wants_map: bool,
}

/// The estimate of a change.
#[derive(Clone, Copy)]
pub(crate) struct Estimated {
    pub volts: f64,
    /// The range that holds the truth.
    pub interval: [f64; 2],
}

/// What a method gives.
pub struct Answer {
    /// What it has found.
    pub finding: Finding,
    /// Where the discharge starts.
    pub start: Point,
    /// The index of that body.
    pub body: usize,
    /// Whether the apparatus's own shape singles that place out. A level surface does not, nor does a feature.
    pub is_singled_out: bool,
    /// The surfaces with their field, if they were asked for.
    pub map: Option<SurfaceMap>,
}

impl Answer {
    /// That of a `line` with a `voltage` that has an `error`, as far as the simplified solution tells the rest.
    pub(crate) fn new(apparatus: &Apparatus, line: &Line, voltage: Voltage, error: f64) -> Self {
        let setting = &apparatus.setting;
        let finding = Finding {
            start: Start::of(&setting.setup, &setting.criterion.gas, line),
            elsewhere: None,
            complete_up_to: complete_up_to(apparatus.scan.complete_up_to, apparatus.voltage, f64::INFINITY),
            shortfall: None,
            unknowns: apparatus.unknowns(),
            columns: Columns::new(),
            cautions: Vec::new(),
            voltage,
            error,
        };
        Self { finding, start: line.point, body: line.body, is_singled_out: false, map: None }
    }

    /// Adds the surfaces in the `field` of its `line`.
    pub(crate) fn draw(&mut self, setting: &Setting, field: Field, line: &Line) {
        let ignition =
            Ignition { inception_v: self.finding.inception_v(), ..self.finding.start.ignition.clone() };
        self.map = Some(SurfaceMap::solved(setting, field, line, ignition));
    }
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

/// Where the discharge starts beside the spots. It also sets the `columns` of the simplified line which the lowest price belongs to.
fn set_first_order(
    columns: &mut Columns,
    (search, solved): (&Search, &impl Estimators),
    exact: bool,
) -> Result<Movement, SpatialError> {
    let (Search { pricer, scattered, .. }, lowest) = (search, &search.found[0]);
    let (apparatus, spots) = (pricer.apparatus, &scattered.boundary.spots);
    let tied = apparatus.tied().map(|minimum| &minimum.line);
    let nearest = tied
        .min_by(|a, b| (a.point - lowest.line.point).norm().total_cmp(&(b.point - lowest.line.point).norm()));
    let under = (lowest.is_tied).then(|| pricer.under(pricer.field, &lowest.line)).flatten();
    let line = under.as_ref().or(nearest).unwrap_or(&apparatus.minima[0].1.line);
    let critical = CriticalLine::of(line, &apparatus.setting.criterion.gas);
    let features: Vec<_> = spots.iter().map(|spot| feature(&apparatus.setting.scene, spot)).collect();
    let movement = Movement {
        excess: lowest.excess.unwrap_or(f64::INFINITY),
        distance: spots.iter().map(|spot| spot.radii_to(lowest.line.point)).fold(f64::INFINITY, f64::min),
        is_near_line: features.iter().any(|feature| critical.is_near(feature)),
    };
    let gap = |feature: &Feature<3, ()>| critical.gap_to(feature);
    let is_clear = features.iter().all(|feature| gap(feature) > CLEAR_OF_PROTRUSION * feature.reach);
    let (face, frame) = (pricer.plain.panel(line.place.panel).face, pricer.plain.frame(line.place));
    let is_covered = spots.iter().any(|spot| spot.covers(None, face, &frame));
    let known = lowest.first_order.filter(|_| line.point == lowest.line.point);
    let first_order = known.or_else(|| {
        (is_clear && !is_covered).then(|| Some(pricer.own_change(line, pricer.effect(line))?[0])).flatten()
    });
    let Some(first_order) = first_order else { return Ok(movement) };
    columns.insert(Quantity::FirstOrderV, first_order);
    if features.iter().all(|feature| feature.kind == FeatureKind::Protrusion) && first_order != 0.0 {
        let gap = features.iter().map(gap).fold(f64::INFINITY, f64::min);
        let Some(parts) = solved.columns((line, gap), first_order, exact)? else { return Ok(movement) };
        set_estimators(columns, parts.corrector, parts.squares);
        if exact && parts.energies.iter().all(|&energy| energy > 0.0) {
            set_energy_errors(columns, parts.energies);
        }
    }
    Ok(movement)
}

/// The answer of the last level, with the `estimate` of an earlier one or the same.
pub(crate) fn concluded(
    (search, solved): (&Search, &impl Estimators),
    level: &Level,
    estimate: Estimated,
    shortfall: Option<Shortfall>,
    request: Request,
) -> Result<Answer, SpatialError> {
    let (Pricer { apparatus, field, .. }, lowest, mut columns) =
        (search.pricer, level.lowest(), Columns::new());
    let change = Change {
        simplified: apparatus.voltage,
        simplified_error: apparatus.own_error,
        estimate: estimate.volts,
        interval: estimate.interval,
        exact: request.is_exact.then_some(lowest.volts),
        movement: set_first_order(&mut columns, (search, solved), request.is_exact)?,
        is_difference: false,
    };
    let mut answer =
        Answer::new(apparatus, &lowest.line, Voltage::Changed(change), level.error() + level.of_tie);
    answer.is_singled_out = !lowest.is_tied && !change.moves_inception();
    answer.finding = Finding {
        elsewhere: Some(level.elsewhere.max(apparatus.lowest() + lowest.volts - level.error())),
        complete_up_to: answer.finding.complete_up_to.min(level.complete_up_to),
        unknowns: search.scattered.unknowns.max(apparatus.unknowns()),
        shortfall,
        columns,
        ..answer.finding
    };
    if request.wants_map {
        answer.draw(&apparatus.setting, *field, &lowest.line);
    }
    Ok(answer)
}
