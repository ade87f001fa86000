//! Nested skeletons for all clusters: of their point charges, or of the nodes at which their equations hold.

use std::ops::Range;

use rayon::prelude::*;

use super::clusters::Clusters;
use super::far::SourcePoint;
use super::skeleton::{SERVED, Skeleton};
use crate::Space;
use crate::gmres::Vectors;
use crate::quadrature::add_scaled;

/// A cluster with no more points than this is not worth a skeleton, which would keep most of them.
const FEW_IN_CLUSTER: usize = 160;

/// Nor is any cluster of a space with no more point charges than this. Summing over all of them is quicker than making the skeletons.
const FEW_IN_SPACE: usize = 10_000;

/// The points that stand for a cluster. They are chosen among those of its halves, or are all those of its one element.
pub(crate) struct Proxy {
    pub poles: Vec<SourcePoint>,
    /// How they stand for the others, unless all are kept.
    skeleton: Option<Skeleton>,
    /// They serve beyond this distance from the cluster's centre.
    pub reach: f64,
}

/// The proxies of all clusters, for some points on each element.
pub(crate) struct Proxies {
    pub all: Vec<Proxy>,
    /// For each element the index of its first point, and then the number of all.
    firsts: Vec<usize>,
}

impl Proxies {
    pub(super) fn new(
        space: &Space,
        clusters: &Clusters,
        poles_of: impl Fn(usize) -> Vec<SourcePoint> + Sync,
    ) -> Self {
        let charges: usize = space.elements().iter().map(|element| element.quadrature().points.len()).sum();
        let all = clusters.upwards(|index, halves: Option<[&Proxy; 2]>| {
            let cluster = &clusters.all[index];
            let (Some([a, b]), Some(indices)) = (halves, cluster.halves) else {
                return Proxy { poles: poles_of(clusters.elements(index)[0]), skeleton: None, reach: 0.0 };
            };
            // It serves only where its halves do.
            let of_half = |(half, index): (&Proxy, usize)| {
                let apart = (clusters.all[index].ball.centre - cluster.ball.centre).norm();
                if half.reach > 0.0 { apart + half.reach } else { 0.0 }
            };
            let reach = [a, b].into_iter().zip(indices).map(of_half).fold(0.0, f64::max);
            let poles = [&a.poles[..], &b.poles].concat();
            if poles.len() <= FEW_IN_CLUSTER || charges <= FEW_IN_SPACE {
                return Proxy { poles, skeleton: None, reach };
            }
            let skeleton = Skeleton::new(&poles, cluster.ball);
            Proxy {
                poles: skeleton.kept().iter().map(|&kept| poles[kept]).collect(),
                reach: reach.max(SERVED * cluster.ball.radius),
                skeleton: Some(skeleton),
            }
        });
        let mut firsts = vec![0; space.elements().len() + 1];
        for (index, proxy) in
            all.iter().enumerate().filter(|&(index, _)| clusters.all[index].halves.is_none())
        {
            firsts[clusters.elements(index)[0] + 1] = proxy.poles.len();
        }
        (1..firsts.len()).for_each(|element| firsts[element] += firsts[element - 1]);
        Self { all, firsts }
    }

    /// Whether any cluster has fewer points than its halves.
    pub fn compress(&self) -> bool {
        self.all.iter().any(|proxy| proxy.skeleton.is_some())
    }

    /// The indices of an element's points.
    pub fn points_of(&self, element: usize) -> Range<usize> {
        self.firsts[element]..self.firsts[element + 1]
    }

    /// For each cluster, the weights on its proxy that stand for some `weights` on all of its points.
    pub fn gathered<const R: usize>(&self, clusters: &Clusters, weights: &[[f64; R]]) -> Vec<Vectors<R>> {
        clusters.upwards(|index, halves: Option<[&Vectors<R>; 2]>| {
            let Some([a, b]) = halves else {
                return weights[self.points_of(clusters.elements(index)[0])].to_vec();
            };
            let both = [&a[..], b].concat();
            self.all[index].skeleton.as_ref().map(|skeleton| skeleton.gathered(&both)).unwrap_or(both)
        })
    }

    /// The transpose of that: hands the `values` on each proxy down to the points, and gives their sums there.
    pub(super) fn spread<const R: usize>(
        &self,
        clusters: &Clusters,
        mut values: Vec<Vectors<R>>,
    ) -> Vectors<R> {
        let mut sums = vec![[0.0; R]; self.firsts[self.firsts.len() - 1]];
        for depth in &clusters.depths {
            let spread = |(own, proxy): (&mut Vectors<R>, &Proxy)| {
                let own = std::mem::take(own);
                proxy.skeleton.as_ref().map(|skeleton| skeleton.spread(&own)).unwrap_or(own)
            };
            let level = values[depth.clone()].par_iter_mut().zip(&self.all[depth.clone()]);
            let spread: Vec<_> = level.map(spread).collect();
            for (index, all) in depth.clone().zip(spread) {
                let Some(halves) = clusters.all[index].halves else {
                    sums[self.points_of(clusters.elements(index)[0])].copy_from_slice(&all);
                    continue;
                };
                let mut all = all.iter();
                for half in halves {
                    values[half]
                        .iter_mut()
                        .zip(&mut all)
                        .for_each(|(sum, value)| add_scaled(sum, 1.0, value));
                }
            }
        }
        sums
    }
}

/// The clusters of a space, with the proxies of its point charges.
pub(crate) struct Tree {
    pub clusters: Clusters,
    pub charges: Proxies,
}

impl Tree {
    pub fn new(space: &Space) -> Self {
        let clusters = Clusters::new(space);
        let charges_of = |element: usize| {
            let points = &space.elements()[element].quadrature().points;
            points.iter().map(|&point| SourcePoint { point, direction: None }).collect()
        };
        Self { charges: Proxies::new(space, &clusters, charges_of), clusters }
    }

    /// The distance from a cluster's centre beyond which the charges of its proxy stand for its elements.
    pub fn reach(&self, cluster: usize) -> f64 {
        self.clusters.all[cluster].near_reach.max(self.charges.all[cluster].reach)
    }
}
