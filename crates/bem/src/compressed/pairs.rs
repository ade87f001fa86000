//! Which clusters act on each other through their skeletons, and which are so near that their entries must be integrated.

use super::clusters::Clusters;
use crate::{Condition, Space, equations};

/// Each pair of an equation and a charge is in exactly one of these pairs of clusters.
pub(super) struct Pairs {
    /// For each cluster, those whose charges it reads from afar.
    pub sources: Vec<Vec<usize>>,
    /// For each, those that read its own so.
    pub targets: Vec<Vec<usize>>,
    /// For each cluster that has no halves, those others without any that are too near to it for that.
    pub near: Vec<Vec<usize>>,
}

impl Pairs {
    pub fn new(space: &Space, clusters: &Clusters, conditions: &[Condition]) -> Self {
        let (all, elements) = (&clusters.all, space.elements());
        // The samples of an element differ from its nodes in what they read of a charge that is near.
        let is_sampled = |&index: &usize| equations::is_sampled(&elements[index], conditions);
        let target_reach = |index: usize| match clusters.elements(index).iter().any(is_sampled) {
            true => all[index].reach,
            false => all[index].skeleton_reach,
        };
        let target_reaches: Vec<_> = (0..all.len()).map(target_reach).collect();
        let reaches_into = |element: &usize, cluster: usize| {
            let mut nodes = clusters.elements(cluster).iter().flat_map(|&other| elements[other].nodes());
            nodes.any(|node| elements[*element].is_near(node.point))
        };
        let none = vec![Vec::new(); all.len()];
        let (mut pairs, mut waiting) =
            (Self { sources: none.clone(), targets: none.clone(), near: none }, vec![(0, 0)]);
        while let Some((target, source)) = waiting.pop() {
            let (to, from) = (&all[target], &all[source]);
            let source_serves = to.distance(from.ball.centre) > from.reach;
            let target_serves = from.distance(to.ball.centre) >= target_reaches[target];
            let is_source_next = if source_serves == target_serves {
                from.ball.radius > to.ball.radius
            } else {
                target_serves
            };
            let is_near = || {
                clusters.elements(source).iter().any(|element| reaches_into(element, target))
                    || clusters
                        .elements(target)
                        .iter()
                        .any(|element| is_sampled(element) && reaches_into(element, source))
            };
            match (to.halves, from.halves) {
                _ if source_serves && target_serves => pairs.add_far(target, source),
                (_, Some(halves)) if is_source_next || to.halves.is_none() => {
                    waiting.extend(halves.map(|half| (target, half)))
                }
                (Some(halves), _) => waiting.extend(halves.map(|half| (half, source))),
                _ if is_near() => pairs.near[source].push(target),
                _ => pairs.add_far(target, source),
            }
        }
        pairs
    }

    fn add_far(&mut self, target: usize, source: usize) {
        self.sources[target].push(source);
        self.targets[source].push(target);
    }
}
