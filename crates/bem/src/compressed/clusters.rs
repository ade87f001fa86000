//! The elements of a space in a tree of clusters, and a skeleton of their nodes for each.

use std::ops::Range;

use incept_numerics::Ball;
use incept_surface::{Point, Vector};
use rayon::prelude::*;

use super::far::Pole;
use super::skeleton::{SERVED, Skeleton};
use crate::Space;

/// A cluster with more nodes than this is split, unless it is a single element.
const LEAF: usize = 48;
/// One with no more than this is not worth a skeleton.
const WHOLE: usize = 80;

/// Some elements that lie together.
pub(crate) struct Cluster {
    /// Their places in [`Clusters::order`].
    elements: Range<usize>,
    /// The indices of its halves.
    pub halves: Option<[usize; 2]>,
    /// The number of its nodes.
    pub count: usize,
    /// The lowest and the highest corner of a box around those.
    corners: [Point; 2],
    /// About the middle of that.
    pub ball: Ball<3>,
    /// Beyond this distance from there, its skeleton stands for it.
    pub skeleton_reach: f64,
    /// Beyond this one, its nodes stand for its elements too.
    pub reach: f64,
}

impl Cluster {
    /// No node of it is nearer to a point than this.
    pub fn distance(&self, point: Point) -> f64 {
        let [low, high] = self.corners;
        (low - point).sup(&(point - high)).sup(&Vector::zeros()).norm()
    }
}

/// A tree of clusters. The first is the whole, and each comes before its halves.
pub(crate) struct Clusters {
    pub all: Vec<Cluster>,
    /// The indices of the elements, so that each cluster's are together.
    order: Vec<usize>,
    /// The indices of the clusters at each depth.
    depths: Vec<Range<usize>>,
}

fn corners(points: impl Iterator<Item = Point>) -> [Point; 2] {
    let none = [f64::INFINITY, f64::NEG_INFINITY].map(|end| Point::from([end; 3]));
    points.fold(none, |[low, high], point| [low.inf(&point), high.sup(&point)])
}

impl Clusters {
    pub fn new(space: &Space) -> Self {
        let elements = space.elements();
        let cluster = |order: &[usize], range: Range<usize>| {
            let own = || order[range.clone()].iter().map(|&index| &elements[index]);
            let points = || own().flat_map(|element| element.nodes()).map(|node| node.point);
            let (corners, count) = (corners(points()), points().count());
            let centre = corners[0].lerp(&corners[1], 0.5);
            let radius = points().map(|point| (point - centre).norm()).fold(0.0, f64::max);
            let near = own().map(|element| (element.near.centre - centre).norm() + element.near.radius);
            Cluster {
                halves: None,
                ball: Ball { centre, radius },
                skeleton_reach: if count > WHOLE { SERVED * radius } else { 0.0 },
                reach: near.fold(0.0, f64::max),
                elements: range,
                corners,
                count,
            }
        };
        let mut order: Vec<_> = (0..elements.len()).collect();
        let (mut all, mut depths, mut first) = (vec![cluster(&order, 0..elements.len())], Vec::new(), 0);
        while first < all.len() {
            let depth = std::mem::replace(&mut first, all.len())..all.len();
            for index in depth.clone() {
                let range = all[index].elements.clone();
                if all[index].count > LEAF && range.len() > 1 {
                    let middle = range.start + halve(space, &mut order[range.clone()]);
                    all[index].halves = Some([all.len(), all.len() + 1]);
                    all.extend([range.start..middle, middle..range.end].map(|half| cluster(&order, half)));
                }
            }
            depths.push(depth);
        }
        // A skeleton is made of those of its halves, and serves only where they do.
        for index in (0..all.len()).rev() {
            for half in all[index].halves.into_iter().flatten() {
                let Cluster { ball, skeleton_reach, .. } = all[half];
                let needed = (ball.centre - all[index].ball.centre).norm() + skeleton_reach;
                if skeleton_reach > 0.0 {
                    all[index].skeleton_reach = all[index].skeleton_reach.max(needed);
                }
            }
            all[index].reach = all[index].reach.max(all[index].skeleton_reach);
        }
        Self { all, order, depths }
    }

    /// The indices of a cluster's elements.
    pub fn elements(&self, cluster: usize) -> &[usize] {
        &self.order[self.all[cluster].elements.clone()]
    }

    /// The indices of its nodes.
    pub fn nodes(&self, space: &Space, cluster: usize) -> Vec<usize> {
        self.elements(cluster).iter().flat_map(|&element| space.nodes_of(element)).collect()
    }

    /// A value for each cluster, made from its index and from the values of any halves.
    fn upwards<T: Send + Sync>(&self, make: impl Fn(usize, Option<[&T; 2]>) -> T + Sync) -> Vec<T> {
        let mut values = Vec::with_capacity(self.all.len());
        for depth in self.depths.iter().rev() {
            let of = |half: usize| &values[self.all.len() - 1 - half];
            let made = depth
                .clone()
                .into_par_iter()
                .map(|index| make(index, self.all[index].halves.map(|halves| halves.map(of))));
            let made: Vec<_> = made.collect();
            values.extend(made.into_iter().rev());
        }
        values.reverse();
        values
    }
}

/// Sorts some elements along their longest extent, and gives the number in the first half of that.
fn halve(space: &Space, elements: &mut [usize]) -> usize {
    let centre = |&index: &usize| space.elements()[index].panel().bounds().centre;
    let [low, high] = corners(elements.iter().map(centre));
    let axis = (high - low).imax();
    elements.sort_by(|a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
    let middle = low[axis].midpoint(high[axis]);
    elements.partition_point(|index| centre(index)[axis] < middle).clamp(1, elements.len() - 1)
}

/// The skeleton of a cluster. It chooses among those of its halves, or if it has none among its nodes.
pub(crate) struct Bones {
    /// The indices of the nodes that it keeps.
    pub nodes: Vec<usize>,
    skeleton: Skeleton,
}

/// The skeletons of all clusters, for a pole at each node.
pub(crate) struct Skeletons(pub Vec<Bones>);

impl Skeletons {
    /// A node that has a `direction` reads the field along that, and any other the potential.
    pub fn new(
        space: &Space,
        clusters: &Clusters,
        direction: impl Fn(usize) -> Option<Vector> + Sync,
    ) -> Self {
        let points: Vec<_> = space.nodes().map(|(_, node)| node.point).collect();
        Self(clusters.upwards(|index, halves: Option<[&Bones; 2]>| {
            let all = halves
                .map_or_else(|| clusters.nodes(space, index), |[a, b]| [&a.nodes[..], &b.nodes].concat());
            let pole = |&node: &usize| Pole { point: points[node], direction: direction(node) };
            let skeleton = match &clusters.all[index] {
                cluster if cluster.count <= WHOLE => Skeleton::whole(all.len()),
                cluster => Skeleton::new(&all.iter().map(pole).collect::<Vec<_>>(), cluster.ball),
            };
            Bones { nodes: skeleton.kept().iter().map(|&kept| all[kept]).collect(), skeleton }
        }))
    }

    /// For each cluster, the weights on its skeleton that stand for some on all of its nodes.
    pub fn gathered(&self, clusters: &Clusters, weight: impl Fn(usize) -> f64 + Sync) -> Vec<Vec<f64>> {
        clusters.upwards(|index, halves: Option<[&Vec<f64>; 2]>| match halves {
            Some([a, b]) => self.0[index].skeleton.gathered(&[&a[..], b].concat()),
            None => self.0[index].nodes.iter().map(|&node| weight(node)).collect(),
        })
    }

    /// Hands the `readings` of each skeleton down to the nodes, and gives their sums there.
    pub(super) fn spread(&self, clusters: &Clusters, mut readings: Vec<Vec<f64>>) -> Vec<f64> {
        let mut sums = vec![0.0; clusters.all[0].count];
        for depth in &clusters.depths {
            let spread = |index: usize| self.0[index].skeleton.spread(&readings[index]);
            let spread: Vec<_> = depth.clone().into_par_iter().map(spread).collect();
            for (index, all) in depth.clone().zip(spread) {
                let mut all = all.into_iter();
                for half in clusters.all[index].halves.into_iter().flatten() {
                    readings[half].iter_mut().zip(all.by_ref()).for_each(|(sum, reading)| *sum += reading);
                }
                self.0[index].nodes.iter().zip(all).for_each(|(&node, reading)| sums[node] = reading);
            }
        }
        sums
    }
}

/// The clusters of a space, with the skeletons of its charges.
pub(crate) struct Tree {
    pub clusters: Clusters,
    pub charges: Skeletons,
}

impl Tree {
    pub fn new(space: &Space) -> Self {
        let clusters = Clusters::new(space);
        Self { charges: Skeletons::new(space, &clusters, |_| None), clusters }
    }
}
