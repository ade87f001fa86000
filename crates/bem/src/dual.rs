//! The dual of a sum of dipoles: at each point of the gas, what a unit charge there does to that sum.
//!
//! It is the potential of the opposite dipoles among grounded conductors. They stand too close to their surface for its nodes to see
//! them, but the transposed equations do. So those give charges on the panels near the dipoles, which leave a potential that is
//! orthogonal to the polynomials there. Such charges are noisy from node to node, which is not felt from afar. The usual equations give the rest.

use incept_numerics::Ball;

use crate::equations::{Unknowns, functional};
use crate::factors::{Factors, column};
use crate::{BemError, Condition, Dipole, Layer, Load, Outside, System};

/// A panel of a conductor is near the dipoles within its own length, or within so many of their radii.
const NEAR: f64 = 2.0;

impl System {
    /// The density of the dual of some `dipoles` in the gas, with about a `share` of its greatest size as error.
    pub fn dual(&self, dipoles: &[Dipole], share: f64) -> Result<Vec<f64>, BemError> {
        let (space, conditions) = (self.space(), &self.conditions[..]);
        let balls = dipoles.iter().map(|&(centre, _)| Ball { centre, radius: 0.0 });
        let Some(bounds) = balls.reduce(Ball::union) else { return Ok(vec![0.0; space.dimension()]) };
        let is_near = |&index: &usize| {
            let panel = space.elements()[index].panel();
            !matches!(conditions[panel.face], Condition::Interface { .. })
                && panel.nearest(bounds.centre).1 < bounds.radius + panel.longer().1.max(NEAR * bounds.radius)
        };
        let near: Vec<_> = (0..space.elements().len()).filter(is_near).collect();
        let part = Unknowns {
            space: space.with(near.iter().map(|&index| space.elements()[index].clone())),
            floating: Vec::new(),
        };
        let mut charges = part.space.readings_of(dipoles);
        Factors::new(part.block(&part, conditions))?.solve_transposed(column(&mut charges));
        for (charge, (index, node)) in charges.iter_mut().zip(part.space.nodes()) {
            *charge *= -functional(&part.space.elements()[index], node, conditions).potential / node.area;
        }

        let layer = Layer::new(part.space, charges);
        let mut load = Load::new(space, conditions, |element, node| match near.binary_search(&element) {
            Ok(_) => Outside::default(),
            Err(_) => {
                let ((potential, field), direct) =
                    (layer.at(node.point), space.of_dipoles(dipoles, node.point));
                Outside { potential: potential - direct.potential, field: field - direct.field }
            }
        });
        load.add_fluxes(conditions, layer.space().parts(layer.density()), 1.0);
        let mut density = self.solve(&load, share)?;
        let nodes = near.iter().flat_map(|&index| space.nodes_of(index));
        nodes.zip(layer.density()).for_each(|(node, value)| density[node] += value);
        Ok(density)
    }
}
