//! The ranges of a sweep's voltages and errors, and its worst point: the answer in words.

use incept_model::{Outcome, Quantity};
use serde_json::{Value, json};

use super::extent::Extent;
use crate::effect::Effect;
use crate::format::significant;

const RANGED: [Quantity; 6] = [
    Quantity::SimplifiedV,
    Quantity::ChangeV,
    Quantity::EstimateV,
    Quantity::Effectivity,
    Quantity::EffectivityPublished,
    Quantity::EffectivityBound,
];

#[derive(Default)]
pub(crate) struct Ranges {
    quantities: [Extent; RANGED.len()],
    inception: Extent,
    /// The magnitude of the change, in percent of the simplified voltage.
    percent: Extent,
    pub worst: Option<Worst>,
}

/// The point with the largest error or, without features, the lowest voltage.
pub(crate) struct Worst {
    badness: f64,
    pub point: u64,
    /// That which ignites there.
    body: String,
    /// The least that its voltage can be, by its own figures.
    pub least_v: f64,
}

impl Ranges {
    pub fn add(&mut self, point: u64, outcome: &Outcome) {
        for (extent, quantity) in self.quantities.iter_mut().zip(RANGED) {
            extent.add(outcome.get(quantity));
        }
        let change = Effect::best(outcome).zip(outcome.get(Quantity::SimplifiedV));
        let percent = change.map(|(change, voltage)| 100.0 * change.value.abs() / voltage);
        self.percent.add(percent);
        let Some(ignition) = &outcome.ignition else { return };
        self.inception.add([ignition.inception_v]);
        let badness = percent.unwrap_or(-ignition.inception_v);
        if self.worst.as_ref().is_none_or(|worst| badness > worst.badness) {
            let below = [Quantity::EstimateV, Quantity::EstimateLowV]
                .map(|column| outcome.get(column).unwrap_or(0.0));
            let error = outcome.get(Quantity::NumericalErrorV).unwrap_or(0.0).max(below[0] - below[1]);
            self.worst = Some(Worst {
                badness,
                point,
                body: ignition.body.clone(),
                least_v: ignition.inception_v - error,
            });
        }
    }

    /// `place` describes a point, or is empty if there is only one.
    pub fn sentences(&self, place: impl Fn(u64) -> String) -> Vec<String> {
        let Some(Worst { point: worst, body, .. }) = &self.worst else {
            return vec!["No point has been solved.".to_owned()];
        };
        let [simplified, change, estimate, effectivity, published, bound] = self.quantities;
        let digits = |extent: Extent, digits| extent.render(|value| significant(value, digits));
        let place = place(*worst);
        if self.percent.0.is_none() {
            let lowest = if place.is_empty() {
                "The".to_owned()
            } else {
                format!("It is lowest at {place}, where the")
            };
            let voltage = digits(self.inception, 6);
            return vec![format!(
                "The inception voltage is {voltage} V. {lowest} discharge starts on \"{body}\"."
            )];
        }
        let (change, how) = if change.0.is_some() { (change, "") } else { (estimate, "an estimated ") };
        let largest = if place.is_empty() { place } else { format!(" That error is largest at {place}.") };
        let mut sentences = vec![
            format!(
                "The inception voltage is {} V without the feature, and {} V with it.",
                digits(simplified, 6),
                digits(self.inception, 6)
            ),
            format!(
                "The feature changes it by {how}{} V, so leaving it out is an error of {}%.{largest}",
                digits(change, 4),
                digits(self.percent, 2)
            ),
        ];
        let estimators = [
            ("the patch estimate", effectivity),
            ("the published estimator", published),
            ("the bound", bound),
        ];
        let known = estimators.into_iter().filter(|(_, extent)| extent.0.is_some());
        let ratios: Vec<String> =
            known.map(|(name, extent)| format!("{name} is {}", digits(extent, 4))).collect();
        sentences.extend(
            (!ratios.is_empty()).then(|| format!("As multiples of the true error, {}.", ratios.join("; "))),
        );
        sentences
    }

    pub fn json(&self) -> Value {
        let mut object = json!({ "inception_v": self.inception, "error_percent": self.percent, "worst_point": self.worst.as_ref().map(|worst| worst.point) });
        for (quantity, extent) in RANGED.into_iter().zip(self.quantities) {
            object[quantity.name()] = json!(extent);
        }
        object
    }
}
