//! The descent from a start point to the minimum of a function beside it.

use crate::Surfaces;

/// A descent gives up after this many rounds. Each narrows its bracket at least by half.
const MOST_ROUNDS: usize = 60;
/// Below this share of its first spacing, a descent takes a rise that does not shrink for a jump.
const NARROW: f64 = 1e-3;
/// Below this share it ends, whatever the values.
const NARROWEST: f64 = 1e-9;

/// The closer samples to each side of a start point.
const SAMPLES: i32 = 5;

/// The value of the function at one place, with whatever else was found there.
pub struct Trial<Place, T> {
    /// Where.
    pub place: Place,
    /// The value.
    pub value: f64,
    /// The rest.
    pub detail: T,
}

/// Moves along a surface to the nearest minimum of `function`, which is `None` where it is too high to
/// matter. The function may have kinks and jumps. Also gives how much lower the true minimum may be,
/// which is the `precision` asked for, or less, unless the function is too rough for that.
///
/// On a curve, that is one search along it. On a surface, searches in two directions take turns, the first of
/// which follows the last turn's whole move. That finds the way along a narrow valley (Rosenbrock's method).
pub fn descend<const D: usize, S: Surfaces<D>, T>(
    surfaces: &S,
    mut best: Trial<S::Place, T>,
    mut spacing: f64,
    precision: f64,
    mut function: impl FnMut(S::Place) -> Option<Trial<S::Place, T>>,
) -> (Trial<S::Place, T>, f64) {
    let (mut from, mut doubt) = (None, f64::INFINITY);
    for _ in 0..MOST_ROUNDS {
        let (start, value, bearings) = (best.place, best.value, surfaces.bearings(best.place, from));
        doubt = 0.0;
        for &bearing in &bearings {
            let shifted = |place, by| surfaces.shifted(place, bearing, by);
            let share = precision / bearings.len() as f64;
            let (found, left_open) = descend_along(shifted, best, spacing, share, &mut function);
            (best, doubt) = (found, doubt + left_open);
        }
        if bearings.len() == 1 {
            break;
        }
        // What the last turn gained is taken to bound what further ones would. A first turn's directions
        // are arbitrary, and may both cross a valley.
        let gain = value - best.value;
        doubt += gain;
        if gain == 0.0 || (gain <= 0.1 * precision && from.is_some()) {
            break;
        }
        let moved = (surfaces.point_at(best.place) - surfaces.point_at(start)).norm();
        (from, spacing) = (Some(start), moved.clamp(0.1 * spacing, spacing));
    }
    (best, doubt)
}

/// The local minima of `function` among some closer samples from one neighbour of a start point to the other, lowest first.
/// A minimum that symmetry splits in two can have both halves there. On a surface, this is only the start point.
fn basins<const D: usize, S: Surfaces<D>, T>(
    surfaces: &S,
    start: Trial<S::Place, T>,
    spacing: f64,
    mut function: impl FnMut(S::Place) -> Option<Trial<S::Place, T>>,
) -> Vec<Trial<S::Place, T>> {
    let [bearing] = surfaces.bearings(start.place, None)[..] else { return vec![start] };
    let offsets = (-SAMPLES..=SAMPLES).map(|k| spacing * f64::from(k) / f64::from(SAMPLES));
    let mut places: Vec<_> = offsets
        .map(|by| if by == 0.0 { start.place } else { surfaces.shifted(start.place, bearing, by) })
        .collect();
    places.dedup();
    let mut start = Some(start);
    let samples: Vec<_> = places
        .into_iter()
        .map(|place| start.take_if(|start| start.place == place).or_else(|| function(place)))
        .collect();
    let values: Vec<_> =
        samples.iter().map(|sample| sample.as_ref().map_or(f64::INFINITY, |sample| sample.value)).collect();
    let is_minimum = |index: usize| {
        (index == 0 || values[index] < values[index - 1])
            && values.get(index + 1).is_none_or(|&next| values[index] <= next)
    };
    let mut minima: Vec<_> = samples
        .into_iter()
        .enumerate()
        .filter_map(|(index, sample)| sample.filter(|_| is_minimum(index)))
        .collect();
    minima.sort_by(|a, b| a.value.total_cmp(&b.value));
    minima
}

/// The minima between the neighbours of a start point, lowest first, each as [`descend`] gives it. There is at least one.
pub fn descend_to_each<const D: usize, S: Surfaces<D>, T>(
    surfaces: &S,
    start: Trial<S::Place, T>,
    spacing: f64,
    precision: f64,
    mut function: impl FnMut(S::Place) -> Option<Trial<S::Place, T>>,
) -> Vec<(Trial<S::Place, T>, f64)> {
    let (basins, closer) = (basins(surfaces, start, spacing, &mut function), spacing / f64::from(SAMPLES));
    let mut minima: Vec<(Trial<S::Place, T>, f64)> = Vec::new();
    for basin in basins {
        let found = descend(surfaces, basin, closer, precision, &mut function);
        let distance =
            |other: &Trial<_, _>| (surfaces.point_at(other.place) - surfaces.point_at(found.0.place)).norm();
        let is_new = minima
            .iter()
            .all(|other| distance(&other.0) > closer / 2.0 || found.0.value < other.0.value - precision);
        minima.extend(is_new.then_some(found));
    }
    minima.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));
    minima
}

/// The same as [`descend`] along one curve, on which a place is `shifted` by a distance.
pub fn descend_along<P: Copy + PartialEq, T>(
    shifted: impl Fn(P, f64) -> P,
    mut best: Trial<P, T>,
    first_spacing: f64,
    precision: f64,
    mut function: impl FnMut(P) -> Option<Trial<P, T>>,
) -> (Trial<P, T>, f64) {
    // Tries a place at an offset from the best. Gives the rise there, or else moves and gives the fall.
    let mut attempt = |best: &mut Trial<P, T>, offset: f64| {
        let place = shifted(best.place, offset);
        if place == best.place {
            return None;
        }
        let trial = function(place);
        let rise = trial.as_ref().map_or(f64::INFINITY, |trial| trial.value - best.value);
        if let Some(lower) = trial.filter(|_| rise < 0.0) {
            *best = lower;
        }
        Some(rise)
    };
    let (mut spacing, mut doubt) = (first_spacing, f64::INFINITY);
    for _ in 0..MOST_ROUNDS {
        // The offset and the rise of the bracket's two ends. Beyond the end of a surface there is none.
        let (mut behind, mut ahead, mut offset) = (None, None, spacing);
        for _ in 0..MOST_ROUNDS {
            match attempt(&mut best, offset) {
                Some(rise) if rise < 0.0 => {
                    behind = Some(Some((-offset, -rise)));
                    offset *= 1.5;
                }
                rise if behind.is_some() => {
                    ahead = rise.map(|rise| (offset, rise));
                    break;
                }
                rise => (behind, offset) = (Some(rise.map(|rise| (offset, rise))), -offset),
            }
        }
        let ends = [behind.flatten(), ahead];
        let rises = ends.iter().flatten().map(|end| end.1);
        let (least, most) = (rises.clone().fold(f64::INFINITY, f64::min), rises.fold(0.0, f64::max));
        spacing = ends.iter().flatten().map(|end| end.0.abs()).fold(0.0, f64::max);
        let is_narrow = spacing < NARROW * first_spacing;
        // At the end of a surface, a function that still rises inwards so near to it is lowest there.
        let is_at_end = ends.contains(&None);
        doubt = match is_narrow {
            true if is_at_end => 0.0,
            true if least.is_finite() => least,
            true => 0.0,
            false => most,
        };
        if let [Some((a, rise_a)), Some((b, rise_b))] = ends {
            let vertex = (rise_a * b * b - rise_b * a * a) / (2.0 * (rise_a * b - rise_b * a));
            if most > 0.1 * precision && vertex.is_finite() {
                attempt(&mut best, vertex);
            }
        }
        if doubt <= precision || spacing < NARROWEST * first_spacing {
            break;
        }
        spacing *= if most.is_finite() { (0.5 * precision / most).sqrt().clamp(0.02, 0.4) } else { 0.2 };
    }
    (best, doubt)
}
