//! Refining an inquiry until its tolerance is met, and deciding which site ignites.

use std::collections::BTreeSet;
use std::rc::Rc;

use incept_geometry::Placed;
use incept_mesh::Disc;
use incept_streamer::Site;
use incept_study::Flag;

use crate::SolveError;
use crate::anchor::Anchor;
use crate::correction::Effect;
use crate::inquiry::{Inquiry, Response};
use crate::level::{CORRECTION, SIMPLIFIED};
use crate::prediction::Prediction;
use crate::rival::{Hunt, RIVALRY, Rival};
use crate::simplified::SimplifiedSolution;

/// A rival's change is the difference of two voltages, each with an error of its own. Below this share
/// of the voltage it is not held to a relative tolerance.
const NEGLIGIBLE_FOR_RIVAL: f64 = 0.05;
/// The factor on the radius of a rival's patch. The cut shows in its whole voltage, not only in a change.
const RIVAL_ROOM: f64 = 3.0;

/// What some features do to the inception voltage.
#[derive(Clone)]
pub(crate) struct Assessment {
    pub change: f64,
    /// How far from `change` the truth can lie because patches were cut out.
    pub cut_error: f64,
    pub numerical_error: f64,
    /// The part of that which is due to the simplified solutions.
    background_error: f64,
    /// What the tolerance allows it to be.
    allowed: f64,
    /// For the site at which the simplified geometry ignites, unless a feature covers its start.
    pub effect: Option<Effect>,
    /// Where the exact geometry ignites. The voltage in it may be that of the simplified geometry.
    pub site: Site,
    pub flags: BTreeSet<Flag>,
    pub unknowns: usize,
}

impl Inquiry<'_> {
    fn allowed_for_rival(&self, simplified: &SimplifiedSolution, voltage: f64) -> f64 {
        self.tolerance
            * (voltage - simplified.voltage()).abs().max(NEGLIGIBLE_FOR_RIVAL * simplified.voltage())
    }

    /// Refines whichever mesh holds more of the error, until the error is small enough or neither can be.
    pub fn assess(&self) -> Result<Assessment, SolveError> {
        // Along a whole gap the changes of the field nearly cancel, which magnifies the goal's errors.
        // A sliding line's change is measured by tracing, which must be as fine.
        let (Site { line, voltage, .. }, gas) =
            (&self.apparatus.simplified(0)?.anchors[0].site, &self.apparatus.gas);
        let is_delicate = line.bridges_gap(gas, *voltage) || line.slides(gas, *voltage);
        let (mut level, mut background) = (self.first_level, usize::from(is_delicate));
        loop {
            let simplified = self.apparatus.simplified(background)?;
            let response = self.predict(simplified, level)?;
            let is_coarse = |best: &Prediction| {
                best.leverage() * best.effect.mesh_error
                    > 0.6 * self.allowed(simplified, best.change(simplified))
            };
            if self.best(simplified, &response).is_some_and(is_coarse) && level + 1 < CORRECTION.len() {
                level += 1;
                continue;
            }
            let mut assessment = self.conclude(simplified, &response, level)?;
            let Assessment { numerical_error, background_error, allowed, .. } = assessment;
            if numerical_error <= allowed
                || background_error < 0.1 * allowed
                || background + 1 == SIMPLIFIED.len()
            {
                assessment.flags.extend((numerical_error > allowed).then_some(Flag::NotConverged));
                return Ok(assessment);
            }
            background += 1;
        }
    }

    /// The rival of a response at some level, solved for accurately, if it beats every prediction.
    fn challenge(
        &self,
        simplified: &SimplifiedSolution,
        response: &Response,
        level: usize,
    ) -> Result<Option<Rival>, SolveError> {
        let best = self.best(simplified, response);
        let to_beat = best.map_or(f64::INFINITY, |best| simplified.voltage() + best.change(simplified));
        let Some((site, patch)) = response.rival.clone().filter(|(site, _)| site.voltage < RIVALRY * to_beat)
        else {
            return Ok(None);
        };
        let anchors: Vec<_> =
            response.predictions.iter().map(|prediction| prediction.anchor.clone()).collect();
        let (predicted, disturbed) = self.sort_out(&anchors);
        let mut patch = self.patches[patch].widened(&disturbed);
        patch.disc = patch.disc.map(|disc| Disc { radius: RIVAL_ROOM * disc.radius, ..disc });
        let cap = RIVALRY * to_beat.min(2.0 * site.voltage.max(simplified.voltage()));
        let hunt = Hunt { simplified, patch: &patch, predicted: &predicted, disturbed: &disturbed, cap };
        let rival =
            hunt.refine(site, level, to_beat, |voltage| 0.6 * self.allowed_for_rival(simplified, voltage))?;
        // A feature's influence can take in the predicted site itself, which is then found twice.
        let is_twin = |rival: &Rival, best: &Prediction| {
            let doubt = rival.error + rival.cut_error + simplified.error() + best.doubt();
            !rival.on_feature
                && best.anchor.is_at(rival.site.body, rival.site.point)
                && to_beat - rival.site.voltage < 2.0 * doubt
        };
        Ok(rival
            .filter(|rival| rival.site.voltage < to_beat && !best.is_some_and(|best| is_twin(rival, best))))
    }

    fn conclude(
        &self,
        simplified: &SimplifiedSolution,
        response: &Response,
        level: usize,
    ) -> Result<Assessment, SolveError> {
        let anchors: Vec<_> =
            response.predictions.iter().map(|prediction| prediction.anchor.clone()).collect();
        let (_, disturbed) = self.sort_out(&anchors);
        let (best, rival) = (self.best(simplified, response), self.challenge(simplified, response, level)?);
        let is_first = |anchor: &Rc<Anchor>| {
            let original = anchors.iter().position(|other| Rc::ptr_eq(other, anchor));
            original.is_some_and(|i| simplified.handicap(&simplified.anchors[i]) == 0.0)
        };
        let mut assessment = match (&rival, best) {
            (Some(rival), _) => self.of_rival(simplified, rival),
            (None, Some(best)) => self.of_prediction(simplified, best),
            (None, None) => return Err(SolveError::NoInception),
        };
        let (site, flags) = (&assessment.site, &mut assessment.flags);
        let is_near = disturbed.iter().any(|anchor| is_first(anchor) || rival.is_some());
        let stays = match &rival {
            None => best.is_some_and(|best| is_first(&best.anchor) && !best.begins_to_slide),
            Some(rival) => {
                let holds = |anchor: &Rc<Anchor>| is_first(anchor) && anchor.is_at(site.body, site.point);
                !rival.on_feature && disturbed.iter().any(holds)
            }
        };
        flags.extend(
            [(!stays).then_some(Flag::InceptionMoves), is_near.then_some(Flag::NearCriticalLine)]
                .into_iter()
                .flatten(),
        );
        let first = best.filter(|best| is_first(&best.anchor)).unwrap_or(&response.predictions[0]);
        let is_clear = |feature: &Placed| first.anchor.gap_to(feature) > 0.1 * feature.bounds.radius;
        assessment.effect = self.features.iter().all(is_clear).then_some(first.effect);
        assessment.unknowns = assessment.unknowns.max(response.unknowns);
        Ok(assessment)
    }

    fn of_prediction(&self, simplified: &SimplifiedSolution, best: &Prediction) -> Assessment {
        let (change, effect) = (best.change(simplified), &best.effect);
        let background_error = best.leverage() * effect.background_error
            + change.abs() * simplified.goal_error()
            + if simplified.handicap(&best.anchor) > 0.0 { simplified.error() } else { 0.0 };
        Assessment {
            change,
            cut_error: best.leverage() * effect.cut_error,
            numerical_error: best.leverage() * (effect.mesh_error + best.remainder_error) + background_error,
            background_error,
            allowed: self.allowed(simplified, change),
            effect: None,
            site: best.site.as_ref().unwrap_or(&best.anchor.site).clone(),
            flags: BTreeSet::new(),
            unknowns: 0,
        }
    }

    fn of_rival(&self, simplified: &SimplifiedSolution, rival: &Rival) -> Assessment {
        let (voltage, change) = (rival.site.voltage, rival.site.voltage - simplified.voltage());
        Assessment {
            change,
            cut_error: rival.cut_error,
            numerical_error: rival.error + simplified.error(),
            background_error: simplified.error(),
            allowed: self.allowed_for_rival(simplified, voltage),
            effect: None,
            site: rival.site.clone(),
            flags: BTreeSet::new(),
            unknowns: rival.unknowns,
        }
    }
}
