//! The table of points: every one of a small study, an even sample of a large one.

use incept_model::{Outcome, Quantity, Status};
use incept_study::{Coordinates, Place};

use crate::columns::flags;
use crate::effect::is_underestimated;
use crate::format::{coordinate, significant};
use crate::table::Table;

/// The most rows of a table in the report.
pub(super) const REPORTED: usize = 200;

/// A table's title, the quantities to show where they apply with their significant digits, and its remarks.
pub(crate) struct Contents(&'static str, &'static [(Quantity, i32)], fn(&Outcome) -> String);

pub(crate) const POINTS: Contents = Contents(
    "Points",
    &[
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
    ],
    remark,
);

pub(crate) const ADAPTIVE: Contents = Contents(
    "The last step of the adaptive loop",
    &[
        (Quantity::Unknowns, 1),
        (Quantity::FirstOrderMollifiedV, 5),
        (Quantity::DwrErrorV, 2),
        (Quantity::MollificationErrorV, 2),
        (Quantity::EffectivityH1Primal, 4),
        (Quantity::EffectivityH1Dual, 4),
    ],
    |outcome| outcome.message.clone(),
);

/// Columns that are stated once beside the table if every point has the same value. So are those of [`Place::NUMBERS`].
const OFTEN_CONSTANT: [&str; 2] = ["centre_mm", "simplified_v"];

pub(crate) struct Listing<'a> {
    contents: Contents,
    names: Vec<&'a str>,
    rows: Vec<Vec<String>>,
    seen: u64,
    /// Every so many points are kept.
    stride: u64,
    /// The first value of each column that is often constant, and whether another has been seen.
    constants: [(Option<f64>, bool); OFTEN_CONSTANT.len() + Place::NUMBERS.len()],
    /// Whether the feature is a ridge, a ring or a spot. That is the same at every point.
    extent: Option<&'static str>,
    /// For each of [`Place::NUMBERS`], whether a swept key has a column for it already.
    is_swept: [bool; Place::NUMBERS.len()],
}

impl<'a> Listing<'a> {
    pub fn new(contents: Contents, swept: impl Iterator<Item = &'a str>) -> Self {
        let shown = contents.1.iter().map(|(quantity, _)| quantity.name());
        let names: Vec<_> =
            Coordinates::FEATURE.into_iter().chain(swept).chain(shown).chain(Place::NUMBERS).collect();
        let key = |column: &str| format!("feature.{}", column.replace("direction_", "direction."));
        let is_swept = Place::NUMBERS.map(|column| names.contains(&key(column).as_str()));
        Self {
            contents,
            names,
            rows: Vec::new(),
            seen: 0,
            stride: 1,
            constants: Default::default(),
            extent: None,
            is_swept,
        }
    }

    pub fn add(&mut self, at: &Coordinates, outcome: &Outcome) {
        let values = [at.feature.map(|[.., centre]| centre), outcome.get(Quantity::SimplifiedV)];
        let values = values.into_iter().chain(self.place(at));
        self.extent = at.place.map(|place| place.extent);
        for ((first, varies), value) in self.constants.iter_mut().zip(values) {
            // Points that need finer meshes differ in the last digits of the simplified voltage.
            *varies |= value.is_some_and(|value| (*first.get_or_insert(value) / value - 1.0).abs() > 1e-7);
        }
        if self.seen.is_multiple_of(self.stride) {
            self.rows.push(self.cells(at, outcome));
            if self.rows.len() > REPORTED {
                self.rows = self.rows.drain(..).step_by(2).collect();
                self.stride *= 2;
            }
        }
        self.seen += 1;
    }

    /// Each column that the table leaves out as constant, with its cell.
    fn constant_columns(&self) -> impl Iterator<Item = (usize, &str)> {
        let constant = OFTEN_CONSTANT
            .iter()
            .chain(&Place::NUMBERS)
            .zip(self.constants)
            .filter(|(_, (_, varies))| !varies);
        constant.filter_map(|(name, _)| {
            let column = self.names.iter().position(|other| other == name)?;
            Some((column, self.rows.iter().map(|row| row[column].as_str()).find(|cell| !cell.is_empty())?))
        })
    }

    /// As in "centre_mm = 5".
    pub fn constants(&self) -> Vec<String> {
        let numbers =
            self.constant_columns().map(|(column, cell)| format!("{} = {cell}", self.names[column]));
        self.extent.map(|extent| format!("extent = {extent}")).into_iter().chain(numbers).collect()
    }

    pub fn table(&self, most_rows: usize) -> Table {
        let step = self.rows.len().div_ceil(most_rows).max(1);
        let mut rows: Vec<Vec<String>> = self.rows.iter().step_by(step).cloned().collect();
        // Without a feature, the voltage is all that the table has to show.
        for (column, _) in self.constant_columns().filter(|_| self.extent.is_some()) {
            rows.iter_mut().for_each(|row| row[column].clear());
        }
        let table = Table::new(self.contents.0, &self.names, rows);
        match self.stride * step as u64 {
            1 => table,
            stride => table.with_note(format!("One point in {stride} is shown; results.csv has them all.")),
        }
    }

    /// The values of [`Place::NUMBERS`] that no other column shows.
    fn place(&self, at: &Coordinates) -> [Option<f64>; Place::NUMBERS.len()] {
        std::array::from_fn(|index| at.place.filter(|_| !self.is_swept[index])?.numbers[index])
    }

    fn cells(&self, at: &Coordinates, outcome: &Outcome) -> Vec<String> {
        let Contents(_, shown, remark) = self.contents;
        let quantities = shown.iter().map(|&(quantity, digits)| match quantity {
            // Beside the true change, the interval only widens the table.
            Quantity::EstimateLowV | Quantity::EstimateHighV if outcome.get(Quantity::ChangeV).is_some() => {
                None
            }
            _ => outcome.get(quantity).map(|value| significant(value, digits)),
        });
        let place = self.place(at).map(|value| value.map(coordinate));
        let numbers = at.values().map(|value| value.map(coordinate)).chain(quantities).chain(place);
        numbers.map(Option::unwrap_or_default).chain([remark(outcome)]).collect()
    }
}

fn remark(outcome: &Outcome) -> String {
    if outcome.status != Status::Ok {
        return format!("{}: {}", outcome.status.name(), outcome.message);
    }
    let low = if is_underestimated(outcome) { "published_v is below the true error" } else { "" };
    // The whole of a caution stands above the table.
    let message = if outcome.caution().is_some() { "caution" } else { "" };
    let remarks = [low, &flags(outcome), message];
    remarks.into_iter().filter(|remark| !remark.is_empty()).collect::<Vec<_>>().join("; ")
}
