//! The next mesh: the [planned](super::planner) divisions, as far as the memory budget goes, with the last solution as a guess.

use std::sync::Arc;

use incept_bem::{Element, Solution, Space};
use incept_model::capacity::BYTES_PER_UNKNOWN;
use incept_surface::Window;
use rayon::prelude::*;

use super::discretisation::Discretisation;
use super::division::{self, Division};
use super::mark::Mark;
use super::planner::Planner;
use super::residual::is_interface;
use super::stagger;
use super::tuning::{BYTES_BESIDE_NEAR, UNIFORM};
use crate::Setting;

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
    let (planner, elements) = (Planner::new(setting, discretisation), discretisation.elements());
    let marks = planner.spread(marks);
    let mut divisions = planner.divisions(&marks);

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
