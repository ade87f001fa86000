//! The bound on a start point that has no line below its cap.
//!
//! A line that is clear up to a voltage is as harmless as a uniform field that is critical at that voltage. So the error of the field
//! may make up the rest of what would be critical at the lowest voltage.

use incept_defeaturing::thresholds::KEPT_LINES;

use super::local::LocalErrors;
use super::mark::Mark;
use super::tuning::{AIM, DIP, FURTHEST_CLEARANCE, NEARLY};
use crate::scan::Scan;

/// Such a start point. Its fields are for one volt.
pub(super) struct UnlitStart {
    panel: usize,
    /// The critical field, in V/mm.
    critical: f64,
    /// The field that is critical at the lowest voltage.
    limit: f64,
    /// Either its own is this weak, or a line has shown that it is as harmless as one that is.
    strength: f64,
    /// That of the field, for each parameter of its panel.
    errors: [f64; 2],
}

impl UnlitStart {
    pub fn new(local: &LocalErrors, scan: &Scan, start: usize) -> Self {
        let (panel, cap) = (scan.starts[start].place.panel, scan.caps[scan.region_of[start]]);
        let critical = local.setting.criterion.gas.critical_field();
        let strongest = local.discretisation.residuals[panel].strength.max(scan.strength_beside(start));
        Self {
            limit: critical * KEPT_LINES / cap,
            strength: strongest.min(DIP * critical / cap.max(scan.clear_up_to[start])),
            errors: local.field_errors(panel),
            panel,
            critical,
        }
    }

    fn error(&self) -> f64 {
        self.errors[0] + self.errors[1]
    }

    /// The ratio of its error to what is allowed.
    pub fn excess(&self) -> f64 {
        self.error() / (self.limit - self.strength)
    }

    /// The voltage up to which its line should be clear for its error to be allowed, if tracing can help.
    pub fn clearance_wanted(&self) -> Option<f64> {
        let harmless = (self.limit - self.error() / NEARLY).max(self.limit / FURTHEST_CLEARANCE);
        (self.strength > harmless && self.error() < self.limit).then(|| DIP * self.critical / harmless)
    }

    /// Marks its panel if its error is nearly too large.
    pub fn mark(&self, local: &LocalErrors, marks: &mut [Mark]) {
        if self.excess() > NEARLY {
            let gains = self.errors.map(|error| error / (2.0 * AIM * (self.limit - self.strength)));
            marks[self.panel].ask_locally([0, 1].map(|k| local.gain_for_field(self.panel, k, gains[k])));
        }
    }

    /// A voltage below which it does not ignite.
    pub fn lower_bound(&self) -> f64 {
        self.critical / (self.strength + self.error())
    }

    /// The relative error of its field.
    pub fn relative_error(&self) -> f64 {
        self.error() / self.strength.max(f64::MIN_POSITIVE)
    }
}
