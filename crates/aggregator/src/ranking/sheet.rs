//! The ranking as a table: ranking.csv, ranking.json, and an excerpt to read.

use std::collections::BTreeMap;
use std::io;

use incept_model::{Feature, Shape, Status};
use incept_study::Place;
use serde::Serialize;
use serde_json::{Value, json};

use super::{Basis, Recommendation, Standings, Verdict};
use crate::columns::{Csv, cell, place, text};
use crate::files::Drafts;
use crate::format::{drawing_figures, significant};
use crate::report::merge;
use crate::table::Table;

const COLUMNS: [&str; 9] = [
    "rank",
    "name",
    "estimate_v",
    "estimate_low_v",
    "estimate_high_v",
    "decision",
    "flags",
    "status",
    "message",
];

/// The columns that follow those of a spot, for the details of a model: the volume that each adds, and its greatest extent.
const OF_DETAILS: [&str; 2] = ["volume_mm3", "size_mm"];

fn of_detail(feature: &Feature) -> [Option<f64>; 2] {
    if let Shape::Detail { volume_mm3, .. } = feature.shape {
        [volume_mm3, feature.width_mm].map(Some)
    } else {
        [None; 2]
    }
}

#[derive(Serialize)]
struct Row<'a> {
    rank: usize,
    name: &'a str,
    estimate_v: Option<f64>,
    estimate_low_v: Option<f64>,
    estimate_high_v: Option<f64>,
    decision: &'static str,
    /// A candidate that was not solved has its status here too, since that is why it is kept.
    flags: Vec<&'a str>,
    status: &'static str,
    message: &'a str,
    extent: &'static str,
    /// Those of [`Place::NUMBERS`] and [`OF_DETAILS`] that apply.
    #[serde(flatten)]
    place: BTreeMap<&'static str, f64>,
}

#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    totals: &'a Value,
    warnings: &'a [String],
    candidates: &'a [Row<'a>],
}

impl Standings<'_> {
    fn row(&self, index: usize, advice: Option<&Recommendation>) -> Row<'_> {
        let entry = &self.entries[index];
        let unsolved = (entry.status != Status::Ok).then(|| entry.status.name());
        let numbers = Place::NUMBERS.into_iter().zip(entry.place.into_iter().flat_map(|place| place.numbers));
        let numbers = numbers.chain(OF_DETAILS.into_iter().zip(of_detail(&entry.candidate.feature)));
        Row {
            rank: index + 1,
            name: &entry.candidate.name,
            estimate_v: entry.effect.map(|effect| effect.value),
            estimate_low_v: entry.effect.map(|effect| effect.low),
            estimate_high_v: entry.effect.map(|effect| effect.high),
            decision: advice.map_or("", |advice| if advice.is_dropped[index] { "drop" } else { "keep" }),
            flags: entry.flags.split_whitespace().chain(unsolved).collect(),
            status: entry.status.name(),
            message: &entry.message,
            extent: entry.place.map_or("", |place| place.extent),
            place: numbers.filter_map(|(name, number)| Some((name, number?))).collect(),
        }
    }

    /// Gives the totals of ranking.json.
    pub(super) fn write_files(
        &self,
        drafts: &mut Drafts,
        advice: &Recommendation,
        warnings: &[String],
    ) -> io::Result<Value> {
        let rows: Vec<Row> = (0..self.entries.len()).map(|index| self.row(index, Some(advice))).collect();
        let mut sheet = Csv::create(
            drafts,
            "ranking.csv",
            &[&COLUMNS[..], &["extent"], &Place::NUMBERS, &OF_DETAILS].concat(),
        )?;
        for (row, entry) in rows.iter().zip(&self.entries) {
            let numbers = [row.estimate_v, row.estimate_low_v, row.estimate_high_v].map(cell);
            let words =
                [row.decision.to_owned(), row.flags.join(" "), row.status.to_owned(), text(row.message)];
            sheet.push(
                [row.rank.to_string(), text(row.name)]
                    .into_iter()
                    .chain(numbers)
                    .chain(words)
                    .chain(place(entry.place))
                    .chain(of_detail(&entry.candidate.feature).map(cell)),
            )?;
        }
        sheet.finish()?;

        let (decision, truth) =
            (&advice.decision, advice.verification.as_ref().and_then(|done| done.as_ref().ok()));
        let (basis, magnitude) = match decision.basis {
            Basis::Joint(_) => ("joint", None),
            Basis::Summed { magnitude, .. } => ("summed", Some(magnitude)),
            Basis::Unsolved(_) => ("summed", Some(0.0)),
        };
        let mut totals = json!({
            "simplified_v": self.simplified_v,
            "budget": self.budget.to_string(),
            "budget_v": advice.budget_v,
            "basis": basis,
            "kept": rows.len() - decision.dropped.len(),
            "dropped": decision.dropped.len(),
            "dropped_estimate_v": decision.effect.value,
            "dropped_estimate_low_v": decision.effect.low,
            "dropped_estimate_high_v": decision.effect.high,
            "dropped_magnitude_v": magnitude,
            "dropped_true_v": truth.map(|truth| truth.effect.value),
            "dropped_true_low_v": truth.map(|truth| truth.effect.low),
            "dropped_true_high_v": truth.map(|truth| truth.effect.high),
            "exact_all_v": truth.map(|truth| truth.inception_v[0]),
            "exact_kept_v": truth.map(|truth| truth.inception_v[1]),
            "verdict": advice.verdict().map(Verdict::name),
        });
        merge(&mut totals, drawing_figures(self.study));
        let document =
            serde_json::to_string_pretty(&Document { totals: &totals, warnings, candidates: &rows })?;
        drafts.add("ranking.json", document + "\n");
        Ok(totals)
    }

    /// Up to `most` entries: the largest, those on either side of the cut, and some that were not solved.
    pub(super) fn excerpt(&self, advice: Option<&Recommendation>, most: usize) -> Vec<usize> {
        let count = self.entries.len();
        let cut = advice.and_then(|advice| advice.decision.dropped.last()).map_or(0, |&first| first);
        let around_cut = cut.saturating_sub(most / 8)..(cut + most / 8).min(count);
        let unsolved = (0..count).filter(|&index| self.entries[index].effect.is_none()).take(most / 8);
        let mut shown: std::collections::BTreeSet<usize> = around_cut.chain(unsolved).collect();
        for index in 0..count {
            if shown.len() < most {
                shown.insert(index);
            }
        }
        shown.into_iter().collect()
    }

    pub(super) fn table(&self, advice: Option<&Recommendation>, most_rows: usize) -> Table {
        let cells = |index| {
            let row = self.row(index, advice);
            let numbers = [row.estimate_v, row.estimate_low_v, row.estimate_high_v];
            let numbers =
                numbers.map(|number| number.map(|number| significant(number, 4)).unwrap_or_default());
            // The message of a solved candidate is a caution, which stands above the table.
            let remark = [
                row.flags.join(" ").as_str(),
                if row.status == "ok" && !row.message.is_empty() { "caution" } else { row.message },
            ]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(": ");
            let start = [row.rank.to_string(), row.name.chars().take(60).collect()];
            start
                .into_iter()
                .chain(numbers)
                .chain([row.decision.to_owned(), row.extent.to_owned(), remark])
                .collect()
        };
        let table = Table::new(
            "Ranking",
            &[&COLUMNS[..6], &["extent"]].concat(),
            self.excerpt(advice, most_rows).into_iter().map(cells).collect(),
        );
        let file = if advice.is_some() { "ranking.csv" } else { "results.csv" };
        match self.entries.len() {
            count if count > most_rows => {
                table.with_note(format!("{most_rows} of {count} are shown; {file} has them all."))
            }
            _ => table,
        }
    }
}
