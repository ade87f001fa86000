//! Design rules: the greatest height, or depth, that can be left out at each width.
//!
//! A rule names a point that was solved and is inside the budget, with every lower one. Nothing is
//! interpolated, and if other keys are swept as well, it holds for all their values.

use std::collections::BTreeMap;

use incept_model::Outcome;
use incept_study::{Budget, Coordinates};
use serde::Serialize;

use super::sample::{HEIGHT, Sample, WIDTH, spent};
use crate::effect::is_reliable;
use crate::format::{coordinate, counted};
use crate::table::Table;

/// In a sampled study every point has a width of its own, so their number needs a bound.
const MAX_WIDTHS: usize = 10_000;

pub(crate) struct Rules {
    pub budget: Budget,
    /// For dents or protrusions of each width, the least magnitude of height that must stay.
    limits: BTreeMap<(bool, u64), f64>,
    points: u64,
    passed: u64,
}

#[derive(Serialize)]
pub(crate) struct Rule {
    width_mm: f64,
    /// Negative for dents. `None` if even the lowest must stay.
    greatest_height_mm: Option<f64>,
    /// `None` if even the highest can go.
    first_kept_height_mm: Option<f64>,
}

/// Positive numbers sort as their bits do.
fn key(width: f64, height: f64) -> (bool, u64) {
    (height < 0.0, width.to_bits())
}

impl Rules {
    pub fn new(budget: Budget) -> Self {
        Self { budget, limits: BTreeMap::new(), points: 0, passed: 0 }
    }

    pub fn add(&mut self, at: &Coordinates, outcome: &Outcome) {
        let Some([width, height, ..]) = at.feature else { return };
        let passes = is_reliable(outcome) && spent(outcome, self.budget).is_some_and(|share| share <= 1.0);
        self.points += 1;
        self.passed += u64::from(passes);
        if self.limits.len() < MAX_WIDTHS || self.limits.contains_key(&key(width, height)) {
            let limit = self.limits.entry(key(width, height)).or_insert(f64::INFINITY);
            *limit = if passes { *limit } else { limit.min(height.abs()) };
        }
    }

    pub fn sentence(&self) -> Option<String> {
        let Self { budget, passed, points, .. } = *self;
        let points = (points > 0).then(|| counted(points, "point"))?;
        Some(format!("Within a budget of {budget}, the feature can be left out at {passed} of {points}."))
    }

    /// None, unless some width was solved more than once.
    pub fn by_width(&self, sample: &Sample) -> Vec<Rule> {
        if self.limits.len() == MAX_WIDTHS || self.limits.len() as u64 == self.points {
            return Vec::new();
        }
        let mut greatest = BTreeMap::new();
        for (width, height) in sample.points.iter().map(|point| (point.at[WIDTH], point.at[HEIGHT])) {
            if self.limits.get(&key(width, height)).is_some_and(|&limit| height.abs() < limit) {
                let best = greatest.entry(key(width, height)).or_insert(height);
                *best = if height.abs() > best.abs() { height } else { *best };
            }
        }
        let rule = |(key @ &(is_dent, width), &limit): (&(bool, u64), &f64)| Rule {
            width_mm: f64::from_bits(width),
            greatest_height_mm: greatest.get(key).copied(),
            first_kept_height_mm: limit.is_finite().then_some(if is_dent { -limit } else { limit }),
        };
        self.limits.iter().map(rule).collect()
    }

    pub fn table(&self, sample: &Sample, most_rows: usize) -> Option<Table> {
        let rules = Some(self.by_width(sample)).filter(|rules| !rules.is_empty())?;
        let row = |rule: &Rule| {
            let heights = [rule.greatest_height_mm, rule.first_kept_height_mm];
            let remark = match heights {
                [None, _] => "no height that was solved can be left out",
                [_, None] => "every height that was solved can be left out",
                _ => "",
            };
            let [greatest, kept] = heights.map(|height| height.map(coordinate).unwrap_or_default());
            vec![coordinate(rule.width_mm), greatest, kept, remark.to_owned()]
        };
        let rows = rules.iter().step_by(rules.len().div_ceil(most_rows)).map(row).collect();
        let title = format!("Design rules for a budget of {}", self.budget);
        let table = Table::new(&title, &["width_mm", "greatest_height_mm", "first_kept_height_mm"], rows);
        Some(table.with_note("A feature up to greatest_height_mm can be left out. The true limit lies between the two heights."))
    }
}
