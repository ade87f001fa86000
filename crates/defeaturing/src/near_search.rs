//! The search among the start points on and near the features of one patch. Their lines are traced on
//! the mesh of the correction.

use incept_geometry::Placed;
use incept_streamer::{Site, StartPoint, StepSize, local_minima, start_points};

use crate::correction::Correction;
use crate::known_line::CriticalLine;
use crate::near_zone::NearZone;
use crate::patch::Patch;
use crate::plain::PlainSolution;
use crate::price::{Contender, Pricer, Standing};
use crate::thresholds::COARSE_VOLTAGE;

/// A line near a feature that may be the lowest, going by a coarse solution.
pub(crate) struct Lead {
    /// The least that it can cost.
    pub least: f64,
    /// The index of the nearest feature, among all.
    pub feature: usize,
    /// The distance from that feature within which the line stays.
    pub span: f64,
}

pub(crate) struct NearSearch<'a> {
    pub simplified: &'a PlainSolution,
    pub patch: &'a Patch<'a>,
    pub zone: &'a NearZone<'a>,
    /// Whether it is the only patch.
    pub is_alone: bool,
}

impl NearSearch<'_> {
    /// The lead for a site whose price is at `least` this, but for what a coarse mesh leaves open.
    pub fn lead(&self, site: &Site, least: f64) -> Lead {
        let line = CriticalLine::of(site, self.simplified);
        let span = |feature: &Placed| {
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

    /// The local minima among the start points of a correction's mesh, lowest first. Each has its start
    /// point, its site, its price, and the least that the minimum beside it can cost.
    fn screen(
        &self,
        correction: &Correction,
        pricer: &mut Pricer,
        steps: StepSize,
        standing: &mut Standing,
    ) -> Vec<(StartPoint, Site, f64, f64)> {
        let (problem, domain) = (&correction.problem, &correction.problem.gas_domain);
        let points = start_points(domain, 2);
        let is_covered = |point: &StartPoint| {
            problem.is_on_feature(point.place)
                || self.zone.covers(domain.body_at(point.place), domain.point_at(point.place))
        };
        let (mut prices, mut sites) = (vec![f64::INFINITY; points.len()], vec![None; points.len()]);
        for (index, point) in points.iter().enumerate() {
            if pricer.strength_at(point.place) * standing.cap()
                <= self.simplified.criterion.gas.critical_field()
            {
                continue;
            } else if !is_covered(point) {
                prices[index] = f64::NAN;
            } else if let Some(trial) = pricer.price(point.place, steps, standing) {
                (prices[index], sites[index]) = (trial.value, Some(trial.detail.site));
            }
        }
        let minima = local_minima(&points, &prices).into_iter();
        minima
            .filter_map(|(i, rise)| {
                Some((points[i], sites[i].take()?, prices[i], standing.least(prices[i], rise)))
            })
            .collect()
    }

    /// The leads in a correction that is too coarse or too small to do more.
    pub fn leads(&self, correction: &Correction, standing: &mut Standing) -> Vec<Lead> {
        let mut pricer = Pricer::new(self.simplified, &self.simplified.potential, None, Some(correction));
        let minima = self.screen(correction, &mut pricer, StepSize::ROUGH, standing);
        let lead = |(_, site, _, least): (_, Site, _, f64)| {
            self.lead(&site, least - StepSize::ROUGH.error() * site.voltage)
        };
        minima.into_iter().map(lead).collect()
    }

    /// The minima that may be the lowest. `potential` is the one that was corrected: the simplified one
    /// plus the far field of the `others`, the features that are not in this patch.
    pub fn contenders(
        &self,
        correction: &Correction,
        potential: &[f64],
        others: Option<&[f64]>,
        standing: &mut Standing,
    ) -> Vec<Contender> {
        let (mut pricer, mut contenders) =
            (Pricer::new(self.simplified, potential, others, Some(correction)), Vec::new());
        for (start, site, price, least) in self.screen(correction, &mut pricer, StepSize::COARSEST, standing)
        {
            let noise = if least == price { 0.0 } else { StepSize::COARSEST.error() * site.voltage };
            if !standing.admits(least - noise.min(price.abs()), !contenders.is_empty()) {
                continue;
            }
            let Some(contender) = pricer.settle(&start, price, standing) else { continue };
            // One that has left the zone is known better to the far search.
            let Site { place, body, point, .. } = contender.site;
            if correction.problem.is_on_feature(place) || self.zone.covers(body, point) {
                standing.best = standing.best.min(contender.change);
                contenders.push(contender);
            }
        }
        contenders
    }
}
