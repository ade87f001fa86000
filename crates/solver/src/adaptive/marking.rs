//! Which triangles the loop refines: steps (f), (i) and (k).

use std::fmt;

use incept_fem::mark;
use incept_mesh::Mesh;
use incept_model::{Adaptive, Quantity};

/// A numerical error must be below this share of the estimator that it pollutes.
const SHARE: f64 = 0.5;
/// The last mesh has at most this many times `max_unknowns`, so that its memory can be foreseen.
const OVERSHOOT: f64 = 1.05;

/// Each triangle's share of the five estimates.
pub(super) struct Indicators {
    /// For the exact geometry and the simplified one.
    pub primal: [Vec<f64>; 2],
    pub dual: [Vec<f64>; 2],
    pub goal: Vec<f64>,
}

/// Which of the three marking conditions hold.
pub(super) struct Demands {
    primal: bool,
    dual: bool,
    goal: bool,
}

impl Demands {
    pub fn of(get: impl Fn(Quantity) -> f64) -> Self {
        use Quantity::*;
        let exceed = |errors: [Quantity; 2], estimator| {
            errors.iter().any(|&error| get(error) > SHARE * get(estimator))
        };
        Self {
            primal: exceed([ResidualPrimalExact, ResidualPrimalSimplified], H1Primal),
            dual: exceed([ResidualDualExact, ResidualDualSimplified], H1Dual),
            goal: exceed([DwrErrorV, MollificationErrorV], PublishedV),
        }
    }

    pub fn are_met(&self) -> bool {
        !(self.primal || self.dual || self.goal)
    }
}

impl fmt::Display for Demands {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let conditions = [(self.primal, "primal"), (self.dual, "dual"), (self.goal, "goal")];
        let held: Vec<_> = conditions.into_iter().filter(|entry| entry.0).map(|entry| entry.1).collect();
        write!(f, "the {} condition{}", held.join(" and "), if held.len() > 1 { "s" } else { "" })
    }
}

/// Bisects the union of the sets that are demanded. A step that would go far past the cap takes only
/// as much of the head of each set as just passes it.
pub(super) fn refine(mesh: &Mesh, demands: &Demands, indicators: Indicators, settings: &Adaptive) -> Mesh {
    let Indicators { primal: [exact, simplified], dual: [exact_dual, simplified_dual], goal } = indicators;
    let wanted = [demands.primal, demands.primal, demands.dual, demands.dual, demands.goal];
    let all = [exact, simplified, exact_dual, simplified_dual, goal].into_iter().zip(wanted);
    let sets: Vec<_> =
        all.filter(|entry| entry.1).map(|(indicators, _)| mark(&indicators, settings.theta)).collect();
    let plan = |share: f64| {
        let heads = sets.iter().flat_map(|set| &set[..(share * set.len() as f64).ceil() as usize]);
        mesh.bisection(heads.map(|&triangle| triangle as usize))
    };
    let (cap, mut best, mut shares) = (settings.max_unknowns as f64, plan(1.0), [0.0, 1.0]);
    while best.vertices() as f64 > OVERSHOOT * cap && shares[1] - shares[0] > 1e-4 {
        let share = (shares[0] + shares[1]) / 2.0;
        match plan(share) {
            smaller if smaller.vertices() as f64 > cap => (best, shares[1]) = (smaller, share),
            _ => shares[0] = share,
        }
    }
    best.apply()
}
