//! Heat maps, for a sweep with two axes or more.

use incept_drawing::{HeatMap, Shading};

use super::grid::Grid;
use super::panels::EFFECTIVITIES;
use super::sample::{Point, Sample};
use crate::report::Section;

pub(super) fn section(sample: &Sample) -> Option<Section> {
    // The feature's width and height come first, so they are the map's axes if both are swept.
    let &[across, up, ..] = sample.axes().as_slice() else { return None };
    let grid = Grid::new(sample, [across, up])?;
    let [x, y] = [across, up].map(|axis| sample.label(axis));
    let contour = sample.budget.map(|budget| format!("error = budget of {budget}")).unwrap_or_default();
    let map = |title: &str, label, shading, badness, value: &dyn Fn(&Point) -> Option<f64>| {
        let (cells, centres) = (&grid.fill(value, badness), [&grid.centres[0][..], &grid.centres[1]]);
        let key = [&contour, "the discharge starts elsewhere"];
        HeatMap { title, labels: [&x, &y, label], centres, cells, shading, key }.svg()
    };

    let mut plots = vec![match sample.has_feature() {
        true => {
            let title = "Error of leaving the feature out";
            (
                "map-error".to_owned(),
                map(title, "Error (V)", Shading::Magnitude, |error| error, &Point::error),
            )
        }
        false => {
            let voltage = |point: &Point| point.inception_v.map(|volts| volts / 1000.0);
            let svg =
                map("Inception voltage", "Voltage (kV)", Shading::Magnitude, |voltage| -voltage, &voltage);
            ("map-inception".to_owned(), svg)
        }
    }];
    for (quantity, estimator, _) in EFFECTIVITIES {
        let (title, value) = (format!("Effectivity of the {estimator}"), |point: &Point| point.get(quantity));
        let svg = map(&title, "Estimator / true error", Shading::Ratio, |ratio| ratio.ln().abs(), &value);
        plots.push((format!("map-{}", quantity.name().replace('_', "-")), svg));
    }
    let mut caption = match plots.iter().skip(1).any(|(_, svg)| svg.is_some()) {
        true => "In a map of effectivity, orange is an underestimate and purple an overestimate.".to_owned(),
        false => String::new(),
    };
    if grid.is_crowded() {
        caption += " Each cell shows the worst of its points.";
    }
    Some(Section::new("Maps", caption + &sample.note(), plots))
}
