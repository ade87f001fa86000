//! The instant at which a site ignites, and how well that is known.

use incept_numerics::Instant;

use crate::StepSize;

/// When a site ignites, if the field changes its shape over the cycle.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// The instant.
    pub instant: Instant,
    /// The second derivative of the voltage by that angle, over the voltage. It is `None` unless the minimum is
    /// smooth and has no rival at another instant, since a change of the field could then move it far.
    pub curvature: Option<f64>,
}

impl Timing {
    /// How far the true instant may be from this one, if the site was traced with `steps`.
    pub fn doubt(&self, steps: StepSize) -> f64 {
        flank(steps).powi(2) / self.curvature.unwrap_or(1.0).min(1.0)
    }
}

/// The angle to the two further points of a parabola. With it, the errors of tracing move the vertex about as much as
/// the parabola's own error does.
pub(crate) fn flank(steps: StepSize) -> f64 {
    2.0 * steps.error().cbrt()
}
