//! The potential that a solution misses where a line starts beside a sharp edge, put back into the field of that line.
//!
//! No polynomial follows the charge at an edge. So between the nodes of the panel there, the potential misses
//! its conductor's by a part of all that falls across that panel. This residual r dies away within about the distance d between two
//! nodes. A line from there falls through the right potential again if its field gains (2 r / d) / (1 + s / d)^3 at the distance s.

use incept_numerics::Instant;
use incept_surface::{Point, Vector};

use crate::background::Charges;
use crate::gas_boundary::{GasBoundary, Place, lift};

/// The least fraction of its field that a line keeps. One that would lose more starts where the field is all error.
const LEAST_KEPT: f64 = 0.2;

/// What a line lacks of its fall of potential.
#[derive(Clone, Copy)]
pub(crate) struct StartMiss {
    start: Point,
    /// For one volt.
    potential: f64,
    /// The distance between two nodes across the panel.
    reach: f64,
}

impl StartMiss {
    /// That of a line from a place, if that is on a [strip](GasBoundary::strips). The field of the `charges` leaves the surface for a `sign` of 1.
    pub fn new(
        boundary: &GasBoundary,
        charges: &Charges,
        place: Place,
        instant: Instant,
        sign: f64,
    ) -> Option<Self> {
        let is_across = boundary.strips(place.panel);
        let (element, _) = is_across.contains(&true).then(|| charges.0.in_phase.part(place.panel))?;
        let (panel, orders) = (element.panel(), element.orders());
        // The potential is right at a node. It is measured there too, since the errors of so near a point cancel.
        let node = [0, 1]
            .map(|k| element.abscissas(k).nth(orders[k] / 2).filter(|_| is_across[k]).unwrap_or(place.at[k]));
        let potential = |at: [f64; 2]| {
            let frame = panel.frame(at);
            let up = frame.normal * lift(panel);
            let parts = charges.0.map(|layer| layer.at(frame.point + up));
            parts.map(|(potential, field)| potential + field.dot(&up)).at(instant)
        };
        let spacings = (0..2).filter(|&k| is_across[k]).map(|k| panel.lengths()[k] / orders[k] as f64);
        Some(Self {
            start: panel.point(place.at),
            potential: sign * (potential(node) - potential(place.at)),
            reach: spacings.fold(f64::INFINITY, f64::min),
        })
    }

    /// The `field` at a point of the line, with what that lacks there.
    pub fn mended(self, field: Vector, point: Point) -> Vector {
        let lack =
            2.0 * self.potential / self.reach / (1.0 + (point - self.start).norm() / self.reach).powi(3);
        field * (1.0 + lack / field.norm().max(f64::MIN_POSITIVE)).max(LEAST_KEPT)
    }
}
