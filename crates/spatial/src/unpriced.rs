//! What a search in a corrected field knows of the places that it has passed over.

use incept_defeaturing::thresholds::GREATEST_DIP;

use crate::price::Priced;

/// Voltages below which none of the places that were not priced ignites.
#[derive(Clone, Copy)]
pub(crate) struct Unpriced {
    /// For those that are tied for the lowest simplified voltage,
    tied: f64,
    /// and for all others.
    others: f64,
}

impl Unpriced {
    pub const NONE: Self = Self { tied: f64::INFINITY, others: f64::INFINITY };

    /// Adds a place that does not ignite below a `bound`.
    pub fn add(&mut self, bound: f64, is_tied: bool) {
        let least = if is_tied { &mut self.tied } else { &mut self.others };
        *least = least.min(bound);
    }

    /// A voltage below which no other place ignites than the first of those `found` and its twins. Their prices are added to a `base`,
    /// and the first has an `error`.
    pub fn elsewhere(self, found: &[Priced], base: f64, error: f64) -> f64 {
        let lowest = &found[0];
        let is_twin =
            |other: &&Priced| other.volts <= lowest.volts + 2.0 * error || (other.is_tied && lowest.is_tied);
        let priced =
            found.iter().filter(|other| !is_twin(other)).map(|other| base + other.volts - other.error());
        // The spots themselves are searched up to this voltage.
        let searched = (1.0 + GREATEST_DIP / 2.0) * (base + lowest.volts);
        priced.chain((!lowest.is_tied).then_some(self.tied)).fold(self.others.min(searched), f64::min)
    }
}
