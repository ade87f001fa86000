//! The files with a row for each point: results.csv, tasks.csv and history.csv.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;

use incept_model::{Cell, Ignition, Method, Outcome, Quantity};
use incept_study::{Coordinates, Place, Record, Study};

use crate::files::{Drafts, RESULTS};

const TASKS: [&str; 6] = ["point", "status", "worker", "seconds", "crashes", "finished_unix_s"];

/// The column that ends a row of results.csv, so that those before it keep their positions.
const LAST: Quantity = Quantity::ElsewhereV;

fn in_the_middle() -> impl Iterator<Item = Quantity> {
    Quantity::ALL.into_iter().filter(|&quantity| quantity != LAST)
}

/// A CSV file that is being written.
pub(crate) struct Csv(csv::Writer<File>);

impl Csv {
    pub fn create(drafts: &mut Drafts, name: &str, header: &[&str]) -> io::Result<Self> {
        let mut file =
            Self(csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(drafts.create(name)?));
        file.push(header).map(|()| file)
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = impl AsRef<[u8]>>) -> io::Result<()> {
        Ok(self.0.write_record(row)?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub(crate) struct Sheets<'a> {
    study: &'a Study,
    results: Csv,
    tasks: Csv,
    history: Option<Csv>,
}

impl<'a> Sheets<'a> {
    pub fn create(drafts: &mut Drafts, study: &'a Study) -> io::Result<Self> {
        let coordinates: Vec<&str> = Coordinates::FEATURE.into_iter().chain(study.swept_keys()).collect();
        let name = study.ranking().map(|_| "name");
        let quantities: Vec<_> = in_the_middle().map(Quantity::name).collect();
        let ignition: Vec<_> = Ignition::COLUMNS.iter().map(|column| column.0).collect();
        let results = [
            &coordinates,
            name.as_slice(),
            &["status", "message", "flags"],
            &quantities,
            &ignition,
            &["extent"],
            &Place::NUMBERS,
            &[LAST.name()],
        ];
        let history = match study.case(0).solver.method {
            Method::Adaptive(_) => {
                let header = [&["point"][..], &coordinates, &["step"], &quantities].concat();
                Some(Csv::create(drafts, "history.csv", &header)?)
            }
            _ => None,
        };
        Ok(Self {
            study,
            results: Csv::create(drafts, RESULTS, &results.concat())?,
            tasks: Csv::create(drafts, "tasks.csv", &TASKS)?,
            history,
        })
    }

    pub fn push(&mut self, at: &Coordinates, Record { point, outcome, attempt }: &Record) -> io::Result<()> {
        let coordinates = || at.values().map(cell);
        let name = self.study.ranking().map(|ranking| text(&ranking.candidates[*point as usize].name));
        let words = [outcome.status.name().to_owned(), text(&outcome.message), flags(outcome)];
        let ignition = Ignition::COLUMNS.iter().map(|(_, get)| match outcome.ignition.as_ref().map(get) {
            Some(Cell::Number(number)) => cell(Some(number)),
            Some(Cell::Text(name)) => text(name),
            Some(Cell::Empty) | None => String::new(),
        });
        let numbers = quantities(&outcome.quantities).chain(ignition);
        let last = place(at.place).chain([cell(outcome.get(LAST))]);
        self.results.push(coordinates().chain(name).chain(words).chain(numbers).chain(last))?;

        if let Some(history) = &mut self.history {
            for (step, numbers) in outcome.history.iter().enumerate() {
                let start = [point.to_string()].into_iter().chain(coordinates()).chain([step.to_string()]);
                history.push(start.chain(quantities(numbers)))?;
            }
        }
        self.tasks.push([
            point.to_string(),
            outcome.status.name().to_owned(),
            text(&attempt.worker),
            format!("{:.6}", attempt.seconds),
            attempt.crashes.to_string(),
            format!("{:.3}", attempt.finished_unix_s),
        ])
    }

    pub fn finish(self) -> io::Result<()> {
        self.history.into_iter().chain([self.tasks, self.results]).try_for_each(Csv::finish)
    }
}

fn quantities(numbers: &BTreeMap<Quantity, f64>) -> impl Iterator<Item = String> {
    in_the_middle().map(|quantity| match numbers.get(&quantity) {
        Some(count) if quantity == Quantity::Unknowns => format!("{count:.0}"),
        value => cell(value.copied()),
    })
}

/// The cells of `extent` and of [`Place::NUMBERS`], which are empty without a feature.
pub(crate) fn place(place: Option<Place>) -> impl Iterator<Item = String> {
    let (extent, numbers) = place.map(|place| (place.extent, place.numbers)).unwrap_or_default();
    [extent.to_owned()].into_iter().chain(numbers.map(cell))
}

pub(crate) fn flags(outcome: &Outcome) -> String {
    outcome.flags.iter().map(|flag| flag.name()).collect::<Vec<_>>().join(" ")
}

/// The shortest digits that read back as the same number.
pub(crate) fn cell(value: Option<f64>) -> String {
    value.map(|value| format!("{value:?}")).unwrap_or_default()
}

/// Text that a spreadsheet will not run as a formula.
pub(crate) fn text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.to_owned() }
}
