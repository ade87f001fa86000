//! The methods `estimate` and `full`, which climb from level to level until their tolerance is met.

use incept_defeaturing::conclusion::{Shortfall, Voltage};
use incept_scene::Spot;
use incept_surface::Point;

use crate::SpatialError;
use crate::answer::{Answer, Estimated, Request, concluded};
use crate::apparatus::Apparatus;
use crate::doubts::{Doubts, inherit_errors};
use crate::level::{Before, Level};
use crate::lowest::Search;
use crate::plan::LEVELS;
use crate::price::{Priced, Pricer};
use crate::scattered::{Scattered, Scatterers};

/// The factor on the tolerance for an estimate.
pub(crate) const ESTIMATE_SHARE: f64 = 10.0;
/// The panels are graded towards another start so often at most.
const MOST_MOVES: usize = 2;
/// The simplified solution is refined for one case so often at most. What is then left of its error is in the error figure.
const MOST_REFINEMENTS: usize = 2;

/// Another focus is not worth it for a change below this share of the voltage.
const UNSEEN: f64 = 1e-9;

/// Searches the field of some corrections, as [`Search::run`] does, and hands that `on`.
fn searched<T>(
    (apparatus, tolerance): (&Apparatus, f64),
    scattered: &Scattered,
    (known, afresh): (&[Priced], bool),
    on: impl FnOnce(&mut Search) -> Result<T, SpatialError>,
) -> Result<T, SpatialError> {
    Pricer::with(apparatus, tolerance, scattered, |pricer| {
        on(&mut Search::run(pricer, scattered, known, afresh)?)
    })
}

/// How a climb through the levels ends.
enum Climbed {
    Answered(Box<Answer>),
    /// The discharge has these ends, which are not among the foci.
    Elsewhere(Vec<Point>),
    /// The simplified solution is too coarse.
    Doubtful(Doubts),
}

/// Whether the panels that are graded towards some foci serve a lowest price too.
fn is_in_focus<S: Scatterers>(spots: &S, (plans, foci): (&S::Plans, &[Point]), lowest: &Priced) -> bool {
    let ends = spots.apparatus().ends_of(&lowest.line);
    let is_near =
        |spot: &Spot| ends.iter().all(|&end| foci.iter().any(|&focus| spot.focus(focus).distance(end) < 0.0));
    let needs_more = |finer: S::Plans| S::bytes(&finer) > S::bytes(plans);
    lowest.scale < UNSEEN * spots.apparatus().voltage
        || spots.spots().iter().all(is_near)
        || !spots.plans(1, &[foci, &ends].concat(), None).is_ok_and(needs_more)
}

/// Raises the level until the tolerance is met. Unless the `foci` are `settled`, it gives up if they turn out wrong.
fn climb(
    spots: &impl Scatterers,
    request: Request,
    (foci, settled): (&[Point], bool),
    may_doubt: bool,
) -> Result<Climbed, SpatialError> {
    let Request { tolerance, is_exact: exact, .. } = request;
    let (problem, voltage) = ((spots.apparatus(), tolerance), spots.apparatus().voltage);
    let mut plans = spots.plans(1, foci, None)?;
    // The first level is too coarse to search. It only tells how far the prices of the second have come.
    let first = spots.scattered(&spots.plans(0, foci, Some(&plans))?)?.0;
    let (mut before, mut estimate) = (None::<Level>, None);
    for rank in 1..LEVELS {
        let known = before.as_ref().map_or(&[][..], |before| &before.found).to_vec();
        // Where the spots decide the place, they are searched on two levels at least.
        let afresh = before.as_ref().is_none_or(|before| {
            before.tolerances(voltage, tolerance)[0] > ESTIMATE_SHARE * tolerance
                || (rank == 2 && before.is_traced())
        });
        let (scattered, solved) = spots.scattered(&plans)?;
        let end = searched(problem, &scattered, (&known, afresh), |search| {
            inherit_errors(search)?;
            if may_doubt && !search.doubts.is_empty() {
                return Ok(Some(Climbed::Doubtful(search.doubts.clone())));
            }
            let search = &*search;
            let level = match &before {
                Some(before) => Level::new(search, rank, Before::Later(before)),
                None if !settled && !is_in_focus(spots, (&plans, foci), &search.found[0]) => {
                    return Ok(Some(Climbed::Elsewhere(spots.apparatus().ends_of(&search.found[0].line))));
                }
                None => {
                    let volts =
                        searched(problem, &first, (&search.found, false), |first| Ok(first.found[0].volts))?;
                    Level::new(search, rank, Before::First(volts))
                }
            };
            let ([mesh, whole], volts) = (level.tolerances(voltage, tolerance), level.lowest().volts);
            // A traced line feels the field at single points, which the first level may have right by mere chance.
            let suffices = |allowed: f64| {
                (whole <= allowed || mesh <= 0.3 * allowed) && (rank > 1 || !level.is_traced())
            };
            let allowed = if exact { tolerance } else { ESTIMATE_SHARE * tolerance };
            let mut is_last = rank + 1 == LEVELS || (suffices(allowed) && (rank > 1 || !exact));
            let mut shortfall = Shortfall::Finest;
            if !is_last {
                match spots.plans(rank + 1, foci, Some(&plans)) {
                    Err(SpatialError::NoRoom(_, room)) => {
                        (is_last, shortfall) = (true, Shortfall::Memory(room.megabytes()))
                    }
                    next => plans = next?,
                }
            }
            if is_last || suffices(ESTIMATE_SHARE * tolerance) {
                estimate.get_or_insert(Estimated {
                    volts,
                    interval: [volts - level.error(), volts + level.error() + level.of_tie],
                });
            }
            let answer = estimate.filter(|_| is_last).map(|estimate| {
                concluded(
                    (search, &solved),
                    &level,
                    estimate,
                    (whole > allowed).then_some(shortfall),
                    request,
                )
            });
            let answer = answer.transpose()?;
            before = Some(level);
            Ok(answer.map(|answer| Climbed::Answered(Box::new(answer))))
        })?;
        if let Some(end) = end {
            return Ok(end);
        }
    }
    unreachable!("the last level returns")
}

/// The answer for some spots, or the doubts about the simplified solution if it `may_doubt` that.
pub(crate) fn change(
    spots: &impl Scatterers,
    request: Request,
    may_doubt: bool,
) -> Result<Result<Answer, Doubts>, SpatialError> {
    let mut foci = spots.apparatus().likely_starts(&spots.spots());
    for moves in 0.. {
        match climb(spots, request, (&foci, moves == MOST_MOVES), may_doubt)? {
            Climbed::Answered(answer) => return Ok(Ok(*answer)),
            Climbed::Doubtful(doubts) => return Ok(Err(doubts)),
            // The first foci were guesses.
            Climbed::Elsewhere(ends) if moves == 0 => foci = ends,
            Climbed::Elsewhere(ends) => foci.extend(ends),
        }
    }
    unreachable!("settled foci give an answer")
}

/// The answer that an `attempt` gives, once the simplified solution has been refined wherever that doubts it.
pub(crate) fn with_refinement(
    apparatus: &Apparatus,
    attempt: impl Fn(&Apparatus, bool) -> Result<Result<Answer, Doubts>, SpatialError>,
) -> Result<Answer, SpatialError> {
    let (mut refined, mut doubts) = (None, Doubts::default());
    for refinements in 0.. {
        let present = refined.as_ref().unwrap_or(apparatus);
        match attempt(present, refinements < MOST_REFINEMENTS && present.solved.is_some())? {
            Ok(mut answer) => {
                // Every point of a study has one simplified voltage. The refined one differs by less than its error.
                if let Voltage::Changed(change) = &mut answer.finding.voltage {
                    (change.simplified, change.simplified_error) = (apparatus.voltage, apparatus.own_error);
                }
                return Ok(answer);
            }
            Err(more) => doubts.extend(more),
        }
        refined = present.refined(&doubts)?;
    }
    unreachable!("the last attempt has no doubts")
}
