//! What a line from a [strip](crate::gas_boundary::GasBoundary::strips) feels of the residual there, once that has been put back at its
//! [start](crate::start_miss).
//!
//! All that is left is that the two die away differently. It counts as far as the slope of alpha varies along the line, and as far as the
//! unresolved part of the panel is large beside the line.

use incept_bem::Element;
use incept_surface::Point;

use super::discretisation::Discretisation;
use super::tuning::{EDGE_EXPONENT, LEAST_VARIATION, UNMENDED};
use crate::Setting;
use crate::minimise::Line;

/// A line that starts on a strip.
#[derive(Clone, Copy)]
pub(super) struct FromStrip {
    start: Point,
    /// That of the line.
    length: f64,
    /// The range of the slope of alpha along it, over its mean.
    variation: f64,
}

impl FromStrip {
    pub fn new(setting: &Setting, discretisation: &Discretisation, line: &Line) -> Option<Self> {
        let (gas, strengths) = (&setting.criterion.gas, &line.line.strengths);
        discretisation.boundary.strips(line.place.panel).contains(&true).then(|| Self {
            start: line.point,
            length: strengths.critical_length(gas, line.voltage),
            variation: strengths.variation_of_slope(gas, line.voltage).max(LEAST_VARIATION),
        })
    }

    /// Whether the line starts on an element, or within its width.
    pub fn is_on(&self, element: &Element) -> bool {
        let panel = element.panel();
        panel.width() < self.length
            && panel.least_distance(self.start) < panel.width()
            && panel.nearest(self.start).1 < panel.width()
    }

    /// For each parameter of a panel, the fraction of its residual that the line feels. It is above 1 if the panel is too wide to gain
    /// anything, and infinite if that parameter runs across no strip.
    pub fn fractions(&self, discretisation: &Discretisation, panel: usize) -> [f64; 2] {
        let (element, strips) = (&discretisation.elements()[panel], discretisation.boundary.strips(panel));
        [0, 1].map(|k| {
            let unresolved = element.panel().lengths()[k] * element.abscissas(k).next().unwrap_or_default();
            let fraction = UNMENDED * self.variation * (unresolved / self.length).powf(EDGE_EXPONENT);
            if strips[k] { fraction } else { f64::INFINITY }
        })
    }
}
