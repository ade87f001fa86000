//! The price of a start point: its voltage in the corrected field, less the lowest simplified voltage.
//!
//! That is a difference of two voltages, and has their errors however small it is. But if the start point
//! is tied for the lowest in the simplified field, the difference is all due to the correction, and
//! linearising gives it as many digits as the correction has.

use std::sync::Arc;

use incept_numerics::{Phasor, Vector};
use incept_streamer::{Goal, Site, StartPoint, StepSize, Tracer, Trial, descend, descend_to_each};

use crate::corrections::Corrections;
use crate::known_line::{KnownLine, LinearChange, in_volts};
use crate::plain::PlainSolution;
use crate::standing::Standing;
use crate::thresholds::SECOND_ORDER;
use crate::{Function, Problem};

/// A local minimum of the price that may be the lowest. Its errors here are those of the search.
pub(crate) struct Contender<const D: usize, P: Problem<D>> {
    pub site: Site<D, P::Place>,
    /// Its price.
    pub change: f64,
    /// The errors that shrink with the correction.
    pub relative_error: f64,
    /// Those that come from subtracting two voltages, but for the simplified mesh's part in them.
    pub tracing_error: f64,
    /// How well the simplified solution knows the difference between this line and its lowest.
    pub excess_error: f64,
    /// If it is tied for the lowest in the simplified field, the change of its own voltage.
    pub tied_change: Option<f64>,
    /// The line from its start point in the simplified field, if that is at hand.
    pub simplified_line: Option<Arc<KnownLine<D, P>>>,
}

/// What a price rests on.
pub(crate) struct Traced<const D: usize, P: Problem<D>> {
    pub site: Site<D, P::Place>,
    /// If it was linearised, with the error of its excess over the lowest simplified voltage.
    tied: Option<(LinearChange, f64)>,
}

/// Prices start points in one corrected field.
pub(crate) struct Pricer<'a, 'c, const D: usize, P: Problem<D> + 'c> {
    simplified: &'a PlainSolution<D, P>,
    pub tracer: Tracer<'a, D, P::Field<'a>>,
    /// The part of the correction that is on the simplified mesh.
    far_field: Option<&'a Phasor<Vec<f64>>>,
    /// The part that is on a mesh of its own, on whose surfaces the lines then start.
    correction: Option<&'a Corrections<'c, D, P>>,
}

impl<'a, 'c, const D: usize, P: Problem<D> + 'c> Pricer<'a, 'c, D, P> {
    /// `potential` is the simplified one plus `far_field`.
    pub fn new(
        simplified: &'a PlainSolution<D, P>,
        potential: &'a Phasor<Vec<f64>>,
        far_field: Option<&'a Phasor<Vec<f64>>>,
        correction: Option<&'a Corrections<'c, D, P>>,
    ) -> Self {
        let tracer = Tracer::new(
            simplified.problem().field(potential, correction.map(|correction| &correction.parts)),
            &simplified.potential.criterion,
        );
        Self { simplified, tracer, far_field, correction }
    }

    /// The correction along a line, unless that enters an envelope; and the error of the line's excess over the
    /// lowest simplified voltage.
    fn along(
        &self,
        site: &Site<D, P::Place>,
        goal: &Goal<D>,
        steps: StepSize,
    ) -> (Option<LinearChange>, f64) {
        let (simplified, problem) = (self.simplified, self.simplified.problem());
        let zeros =
            || vec![Some(simplified.potential.coefficients.map(|_| Vector::zeros())); goal.dipoles.len()];
        let near = self.correction.map_or_else(zeros, |correction| correction.gradients(goal));
        let terms = || goal.dipoles.iter().zip(&near).filter_map(|(dipole, near)| Some((dipole, (*near)?)));
        let (mut gradients, length) = (Vec::new(), goal.length());
        let (mut error, mut counted) = (0.0, f64::MIN_POSITIVE);
        for ((dipole, near), at) in terms().zip(problem.locate(terms().map(|term| term.0.point))) {
            let far = self.far_field.map(|coefficients| Function { problem, coefficients }.gradient(&at));
            gradients.push(far.map_or(near, |far| near.zip(&far).map(|&(near, far)| near + far)));
            error += dipole.share.abs() * simplified.potential.line_error(P::element_at(&at), length);
            counted += dipole.share.abs();
        }
        let is_whole = gradients.len() == goal.dipoles.len();
        let linear = is_whole.then(|| LinearChange::new(goal, site.voltage, steps, gradients.into_iter()));
        (linear, error / counted * site.voltage + simplified.carried_error() + simplified.error())
    }

    /// The price of a place, if it ignites below the standing's cap.
    pub fn price(
        &mut self,
        place: P::Place,
        steps: StepSize,
        standing: &mut Standing,
    ) -> Option<Trial<P::Place, Traced<D, P>>> {
        let site = standing.ignite(&mut self.tracer, place, steps)?;
        let (difference, noise) = (site.voltage - self.simplified.voltage(), steps.error() * site.voltage);
        let needs_digits = standing.precision(difference) < 2.0 * self.simplified.error() + noise;
        if needs_digits
            && !self.correction.is_some_and(|correction| correction.problem().is_on_feature(place))
        {
            let goal = self.simplified.potential.goal_of(&site);
            if let (Some(linear), excess_error) = self.along(&site, &goal, steps) {
                // The line is in the corrected field, so the correction is taken away.
                let change = -in_volts(-linear.first_order, site.voltage);
                let is_tied = (difference - change).abs() <= excess_error + noise;
                if is_tied && linear.error < excess_error + noise {
                    // Beside a smooth minimum, it only seems to be tied.
                    let mut minima = self.simplified.minima.iter();
                    let excess =
                        minima.find_map(|minimum| minimum.rise_at(site.body, site.point)).unwrap_or(0.0);
                    if excess + (difference - change).abs() <= excess_error {
                        standing.highest_tied = standing.highest_tied.max(change - linear.error);
                    }
                    if self.simplified.is_lowest_at_kink() {
                        standing.highest_tied =
                            standing.highest_tied.max(change + SECOND_ORDER * linear.size);
                    }
                    let tied = Some((linear, excess_error + noise));
                    return Some(Trial { place, value: excess + change, detail: Traced { site, tied } });
                }
            }
        }
        Some(Trial { place, value: difference, detail: Traced { site, tied: None } })
    }

    /// Descends from a start point, whose price is roughly known, to the minimum beside it.
    pub fn settle(
        &mut self,
        start: &StartPoint<P::Place>,
        rough: f64,
        standing: &mut Standing,
    ) -> Option<Contender<D, P>> {
        let mut steps = self.simplified.steps_for(standing.precision(rough));
        let first = self.price(start.place, steps, standing)?;
        let problem = self.correction.map_or(self.simplified.problem(), |correction| correction.problem());
        let surfaces = self.simplified.potential.zone.of(problem.surfaces());
        let (mut lowest, mut spacing, mut scale) = (first, start.spacing, rough);
        if self.simplified.minima.iter().any(|minimum| minimum.has_twin) {
            let precision = standing.precision(rough);
            let price = |place| self.price(place, steps, standing);
            (lowest, spacing) = (
                descend_to_each(&surfaces, lowest, spacing, precision, price).swap_remove(0).0,
                0.1 * spacing,
            );
        }
        let (Trial { value: mut change, detail: Traced { mut site, tied }, .. }, doubt) = loop {
            let noise =
                if lowest.detail.tied.is_some() { 0.0 } else { steps.error() * lowest.detail.site.voltage };
            let precision = standing.precision(scale).max(noise);
            let price = |place| self.price(place, steps, standing);
            let (found, doubt) = descend(&surfaces, lowest, spacing, precision, price);
            // A price that has fallen towards zero needs more digits.
            if standing.precision(found.value) > 0.5 * standing.precision(scale) {
                break (found, doubt);
            }
            (scale, spacing) = (found.value, 0.1 * start.spacing);
            steps = self.simplified.steps_for(standing.precision(scale));
            lowest = self.price(found.place, steps, standing).unwrap_or(found);
        };
        let (tracing_error, excess_error) = match tied {
            Some((linear, excess_error)) => (doubt + linear.error, excess_error),
            None => {
                let finer = self.tracer.ignite_finer(&site, steps);
                let measured = finer.as_ref().map_or(0.0, |finer| finer.voltage - site.voltage);
                (site, change) = (finer.unwrap_or(site), change + measured);
                let (_, excess_error) = self.along(&site, &self.simplified.potential.goal_of(&site), steps);
                (doubt + steps.error() * site.voltage + measured.abs(), excess_error)
            }
        };
        let tied_change = tied.map(|_| change);
        Some(Contender {
            site,
            change,
            relative_error: 0.0,
            tracing_error,
            excess_error,
            tied_change,
            simplified_line: None,
        })
    }
}
