//! The product of the matrix, or of its transpose, with some vectors.

use std::sync::Arc;

use rayon::prelude::*;

use super::far::{Precision, SourcePoint, readings};
use super::near::Integrals;
use super::pairs::Pairs;
use super::tree::{Proxies, Proxy, Tree};
use crate::equations::{Unknowns, functional};
use crate::gmres::Vectors;
use crate::quadrature::add_scaled;
use crate::{Condition, Node, Space};

pub(super) struct Matrix {
    pub space: Space,
    pub tree: Arc<Tree>,
    /// The proxies of the nodes. Each reads the potential, or else the normal field.
    equations: Proxies,
    /// For each node, the factor on that in its equation.
    factors: Vec<f64>,
    pairs: Pairs,
    pub near: Integrals,
    /// The entries of floating conductors, each with its row and its column.
    pub floating: Vec<(usize, usize, f64)>,
}

impl Matrix {
    pub fn new(unknowns: &Unknowns, conditions: &[Condition], earlier: Integrals) -> Self {
        let (space, tree) = (unknowns.space.clone(), unknowns.space.tree());
        let elements = space.elements();
        let poles_of = |element: usize| {
            let is_interface =
                matches!(conditions[elements[element].panel().face], Condition::Interface { .. });
            let pole = |node: &Node| SourcePoint {
                point: node.point,
                direction: is_interface.then_some(node.normal),
            };
            elements[element].nodes().iter().map(pole).collect()
        };
        let factor = |(element, node): (usize, &Node)| {
            let functional = functional(&elements[element], node, conditions);
            functional.potential + functional.direction.dot(&node.normal)
        };
        let equations = Proxies::new(&space, &tree.clusters, poles_of);
        let mut pairs = Pairs::new(&space, &tree, &equations, conditions);
        Self {
            near: Integrals::new(&space, conditions, std::mem::take(&mut pairs.near), earlier),
            factors: space.nodes().map(factor).collect(),
            floating: unknowns.floating_entries(unknowns, conditions),
            space,
            tree,
            equations,
            pairs,
        }
    }

    /// What the points of some `targets` read of `weights` on those of some `sources`. Each cluster reads those in its list.
    fn far_sums<const R: usize>(
        &self,
        targets: &Proxies,
        sources: &Proxies,
        lists: &[Vec<usize>],
        weights: &[[f64; R]],
        precision: Precision,
    ) -> Vectors<R> {
        let weights = sources.gathered(&self.tree.clusters, weights);
        let read = |(target, others): (&Proxy, &Vec<usize>)| {
            let others: Vec<_> =
                others.iter().map(|&other| (&sources.all[other].poles[..], &weights[other][..])).collect();
            readings(&target.poles, &others, &self.space.images, precision)
        };
        targets.spread(
            &self.tree.clusters,
            targets.all.par_iter().zip(lists).with_max_len(8).map(read).collect(),
        )
    }

    fn with_factors<const R: usize>(&self, values: &[[f64; R]]) -> Vectors<R> {
        self.factors.iter().zip(values).map(|(factor, values)| values.map(|value| factor * value)).collect()
    }

    pub fn times<const R: usize>(
        &self,
        values: &[[f64; R]],
        is_transposed: bool,
        precision: Precision,
    ) -> Vectors<R> {
        let (elements, charges) = (self.space.elements().iter().enumerate(), &self.tree.charges);
        let mut sums = if is_transposed {
            let at_charges = self.far_sums(
                charges,
                &self.equations,
                &self.pairs.targets,
                &self.with_factors(values),
                precision,
            );
            let mut sums = vec![[0.0; R]; self.space.dimension()];
            for (index, element) in elements {
                let own = &mut sums[self.space.nodes_of(index)];
                element.quadrature().add_moments(&at_charges[charges.points_of(index)], own);
            }
            sums
        } else {
            let mut weights = Vec::new();
            for (index, element) in elements {
                element.quadrature().push_charges(&values[self.space.nodes_of(index)], &mut weights);
            }
            self.with_factors(&self.far_sums(
                &self.equations,
                charges,
                &self.pairs.sources,
                &weights,
                precision,
            ))
        };
        self.near.add_product(&self.space, values, is_transposed, &mut sums);
        sums.resize(values.len(), [0.0; R]);
        for &(row, column, entry) in &self.floating {
            let (to, from) = if is_transposed { (column, row) } else { (row, column) };
            add_scaled(&mut sums[to], entry, &values[from]);
        }
        sums
    }
}
