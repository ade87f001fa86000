//! The corrections on a set of patches at one level, and what they do to each site. With the whole
//! geometry as the one patch this is the `full` method, and with small ones it is `estimate`.

use std::cell::OnceCell;
use std::rc::Rc;

use incept_geometry::Placed;
use incept_streamer::Site;

use crate::SolveError;
use crate::anchor::Anchor;
use crate::apparatus::Apparatus;
use crate::correction::{Correction, Effect};
use crate::level::CORRECTION;
use crate::patch::{Patch, WINDOW_ERROR};
use crate::prediction::Prediction;
use crate::rival::{Hunt, RIVALRY};
use crate::simplified::SimplifiedSolution;

/// A change below this share of the voltage is not held to a relative tolerance.
const NEGLIGIBLE: f64 = 1e-7;

/// A case to assess.
pub(crate) struct Inquiry<'a> {
    pub apparatus: &'a Apparatus,
    pub features: &'a [Placed],
    pub patches: Vec<Patch<'a>>,
    pub tolerance: f64,
    /// The level of [`CORRECTION`] to start from.
    pub first_level: usize,
}

/// The corrections on all patches, at one level.
pub(crate) struct Response {
    pub predictions: Vec<Prediction>,
    /// The lowest site that no prediction covers, with its patch.
    pub rival: Option<(Site, usize)>,
    /// The load on the simplified mesh whose solution is the correction, away from the features.
    far_load: Vec<f64>,
    pub unknowns: usize,
}

impl Inquiry<'_> {
    fn is_disturbed(&self, anchor: &Anchor) -> bool {
        self.features.iter().any(|feature| anchor.is_near(feature))
    }

    /// The sites that can be predicted, and those that cannot.
    pub fn sort_out(&self, anchors: &[Rc<Anchor>]) -> (Vec<Rc<Anchor>>, Vec<Rc<Anchor>>) {
        anchors.iter().cloned().partition(|anchor| !self.is_disturbed(anchor))
    }

    /// The error that the tolerance allows in a predicted change.
    pub fn allowed(&self, simplified: &SimplifiedSolution, change: f64) -> f64 {
        self.tolerance * change.abs().max(NEGLIGIBLE * simplified.voltage())
    }

    fn respond(
        &self,
        simplified: &SimplifiedSolution,
        anchors: &[Rc<Anchor>],
        level: usize,
    ) -> Result<Response, SolveError> {
        let (predicted, disturbed) = self.sort_out(anchors);
        let cap = if disturbed.is_empty() { RIVALRY.powi(2) * simplified.voltage() } else { f64::INFINITY };
        let (mut effects, mut far_load) =
            (vec![Effect::default(); anchors.len()], vec![0.0; simplified.potential.len()]);
        let (mut rival, mut unknowns): (Option<(Site, usize)>, _) = (None, 0);
        for (index, patch) in self.patches.iter().enumerate() {
            let patch = &patch.widened(&disturbed);
            let problem = patch.problem(simplified, &CORRECTION[level], &[])?;
            unknowns = unknowns.max(problem.space().dimension());
            let mut correction =
                Correction::new(problem, simplified, &patch.features, patch.counted.clone(), anchors);
            for (sum, effect) in effects.iter_mut().zip(&mut correction.effects) {
                if patch.is_window() {
                    effect.cut_error += WINDOW_ERROR * effect.first_order.abs();
                }
                *sum = [*sum, *effect].into_iter().sum();
            }
            // With one patch, the first-order voltage of the first site is known by now, and is about the one to beat.
            let fall = if self.patches.len() == 1 {
                effects[0].first_order.min(0.0) / simplified.voltage()
            } else {
                0.0
            };
            let cap = rival.as_ref().map_or(cap / (1.0 - fall), |(site, _)| site.voltage);
            let hunt = Hunt { simplified, patch, predicted: &predicted, disturbed: &disturbed, cap };
            rival = hunt.lowest(&correction, 1e-2).map(|site| (site, index)).or(rival);
            correction.add_far_load(simplified, &mut far_load);
        }
        let predict = |(anchor, effect): (&Rc<Anchor>, _)| {
            Prediction::first_order(simplified, anchor.clone(), effect, self.features, &far_load)
        };
        let predictions = anchors.iter().zip(effects).map(predict).collect();
        Ok(Response { predictions, rival, far_load, unknowns })
    }

    /// The response at sites that have followed the features, with each remainder that matters measured.
    pub fn predict(&self, simplified: &SimplifiedSolution, level: usize) -> Result<Response, SolveError> {
        let mut response = self.respond(simplified, &simplified.anchors, level)?;
        // The correction on the simplified mesh. Near the lines it is smoother than on its own.
        let (far_load, far) = (std::mem::take(&mut response.far_load), OnceCell::new());
        let far = || far.get_or_init(|| simplified.problem.response_to(far_load.clone()));
        let is_sound = |prediction: &Prediction| !self.is_disturbed(&prediction.anchor);
        let roams = |prediction: &Prediction| prediction.anchor.is_on_plateau() && is_sound(prediction);
        if response.predictions.iter().any(roams) {
            let follow = |prediction: &Prediction| {
                let moved = roams(prediction).then(|| prediction.follow(simplified, far())).flatten();
                moved.map_or_else(|| prediction.anchor.clone(), Rc::new)
            };
            let anchors: Vec<_> = response.predictions.iter().map(follow).collect();
            response = self.respond(simplified, &anchors, level)?;
        }
        let mut sound: Vec<_> = response.predictions.iter_mut().filter(|p| is_sound(p)).collect();
        for prediction in sound.iter_mut().filter(|prediction| prediction.may_begin_to_slide(simplified)) {
            prediction.look_for_slide(simplified, far());
        }
        let lowest =
            sound.iter().map(|p| p.change(simplified) + p.remainder_error).fold(f64::INFINITY, f64::min);
        sound.retain(|prediction| prediction.change(simplified) - prediction.remainder_error <= lowest);
        for prediction in sound {
            let allowed = 0.3 * self.allowed(simplified, prediction.change(simplified));
            if prediction.remainder_error > allowed && !prediction.begins_to_slide {
                prediction.measure_remainder(simplified, far(), allowed / 2.0);
            }
        }
        Ok(response)
    }

    /// The lowest of the predictions that hold.
    pub fn best<'a>(
        &self,
        simplified: &SimplifiedSolution,
        response: &'a Response,
    ) -> Option<&'a Prediction> {
        let sound = response.predictions.iter().filter(|prediction| !self.is_disturbed(&prediction.anchor));
        sound.min_by(|a, b| a.change(simplified).total_cmp(&b.change(simplified)))
    }
}
