//! Which features are solved together, and on how much of the geometry.

use std::ops::Range;

use incept_geometry::Placed;
use incept_mesh::{Disc, Spot};

use crate::SolveError;
use crate::correction::Correction;
use crate::level::Level;
use crate::plain::PlainSolution;
use crate::thresholds::{BATCH, CLUSTER, NEIGHBOURHOOD, NEIGHBOURS};

/// Features with their surroundings.
pub(crate) struct Patch<'a> {
    /// Their indices among all the features of the case.
    pub members: Vec<usize>,
    pub features: Vec<&'a Placed>,
    /// Those whose effect this patch is to give.
    pub counted: Range<usize>,
    /// `None` for the whole geometry.
    pub disc: Option<Disc>,
}

impl<'a> Patch<'a> {
    fn new(all: &'a [Placed], members: Vec<usize>, counted: usize, disc: Option<Disc>) -> Self {
        Self {
            features: members.iter().map(|&index| &all[index]).collect(),
            members,
            counted: 0..counted,
            disc,
        }
    }

    pub fn whole(all: &'a [Placed]) -> Self {
        Self::new(all, (0..all.len()).collect(), all.len(), None)
    }

    /// Patches that count each feature once, and hold a disc of the given radius about each.
    pub fn around(all: &'a [Placed], radius: impl Fn(usize) -> f64) -> Vec<Self> {
        let disc = |index: usize| Disc {
            radius: radius(index).max(1.5 * all[index].bounds.radius),
            ..all[index].bounds
        };
        if all.len() > CLUSTER {
            return (0..all.len()).step_by(BATCH).map(|start| Self::batch(all, start, disc)).collect();
        }
        // Patches that overlap become one.
        let mut groups: Vec<(Disc, Vec<usize>)> = Vec::new();
        for index in 0..all.len() {
            let (mut joint, mut members) = (disc(index), vec![index]);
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
            .map(|(disc, members)| Self::new(all, members.clone(), members.len(), Some(disc)))
            .collect()
    }

    fn batch(all: &'a [Placed], start: usize, disc: impl Fn(usize) -> Disc) -> Self {
        let range = start..(start + BATCH).min(all.len());
        let marks = [start, start.midpoint(range.end), range.end - 1].map(|index| all[index].bounds.centre);
        let remoteness = |feature: &Placed| {
            let distances = marks.map(|mark| (mark - feature.bounds.centre).norm_squared());
            distances.into_iter().fold(f64::INFINITY, f64::min) / feature.bounds.radius.powi(2)
        };
        let others = (0..start).chain(range.end..all.len()).map(|index| (remoteness(&all[index]), index));
        let mut others: Vec<_> = others.filter(|other| other.0 < NEIGHBOURHOOD.powi(2)).collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        let members: Vec<_> =
            range.clone().chain(others.into_iter().take(NEIGHBOURS).map(|other| other.1)).collect();
        let joint = members.iter().map(|&index| disc(index)).reduce(Disc::union);
        Self::new(all, members, range.len(), joint.map(|joint| Disc { radius: 2.0 * joint.radius, ..joint }))
    }

    /// The features that it counts, each with its index among all.
    pub fn counted(&self) -> impl Iterator<Item = (usize, &'a Placed)> {
        self.counted.clone().map(|own| (self.members[own], self.features[own]))
    }

    /// Meshes it, and solves for the correction of a potential on the simplified mesh.
    pub fn correction<'s>(
        &self,
        simplified: &'s PlainSolution,
        potential: &[f64],
        level: &Level,
        spots: &[Spot],
    ) -> Result<Correction<'s>, SolveError> {
        let mut layout = simplified.problem.layout.with_features(&self.features)?;
        if let Some(Disc { centre, radius }) = self.disc {
            let radii = [1.0, 0.93, 1.07, 0.86, 1.15].map(|factor| factor * radius);
            layout = layout.clipped(centre, &radii, |point| simplified.problem.space().region_at(point));
        }
        let problem = level.in_gas(&simplified.criterion.gas).problem(layout, &self.features, spots)?;
        Ok(Correction::new(problem, &self.features, self.counted.clone(), &simplified.problem, potential))
    }
}
