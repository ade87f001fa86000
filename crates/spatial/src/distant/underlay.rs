//! The simplified field and the duals, on panels that are fine enough under the details. The voltage alone needs far less there.

use std::f64::consts::PI;
use std::sync::Arc;

use incept_bem::{Dipole, HIGHEST_ORDER, Layer, Space, System};
use incept_numerics::Phasor;
use incept_scene::{Detail, Scene, towards_edge};
use incept_surface::{Panels, Point};
use rayon::prelude::*;

use crate::background::Charges;
use crate::direct::DirectSolution;
use crate::direct::tuning::FIRST_ORDER;
use crate::following::correction_orders;
use crate::setting::{MOST_DENSE, Mesh, unknowns};
use crate::{Setting, SpatialError};

/// The relative error at which the iterations end. Far from its line, a dual is orders of magnitude smaller than there.
const RESIDUAL: f64 = 1e-7;
/// A sample keeps this share of a panel from its sides, where two panels meet only nearly.
const INSIDE: f64 = 5e-4;
/// The share of a price's allowed error that the densities may cause.
const SHARE: f64 = 0.15;
/// The error of a density over its difference from that of the next lower order.
const GAIN_OF_ORDER: f64 = 0.5;
const MOST_ROUNDS: usize = 5;
/// So many details are looked under at a time.
const BATCH: usize = 256;

/// The densities at one order.
pub(crate) struct Order {
    pub space: Space,
    /// For one volt.
    pub primal: Phasor<Vec<f64>>,
    /// For each goal.
    pub duals: Vec<Vec<f64>>,
}

/// Those at two orders, whose difference measures the error.
pub(crate) struct Underlay {
    pub panels: Panels,
    /// For each panel, the lower ones.
    pub orders: Vec<[usize; 2]>,
    pub both: [Order; 2],
}

impl Order {
    fn new(setting: &Setting, system: &System, goal: &[Dipole]) -> Result<Self, SpatialError> {
        let primal = setting.one_volt(system, RESIDUAL)?.0.map(|layer| layer.density().to_vec());
        Ok(Self { space: system.space().clone(), primal, duals: vec![system.dual(goal, RESIDUAL)?] })
    }

    /// For the primal's parts and then the duals of some `goals`, the values at some places.
    fn recovered(&self, goals: &[&[Dipole]], places: &[(usize, [f64; 2])]) -> Vec<Vec<f64>> {
        let primal = self.primal.parts().map(|density| (&density[..], &[][..]));
        let duals = self.duals.iter().map(Vec::as_slice).zip(goals.iter().copied());
        self.space.recovered(&primal.chain(duals).collect::<Vec<_>>(), places)
    }

    /// The primal and the first dual.
    fn charges(&self) -> [Charges; 2] {
        let layer = |density: &Vec<f64>| Layer::new(self.space.clone(), density.clone());
        [Charges(self.primal.map(layer)), Charges(Phasor::steady(layer(&self.duals[0])))]
    }
}

/// A mesh with some panels refined along a parameter, as far as its higher order then has at `most` so many unknowns.
fn refined((panels, orders): &Mesh, charges: &Charges, marked: &[(usize, usize)], most: usize) -> Mesh {
    /// A panel is split if its highest mode is more than this fraction of its density, which a higher order would mend but slowly.
    const TOO_ROUGH: f64 = 0.05;
    let mut parts: Vec<Mesh> =
        panels.iter().zip(orders).map(|(panel, &orders)| (vec![panel.clone()], vec![orders])).collect();
    let mut count = unknowns(orders, 1);
    for &(index, along) in marked {
        let (old, mut orders) = (&parts[index], parts[index].1[0]);
        let is_smooth = panels[index].is_sharp[along] == [false; 2]
            && charges.highest_mode_amplitude(index)[along] < TOO_ROUGH * charges.peak(index);
        let new: Vec<_> = if is_smooth && orders[along] + 1 < HIGHEST_ORDER {
            orders[along] += 1;
            old.0.clone()
        } else {
            orders[along] = orders[along].clamp(FIRST_ORDER + 1, HIGHEST_ORDER - 2);
            old.0.iter().flat_map(|part| part.split(along, towards_edge(part, along))).collect()
        };
        let orders = vec![orders; new.len()];
        let grown = count + unknowns(&orders, 1) - unknowns(&old.1, 1);
        if grown <= most {
            (parts[index], count) = ((new, orders), grown);
        }
    }
    parts.into_iter().flat_map(|(panels, orders)| panels.into_iter().zip(orders)).unzip()
}

impl Underlay {
    /// Refines a solution's panels until the first of some `goals` gives each of some details no more error than is `allowed` for a price
    /// of its size, or there is no room.
    pub fn new(
        setting: &Setting,
        plain: &DirectSolution,
        goals: &[&[Dipole]],
        details: &[Arc<Detail>],
        allowed: &dyn Fn(f64) -> f64,
    ) -> Result<Self, SpatialError> {
        let solved = &plain.discretisation;
        let mut mesh = (solved.boundary.plain.to_vec(), correction_orders(solved.elements()));
        for round in 1.. {
            let [lower, higher] = [0, 1].map(|step| setting.system(&mesh.0, &mesh.1, step, MOST_DENSE));
            let systems = &[lower?, higher?];
            let [rough, fine] = [0, 1].map(|step| Order::new(setting, &systems[step], goals[0]));
            let mut underlay =
                Self { panels: Panels::new(mesh.0.clone()), orders: mesh.1.clone(), both: [rough?, fine?] };
            let charges = underlay.both[0].charges();
            let marked = underlay.marked(&setting.scene, &charges, goals[0], details, allowed);
            let next = refined(&mesh, &charges[0], &marked, setting.room.most);
            if next.1 == mesh.1 || round == MOST_ROUNDS {
                for (order, system) in underlay.both.iter_mut().zip(systems) {
                    let duals: Result<Vec<_>, _> =
                        goals[1..].par_iter().map(|goal| system.dual(goal, RESIDUAL)).collect();
                    order.duals.extend(duals?);
                }
                return Ok(underlay);
            }
            mesh = next;
        }
        unreachable!("the last round returns")
    }

    /// The place of a point that lies within `reach` of a surface with a label.
    pub fn place(&self, face: usize, point: Point, reach: f64) -> Option<(usize, [f64; 2])> {
        let nearest = self.panels.nearest(point, reach, |_, panel| panel.face == face)?;
        Some((nearest.panel, nearest.at.map(|t| t.clamp(INSIDE, 1.0 - INSIDE))))
    }

    /// For the primal's parts and then the duals of some `goals`, at each of some places: the value, and its error.
    pub fn recovered(&self, goals: &[&[Dipole]], places: &[(usize, [f64; 2])]) -> Vec<Vec<[f64; 2]>> {
        let [rough, fine] = self.both.each_ref().map(|order| order.recovered(goals, places));
        let compared = |(fine, rough): (Vec<f64>, Vec<f64>)| {
            fine.into_iter()
                .zip(rough)
                .map(|(fine, rough)| [fine, GAIN_OF_ORDER * (fine - rough).abs()])
                .collect()
        };
        fine.into_iter().zip(rough).map(compared).collect()
    }

    /// The panels and parameters along which the lower order's `charges` are too rough for a detail near them.
    fn marked(
        &self,
        scene: &Scene,
        charges: &[Charges; 2],
        goal: &[Dipole],
        details: &[Arc<Detail>],
        allowed: &dyn Fn(f64) -> f64,
    ) -> Vec<(usize, usize)> {
        let seat = |detail: &'_ Arc<Detail>| {
            Some((self.place(detail.seat.1, detail.seat.0.point, 0.1 * detail.size)?, detail.clone()))
        };
        let (seats, mut marked): (Vec<_>, _) = (details.iter().filter_map(seat).collect(), Vec::new());
        for seats in seats.chunks(BATCH) {
            let values = self.recovered(&[goal], &seats.iter().map(|seat| seat.0).collect::<Vec<_>>());
            let (dual, primal) = values.split_last().expect("there is a dual");
            for (index, (_, detail)) in seats.iter().enumerate() {
                let primal =
                    [0, 1].map(|k| primal.iter().fold(0.0, |sum: f64, part| sum.hypot(part[index][k])));
                let (sizes, errors) = ([primal[0], dual[index][0].abs()], [primal[1], dual[index][1]]);
                // About the price of a hemisphere as large as it.
                let volume =
                    2.0 * PI * detail.reach().powi(3) * scene.permittivity(scene.faces[detail.seat.1].front);
                let allowed = SHARE * allowed(volume * sizes[0] * sizes[1]) / volume;
                if errors[0] * sizes[1] + errors[1] * sizes[0] <= allowed {
                    continue;
                }
                for (index, panel) in self
                    .panels
                    .iter()
                    .enumerate()
                    .filter(|(_, panel)| panel.least_distance(detail.seat.0.point) < panel.longer().1)
                {
                    let (distance, highest_mode_amplitude) = (
                        panel.nearest(detail.seat.0.point).1,
                        charges.each_ref().map(|charges| charges.highest_mode_amplitude(index)),
                    );
                    let is_rough = |&k: &usize| {
                        panel.lengths()[k] > (2.0 * distance).max(detail.reach())
                            && highest_mode_amplitude[0][k] * sizes[1]
                                + highest_mode_amplitude[1][k] * sizes[0]
                                > allowed
                    };
                    marked.extend((0..2).filter(is_rough).map(|k| (index, k)));
                }
            }
        }
        marked.sort_unstable();
        marked.dedup();
        marked
    }
}
