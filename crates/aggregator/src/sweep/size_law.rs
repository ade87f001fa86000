//! Fits |change| = C width^n to each family of features that differ in size alone.

use std::collections::BTreeMap;

use incept_model::{Flag, Outcome};
use incept_study::Coordinates;
use nalgebra::{Matrix2, Vector2};

use super::extent::Extent;
use crate::effect::Effect;
use crate::format::{bucket, coordinate, counted};

/// In a sampled study every point is a family of its own, so their number needs a bound.
const MAX_FAMILIES: usize = 10_000;

/// More fits than this are printed as one range.
const LISTED: usize = 4;

#[derive(Default)]
pub(crate) struct SizeLaws {
    families: BTreeMap<Vec<u64>, Family>,
}

/// The normal equations of a straight line through (ln width, ln |change|).
struct Family {
    aspect: f64,
    /// Widths are taken relative to the first, so that equal ones give a matrix that is exactly singular.
    first_width: f64,
    normal: Matrix2<f64>,
    moments: Vector2<f64>,
}

impl SizeLaws {
    pub fn add(&mut self, at: &Coordinates, outcome: &Outcome) {
        let (Some([width, _, aspect, centre]), Some(Effect { value: change, .. })) =
            (at.feature, Effect::best(outcome))
        else {
            return;
        };
        // A discharge that starts elsewhere follows another law.
        if change == 0.0 || outcome.flags.contains(&Flag::InceptionMoves) {
            return;
        }
        // Spots of one length but different widths are not of one shape.
        let stretch = at.place.and_then(|place| place.length_mm()).map_or(1.0, |length| length / width);
        let key: Vec<u64> = [aspect, centre, stretch].iter().chain(&at.swept).copied().map(bucket).collect();
        if self.families.len() >= MAX_FAMILIES && !self.families.contains_key(&key) {
            return;
        }
        let empty =
            Family { aspect, first_width: width, normal: Matrix2::zeros(), moments: Vector2::zeros() };
        let family = self.families.entry(key).or_insert(empty);
        let basis = Vector2::new(1.0, (width / family.first_width).ln());
        family.normal += basis * basis.transpose();
        family.moments += basis * change.abs().ln();
    }

    fn fits(&self) -> Vec<(&Family, f64)> {
        let exponent = |family: &Family| Some((family.normal.try_inverse()? * family.moments)[1]);
        self.families.values().filter_map(|family| Some((family, exponent(family)?))).collect()
    }

    pub fn extent(&self) -> Extent {
        Extent::of(self.fits().into_iter().map(|(_, exponent)| exponent))
    }

    pub fn sentences(&self) -> Vec<String> {
        let fits = self.fits();
        let shares_aspect = fits.windows(2).any(|pair| bucket(pair[0].0.aspect) == bucket(pair[1].0.aspect));
        if let Some((least, most)) = self.extent().0.filter(|_| fits.len() > LISTED || shares_aspect) {
            return vec![format!(
                "Size exponent: {least:.3} to {most:.3}, over {} families of one shape.",
                fits.len()
            )];
        }
        let line = |&(family, exponent): &(&Family, f64)| {
            let (aspect, points) =
                (coordinate(family.aspect), counted(family.normal[(0, 0)] as u64, "point"));
            format!("Size exponent: {exponent:.3} (error against width, at aspect {aspect}, from {points}).")
        };
        fits.iter().map(line).collect()
    }
}
