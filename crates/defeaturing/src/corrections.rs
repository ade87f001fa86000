//! The correction of a potential over the whole cycle: one of the backend's for each part of that potential.

use incept_numerics::{Instant, Phasor, Vector};
use incept_streamer::Goal;

use crate::patch::Patch;
use crate::{Correction, Fineness, Problem};

/// What the features of a patch change in a potential of the simplified problem.
pub(crate) struct Corrections<'a, const D: usize, P: Problem<D> + 'a> {
    pub parts: Phasor<P::Correction<'a>>,
}

impl<'a, const D: usize, P: Problem<D>> Corrections<'a, D, P> {
    /// Solves a patch.
    pub fn new(
        simplified: &'a P,
        potential: &Phasor<Vec<f64>>,
        patch: &Patch<D, P::Shape>,
        fineness: &Fineness<D>,
    ) -> Result<Self, P::Error> {
        let (shapes, counted) = (patch.shapes(), patch.counted.clone());
        let in_phase = simplified.correction(&potential.in_phase, &shapes, counted, patch.ball, fineness)?;
        let quadrature = potential.quadrature.as_ref().map(|part| in_phase.of(part));
        Ok(Self { parts: Phasor { in_phase, quadrature } })
    }

    /// See [`Correction::problem`].
    pub fn problem(&self) -> &P {
        self.parts.in_phase.problem()
    }

    /// See [`Correction::is_cut`].
    pub fn is_cut(&self) -> bool {
        self.parts.in_phase.is_cut()
    }

    /// See [`Correction::gradients`].
    pub fn gradients(&self, goal: &Goal<D>) -> Vec<Option<Phasor<Vector<D>>>> {
        let Phasor { in_phase, quadrature } = self.parts.map(|part| part.gradients(goal));
        let both = |(term, gradient): (usize, Option<_>)| {
            Some(Phasor { in_phase: gradient?, quadrature: quadrature.as_ref().and_then(|part| part[term]) })
        };
        in_phase.into_iter().enumerate().map(both).collect()
    }

    /// Asks something of the correction at an instant. `potential` is the one that was corrected.
    pub fn at<T>(
        &self,
        instant: Instant,
        potential: &Phasor<Vec<f64>>,
        ask: impl FnOnce(&P::Correction<'a>) -> T,
    ) -> T {
        match self.parts.quadrature {
            None => ask(&self.parts.in_phase),
            Some(_) => ask(&self.parts.in_phase.of(&potential.function_at(instant))),
        }
    }
}
