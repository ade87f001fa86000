//! The change at one level of resolution, and its error.

use incept_defeaturing::thresholds::{NEGLIGIBLE, NEGLIGIBLE_DIFFERENCE};
use incept_scene::Spot;

use crate::field::Field;
use crate::lowest::Search;
use crate::plan::LEVELS;
use crate::price::{Priced, Way};

/// The error of the second level over its difference from the first. Nothing is known yet of how fast they converge.
const FIRST_ERROR: f64 = 2.0;
/// Each difference between two levels is taken to be between these shares of the one before.
const RATIOS: [f64; 2] = [0.25, 0.7];
/// With sharp edges it is at least this share, since only every other level adds a layer along them.
const RATIO_AT_EDGES: f64 = 0.45;
/// Differences that twice fail to fall so fast come of something that is not resolved. This share is taken then.
const RATIO_IF_STALLED: f64 = 0.9;
/// A difference may vanish by chance. The first is taken to be at least this share of the change's uncancelled size,
const LEAST_DIFFERENCE: f64 = 4e-3;
/// and a later error at least this share of the difference before.
const LEAST_ERROR: f64 = 0.04;
/// With sharp edges, that may have been the last to add a layer. At a knife's edge, a quarter as much is then still to come, and one
/// more order takes only a third off that.
const LEAST_ERROR_AT_EDGES: f64 = 0.17;

/// An error below this share of that which a change inherits from the simplified solution, or from a tie in that, is not worth another level.
const HIDDEN: f64 = 0.1;

/// How far the levels have come.
#[derive(Clone, Copy)]
pub(crate) struct Convergence {
    /// That of the mesh.
    pub error: f64,
    /// From the level before.
    difference: f64,
    /// Whether that fell too slowly.
    is_slow: bool,
}

impl Convergence {
    /// That of the second level, for a change of some uncancelled `scale`.
    pub fn first(difference: f64, scale: f64) -> Self {
        let least = LEAST_DIFFERENCE * scale;
        Self {
            error: (FIRST_ERROR * difference).max(least),
            difference: difference.max(least),
            is_slow: false,
        }
    }

    /// That of the level after it, for a detail that `has_edges` or not. The differences to come fall about geometrically.
    pub fn next(self, difference: f64, has_edges: bool) -> Self {
        let (least_ratio, least_error) =
            if has_edges { (RATIO_AT_EDGES, LEAST_ERROR_AT_EDGES) } else { (RATIOS[0], LEAST_ERROR) };
        let is_slow = difference > RATIOS[1] * self.difference;
        let ratio = if is_slow && self.is_slow {
            RATIO_IF_STALLED
        } else {
            (difference / self.difference).clamp(least_ratio, RATIOS[1])
        };
        Self {
            error: (difference * ratio / (1.0 - ratio)).max(least_error * self.difference),
            difference,
            is_slow,
        }
    }
}

/// What a level is compared with.
pub(crate) enum Before<'a> {
    /// The lowest price on the first level.
    First(f64),
    /// Any later one.
    Later(&'a Level),
}

pub(crate) struct Level {
    /// Every minimum that was priced, lowest first.
    pub found: Vec<Priced>,
    /// How far below the lowest price that of another minimum may be.
    of_rivals: f64,
    /// How far above it may be, if a tie only seems one.
    pub of_tie: f64,
    mesh: Convergence,
    /// The error of the fields that the spots were solved in.
    of_fields: f64,
    /// The same, relative to those fields.
    relative_of_fields: f64,
    is_doubtful_tie: bool,
    pub complete_up_to: f64,
    /// No other place ignites below this, by any level so far. A later one does not search again what an earlier has ruled out.
    pub elsewhere: f64,
}

impl Level {
    /// The one with a `rank`, from 0.
    pub fn new(search: &Search, rank: usize, before: Before) -> Self {
        let (lowest, apparatus) = (&search.found[0], search.pricer.apparatus);
        let rivals =
            search.found.iter().map(|other| lowest.volts - other.volts + other.error() - lowest.error());
        let is_doubtful_tie = lowest.is_tied && !apparatus.ties_are_exact;
        let mut mesh = match before {
            Before::First(volts) => Convergence::first(
                (lowest.volts - volts).abs(),
                lowest.scale.max(NEGLIGIBLE * apparatus.voltage),
            ),
            Before::Later(before) => {
                let has_edges = |spot: &Spot| matches!(spot, Spot::Detail(detail) if detail.has_edges());
                let has_edges = search.scattered.boundary.spots.iter().any(has_edges);
                let mut mesh = before.mesh.next((lowest.volts - before.lowest().volts).abs(), has_edges);
                if !search.scattered.has_order {
                    mesh.error = mesh.error.max(mesh.difference).max(RATIOS[0] * before.mesh.error);
                }
                // By then most panels have had the highest order for a while, so that the differences fall too fast.
                mesh.error = mesh.error.max(if rank + 1 == LEVELS { mesh.difference } else { 0.0 });
                mesh
            }
        };
        // The field at one point does not converge steadily, so two levels may agree by chance. Its panel's highest-mode amplitude does not.
        let length =
            lowest.line.line.strengths.critical_length(&apparatus.setting.criterion.gas, lowest.line.voltage);
        let at_start = search.scattered.error_at_start(&lowest.line, length) * lowest.line.voltage;
        let strength =
            |point| Field { instant: lowest.line.instant(), ..search.pricer.field }.value(point).norm();
        let at_ends = apparatus
            .ends_of(&lowest.line)
            .into_iter()
            .map(|end| search.scattered.error_at_end(end, length, strength));
        mesh.error = mesh.error.max(at_start + at_ends.sum::<f64>() * lowest.line.voltage);
        // A line on a spot feels that field's error whole.
        let felt = match lowest.excess {
            None => lowest.scale.max(lowest.line.voltage.min(10.0 * lowest.scale)),
            Some(_) => lowest.scale,
        };
        let mut level = Self {
            of_rivals: rivals.fold(0.0, f64::max),
            of_tie: if is_doubtful_tie {
                (search.highest_tied - lowest.volts).clamp(0.0, apparatus.error)
            } else {
                0.0
            },
            of_fields: search.scattered.error * felt,
            relative_of_fields: search.scattered.error,
            complete_up_to: search.pricer.complete_up_to.get(),
            found: search.found.clone(),
            is_doubtful_tie,
            mesh,
            elsewhere: if let Before::Later(before) = before { before.elsewhere } else { f64::INFINITY },
        };
        level.elsewhere =
            search.unpriced.elsewhere(&search.found, apparatus.lowest(), level.error()).min(level.elsewhere);
        level
    }

    pub fn lowest(&self) -> &Priced {
        &self.found[0]
    }

    /// Its error, but for the doubt about a tie.
    pub fn error(&self) -> f64 {
        self.mesh.error + self.of_fields + self.lowest().error() + self.of_rivals
    }

    /// Whether its price was found by a descent in the corrected field.
    pub fn is_traced(&self) -> bool {
        matches!(self.lowest().way, Way::Traced(_))
    }

    /// The least tolerance that its mesh meets, and that it meets in all. What comes of subtracting the simplified voltage does
    /// not count, since that has a tolerance of its own. Nor does an error that is hidden by it, for a given `tolerance`.
    pub fn tolerances(&self, voltage: f64, tolerance: f64) -> [f64; 2] {
        let lowest = self.lowest();
        let [relative, subtracted] =
            [NEGLIGIBLE, NEGLIGIBLE_DIFFERENCE].map(|share| lowest.volts.abs().max(share * voltage));
        // The place of a tie is known no better than the difference of two voltages.
        let size = if self.is_traced() || self.is_doubtful_tie { subtracted } else { relative };
        let size = size.max(HIDDEN * (lowest.inherited + self.of_tie) / tolerance);
        let others = self.of_fields.min(self.relative_of_fields * relative) + lowest.error;
        [self.mesh.error / size, (self.mesh.error + others) / size + lowest.noise / subtracted]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error of the last of some values, as their differences tell it.
    fn error_of(values: [f64; 4]) -> f64 {
        let [first, second, third] = [0, 1, 2].map(|k| (values[k + 1] - values[k]).abs());
        Convergence::first(first, 1.0).next(second, true).next(third, true).error
    }

    #[test]
    fn the_error_covers_a_fast_sequence_and_one_that_creeps() {
        let fast = [0, 1, 2, 3].map(|level| 0.1 * 0.3f64.powi(level));
        assert!((fast[3]..3.0 * fast[3]).contains(&error_of(fast)));
        let creeping = [2.0, 3.0, 4.0, 5.0f64].map(|order| 0.3 / (order + 2.0).powf(0.75));
        assert!(error_of(creeping) > creeping[3], "{} of {}", error_of(creeping), creeping[3]);
    }
}
