//! The price of details that are far from the discharge, without solving the whole model again.
//!
//! The simplified solution keeps a [`watch`] on its lowest lines: their goals, with each line's [`shift`] in them, and their duals in an [`underlay`]. A detail is solved on
//! a [`patch`] of its own, in the field that is [`sampled`] under it. From afar it is a layer of dipoles, and a dual says what that [`disturbance`] does
//! to its line, with the [`shielding`] by any others. Nothing else may then be able to ignite first, which the [`screen`] sees to. Whatever this cannot show is left to the twins.

mod allowance;
mod between;
mod disturbance;
mod mouth;
mod patch;
mod sampled;
mod screen;
mod shielding;
mod shift;
mod underlay;
mod watch;

use std::sync::Arc;

use incept_defeaturing::conclusion::{self, Movement, Voltage};
use incept_defeaturing::thresholds::SECOND_ORDER;
use incept_model::Quantity;
use incept_scene::{Detail, Details};
use incept_streamer::Tracer;

pub use self::allowance::Tolerances;
use self::allowance::allowed;
pub(crate) use self::disturbance::is_on_conductor;
use self::disturbance::{Change, Disturbance};
pub(crate) use self::screen::is_remote;
use self::shielding::shielding;
pub(crate) use self::underlay::{Order, Underlay};
pub(crate) use self::watch::{Watch, Watched};
use crate::SpatialError;
use crate::answer::Answer;
use crate::apparatus::Apparatus;
use crate::price::GOAL_ERROR;

/// What some disturbances do together to the watched line with an index.
fn together(all: &[Disturbance], watch: &Watch, line: usize) -> Change {
    (0..all.len()).fold(Change::default(), |sum, index| {
        let (own, [share, doubt]) =
            (all[index].changes[line], shielding(index, all, watch.lines[line].instant));
        Change {
            volts: sum.volts + (1.0 + share) * own.volts,
            scale: sum.scale + own.scale,
            error: sum.error + own.error + doubt * own.scale,
        }
    })
}

/// The method `estimate` for some details, unless one of them is not distant, or its interval would be too wide.
pub(crate) fn estimate(
    apparatus: &Apparatus,
    all: &Details,
    details: &[Arc<Detail>],
    tolerances: Tolerances,
) -> Result<Option<Answer>, SpatialError> {
    let (setting, voltage) = (&apparatus.setting, apparatus.voltage);
    let is_distant = |detail: &Arc<Detail>| {
        is_on_conductor(&setting.scene, detail) && is_remote(setting, &apparatus.scan, detail)
    };
    let Some(watch) = apparatus.watch.as_ref().filter(|_| details.iter().all(is_distant)) else {
        return Ok(None);
    };
    let mut disturbances = Vec::new();
    for detail in details {
        let Some(disturbance) = Disturbance::new(apparatus, watch, all, detail, |size| {
            allowed(tolerances.of_study, size, voltage)
        })?
        else {
            return Ok(None);
        };
        disturbances.push(disturbance);
    }
    let changes: Vec<_> = (0..watch.lines.len()).map(|line| together(&disturbances, watch, line)).collect();
    // Scaling a field scales the inverse of its voltage, so that is the more nearly linear.
    let price =
        |(line, change): (&Watched, &Change)| line.excess + change.volts / (1.0 - change.volts / voltage);
    let prices: Vec<_> = watch.lines.iter().zip(&changes).map(price).collect();
    let near = |(index, &Change { scale, error, .. }): (usize, &Change)| {
        let [fall, doubt] = between::along(&watch.lines, &prices, index);
        (
            prices[index] - fall,
            error + doubt + scale * (GOAL_ERROR * apparatus.error + SECOND_ORDER * scale) / voltage,
        )
    };
    let near: Vec<_> = changes.iter().enumerate().map(near).collect();
    let lowest =
        (0..near.len()).min_by(|&a, &b| near[a].0.total_cmp(&near[b].0)).expect("a watch has a line");
    let least = |index: usize| near[index].0 - near[index].1 - between::across(watch, &disturbances, index);
    let (low, (volts, error)) = ((0..near.len()).map(least).fold(f64::INFINITY, f64::min), near[lowest]);
    let tied = prices.iter().zip(&watch.lines).filter(|(_, line)| line.excess == 0.0);
    let of_tie = tied.map(|(price, _)| price - volts).fold(0.0, f64::max).min(apparatus.error);

    let greatest = changes.iter().map(|change| change.scale).fold(0.0, f64::max);
    let allowed =
        tolerances.allowed(&disturbances.iter().map(Disturbance::scale).collect::<Vec<_>>(), voltage);
    let is_sure = volts - low <= allowed && watch.lines[lowest].excess == 0.0;
    if !is_sure || !screen::leaves_others_higher(apparatus, watch, &disturbances, greatest) {
        return Ok(None);
    }
    let mut tracer = Tracer::new(apparatus.field(&apparatus.boundary), &setting.criterion);
    let Some(line) = tracer.ignite(watch.lines[lowest].place, apparatus.scan.cap(), apparatus.steps) else {
        return Ok(None);
    };
    let change = conclusion::Change {
        simplified: voltage,
        simplified_error: apparatus.own_error,
        estimate: volts,
        interval: [low, volts + error + of_tie],
        exact: None,
        movement: Movement::NONE,
        is_difference: false,
    };
    let mut answer =
        Answer::new(apparatus, &line, Voltage::Changed(change), (volts - low).max(error + of_tie));
    answer.is_singled_out = watch.lines[lowest].gap == 0.0;
    answer.finding.columns.insert(Quantity::FirstOrderV, changes[lowest].volts);
    answer.finding.unknowns =
        disturbances.iter().map(|disturbance| disturbance.unknowns).fold(apparatus.unknowns(), usize::max);
    // The screen has shown no more than that nothing else is lower.
    answer.finding.elsewhere = Some(voltage + low);
    Ok(Some(answer))
}
