//! The table of points: every one of a small study, an even sample of a large one.

use incept_study::{Coordinates, Outcome, Quantity, Status};

use super::REPORTED;
use crate::columns::flags;
use crate::effect::is_underestimated;
use crate::format::{coordinate, significant};
use crate::table::Table;

/// The quantities to show where they apply, with their significant digits.
const SHOWN: [(Quantity, i32); 14] = [
    (Quantity::SimplifiedV, 7),
    (Quantity::ChangeV, 5),
    (Quantity::EstimateV, 5),
    (Quantity::EstimateLowV, 5),
    (Quantity::EstimateHighV, 5),
    (Quantity::PublishedV, 5),
    (Quantity::BoundV, 5),
    (Quantity::Effectivity, 4),
    (Quantity::EffectivityPublished, 4),
    (Quantity::EffectivityBound, 4),
    (Quantity::FirstOrderMollifiedV, 5),
    (Quantity::DwrErrorV, 2),
    (Quantity::MollificationErrorV, 2),
    (Quantity::Unknowns, 1),
];

/// Columns that are stated once beside the table if every point has the same value.
const OFTEN_CONSTANT: [&str; 2] = ["centre_mm", "simplified_v"];

pub(crate) struct Listing<'a> {
    names: Vec<&'a str>,
    rows: Vec<Vec<String>>,
    seen: u64,
    /// Every so many points are kept.
    stride: u64,
    /// The first value of each of `OFTEN_CONSTANT`, and whether another has been seen.
    constants: [(Option<f64>, bool); 2],
}

impl<'a> Listing<'a> {
    pub fn new(swept: impl Iterator<Item = &'a str>) -> Self {
        let shown = SHOWN.map(|(quantity, _)| quantity.name());
        let names = Coordinates::FEATURE.into_iter().chain(swept).chain(shown).collect();
        Self { names, rows: Vec::new(), seen: 0, stride: 1, constants: Default::default() }
    }

    pub fn add(&mut self, at: &Coordinates, outcome: &Outcome) {
        let values = [at.feature.map(|[.., centre]| centre), outcome.get(Quantity::SimplifiedV)];
        for ((first, varies), value) in self.constants.iter_mut().zip(values) {
            // Points that need finer meshes differ in the last digits of the simplified voltage.
            *varies |= value.is_some_and(|value| (*first.get_or_insert(value) / value - 1.0).abs() > 1e-7);
        }
        if self.seen.is_multiple_of(self.stride) {
            self.rows.push(cells(at, outcome));
            if self.rows.len() > REPORTED {
                self.rows = self.rows.drain(..).step_by(2).collect();
                self.stride *= 2;
            }
        }
        self.seen += 1;
    }

    /// Each column that the table leaves out as constant, with its cell.
    fn constant_columns(&self) -> impl Iterator<Item = (usize, &str)> {
        let constant = OFTEN_CONSTANT.iter().zip(self.constants).filter(|(_, (_, varies))| !varies);
        constant.filter_map(|(name, _)| {
            let column = self.names.iter().position(|other| other == name)?;
            Some((column, self.rows.iter().map(|row| row[column].as_str()).find(|cell| !cell.is_empty())?))
        })
    }

    /// As in "centre_mm = 5".
    pub fn constants(&self) -> Vec<String> {
        self.constant_columns().map(|(column, cell)| format!("{} = {cell}", self.names[column])).collect()
    }

    pub fn table(&self, most_rows: usize) -> Table {
        let step = self.rows.len().div_ceil(most_rows).max(1);
        let mut rows: Vec<Vec<String>> = self.rows.iter().step_by(step).cloned().collect();
        // A lone voltage is the table.
        for (column, _) in self.constant_columns().filter(|_| self.constants[0].0.is_some()) {
            rows.iter_mut().for_each(|row| row[column].clear());
        }
        let table = Table::new("Points", &self.names, rows);
        match self.stride * step as u64 {
            1 => table,
            stride => table.with_note(format!("One point in {stride} is shown; results.csv has them all.")),
        }
    }
}

fn cells(at: &Coordinates, outcome: &Outcome) -> Vec<String> {
    let is_shown = |quantity| match quantity {
        // Beside the true change, the interval and the size of a tuned mesh only widen the table.
        Quantity::EstimateLowV | Quantity::EstimateHighV => outcome.get(Quantity::ChangeV).is_none(),
        Quantity::Unknowns => !outcome.history.is_empty(),
        _ => true,
    };
    let quantities = SHOWN.map(|(quantity, digits)| {
        outcome.get(quantity).filter(|_| is_shown(quantity)).map(|value| significant(value, digits))
    });
    let numbers = at.values().map(|value| value.map(coordinate)).chain(quantities);
    numbers.map(Option::unwrap_or_default).chain([remark(outcome)]).collect()
}

fn remark(outcome: &Outcome) -> String {
    if outcome.status != Status::Ok {
        return format!("{}: {}", outcome.status.name(), outcome.message);
    }
    let low = if is_underestimated(outcome) { "published_v is below the true error" } else { "" };
    let remarks = [low, &flags(outcome), &outcome.message];
    remarks.into_iter().filter(|remark| !remark.is_empty()).collect::<Vec<_>>().join("; ")
}
