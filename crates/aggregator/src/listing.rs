//! The printed table of points: every one of a small study, an even sample of a large one.

use incept_study::{Coordinates, Outcome, Quantity, Status};

use crate::columns::flags;
use crate::format::{align, coordinate, significant};

/// About a screenful.
const MAX_ROWS: usize = 32;

/// The quantities to show where they apply, with their significant digits.
const SHOWN: [(Quantity, i32); 9] = [
    (Quantity::SimplifiedV, 7),
    (Quantity::ExactV, 7),
    (Quantity::ChangeV, 5),
    (Quantity::EstimateV, 5),
    (Quantity::PublishedV, 5),
    (Quantity::BoundV, 5),
    (Quantity::Effectivity, 4),
    (Quantity::EffectivityPublished, 4),
    (Quantity::EffectivityBound, 4),
];

/// Columns that are stated once above the table if every point has the same value.
const OFTEN_CONSTANT: [&str; 2] = ["centre_mm", "simplified_v"];

pub(crate) struct Listing {
    names: Vec<&'static str>,
    rows: Vec<(Coordinates, Outcome)>,
    seen: u64,
    /// Every so many points are kept.
    stride: u64,
    /// The first value of each of `OFTEN_CONSTANT`, and whether another has been seen.
    constants: [(Option<f64>, bool); 2],
}

impl Listing {
    pub fn new(swept: &[&'static str]) -> Self {
        let shown = SHOWN.map(|(quantity, _)| quantity.name());
        let names = [&Coordinates::FEATURE[..], swept, &shown].concat();
        Self { names, rows: Vec::new(), seen: 0, stride: 1, constants: Default::default() }
    }

    pub fn add(&mut self, at: &Coordinates, outcome: &Outcome) {
        let values = [at.feature.map(|[.., centre]| centre), outcome.get(Quantity::SimplifiedV)];
        for ((first, varies), value) in self.constants.iter_mut().zip(values) {
            *varies |= value.is_some_and(|value| *first.get_or_insert(value) != value);
        }
        if self.seen.is_multiple_of(self.stride) {
            self.rows.push((at.clone(), outcome.clone()));
            if self.rows.len() > MAX_ROWS {
                self.rows = self.rows.drain(..).step_by(2).collect();
                self.stride *= 2;
            }
        }
        self.seen += 1;
    }

    pub fn render(&self) -> String {
        let rows: Vec<Vec<String>> = self.rows.iter().map(|(at, outcome)| cells(at, outcome)).collect();
        let (mut text, mut columns) = (String::new(), Vec::new());
        for (column, name) in self.names.iter().enumerate() {
            let Some(cell) = rows.iter().map(|row| &row[column]).find(|cell| !cell.is_empty()) else {
                continue;
            };
            let constant =
                OFTEN_CONSTANT.iter().zip(self.constants).any(|(key, (_, varies))| key == name && !varies);
            if constant {
                text += &format!("{name} = {cell}\n");
            } else {
                columns.push(column);
            }
        }
        let header = columns.iter().map(|&column| self.names[column].to_owned()).chain([String::new()]);
        let body = rows.iter().zip(&self.rows).map(|(row, (_, outcome))| {
            columns.iter().map(|&column| row[column].clone()).chain([remark(outcome)]).collect()
        });
        text += "\n";
        text += &align([header.collect()].into_iter().chain(body));
        if self.stride > 1 {
            text += &format!("One point in {} is shown; results.csv has them all.\n", self.stride);
        }
        text
    }
}

/// Whether the paper's estimator is smaller than the error that it estimates.
pub(crate) fn is_underestimated(outcome: &Outcome) -> bool {
    outcome.get(Quantity::EffectivityPublished).is_some_and(|effectivity| effectivity < 1.0)
}

fn cells(at: &Coordinates, outcome: &Outcome) -> Vec<String> {
    let quantities =
        SHOWN.map(|(quantity, digits)| outcome.get(quantity).map(|value| significant(value, digits)));
    at.values().map(|value| value.map(coordinate)).chain(quantities).map(Option::unwrap_or_default).collect()
}

fn remark(outcome: &Outcome) -> String {
    if outcome.status != Status::Ok {
        return format!("{}: {}", outcome.status.name(), outcome.message);
    }
    let low = if is_underestimated(outcome) { "published_v is below the true error" } else { "" };
    let remarks = [low, &flags(outcome), &outcome.message];
    remarks.into_iter().filter(|remark| !remark.is_empty()).collect::<Vec<_>>().join("; ")
}
