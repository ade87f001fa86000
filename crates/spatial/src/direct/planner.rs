//! How to divide each panel, so that it gains at once what its mark asks for.
//!
//! A smooth density gains a steady factor with each order, which its residual tells, and more once its panel is halved. One that is
//! singular at a side gains a known factor with each layer of narrow panels there, so all the layers are laid in one step.

use incept_bem::HIGHEST_ORDER;
use rayon::prelude::*;

use super::discretisation::Discretisation;
use super::division::{self, Division, widest_layer};
use super::mark::Mark;
use super::mesh::{Adjacency, Side};
use super::residual::{potential_residual, wavenumber};
use super::tuning::{
    AS_BAD, CONCENTRATED, FIRST_ORDER, GAIN_OF_HALVING, GAIN_OF_LAYER, GAIN_OF_ORDER, GREATEST_GAIN, LAYER,
    LOCAL_MARGIN, MODEST_GROWTH, MODEST_MESH, NARROWEST_LAYER, THINNEST_LAYER, UNRESOLVED,
};
use crate::Setting;

/// What the refinement of one mesh knows.
pub(super) struct Planner<'a> {
    setting: &'a Setting,
    discretisation: &'a Discretisation,
    adjacency: Adjacency,
}

impl<'a> Planner<'a> {
    pub fn new(setting: &'a Setting, discretisation: &'a Discretisation) -> Self {
        Self {
            setting,
            discretisation,
            adjacency: Adjacency::new(&setting.scene, &discretisation.boundary.plain),
        }
    }

    /// The divisions of all panels for their `marks`.
    pub fn divisions(&self, marks: &[Mark]) -> Vec<[Division; 2]> {
        let modest = MODEST_MESH.max(MODEST_GROWTH * self.discretisation.unknowns());
        let mut cap = GREATEST_GAIN;
        loop {
            let divide = |(panel, mark): (usize, &Mark)| {
                let mark = Mark { remote: mark.remote.map(|gain| gain.min(cap)), ..*mark };
                [0, 1].map(|parameter| self.division(panel, parameter, &mark))
            };
            let mut divisions: Vec<_> = marks.par_iter().enumerate().map(divide).collect();
            self.balance(&mut divisions);
            let each = self.discretisation.elements().iter().zip(&divisions);
            // A mesh that asks for far more than it has does not know its lowest line yet, and what pollutes that may not matter.
            if cap <= GAIN_OF_LAYER[1]
                || each.map(|(element, own)| division::unknowns(element, own)).sum::<usize>() <= modest
            {
                return divisions;
            }
            cap /= GAIN_OF_LAYER[1];
        }
    }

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
    pub fn spread(&self, marks: &[Mark]) -> Vec<Mark> {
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
