//! The places that stand for all surfaces, and the local minima of a function among them.

/// One of the places that stand for all surfaces.
#[derive(Clone, Debug)]
pub struct StartPoint<Place> {
    /// Where it is.
    pub place: Place,
    /// The distance to its neighbours, about.
    pub spacing: f64,
    /// Their indices among all start points.
    pub neighbours: Vec<usize>,
}

/// The start points whose values are finite, and no higher than their neighbours'. Each comes with the
/// greatest rise to those: a convex function falls by no more than that between them. Lowest first.
/// A start point without a value counts as absent.
pub fn local_minima<Place>(points: &[StartPoint<Place>], values: &[Option<f64>]) -> Vec<(usize, f64)> {
    let minimum = |(index, point): (usize, &StartPoint<Place>)| {
        let value = values[index].filter(|value| value.is_finite())?;
        let mut rises = point.neighbours.iter().filter_map(|&other| Some(values[other]? - value));
        let greatest = rises.try_fold(0.0, |greatest, rise| (rise >= 0.0).then(|| rise.max(greatest)))?;
        Some((value, (index, greatest)))
    };
    let mut minima: Vec<_> = points.iter().enumerate().filter_map(minimum).collect();
    minima.sort_by(|a, b| a.0.total_cmp(&b.0));
    minima.into_iter().map(|minimum| minimum.1).collect()
}
