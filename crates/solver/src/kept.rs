//! A 2D apparatus, with the solutions that its cases share.

use incept_defeaturing::methods;
use incept_geometry::{Landmark, Layout, Placer, lay_out};
use incept_model::{Case, Feature, Gas, Geometry, Inception, Method, Outcome, Settings};
use incept_streamer::Criterion;

use crate::{Round, SolveError, adaptive, plane};

/// A 2D apparatus, with the parts of a case that it was made from.
pub(crate) struct Kept {
    key: (Gas, Geometry, Inception),
    pub apparatus: plane::Apparatus,
    pub placer: Placer,
    pub landmarks: Vec<Landmark>,
}

impl Kept {
    pub fn new(case: &Case) -> Result<Self, SolveError> {
        Self::of(case, lay_out(&case.geometry)?)
    }

    /// The same with another layout than the case's own.
    pub fn of(case: &Case, layout: Layout) -> Result<Self, SolveError> {
        let criterion = Criterion::new(&case.gas, &case.inception).ok_or(SolveError::IncompleteGas)?;
        Ok(Self {
            key: (case.gas.clone(), case.geometry.clone(), case.inception.clone()),
            placer: Placer::new(&layout),
            landmarks: layout.landmarks(),
            apparatus: plane::apparatus(layout, &case.inception, criterion)?,
        })
    }

    pub fn serves(&self, case: &Case) -> bool {
        self.key.0 == case.gas && self.key.1 == case.geometry && self.key.2 == case.inception
    }

    /// The features in their places, in order along each body.
    pub fn place(&self, features: &[Feature]) -> Result<Vec<plane::Feature>, SolveError> {
        let mut sorted: Vec<_> = features.iter().collect();
        sorted.sort_by(|a, b| a.body.cmp(&b.body).then(a.centre_mm.total_cmp(&b.centre_mm)));
        let place = |feature| Ok(plane::feature(self.placer.place(&self.apparatus.layout, feature)?));
        sorted.into_iter().map(place).collect()
    }

    /// What any method but the adaptive loop finds with some ridges or rings.
    pub fn find(
        &self,
        features: &[plane::Feature],
        settings: &Settings,
    ) -> Result<plane::Answer, SolveError> {
        let (Self { apparatus, landmarks, .. }, tolerance) = (self, settings.tolerance);
        let mut answer = match settings.method {
            Method::Plain => methods::plain(apparatus, features, tolerance)?,
            _ if features.is_empty() => methods::simplified(apparatus, tolerance)?,
            method => methods::change(apparatus, features, tolerance, method == Method::Full)?,
        };
        answer.finding.cautions = plane::cautions(apparatus, landmarks, features, &answer);
        Ok(answer)
    }

    /// The outcome of any method, which announces each step of a long solve.
    pub fn solve(
        &self,
        features: &[plane::Feature],
        settings: &Settings,
        progress: &mut dyn FnMut(Round),
    ) -> Result<Outcome, SolveError> {
        match &settings.method {
            Method::Adaptive(adaptive) if !features.is_empty() => {
                adaptive::change(&self.apparatus, features, settings.tolerance, adaptive, progress)
            }
            _ => Ok(self.find(features, settings)?.finding.conclude()?),
        }
    }
}
