//! The goal functional J: the change of a site's inception voltage, to first order in a change v of
//! the potential. docs/method.md derives both of its parts.
//!
//! J(v) = (1 / Z) int (V kappa t + w G n) . grad v ds, with Z = int kappa |E| ds and kappa = alpha'(V |E|).
//! The first part is the change of strength along the line. The second is the line's sideways shift,
//! with G(s) the integral from s onwards of k (kappa V |E| - alpha) / (w |E|), curvature k and depth w.

use incept_fem::Space;
use incept_mesh::{Point, Symmetry, Vector, left_of, turn_between};

use crate::line::{Branch, Node};
use crate::{Gas, Site};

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
}

impl Goal {
    /// The functional of a site.
    pub fn new(site: &Site, gas: &Gas, symmetry: Symmetry) -> Self {
        let branches = site.line.branches.iter();
        let mut dipoles: Vec<_> =
            branches.flat_map(|branch| terms(branch, gas, site.voltage, symmetry)).collect();
        let z: f64 = dipoles.iter().map(|dipole| dipole.share).sum();
        for dipole in &mut dipoles {
            dipole.moment /= z;
            dipole.share /= z;
        }
        Self { dipoles }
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

/// The terms of one branch, not yet divided by Z.
fn terms(branch: &Branch, gas: &Gas, voltage: f64, symmetry: Symmetry) -> Vec<Dipole> {
    let mut nodes: Vec<Node> = Vec::new();
    branch.for_each_node(gas, voltage, |node| nodes.push(node));
    let mut dipoles = Vec::with_capacity(nodes.len());
    // G, gathered from the far end; and the direction of sliding, if the node after this one slides.
    let (mut onward, mut slide) = (0.0, None);
    for Node { step, fraction, length, strength } in nodes.into_iter().rev() {
        let point = step.point_at(fraction);
        let (along, (alpha, kappa)) =
            (step.field_at(fraction).normalize(), gas.ionisation(voltage * strength));
        let (mut moment, depth) = (along * (voltage * kappa * length), symmetry.depth(point));
        if step.sliding {
            // The surface absorbs any shift.
            (onward, slide) = (0.0, Some(step.points[1] - step.points[0]));
        } else if depth > 1e-9 * step.length {
            if let Some(slide) = slide.take() {
                onward -= alpha * (turn_between(along * branch.sign, slide) / 2.0).tan() / (depth * strength);
            }
            let [early, late] = [0, 1].map(|i| turn_between(step.fields[i], step.fields[i + 1]));
            let turn = (2.0 * early + (4.0 * fraction - 1.0) * (late - early)) * length / step.length;
            let own = turn * (kappa * voltage * strength - alpha) / (depth * strength);
            moment += left_of(along) * (depth * (onward + own / 2.0) * length);
            onward += own;
        }
        dipoles.push(Dipole {
            point,
            moment,
            length,
            field: along * strength,
            share: kappa * strength * length,
        });
    }
    dipoles.reverse();
    dipoles
}
