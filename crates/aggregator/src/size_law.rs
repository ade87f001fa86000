//! Fits |change| = C width^n to each family of features that differ in size alone.

use std::collections::BTreeMap;

use incept_study::{Coordinates, Flag, Outcome, Quantity};
use nalgebra::{Matrix2, Vector2};

use crate::format::{bucket, coordinate, counted};

/// In a sampled study every point is a family of its own, so their number needs a bound.
const MAX_FAMILIES: usize = 10_000;

/// More fits than this are printed as one range.
const LISTED: usize = 8;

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
        let (Some([width, _, aspect, centre]), Some(change)) = (at.feature, outcome.get(Quantity::ChangeV))
        else {
            return;
        };
        // A discharge that starts elsewhere follows another law.
        if change == 0.0 || outcome.flags.contains(&Flag::InceptionMoves) {
            return;
        }
        let key: Vec<u64> = [aspect, centre].iter().chain(&at.swept).copied().map(bucket).collect();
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

    pub fn render(&self) -> String {
        let exponent = |family: &Family| Some((family.normal.try_inverse()? * family.moments)[1]);
        let fits: Vec<(&Family, f64)> =
            self.families.values().filter_map(|family| Some((family, exponent(family)?))).collect();
        let shares_aspect = fits.windows(2).any(|pair| bucket(pair[0].0.aspect) == bucket(pair[1].0.aspect));
        if fits.len() > LISTED || shares_aspect {
            let exponents = || fits.iter().map(|&(_, exponent)| exponent);
            let (least, most) = (exponents().fold(f64::MAX, f64::min), exponents().fold(f64::MIN, f64::max));
            return format!(
                "Size exponent: {least:.3} to {most:.3}, over {} families of one shape\n",
                fits.len()
            );
        }
        let line = |&(family, exponent): &(&Family, f64)| {
            let (aspect, points) =
                (coordinate(family.aspect), counted(family.normal[(0, 0)] as u64, "point"));
            format!(
                "Size exponent: {exponent:.3} (|change_v| against width, at aspect {aspect}, from {points})\n"
            )
        };
        fits.iter().map(line).collect()
    }
}
