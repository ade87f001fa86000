//! Quantities that vary over the cycle of an alternating voltage.

use std::borrow::Cow;

use crate::Vector;

/// An angle of the cycle, in radians. A field is the same half a cycle later, but for its sign.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Instant(pub f64);

impl Instant {
    /// The weights of a phasor's two parts.
    pub fn weights(self) -> [f64; 2] {
        let (sin, cos) = self.0.sin_cos();
        [cos, sin]
    }

    /// A quarter of a cycle later. The value then is the rate of change now.
    pub fn quarter_later(self) -> Self {
        Self(self.0 + std::f64::consts::FRAC_PI_2)
    }
}

/// What is `in_phase` cos(t) + `quadrature` sin(t) at the instant t.
///
/// Without the second part it is *steady*: it is only ever looked at when it peaks, at t = 0.
#[derive(Clone, Copy, Debug)]
pub struct Phasor<T> {
    /// The value at t = 0.
    pub in_phase: T,
    /// The value a quarter of a cycle later.
    pub quadrature: Option<T>,
}

impl<T> Phasor<T> {
    /// One with a single part.
    pub fn steady(in_phase: T) -> Self {
        Self { in_phase, quadrature: None }
    }

    /// The result of a linear map.
    #[inline]
    pub fn map<'a, U>(&'a self, mut map: impl FnMut(&'a T) -> U) -> Phasor<U> {
        Phasor { in_phase: map(&self.in_phase), quadrature: self.quadrature.as_ref().map(map) }
    }

    /// Its parts beside those of another that has as many.
    pub fn zip<'a, U>(&'a self, other: &'a Phasor<U>) -> Phasor<(&'a T, &'a U)> {
        let quadrature = self.quadrature.as_ref().zip(other.quadrature.as_ref());
        Phasor { in_phase: (&self.in_phase, &other.in_phase), quadrature }
    }

    /// Its one or two parts.
    pub fn parts(&self) -> impl Iterator<Item = &T> {
        std::iter::once(&self.in_phase).chain(&self.quadrature)
    }

    /// The same, to be changed.
    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.in_phase).chain(&mut self.quadrature)
    }

    /// The value at an instant.
    #[inline]
    pub fn at(self, instant: Instant) -> T
    where
        T: std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>,
    {
        match self.quadrature {
            None => self.in_phase,
            Some(quadrature) => {
                let [cos, sin] = instant.weights();
                self.in_phase * cos + quadrature * sin
            }
        }
    }
}

impl Phasor<f64> {
    /// The greatest value over the cycle.
    pub fn amplitude(self) -> f64 {
        self.quadrature.map_or(self.in_phase.abs(), |quadrature| self.in_phase.hypot(quadrature))
    }
}

impl<const D: usize> Phasor<Vector<D>> {
    /// The instant at which it is longest. Its tip runs round an ellipse.
    pub fn strongest_instant(self) -> Instant {
        let Self { in_phase: a, quadrature: Some(b) } = self else { return Instant(0.0) };
        Instant((2.0 * a.dot(&b)).atan2(a.norm_squared() - b.norm_squared()) / 2.0)
    }

    /// Its length then.
    pub fn peak(self) -> f64 {
        self.at(self.strongest_instant()).norm()
    }
}

impl Phasor<Vec<f64>> {
    /// A list of coefficients at an instant.
    pub fn function_at(&self, instant: Instant) -> Cow<'_, [f64]> {
        let Some(quadrature) = &self.quadrature else { return Cow::Borrowed(&self.in_phase) };
        let [cos, sin] = instant.weights();
        self.in_phase.iter().zip(quadrature).map(|(a, b)| a * cos + b * sin).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peak_is_the_longest_of_many_samples() {
        let field = Phasor {
            in_phase: Vector::<3>::new(1.0, -2.0, 0.5),
            quadrature: Some(Vector::<3>::new(2.5, 0.7, -1.0)),
        };
        let sampled = (0..10_000).map(|i| field.at(Instant(f64::from(i) * 1e-3)).norm()).fold(0.0, f64::max);
        assert!((field.peak() / sampled - 1.0).abs() < 1e-6);
    }
}
