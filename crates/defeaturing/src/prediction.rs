//! From a first-order change back to volts, with what the first order leaves out.
//!
//! 1 / V is proportional to the field, so V = V0 / (1 - J / V0 + q), where q is of second order. It
//! comes from the change of the field being uneven along the line, and from the start point moving.

use std::rc::Rc;

use incept_geometry::Placed;
use incept_streamer::{Site, Wall};

use crate::anchor::Anchor;
use crate::correction::Effect;
use crate::simplified::SimplifiedSolution;

/// A small correction is scaled up to lift q above the noise of tracing, but only until it changes
/// the field by this much, so that the third order stays far below q.
const AMPLIFIED: f64 = 0.02;
/// The same on an insulator, where more would set lines sliding that the true correction does not.
const AMPLIFIED_ON_INSULATOR: f64 = 3e-4;
/// The share of what sliding adds to a change that is taken as its error.
const SLIDE_ERROR: f64 = 5e-4;

/// The inception voltage of one site, with the features in place.
#[derive(Clone)]
pub(crate) struct Prediction {
    pub anchor: Rc<Anchor>,
    pub effect: Effect,
    /// Where it ignites, if that was traced in the true field.
    pub site: Option<Site>,
    /// Whether the features set its line sliding, which changes the voltage by a jump.
    pub begins_to_slide: bool,
    /// q.
    remainder: f64,
    /// A bound on the error of q, in volts.
    pub remainder_error: f64,
    /// The part of that bound that is due to the start point moving.
    shift_error: f64,
    /// How far it may move. Close to a feature, the correction on the simplified mesh is wrong.
    leash: f64,
}

impl Prediction {
    /// With q taken as zero, and bounded by treating each feature as a dipole in the field at its foot.
    pub fn first_order(
        simplified: &SimplifiedSolution,
        anchor: Rc<Anchor>,
        effect: Effect,
        features: &[Placed],
        far_load: &[f64],
    ) -> Self {
        let voltage = anchor.site.voltage;
        let on_line =
            anchor.goal.dipoles.iter().map(|dipole| dipole.share * dipole.field.norm()).sum::<f64>();
        let (mut change, mut nearest, mut leash) = (0.0, f64::INFINITY, f64::INFINITY);
        for feature in features {
            let strength = simplified.strength_under(feature);
            let distance = anchor.gap_to(feature) + feature.reach;
            change += 2.0 * strength / on_line * feature.height.min(feature.reach) * feature.reach
                / distance.powi(2);
            (nearest, leash) = (nearest.min(distance), leash.min((distance - feature.reach) / 2.0));
        }
        let square = voltage * change.max(effect.first_order.abs() / voltage).powi(2);
        let shift_error = 1.5 * anchor.fall_by_moving(simplified, far_load);
        let remainder_error = shift_error + square * (0.1 + 5.0 * (anchor.length / nearest).min(1.0).powi(2));
        let slides = anchor.site.line.slides(&simplified.gas, voltage);
        let remainder_error = remainder_error + if slides { 10.0 * (square * voltage).sqrt() } else { 0.0 };
        Self {
            anchor,
            effect,
            site: None,
            begins_to_slide: false,
            remainder: 0.0,
            remainder_error,
            shift_error,
            leash,
        }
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

    /// How far the truth may lie from the change, but for the simplified solutions' errors.
    pub fn doubt(&self) -> f64 {
        self.leverage() * (self.effect.cut_error + self.effect.mesh_error + self.remainder_error)
    }

    /// Whether it starts on an insulator that the field meets squarely.
    pub fn may_begin_to_slide(&self, simplified: &SimplifiedSolution) -> bool {
        let site = &self.anchor.site;
        matches!(simplified.problem.terrain.wall_at(site.place), Wall::Insulator(_))
            && !site.line.slides(&simplified.gas, site.voltage)
    }

    /// Searches its body under the true correction, and takes the lowest line if that slides.
    pub fn look_for_slide(&mut self, simplified: &SimplifiedSolution, change: &[f64]) {
        let (site, potential) = (&self.anchor.site, simplified.perturbed(change, 1.0));
        let is_on_body = |place| simplified.problem.terrain.wall_at(place).body() == Some(site.body);
        let lowest = simplified.search(&potential).lowest_among(is_on_body, |_| true, site.voltage, 1e-3);
        if let Some(lowest) = lowest.filter(|lowest| lowest.line.slides(&simplified.gas, lowest.voltage)) {
            self.remainder = site.voltage / lowest.voltage - 1.0 + self.effect.first_order / site.voltage;
            self.remainder_error = SLIDE_ERROR * (site.voltage - lowest.voltage);
            (self.site, self.begins_to_slide) = (Some(lowest), true);
        }
    }

    /// The J of a function on the simplified mesh, and the size of its field relative to the line's.
    fn along_line(&self, simplified: &SimplifiedSolution, change: &[f64]) -> (f64, f64) {
        let (terrain, mut sums) = (&simplified.problem.terrain, (0.0, 0.0));
        for (dipole, gradient) in
            self.anchor.goal.gradients(terrain.space(), change, terrain.triangle_at(self.anchor.site.place))
        {
            sums.0 += dipole.moment.dot(&gradient);
            sums.1 += dipole.share * gradient.norm() / dipole.field.norm();
        }
        sums
    }

    /// The place on a plateau that a correction singles out. `change` is on the simplified mesh.
    pub fn follow(&self, simplified: &SimplifiedSolution, change: &[f64]) -> Option<Anchor> {
        let (site, terrain) = (&self.anchor.site, &simplified.problem.terrain);
        // The size of the correction does not matter to the place, so it can be lifted above noise.
        let aim = if self.may_begin_to_slide(simplified) { AMPLIFIED_ON_INSULATOR } else { AMPLIFIED };
        let potential =
            simplified.perturbed(change, (aim / self.along_line(simplified, change).1).clamp(1.0, 100.0));
        let mut search = simplified.search(&potential);
        let peaks = search.peaks(f64::INFINITY, |place| terrain.wall_at(place).body() == Some(site.body));
        let start = search.ignite(*peaks.first()?, 2.0 * site.voltage)?;
        let place = search.descend(start, 1e-4).place;
        let site = simplified.search(&simplified.potential).ignite(place, 2.0 * site.voltage)?;
        Some(self.anchor.moved_to(simplified, site))
    }

    /// Measures q by tracing the line again, under a correction on the simplified mesh. The start point
    /// is left where it is, if moving it would change the voltage by less than `allowed`.
    pub fn measure_remainder(&mut self, simplified: &SimplifiedSolution, change: &[f64], allowed: f64) {
        let (site, (first_order, size)) = (&self.anchor.site, self.along_line(simplified, change));
        let slides = |site: &Site| site.line.slides(&simplified.gas, site.voltage);
        let moves = self.shift_error > allowed || slides(site);
        // What J leaves of the change under a multiple of the correction, with the site that ignites.
        let measure = |scale: f64| {
            let potential = simplified.perturbed(change, scale);
            let mut search = simplified.search(&potential);
            let mut traced =
                search.ignite_near(site.place, 1.25 * site.voltage, self.anchor.length.min(self.leash))?;
            if moves {
                traced = search.descend_within(traced, 1e-3, self.leash);
            }
            Some((site.voltage / traced.voltage - 1.0 + scale * first_order / site.voltage, traced))
        };
        let size = size.max((self.shift_error / site.voltage).sqrt());
        let noise = simplified.tracing_error() * site.voltage;
        let mut scale = (3.0 * noise / allowed).sqrt().min(AMPLIFIED / size).clamp(1.0, 1e4);
        if slides(site) {
            // The ends of a slide move at first order, which J leaves out. Two traces tell the orders apart.
            // They weigh the field's direction, on which a patch's cut tells several times as much.
            scale = (0.25 * AMPLIFIED / size).max(1.0);
            self.effect.cut_error *= 5.0;
            if let [Some((ahead, _)), Some((behind, _))] = [scale, -scale].map(measure) {
                self.remainder = (ahead - behind) / (2.0 * scale) + (ahead + behind) / (2.0 * scale * scale);
                self.remainder_error =
                    3.0 * noise / scale + SLIDE_ERROR * self.remainder.abs() * site.voltage;
            }
            return;
        }
        if self.may_begin_to_slide(simplified) {
            scale = scale.min(AMPLIFIED_ON_INSULATOR / size).max(1.0);
        }
        let Some((ahead, traced)) = measure(scale) else { return };
        // The next order is taken as ten times the size of the last. A second trace cancels the third.
        let (mut rest, mut next_order) = (ahead, 10.0 * (scale - 1.0) * size);
        if site.voltage * next_order * ahead.abs() / scale.powi(2) > allowed
            && let Some((behind, _)) = measure(-scale)
        {
            (rest, next_order) = ((ahead + behind) / 2.0, next_order.powi(2) / 3.0 + 3.0 * size);
        }
        self.remainder = rest / scale.powi(2);
        self.remainder_error = site.voltage * (0.01 + next_order) * self.remainder.abs()
            + noise / scale.powi(2)
            + if moves { 0.0 } else { self.shift_error };
        self.site = (scale == 1.0).then_some(traced);
    }
}
