//! What limits the accuracy of a line however far its own panel is refined: a sharp edge beside it, and the fit of a CAD model.

use incept_numerics::Ball;

use super::discretisation::Discretisation;
use super::residual::is_interface;
use super::tuning::{AT_EDGES, EDGE_EXPONENT, OF_INNERMOST, RIPPLE};
use crate::Setting;
use crate::minimise::Line;

/// The power of the distance with which the potential grows along a line. It is 1 in a uniform field, and less beside an edge.
pub(super) fn growth(setting: &Setting, line: &Line) -> f64 {
    let (gas, strengths) = (&setting.criterion.gas, &line.line.strengths);
    let mean = strengths.potential_drop(gas, line.voltage) / strengths.critical_length(gas, line.voltage);
    (gas.critical_field() / line.voltage / mean).clamp(EDGE_EXPONENT, 1.0)
}

/// The error in volts of a line that slides along an insulator into a sharp edge. It crosses the innermost panel there, which holds a
/// part of its fall of potential, and follows that only roughly.
pub(super) fn error_at_junction(setting: &Setting, discretisation: &Discretisation, line: &Line) -> f64 {
    let (elements, radius) = (
        discretisation.elements(),
        line.line.strengths.critical_length(&setting.criterion.gas, line.voltage),
    );
    let own = &elements[line.place.panel];
    if !is_interface(setting, own) {
        return 0.0;
    }
    let near = discretisation
        .boundary
        .plain
        .near(Ball { centre: line.point, radius })
        .into_iter()
        .map(|index| elements[index].panel());
    let at_edge =
        near.filter(|panel| panel.face == own.panel().face && panel.is_sharp.as_flattened().contains(&true));
    let nearest =
        at_edge.map(|panel| (panel.nearest(line.point).1, panel.width())).min_by(|a, b| a.0.total_cmp(&b.0));
    let power = growth(setting, line);
    let part = nearest
        .filter(|nearest| nearest.0 < radius)
        .map_or(0.0, |(_, width)| (width / radius).min(1.0).powf(power));
    OF_INNERMOST * (1.0 - power) * part * line.voltage
}

/// The relative error allowed in a line that could be the lowest: a `tolerance`, or more if it starts within its own length of a sharp edge.
pub(crate) fn tolerance_for(
    setting: &Setting,
    discretisation: &Discretisation,
    line: &Line,
    tolerance: f64,
) -> f64 {
    let radius = line.line.strengths.critical_length(&setting.criterion.gas, line.voltage);
    let (boundary, around) = (&discretisation.boundary, Ball { centre: line.point, radius });
    let has_edge_within = |index: usize| {
        let panel = boundary.panel(index);
        let is_near = |k: usize, end: usize| {
            let mut at = panel.nearest(line.point).0;
            at[k] = end as f64;
            (panel.point(at) - line.point).norm() < radius
        };
        (0..2)
            .any(|k| boundary.strips(index)[k] && (0..2).any(|end| panel.is_sharp[k][end] && is_near(k, end)))
    };
    let at_edge = AT_EDGES * setting.tolerance;
    if at_edge > tolerance && boundary.plain.near(around).into_iter().any(has_edge_within) {
        at_edge
    } else {
        tolerance
    }
}

/// The error in volts that a line has if panels miss their surfaces. That changes a gap, and the voltage by at most the critical field
/// times as much. The miss is a ripple, whose field dies away unless the gap is narrow beside its panel.
pub(super) fn error_of_shape(setting: &Setting, line: &Line) -> f64 {
    let (panels, critical) = (&setting.scene.panels, setting.criterion.gas.critical_field());
    let gap = line.voltage * setting.setup.voltage_span / critical;
    let lengths = panels
        .near(Ball { centre: line.point, radius: gap })
        .into_iter()
        .map(|panel| panels[panel].longer().1);
    let miss = lengths
        .map(|length| setting.scene.misfit * length * (-RIPPLE * gap / length).exp())
        .fold(0.0, f64::max);
    line.voltage * miss / gap
}
