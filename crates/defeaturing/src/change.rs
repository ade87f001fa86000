//! The change of the inception voltage, with its errors: the refinement loop around the search.
//!
//! With the whole geometry as the one patch this is the `full` method, and with small ones it is `estimate`.

use std::sync::Arc;

use incept_numerics::Spot;
use incept_streamer::Site;

use crate::conclusion::Movement;
use crate::corrected::{CorrectedField, Found};
use crate::critical_line::CriticalLine;
use crate::error_budget::{Judged, Sources, range, simplified_line, tolerances_met};
use crate::known_line::KnownLine;
use crate::resolution::Resolution;
use crate::thresholds::{
    BESIDE_FEATURE, CLEAR_OF_PROTRUSION, CLUSTER, COLUMN_ERROR, COLUMN_SPOT, CORRECTION_LEVELS, CUT_MARGIN,
    ENVELOPE_RADIUS, HIGHEST_CEILING, MESH_ROUNDS, MOST_TRIES, MOVED, NEAR_LEVEL, NEGLIGIBLE_DIFFERENCE,
    PATCH_RADIUS, PLAIN_LEVELS, WIDE_CUT, WORTH_REFINING,
};
use crate::{Apparatus, Feature, FirstOrder, Problem, SearchError};

/// What some features do to the inception voltage.
pub(crate) struct Change<const D: usize, P: Problem<D>> {
    /// The voltage with them, less that without.
    pub volts: f64,
    /// The range that holds the truth.
    pub interval: [f64; 2],
    /// What of that is not due to cutting out patches.
    pub numerical_error: f64,
    /// The least tolerance that it meets.
    pub tolerance_met: f64,
    /// For the line at which the simplified geometry ignites, unless a feature touches that.
    pub first_order: Option<FirstOrder>,
    /// Where the exact geometry ignites. The voltage in it may be that of the simplified geometry.
    pub site: Site<D, P::Place>,
    pub movement: Movement,
    /// Above this voltage, a line was lost while it was supercritical.
    pub complete_up_to: f64,
    /// The size of the largest problem of the last search.
    pub unknowns: usize,
    /// Where `full` takes up the work. It is `None` if this is its result already.
    pub towards_full: Option<Progress<D>>,
}

/// Features on an apparatus.
pub(crate) struct Refinement<'a, const D: usize, P: Problem<D>> {
    pub apparatus: &'a Apparatus<D, P>,
    pub features: &'a [Feature<D, P::Shape>],
    /// The search works to this tolerance,
    pub tolerance: f64,
    /// and the meshes are refined to this one.
    pub mesh_tolerance: f64,
}

/// How far a refinement has come.
#[derive(Clone)]
pub(crate) struct Progress<const D: usize> {
    resolution: Resolution<D>,
    /// The level of resolution of the simplified solution.
    background: usize,
    /// How often the mesh was refined along the lines alone.
    spot_rounds: usize,
    /// Whether the patches were widened because of their cut.
    is_widened: bool,
}

impl<const D: usize> Progress<D> {
    /// `background` is the level of the simplified solution to start from.
    pub fn new(resolution: Resolution<D>, background: usize) -> Self {
        Self { resolution, background, spot_rounds: 0, is_widened: false }
    }
}

impl<const D: usize, P: Problem<D>> Refinement<'_, D, P> {
    /// Searches and refines until the error is small enough, or nothing is left that would lessen it.
    pub fn change(&self, mut progress: Progress<D>) -> Result<Change<D, P>, P::Error> {
        for _ in 0..MOST_TRIES {
            let (simplified, resolution) =
                (self.apparatus.simplified(progress.background)?, &mut progress.resolution);
            if resolution.ceiling > HIGHEST_CEILING * simplified.voltage() {
                return Err(SearchError::NoInception.into());
            }
            let mut field = CorrectedField::new(simplified, self.features, resolution, self.tolerance)?;
            let Some(found) = field.search(resolution)? else { continue };
            let mut judged =
                found.into_iter().map(|found| Judged::new(&field, found)).collect::<Result<Vec<_>, _>>()?;
            judged.sort_by(|a, b| a.change().total_cmp(&b.change()));
            let met = tolerances_met(&judged, simplified.voltage());
            if !self.widen(&field, &judged[0], &mut progress) && !self.refine(&judged, met, &mut progress) {
                let towards_full = self.towards_full(&field, &judged, met, progress);
                return self.conclude(&field, judged, met.total(), towards_full);
            }
        }
        Err(SearchError::Unsettled.into())
    }

    /// The next step on the whole geometry, with meshes that meet the search's tolerance.
    fn towards_full(
        &self,
        field: &CorrectedField<D, P>,
        judged: &[Judged<D, P>],
        met: Sources,
        reached: Progress<D>,
    ) -> Option<Progress<D>> {
        let whole = Resolution { patch_factor: None, ..reached.resolution };
        let mut progress = Progress::new(whole, reached.background);
        if field.is_whole && self.features.len() <= CLUSTER {
            let full = Refinement { mesh_tolerance: self.tolerance, ..*self };
            return full.refine(judged, met, &mut progress).then_some(progress);
        }
        progress.resolution.level = progress.resolution.level.max(1);
        Some(progress)
    }

    /// Widens the patches if their cut costs the lowest contender far more than is usual, and tells whether it did.
    fn widen(&self, field: &CorrectedField<D, P>, lowest: &Judged<D, P>, progress: &mut Progress<D>) -> bool {
        let may_widen = !field.is_whole && self.features.len() <= CLUSTER;
        let Some(factor) = progress.resolution.patch_factor.filter(|_| may_widen) else { return false };
        let (change, voltage) = (lowest.change(), field.simplified.voltage());
        let floor =
            if lowest.found.near.is_some() { NEGLIGIBLE_DIFFERENCE * self.tolerance * voltage } else { 0.0 };
        let usual = change.abs().min(voltage + change).max(floor) / factor.min(PATCH_RADIUS).powi(2);
        let is_wide = lowest.cut_error > WIDE_CUT * usual;
        if is_wide {
            progress.resolution.patch_factor = (!progress.is_widened).then_some(WIDE_CUT * factor);
            progress.is_widened = true;
        }
        is_wide
    }

    /// Refines whichever mesh holds more of the error, if the tolerance is not `met`, and tells whether it did.
    fn refine(&self, judged: &[Judged<D, P>], met: Sources, progress: &mut Progress<D>) -> bool {
        if met.total() <= self.mesh_tolerance {
            return false;
        }
        let resolution = &mut progress.resolution;
        let is_searched = resolution.spans.iter().any(Option::is_some);
        let level = if is_searched { resolution.level.max(NEAR_LEVEL) } else { resolution.level };
        let matters = |part: f64| part > WORTH_REFINING * self.mesh_tolerance;
        // A finer simplified solution also traces in finer steps.
        let may_refine_background =
            (matters(met.background) || matters(met.search)) && progress.background + 1 < PLAIN_LEVELS;
        let near = judged.iter().filter_map(|one| one.found.near.as_ref());
        let spots: Vec<_> = near.flat_map(|near| near.spots.iter().copied()).collect();
        if matters(met.mesh) && !spots.is_empty() && progress.spot_rounds < MESH_ROUNDS {
            resolution.spots.extend(spots);
            progress.spot_rounds += 1;
        } else if matters(met.mesh)
            && level + 1 < CORRECTION_LEVELS
            && (met.mesh > met.background || !may_refine_background)
        {
            resolution.level = level + 1;
        } else if may_refine_background {
            progress.background += 1;
        } else {
            return false;
        }
        true
    }

    /// The result of the lowest contender, with its flags and its first-order columns.
    fn conclude(
        &self,
        field: &CorrectedField<D, P>,
        mut judged: Vec<Judged<D, P>>,
        tolerance_met: f64,
        towards_full: Option<Progress<D>>,
    ) -> Result<Change<D, P>, P::Error> {
        let simplified = field.simplified;
        let [mut interval, numerical] =
            [CUT_MARGIN, 0.0].map(|cut| range(&judged, field.standing.unexplored, cut));
        let Judged { found: Found { contender, near }, first_order, .. } = judged.swap_remove(0);
        let (site, mut volts) = (contender.site, contender.change);
        let numerical_error = (volts - numerical[0]).max(numerical[1] - volts);

        let own = contender.simplified_line.or_else(|| simplified_line(field, &site));
        let excess = own.as_ref().map(|line| simplified.excess_of(line));
        if let Some(line) = own.as_ref().filter(|_| excess == Some(0.0) && contender.tied_change.is_none()) {
            // The error of the simplified field is nearly the same on both lines, and so cancels.
            volts -= line.site.voltage - simplified.voltage();
            interval = [interval[0].min(volts), interval[1].max(volts)];
        }
        let own = own.filter(|_| excess.is_some_and(|excess| excess <= MOVED * volts.abs()));
        let on_body = self.features.iter().filter(|feature| feature.body == site.body);
        let distances = on_body.map(|feature| (site.point - feature.bounds.centre).norm() / feature.reach);
        let is_on_feature = near.is_some_and(|near| near.is_on_feature);
        let distance = if is_on_feature { 0.0 } else { distances.fold(f64::INFINITY, f64::min) };
        let original = own.as_ref().unwrap_or(simplified.lowest());
        let is_near = |site: &Site<D, P::Place>| {
            let line = CriticalLine::of(site, simplified.gas());
            self.features.iter().any(|feature| line.is_near(feature))
        };
        let is_near_line = is_near(&original.site) || (distance >= BESIDE_FEATURE && is_near(&site));
        Ok(Change {
            first_order: match first_order.filter(|_| own.is_some()) {
                Some(first_order) => Some(first_order),
                None => self.first_order(field, original)?,
            },
            movement: Movement { excess: excess.unwrap_or(f64::INFINITY), distance, is_near_line },
            complete_up_to: field.standing.complete_up_to,
            unknowns: field.unknowns,
            volts,
            interval,
            numerical_error,
            tolerance_met,
            site,
            towards_full,
        })
    }

    /// What the features do to a simplified line to first order, unless one touches it.
    fn first_order(
        &self,
        field: &CorrectedField<D, P>,
        line: &Arc<KnownLine<D, P>>,
    ) -> Result<Option<FirstOrder>, P::Error> {
        let (simplified, critical) = (field.simplified, CriticalLine::of(&line.site, field.simplified.gas()));
        let is_clear = |feature: &Feature<D, P::Shape>| {
            let room = if feature.has_envelope() {
                ENVELOPE_RADIUS * feature.reach
            } else {
                CLEAR_OF_PROTRUSION * feature.bounds.radius
            };
            critical.gap_to(feature) > room
        };
        if !self.features.iter().all(is_clear) {
            return Ok(None);
        }
        let first_order = field.first_order(line)?;
        if field.is_far(line) || first_order.background_error < COLUMN_ERROR * first_order.scale {
            return Ok(Some(first_order));
        } else if self.features.len() > CLUSTER {
            return Ok(None);
        }
        let spot = |feature: &Feature<D, P::Shape>| Spot {
            point: feature.bounds.centre,
            size: COLUMN_SPOT * critical.gap_to(feature),
        };
        let spots: Vec<_> = self.features.iter().map(spot).collect();
        let problem = simplified.problem().remeshed(&spots)?;
        field
            .first_order_on(
                &problem,
                &problem.dual_of(&line.goal(&simplified.potential).0),
                line.site.instant(),
            )
            .map(Some)
    }
}
