//! The methods `estimate`, `full` and `plain`. Each gives the outcome, and the line that ignites.

use std::sync::Arc;

use incept_defeaturing::outcome::{ignition, set};
use incept_model::capacity::Room;
use incept_model::{Flag, Ignition, Outcome, Quantity, Status};
use incept_scene::{Detail, Details, Seated, without_hollow_edges};
use incept_surface::Panel;

pub use crate::answer::Answer;
use crate::answer::answer;
use crate::apparatus::Apparatus;
use crate::direct::tuning::MOST_ROUNDS;
use crate::direct::{Aim, DirectSolution};
use crate::scan::Regions;
use crate::scattering::Spots;
use crate::surface_map::{SurfaceMap, grafted};
use crate::twins::Twins;
use crate::{Setting, SpatialError, Tolerances, climb, distant};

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
    outcome.flags.extend((apparatus.scan.complete_up_to < *voltage).then_some(Flag::LineLost));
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

/// The lowest voltage on one body.
pub struct Site {
    /// Where, and at what voltage.
    pub ignition: Ignition,
    /// The error of that, in volts.
    pub error: f64,
}

/// The lowest voltage on each body of an apparatus that was solved by boundary elements, lowest first. Its solution is refined further
/// until each has a relative error of `tolerance`. Those above a `ceiling` are left out.
pub fn sites(apparatus: &Apparatus, ceiling: f64, tolerance: f64) -> Result<Vec<Site>, SpatialError> {
    let (setting, count) = (&apparatus.setting, apparatus.setting.scene.bodies.len());
    let Some(solved) = apparatus.solved.clone() else { return Ok(Vec::new()) };
    // The body that ignites first is known already.
    let first = &apparatus.minima[0].1.line;
    let ceilings = (0..count).map(|body| if body == first.body { 0.0 } else { ceiling }).collect();
    let aim = Aim { regions: Regions::Bodies(ceilings), tolerance, goals: Vec::new() };
    let DirectSolution { minima, errors, .. } = DirectSolution::refined(setting, solved, &aim, MOST_ROUNDS)?;
    let mut is_listed = vec![false; count];
    let lines = minima.iter().map(|(_, minimum)| &minimum.line);
    let lowest =
        lines.filter(|line| line.voltage < ceiling && !std::mem::replace(&mut is_listed[line.body], true));
    let site = |line| Site {
        ignition: ignition((&setting.setup, &setting.criterion.gas), line),
        error: errors[line.body],
    };
    let mut sites: Vec<_> = lowest.map(site).collect();
    sites.insert(0, Site { error: apparatus.error, ..site(first) });
    Ok(sites)
}

/// The method `estimate`, and if `exact` the method `full` too.
pub fn change(
    apparatus: &Apparatus,
    spots: &[Seated],
    tolerance: f64,
    exact: bool,
    wants_map: bool,
) -> Result<Answer, SpatialError> {
    climb::change(&Spots::new(apparatus, spots, tolerance)?, tolerance, exact, wants_map)
}

/// The method `estimate` for some of the details of a CAD model, by duals if they are distant. Otherwise their twins have some `room`.
pub fn of_details(
    apparatus: &Apparatus,
    all: &Details,
    details: &[Arc<Detail>],
    room: Room,
    tolerances: Tolerances,
) -> Result<Answer, SpatialError> {
    match distant::estimate(apparatus, all, details, tolerances)? {
        Some(answer) => Ok(answer),
        None => climb::change(&Twins::new(apparatus, all, details, room), tolerances.own, false, false),
    }
}

/// The voltage of the exact geometry, meshed afresh and solved as an apparatus of its own. It takes over nothing from the
/// simplified solution.
pub fn plain(setting: &Setting, spots: &[Seated], tolerance: f64) -> Result<Answer, SpatialError> {
    let panels: Vec<Panel> = grafted(&setting.scene, &without_hollow_edges(&setting.scene), spots, 1)?
        .into_iter()
        .map(|(panel, _)| panel)
        .collect();
    Ok(as_it_stands(&Apparatus::solve_on(setting.clone(), panels, tolerance)?, Quantity::ExactV, tolerance))
}

/// What stands in for [`plain`] where that cannot be: the simplified voltage with the change of `full`. Unlike that one's, its outcome
/// has a change.
pub fn by_correction(
    apparatus: &Apparatus,
    spots: &[Seated],
    tolerance: f64,
) -> Result<Answer, SpatialError> {
    /// That of the change.
    const TOLERANCE: f64 = 1e-3;
    let mut answer = change(apparatus, spots, TOLERANCE, true, false)?;
    let outcome = &mut answer.outcome;
    let error = apparatus.own_error + outcome.get(Quantity::NumericalErrorV).unwrap_or(f64::NAN);
    outcome
        .quantities
        .retain(|quantity, _| matches!(quantity, Quantity::ExactV | Quantity::ChangeV | Quantity::Unknowns));
    outcome
        .flags
        .retain(|flag| !matches!(flag, Flag::InceptionMoves | Flag::NearCriticalLine | Flag::NotConverged));
    outcome.flags.extend((error > tolerance * apparatus.voltage).then_some(Flag::NotConverged));
    set(outcome, [(Quantity::NumericalErrorV, error)]);
    Ok(answer)
}
