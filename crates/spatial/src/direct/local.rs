//! The error that a panel's residual causes in the lines which start or end on that same panel, and in its field.
//!
//! A residual r of the potential with the wavenumber k changes a line that falls through the potential U over its length L by the
//! fraction (r / U) min(1, k L)^g. Here g is the power with which the potential grows along the line: 1 in a uniform field, and less
//! beside an edge. A line that crosses a gap feels all of r. Where no line ignites, the same residual bounds the error of the field.

use super::discretisation::Discretisation;
use super::limits::growth;
use super::mark::Mark;
use super::residual::{potential_residual, wavenumber};
use super::strip::FromStrip;
use super::tuning::{
    EDGE_EXPONENT, GAIN_OF_LAYER, LAYER, OF_HIGHEST_MODE, POWER_AT_EDGE, ROUNDING, SAFETY, SCREENING_ERROR,
    SLOW_AT_EDGE,
};
use crate::Setting;
use crate::minimise::Line;

/// The relative errors of one line. Each pair is for the two parameters of its panel.
pub(super) struct LineError {
    panel: usize,
    /// By the formula above.
    of_residual: [f64; 2],
    /// The fractions of those that are left on a [strip](FromStrip). Above 1, all is.
    unmended: [f64; 2],
    /// By the field at its very start, if the line ignites as soon as that is critical; or by how far it overshoots the applied voltage.
    at_start: [f64; 2],
    /// If its panel is wide beside an edge, by the short lines that may start right there.
    unseen: [f64; 2],
    /// The gains that would take layers down to the shortest avalanche, which is all that those need.
    down_to_avalanche: [f64; 2],
    /// If it crosses a gap, the panel on which it ends and the errors by that.
    far_end: Option<(usize, [f64; 2])>,
    /// By the quadrature, which is no reason to refine.
    pub rounding: f64,
    /// The potential that it falls through, for one volt.
    pub drop: f64,
}

impl LineError {
    /// Its whole error, with some `pollution`. That has the far end in it already, if it is known.
    pub fn with(&self, pollution: f64) -> f64 {
        let own = |k: usize| {
            (self.of_residual[k] * self.unmended[k].min(1.0)).max(self.at_start[k]).max(self.unseen[k])
        };
        own(0) + own(1) + pollution.max(self.far_end.map_or(0.0, |(_, [a, b])| a + b))
    }

    /// Marks its panels, so that each part of its error falls to a `target`.
    pub fn mark(&self, target: f64, marks: &mut [Mark]) {
        let gain = |k: usize| {
            let of_residual = self.of_residual[k] / target;
            let of_residual = of_residual.min((of_residual * self.unmended[k]).powf(1.0 / POWER_AT_EDGE));
            of_residual
                .max(self.at_start[k] / target)
                .max((self.unseen[k] / target).min(self.down_to_avalanche[k]))
        };
        marks[self.panel].ask_locally([0, 1].map(gain));
        if let Some((panel, errors)) = self.far_end {
            marks[panel].ask_locally(errors.map(|error| error / target));
        }
    }
}

/// Those errors on one mesh.
pub(super) struct LocalErrors<'a> {
    pub setting: &'a Setting,
    pub discretisation: &'a Discretisation,
    shortest_avalanche: f64,
}

impl<'a> LocalErrors<'a> {
    pub fn new(setting: &'a Setting, discretisation: &'a Discretisation) -> Self {
        Self { setting, discretisation, shortest_avalanche: setting.criterion.gas.shortest_avalanche() }
    }

    pub fn of_line(&self, line: &Line) -> LineError {
        let Self { setting, discretisation, .. } = *self;
        let (gas, strengths, panel) = (&setting.criterion.gas, &line.line.strengths, line.place.panel);
        let element = &discretisation.elements()[panel];
        let length = strengths.critical_length(gas, line.voltage);
        let drop = strengths.potential_drop(gas, line.voltage);
        let crosses = strengths.reaches_solid(gas, line.voltage);
        let wavenumbers = [0, 1].map(|k| wavenumber(setting, element, k));
        let growth = growth(setting, line);
        let felt = [0, 1].map(|k| {
            let power = if element.panel().is_sharp[k].contains(&true) { EDGE_EXPONENT } else { growth };
            if crosses { 1.0 } else { (wavenumbers[k] * length).min(1.0).powf(power) }
        });
        let residual = potential_residual(setting, discretisation, panel);
        // As fractions of the critical field.
        let of_field = self.field_errors(panel).map(|error| error * line.voltage / gas.critical_field());
        let margin = line.strength * line.voltage / gas.critical_field() - 1.0;
        // No true line falls through more than the applied voltage.
        let surplus = drop / setting.setup.voltage_span - 1.0 - SCREENING_ERROR;
        let of_far_end = |panel: usize| {
            (panel, potential_residual(setting, discretisation, panel).map(|residual| residual / drop))
        };
        // The error of the quadrature goes with the potential that the charge around would have alone.
        let uncancelled = discretisation.charges.peak(panel) * element.panel().area().sqrt();
        LineError {
            of_residual: [0, 1].map(|k| SAFETY * felt[k] * residual[k] / drop),
            unmended: FromStrip::new(setting, discretisation, line)
                .map_or([f64::INFINITY; 2], |strip| strip.fractions(discretisation, panel)),
            at_start: of_field.map(|error| (error - margin).max(surplus / 2.0).max(0.0)),
            unseen: [0, 1].map(|k| if self.is_coarse_at_edge(panel, k) { of_field[k] } else { 0.0 }),
            down_to_avalanche: [0, 1].map(|k| self.down_to_avalanche(panel, k)),
            far_end: crosses.then(|| self.panel_at_far_end(line, length)).flatten().map(of_far_end),
            rounding: ROUNDING * uncancelled.max(1.0) * felt[0].max(felt[1]) / drop,
            panel,
            drop,
        }
    }

    /// The panel on which a line that crosses a gap of some `length` ends.
    fn panel_at_far_end(&self, line: &Line, length: f64) -> Option<usize> {
        let points = line.line.critical_points(&self.setting.criterion.gas, line.voltage);
        let ends = [*points.first()?, *points.last()?];
        let end = ends[usize::from((ends[1] - line.point).norm() > (ends[0] - line.point).norm())];
        let foot = self.discretisation.boundary.foot(
            self.setting.scene.folded(end),
            None,
            length / 2.0,
            |_, _| true,
        )?;
        Some(foot.place.panel)
    }

    /// Whether a panel has a sharp side, beside which it resolves nothing as short as the shortest avalanche.
    fn is_coarse_at_edge(&self, panel: usize, parameter: usize) -> bool {
        let element = &self.discretisation.elements()[panel];
        element.panel().is_sharp[parameter].contains(&true)
            && wavenumber(self.setting, element, parameter) * self.shortest_avalanche < 1.0
    }

    /// The gain that would take layers of a panel down to the shortest avalanche.
    fn down_to_avalanche(&self, panel: usize, parameter: usize) -> f64 {
        let wavenumber = wavenumber(self.setting, &self.discretisation.elements()[panel], parameter);
        GAIN_OF_LAYER[0].powf((wavenumber * self.shortest_avalanche).log(LAYER)).max(1.01)
    }

    /// What a panel's residual must gain for the error of its field to have a `gain`. Beside a sharp edge that error is slow to fall, until
    /// the layers reach the shortest avalanche.
    pub fn gain_for_field(&self, panel: usize, parameter: usize, gain: f64) -> f64 {
        match gain > 1.0 && self.is_coarse_at_edge(panel, parameter) {
            true => gain.powf(SLOW_AT_EDGE).min(self.down_to_avalanche(panel, parameter)).max(gain),
            false => gain,
        }
    }

    /// For each parameter of a panel, the error of its field as a mean over the shortest avalanche.
    pub fn field_errors(&self, panel: usize) -> [f64; 2] {
        let residual = potential_residual(self.setting, self.discretisation, panel);
        let modes = self.discretisation.charges.highest_mode_amplitude(panel);
        let element = &self.discretisation.elements()[panel];
        let narrowness = (wavenumber(self.setting, element, 0).max(wavenumber(self.setting, element, 1))
            * self.shortest_avalanche)
            .max(1.0);
        [0, 1].map(|k| {
            let wavenumber = wavenumber(self.setting, element, k);
            // With two nodes the highest mode is only the slope, and beside an edge it is that of the singularity.
            let tells_error = element.orders()[k] > 2 && !element.panel().is_sharp[k].contains(&true);
            // The charge of a narrow panel is felt only as far as that is wide.
            let of_modes = OF_HIGHEST_MODE * modes[k] * f64::from(tells_error) / narrowness;
            // Beside a sharp edge, the field may go on rising down to that length.
            let ratio = wavenumber * self.shortest_avalanche;
            match self.is_coarse_at_edge(panel, k) {
                true => (SAFETY * residual[k] * wavenumber) / ratio.powf(1.0 - EDGE_EXPONENT),
                false => (SAFETY * residual[k] * wavenumber / ratio.max(1.0)).max(of_modes),
            }
        })
    }
}
