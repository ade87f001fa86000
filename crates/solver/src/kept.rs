//! A 2D apparatus, with the solutions that its cases share.

use incept_defeaturing::methods;
use incept_geometry::{Landmark, Layout, Placer, lay_out};
use incept_model::{Case, Feature, Gas, Geometry, Inception, Method, Outcome, Settings};
use incept_streamer::Criterion;

use crate::{AdaptiveStep, SolveError, adaptive, plane};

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

    /// Solves it with some ridges or rings, announcing each step of a long solve.
    pub fn solve(
        &self,
        features: &[plane::Feature],
        &Settings { ref method, tolerance }: &Settings,
        progress: &mut dyn FnMut(AdaptiveStep),
    ) -> Result<Outcome, SolveError> {
        let Self { apparatus, landmarks, .. } = self;
        let answer = match method {
            Method::Plain => methods::plain(apparatus, features, tolerance)?,
            _ if features.is_empty() => methods::simplified(apparatus, tolerance)?,
            Method::Estimate | Method::Picture | Method::Foundation => {
                methods::change(apparatus, features, tolerance, false)?
            }
            Method::Full => methods::change(apparatus, features, tolerance, true)?,
            Method::Adaptive(settings) => {
                return adaptive::change(apparatus, features, tolerance, settings, progress);
            }
        };
        let message = plane::caution(apparatus, landmarks, features, &answer);
        Ok(Outcome { message, ..answer.outcome })
    }
}
