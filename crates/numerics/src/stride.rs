//! The steps of a search for the places where a way crosses an outline.

/// The least step grows by this factor whenever it is needed, since the outline may run all along the way.
const GROWTH: f64 = 1.3;
/// The finest grows by this factor with every step, since the outline may as well run just beside the way.
const CREEP: f64 = 1.03;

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
        self.finest *= CREEP;
        step
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_way_beside_an_outline_takes_few_steps_at_any_distance() {
        for safe in [0.0, 5e-6, 1e-4, 1e-2] {
            let mut stride = Stride::new(1e-6);
            assert!((0..400).map(|_| stride.step(safe)).sum::<f64>() > 1.0, "{safe}");
        }
    }
}
