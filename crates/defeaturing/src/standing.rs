//! The state of a search for the lowest price: a start point's voltage in the corrected field, less the
//! lowest simplified voltage.

use incept_streamer::{Field, Site, StepSize, Tracer};

use crate::Problem;
use crate::plain::PlainSolution;
use crate::thresholds::{GREATEST_DIP, NEGLIGIBLE, SEARCH_SHARE};

/// What the searches have found so far.
#[derive(Clone)]
pub(crate) struct Standing {
    /// The lowest price. No higher one is of interest.
    pub best: f64,
    /// The least that a minimum could cost which was passed over, since it could gain too little.
    pub unexplored: f64,
    /// The greatest change among the start points that are tied for the lowest simplified voltage. One of those
    /// is the true lowest.
    pub highest_tied: f64,
    /// See [`Tracer::complete_up_to`].
    pub complete_up_to: f64,
    /// The error allowed in a price, relative to it.
    pub tolerance: f64,
    /// The simplified voltage.
    voltage: f64,
}

impl Standing {
    /// The start of a search that looks up to the voltage `ceiling`.
    pub fn new<const D: usize, P: Problem<D>>(
        simplified: &PlainSolution<D, P>,
        tolerance: f64,
        ceiling: f64,
    ) -> Self {
        Self {
            best: ceiling - simplified.voltage(),
            unexplored: f64::INFINITY,
            highest_tied: f64::NEG_INFINITY,
            complete_up_to: simplified.complete_up_to,
            voltage: simplified.voltage(),
            tolerance,
        }
    }

    /// The error that each step of a search may leave in a price.
    pub fn precision(&self, price: f64) -> f64 {
        SEARCH_SHARE * self.tolerance * price.abs().max(NEGLIGIBLE * self.voltage)
    }

    /// The voltage up to which start points are traced, so that no minimum between them is missed.
    pub fn cap(&self) -> f64 {
        (1.0 + GREATEST_DIP) * (self.voltage + self.best)
    }

    /// The site at a place, if it ignites below that cap.
    pub fn ignite<const D: usize, F: Field<D>>(
        &mut self,
        tracer: &mut Tracer<D, F>,
        place: F::Place,
        steps: StepSize,
    ) -> Option<Site<D, F::Place>> {
        let site = tracer.ignite(place, self.cap(), steps);
        self.complete_up_to = self.complete_up_to.min(tracer.complete_up_to());
        site
    }

    /// The least that a minimum can cost beside a start point with this price, and this rise to a neighbour.
    pub fn least(&self, price: f64, rise: f64) -> f64 {
        price - rise.min(GREATEST_DIP * self.voltage)
    }

    /// Whether a minimum that costs at `least` this is worth a descent, when some `are_settled` already.
    pub fn admits(&mut self, least: f64, are_settled: bool) -> bool {
        let is_worth_it = least <= self.best - if are_settled { self.precision(self.best) } else { 0.0 };
        if !is_worth_it {
            self.unexplored = self.unexplored.min(least);
        }
        is_worth_it
    }
}
