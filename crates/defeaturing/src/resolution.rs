//! How the corrections are solved: on which patches, and how finely. A search widens this as it learns more.

use incept_numerics::Spot;
use incept_streamer::Gas;

use crate::near_search::Lead;
use crate::patch::Patch;
use crate::thresholds::NEAR_LEVEL;
use crate::{Feature, Fineness};

/// How the corrections are solved.
#[derive(Clone)]
pub(crate) struct Resolution<const D: usize> {
    /// A patch's radius over what it has to hold; `None` for the whole geometry.
    pub patch_factor: Option<f64>,
    /// For each feature near which the lowest line may run, how far from it such lines reach.
    pub spans: Vec<Option<f64>>,
    /// The level of resolution of the corrections.
    pub level: usize,
    /// Where the lines that were found so far need a finer mesh than that level's.
    pub spots: Vec<Spot<D>>,
    /// The voltage up to which the search looks.
    pub ceiling: f64,
}

impl<const D: usize> Resolution<D> {
    /// The patches that count each feature once.
    pub fn patches<'a, Shape>(&self, features: &'a [Feature<D, Shape>]) -> Vec<Patch<'a, D, Shape>> {
        match self.patch_factor {
            Some(factor) => {
                Patch::around(features, |i| factor * features[i].reach.max(self.spans[i].unwrap_or(0.0)))
            }
            None => vec![Patch::whole(features)],
        }
    }

    /// Whether lines are searched for on a patch's own mesh.
    pub fn searches<Shape>(&self, patch: &Patch<D, Shape>) -> bool {
        patch.counted().any(|(index, _)| self.spans[index].is_some())
    }

    /// How finely a patch is solved.
    pub fn fineness<'a, Shape>(&'a self, patch: &Patch<D, Shape>, gas: &'a Gas) -> Fineness<'a, D> {
        let is_for_lines = self.searches(patch);
        let level = if is_for_lines { self.level.max(NEAR_LEVEL) } else { self.level };
        Fineness { level, is_for_lines, spots: &self.spots, gas }
    }

    /// Makes room for the leads that could cost less than `best`, and tells whether there were any.
    pub fn follow(&mut self, leads: impl IntoIterator<Item = Lead>, best: f64) -> bool {
        let mut has_grown = false;
        for Lead { feature, span, .. } in leads.into_iter().filter(|lead| lead.least <= best) {
            has_grown = true;
            self.spans[feature] = Some(span.max(self.spans[feature].unwrap_or(0.0)));
        }
        has_grown
    }
}
