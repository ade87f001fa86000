//! How many candidates can be dropped, smallest first, with as few joint solves as possible.

use crate::effect::Effect;

/// After this many guesses from the single effects, the search only halves its bracket.
const GUESSES: usize = 5;
/// Among candidates below this share of the budget, the search ends once no more than this share is unspent.
const FINE: f64 = 0.01;

/// A number of candidates to drop, and their joint effect.
pub(super) type Cut = (usize, Effect);

/// `singles` are the candidates' own effects, smallest first. `joint(count)` is the effect of dropping
/// the first `count`. The cut that is returned was solved and found inside the budget, or drops nothing.
pub(super) fn most_to_drop<E>(
    singles: &[f64],
    budget: f64,
    mut joint: impl FnMut(usize) -> Result<Effect, E>,
) -> Result<Cut, E> {
    let running = singles.iter().scan(0.0, |sum, single| {
        *sum += single;
        Some(*sum)
    });
    let sums: Vec<f64> = [0.0].into_iter().chain(running).collect();
    let (mut good, mut bad) = (Cut::default(), sums.len());
    let (mut latest, mut shielding) = (good, 1.0);
    for round in 0.. {
        let Some(next) = singles.get(good.0).filter(|_| good.0 + 1 < bad) else { break };
        let is_fine = next.abs() < FINE * budget;
        if is_fine && good.1.reach() > (1.0 - FINE) * budget {
            break;
        }
        // Dents and protrusions cancel. A guess never passes a count at which the sum is over the budget.
        let target = if is_fine { (1.0 - FINE / 2.0) * budget } else { budget };
        let fits = |&count: &usize| {
            let more = shielding * (sums[count] - sums[latest.0]);
            (latest.1.low + more).abs().max((latest.1.high + more).abs()) <= target
        };
        let guess = (good.0 + 1..bad).take_while(fits).last().unwrap_or(good.0 + 1);
        let count = if round < GUESSES { guess } else { good.0.midpoint(bad) };

        let effect = joint(count)?;
        let slope = (effect.value - latest.1.value) / (sums[count] - sums[latest.0]);
        shielding = if slope.is_finite() { slope.clamp(0.05, 2.0) } else { shielding };
        latest = (count, effect);
        if effect.reach() <= budget {
            good = latest;
        } else {
            bad = count;
        }
    }
    Ok(good)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The count to drop and the solves that it took, if the joint effect is `law` of the sum, give or take `error`.
    fn search(singles: &[f64], budget: f64, error: f64, law: impl Fn(f64) -> f64) -> (usize, usize) {
        let mut solves = 0;
        let joint = |count: usize| {
            let value = law(singles[..count].iter().sum());
            solves += 1;
            Ok::<_, ()>(Effect { value, low: value - error, high: value + error })
        };
        (most_to_drop(singles, budget, joint).unwrap().0, solves)
    }

    #[test]
    fn the_whole_interval_must_fit_and_shielding_counts() {
        let singles = [-1.0, -2.0, -3.0, -4.0];
        assert_eq!(search(&singles, 6.5, 0.0, |sum| sum).0, 3);
        assert_eq!(search(&singles, 6.5, 0.6, |sum| sum).0, 2);
        assert_eq!(search(&singles, 6.5, 0.0, |sum| 0.6 * sum).0, 4);
        assert_eq!(search(&singles, 6.5, 0.0, |sum| 3.0 * sum).0, 1);
        assert_eq!(search(&singles, 0.5, 0.0, |sum| sum).0, 0);
        assert_eq!(search(&[], 1.0, 0.0, |sum| sum), (0, 0));
    }

    #[test]
    fn a_large_dent_is_not_dropped_to_cancel_a_large_protrusion() {
        assert_eq!(search(&[-1.0, -50.0, 51.0], 10.0, 0.0, |sum| sum).0, 1);
    }

    #[test]
    fn many_candidates_take_few_solves() {
        let singles: Vec<f64> = (1..=100_000).map(|index| -1e-7 * f64::from(index)).collect();
        let saturating = |sum: f64| sum / (1.0 - sum / 300.0);
        let (count, solves) = search(&singles, 50.0, 1.0, saturating);
        let reach = 1.0 - saturating(singles[..count].iter().sum());
        assert!((49.5..=50.0).contains(&reach) && solves <= 4, "{reach} after {solves} solves");
        let (count, solves) = search(&singles, 50.0, 0.0, |sum| if sum < -7.0 { -1e3 } else { 0.0 });
        assert!(count == 11_831 && solves <= GUESSES + 17, "{count} after {solves} solves");
    }
}
