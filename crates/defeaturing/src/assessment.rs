//! The change of voltage from a set of patches, refined until a tolerance is met. With the whole
//! geometry as the one patch this is the `full` method, and with small ones it is `estimate`.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use incept_geometry::Placed;
use incept_mesh::Disc;
use incept_streamer::Site;
use incept_study::Flag;

use crate::SolveError;
use crate::anchor::Anchor;
use crate::apparatus::Apparatus;
use crate::correction::{Correction, Effect};
use crate::level::{CORRECTION, SIMPLIFIED};
use crate::patch::{Patch, WINDOW_ERROR};
use crate::prediction::Prediction;
use crate::rival::{Hunt, Rival};
use crate::simplified::SimplifiedSolution;

/// A change below this share of the voltage is not held to a relative tolerance.
const NEGLIGIBLE: f64 = 1e-7;
/// The same for a rival. Its change is the difference of two voltages, each with an error of its own.
const NEGLIGIBLE_FOR_RIVAL: f64 = 0.05;
/// A rival within this factor of the predicted voltage is solved for accurately.
const RIVALRY: f64 = 1.05;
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
struct Response {
    predictions: Vec<Prediction>,
    /// The lowest site that no prediction covers, with its patch.
    rival: Option<(Site, usize)>,
    /// The load on the simplified mesh whose solution is the correction, away from the features.
    far_load: Vec<f64>,
    unknowns: usize,
}

impl Inquiry<'_> {
    fn is_disturbed(&self, anchor: &Anchor) -> bool {
        self.features.iter().any(|feature| anchor.is_near(feature))
    }

    /// The sites that can be predicted, and those that cannot.
    fn sort_out(&self, anchors: &[Rc<Anchor>]) -> (Vec<Rc<Anchor>>, Vec<Rc<Anchor>>) {
        anchors.iter().cloned().partition(|anchor| !self.is_disturbed(anchor))
    }

    fn allowed(&self, simplified: &SimplifiedSolution, change: f64) -> f64 {
        self.tolerance * change.abs().max(NEGLIGIBLE * simplified.voltage())
    }

    fn allowed_for_rival(&self, simplified: &SimplifiedSolution, voltage: f64) -> f64 {
        self.tolerance
            * (voltage - simplified.voltage()).abs().max(NEGLIGIBLE_FOR_RIVAL * simplified.voltage())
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
            let patch = &widened(patch, &disturbed);
            let problem = patch.problem(simplified, &CORRECTION[level], &[])?;
            unknowns = unknowns.max(problem.space().dimension());
            let mut correction =
                Correction::new(problem, simplified, &patch.features, patch.counted.clone(), anchors);
            for (sum, effect) in effects.iter_mut().zip(&mut correction.effects) {
                if patch.counted.len() < patch.features.len() {
                    effect.cut_error += WINDOW_ERROR * effect.first_order.abs();
                }
                *sum = [*sum, *effect].into_iter().sum();
            }
            let cap = rival.as_ref().map_or(cap, |(site, _)| site.voltage);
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
    fn predict(&self, simplified: &SimplifiedSolution, level: usize) -> Result<Response, SolveError> {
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

    fn best<'a>(&self, simplified: &SimplifiedSolution, response: &'a Response) -> Option<&'a Prediction> {
        let sound = response.predictions.iter().filter(|prediction| !self.is_disturbed(&prediction.anchor));
        sound.min_by(|a, b| a.change(simplified).total_cmp(&b.change(simplified)))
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

    fn conclude(
        &self,
        simplified: &SimplifiedSolution,
        response: &Response,
        level: usize,
    ) -> Result<Assessment, SolveError> {
        let anchors: Vec<_> =
            response.predictions.iter().map(|prediction| prediction.anchor.clone()).collect();
        let (predicted, disturbed) = self.sort_out(&anchors);
        let best = self.best(simplified, response);
        let to_beat = best.map_or(f64::INFINITY, |best| simplified.voltage() + best.change(simplified));
        let mut rival = None;
        if let Some((site, patch)) =
            response.rival.clone().filter(|(site, _)| site.voltage < RIVALRY * to_beat)
        {
            let (mut patch, cap) = (
                widened(&self.patches[patch], &disturbed),
                RIVALRY * to_beat.min(2.0 * site.voltage.max(simplified.voltage())),
            );
            patch.disc = patch.disc.map(|disc| Disc { radius: RIVAL_ROOM * disc.radius, ..disc });
            let patch = &patch;
            let hunt = Hunt { simplified, patch, predicted: &predicted, disturbed: &disturbed, cap };
            let allowed = |voltage: f64| 0.6 * self.allowed_for_rival(simplified, voltage);
            // A feature's influence can take in the predicted site itself, which is then found twice.
            let is_predicted = |rival: &Rival| {
                best.is_some_and(|best| {
                    let doubt = rival.error + rival.cut_error + simplified.error() + best.doubt();
                    !rival.on_feature
                        && best.anchor.is_at(rival.site.body, rival.site.point)
                        && to_beat - rival.site.voltage < 2.0 * doubt
                })
            };
            rival = hunt
                .refine(site, level, to_beat, allowed)?
                .filter(|rival| rival.site.voltage < to_beat && !is_predicted(rival));
        }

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

/// A patch that also holds the critical lines that its features disturb.
fn widened<'a>(patch: &Patch<'a>, disturbed: &[Rc<Anchor>]) -> Patch<'a> {
    let own = disturbed.iter().filter(|anchor| patch.counted().iter().any(|feature| anchor.is_near(feature)));
    let discs = own.map(|anchor| Disc { centre: anchor.site.point, radius: 2.0 * anchor.length });
    let disc = patch.disc.map(|disc| discs.fold(disc, Disc::union));
    Patch { features: patch.features.clone(), counted: patch.counted.clone(), disc }
}
