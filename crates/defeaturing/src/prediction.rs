//! From a first-order change back to volts, with what the first order leaves out.
//!
//! 1 / V is proportional to the field, so V = V0 / (1 - J / V0 + q), where q is of second order. It
//! comes from the change of the field being uneven along the line, and from the start point moving.

use std::rc::Rc;

use incept_geometry::Placed;
use incept_streamer::{Overlay, Search};

use crate::anchor::Anchor;
use crate::correction::Effect;
use crate::simplified::SimplifiedSolution;

/// To measure q, the correction is scaled until it changes the field by this much. That lifts q above
/// the noise of tracing, while the third order stays near a tenth of it.
const AMPLIFIED: f64 = 0.08;

/// The inception voltage of one site, with the features in place.
#[derive(Clone)]
pub(crate) struct Prediction {
    pub anchor: Rc<Anchor>,
    pub effect: Effect,
    /// q.
    remainder: f64,
    /// A bound on the error of q, in volts.
    pub remainder_error: f64,
    /// The part of that bound that is due to the start point moving; zero once it has been moved.
    shift_error: f64,
}

impl Prediction {
    /// With q taken as zero, and bounded by treating each feature as a dipole in the field at its foot.
    pub fn first_order(anchor: Rc<Anchor>, effect: Effect, features: &[Placed], strengths: &[f64]) -> Self {
        let voltage = anchor.site.voltage;
        let on_line =
            anchor.goal.dipoles.iter().map(|dipole| dipole.share * dipole.field.norm()).sum::<f64>();
        let (mut change, mut nearest) = (0.0, f64::INFINITY);
        for (feature, strength) in features.iter().zip(strengths) {
            let distance = anchor.gap_to(feature) + feature.bounds.radius;
            change +=
                2.0 * strength / on_line * feature.height * feature.bounds.radius / (distance * distance);
            nearest = nearest.min(distance);
        }
        let square = voltage * change.max(effect.first_order.abs() / voltage).powi(2);
        let stays = anchor.has_moved || anchor.is_on_plateau();
        let shift_error = if stays { 0.0 } else { square * (anchor.breadth / nearest).powi(2) };
        let uneven = square * (0.1 + 5.0 * (anchor.length / nearest).min(1.0).powi(2));
        Self { anchor, effect, remainder: 0.0, remainder_error: uneven + shift_error, shift_error }
    }

    /// The voltage, less the lowest of the simplified geometry.
    pub fn change(&self, simplified: &SimplifiedSolution) -> f64 {
        let voltage = self.anchor.site.voltage;
        let gain = self.remainder - self.effect.first_order / voltage;
        simplified.handicap(&self.anchor) - voltage * gain / (1.0 + gain).max(0.1)
    }

    /// The factor by which an error of J shows in the voltage.
    pub fn leverage(&self) -> f64 {
        (1.0 - self.effect.first_order / self.anchor.site.voltage).max(0.1).powi(-2)
    }

    /// Whether the start point may move enough to change the voltage by `allowed`.
    pub fn may_move(&self, allowed: f64) -> bool {
        self.anchor.is_on_plateau() || self.shift_error > allowed
    }

    /// The overlay's own J, and the size of the relative change of the field along the line.
    fn along_line(&self, overlay: &Overlay) -> (f64, f64) {
        let (terrain, mut sums) = (overlay.layer.terrain, (0.0, 0.0));
        for (dipole, gradient) in
            self.anchor.goal.gradients(terrain.space(), overlay.layer.potential, terrain.entry())
        {
            sums.0 += dipole.moment.dot(&gradient);
            sums.1 += dipole.share * gradient.norm() / dipole.field.norm();
        }
        sums
    }

    /// The site to which the start point moves under a correction that covers the whole geometry.
    pub fn follow(&self, simplified: &SimplifiedSolution, overlay: Overlay) -> Option<Anchor> {
        let (site, terrain, flat) = (&self.anchor.site, overlay.layer.terrain, self.anchor.is_on_plateau());
        // On a plateau the size of the correction does not matter to the place, so it can be lifted above noise.
        let change = self.along_line(&overlay).1;
        let scale = if flat { (0.01 / change).clamp(1.0, 100.0) } else { 1.0 };
        let mut search = Search::new(simplified.field(Some(Overlay { scale, ..overlay })), &simplified.gas);
        let start = match flat {
            true => *search
                .peaks(f64::INFINITY, |place| terrain.wall_at(place).body() == Some(site.body))
                .first()?,
            false => terrain.place_near(site.point, site.body)?,
        };
        let start = search.ignite(start, 2.0 * site.voltage)?;
        let moved = search.descend(start, (0.1 * scale * change).clamp(1e-5, 1e-3));
        let place = simplified.problem.terrain.place_near(moved.point, moved.body)?;
        let site = Search::new(simplified.field(None), &simplified.gas).ignite(place, 2.0 * site.voltage)?;
        Some(self.anchor.moved_to(simplified, site))
    }

    /// Measures q by tracing the line again under a correction that covers the whole geometry.
    pub fn measure_remainder(&mut self, simplified: &SimplifiedSolution, overlay: Overlay) {
        let (site, (first_order, change)) = (&self.anchor.site, self.along_line(&overlay));
        let scale = (AMPLIFIED / change).clamp(1.0, 1e4);
        let mut search = Search::new(simplified.field(Some(Overlay { scale, ..overlay })), &simplified.gas);
        let place = overlay.layer.terrain.place_near(site.point, site.body);
        if let Some(traced) = place.and_then(|place| search.ignite(place, 1.25 * site.voltage)) {
            self.remainder =
                (site.voltage / traced.voltage - 1.0 + scale * first_order / site.voltage) / (scale * scale);
            self.remainder_error = 0.3 * self.remainder.abs() * site.voltage + self.shift_error;
        }
    }
}
