//! Finding the lowest value of a function over the solid surfaces: first among evenly spread start
//! points, and then by descending from each of their local minima.

use crate::{GasDomain, Place};

/// A descent gives up after this many rounds. Each narrows its bracket at least by half.
const MOST_ROUNDS: usize = 60;
/// Below this share of its first spacing, a descent takes a rise that does not shrink for a jump.
const NARROW: f64 = 1e-3;
/// Below this share it ends, whatever the values.
const NARROWEST: f64 = 1e-9;

/// One of the places that stand for all surfaces.
#[derive(Clone, Copy, Debug)]
pub struct StartPoint {
    /// Where it is.
    pub place: Place,
    /// The distance to its neighbours, about.
    pub spacing: f64,
    /// Their indices; `None` at the end of a surface.
    pub neighbours: [Option<usize>; 2],
}

/// Some places on every facet of every solid surface, its ends among them. The mesh is graded to the
/// field, and so are they.
pub fn start_points(domain: &GasDomain, per_facet: usize) -> Vec<StartPoint> {
    let mut points = Vec::new();
    for (index, surface) in domain.surfaces.iter().enumerate() {
        let inner = surface.links.iter().flat_map(|link| {
            let spacing = link.length / per_facet as f64;
            (0..per_facet).map(move |k| (link.start + k as f64 * spacing, spacing))
        });
        let end = surface.links.last().map(|link| (surface.length, link.length / per_facet as f64));
        let places: Vec<_> = inner.chain(end.filter(|_| !surface.closed)).collect();
        let (first, count) = (points.len(), places.len());
        points.extend(places.into_iter().enumerate().map(|(i, (along, spacing))| {
            StartPoint {
                place: Place { surface: index, along },
                spacing,
                neighbours: [(i > 0, i + count - 1), (i + 1 < count, i + 1)]
                    .map(|(is_inside, other)| (is_inside || surface.closed).then_some(first + other % count)),
            }
        }));
    }
    points
}

/// The start points whose values are finite, and no higher than their neighbours'. Each comes with the
/// greater rise to those: a convex function falls by no more than that between them. Lowest first.
/// A start point whose value is NaN counts as absent.
pub fn local_minima(points: &[StartPoint], values: &[f64]) -> Vec<(usize, f64)> {
    let minimum = |(index, point): (usize, &StartPoint)| {
        let priced = point.neighbours.map(|other| other.filter(|&other| !values[other].is_nan()));
        let rises = priced.map(|other| other.map_or(0.0, |other| values[other] - values[index]));
        (values[index].is_finite() && rises[0] >= 0.0 && rises[1] >= 0.0)
            .then_some((index, rises[0].max(rises[1])))
    };
    let mut minima: Vec<_> = points.iter().enumerate().filter_map(minimum).collect();
    minima.sort_by(|a, b| values[a.0].total_cmp(&values[b.0]));
    minima
}

/// The value of the function at one place, with whatever else was found there.
pub struct Trial<T> {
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
pub fn descend<T>(
    domain: &GasDomain,
    mut best: Trial<T>,
    first_spacing: f64,
    precision: f64,
    mut function: impl FnMut(Place) -> Option<Trial<T>>,
) -> (Trial<T>, f64) {
    // Tries a place at an offset from the best. Gives the rise there, or else moves and gives the fall.
    let mut attempt = |best: &mut Trial<T>, offset: f64| {
        let place = domain.shifted(best.place, offset);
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
