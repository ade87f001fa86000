//! Which features are solved together, and on how much of the geometry.

use std::ops::Range;
use std::rc::Rc;

use incept_geometry::Placed;
use incept_mesh::{Disc, Point};

use crate::SolveError;
use crate::anchor::Anchor;
use crate::level::Level;
use crate::problem::Problem;
use crate::simplified::SimplifiedSolution;

/// A crowd of features is taken this many at a time, so that its cost grows in step with its size.
const WINDOW: usize = 128;
/// The neighbours that are solved along with a window, because they shield it.
const NEIGHBOURS: usize = 16;
/// A bound on the share of a window's effect that the features beyond its neighbours would shield.
/// Shielding falls with the square of the distance, which for an unbroken row leaves under 1%.
pub(crate) const WINDOW_ERROR: f64 = 0.015;

/// Features with their surroundings.
#[derive(Clone)]
pub(crate) struct Patch<'a> {
    pub features: Vec<&'a Placed>,
    /// Those whose effect this patch is to give.
    pub counted: Range<usize>,
    /// `None` for the whole geometry.
    pub disc: Option<Disc>,
}

impl<'a> Patch<'a> {
    pub fn whole(features: &'a [Placed]) -> Self {
        Self { features: features.iter().collect(), counted: 0..features.len(), disc: None }
    }

    /// Patches that count each feature once. `factor` is a patch's radius over its feature's.
    pub fn around(features: &'a [Placed], factor: f64) -> Vec<Self> {
        let disc = |feature: &Placed| Disc {
            radius: (factor * feature.reach).max(1.5 * feature.bounds.radius),
            ..feature.bounds
        };
        if features.len() > WINDOW + NEIGHBOURS {
            return (0..features.len())
                .step_by(WINDOW)
                .map(|start| Self::window(features, start, disc))
                .collect();
        }
        // Patches that overlap become one.
        let mut groups: Vec<(Disc, Vec<&Placed>)> = Vec::new();
        for feature in features {
            let (mut joint, mut members) = (disc(feature), vec![feature]);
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
            .map(|(disc, features)| Self { counted: 0..features.len(), features, disc: Some(disc) })
            .collect()
    }

    fn window(all: &'a [Placed], start: usize, disc: impl Fn(&Placed) -> Disc) -> Self {
        let range = start..(start + WINDOW).min(all.len());
        let mut features: Vec<_> = all[range.clone()].iter().collect();
        let marks = [0, features.len() / 2, features.len() - 1].map(|i| features[i].bounds.centre);
        let remoteness = |feature: &Placed| {
            let distances = marks.map(|mark| (mark - feature.bounds.centre).norm_squared());
            distances.into_iter().fold(f64::INFINITY, f64::min) / feature.bounds.radius.powi(2)
        };
        let others =
            all[..range.start].iter().chain(&all[range.end..]).map(|other| (remoteness(other), other));
        // Beyond a hundred radii, a feature changes the field by a ten-thousandth.
        let mut others: Vec<_> = others.filter(|other| other.0 < 1e4).collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        features.extend(others.into_iter().take(NEIGHBOURS).map(|other| other.1));
        let joint = features.iter().map(|feature| disc(feature)).reduce(Disc::union);
        let disc = joint.map(|joint| Disc { radius: 2.0 * joint.radius, ..joint });
        Self { features, counted: 0..range.len(), disc }
    }

    pub fn counted(&self) -> &[&'a Placed] {
        &self.features[self.counted.clone()]
    }

    /// The same patch, grown to hold the critical lines that its features disturb.
    pub fn widened(&self, disturbed: &[Rc<Anchor>]) -> Self {
        let own =
            disturbed.iter().filter(|anchor| self.counted().iter().any(|feature| anchor.is_near(feature)));
        let discs = own.map(|anchor| Disc { centre: anchor.site.point, radius: 2.0 * anchor.length });
        Self { disc: self.disc.map(|disc| discs.fold(disc, Disc::union)), ..self.clone() }
    }

    /// Whether it counts only some of its features.
    pub fn is_window(&self) -> bool {
        self.counted.len() < self.features.len()
    }

    /// Meshes and factors it, resolving some lines as well.
    pub fn problem(
        &self,
        simplified: &SimplifiedSolution,
        level: &Level,
        lines: &[Vec<Point>],
    ) -> Result<Problem, SolveError> {
        let mut layout = simplified.problem.layout.with_features(&self.features)?;
        if let Some(Disc { centre, radius }) = self.disc {
            let radii = [1.0, 0.93, 1.07, 0.86, 1.15].map(|factor| factor * radius);
            layout = layout.clipped(centre, &radii, |point| simplified.problem.space().region_at(point));
        }
        level.problem(layout, &self.features, lines)
    }
}
