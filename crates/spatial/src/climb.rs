//! The methods `estimate` and `full`, which climb from level to level until their tolerance is met.

use incept_defeaturing::outcome::set;
use incept_model::{Flag, Outcome, Quantity, Status};
use incept_scene::Spot;
use incept_surface::Point;

use crate::SpatialError;
use crate::answer::{Answer, concluded};
use crate::apparatus::Apparatus;
use crate::level::{Before, Level};
use crate::lowest::Search;
use crate::plan::LEVELS;
use crate::price::{Priced, Pricer};
use crate::scattered::{Scattered, Scatterers};

/// The factor on the tolerance for an estimate.
pub(crate) const ESTIMATE_SHARE: f64 = 10.0;
/// The panels are graded towards another start so often at most.
const MOST_MOVES: usize = 2;
/// That is not worth it for a change below this share of the voltage.
const UNSEEN: f64 = 1e-9;

/// Searches the field of some corrections, as [`Search::run`] does, and hands that `on`.
fn searched<T>(
    (apparatus, tolerance): (&Apparatus, f64),
    scattered: &Scattered,
    (known, afresh): (&[Priced], bool),
    on: impl FnOnce(&Search) -> Result<T, SpatialError>,
) -> Result<T, SpatialError> {
    Pricer::with(apparatus, tolerance, scattered, |pricer| {
        on(&Search::run(pricer, scattered, known, afresh)?)
    })
}

/// How a climb through the levels ends.
enum Climbed {
    Answered(Box<Answer>),
    /// The discharge starts here, which is none of the foci.
    Elsewhere(Point),
}

/// Whether the panels that are graded towards some foci serve a lowest price too.
fn is_in_focus<S: Scatterers>(spots: &S, (plans, foci): (&S::Plans, &[Point]), lowest: &Priced) -> bool {
    let start = lowest.line.point;
    let is_near = |spot: &Spot| foci.iter().any(|&focus| spot.focus(focus).distance(start) < 0.0);
    let needs_more = |finer: S::Plans| S::entries(&finer) > S::entries(plans);
    lowest.scale < UNSEEN * spots.apparatus().voltage
        || spots.spots().iter().all(is_near)
        || !spots.plans(1, &[foci, &[start]].concat(), None).is_ok_and(needs_more)
}

/// Raises the level until the tolerance is met. Unless the `foci` are `settled`, it gives up if they turn out wrong.
fn climb(
    (spots, tolerance): (&impl Scatterers, f64),
    (foci, settled): (&[Point], bool),
    exact: bool,
    wants_map: bool,
) -> Result<Climbed, SpatialError> {
    let (problem, voltage) = ((spots.apparatus(), tolerance), spots.apparatus().voltage);
    let mut plans = spots.plans(1, foci, None)?;
    // The first level is too coarse to search. It only tells how far the prices of the second have come.
    let first = spots.scattered(&spots.plans(0, foci, Some(&plans))?)?.0;
    let (mut before, mut outcome) = (None::<Level>, Outcome::new(Status::Ok, ""));
    for rank in 1..LEVELS {
        let known = before.as_ref().map_or(&[][..], |before| &before.found).to_vec();
        // Where the spots decide the place, they are searched on two levels at least.
        let afresh = before.as_ref().is_none_or(|before| {
            before.tolerances(voltage)[0] > ESTIMATE_SHARE * tolerance || (rank == 2 && before.is_traced())
        });
        let (scattered, solved) = spots.scattered(&plans)?;
        let end = searched(problem, &scattered, (&known, afresh), |search| {
            let level = match &before {
                Some(before) => Level::new(search, Before::Later(before)),
                None if !settled && !is_in_focus(spots, (&plans, foci), &search.found[0]) => {
                    return Ok(Some(Climbed::Elsewhere(search.found[0].line.point)));
                }
                None => {
                    let volts =
                        searched(problem, &first, (&search.found, false), |first| Ok(first.found[0].volts))?;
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
                match spots.plans(rank + 1, foci, Some(&plans)) {
                    Err(SpatialError::NoRoom(..)) => is_last = true,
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
            let answer = is_last
                .then(|| concluded((search, &solved), &level, outcome.clone(), exact, wants_map))
                .transpose()?;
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
pub(crate) fn change(
    spots: &impl Scatterers,
    tolerance: f64,
    exact: bool,
    wants_map: bool,
) -> Result<Answer, SpatialError> {
    let mut foci = spots.apparatus().likely_starts(&spots.spots());
    for moves in 0.. {
        match climb((spots, tolerance), (&foci, moves == MOST_MOVES), exact, wants_map)? {
            Climbed::Answered(answer) => return Ok(*answer),
            // The first foci were guesses.
            Climbed::Elsewhere(start) if moves == 0 => foci = vec![start],
            Climbed::Elsewhere(start) => foci.push(start),
        }
    }
    unreachable!("settled foci give an answer")
}
