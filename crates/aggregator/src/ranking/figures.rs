//! A ranking's plots: its bars, and its candidates on the geometry.

use incept_drawing::{Bar, Bars, Mark, Scene, colour};
use incept_model::Case;

use super::{Recommendation, Standings};
use crate::Solve;
use crate::report::{LaidOut, Section, field_section};
use crate::table::Table;

const BARS: usize = 32;
/// More features than this would only cover each other.
const DRAWN: usize = 400;

/// With longer names than this, the geometry is labelled by rank.
const SHORT_NAME: usize = 14;

/// A colour and its meaning.
fn class(index: usize, advice: Option<&Recommendation>) -> (&'static str, &'static str) {
    match advice.map(|advice| advice.is_dropped[index]) {
        Some(true) => (colour::SKY, "drop"),
        Some(false) => (colour::VERMILION, "keep"),
        None => (colour::ORANGE, "not yet decided"),
    }
}

impl Standings<'_> {
    /// The plots, and the table of the lowest voltage on each body.
    pub(super) fn sections(
        &self,
        advice: Option<&Recommendation>,
        solver: &mut dyn Solve,
    ) -> (Vec<Section>, Option<Table>) {
        let plain = Case { features: Vec::new(), ..self.study.case(0) };
        let mut caption =
            "Each candidate's own effect, as a magnitude. The budget is for all the dropped ones together."
                .to_owned();
        if self.entries.len() > BARS {
            caption += " The largest candidates are shown, and those on either side of the cut.";
        }
        let plots = [("ranking", self.bars(advice)), ("candidates", self.geometry(&plain, advice))];
        let field = self.simplified_v.and_then(|_| field_section(plain, ", without any candidate", solver));
        let (field, sites) = field.unzip();
        ([Section::new("Keep or drop", caption, plots)].into_iter().chain(field).collect(), sites)
    }

    fn bars(&self, advice: Option<&Recommendation>) -> Option<String> {
        let bar = |index: usize| {
            let (name, effect) = (
                format!("{}. {}", index + 1, self.entries[index].candidate.name),
                self.entries[index].effect?,
            );
            Some(Bar {
                name,
                value: effect.value.abs(),
                interval: [effect.least(), effect.reach()],
                class: class(index, advice),
            })
        };
        let bars: Vec<Bar> = self.excerpt(advice, BARS).into_iter().filter_map(bar).collect();
        let budget_v = advice.map_or(self.budget.volts(self.simplified_v?), |advice| advice.budget_v);
        let rule = (budget_v, &*format!("budget of {}", self.budget));
        Bars {
            title: "Effect of each candidate",
            label: "Change of the inception voltage (V)",
            bars: &bars,
            rule,
        }
        .svg()
    }

    fn geometry(&self, plain: &Case, advice: Option<&Recommendation>) -> Option<String> {
        let laid_out = LaidOut::of(plain)?;
        let place = |index: usize| Some((index, laid_out.place(&self.entries[index].candidate.feature)?));
        let placed: Vec<_> = self.excerpt(advice, DRAWN).into_iter().filter_map(place).collect();
        let name = |index: usize| &self.entries[index].candidate.name;
        let are_short = placed.iter().all(|(index, _)| name(*index).chars().count() <= SHORT_NAME);
        let marks = placed.iter().map(|(index, placed)| Mark {
            placed,
            name: if are_short { name(*index).clone() } else { (index + 1).to_string() },
            class: class(*index, advice),
        });
        let title = if are_short {
            "The candidates on the geometry"
        } else {
            "The candidates on the geometry, by rank"
        };
        Some(Scene::new(&laid_out.layout).title(title).marks(marks.collect()).svg())
    }
}
