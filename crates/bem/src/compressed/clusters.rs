//! The elements of a space in a binary tree, by bisection along the longest extent.

use std::ops::Range;

use incept_numerics::Ball;
use incept_surface::{Point, Vector};
use rayon::prelude::*;

use crate::Space;

/// Some elements that lie together.
pub(crate) struct Cluster {
    /// Their places in [`Clusters::order`].
    elements: Range<usize>,
    /// The indices of its halves, unless it is a single element.
    pub halves: Option<[usize; 2]>,
    /// The number of its nodes.
    pub unknowns: usize,
    /// The lowest and the highest corner of a box around its nodes and quadrature points.
    corners: [Point; 2],
    /// A ball around the same points.
    pub ball: Ball<3>,
    /// The distance from the ball's centre beyond which no element of it has its near zone.
    pub near_reach: f64,
}

impl Cluster {
    /// No node or quadrature point of it is nearer to a point than this.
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
    pub depths: Vec<Range<usize>>,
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
            let points = || {
                let nodes = own().flat_map(|element| element.nodes()).map(|node| node.point);
                nodes.chain(own().flat_map(|element| &element.quadrature().points).copied())
            };
            let corners = corners(points());
            let centre = corners[0].lerp(&corners[1], 0.5);
            let radius = points().map(|point| (point - centre).norm_squared()).fold(0.0, f64::max).sqrt();
            let reaches = own().map(|element| (element.near.centre - centre).norm() + element.near.radius);
            Cluster {
                halves: None,
                unknowns: own().map(|element| element.nodes().len()).sum(),
                ball: Ball { centre, radius },
                near_reach: reaches.fold(0.0, f64::max),
                elements: range,
                corners,
            }
        };
        let mut order: Vec<_> = (0..elements.len()).collect();
        let mut all = vec![cluster(&order, 0..elements.len())];
        let (mut depths, mut first) = (Vec::new(), 0);
        while first < all.len() {
            let depth = std::mem::replace(&mut first, all.len())..all.len();
            for index in depth.clone() {
                let range = all[index].elements.clone();
                if range.len() > 1 {
                    let middle = range.start + halve(space, &mut order[range.clone()]);
                    all[index].halves = Some([all.len(), all.len() + 1]);
                    all.extend([range.start..middle, middle..range.end].map(|half| cluster(&order, half)));
                }
            }
            depths.push(depth);
        }
        Self { all, order, depths }
    }

    /// The indices of a cluster's elements.
    pub fn elements(&self, cluster: usize) -> &[usize] {
        &self.order[self.all[cluster].elements.clone()]
    }

    /// A value for each cluster, made from its index and from the values of any halves.
    pub fn upwards<T: Send + Sync>(&self, make: impl Fn(usize, Option<[&T; 2]>) -> T + Sync) -> Vec<T> {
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
