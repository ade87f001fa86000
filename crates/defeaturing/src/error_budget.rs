//! The errors of each contender for the lowest voltage, by their source, and what they leave open together.

use std::sync::Arc;

use incept_streamer::{Site, Surfaces};

use crate::corrected::{CorrectedField, Found};
use crate::known_line::{KnownLine, in_volts};
use crate::thresholds::{GOAL_ERROR, INEXACT_GOAL, MOST_BEYOND, NEGLIGIBLE, NEGLIGIBLE_DIFFERENCE};
use crate::{FirstOrder, Problem, SearchError};

/// A number for each source of numerical error.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sources {
    /// The mesh of the corrections.
    pub mesh: f64,
    /// The mesh of the simplified solution.
    pub background: f64,
    /// Tracing, descending and linearising.
    pub search: f64,
}

impl Sources {
    pub fn total(self) -> f64 {
        self.mesh + self.background + self.search
    }

    fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            mesh: self.mesh + factor * other.mesh,
            background: self.background + factor * other.background,
            search: self.search + factor * other.search,
        }
    }
}

/// A contender with its errors, in volts.
pub(crate) struct Judged<const D: usize, P: Problem<D>> {
    pub found: Found<D, P>,
    /// Because patches were cut out.
    pub cut_error: f64,
    /// The numerical errors that shrink with the change.
    relative: Sources,
    /// Those that come from subtracting two voltages.
    absolute: Sources,
    /// For one that is far from the features.
    pub first_order: Option<FirstOrder>,
}

/// The simplified line from where a site of the exact geometry starts, or from the surface under it.
pub(crate) fn simplified_line<const D: usize, P: Problem<D>>(
    field: &CorrectedField<D, P>,
    site: &Site<D, P::Place>,
) -> Option<Arc<KnownLine<D, P>>> {
    let place = field.simplified.problem().surfaces().place_near(site.point, site.body)?;
    field.simplified.line_from(place, field.simplified.fine_steps)
}

impl<const D: usize, P: Problem<D>> Judged<D, P> {
    /// Adds the errors of the meshes to those of the search.
    pub fn new(field: &CorrectedField<D, P>, mut found: Found<D, P>) -> Result<Self, P::Error> {
        let (simplified, contender) = (field.simplified, &mut found.contender);
        let of_goal = GOAL_ERROR * contender.excess_error / simplified.voltage() * contender.change.abs();
        let mut relative = Sources { mesh: 0.0, background: of_goal, search: contender.relative_error };
        // If ties are all that is in doubt, the truth is the change of one of the tied start points.
        let among_ties = contender.tied_change.map(|own| (field.standing.highest_tied - own).max(0.0));
        let of_excess = among_ties.unwrap_or(f64::INFINITY).min(contender.excess_error);
        let absolute = Sources { mesh: 0.0, background: of_excess, search: contender.tracing_error };

        if let Some(near) = &found.near {
            // Unless it is tied, the error of its excess has far more of the simplified solution's.
            relative.background += among_ties.map_or(0.0, |_| near.background_error);
            // Along such a line the correction is far larger than its sum, so no error shrinks with that.
            let (cut_error, absolute) =
                (near.cut_error, Sources { mesh: near.mesh_error, ..absolute }.plus(1.0, relative));
            return Ok(Self { found, cut_error, relative: Sources::default(), absolute, first_order: None });
        }
        let line = contender.simplified_line.take().or_else(|| simplified_line(field, &contender.site));
        let line = contender.simplified_line.insert(line.ok_or(SearchError::Unsettled)?);
        let linear = field.first_order(line)?;
        // An error of the first-order change J shows in the voltage by the square of that voltage over the line's simplified one.
        // What the change has beyond its first order goes as the square of the correction.
        let own = contender.change - simplified.excess_of(line);
        let beyond =
            (own - in_volts(linear.change, line.site.voltage)).abs() / linear.scale.max(f64::MIN_POSITIVE);
        let mut leverage = (1.0 + own / line.site.voltage).max(0.5).powi(2) + 2.0 * beyond.min(MOST_BEYOND);
        if !line.goal(&simplified.potential).0.is_exact {
            leverage *= INEXACT_GOAL;
        }
        relative.mesh = leverage * linear.mesh_error;
        relative.background += leverage * linear.background_error;
        Ok(Self {
            found,
            cut_error: leverage * linear.cut_error,
            relative,
            absolute,
            first_order: Some(linear),
        })
    }

    pub fn change(&self) -> f64 {
        self.found.contender.change
    }

    fn numerical_error(&self) -> f64 {
        self.relative.total() + self.absolute.total()
    }
}

/// For each source, the least tolerance that it meets. `judged` has the lowest first, and another's
/// errors count as far as they reach below that one. `voltage` is the simplified one.
pub(crate) fn tolerances_met<const D: usize, P: Problem<D>>(
    judged: &[Judged<D, P>],
    voltage: f64,
) -> Sources {
    let lowest = judged[0].change();
    let [relative, absolute] =
        [NEGLIGIBLE, NEGLIGIBLE_DIFFERENCE].map(|floor| lowest.abs().max(floor * voltage));
    let of_one = |one: &Judged<D, P>| {
        let above = one.change() - lowest;
        let share = if above > 0.0 { (1.0 - above / one.numerical_error()).max(0.0) } else { 1.0 };
        Sources::default().plus(share / relative, one.relative).plus(share / absolute, one.absolute)
    };
    judged.iter().map(of_one).max_by(|a, b| a.total().total_cmp(&b.total())).unwrap_or_default()
}

/// The range of the lowest of several uncertain changes. It reaches down to the lowest of their lower ends, or
/// to what was left `unexplored`. It reaches as far up, since two contenders may be one line from its two ends,
/// and the greater error then holds for both. Their cut errors count with this factor.
pub(crate) fn range<const D: usize, P: Problem<D>>(
    judged: &[Judged<D, P>],
    unexplored: f64,
    cut: f64,
) -> [f64; 2] {
    let lower_end = |one: &Judged<D, P>| one.change() - one.numerical_error() - cut * one.cut_error;
    let low = judged.iter().map(lower_end).fold(unexplored, f64::min);
    [low, 2.0 * judged[0].change() - low]
}
