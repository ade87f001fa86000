//! The methods `estimate`, `full` and `plain`. Each gives the outcome, and the line that ignites.

use incept_defeaturing::outcome::{set, set_change, set_energy_errors, set_estimators, set_ignition};
use incept_defeaturing::thresholds::{
    BESIDE_FEATURE, CLEAR_OF_PROTRUSION, MOVED, NEGLIGIBLE, NEGLIGIBLE_DIFFERENCE,
};
use incept_defeaturing::{CriticalLine, Feature, FeatureKind};
use incept_model::capacity::MATRICES;
use incept_model::{Flag, Outcome, Quantity, Status};
use incept_scene::{Scene, Seated};
use incept_streamer::StepSize;
use incept_surface::{Panel, Point};

use crate::apparatus::Apparatus;
use crate::columns::Columns;
use crate::correction::LEVELS;
use crate::field::Field;
use crate::lowest::Search;
use crate::minimise::Line;
use crate::price::{Priced, Pricer, Way};
use crate::scattering::Scattered;
use crate::surface_map::{SurfaceMap, grafted};
use crate::{Setting, SpatialError};

/// The factor on the tolerance for an estimate.
const ESTIMATE_SHARE: f64 = 10.0;
/// On so many levels, the spots are searched afresh. An estimate needs those, and `full` at least one more.
const SEARCHED_LEVELS: usize = 2;
/// The error of the second level over its difference from the first. Nothing is known yet of how fast they converge.
const FIRST_ERROR: f64 = 1.5;
/// A level is taken to gain at most this factor on the one before.
const GREATEST_GAIN: f64 = 4.0;
/// A difference between two levels may vanish by chance. It is taken to be at least this share of the one before, and at
/// first of the change's uncancelled size.
const LEAST_DIFFERENCE: [f64; 2] = [0.08, 2e-3];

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

/// The change at one level of resolution.
struct Level {
    /// Every minimum that was priced.
    found: Vec<Priced>,
    lowest: Priced,
    /// How far below its price that of another minimum may be, and how far above it may be if a tie only seems one.
    doubts: [f64; 2],
    /// The error of the mesh, by the difference from the level before; and that difference.
    of_mesh: [f64; 2],
    /// The error of the fields that the spots were solved in.
    of_fields: f64,
    /// The same, relative to those fields.
    relative_of_fields: f64,
    is_doubtful_tie: bool,
    complete_up_to: f64,
}

impl Level {
    fn new(search: &Search, before: Option<&Self>) -> Self {
        let (lowest, apparatus) = (search.found[0].clone(), search.pricer.apparatus);
        let rivals =
            search.found.iter().map(|other| lowest.volts - other.volts + other.error() - lowest.error());
        let may_only_seem = lowest.is_tied && !apparatus.ties_are_exact;
        let above = if may_only_seem {
            (search.highest_tied - lowest.volts).clamp(0.0, apparatus.error)
        } else {
            0.0
        };
        let of_mesh = before.map_or([f64::INFINITY; 2], |before| {
            let (difference, earlier) = ((lowest.volts - before.lowest.volts).abs(), before.of_mesh[1]);
            match earlier.is_finite() && search.scattered.has_order {
                // The errors of the levels fall about geometrically.
                true => [
                    (difference * (difference / earlier).clamp(GREATEST_GAIN.recip(), 1.0))
                        .max(LEAST_DIFFERENCE[0] * earlier / GREATEST_GAIN),
                    difference,
                ],
                false if earlier.is_finite() => {
                    [difference.max(before.of_mesh[0] / GREATEST_GAIN), difference]
                }
                false => [FIRST_ERROR, 1.0].map(|factor| {
                    (factor * difference)
                        .max(LEAST_DIFFERENCE[1] * lowest.scale.max(2.0 * NEGLIGIBLE * apparatus.voltage))
                }),
            }
        });
        // A line on a spot feels that field's error whole.
        let felt = if lowest.excess.is_none() {
            lowest.scale.max(lowest.line.voltage.min(10.0 * lowest.scale))
        } else {
            lowest.scale
        };
        Self {
            doubts: [rivals.fold(0.0, f64::max), above],
            of_fields: search.scattered.error * felt,
            is_doubtful_tie: may_only_seem,
            relative_of_fields: search.scattered.error,
            complete_up_to: search.pricer.complete_up_to.get(),
            found: search.found.clone(),
            of_mesh,
            lowest,
        }
    }

    /// Its error, but for the doubt about a tie.
    fn error(&self) -> f64 {
        self.of_mesh[0] + self.of_fields + self.lowest.error() + self.doubts[0]
    }

    /// The least tolerance that its mesh meets, and that it meets in all. What comes of subtracting the simplified voltage does
    /// not count, since that has a tolerance of its own.
    fn tolerances(&self, voltage: f64) -> [f64; 2] {
        let [relative, subtracted] =
            [NEGLIGIBLE, NEGLIGIBLE_DIFFERENCE].map(|share| self.lowest.volts.abs().max(share * voltage));
        // The place of a tie is known no better than the difference of two voltages.
        let is_traced = matches!(self.lowest.way, Way::Traced(_)) || self.is_doubtful_tie;
        let mesh = self.of_mesh[0] / if is_traced { subtracted } else { relative };
        [
            mesh,
            mesh + (self.of_fields.min(self.relative_of_fields * relative) + self.lowest.error)
                / if is_traced { subtracted } else { relative }
                + self.lowest.noise / subtracted,
        ]
    }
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

/// The method `estimate`, and if `exact` the method `full` too. The first ends at a coarser level.
pub fn change(
    apparatus: &Apparatus,
    spots: &[Seated],
    tolerance: f64,
    exact: bool,
    wants_map: bool,
) -> Result<Answer, SpatialError> {
    let (voltage, plain, mut outcome) =
        (apparatus.voltage, apparatus.terrain.without_spots(), Outcome::new(Status::Ok, ""));
    let (mut before, mut has_estimate) = (None, false);
    for level in 0.. {
        let scattered = Scattered::new(apparatus, spots, level, tolerance)?;
        let corrections = scattered.charges();
        let field = Field { corrections: &corrections, weight: 1.0, ..apparatus.field(&scattered.terrain) };
        let steps = if level == 0 { StepSize::COARSEST } else { apparatus.steps };
        let pricer = Pricer {
            apparatus,
            field,
            plain: &plain,
            steps,
            tolerance: if level == 0 { 3.0 * tolerance } else { tolerance },
            complete_up_to: &f64::INFINITY.into(),
        };
        let is_rough = before
            .as_ref()
            .is_some_and(|before: &Level| before.tolerances(voltage)[0] > ESTIMATE_SHARE * tolerance);
        let known = before.as_ref().map_or(&[][..], |before: &Level| &before.found);
        let search = Search::run(&pricer, &scattered, known, level < SEARCHED_LEVELS || is_rough)?;
        let this = Level::new(&search, before.as_ref());

        let ([mesh, whole], volts) = (this.tolerances(voltage), this.lowest.volts);
        // The next level's matrices have about three times the entries.
        let is_full =
            3.0 * scattered.entries > MATRICES[1] * (apparatus.setting.most_unknowns as f64).powi(2);
        let is_last = level + 1 == LEVELS || (level > 0 && is_full);
        let suffices = |allowed: f64| is_last || whole <= allowed || mesh <= 0.3 * allowed;
        // A traced line feels the field at single points, which the first level may have right by mere chance.
        let suffices = |allowed: f64| {
            suffices(allowed)
                && (is_last || level >= SEARCHED_LEVELS || !matches!(this.lowest.way, Way::Traced(_)))
        };
        if !has_estimate && suffices(ESTIMATE_SHARE * tolerance) {
            let (low, high) = (volts - this.error(), volts + this.error() + this.doubts[1]);
            set(
                &mut outcome,
                [
                    (Quantity::EstimateV, volts),
                    (Quantity::EstimateLowV, low),
                    (Quantity::EstimateHighV, high),
                ],
            );
            has_estimate = true;
        }
        let allowed = if exact { tolerance } else { ESTIMATE_SHARE * tolerance };
        if !suffices(allowed) || (exact && level < SEARCHED_LEVELS && !is_last) {
            before = Some(this);
            continue;
        }
        let unknowns = scattered.unknowns.max(apparatus.unknowns()) as f64;
        set(
            &mut outcome,
            [
                (Quantity::SimplifiedV, voltage),
                (Quantity::NumericalErrorV, this.error() + this.doubts[1]),
                (Quantity::Unknowns, unknowns),
            ],
        );
        set_first_order(&mut outcome, &search, exact)?;
        if exact {
            set_change(&mut outcome, voltage, volts);
        }
        outcome.flags.extend((whole > allowed).then_some(Flag::NotConverged));
        let is_lost = apparatus.survey.complete_up_to < voltage || this.complete_up_to < voltage + volts;
        outcome.flags.extend(is_lost.then_some(Flag::LineLost));
        let is_singled_out = !this.lowest.is_tied && !outcome.flags.contains(&Flag::InceptionMoves);
        let mut answer =
            answer(&apparatus.setting, outcome, &this.lowest.line, voltage + volts, is_singled_out);
        let drawn = |ignition| SurfaceMap::solved(&apparatus.setting, field, &this.lowest.line, ignition);
        answer.map = answer.outcome.ignition.clone().filter(|_| wants_map).map(drawn);
        return Ok(answer);
    }
    unreachable!("the last level returns")
}
