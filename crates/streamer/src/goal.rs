//! The goal functional J: the change of a site's inception voltage, to first order in a change v of
//! the potential. docs/method.md derives both of its parts.
//!
//! J(v) = (1 / Z) int (V kappa t + w G n) . grad v ds, with Z = int kappa |E| ds and kappa = alpha'(V |E|).
//! The first part is the change of strength along the line. The second is the line's sideways shift,
//! with G(s) the integral from s onwards of k (kappa V |E| - alpha) / (w |E|), curvature k and depth w.

use incept_fem::Space;
use incept_mesh::{Point, Symmetry, Vector, left_of, turn_between};

use crate::line::{Branch, Node, Step};
use crate::{Criterion, Site, Sliding};

/// One term `moment . grad v` of the functional.
#[derive(Clone, Copy, Debug)]
pub struct Dipole {
    /// Where, on the critical line.
    pub point: Point,
    /// The weight on the gradient.
    pub moment: Vector,
    /// The length of line that it stands for.
    pub length: f64,
    /// The field there, for one volt.
    pub field: Vector,
    /// Its share of Z. The shares add up to 1.
    pub share: f64,
}

/// The functional, as a sum over the critical line.
#[derive(Clone, Debug)]
pub struct Goal {
    /// Its terms, branch after branch and outward along each.
    pub dipoles: Vec<Dipole>,
    /// The relative change of the streamer integral over that of the voltage. The higher it is, the nearer
    /// the whole line is to the critical field, and the sooner a change of the field is felt at second order.
    /// It is `None` if the line ignites by a jump of the integral, as a dip of its field turns critical.
    pub steepness: Option<f64>,
    /// Whether it is the whole first-order change. It only comes near that if such a dip is on an
    /// insulator, or if the line slides by the published rule, where the slide's end moves.
    pub is_exact: bool,
}

impl Goal {
    /// The functional of a site.
    pub fn new(site: &Site, criterion: &Criterion, symmetry: Symmetry) -> Self {
        let (gas, voltage) = (&criterion.gas, site.voltage);
        let nodes_at = |branch, voltage| {
            let mut nodes = Vec::new();
            Branch::for_each_node(branch, gas, voltage, |node| nodes.push(node));
            nodes
        };
        let jumps = site.line.surplus(gas, voltage).0 > 1e-6 * gas.streamer_constant();
        let mut is_exact = criterion.sliding != Sliding::Published || !site.line.slides(gas, voltage);
        let mut dipoles = Vec::new();
        for branch in &site.line.branches {
            let mut nodes = nodes_at(branch, voltage);
            if jumps {
                // Just below the voltage, the stretch ends at the dip. Only the field there counts.
                let before_dip = nodes_at(branch, voltage * (1.0 - 1e-9));
                if before_dip.len() >= nodes.len() {
                    continue;
                }
                let dip = before_dip.last().map_or(Node { fraction: 0.0, ..nodes[0] }, Node::at_end_of_piece);
                is_exact &= !dip.step.sliding && dip.step.lands_along.is_none() && !before_dip.is_empty();
                nodes = before_dip.into_iter().map(|node| Node { gain: 0.0, slope: 0.0, ..node }).collect();
                nodes.push(Node {
                    length: 0.0,
                    strength: gas.critical_field() / voltage,
                    gain: 0.0,
                    slope: 1.0,
                    ..dip
                });
            }
            dipoles.extend(terms(&nodes, branch.sign, criterion, voltage, symmetry));
        }
        let z: f64 = dipoles.iter().map(|dipole| dipole.share).sum();
        for dipole in &mut dipoles {
            dipole.moment /= z;
            dipole.share /= z;
        }
        Self { dipoles, steepness: (!jumps).then(|| voltage * z / gas.streamer_constant()), is_exact }
    }

    /// The length of line over which it averages the field: none, if only a dip of the field counts.
    pub fn length(&self) -> f64 {
        self.steepness.map_or(0.0, |_| self.dipoles.iter().map(|dipole| dipole.length).sum())
    }

    /// The functional's value on each basis function. `hint` is any triangle of the gas.
    pub fn load(&self, space: &Space, mut hint: usize) -> Vec<f64> {
        let mut load = vec![0.0; space.dimension()];
        for dipole in &self.dipoles {
            let location = space.locate(hint, dipole.point);
            space.add_pole(&mut load, &location, 0.0, dipole.moment);
            hint = location.triangle;
        }
        load
    }

    /// Each term with the gradient of a function at its point. `hint` is any triangle of the gas.
    pub fn gradients<'a>(
        &'a self,
        space: &'a Space,
        function: &'a [f64],
        mut hint: usize,
    ) -> impl Iterator<Item = (&'a Dipole, Vector)> {
        self.dipoles.iter().map(move |dipole| {
            let location = space.locate(hint, dipole.point);
            hint = location.triangle;
            (dipole, space.evaluate([function], &location)[0].gradient)
        })
    }
}

/// What a line gains in its streamer integral for each mm that it is shifted to the left of its way,
/// because it then meets an insulator sooner or later. It flies and slides for other lengths.
fn gain_by_landing(step: &Step, sign: f64, slides_on: bool, criterion: &Criterion, voltage: f64) -> f64 {
    /// A line that meets a surface at a smaller angle than this runs along it.
    const GRAZING: f64 = 1e-3;
    let Some(tangent) = step.lands_along else { return 0.0 };
    let way = step.fields[2] * sign;
    let (sin, cos) = turn_between(way, tangent * way.dot(&tangent).signum()).sin_cos();
    let alpha = |share: f64| criterion.gas.ionisation(voltage * step.strengths[2] * share).0;
    let sliding = match criterion.sliding {
        _ if !slides_on => 0.0,
        Sliding::Published => alpha(1.0),
        _ => alpha(cos),
    };
    if sin.abs() < GRAZING { 0.0 } else { (alpha(1.0) * cos - sliding) / sin }
}

/// The terms of the nodes of one branch, not yet divided by Z.
fn terms(nodes: &[Node], sign: f64, criterion: &Criterion, voltage: f64, symmetry: Symmetry) -> Vec<Dipole> {
    let mut dipoles = Vec::with_capacity(nodes.len());
    // G, gathered from the far end; and the step of the node after this one.
    let (mut onward, mut next): (f64, Option<&Step>) = (0.0, None);
    for &Node { step, fraction, length, strength, gain, slope } in nodes.iter().rev() {
        let (point, along) = (step.point_at(fraction), step.field_at(fraction).normalize());
        let (mut moment, depth) = (along * (voltage * slope), symmetry.depth(point));
        if step.sliding {
            // The surface absorbs any shift.
            onward = 0.0;
        } else if depth > 1e-9 * step.length {
            if gain > 0.0 && next.is_none_or(|next| !std::ptr::eq(next, step)) {
                let slides_on = next.is_some_and(|next| next.sliding);
                onward += gain_by_landing(step, sign, slides_on, criterion, voltage) / (depth * strength);
            }
            let [early, late] = [0, 1].map(|i| turn_between(step.fields[i], step.fields[i + 1]));
            let curvature = (2.0 * early + (4.0 * fraction - 1.0) * (late - early)) / step.length;
            let own = curvature * (slope * voltage * strength - gain) / (depth * strength);
            moment += left_of(along) * (depth * (onward + own / 2.0) * length);
            onward += own;
        }
        next = Some(step);
        dipoles.push(Dipole { point, moment, length, field: along * strength, share: slope * strength });
    }
    dipoles.reverse();
    dipoles
}
