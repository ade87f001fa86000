//! The least and greatest effectivity at each aspect ratio: how far each estimator can be trusted.

use std::collections::BTreeMap;

use incept_study::{Coordinates, Outcome, Quantity};

use crate::format::{align, bucket, coordinate, significant};

const EFFECTIVITIES: [Quantity; 3] =
    [Quantity::Effectivity, Quantity::EffectivityPublished, Quantity::EffectivityBound];

/// With more aspect ratios than this, neighbours are joined in bands.
const MAX_ASPECTS: usize = 16;
const BANDS_PER_DECADE: f64 = 4.0;

#[derive(Default)]
pub(crate) struct Spreads {
    by_aspect: BTreeMap<u64, Group>,
    by_band: BTreeMap<i32, Group>,
}

#[derive(Default)]
struct Group {
    points: u64,
    aspect: Extent,
    effectivities: [Extent; EFFECTIVITIES.len()],
}

#[derive(Clone, Copy, Default)]
struct Extent(Option<(f64, f64)>);

impl Extent {
    fn add(&mut self, value: f64) {
        let (least, most) = self.0.unwrap_or((value, value));
        self.0 = Some((least.min(value), most.max(value)));
    }

    fn render(self, number: impl Fn(f64) -> String) -> String {
        match self.0.map(|(least, most)| (number(least), number(most))) {
            Some((least, most)) if least != most => format!("{least} to {most}"),
            ends => ends.unwrap_or_default().0,
        }
    }
}

impl Spreads {
    pub fn add(&mut self, at: &Coordinates, outcome: &Outcome) {
        let values = EFFECTIVITIES.map(|quantity| outcome.get(quantity));
        let Some([_, _, aspect, _]) = at.feature.filter(|_| values.iter().any(Option::is_some)) else {
            return;
        };
        let band = self.by_band.entry((BANDS_PER_DECADE * aspect.abs().log10()).floor() as i32).or_default();
        let single =
            (self.by_aspect.len() <= MAX_ASPECTS).then(|| self.by_aspect.entry(bucket(aspect)).or_default());
        for group in [band].into_iter().chain(single) {
            group.points += 1;
            group.aspect.add(aspect);
            for (extent, value) in group.effectivities.iter_mut().zip(values) {
                value.into_iter().for_each(|value| extent.add(value));
            }
        }
    }

    pub fn render(&self) -> String {
        let groups: Vec<&Group> = match self.by_aspect.len() {
            0 => return String::new(),
            1..=MAX_ASPECTS => self.by_aspect.values().collect(),
            _ => self.by_band.values().collect(),
        };
        let applies = |&column: &usize| groups.iter().any(|group| group.effectivities[column].0.is_some());
        let columns: Vec<usize> = (0..EFFECTIVITIES.len()).filter(applies).collect();
        let names = columns.iter().map(|&column| EFFECTIVITIES[column].name());
        let header = ["aspect", "points"].into_iter().chain(names).chain([""]).map(String::from).collect();
        let rows = groups.iter().map(|group| {
            let spreads = columns
                .iter()
                .map(|&column| group.effectivities[column].render(|value| significant(value, 4)));
            let start = [group.aspect.render(coordinate), group.points.to_string()];
            start.into_iter().chain(spreads).chain([String::new()]).collect()
        });
        format!("Spread of effectivity at each aspect ratio:\n{}", align([header].into_iter().chain(rows)))
    }
}
