//! What is learnt from a sweep, point by point: its ranges, fitted laws and design rules, and a sample to plot.

mod extent;
mod grid;
mod listing;
mod maps;
mod panels;
mod ranges;
mod rules;
mod sample;
mod size_law;
mod spread;
#[cfg(test)]
mod tests;

use incept_model::Outcome;
use incept_study::{Coordinates, Study};
use serde_json::json;

use self::listing::{Listing, REPORTED};
use self::ranges::{Ranges, Worst};
use self::rules::Rules;
use self::sample::Sample;
use self::size_law::SizeLaws;
use self::spread::Spreads;
use crate::effect::is_underestimated;
use crate::format::{coordinate, counted, lines, paragraphs};
use crate::report::{FieldParts, Report, field_parts, merge};
use crate::table::Table;
use crate::tally::Tally;
use crate::{Options, Solve, Summary};

/// How many rows of a long table are printed, and how many go into the report.
const PRINTED: usize = 40;

pub(crate) struct Sweep<'a> {
    study: &'a Study,
    tally: Tally,
    underestimated: u64,
    ranges: Ranges,
    listing: Listing<'a>,
    adaptive: Listing<'a>,
    size_laws: SizeLaws,
    spreads: Spreads,
    rules: Option<Rules>,
    sample: Sample<'a>,
}

impl<'a> Sweep<'a> {
    pub fn new(study: &'a Study, options: Options) -> Self {
        Self {
            study,
            tally: Tally::new("point", study.points(), options),
            underestimated: 0,
            ranges: Ranges::default(),
            listing: Listing::new(listing::POINTS, study.swept_keys()),
            adaptive: Listing::new(listing::ADAPTIVE, study.swept_keys()),
            size_laws: SizeLaws::default(),
            spreads: Spreads::default(),
            rules: options.budget.map(Rules::new),
            sample: Sample::new(study, options.budget),
        }
    }

    pub fn add(&mut self, point: u64, at: &Coordinates, outcome: &Outcome) {
        self.tally.add(outcome);
        self.underestimated += u64::from(is_underestimated(outcome));
        self.ranges.add(point, outcome);
        self.listing.add(at, outcome);
        if !outcome.history.is_empty() {
            self.adaptive.add(at, outcome);
        }
        self.size_laws.add(at, outcome);
        self.spreads.add(at, outcome);
        self.rules.iter_mut().for_each(|rules| rules.add(at, outcome));
        self.sample.add(point, at, outcome);
    }

    fn warnings(&self) -> Vec<String> {
        let low = (self.underestimated > 0).then(|| {
            format!(
                "published_v is below the true error at {}. It only reproduces the paper: decide by estimate_v \
                 and its interval.",
                counted(self.underestimated, "point")
            )
        });
        let provisional = (self.rules.is_some() && !self.tally.is_complete()).then(|| {
            "The design rules are provisional: a point that is not solved yet may forbid more.".to_owned()
        });
        low.into_iter().chain(provisional).chain(self.tally.warnings()).collect()
    }

    /// The tables that follow the one of the points.
    fn further_tables(&self, most_rows: usize) -> impl Iterator<Item = Table> {
        let rules = self.rules.as_ref().and_then(|rules| rules.table(&self.sample, REPORTED));
        let tables = [Some(self.adaptive.table(most_rows)), self.spreads.table(), rules];
        tables.into_iter().flatten().filter(|table| !table.rows.is_empty())
    }

    pub fn summary(&self) -> Summary {
        let headline = format!("{}: {}", self.study.name(), self.tally.headline());
        let points = self.listing.table(PRINTED).text();
        let mut parts = vec![
            lines([headline].into_iter().chain(self.tally.caution()).chain(self.listing.constants())),
            points,
        ];
        parts.push(lines(self.size_laws.sentences()));
        parts.extend(self.further_tables(PRINTED).map(|table| format!("{}:\n{}", table.title, table.text())));
        parts.extend([lines(self.rules.iter().filter_map(Rules::sentence)), lines(self.warnings())]);
        Summary { text: paragraphs(parts), is_all_ok: self.tally.is_all_ok() }
    }

    /// The values that set a point apart from the others, as in "width_mm = 1, aspect = 2".
    fn place(&self, point: u64) -> String {
        let at = self.study.coordinates(point);
        let named = Coordinates::FEATURE.into_iter().chain(self.study.swept_keys()).zip(at.values());
        let axes = named.filter(|(name, _)| self.study.axes().any(|axis| axis == *name));
        let values: Vec<String> =
            axes.filter_map(|(name, value)| Some(format!("{name} = {}", coordinate(value?)))).collect();
        values.join(", ")
    }

    pub fn report(&self, solver: &mut dyn Solve) -> Report {
        let mut answer = Vec::from_iter(self.tally.caution());
        answer.extend(self.ranges.sentences(|point| self.place(point)));
        answer.extend(self.size_laws.sentences());
        answer.extend(self.rules.iter().filter_map(Rules::sentence));

        let mut sections = Vec::from_iter(maps::section(&self.sample));
        sections.extend(panels::sections(&self.sample));
        let field = self.ranges.worst.as_ref().map(|&Worst { point, least_v, .. }| {
            let place = self.place(point);
            let which = if place.is_empty() { place } else { format!(", for the worst point: {place}") };
            field_parts(self.study.case(point), least_v, &which, solver)
        });
        let FieldParts { section, table: sites, contradiction } = field.unwrap_or_default();
        sections.extend(section);

        let points = self.listing.table(REPORTED);
        let note =
            self.listing.constants().into_iter().map(|line| line + ". ").collect::<String>() + &points.note;
        let tables = [points.with_note(note.trim_end())]
            .into_iter()
            .chain(self.further_tables(REPORTED))
            .chain(sites)
            .collect();

        let mut figures = self.tally.json();
        merge(&mut figures, self.ranges.json());
        merge(
            &mut figures,
            json!({
                "extent": self.study.coordinates(0).place.map(|place| place.extent),
                "published_below_true_error": self.underestimated,
                "size_exponent": self.size_laws.extent(),
                "budget": self.rules.as_ref().map(|rules| rules.budget.to_string()),
                "design_rules": self.rules.as_ref().map(|rules| rules.by_width(&self.sample)),
            }),
        );
        Report {
            headline: self.tally.headline(),
            answer,
            warnings: self.warnings(),
            contradiction,
            sections,
            tables,
            figures,
        }
    }
}
