//! What is printed for one study: its counts, its points, the fitted laws and the warnings.

use std::collections::BTreeMap;
use std::fmt;

use incept_study::{Coordinates, Flag, Outcome, Shard, Status, Study};

use crate::format::counted;
use crate::listing::{Listing, is_underestimated};
use crate::size_law::SizeLaws;
use crate::spread::Spreads;

/// The tables of one study. `Display` prints them.
pub struct Summary {
    name: String,
    points: u64,
    shard: Shard,
    statuses: BTreeMap<Status, u64>,
    /// The first message of each status other than `ok`.
    reasons: BTreeMap<Status, String>,
    flags: BTreeMap<Flag, u64>,
    underestimated: u64,
    listing: Listing,
    size_laws: SizeLaws,
    spreads: Spreads,
}

impl Summary {
    pub(crate) fn new(study: &Study, shard: Shard) -> Self {
        Self {
            name: study.name().to_owned(),
            points: study.points(),
            shard,
            statuses: BTreeMap::new(),
            reasons: BTreeMap::new(),
            flags: BTreeMap::new(),
            underestimated: 0,
            listing: Listing::new(&study.swept_keys().collect::<Vec<_>>()),
            size_laws: SizeLaws::default(),
            spreads: Spreads::default(),
        }
    }

    pub(crate) fn add(&mut self, at: &Coordinates, outcome: &Outcome) {
        *self.statuses.entry(outcome.status).or_default() += 1;
        if outcome.status != Status::Ok {
            self.reasons.entry(outcome.status).or_insert_with(|| outcome.message.clone());
        }
        outcome.flags.iter().for_each(|&flag| *self.flags.entry(flag).or_default() += 1);
        self.underestimated += u64::from(is_underestimated(outcome));
        self.listing.add(at, outcome);
        self.size_laws.add(at, outcome);
        self.spreads.add(at, outcome);
    }

    /// Whether every point of the whole study is `ok`.
    pub fn is_all_ok(&self) -> bool {
        self.statuses.get(&Status::Ok) == Some(&self.points)
    }

    fn warnings(&self) -> String {
        let points = |count| counted(count, "point");
        let mut text = String::new();
        if self.underestimated > 0 {
            text += &format!(
                "published_v is below the true error at {}. It only reproduces the paper: decide by bound_v.\n",
                points(self.underestimated)
            );
        }
        for (flag, &count) in &self.flags {
            text += &format!("{} flagged {}\n", points(count), flag.name());
        }
        for (status, reason) in &self.reasons {
            text += &format!("{} {}; the first: {reason}\n", points(self.statuses[status]), status.name());
        }
        text
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, counted(self.points, "point"))?;
        if self.shard != Shard::WHOLE {
            write!(f, ", {} in shard {}", self.shard.size(self.points), self.shard)?;
        }
        for (status, count) in &self.statuses {
            write!(f, ", {count} {}", status.name())?;
        }
        match self.shard.size(self.points).saturating_sub(self.statuses.values().sum()) {
            0 => writeln!(f)?,
            missing => writeln!(f, ", {missing} not solved")?,
        }
        if !self.statuses.is_empty() {
            write!(f, "{}", self.listing.render())?;
        }
        let parts = [self.size_laws.render(), self.spreads.render(), self.warnings()];
        parts.iter().filter(|part| !part.is_empty()).try_for_each(|part| write!(f, "\n{part}"))
    }
}

#[cfg(test)]
mod tests {
    use incept_study::Quantity;

    use super::*;

    /// The tables for a change of -3 W^1.5 and an effectivity of `aspect + W`.
    fn tables(feature: &str) -> String {
        let study = Study::parse("s.toml".as_ref(), format!("[feature]\n{feature}")).unwrap();
        let mut summary = Summary::new(&study, Shard::WHOLE);
        for at in (0..study.points()).map(|point| study.coordinates(point)) {
            let [width, _, aspect, _] = at.feature.unwrap();
            let mut outcome = Outcome::new(Status::Ok, "");
            outcome.quantities.insert(Quantity::ChangeV, -3.0 * width.powf(1.5));
            outcome.quantities.insert(Quantity::EffectivityPublished, aspect + width);
            summary.add(&at, &outcome);
        }
        summary.to_string()
    }

    #[test]
    fn a_known_law_and_spread_are_recovered() {
        let text = tables("width_mm = [0.1, 0.3, 2]\naspect = 0.5");
        assert!(text.contains("Size exponent: 1.500 "), "{text}");
        assert!(text.contains("0.6000 to 2.500"), "{text}");
        assert_eq!(text.lines().filter(|line| line.ends_with("below the true error")).count(), 2, "{text}");
    }

    #[test]
    fn one_size_gives_no_law() {
        assert!(!tables("width_mm = [0.3, 0.3, 0.3]\naspect = [1, 2]").contains("exponent"));
    }

    #[test]
    fn a_large_study_prints_a_short_summary() {
        let text =
            tables("width_mm = { from = 1, to = 2, count = 70 }\naspect = { from = 1, to = 9, count = 70 }");
        assert!(text.lines().count() < 50 && text.contains("1.500 to 1.500, over 70 families"), "{text}");
    }
}
