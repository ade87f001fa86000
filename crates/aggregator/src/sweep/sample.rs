//! The points to plot: all of them up to a bound, and past it a random choice that is the same each time.

use std::collections::BTreeMap;

use incept_model::{Flag, Outcome, Quantity};
use incept_study::{Budget, Coordinates, Study};

use crate::effect::Effect;
use crate::format::coordinate;

/// At about 250 bytes each.
const MAX_POINTS: u64 = 1 << 17;
/// As many histories as a chart has colours.
const MAX_HISTORIES: u64 = 7;

pub(crate) struct Sample<'a> {
    /// The names of each point's coordinates.
    names: Vec<&'a str>,
    /// Those that the study sweeps, as indices into `names`, in that order.
    swept: Vec<usize>,
    pub study_points: u64,
    pub budget: Option<Budget>,
    pub points: Vec<Point>,
    /// The adaptive steps of some points, by index into `points`.
    pub histories: Vec<(usize, History)>,
}

pub(crate) type History = Vec<BTreeMap<Quantity, f64>>;

/// Missing numbers are NaN.
pub(crate) struct Point {
    pub at: Box<[f64]>,
    quantities: [f32; Quantity::ALL.len()],
    pub inception_v: Option<f64>,
    /// The greatest magnitude that its change may have, over the budget.
    pub spent: Option<f64>,
    pub inception_moves: bool,
}

/// The coordinates that describe a feature, as in [`Coordinates::FEATURE`].
pub(crate) const WIDTH: usize = 0;
pub(crate) const HEIGHT: usize = 1;
pub(crate) const ASPECT: usize = 2;

impl Point {
    pub fn get(&self, quantity: Quantity) -> Option<f64> {
        Some(f64::from(self.quantities[quantity as usize])).filter(|value| value.is_finite())
    }

    /// The magnitude of the true change, or else of its estimate.
    pub fn error(&self) -> Option<f64> {
        self.get(Quantity::ChangeV).or(self.get(Quantity::EstimateV)).map(f64::abs)
    }
}

/// The greatest magnitude that a point's change may have, over the budget.
pub(crate) fn spent(outcome: &Outcome, budget: Budget) -> Option<f64> {
    Some(Effect::best(outcome)?.reach() / budget.volts(outcome.get(Quantity::SimplifiedV)?))
}

impl<'a> Sample<'a> {
    pub fn new(study: &'a Study, budget: Option<Budget>) -> Self {
        let names: Vec<&str> = Coordinates::FEATURE.into_iter().chain(study.swept_keys()).collect();
        let swept = (0..names.len()).filter(|&index| study.axes().any(|axis| axis == names[index])).collect();
        Self { names, swept, study_points: study.points(), budget, points: Vec::new(), histories: Vec::new() }
    }

    pub fn add(&mut self, point: u64, at: &Coordinates, outcome: &Outcome) {
        // Multiples of the golden ratio spread evenly, and fall in step with no axis.
        let lot = point.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        if (lot * self.study_points) >> 32 >= MAX_POINTS {
            return;
        }
        if !outcome.history.is_empty() && point.is_multiple_of(self.study_points.div_ceil(MAX_HISTORIES)) {
            self.histories.push((self.points.len(), outcome.history.clone()));
        }
        let mut quantities = [f32::NAN; Quantity::ALL.len()];
        outcome
            .quantities
            .iter()
            .for_each(|(&quantity, &value)| quantities[quantity as usize] = value as f32);
        self.points.push(Point {
            at: at.values().map(|value| value.unwrap_or(f64::NAN)).collect(),
            quantities,
            inception_v: outcome.ignition.as_ref().map(|ignition| ignition.inception_v),
            spent: self.budget.and_then(|budget| spent(outcome, budget)),
            inception_moves: outcome.flags.contains(&Flag::InceptionMoves),
        });
    }

    /// To add to a caption.
    pub fn note(&self) -> String {
        let is_partial = self.study_points > MAX_POINTS;
        if is_partial {
            format!(" Drawn from an even sample of {} points.", self.points.len())
        } else {
            String::new()
        }
    }

    /// The swept coordinates that take more than one value.
    pub fn axes(&self) -> Vec<usize> {
        let varies =
            |&axis: &usize| self.points.iter().any(|point| point.at[axis] != self.points[0].at[axis]);
        self.swept.iter().copied().filter(varies).collect()
    }

    /// A coordinate's different values, ascending.
    pub fn values(&self, axis: usize) -> Vec<f64> {
        let mut values: Vec<f64> = self.points.iter().map(|point| point.at[axis]).collect();
        values.dedup();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        values
    }

    /// Whether the study fills most of a grid with so many values along two axes.
    pub fn is_grid(&self, [first, second]: [usize; 2]) -> bool {
        (first * second) as u64 <= self.study_points * 3 / 2
    }

    pub fn has_feature(&self) -> bool {
        self.points.first().is_some_and(|point| point.at[WIDTH].is_finite())
    }

    /// The budget in volts, if it is the same for all points.
    pub fn budget_v(&self) -> Option<f64> {
        let budget = self.budget?;
        let mut volts =
            self.points.iter().filter_map(|point| Some(budget.volts(point.get(Quantity::SimplifiedV)?)));
        let first = volts.next()?;
        volts.all(|other| (other / first - 1.0).abs() < 1e-3).then_some(first)
    }

    /// As in "width_mm = 0.5".
    pub fn equation(&self, axis: usize, value: f64) -> String {
        format!("{} = {}", self.names[axis], coordinate(value))
    }

    /// A coordinate in words, with its unit.
    pub fn label(&self, axis: usize) -> String {
        let known = [
            "Feature width (mm)",
            "Feature height (mm)",
            "Aspect ratio, height / width",
            "Feature centre (mm)",
        ];
        let name = self.names[axis];
        let key = name.split_once('.').map_or(name, |(_, key)| key);
        let units = [("_mm", "mm"), ("_bar", "bar"), ("_c", "\u{b0}C"), ("_deg", "degrees")];
        let with_unit = |(end, unit)| key.strip_suffix(end).map(|stem| format!("{stem} ({unit})"));
        let words = units.into_iter().find_map(with_unit).unwrap_or_else(|| key.to_owned()).replace('_', " ");
        let mut letters = words.chars();
        let capitalised = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters);
        known.get(axis).map_or_else(|| capitalised.collect(), |&label| label.to_owned())
    }
}
