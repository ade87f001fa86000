//! The speed at which a panel should run along a circular arc, so that its polynomial stays on the circle.
//!
//! At an even speed, a polynomial of degree 7 misses a quarter circle by 3e-8 of its radius, which is 1e-4 of a narrow gap between two
//! large balls. But the one whose roots are those of x^14 = -s^-14 in the upper half plane has the square (1 + (s x)^14) of a constant
//! for its modulus, and so misses by 1e-11. Its argument is the sum over odd m of (s x)^m / (m sin(m pi / 14)), which is nearly even.

use std::f64::consts::PI;

use crate::TERMS;

/// The terms of that sum. For a quarter circle, the next is below 1e-14.
const POWERS: usize = 9;

/// The parametrisation of an arc.
#[derive(Clone, Copy, Debug)]
pub struct ArcSpeed {
    /// The factor on each odd power of x, which runs from -1 to 1. They add up to 1.
    factors: [f64; POWERS],
}

impl ArcSpeed {
    /// That of an arc which turns by an angle of at most a right angle, in radians.
    pub fn new(angle: f64) -> Self {
        let terms = |s: f64| -> [f64; POWERS] {
            std::array::from_fn(|k| {
                let m = (2 * k + 1) as f64;
                s.powi(2 * k as i32) / (m * (m * PI / (2 * (TERMS - 1)) as f64).sin())
            })
        };
        // The sum hardly depends on s, so each step of this iteration gains two digits.
        let s = (0..8).fold(0.0, |s, _| angle / 2.0 / terms(s).iter().sum::<f64>());
        let sum: f64 = terms(s).iter().sum();
        Self { factors: terms(s).map(|term| term / sum) }
    }

    /// The fraction of the arc's angle at a parameter from 0 to 1.
    pub fn fraction(&self, t: f64) -> f64 {
        if t == 0.0 || t == 1.0 {
            return t;
        }
        let x = 2.0 * t - 1.0;
        0.5 + 0.5 * x * self.factors.iter().rev().fold(0.0, |sum, factor| sum * x * x + factor)
    }
}

#[cfg(test)]
mod tests {
    use crate::solids::sphere;

    #[test]
    fn the_panels_of_a_sphere_stay_on_it() {
        for panel in sphere(0, 1.0) {
            for at in (0..400).map(|k| [k / 20, k % 20].map(|step| f64::from(step) / 19.0)) {
                assert!((panel.point(at).coords.norm() - 1.0).abs() < 1e-10, "{at:?}");
            }
        }
    }
}
