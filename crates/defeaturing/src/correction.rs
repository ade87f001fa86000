//! The corrections e and zeta on the exact geometry or a patch of it, and the first-order change.
//!
//! With f and g the loads across dents' mouths, J(e) = R - Q(e, zeta), where
//! Q(e, zeta) = a(e, zeta) - f(zeta) - g(e). Q is stationary at the solutions, so its error is the
//! product of theirs. With a rim, the true form Q lies between those for a free and a held rim.

use std::iter::Sum;
use std::ops::Range;
use std::rc::Rc;

use incept_fem::{Location, Source, dot};
use incept_geometry::{Placed, Side};
use incept_mesh::Vector;
use incept_streamer::Overlay;

use crate::anchor::Anchor;
use crate::imprint::{Footing, Imprint};
use crate::problem::Problem;
use crate::simplified::SimplifiedSolution;

/// What some features do to one site, to first order. Everything in it adds up over patches.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effect {
    /// J(e).
    pub first_order: f64,
    /// How far the truth can lie from it because a patch was cut out.
    pub cut_error: f64,
    /// An estimate of its error from the mesh of the corrections.
    pub mesh_error: f64,
    /// The same from the mesh of the simplified solutions.
    pub background_error: f64,
    /// R.
    pub corrector: f64,
    /// For the potential and the dual, [`Imprint::squares`].
    pub squares: [[f64; 2]; 2],
    /// a(e, e) and a(zeta, zeta).
    pub energies: [f64; 2],
}

impl Sum for Effect {
    fn sum<I: Iterator<Item = Self>>(effects: I) -> Self {
        let add = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
        effects.fold(Self::default(), |a, b| Self {
            first_order: a.first_order + b.first_order,
            cut_error: a.cut_error + b.cut_error,
            mesh_error: a.mesh_error + b.mesh_error,
            background_error: a.background_error + b.background_error,
            corrector: a.corrector + b.corrector,
            squares: [0, 1].map(|i| add(a.squares[i], b.squares[i])),
            energies: add(a.energies, b.energies),
        })
    }
}

/// A point source in the simplified mesh. Together, those of a feature have its far field.
struct Pole {
    location: Location,
    charge: f64,
    moment: Vector,
}

/// The change of the potential on one mesh.
pub(crate) struct Correction {
    pub problem: Problem,
    /// e; with a rim, the mean of `bounds`.
    pub change: Vec<f64>,
    /// e with the rim free and held; empty without a rim.
    pub bounds: Vec<Vec<f64>>,
    /// One for each site that was asked for.
    pub effects: Vec<Effect>,
    poles: Vec<Pole>,
    /// The triangles inside dents, where the simplified potential is constant.
    pub sunk: Vec<bool>,
}

/// The share of the simplified gradients' roughness that is taken as their error.
const GAIN_OF_LAST_ORDER: f64 = 0.25;

/// A correction with the rim free and, if there is a rim, held; each with its functional a(u, .).
struct Solved {
    ways: Vec<(Vec<f64>, Vec<f64>)>,
    errors: Vec<f64>,
}

impl Solved {
    fn new<const N: usize>(problem: &Problem, sources: [&Source; N]) -> [Self; N] {
        let mut ways = match problem.has_rim() {
            true => problem.system.solve_free_and_held(sources).to_vec(),
            false => vec![problem.system.solve(sources)],
        };
        let stiffness = problem.stiffness();
        std::array::from_fn(|i| {
            let errors = problem.errors(&ways[0][i]);
            let with_action = |function: Vec<f64>| (stiffness.action(&function), function);
            Self {
                ways: ways.iter_mut().map(|way| with_action(std::mem::take(&mut way[i]))).collect(),
                errors,
            }
        })
    }

    /// The first way and the last, each as the functional and the function.
    fn free_and_held(&self) -> [&(Vec<f64>, Vec<f64>); 2] {
        [&self.ways[0], &self.ways[self.ways.len() - 1]]
    }

    /// The energy of the difference between the two ways.
    fn spread(&self) -> f64 {
        let [(free_action, free), (held_action, held)] = self.free_and_held();
        (0..free.len()).map(|i| (held_action[i] - free_action[i]) * (held[i] - free[i])).sum::<f64>().max(0.0)
    }
}

impl Correction {
    /// Solves for e, and for the zeta of each site. Only the features in `counted` count towards the
    /// effects and the poles; the others are there to shield them.
    pub fn new(
        problem: Problem,
        simplified: &SimplifiedSolution,
        features: &[&Placed],
        counted: Range<usize>,
        anchors: &[Rc<Anchor>],
    ) -> Self {
        let footing = Footing::new(&problem, &simplified.problem, features);
        let primal = footing.imprint(&simplified.potential, &(0..features.len()));
        let duals: Vec<_> =
            anchors.iter().map(|anchor| footing.imprint(anchor.dual(simplified), &counted)).collect();
        // Two right-hand sides at once cost little more than one.
        let (change, first) = if let Some(dual) = duals.first() {
            let [change, zeta] = Solved::new(&problem, [&primal.source, &dual.source]);
            (change, Some(zeta))
        } else {
            let [change] = Solved::new(&problem, [&primal.source]);
            (change, None)
        };
        let others = duals.iter().skip(1).flat_map(|dual| Solved::new(&problem, [&dual.source]));
        let solved = first.into_iter().chain(others).zip(&duals);
        let effects =
            solved.map(|(zeta, dual)| effect(&footing, [&primal, dual], [&change, &zeta])).collect();

        let [(_, free), (_, held)] = change.free_and_held();
        let mean: Vec<_> = free.iter().zip(held).map(|(free, held)| (free + held) / 2.0).collect();
        let poles = poles(&problem, &footing, &primal, &mean, &counted);
        let bounds = if change.ways.len() > 1 {
            change.ways.into_iter().map(|way| way.1).collect()
        } else {
            Vec::new()
        };
        Self { change: mean, bounds, effects, poles, sunk: sunk_triangles(&problem), problem }
    }

    /// Adds to a load on the simplified mesh the one whose solution is e, away from the features.
    pub fn add_far_load(&self, simplified: &SimplifiedSolution, load: &mut [f64]) {
        for pole in &self.poles {
            simplified.problem.space().add_pole(load, &pole.location, pole.charge, pole.moment);
        }
    }

    /// A function on this mesh, to lay over the simplified potential.
    pub fn overlay<'a>(&'a self, change: &'a [f64]) -> Overlay<'a> {
        Overlay { layer: self.problem.layer(change), standalone: &self.sunk }
    }
}

fn effect(footing: &Footing, [primal, dual]: [&Imprint; 2], [change, zeta]: [&Solved; 2]) -> Effect {
    let (changes, zetas) = (change.free_and_held(), zeta.free_and_held());
    let [free, held] = [0, 1].map(|way| {
        let ((action, change), (_, zeta)) = (changes[way], zetas[way]);
        dot(action, zeta) - dot(&primal.source.load, zeta) - dot(&dual.source.load, change)
    });
    let corrector = footing.corrector(primal, dual);
    let energies =
        [changes, zetas].map(|ways| ways.iter().map(|(action, function)| dot(action, function) / 2.0).sum());
    let scale = corrector.abs() + f64::sqrt(energies[0] * energies[1]);
    Effect {
        first_order: corrector - (free + held) / 2.0,
        cut_error: (change.spread() * zeta.spread()).sqrt() / 2.0,
        mesh_error: dot(&change.errors, &zeta.errors),
        background_error: GAIN_OF_LAST_ORDER * scale * (primal.uncertainty + dual.uncertainty),
        corrector,
        squares: [primal.squares, dual.squares],
        energies,
    }
}

/// By Green's formula, e is the potential of a single and a double layer on the features.
fn poles(
    problem: &Problem,
    footing: &Footing,
    primal: &Imprint,
    change: &[f64],
    counted: &Range<usize>,
) -> Vec<Pole> {
    let space = problem.space();
    let at_foot = |&location: &Location| Pole { location, charge: 0.0, moment: Vector::zeros() };
    let mut poles: Vec<_> = footing.feet.iter().map(at_foot).collect();
    for strip in footing.strips.iter().filter(|strip| counted.contains(&strip.feature)) {
        for i in strip.nodes.clone() {
            let node = &footing.nodes[i];
            let [jet] = space.evaluate([change], &space.relative_to(strip.triangle, node.point));
            let (charge, jump) = match strip.is_mouth {
                true => (0.0, jet.value - change[footing.vertices[strip.feature]]),
                false => (node.normal().dot(&jet.gradient), primal.samples[i].0),
            };
            poles[strip.feature].charge -= charge;
            poles.push(Pole { location: node.location, charge, moment: -node.normal() * jump });
        }
    }
    poles
}

/// Floods each dent from its mouth.
fn sunk_triangles(problem: &Problem) -> Vec<bool> {
    let mesh = problem.space().mesh();
    let mouths = problem.facets().filter(|(_, side)| matches!(side, Side::Mouth(_)));
    let mut front: Vec<_> = mouths.filter_map(|(facet, _)| Some(mesh.beside(facet)[1]?.0)).collect();
    let mut sunk = vec![false; if front.is_empty() { 0 } else { mesh.triangles().len() }];
    while let Some(triangle) = front.pop() {
        if !std::mem::replace(&mut sunk[triangle], true) {
            let open = (0..3).filter(|&side| mesh.edges()[mesh.sides(triangle)[side]].facet().is_none());
            front.extend(open.filter_map(|side| mesh.neighbour(triangle, side)));
        }
    }
    sunk
}
