//! What the bounds ask of a panel.

use super::tuning::GREATEST_GAIN;

/// The factors by which a panel's residual is to fall, along each parameter.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    /// For the lines that start on it or beside it.
    pub local: [f64; 2],
    /// For those elsewhere.
    pub remote: [f64; 2],
}

impl Mark {
    pub fn ask_locally(&mut self, gains: [f64; 2]) {
        self.local = [0, 1].map(|k| self.local[k].max(gains[k].min(GREATEST_GAIN)));
    }

    pub fn ask_remotely(&mut self, gains: [f64; 2]) {
        self.remote = [0, 1].map(|k| self.remote[k].max(gains[k].min(GREATEST_GAIN)));
    }

    /// Pollution falls as the square of the residual, since the adjoint gains as much.
    pub fn along(&self, parameter: usize) -> f64 {
        self.local[parameter].max(self.remote[parameter].sqrt())
    }

    pub fn greatest(&self) -> f64 {
        self.along(0).max(self.along(1))
    }
}
