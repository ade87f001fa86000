//! The next mesh: hp refinement that aims straight at the gain which each panel is asked for.
//!
//! A smooth density gains a steady factor with each order, which its residual tells, and more once its panel is halved. One that is
//! singular at a side gains a known factor with each layer of narrow panels there, so all the layers are laid in one step.

use std::sync::Arc;

use incept_bem::{Element, HIGHEST_ORDER, Solution, Space};
use incept_model::capacity::BYTES_PER_UNKNOWN;
use incept_surface::Window;
use rayon::prelude::*;

use super::discretisation::Discretisation;
use super::division::{self, Division, widest_layer};
use super::mesh::{Adjacency, Side};
use super::residual::{is_interface, potential_residual, wavenumber};
use super::stagger;
use super::tuning::{
    AS_BAD, BYTES_BESIDE_NEAR, CONCENTRATED, FIRST_ORDER, GAIN_OF_HALVING, GAIN_OF_LAYER, GAIN_OF_ORDER,
    GREATEST_GAIN, LAYER, LOCAL_MARGIN, MODEST_GROWTH, MODEST_MESH, NARROWEST_LAYER, THINNEST_LAYER, UNIFORM,
    UNRESOLVED,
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

/// What the refinement of one mesh knows.
struct Planner<'a> {
    setting: &'a Setting,
    discretisation: &'a Discretisation,
    adjacency: Adjacency,
}

impl Planner<'_> {
    fn adjoining(&self, side: Side) -> impl Iterator<Item = Side> {
        self.adjacency.of(side).iter().copied()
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
        let others = self.adjoining(side).filter(|&other| panel_of(other).face != panel_of(side).face);
        others.map(beside).fold(gap, f64::max)
    }

    /// The most layers that a side can have, none of which is narrower than a `width`.
    fn layers_down_to(&self, side: Side, width: f64) -> usize {
        let panel = self.discretisation.elements()[side.panel].panel();
        let narrowest = (NARROWEST_LAYER * self.setting.criterion.gas.shortest_avalanche())
            .max((THINNEST_LAYER * panel.longer().1).min(self.setting.scene.tolerance));
        let narrowest = width.max(self.width_for_gap(side, narrowest));
        (1.0 + (narrowest / widest_layer(panel.lengths()[side.parameter])).log(LAYER)).max(0.0) as usize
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
                false => {
                    self.adjoining(side).map(|other| self.radius_across(other)).fold(f64::INFINITY, f64::min)
                }
            };
            wanted.min(self.layers_down_to(side, narrowest))
        });
        if layers != [0; 2] {
            let layer_order = FIRST_ORDER + usize::from(gain > 10.0) + usize::from(gain > 300.0);
            let order = layer_order.max(order + usize::from(gain * inside > greatest)).min(HIGHEST_ORDER);
            return Division { layers, layer_order, splits: &[], order };
        }
        let gain =
            if mark.local[parameter] > 1.0 { gain.max(LOCAL_MARGIN * mark.local[parameter]) } else { gain };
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

    /// Gives the panels across each side that gets layers enough of their own to meet those, and so on along the edge.
    fn balance(&self, divisions: &mut [[Division; 2]]) {
        let sides = |panel: usize| {
            [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(parameter, end)| Side { panel, parameter, end })
        };
        let mut waiting: Vec<_> = (0..divisions.len()).flat_map(sides).collect();
        while let Some(side @ Side { panel, parameter, end }) = waiting.pop() {
            let layers = divisions[panel][parameter].layers[end];
            let width = widest_layer(self.discretisation.elements()[panel].panel().lengths()[parameter])
                * LAYER.powi(layers as i32 - 1);
            for other in self.adjoining(side).filter(|_| layers > 0) {
                let (needed, division) =
                    (self.layers_down_to(other, 2.0 * width), &mut divisions[other.panel][other.parameter]);
                if needed > division.layers[other.end] {
                    (division.layers[other.end], division.order) = (needed, division.order.max(FIRST_ORDER));
                    waiting.push(other);
                }
            }
        }
    }
}

/// An element of the next mesh.
struct Part {
    /// The index of the present one that it is a window of.
    panel: usize,
    window: Window,
    element: Arc<Element>,
}

impl Part {
    fn new(elements: &[Arc<Element>], panel: usize, window: Window, orders: [usize; 2]) -> Self {
        let whole = &elements[panel];
        let element = match window == [[0.0, 1.0]; 2] {
            true if orders == whole.orders() => whole.clone(),
            true => Arc::new(Element::new(whole.panel().clone(), orders)),
            false => Arc::new(Element::new(whole.panel().part(window), orders)),
        };
        Self { panel, window, element }
    }
}

/// Some parts of the present `elements`, split until no strips of conductors are [staggered](stagger).
fn unstaggered(setting: &Setting, elements: &[Arc<Element>], parts: Vec<Part>) -> Vec<Part> {
    let conducts = |part: &Part| !is_interface(setting, &part.element);
    let splits = stagger::splits(
        &parts.iter().filter(|part| conducts(part)).map(|part| part.element.panel()).collect::<Vec<_>>(),
    );
    if splits.iter().all(Option::is_none) {
        return parts;
    }
    let (mut splits, mut finer) = (splits.into_iter(), Vec::new());
    for part in parts {
        let Some(fraction) = conducts(&part).then(|| splits.next()).flatten().flatten() else {
            finer.push(part);
            continue;
        };
        let along = part.element.panel().longer().0;
        let ([from, to], mut windows) = (part.window[along], [part.window; 2]);
        (windows[0][along][1], windows[1][along][0]) =
            (from + fraction * (to - from), from + fraction * (to - from));
        finer.extend(windows.map(|window| Part::new(elements, part.panel, window, part.element.orders())));
    }
    unstaggered(setting, elements, finer)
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
    let adjacency = Adjacency::new(&setting.scene, &discretisation.boundary.plain);
    let (planner, elements) = (Planner { setting, discretisation, adjacency }, discretisation.elements());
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
    while cap > GAIN_OF_LAYER[1]
        && elements
            .iter()
            .zip(&divisions)
            .map(|(element, own)| division::unknowns(element, own))
            .sum::<usize>()
            > modest
    {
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
        let (modes, peak) =
            (discretisation.charges.highest_mode_amplitude(panel), discretisation.charges.peak(panel));
        for k in (0..2).filter(|&k| may_coarsen && modes[k] < UNIFORM * peak) {
            own[k].order = if own[k] == whole[k] { 2 } else { own[k].order };
        }
        let grown = unknowns + division::unknowns(&elements[panel], own) - elements[panel].nodes().len();
        if grown > most.max(unknowns) {
            (*own, is_cut_short) = (whole, true);
        } else {
            (unknowns, is_finer) = (grown, is_finer || is_changed);
        }
    }

    let parts_of = |(panel, own): (usize, &[Division; 2])| {
        let parts = division::parts(&elements[panel], own).into_iter();
        parts.map(move |(window, orders)| Part::new(elements, panel, window, orders))
    };
    let parts =
        unstaggered(setting, elements, divisions.par_iter().enumerate().flat_map_iter(parts_of).collect());
    let guess = |(layer, floating): (&incept_bem::Layer, &_)| {
        let density = parts.iter().flat_map(|Part { panel, window, element: part }| {
            let (whole, values) = layer.part(*panel);
            let within = |at: [f64; 2]| [0, 1].map(|k| window[k][0] + at[k] * (window[k][1] - window[k][0]));
            part.nodes().iter().map(move |node| whole.value_at(values, within(node.at)))
        });
        Solution { density: density.collect(), floating: Clone::clone(floating) }
    };
    let guesses = discretisation.charges.0.parts().zip(&discretisation.floating).map(guess).collect();
    let space = discretisation.system.space().with(parts.into_iter().map(|part| part.element));
    Refined { space, guesses, is_finer, is_cut_short }
}
