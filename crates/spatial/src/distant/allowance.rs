//! How wide the interval of distant details may be. A wider one sends them to the twins, which take a hundred times as long.

use incept_defeaturing::thresholds::{NEGLIGIBLE, SIMPLIFIED_SHARE};

use crate::climb::ESTIMATE_SHARE;

/// An error that is below that of the simplified voltage may be this many times the tolerance, relative to its change.
const WIDEST: f64 = 3.0 * ESTIMATE_SHARE;
/// What details do to each other may widen the sum of such errors by this factor.
const TOGETHER: f64 = 2.0;

/// The tolerances of a case with details.
#[derive(Clone, Copy)]
pub struct Tolerances {
    /// Its own. That of a joint case is the tighter.
    pub own: f64,
    /// That of its study.
    pub of_study: f64,
}

/// The error of a change of some `size` that is lost in that of the simplified `voltage`.
fn unnoticed(tolerance: f64, size: f64, voltage: f64) -> f64 {
    tolerance * (WIDEST * size.max(NEGLIGIBLE * voltage)).min(SIMPLIFIED_SHARE * voltage)
}

/// The error that one detail's change of some `size` may have, beside the simplified `voltage`.
pub(super) fn allowed(tolerance: f64, size: f64, voltage: f64) -> f64 {
    (ESTIMATE_SHARE * tolerance * size).max(unnoticed(tolerance, size, voltage))
}

impl Tolerances {
    /// The same for the joint change of details whose own have some `sizes`.
    pub(super) fn allowed(self, sizes: &[f64], voltage: f64) -> f64 {
        let factor = if sizes.len() > 1 { TOGETHER } else { 1.0 };
        let each = sizes.iter().map(|&size| unnoticed(self.of_study, factor * size, voltage));
        (ESTIMATE_SHARE * self.own * sizes.iter().sum::<f64>()).max(each.sum())
    }
}
