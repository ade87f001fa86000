//! Which clusters act on each other through their proxies, and which elements are so near that their entries must be integrated.

use super::tree::{Proxies, Tree};
use crate::equations::is_sampled;
use crate::{Condition, Element, Space};

/// Beyond this many of its widths, a charge's field is so smooth across an element that its nodes read as much of it as its samples.
const SAMPLED_REACH: f64 = 2.5;

/// Each pair of an equation and a charge is in exactly one of these pairs.
pub(super) struct Pairs {
    /// For each cluster, those whose charges it reads from afar.
    pub sources: Vec<Vec<usize>>,
    /// For each cluster, those that read its own charges from afar.
    pub targets: Vec<Vec<usize>>,
    /// For each element, those elements in its near zone, ascending.
    pub near: Vec<Vec<usize>>,
}

/// How far from an element its samples differ from its nodes in what they read. That is zero if it has none.
fn sampled_reach(element: &Element, conditions: &[Condition]) -> f64 {
    let panel = element.panel();
    let across_edges =
        (0..2).filter(|&k| is_sampled(element, conditions) && panel.is_sharp[k].contains(&true));
    across_edges.map(|k| SAMPLED_REACH * panel.lengths()[k]).fold(0.0, f64::max)
}

impl Pairs {
    /// `equations` are the proxies of the nodes. An image of a charge is never nearer to an equation than the charge itself.
    pub fn new(space: &Space, tree: &Tree, equations: &Proxies, conditions: &[Condition]) -> Self {
        let (clusters, elements) = (&tree.clusters, space.elements());
        let sampled_reaches: Vec<_> =
            elements.iter().map(|element| sampled_reach(element, conditions)).collect();
        let target_reach = |index: usize| {
            let centre = clusters.all[index].ball.centre;
            let sampled = clusters.elements(index).iter().filter(|&&element| sampled_reaches[element] > 0.0);
            let reaches = sampled.map(|&element| {
                let bounds = elements[element].panel().bounds();
                (bounds.centre - centre).norm() + bounds.radius + sampled_reaches[element]
            });
            reaches.fold(equations.all[index].reach, f64::max)
        };
        let target_reaches: Vec<_> = (0..clusters.all.len()).map(target_reach).collect();
        let is_near = |target: usize, source: usize| {
            let (to, from, reach) = (&elements[target], &elements[source], sampled_reaches[target]);
            to.nodes().iter().any(|node| from.is_near(node.point))
                || (reach > 0.0 && to.panel().least_distance(from.near.centre) < reach + from.near.radius)
        };
        let mut pairs = Self {
            sources: vec![Vec::new(); clusters.all.len()],
            targets: vec![Vec::new(); clusters.all.len()],
            near: vec![Vec::new(); elements.len()],
        };
        let mut waiting = vec![(0, 0)];
        while let Some((target, source)) = waiting.pop() {
            let (to, from) = (&clusters.all[target], &clusters.all[source]);
            let source_serves = to.distance(from.ball.centre) > tree.reach(source);
            let target_serves = from.distance(to.ball.centre) >= target_reaches[target];
            let is_source_next = if source_serves == target_serves {
                from.ball.radius > to.ball.radius
            } else {
                target_serves
            };
            let [first_target, first_source] = [target, source].map(|cluster| clusters.elements(cluster)[0]);
            match (to.halves, from.halves) {
                _ if source_serves && target_serves => pairs.add_far(target, source),
                (_, Some(halves)) if is_source_next || to.halves.is_none() => {
                    waiting.extend(halves.map(|half| (target, half)))
                }
                (Some(halves), _) => waiting.extend(halves.map(|half| (half, source))),
                _ if is_near(first_target, first_source) => pairs.near[first_source].push(first_target),
                _ => pairs.add_far(target, source),
            }
        }
        pairs.near.iter_mut().for_each(|targets| targets.sort_unstable());
        pairs
    }

    fn add_far(&mut self, target: usize, source: usize) {
        self.sources[target].push(source);
        self.targets[source].push(target);
    }
}
