//! The search among the start points on and near the features of one patch. Their lines are traced on
//! the mesh of the correction.

use incept_numerics::Phasor;
use incept_streamer::{Site, StartPoint, StepSize, Surfaces, local_minima};

use crate::corrections::Corrections;
use crate::critical_line::CriticalLine;
use crate::near_zone::NearZone;
use crate::patch::Patch;
use crate::plain::PlainSolution;
use crate::price::{Contender, Pricer};
use crate::standing::Standing;
use crate::thresholds::COARSE_VOLTAGE;
use crate::{Feature, Problem};

/// A line near a feature that may be the lowest, going by a coarse solution.
pub(crate) struct Lead {
    /// The least that it can cost: its voltage less the lowest simplified one.
    pub least: f64,
    /// The index of the nearest feature, among all.
    pub feature: usize,
    /// The distance from that feature within which the line stays.
    pub span: f64,
}

/// A start point that costs no more than its neighbours.
struct Screened<const D: usize, Place> {
    start: StartPoint<Place>,
    site: Site<D, Place>,
    price: f64,
    /// The least that the minimum beside it can cost.
    least: f64,
}

/// The search on and near the features of one patch.
pub(crate) struct NearSearch<'a, const D: usize, P: Problem<D>> {
    pub simplified: &'a PlainSolution<D, P>,
    pub patch: &'a Patch<'a, D, P::Shape>,
    pub zone: &'a NearZone<'a, D, P>,
    /// Whether it is the only patch.
    pub is_alone: bool,
}

impl<const D: usize, P: Problem<D>> NearSearch<'_, D, P> {
    /// The lead for a site whose price is at `least` this, but for what a coarse mesh leaves open.
    pub fn lead(&self, site: &Site<D, P::Place>, least: f64) -> Lead {
        let line = CriticalLine::of(site, self.simplified.gas());
        let span = |feature: &Feature<D, P::Shape>| {
            line.points.iter().map(|point| (point - feature.bounds.centre).norm()).fold(0.0, f64::max)
        };
        let spans = self.patch.counted().map(|(index, feature)| (index, span(feature)));
        let (feature, span) = spans.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let sizes: f64 = self.patch.features.iter().map(|feature| 2.0 * feature.reach).sum();
        let margin = if self.is_alone { COARSE_VOLTAGE.min(sizes / line.length) } else { COARSE_VOLTAGE };
        Lead { least: least - margin * site.voltage, feature, span }
    }

    /// The leads among the lines of the simplified solution.
    pub fn known_leads(&self) -> Vec<Lead> {
        let starts =
            self.simplified.starts.iter().zip(&self.zone.is_covered).filter(|(_, is_covered)| **is_covered);
        let lines = starts.filter_map(|(start, _)| start.line.as_ref());
        let minima = self.simplified.minima.iter().filter(|minimum| self.zone.is_covered[minimum.start]);
        lines
            .chain(minima.map(|minimum| &minimum.line))
            .map(|line| self.lead(&line.site, self.simplified.excess_of(line)))
            .collect()
    }

    /// Whether a place of a correction's surfaces is this search's to price.
    fn covers(&self, problem: &P, place: P::Place) -> bool {
        let surfaces = problem.surfaces();
        problem.is_on_feature(place) || self.zone.covers(surfaces.body_at(place), surfaces.point_at(place))
    }

    /// The local minima among the start points of a correction's `problem`, lowest first.
    fn screen(
        &self,
        problem: &P,
        pricer: &mut Pricer<D, P>,
        steps: StepSize,
        standing: &mut Standing,
    ) -> Vec<Screened<D, P::Place>> {
        let points = self.simplified.potential.zone.of(problem.surfaces()).start_points(2);
        let (mut prices, mut sites) = (vec![Some(f64::INFINITY); points.len()], vec![None; points.len()]);
        for (index, &StartPoint { place, .. }) in points.iter().enumerate() {
            if pricer.tracer.strength_at(place) * standing.cap() <= self.simplified.gas().critical_field() {
                continue;
            } else if !self.covers(problem, place) {
                prices[index] = None;
            } else if let Some(trial) = pricer.price(place, steps, standing) {
                (prices[index], sites[index]) = (Some(trial.value), Some(trial.detail.site));
            }
        }
        let screened = |(index, rise): (usize, f64)| {
            let (start, price) = (points[index].clone(), prices[index]?);
            Some(Screened { start, site: sites[index].take()?, price, least: standing.least(price, rise) })
        };
        local_minima(&points, &prices).into_iter().filter_map(screened).collect()
    }

    /// The leads in a correction that is too coarse or too small to do more.
    pub fn leads(&self, correction: &Corrections<D, P>, standing: &mut Standing) -> Vec<Lead> {
        let mut pricer =
            Pricer::new(self.simplified, &self.simplified.potential.coefficients, None, Some(correction));
        let minima = self.screen(correction.problem(), &mut pricer, StepSize::ROUGH, standing);
        let lead =
            |Screened { site, least, .. }| self.lead(&site, least - StepSize::ROUGH.error() * site.voltage);
        minima.into_iter().map(lead).collect()
    }

    /// The minima that may be the lowest. `potential` is the one that was corrected: the simplified one
    /// plus the far field of the `others`, the features that are not in this patch.
    pub fn contenders(
        &self,
        correction: &Corrections<D, P>,
        potential: &Phasor<Vec<f64>>,
        others: Option<&Phasor<Vec<f64>>>,
        standing: &mut Standing,
    ) -> Vec<Contender<D, P>> {
        let (mut pricer, mut contenders) =
            (Pricer::new(self.simplified, potential, others, Some(correction)), Vec::new());
        for Screened { start, site, price, least } in
            self.screen(correction.problem(), &mut pricer, StepSize::COARSEST, standing)
        {
            let noise = if least == price { 0.0 } else { StepSize::COARSEST.error() * site.voltage };
            if !standing.admits(least - noise.min(price.abs()), !contenders.is_empty()) {
                continue;
            }
            let Some(contender) = pricer.settle(&start, price, standing) else { continue };
            // One that has left the zone is known better to the far search.
            if !self.covers(correction.problem(), contender.site.place) {
                continue;
            }
            standing.best = standing.best.min(contender.change);
            let (change, surfaces) =
                (contender.change, self.simplified.potential.zone.of(correction.problem().surfaces()));
            let is_on_feature = correction.problem().is_on_feature(contender.site.place);
            let far_end =
                surfaces.far_end_of(&contender.site, self.simplified.gas()).filter(|_| is_on_feature);
            let opposite =
                far_end.and_then(|place| pricer.settle(&StartPoint { place, ..start }, change, standing));
            contenders.push(contender);
            if let Some(lower) =
                opposite.filter(|opposite| opposite.change < change - standing.precision(change))
            {
                standing.best = standing.best.min(lower.change);
                contenders.push(lower);
            }
        }
        contenders
    }
}
