//! The steps of a search for the places where a way crosses an outline.

/// The least step grows by this factor whenever it is needed, since the outline may run all along the way.
const GROWTH: f64 = 1.3;

/// Steps that are too short to cross an outline unseen, but that never stall beside it.
pub struct Stride {
    finest: f64,
    least: f64,
}

impl Stride {
    /// No step is shorter than `finest`.
    pub fn new(finest: f64) -> Self {
        Self { finest, least: finest }
    }

    /// The next step, where one of the length `safe` cannot reach the outline.
    pub fn step(&mut self, safe: f64) -> f64 {
        let step = safe.max(self.least);
        self.least = if safe < self.least { self.least * GROWTH } else { self.finest };
        step
    }
}
