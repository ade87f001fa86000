//! What a panel's residual amounts to: a potential, which varies with some wavenumber along each parameter.

use incept_bem::{Condition, Element};

use super::discretisation::Discretisation;
use super::tuning::{SPIKE, WAVENUMBER};
use crate::Setting;

pub(super) fn is_interface(setting: &Setting, element: &Element) -> bool {
    matches!(setting.conditions[element.panel().face], Condition::Interface { .. })
}

/// The inverse of the distance over which the potential of an element's residual along a parameter dies away. On an interface the
/// residual is a stray charge, whose potential reaches no farther than its panel is wide.
pub(super) fn wavenumber(setting: &Setting, element: &Element, parameter: usize) -> f64 {
    let lengths = element.panel().lengths();
    let along = WAVENUMBER * element.orders()[parameter] as f64 / lengths[parameter];
    if is_interface(setting, element) { along.max(1.0 / lengths[1 - parameter]) } else { along }
}

/// A panel's residual along each parameter, as a potential.
pub(super) fn potential_residual(
    setting: &Setting,
    discretisation: &Discretisation,
    panel: usize,
) -> [f64; 2] {
    let (element, residual) = (&discretisation.elements()[panel], &discretisation.residuals[panel]);
    if !is_interface(setting, element) {
        return [0, 1].map(|k| residual.along(k));
    }
    [0, 1].map(|k| {
        let at_end =
            |end: usize| residual.ends[k][end] * if element.panel().is_sharp[k][end] { SPIKE } else { 1.0 };
        residual.inside[k].max(at_end(0)).max(at_end(1)) / wavenumber(setting, element, k)
    })
}
