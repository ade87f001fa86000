//! Which features are solved together, and on how much of the geometry.

use std::ops::Range;

use incept_numerics::Ball;

use crate::Feature;
use crate::thresholds::{BATCH, CLUSTER, NEIGHBOURHOOD, NEIGHBOURS};

/// Features with their surroundings.
pub(crate) struct Patch<'a, const D: usize, Shape> {
    /// Their indices among all the features of the case.
    pub members: Vec<usize>,
    pub features: Vec<&'a Feature<D, Shape>>,
    /// Those whose effect this patch is to give.
    pub counted: Range<usize>,
    /// `None` for the whole geometry.
    pub ball: Option<Ball<D>>,
}

impl<'a, const D: usize, Shape> Patch<'a, D, Shape> {
    fn new(all: &'a [Feature<D, Shape>], members: Vec<usize>, counted: usize, ball: Option<Ball<D>>) -> Self {
        Self {
            features: members.iter().map(|&index| &all[index]).collect(),
            members,
            counted: 0..counted,
            ball,
        }
    }

    pub fn whole(all: &'a [Feature<D, Shape>]) -> Self {
        Self::new(all, (0..all.len()).collect(), all.len(), None)
    }

    /// Patches that count each feature once, and hold a ball of the given radius about each.
    pub fn around(all: &'a [Feature<D, Shape>], radius: impl Fn(usize) -> f64) -> Vec<Self> {
        let ball = |index: usize| Ball {
            radius: radius(index).max(1.5 * all[index].bounds.radius),
            ..all[index].bounds
        };
        if all.len() > CLUSTER {
            return (0..all.len()).step_by(BATCH).map(|start| Self::batch(all, start, ball)).collect();
        }
        // Patches that overlap become one.
        let mut groups: Vec<(Ball<D>, Vec<usize>)> = Vec::new();
        for index in 0..all.len() {
            let (mut joint, mut members) = (ball(index), vec![index]);
            while let Some(i) = groups.iter().position(|group| group.0.distance(joint.centre) < joint.radius)
            {
                let (other, mut earlier) = groups.remove(i);
                earlier.append(&mut members);
                (joint, members) = (joint.union(other), earlier);
            }
            groups.push((joint, members));
        }
        groups
            .into_iter()
            .map(|(ball, members)| Self::new(all, members.clone(), members.len(), Some(ball)))
            .collect()
    }

    /// The patch for the features from `start` on, with their nearest neighbours.
    fn batch(all: &'a [Feature<D, Shape>], start: usize, ball: impl Fn(usize) -> Ball<D>) -> Self {
        let range = start..(start + BATCH).min(all.len());
        let marks = [start, start.midpoint(range.end), range.end - 1].map(|index| all[index].bounds.centre);
        let remoteness = |feature: &Feature<D, Shape>| {
            let distances = marks.map(|mark| (mark - feature.bounds.centre).norm_squared());
            distances.into_iter().fold(f64::INFINITY, f64::min) / feature.bounds.radius.powi(2)
        };
        let others = (0..start).chain(range.end..all.len()).map(|index| (remoteness(&all[index]), index));
        let mut others: Vec<_> = others.filter(|other| other.0 < NEIGHBOURHOOD.powi(2)).collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        let members: Vec<_> =
            range.clone().chain(others.into_iter().take(NEIGHBOURS).map(|other| other.1)).collect();
        let joint = members.iter().map(|&index| ball(index)).reduce(Ball::union);
        Self::new(all, members, range.len(), joint.map(|joint| Ball { radius: 2.0 * joint.radius, ..joint }))
    }

    /// The features that it counts, each with its index among all.
    pub fn counted(&self) -> impl Iterator<Item = (usize, &'a Feature<D, Shape>)> {
        self.counted.clone().map(|own| (self.members[own], self.features[own]))
    }

    /// The shapes of its features.
    pub fn shapes(&self) -> Vec<&'a Shape> {
        self.features.iter().map(|feature| &feature.shape).collect()
    }
}
