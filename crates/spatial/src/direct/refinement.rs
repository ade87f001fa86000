//! The next mesh: hp refinement that aims straight at the gain which each panel is asked for.
//!
//! A smooth density gains a steady factor with each order, which its residual tells, and more once its panel is halved. One that is
//! singular at a side gains a known factor with each layer of narrow panels there, so all the layers are laid in one step.

use std::sync::Arc;

use incept_bem::{Element, HIGHEST_ORDER, Solution, Space};
use incept_model::capacity::BYTES_PER_UNKNOWN;
use rayon::prelude::*;

use super::Discretisation;
use super::mesh::{Side, adjoining};
use super::residual::{potential_residual, wavenumber};
use super::tuning::{
    AS_BAD, BYTES_BESIDE_NEAR, CONCENTRATED, FIRST_ORDER, GAIN_OF_HALVING, GAIN_OF_LAYER, GAIN_OF_ORDER,
    GREATEST_GAIN, LAYER, LOCAL_MARGIN, MODEST_GROWTH, MODEST_MESH, NARROWEST_LAYER, THINNEST_LAYER, UNIFORM, UNRESOLVED,
};
use crate::Setting;

/// The factors by which a panel's residual is to fall, along each parameter.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    /// For the lines that start on it or beside it.
    local: [f64; 2],
    /// For those elsewhere.
    remote: [f64; 2],
}

impl Mark {
    pub fn ask_locally(&mut self, gains: [f64; 2]) {
        self.local = [0, 1].map(|k| self.local[k].max(gains[k].min(GREATEST_GAIN)));
    }

    pub fn ask_remotely(&mut self, gains: [f64; 2]) {
        self.remote = [0, 1].map(|k| self.remote[k].max(gains[k].min(GREATEST_GAIN)));
    }

    /// Pollution falls as the square of the residual, since the adjoint gains as much.
    fn along(&self, parameter: usize) -> f64 {
        self.local[parameter].max(self.remote[parameter].sqrt())
    }

    pub fn greatest(&self) -> f64 {
        self.along(0).max(self.along(1))
    }
}

/// How a panel is divided along one parameter.
#[derive(Clone, Copy, PartialEq)]
struct Division {
    /// The number of layers at each end.
    layers: [usize; 2],
    /// The order of the widest of those.
    layer_order: usize,
    /// Where it is split, if it has no layers.
    splits: &'static [f64],
    /// The order of the other parts.
    order: usize,
}

impl Division {
    fn whole(order: usize) -> Self {
        Self { layers: [0; 2], layer_order: FIRST_ORDER, splits: &[], order }
    }

    /// The range and the order of each part.
    fn parts(&self) -> Vec<([f64; 2], usize)> {
        let widths = |end: usize| (1..=self.layers[end] as i32).map(|layer| LAYER.powi(layer));
        let split = self.splits.iter().copied().filter(|_| self.layers == [0; 2]);
        let mut breaks: Vec<_> =
            widths(0).chain(widths(1).map(|width| 1.0 - width)).chain(split).chain([0.0, 1.0]).collect();
        breaks.sort_by(f64::total_cmp);
        // Each layer that is nearer to its edge holds less of the error, and needs one order less.
        let count = breaks.len() - 1;
        let order = |(index, [from, to]): (usize, [f64; 2])| {
            let from_edge = if from < 0.5 { index } else { count - 1 - index };
            match to - from > 1.1 * LAYER || self.layers == [0; 2] {
                true => self.order,
                false => (from_edge + 1).clamp(FIRST_ORDER, self.layer_order),
            }
        };
        breaks.array_windows().enumerate().map(|(index, &range)| (range, order((index, range)))).collect()
    }
}

/// The unknowns of a panel with a division along each parameter.
fn unknowns_of(divisions: &[Division; 2]) -> usize {
    divisions.iter().map(|division| division.parts().iter().map(|part| part.1).sum::<usize>()).product()
}

/// What the refinement of one mesh knows.
struct Planner<'a> {
    setting: &'a Setting,
    discretisation: &'a Discretisation,
}

impl Planner<'_> {
    fn adjoining(&self, side: Side) -> Vec<Side> {
        adjoining(&self.setting.scene, &self.discretisation.terrain.plain, side)
    }

    /// The radius of curvature of a panel across one of its sides.
    fn radius_across(&self, side: Side) -> f64 {
        let panel = self.discretisation.elements()[side.panel].panel();
        let [from, to] =
            [0.0, 1.0].map(|t| panel.frame(if side.parameter == 0 { [t, 0.5] } else { [0.5, t] }));
        (to.point - from.point).norm() / (to.normal - from.normal).norm()
    }

    /// How far from a side its panel has parted from the others there by a `gap`. That is far in a thin wedge, as under a resting wire.
    fn width_for_gap(&self, side: Side, gap: f64) -> f64 {
        let panel_of = |side: Side| self.discretisation.elements()[side.panel].panel();
        let inwards = |side: Side, at: [f64; 2]| {
            panel_of(side).frame(at).tangents[side.parameter].normalize() * (1.0 - 2.0 * side.end as f64)
        };
        if !panel_of(side).is_sharp[side.parameter][side.end] {
            return gap;
        }
        let middle = [0, 1].map(|k| if k == side.parameter { side.end as f64 } else { 0.5 });
        let (point, own) = (panel_of(side).frame(middle).point, inwards(side, middle));
        let beside = |other: Side| {
            let opening = (inwards(other, panel_of(other).nearest(point).0) - own).norm();
            let radius = self.radius_across(side).min(self.radius_across(other));
            (gap / opening).min((2.0 * radius * gap).sqrt())
        };
        let others =
            self.adjoining(side).into_iter().filter(|&other| panel_of(other).face != panel_of(side).face);
        others.map(beside).fold(gap, f64::max)
    }

    /// The most layers that a side can have, none of which is narrower than a `width`.
    fn layers_down_to(&self, side: Side, width: f64) -> usize {
        let panel = self.discretisation.elements()[side.panel].panel();
        let narrowest = (NARROWEST_LAYER * self.setting.criterion.gas.shortest_avalanche())
            .max((THINNEST_LAYER * panel.longer().1).min(self.setting.scene.tolerance));
        (width.max(self.width_for_gap(side, narrowest)) / panel.lengths()[side.parameter]).log(LAYER).max(0.0)
            as usize
    }

    /// The division of a panel along a parameter that gains what its mark asks for.
    fn division(&self, panel: usize, parameter: usize, mark: &Mark) -> Division {
        let (element, residual) =
            (&self.discretisation.elements()[panel], &self.discretisation.residuals[panel]);
        let (order, gain) = (element.orders()[parameter], mark.along(parameter));
        if gain <= 1.0 {
            return Division::whole(order);
        }
        let (ends, inside, greatest) =
            (residual.ends[parameter], residual.inside[parameter], residual.along(parameter));
        let layers = [0, 1].map(|end| {
            let (side, part) = (Side { panel, parameter, end }, ends[end] / greatest);
            let gains = [mark.local[parameter], mark.remote[parameter]];
            let wanted =
                (0..2).map(|k| (part * gains[k]).log(GAIN_OF_LAYER[k])).fold(0.0, f64::max).ceil() as usize;
            if wanted == 0 || ends[end] < CONCENTRATED * inside {
                return 0;
            }
            // From afar, a narrow fillet is a sharp edge.
            let narrowest = match element.panel().is_sharp[parameter][end] {
                true => 0.0,
                false => self
                    .adjoining(side)
                    .into_iter()
                    .map(|other| self.radius_across(other))
                    .fold(f64::INFINITY, f64::min),
            };
            wanted.min(self.layers_down_to(side, narrowest))
        });
        if layers != [0; 2] {
            let layer_order = FIRST_ORDER + usize::from(gain > 10.0) + usize::from(gain > 300.0);
            let order = layer_order.max(order + usize::from(gain * inside > greatest)).min(HIGHEST_ORDER);
            return Division { layers, layer_order, splits: &[], order };
        }
        let gain = if mark.local[parameter] > 1.0 { gain.max(LOCAL_MARGIN * mark.local[parameter]) } else { gain };
        let scale = self.discretisation.charges.peak(panel).max(residual.strength);
        let error = potential_residual(self.setting, self.discretisation, panel)[parameter]
            * wavenumber(self.setting, element, parameter)
            / scale;
        let rate = error.powf(-1.0 / order as f64).min(GAIN_OF_ORDER[1]);
        let raised = order + gain.log(rate.max(GAIN_OF_ORDER[0])).ceil() as usize;
        let can_split = (0..2).all(|end| self.layers_down_to(Side { panel, parameter, end }, 0.0) > 0);
        if !can_split || (raised <= HIGHEST_ORDER && (rate >= GAIN_OF_ORDER[0] || order < FIRST_ORDER)) {
            return Division::whole(raised.min(HIGHEST_ORDER));
        }
        let rate = rate.max(GAIN_OF_ORDER[0]);
        let needed = |halvings: i32| {
            (order as f64 * rate.ln() + gain.ln()) / (GAIN_OF_HALVING.powi(halvings) * rate).ln()
        };
        // A singularity beyond one end can be closed in on. Where one is in between is not known.
        let (splits, halvings): (&[f64], _) = match (ends[0] / ends[1], needed(1) > HIGHEST_ORDER as f64) {
            (CONCENTRATED.., false) => (&[0.33], 1),
            (CONCENTRATED.., true) => (&[0.11, 0.38], 2),
            (ratio, false) if ratio < 1.0 / CONCENTRATED => (&[0.67], 1),
            (ratio, true) if ratio < 1.0 / CONCENTRATED => (&[0.62, 0.89], 2),
            _ if error > UNRESOLVED => (&[0.25, 0.5, 0.75], 2),
            _ => (&[0.5], 1),
        };
        Division {
            splits,
            ..Division::whole((needed(halvings).ceil() as usize).clamp(FIRST_ORDER, HIGHEST_ORDER - 1))
        }
    }

    /// The marks, with those panels taken along whose residual is as bad as that of a neighbour which is marked for its own lines.
    fn spread(&self, marks: &[Mark]) -> Vec<Mark> {
        let residual = |panel: usize| potential_residual(self.setting, self.discretisation, panel);
        let asked_by = |(panel, mark): (usize, &Mark)| {
            let parameter = usize::from(mark.local[1] > mark.local[0]);
            let (gain, own) = (mark.local[parameter], residual(panel)[parameter]);
            let width = self.discretisation.elements()[panel].panel().lengths()[parameter];
            let sides =
                (0..2).filter(|_| gain > 1.0).flat_map(|end| self.adjoining(Side { panel, parameter, end }));
            let wider = sides
                .filter(|side| self.discretisation.elements()[side.panel].panel().longer().1 > 2.0 * width);
            let gains = |side: Side| {
                residual(side.panel)
                    .map(|other| if other > AS_BAD * own { gain * other.min(own) / own } else { 0.0 })
            };
            wider.map(|side| (side.panel, gains(side))).collect::<Vec<_>>()
        };
        let asked: Vec<_> = marks.par_iter().enumerate().flat_map_iter(asked_by).collect();
        let mut marks = marks.to_vec();
        asked.into_iter().for_each(|(panel, gains)| marks[panel].ask_locally(gains));
        marks
    }

    /// Gives the panels across each side that gets layers enough of their own to meet those.
    fn balance(&self, divisions: &mut [[Division; 2]]) {
        let needed_by = |(panel, own): (usize, &[Division; 2])| {
            let mut needed = Vec::new();
            for (parameter, end) in
                [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(k, end)| own[k].layers[end] > 0)
            {
                let length = self.discretisation.elements()[panel].panel().lengths()[parameter];
                let width = length * LAYER.powi(own[parameter].layers[end] as i32);
                let others = self.adjoining(Side { panel, parameter, end }).into_iter();
                needed.extend(others.map(|side| (side, self.layers_down_to(side, 2.0 * width))));
            }
            needed
        };
        let needed: Vec<_> = divisions.par_iter().enumerate().flat_map_iter(needed_by).collect();
        for (Side { panel, parameter, end }, layers) in needed.into_iter().filter(|needed| needed.1 > 0) {
            let division = &mut divisions[panel][parameter];
            (division.layers[end], division.order) =
                (division.layers[end].max(layers), division.order.max(FIRST_ORDER));
        }
    }
}

/// The next mesh.
pub(super) struct Refined {
    pub space: Space,
    /// The last solution on it, for each part of the cycle.
    pub guesses: Vec<Solution>,
    /// Whether any panel could be refined.
    pub is_finer: bool,
    /// Whether the memory budget kept any from that.
    pub is_cut_short: bool,
}

/// Refines the panels that have `marks`, the worst first, as far as the memory budget goes. If it `may_coarsen`, it also lowers the
/// order where a density is uniform.
pub(super) fn refined(
    setting: &Setting,
    discretisation: &Discretisation,
    marks: &[Mark],
    may_coarsen: bool,
) -> Refined {
    let (planner, elements) = (Planner { setting, discretisation }, discretisation.elements());
    let marks = planner.spread(marks);
    let planned = |cap: f64| {
        let divide = |(panel, mark): (usize, &Mark)| {
            let mark = Mark { remote: mark.remote.map(|gain| gain.min(cap)), ..*mark };
            [0, 1].map(|parameter| planner.division(panel, parameter, &mark))
        };
        let mut divisions: Vec<_> = marks.par_iter().enumerate().map(divide).collect();
        planner.balance(&mut divisions);
        divisions
    };
    // A mesh that asks for far more than it has does not know its lowest line yet, and what pollutes that may not matter.
    let (mut divisions, mut cap) = (planned(GREATEST_GAIN), GREATEST_GAIN);
    let modest = MODEST_MESH.max(MODEST_GROWTH * discretisation.unknowns());
    while cap > GAIN_OF_LAYER[1] && divisions.iter().map(unknowns_of).sum::<usize>() > modest {
        cap /= GAIN_OF_LAYER[1];
        divisions = planned(cap);
    }

    // Thin parts and corners have more near entries for each unknown than the budget allows for.
    let of_near = discretisation.integrals().bytes() as f64 / discretisation.unknowns() as f64;
    let most = (setting.room.bytes() / BYTES_PER_UNKNOWN.max(of_near + BYTES_BESIDE_NEAR)) as usize;
    let mut worst_first: Vec<_> = (0..elements.len()).collect();
    worst_first.sort_by(|&a, &b| marks[b].greatest().total_cmp(&marks[a].greatest()));
    let (mut unknowns, mut is_finer, mut is_cut_short) = (discretisation.unknowns(), false, false);
    for panel in worst_first {
        let (whole, own) = (elements[panel].orders().map(Division::whole), &mut divisions[panel]);
        let is_changed = *own != whole;
        let (modes, peak) = (discretisation.charges.roughness(panel), discretisation.charges.peak(panel));
        for k in (0..2).filter(|&k| may_coarsen && modes[k] < UNIFORM * peak) {
            own[k].order = if own[k] == whole[k] { 2 } else { own[k].order };
        }
        let grown = unknowns + unknowns_of(own) - elements[panel].nodes().len();
        if grown > most.max(unknowns) {
            (*own, is_cut_short) = (whole, true);
        } else {
            (unknowns, is_finer) = (grown, is_finer || is_changed);
        }
    }

    let parts_of = |(panel, own): (usize, &[Division; 2])| {
        let element = &elements[panel];
        let [along_u, along_v] = own.map(|division| division.parts());
        let windows = along_u.iter().flat_map(|u| along_v.iter().map(move |v| ([u.0, v.0], [u.1, v.1])));
        let part = |(window, orders)| {
            let part = match window == [[0.0, 1.0]; 2] {
                true if orders == element.orders() => element.clone(),
                true => Arc::new(Element::new(element.panel().clone(), orders)),
                false => Arc::new(Element::new(element.panel().part(window), orders)),
            };
            (panel, window, part)
        };
        windows.map(part).collect::<Vec<_>>()
    };
    let parts: Vec<_> = divisions.par_iter().enumerate().flat_map_iter(parts_of).collect();
    let guess = |(layer, floating): (&incept_bem::Layer, &_)| {
        let density = parts.iter().flat_map(|(panel, window, part)| {
            let (whole, values) = layer.part(*panel);
            let within = |at: [f64; 2]| [0, 1].map(|k| window[k][0] + at[k] * (window[k][1] - window[k][0]));
            part.nodes().iter().map(move |node| whole.value_at(values, within(node.at)))
        });
        Solution { density: density.collect(), floating: Clone::clone(floating) }
    };
    let guesses = discretisation.charges.0.parts().zip(&discretisation.floating).map(guess).collect();
    let space = discretisation.system.space().with(parts.into_iter().map(|part| part.2));
    Refined { space, guesses, is_finer, is_cut_short }
}
