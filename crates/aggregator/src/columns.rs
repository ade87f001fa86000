//! The columns of results.csv and tasks.csv.

use incept_study::{Coordinates, Outcome, Quantity, Record, Study};

/// Columns of results.csv that follow the quantities.
const IGNITION: [&str; 3] = ["start_body", "start_x_mm", "start_y_mm"];

pub(crate) const TASKS: [&str; 6] = ["point", "status", "worker", "seconds", "crashes", "finished_unix_s"];

pub(crate) fn results_header(study: &Study) -> Vec<&'static str> {
    let coordinates = Coordinates::FEATURE.into_iter().chain(study.swept_keys());
    let quantities = Quantity::ALL.map(Quantity::name);
    coordinates.chain(["status", "message", "flags"]).chain(quantities).chain(IGNITION).collect()
}

pub(crate) fn results_row(at: &Coordinates, outcome: &Outcome) -> impl Iterator<Item = String> {
    let coordinates = at.values().map(|value| value.map(exact).unwrap_or_default());
    let words = [outcome.status.name().to_owned(), text(&outcome.message), flags(outcome)];
    let quantities = Quantity::ALL.map(|quantity| match outcome.get(quantity) {
        Some(count) if quantity == Quantity::Unknowns => format!("{count:.0}"),
        value => value.map(exact).unwrap_or_default(),
    });
    let ignition: Option<[String; IGNITION.len()]> = outcome
        .ignition
        .as_ref()
        .map(|start| [text(&start.body), exact(start.start_mm[0]), exact(start.start_mm[1])]);
    coordinates.chain(words).chain(quantities).chain(ignition.unwrap_or_default())
}

pub(crate) fn tasks_row(Record { point, outcome, attempt }: &Record) -> [String; TASKS.len()] {
    [
        point.to_string(),
        outcome.status.name().to_owned(),
        text(&attempt.worker),
        format!("{:.6}", attempt.seconds),
        attempt.crashes.to_string(),
        format!("{:.3}", attempt.finished_unix_s),
    ]
}

pub(crate) fn flags(outcome: &Outcome) -> String {
    outcome.flags.iter().map(|flag| flag.name()).collect::<Vec<_>>().join(" ")
}

/// The shortest digits that read back as the same number.
fn exact(value: f64) -> String {
    format!("{value:?}")
}

/// Text that a spreadsheet will not run as a formula.
fn text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.to_owned() }
}
