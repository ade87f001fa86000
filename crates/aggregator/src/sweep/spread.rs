//! The least and greatest effectivity at each aspect ratio: how far each estimator can be trusted.

use std::collections::BTreeMap;

use incept_model::{Outcome, Quantity};
use incept_study::Coordinates;

use super::extent::Extent;
use crate::format::{bucket, coordinate, significant};
use crate::table::Table;

const EFFECTIVITIES: [Quantity; 3] =
    [Quantity::Effectivity, Quantity::EffectivityPublished, Quantity::EffectivityBound];

/// With more aspect ratios than this, neighbours are joined in bands.
const MAX_ASPECTS: usize = 16;
const BANDS_PER_DECADE: f64 = 4.0;

#[derive(Default)]
pub(crate) struct Spreads {
    by_aspect: BTreeMap<u64, Group>,
    by_band: BTreeMap<(bool, i32), Group>,
}

#[derive(Default)]
struct Group {
    points: u64,
    aspect: Extent,
    effectivities: [Extent; EFFECTIVITIES.len()],
}

impl Spreads {
    pub fn add(&mut self, at: &Coordinates, outcome: &Outcome) {
        let values = EFFECTIVITIES.map(|quantity| outcome.get(quantity));
        let Some([_, _, aspect, _]) = at.feature.filter(|_| values.iter().any(Option::is_some)) else {
            return;
        };
        let band = (aspect < 0.0, (BANDS_PER_DECADE * aspect.abs().log10()).floor() as i32);
        let band = self.by_band.entry(band).or_default();
        let single =
            (self.by_aspect.len() <= MAX_ASPECTS).then(|| self.by_aspect.entry(bucket(aspect)).or_default());
        for group in [band].into_iter().chain(single) {
            group.points += 1;
            group.aspect.add([aspect]);
            for (extent, value) in group.effectivities.iter_mut().zip(values) {
                extent.add(value);
            }
        }
    }

    pub fn table(&self) -> Option<Table> {
        let groups: Vec<&Group> = match self.by_aspect.len() {
            0 => return None,
            1..=MAX_ASPECTS => self.by_aspect.values().collect(),
            _ => self.by_band.values().collect(),
        };
        let rows = groups.iter().map(|group| {
            let spreads = group.effectivities.map(|extent| extent.render(|value| significant(value, 4)));
            let start = [group.aspect.render(coordinate), group.points.to_string()];
            start.into_iter().chain(spreads).chain([String::new()]).collect()
        });
        let header = [&["aspect", "points"][..], &EFFECTIVITIES.map(Quantity::name)].concat();
        Some(Table::new("Spread of effectivity at each aspect ratio", &header, rows.collect()))
    }
}
