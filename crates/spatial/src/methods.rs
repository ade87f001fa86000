//! The methods `estimate`, `full` and `plain`. Each gives the outcome, and the line that ignites.

use incept_defeaturing::outcome::{set, set_change, set_energy_errors, set_estimators, set_ignition};
use incept_defeaturing::thresholds::{BESIDE_FEATURE, CLEAR_OF_PROTRUSION, MOVED};
use incept_defeaturing::{CriticalLine, Feature, FeatureKind};

use incept_model::{Flag, Outcome, Quantity, Status};
use incept_scene::{Scene, Seated};

use incept_surface::{Panel, Point};

use crate::apparatus::Apparatus;
use crate::columns::Columns;
use crate::field::Field;
use crate::level::{Before, Level};
use crate::lowest::Search;
use crate::minimise::Line;
use crate::plan::{LEVELS, Plan};
use crate::price::{Priced, Pricer, Way};
use crate::scattering::{Scattered, Spots};
use crate::surface_map::{SurfaceMap, grafted};
use crate::{Setting, SpatialError};

/// The factor on the tolerance for an estimate.
const ESTIMATE_SHARE: f64 = 10.0;
/// The panels are graded towards another start so often at most.
const MOST_MOVES: usize = 2;
/// That is not worth it for a change below this share of the voltage.
const UNSEEN: f64 = 1e-9;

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

fn answer(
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

/// The outcome of an apparatus as it stands, whose voltage goes into `column`.
fn as_it_stands(apparatus: &Apparatus, column: Quantity, tolerance: f64) -> Answer {
    let (mut outcome, Apparatus { voltage, error, .. }, minimum) =
        (Outcome::new(Status::Ok, ""), apparatus, &apparatus.minima[0].1);
    set(
        &mut outcome,
        [
            (column, *voltage),
            (Quantity::NumericalErrorV, *error),
            (Quantity::Unknowns, apparatus.unknowns() as f64),
        ],
    );
    outcome.flags.extend((*error > tolerance * voltage).then_some(Flag::NotConverged));
    outcome.flags.extend((apparatus.survey.complete_up_to < *voltage).then_some(Flag::LineLost));
    let is_singled_out =
        minimum.bowl.as_ref().is_none_or(|bowl| bowl.stiff(apparatus.tie(apparatus.steps)).count() > 0);
    answer(&apparatus.setting, outcome, &minimum.line, *voltage, is_singled_out)
}

/// An outcome with the simplified voltage alone. Without features, that is the result.
pub fn simplified(apparatus: &Apparatus, tolerance: f64, wants_map: bool) -> Answer {
    let mut answer = as_it_stands(apparatus, Quantity::SimplifiedV, tolerance);
    let drawn = |ignition| {
        SurfaceMap::solved(
            &apparatus.setting,
            apparatus.field(&apparatus.terrain),
            &apparatus.minima[0].1.line,
            ignition,
        )
    };
    answer.map = answer.outcome.ignition.clone().filter(|_| wants_map).map(drawn);
    answer
}

/// The voltage of the exact geometry, meshed afresh and solved as an apparatus of its own. It takes over nothing from the
/// simplified solution.
pub fn plain(setting: &Setting, spots: &[Seated], tolerance: f64) -> Result<Answer, SpatialError> {
    let panels: Vec<Panel> = grafted(&setting.scene, &setting.scene.panels, spots, 1)?
        .into_iter()
        .map(|(panel, _)| panel)
        .collect();
    Ok(as_it_stands(&Apparatus::solve_on(setting.clone(), panels, tolerance)?, Quantity::ExactV, tolerance))
}

/// What stands in for [`plain`] where that cannot be: the simplified voltage with the change of `full`.
pub fn by_correction(
    apparatus: &Apparatus,
    spots: &[Seated],
    tolerance: f64,
) -> Result<Answer, SpatialError> {
    /// That of the change.
    const TOLERANCE: f64 = 1e-3;
    let mut answer = change(apparatus, spots, TOLERANCE, true, false)?;
    let outcome = &mut answer.outcome;
    let error = apparatus.error + outcome.get(Quantity::NumericalErrorV).unwrap_or(f64::NAN);
    outcome.quantities.retain(|quantity, _| matches!(quantity, Quantity::ExactV | Quantity::Unknowns));
    outcome
        .flags
        .retain(|flag| !matches!(flag, Flag::InceptionMoves | Flag::NearCriticalLine | Flag::NotConverged));
    outcome.flags.extend((error > tolerance * apparatus.voltage).then_some(Flag::NotConverged));
    set(outcome, [(Quantity::NumericalErrorV, error)]);
    Ok(answer)
}

/// A spot as the flags take it.
fn feature(scene: &Scene, spot: &Seated) -> Feature<3, ()> {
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
fn set_first_order(outcome: &mut Outcome, search: &Search, exact: bool) -> Result<(), SpatialError> {
    let (Search { pricer, scattered, .. }, lowest) = (search, &search.found[0]);
    let (apparatus, spots) = (pricer.apparatus, &scattered.terrain.spots);
    let tied = apparatus
        .minima
        .iter()
        .map(|(_, minimum)| &minimum.line)
        .filter(|line| line.voltage <= apparatus.lowest() + apparatus.tie(apparatus.steps));
    let nearest = tied
        .min_by(|a, b| (a.point - lowest.line.point).norm().total_cmp(&(b.point - lowest.line.point).norm()));
    let under = (lowest.is_tied).then(|| pricer.under(pricer.field, &lowest.line)).flatten();
    let line = under.as_ref().or(nearest).unwrap_or(&apparatus.minima[0].1.line);
    let critical = CriticalLine::of(line, &apparatus.setting.criterion.gas);
    let features: Vec<_> = spots.iter().map(|spot| feature(&apparatus.setting.scene, spot)).collect();
    let is_beside = |feature: &Feature<3, ()>| {
        (lowest.line.point - feature.bounds.centre).norm() < BESIDE_FEATURE * feature.bounds.radius
    };
    let has_moved = lowest.excess.is_none_or(|excess| excess > MOVED * lowest.volts.abs())
        || features.iter().any(is_beside);
    outcome.flags.extend(has_moved.then_some(Flag::InceptionMoves));
    outcome
        .flags
        .extend(features.iter().any(|feature| critical.is_near(feature)).then_some(Flag::NearCriticalLine));
    let gap = |feature: &Feature<3, ()>| critical.gap_to(feature);
    let is_clear = features.iter().all(|feature| gap(feature) > CLEAR_OF_PROTRUSION * feature.reach);
    let (face, frame) = (pricer.plain.panel(line.place.panel).face, pricer.plain.frame(line.place));
    let is_covered = spots.iter().any(|spot| spot.covers(spot.rim(), face, &frame));
    let known = lowest.first_order.filter(|_| line.point == lowest.line.point);
    let first_order = known.or_else(|| {
        (is_clear && !is_covered).then(|| Some(pricer.own_change(line, pricer.effect(line))?[0])).flatten()
    });
    let Some(first_order) = first_order else { return Ok(()) };
    set(outcome, [(Quantity::FirstOrderV, first_order)]);
    if features.iter().all(|feature| feature.kind == FeatureKind::Protrusion)
        && scattered.exact.len() == spots.len()
        && first_order != 0.0
    {
        let gap = features.iter().map(gap).fold(f64::INFINITY, f64::min);
        let columns =
            Columns::new(apparatus, (scattered, &scattered.exact), (line, gap), first_order, exact)?;
        set_estimators(outcome, columns.corrector, columns.squares);
        if exact && columns.energies.iter().all(|&energy| energy > 0.0) {
            set_energy_errors(outcome, columns.energies);
        }
    }
    Ok(())
}

/// Searches the field of some corrections, as [`Search::run`] does, and hands that `on`.
fn searched<T>(
    scattered: &Scattered,
    (known, afresh): (&[Priced], bool),
    on: impl FnOnce(&Search) -> Result<T, SpatialError>,
) -> Result<T, SpatialError> {
    let (Spots { apparatus, tolerance, .. }, corrections) = (scattered.spots, &scattered.charges());
    let pricer = Pricer {
        apparatus,
        field: Field { corrections, weight: 1.0, ..apparatus.field(&scattered.terrain) },
        plain: &apparatus.terrain,
        steps: apparatus.steps,
        tolerance: *tolerance,
        complete_up_to: &f64::INFINITY.into(),
    };
    on(&Search::run(&pricer, scattered, known, afresh)?)
}

/// The answer of the last level, whose `outcome` has the estimate.
fn concluded(
    search: &Search,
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
    set_first_order(&mut outcome, search, exact)?;
    if exact {
        set_change(&mut outcome, voltage, lowest.volts);
    }
    let is_lost = apparatus.survey.complete_up_to < voltage || level.complete_up_to < voltage + lowest.volts;
    outcome.flags.extend(is_lost.then_some(Flag::LineLost));
    let is_singled_out = !lowest.is_tied && !outcome.flags.contains(&Flag::InceptionMoves);
    let mut answer =
        answer(&apparatus.setting, outcome, &lowest.line, voltage + lowest.volts, is_singled_out);
    let drawn = |ignition| SurfaceMap::solved(&apparatus.setting, *field, &lowest.line, ignition);
    answer.map = answer.outcome.ignition.clone().filter(|_| wants_map).map(drawn);
    Ok(answer)
}

/// How a climb through the levels ends.
enum Climbed {
    Answered(Box<Answer>),
    /// The discharge starts here, which is none of the foci.
    Elsewhere(Point),
}

/// Whether the panels that are graded towards some foci serve a lowest price too.
fn is_in_focus(spots: &Spots, (plans, foci): (&[Plan], &[Point]), lowest: &Priced) -> bool {
    let start = lowest.line.point;
    let is_near = |spot: &Seated| foci.iter().any(|&focus| spot.focus(focus).distance(start) < 0.0);
    let entries = |plans: &[Plan]| plans.iter().map(|plan| plan.entries).sum::<f64>();
    let needs_more = |finer: Vec<Plan>| entries(&finer) > entries(plans);
    lowest.scale < UNSEEN * spots.apparatus.voltage
        || spots.seated.iter().all(is_near)
        || !spots.plans(plans[0].level, &[foci, &[start]].concat(), plans).is_ok_and(needs_more)
}

/// Raises the level until the tolerance is met. Unless the `foci` are `settled`, it gives up if they turn out wrong.
fn climb(
    spots: &Spots,
    (foci, settled): (&[Point], bool),
    exact: bool,
    wants_map: bool,
) -> Result<Climbed, SpatialError> {
    let (tolerance, voltage) = (spots.tolerance, spots.apparatus.voltage);
    let mut plans = spots.plans(1, foci, &[])?;
    // The first level is too coarse to search. It only tells how far the prices of the second have come.
    let first = Scattered { exact: Vec::new(), ..spots.scattered(&spots.plans(0, foci, &[])?)? };
    let (mut before, mut outcome) = (None::<Level>, Outcome::new(Status::Ok, ""));
    for rank in 1..LEVELS {
        let known = before.as_ref().map_or(&[][..], |before| &before.found).to_vec();
        // Where the spots decide the place, they are searched on two levels at least.
        let afresh = before.as_ref().is_none_or(|before| {
            before.tolerances(voltage)[0] > ESTIMATE_SHARE * tolerance || (rank == 2 && before.is_traced())
        });
        let end = searched(&spots.scattered(&plans)?, (&known, afresh), |search| {
            let level = match &before {
                Some(before) => Level::new(search, Before::Later(before)),
                None if !settled && !is_in_focus(spots, (&plans, foci), &search.found[0]) => {
                    return Ok(Some(Climbed::Elsewhere(search.found[0].line.point)));
                }
                None => {
                    let volts = searched(&first, (&search.found, false), |first| Ok(first.found[0].volts))?;
                    Level::new(search, Before::First(volts))
                }
            };
            let ([mesh, whole], volts) = (level.tolerances(voltage), level.lowest().volts);
            // A traced line feels the field at single points, which the first level may have right by mere chance.
            let suffices = |allowed: f64| {
                (whole <= allowed || mesh <= 0.3 * allowed) && (rank > 1 || !level.is_traced())
            };
            let allowed = if exact { tolerance } else { ESTIMATE_SHARE * tolerance };
            let mut is_last = rank + 1 == LEVELS || (suffices(allowed) && (rank > 1 || !exact));
            if !is_last {
                match spots.plans(rank + 1, foci, &plans) {
                    Err(SpatialError::TooLarge(..)) => is_last = true,
                    next => plans = next?,
                }
            }
            if outcome.get(Quantity::EstimateV).is_none() && (is_last || suffices(ESTIMATE_SHARE * tolerance))
            {
                let (low, high) = (volts - level.error(), volts + level.error() + level.of_tie);
                set(
                    &mut outcome,
                    [
                        (Quantity::EstimateV, volts),
                        (Quantity::EstimateLowV, low),
                        (Quantity::EstimateHighV, high),
                    ],
                );
            }
            outcome.flags.extend((is_last && whole > allowed).then_some(Flag::NotConverged));
            let answer =
                is_last.then(|| concluded(search, &level, outcome.clone(), exact, wants_map)).transpose()?;
            before = Some(level);
            Ok(answer.map(|answer| Climbed::Answered(Box::new(answer))))
        })?;
        if let Some(end) = end {
            return Ok(end);
        }
    }
    unreachable!("the last level returns")
}

/// The method `estimate`, and if `exact` the method `full` too. The first ends at a coarser level.
pub fn change(
    apparatus: &Apparatus,
    spots: &[Seated],
    tolerance: f64,
    exact: bool,
    wants_map: bool,
) -> Result<Answer, SpatialError> {
    let (mut foci, spots) = (apparatus.likely_starts(spots), Spots::new(apparatus, spots, tolerance)?);
    for moves in 0.. {
        match climb(&spots, (&foci, moves == MOST_MOVES), exact, wants_map)? {
            Climbed::Answered(answer) => return Ok(*answer),
            // The first foci were guesses.
            Climbed::Elsewhere(start) if moves == 0 => foci = vec![start],
            Climbed::Elsewhere(start) => foci.push(start),
        }
    }
    unreachable!("settled foci give an answer")
}
