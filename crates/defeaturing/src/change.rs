//! The change of the inception voltage, with its errors: the refinement loop around the search.
//!
//! With the whole geometry as the one patch this is the `full` method, and with small ones it is `estimate`.

use std::collections::BTreeSet;
use std::rc::Rc;

use incept_geometry::Placed;
use incept_mesh::Spot;
use incept_streamer::Site;
use incept_study::Flag;

use crate::SolveError;
use crate::apparatus::Apparatus;
use crate::corrected::{CorrectedField, Found, Resolution};
use crate::correction::FirstOrder;
use crate::known_line::{CriticalLine, KnownLine};
use crate::level::{CORRECTION, NEAR_LEVEL, PICTURE, PLAIN};
use crate::thresholds::{
    AROUND_DENT, CLEAR_OF_PROTRUSION, CLUSTER, COLUMN_ERROR, CUT_MARGIN, GOAL_ERROR, MESH_ROUNDS, MOVED,
    NEGLIGIBLE, NEGLIGIBLE_DIFFERENCE, PATCH_RADIUS, WIDE_CUT,
};

/// Each try refines a mesh, widens a patch, or doubles the voltage that is allowed for.
const MOST_TRIES: usize = 40;

/// The errors of a change, in volts.
#[derive(Clone, Copy, Default)]
struct Errors {
    /// Because patches were cut out.
    cut: f64,
    /// From the mesh of the corrections, that of the simplified solution, and the search, as far as they
    /// shrink with the change.
    relative: [f64; 3],
    /// The same three, as far as they come from subtracting two voltages.
    absolute: [f64; 3],
}

impl Errors {
    fn numerical(&self) -> f64 {
        self.relative.iter().chain(&self.absolute).sum()
    }

    /// For each of the three sources, the least tolerance that it meets.
    fn tolerances(&self, change: f64, voltage: f64) -> [f64; 3] {
        let [relative, absolute] =
            [NEGLIGIBLE, NEGLIGIBLE_DIFFERENCE].map(|floor| change.abs().max(floor * voltage));
        [0, 1, 2].map(|source| self.relative[source] / relative + self.absolute[source] / absolute)
    }
}

/// What some features do to the inception voltage.
#[derive(Clone)]
pub(crate) struct Change {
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
    pub site: Site,
    pub flags: BTreeSet<Flag>,
    pub unknowns: usize,
    /// Whether no patch was cut out after all.
    pub is_whole: bool,
    /// How it was solved in the end.
    pub resolution: Resolution,
}

/// A contender with all its errors.
struct Judged {
    found: Found,
    errors: Errors,
    /// For one that is far from the features.
    first_order: Option<FirstOrder>,
}

/// Features on an apparatus.
pub(crate) struct Refinement<'a> {
    pub apparatus: &'a Apparatus,
    pub features: &'a [Placed],
    /// The search works to this tolerance,
    pub tolerance: f64,
    /// and the meshes are refined to this one.
    pub mesh_tolerance: f64,
}

impl Refinement<'_> {
    /// Refines whichever mesh holds more of the error, until the error is small enough or neither can be.
    /// `background` is the level of [`PLAIN`] to start from.
    pub fn change(&self, mut resolution: Resolution, mut background: usize) -> Result<Change, SolveError> {
        let (mut spot_rounds, mut is_widened) = (0, false);
        for _ in 0..MOST_TRIES {
            let simplified = self.apparatus.simplified(background)?;
            let mut field = CorrectedField::new(simplified, self.features, &mut resolution, self.tolerance)?;
            let Some(found) = field.search(&mut resolution)? else { continue };
            let mut judged =
                found.into_iter().map(|found| judge(&field, found)).collect::<Result<Vec<_>, _>>()?;
            judged.sort_by(|a, b| a.found.contender.change.total_cmp(&b.found.contender.change));

            if let Some(factor) = resolution.patch_factor.filter(|_| self.features.len() <= CLUSTER) {
                let (cut, change) = (judged[0].errors.cut, judged[0].found.contender.change);
                let floor =
                    if judged[0].found.near.is_some() { NEGLIGIBLE_DIFFERENCE * self.tolerance } else { 0.0 };
                let size = change.abs().min(simplified.voltage() + change).max(floor * simplified.voltage());
                let usual = size / factor.min(PATCH_RADIUS).powi(2);
                if cut > WIDE_CUT * usual && !field.is_whole {
                    resolution.patch_factor = (!is_widened).then_some(WIDE_CUT * factor);
                    is_widened = true;
                    continue;
                }
            }

            // A contender's error counts as far as it reaches below the lowest.
            let lowest = judged[0].found.contender.change;
            let tolerances = |judged: &Judged| {
                let (above, error) = (judged.found.contender.change - lowest, judged.errors.numerical());
                let share = if above > 0.0 { (1.0 - above / error).max(0.0) } else { 1.0 };
                judged.errors.tolerances(lowest, simplified.voltage()).map(|part| share * part)
            };
            let worst =
                judged.iter().map(tolerances).max_by(|a, b| a.iter().sum::<f64>().total_cmp(&b.iter().sum()));
            let [mesh, plain, search] = worst.unwrap_or_default();
            if mesh + plain + search > self.mesh_tolerance {
                let is_searched = resolution.spans.iter().any(Option::is_some);
                let level = if is_searched { resolution.level.max(NEAR_LEVEL) } else { resolution.level };
                let matters = |part: f64| part > 0.3 * self.mesh_tolerance;
                let refines_mesh = matters(mesh) && level + 1 < CORRECTION.len();
                let refines_plain = (matters(plain) || matters(search)) && background + 1 < PLAIN.len();
                let spots = judged
                    .iter()
                    .filter_map(|judged| judged.found.near.as_ref())
                    .flat_map(|near| &near.spots);
                let spots: Vec<_> = spots.copied().collect();
                if matters(mesh) && !spots.is_empty() && spot_rounds < MESH_ROUNDS {
                    resolution.spots.extend(spots);
                    spot_rounds += 1;
                    continue;
                } else if refines_mesh && (mesh > plain || !refines_plain) {
                    resolution.level = level + 1;
                    continue;
                } else if refines_plain {
                    background += 1;
                    continue;
                }
            }
            return self.conclude(&field, judged, mesh + plain + search, resolution);
        }
        Err(SolveError::NoInception)
    }

    fn conclude(
        &self,
        field: &CorrectedField,
        mut judged: Vec<Judged>,
        tolerance_met: f64,
        resolution: Resolution,
    ) -> Result<Change, SolveError> {
        let simplified = field.simplified;
        // The lowest of several uncertain voltages lies between the lowest of their ends.
        let end = |sign: f64, cut: f64| {
            let ends = judged
                .iter()
                .map(|j| j.found.contender.change + sign * (j.errors.numerical() + cut * j.errors.cut));
            ends.fold(if sign < 0.0 { field.standing.unexplored } else { f64::INFINITY }, f64::min)
        };
        let (mut interval, numerical) =
            ([end(-1.0, CUT_MARGIN), end(1.0, CUT_MARGIN)], [end(-1.0, 0.0), end(1.0, 0.0)]);
        let Judged { found: Found { contender, near }, first_order, .. } = judged.swap_remove(0);
        let (site, mut volts) = (contender.site, contender.change);
        let numerical_error = (volts - numerical[0]).max(numerical[1] - volts);

        let own = contender.simplified_line.or_else(|| line_from(field, &site));
        let excess = own.as_ref().map(|line| simplified.excess_of(line));
        if let Some(line) = own.as_ref().filter(|_| excess == Some(0.0) && contender.tied_change.is_none()) {
            // The error of the simplified field is nearly the same on both lines, and so cancels.
            volts -= line.site.voltage - simplified.voltage();
            interval = [interval[0].min(volts), interval[1].max(volts)];
        }
        let own = own.filter(|_| excess.is_some_and(|excess| excess <= MOVED * volts.abs()));
        let is_at_feature = near.is_some_and(|near| near.is_on_feature)
            || (self.features.iter())
                .any(|f| f.body == site.body && (site.point - f.bounds.centre).norm() < 2.0 * f.reach);
        let original = own.as_ref().unwrap_or(simplified.lowest());
        let is_near = |site: &Site| {
            let line = CriticalLine::of(site, simplified);
            self.features.iter().any(|feature| line.is_near(feature))
        };
        let flags = [
            (Flag::InceptionMoves, is_at_feature || own.is_none()),
            (Flag::NearCriticalLine, is_near(&original.site) || (!is_at_feature && is_near(&site))),
            (Flag::LineLost, field.standing.complete_up_to < simplified.voltage() + volts),
        ];
        Ok(Change {
            first_order: match first_order.filter(|_| own.is_some()) {
                Some(first_order) => Some(first_order),
                None => self.first_order(field, original)?,
            },
            flags: flags.into_iter().filter_map(|(flag, applies)| applies.then_some(flag)).collect(),
            unknowns: field.unknowns,
            is_whole: field.is_whole,
            volts,
            interval,
            numerical_error,
            tolerance_met,
            site,
            resolution,
        })
    }

    /// What the features do to a simplified line to first order, unless one touches it.
    fn first_order(
        &self,
        field: &CorrectedField,
        line: &Rc<KnownLine>,
    ) -> Result<Option<FirstOrder>, SolveError> {
        let (simplified, critical) = (field.simplified, CriticalLine::of(&line.site, field.simplified));
        let is_clear = |feature: &Placed| {
            let room = if feature.has_dent {
                AROUND_DENT * feature.reach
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
        let spot =
            |feature: &Placed| Spot { point: feature.bounds.centre, size: 0.3 * critical.gap_to(feature) };
        let spots: Vec<_> = self.features.iter().map(spot).collect();
        let problem = PICTURE.problem(simplified.problem.layout.clone(), &[], &spots)?;
        field.first_order_on(&problem, &problem.dual_of(&line.goal(simplified).0)).map(Some)
    }
}

/// The simplified line from where a site of the exact geometry starts, or from the surface under it.
fn line_from(field: &CorrectedField, site: &Site) -> Option<Rc<KnownLine>> {
    let place = field.simplified.problem.gas_domain.place_near(site.point, site.body)?;
    field.simplified.line_from(place, field.simplified.fine_steps)
}

/// Adds the errors of the meshes to those of the search.
fn judge(field: &CorrectedField, mut found: Found) -> Result<Judged, SolveError> {
    let (simplified, contender) = (field.simplified, &mut found.contender);
    let (mut errors, mut first_order) = (Errors::default(), None);
    (errors.relative[2], errors.absolute[2]) = (contender.relative_error, contender.tracing_error);
    errors.relative[1] = GOAL_ERROR * contender.excess_error / simplified.voltage() * contender.change.abs();
    // If ties are all that is in doubt, the truth is the change of one of the tied start points.
    let among_ties = contender.tied_change.map(|own| (field.standing.highest_tied - own).max(0.0));
    errors.absolute[1] = among_ties.unwrap_or(f64::INFINITY).min(contender.excess_error);

    if let Some(near) = &found.near {
        errors.cut = near.cut_error;
        errors.absolute[0] = near.mesh_error;
        // Along such a line the correction is far larger than its sum, so no error shrinks with that.
        (0..3).for_each(|source| errors.absolute[source] += std::mem::take(&mut errors.relative[source]));
    } else {
        let line = contender.simplified_line.take().or_else(|| line_from(field, &contender.site));
        let line = contender.simplified_line.insert(line.ok_or(SolveError::NoInception)?);
        let linear = field.first_order(line)?;
        // An error of J shows in the voltage by the square of its ratio to the line's simplified one. If J
        // is not the whole first-order change, the true one tells by how much more.
        let own = simplified.voltage() + contender.change - line.site.voltage;
        let leverage = (1.0 + own / line.site.voltage).powi(2).max(0.25)
            * if line.goal(simplified).0.is_exact {
                1.0
            } else {
                3.0 * (own.abs() / linear.scale).clamp(1.0, 10.0)
            };
        errors.cut = leverage * linear.cut_error;
        errors.relative[0] = leverage * linear.mesh_error;
        errors.relative[1] += leverage * linear.background_error;
        first_order = Some(linear);
    }
    Ok(Judged { found, errors, first_order })
}
