//! The methods `estimate`, `full` and `plain`, and the lowest voltage on each body.

use std::sync::Arc;

use incept_defeaturing::conclusion::{Shortfall, Voltage};
use incept_defeaturing::outcome::{Columns, ignition};
use incept_model::capacity::Room;
use incept_model::{Ignition, Quantity};
use incept_scene::{Detail, Details, Seated, without_hollow_edges};
use incept_streamer::{Surfaces, Tracer};
use incept_surface::Point;

pub use crate::answer::{Answer, Request};
use crate::apparatus::Apparatus;
use crate::climb::with_refinement;
use crate::direct::tuning::MOST_ROUNDS;
use crate::direct::{Aim, DirectSolution};
use crate::scan::Regions;
use crate::scattering::Spots;
use crate::surface_map::grafted;
use crate::twins::Twins;
use crate::{Setting, SpatialError, Tolerances, climb, distant};

/// The answer for an apparatus as it stands, whose voltage is of some `kind`.
pub fn as_it_stands(apparatus: &Apparatus, kind: fn(f64) -> Voltage, tolerance: f64) -> Answer {
    let minimum = &apparatus.minima[0].1;
    let mut answer = Answer::new(apparatus, &minimum.line, kind(apparatus.voltage), apparatus.error);
    answer.finding.elsewhere = apparatus.elsewhere;
    answer.finding.shortfall = apparatus.shortfall(apparatus.error, tolerance);
    answer.is_singled_out = minimum
        .quadratic
        .as_ref()
        .is_none_or(|quadratic| quadratic.stiff(apparatus.tie(apparatus.steps)).count() > 0);
    answer
}

/// The simplified voltage alone. Without features, that is the result.
pub fn simplified(apparatus: &Apparatus, request: Request) -> Answer {
    let mut answer = as_it_stands(apparatus, Voltage::Simplified, request.tolerance);
    if request.wants_map {
        answer.draw(&apparatus.setting, apparatus.field(&apparatus.boundary), &apparatus.minima[0].1.line);
    }
    answer
}

/// By how much the voltage at the place of a body nearest to a point lies above the lowest, beyond its error.
pub fn excess_at(apparatus: &Apparatus, point: Point, body: usize) -> f64 {
    let mut tracer = Tracer::new(apparatus.field(&apparatus.boundary), &apparatus.setting.criterion);
    let place = apparatus.boundary.place_near(point, body);
    let line = place.and_then(|place| tracer.ignite(place, apparatus.scan.cap(), apparatus.steps));
    line.map_or(f64::INFINITY, |line| {
        (line.voltage - apparatus.lowest() - apparatus.tie(apparatus.steps)).max(0.0)
    })
}

/// The lowest voltage on one body.
pub struct Site {
    /// Where, and at what voltage.
    pub ignition: Ignition,
    /// The error of that, in volts.
    pub error: f64,
}

/// The lowest voltage on each body of an apparatus, lowest first. Its solution is refined further, until each has a relative error of
/// `tolerance`. Those above a `ceiling` are left out, and so are all others if the solution is another solver's.
pub fn sites(mut apparatus: Apparatus, ceiling: f64, tolerance: f64) -> Result<Vec<Site>, SpatialError> {
    let (setting, solved) = (apparatus.setting.clone(), apparatus.solved.take());
    let first = apparatus.minima[0].1.line.clone();
    let site =
        |line, error| Site { ignition: ignition((&setting.setup, &setting.criterion.gas), line), error };
    let mut sites = vec![site(&first, apparatus.error)];
    drop(apparatus);
    let is_wanted = |body: usize| body != first.body && setting.setup.zone.bodies[body];
    let mut ceilings: Vec<_> =
        (0..setting.scene.bodies.len()).map(|body| if is_wanted(body) { ceiling } else { 0.0 }).collect();
    let Some(solved) = solved.filter(|_| ceilings.contains(&ceiling)) else { return Ok(sites) };
    let aim = Aim { regions: Regions::Bodies(ceilings.clone()), tolerance, goals: Vec::new() };
    let DirectSolution { minima, errors, .. } = DirectSolution::refined(&setting, solved, &aim, MOST_ROUNDS)?;
    for line in minima.iter().map(|(_, minimum)| &minimum.line) {
        if line.voltage < std::mem::take(&mut ceilings[line.body]) {
            sites.push(site(line, errors[line.body]));
        }
    }
    sites.sort_by(|a, b| a.ignition.inception_v.total_cmp(&b.ignition.inception_v));
    Ok(sites)
}

/// The methods `estimate` and `full`.
pub fn change(apparatus: &Apparatus, spots: &[Seated], request: Request) -> Result<Answer, SpatialError> {
    with_refinement(apparatus, |apparatus, may_doubt| {
        climb::change(&Spots::new(apparatus, spots, request.tolerance)?, request, may_doubt)
    })
}

/// The method `estimate` for some of the details of a CAD model, by duals if they are distant. Otherwise their twins have some `room`.
pub fn of_details(
    apparatus: &Apparatus,
    all: &Details,
    details: &[Arc<Detail>],
    room: Room,
    tolerances: Tolerances,
) -> Result<Answer, SpatialError> {
    if let Some(answer) = distant::estimate(apparatus, all, details, tolerances)? {
        return Ok(answer);
    }
    let request = Request { tolerance: tolerances.own, is_exact: false, wants_map: false };
    with_refinement(apparatus, |apparatus, may_doubt| {
        climb::change(&Twins::new(apparatus, all, details, room), request, may_doubt)
    })
}

/// The exact geometry, meshed afresh and solved as an apparatus of its own. It takes over nothing from the simplified solution.
pub fn exact(setting: &Setting, spots: &[Seated], tolerance: f64) -> Result<Apparatus, SpatialError> {
    let panels = grafted(&setting.scene, &without_hollow_edges(&setting.scene), spots, 1)?;
    Apparatus::solve_on(setting.clone(), panels.into_iter().map(|(panel, _)| panel).collect(), tolerance)
}

/// The voltage of that.
pub fn plain(setting: &Setting, spots: &[Seated], tolerance: f64) -> Result<Answer, SpatialError> {
    Ok(as_it_stands(&exact(setting, spots, tolerance)?, Voltage::Exact, tolerance))
}

/// What stands in for [`plain`] where that cannot be: the simplified voltage with the change of `full`. Unlike that one's, its outcome
/// has a change.
pub fn by_correction(
    apparatus: &Apparatus,
    spots: &[Seated],
    tolerance: f64,
) -> Result<Answer, SpatialError> {
    /// The tolerance of the change.
    const OF_CHANGE: f64 = 1e-3;
    let mut answer =
        change(apparatus, spots, Request { tolerance: OF_CHANGE, is_exact: true, wants_map: false })?;
    let finding = &mut answer.finding;
    finding.columns = Columns::from([(Quantity::ChangeV, finding.inception_v() - apparatus.voltage)]);
    (finding.error, finding.voltage) = (finding.error_of_voltage(), Voltage::Exact(finding.inception_v()));
    finding.shortfall = (finding.error > tolerance * apparatus.voltage)
        .then_some(finding.shortfall.unwrap_or(Shortfall::Finest));
    Ok(answer)
}
