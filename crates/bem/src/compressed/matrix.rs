//! The product of the matrix, or of its transpose, with a vector.

use std::sync::Arc;

use rayon::prelude::*;

use super::clusters::{Skeletons, Tree};
use super::far::{Pole, readings};
use super::near::Near;
use super::pairs::Pairs;
use crate::equations::{Unknowns, gauge};
use crate::{Condition, Space};

/// The equations, or the charges.
struct Side {
    /// Unless they are those of the charges.
    skeletons: Option<Skeletons>,
    /// For each cluster, the nodes of its skeleton.
    poles: Vec<Vec<Pole>>,
    /// For each node, the factor on its pole.
    factors: Vec<f64>,
}

pub(super) struct Matrix {
    space: Space,
    tree: Arc<Tree>,
    pairs: Pairs,
    sides: [Side; 2],
    pub near: Vec<Near>,
    /// The entries of floating conductors, each with its row and its column.
    pub floating: Vec<(usize, usize, f64)>,
}

impl Matrix {
    pub fn new(unknowns: &Unknowns, conditions: &[Condition]) -> Self {
        let (space, tree) = (unknowns.space.clone(), unknowns.space.tree());
        let (clusters, elements) = (&tree.clusters, space.elements());
        let pairs = Pairs::new(&space, clusters, conditions);

        let nodes: Vec<_> = space.nodes().collect();
        let read = |&(index, node): &(usize, _)| match gauge(&elements[index], node, conditions) {
            gauge if gauge.potential == 0.0 => (Some(node.normal), gauge.direction.dot(&node.normal)),
            gauge => (None, gauge.potential),
        };
        let (directions, scales): (Vec<_>, _) = nodes.iter().map(read).unzip();
        let side = |skeletons: Option<Skeletons>, factors| {
            let pole = |&node: &usize| Pole {
                point: nodes[node].1.point,
                direction: skeletons.as_ref().and(directions[node]),
            };
            let all = &skeletons.as_ref().unwrap_or(&tree.charges).0;
            Side {
                poles: all.iter().map(|bones| bones.nodes.iter().map(pole).collect()).collect(),
                skeletons,
                factors,
            }
        };
        let of_fields = directions
            .iter()
            .any(Option::is_some)
            .then(|| Skeletons::new(&space, clusters, |node| directions[node]));
        let sides = [side(of_fields, scales), side(None, nodes.iter().map(|(_, node)| node.area).collect())];

        let near = |(source, targets): (usize, &Vec<usize>)| {
            let own = clusters.elements(source);
            let others = targets
                .iter()
                .filter(|&&target| target != source)
                .flat_map(|&target| clusters.elements(target));
            let all: Vec<_> = own.iter().chain(others).copied().collect();
            let part = |indices: &[usize]| Unknowns {
                space: space.with(indices.iter().map(|&index| elements[index].clone())),
                floating: Vec::new(),
            };
            let [rows, columns] =
                [&all, own].map(|some| some.iter().flat_map(|&index| space.nodes_of(index)).collect());
            Near::new(rows, columns, &part(&all).block(&part(own), conditions))
        };
        let near =
            pairs.near.par_iter().enumerate().filter(|(_, targets)| !targets.is_empty()).map(near).collect();
        Self { floating: unknowns.floating_entries(unknowns, conditions), space, tree, pairs, sides, near }
    }

    fn far_times(&self, values: &[f64], is_transposed: bool) -> Vec<f64> {
        let (to, from) = (&self.sides[usize::from(is_transposed)], &self.sides[usize::from(!is_transposed)]);
        let [to_skeletons, from_skeletons] =
            [to, from].map(|side| side.skeletons.as_ref().unwrap_or(&self.tree.charges));
        let weights = from_skeletons.gathered(&self.tree.clusters, |node| from.factors[node] * values[node]);
        let read = |(targets, others): (&Vec<Pole>, &Vec<usize>)| {
            let sources: Vec<_> =
                others.iter().map(|&other| (&from.poles[other][..], &weights[other][..])).collect();
            readings(targets, &sources, &self.space.images)
        };
        let lists = if is_transposed { &self.pairs.targets } else { &self.pairs.sources };
        let read = to.poles.par_iter().zip(lists).with_max_len(8).map(read).collect();
        let mut sums = to_skeletons.spread(&self.tree.clusters, read);
        sums.iter_mut().zip(&to.factors).for_each(|(sum, factor)| *sum *= factor);
        sums
    }

    pub fn times(&self, values: &[f64], is_transposed: bool) -> Vec<f64> {
        let part = |near: &Near| near.times(values, is_transposed);
        let (mut sums, parts): (_, Vec<_>) = rayon::join(
            || self.far_times(values, is_transposed),
            || self.near.par_iter().map(part).collect(),
        );
        sums.resize(values.len(), 0.0);
        for (near, part) in self.near.iter().zip(parts) {
            let to = if is_transposed { &near.columns } else { &near.rows };
            to.iter().zip(part).for_each(|(&index, value)| sums[index] += value);
        }
        for &(row, column, entry) in &self.floating {
            let (to, from) = if is_transposed { (column, row) } else { (row, column) };
            sums[to] += entry * values[from];
        }
        sums
    }
}
