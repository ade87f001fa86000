//! How finely a line is traced.

/// The relative change of the field over one step along a line.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct StepSize(pub(crate) f64);

impl StepSize {
    /// The steps are of fourth order, and this is the constant of their error.
    const ERROR: f64 = 0.05;
    /// For telling whether a line comes near a voltage at all.
    pub const SCREENING: Self = Self(0.4);
    /// For a first look at a line.
    pub const ROUGH: Self = Self(0.25);
    /// The longest steps that give a result.
    pub const COARSEST: Self = Self(0.12);
    /// The shortest. Their error is below that of any mesh.
    const FINEST: Self = Self(0.01);

    /// The steps that give a voltage this relative error, as far as they can.
    pub fn for_error(error: f64) -> Self {
        Self(Self::for_rough_error(error).0.min(Self::COARSEST.0))
    }

    /// The same for a voltage that needs so few digits that they may be longer than [`Self::COARSEST`].
    pub fn for_rough_error(error: f64) -> Self {
        Self((error / Self::ERROR).sqrt().sqrt().clamp(Self::FINEST.0, Self::ROUGH.0))
    }

    /// The longer of two.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// The relative error of a voltage from these steps.
    pub fn error(self) -> f64 {
        Self::ERROR * self.0.powi(4)
    }
}
