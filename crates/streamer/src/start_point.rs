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

/// The start points whose values are finite, and no higher than their neighbours'. Each comes with its *rise*, by more than
/// which the function does not fall between those. Lowest first. A start point without a value counts as absent.
///
/// For a convex function that is the greatest rise to a neighbour. On the ridge between twin minima that may be zero, so a quarter
/// of the rise to the next neighbours counts too, which is the same for a parabola.
pub fn local_minima<Place>(points: &[StartPoint<Place>], values: &[Option<f64>]) -> Vec<(usize, f64)> {
    let minimum = |(index, point): (usize, &StartPoint<Place>)| {
        let value = values[index].filter(|value| value.is_finite())?;
        let mut rises = point.neighbours.iter().filter_map(|&other| Some(values[other]? - value));
        let greatest = rises.try_fold(0.0, |greatest, rise| (rise >= 0.0).then(|| rise.max(greatest)))?;
        let next = point.neighbours.iter().flat_map(|&other| &points[other].neighbours);
        let further = next.filter_map(|&other| values[other].filter(|value| value.is_finite()));
        Some((value, (index, further.map(|other| (other - value) / 4.0).fold(greatest, f64::max))))
    };
    let mut minima: Vec<_> = points.iter().enumerate().filter_map(minimum).collect();
    minima.sort_by(|a, b| a.0.total_cmp(&b.0));
    minima.into_iter().map(|minimum| minimum.1).collect()
}
