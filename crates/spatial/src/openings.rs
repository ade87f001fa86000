//! The lines that pass through a hole in a solid, or close by its rim.
//!
//! Those around them are stopped by that solid, and may need a far higher voltage. So their bundle can be narrower than start points are
//! apart, and leave no trace in a scan. It is found from the opening, by tracing back to where it begins.

use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_scene::Medium;
use incept_streamer::{StepSize, Surfaces, Tracer};
use incept_surface::Panel;
use rayon::prelude::*;

use crate::Setting;
use crate::direct::steps_for;
use crate::field::Field;
use crate::gas_boundary::Place;
use crate::scan::Scan;

/// The heights above a panel at which lines are sought, over its length. The first is about the middle of a round hole, and the others
/// are for slots.
const HEIGHTS: [f64; 4] = [0.5, 0.125, 0.03, 0.008];

/// The places from which such lines are lower than all start points of a `scan` around them. Each comes with the nearest of
/// those, and is the lowest that does.
pub(crate) fn unseen_starts(setting: &Setting, field: Field, scan: &Scan) -> Vec<(Place, usize)> {
    let boundary = field.boundary;
    let highest = scan.caps.iter().copied().filter(|cap| cap.is_finite()).fold(0.0, f64::max);
    let tracer_at = |place: Place| {
        Tracer::new(Field { instant: field.rough(place).strongest_instant(), ..field }, &setting.criterion)
    };
    let ends_past = |panel: &Panel| {
        let foot = boundary.foot(panel.point([0.5; 2]), None, panel.width(), |_, own| own.face == panel.face);
        let ends = |place: Place| {
            let mut tracer = tracer_at(place);
            HEIGHTS
                .map(|height| {
                    tracer.ends_of_passing(place, height * panel.longer().1, highest, StepSize::COARSEST)
                })
                .concat()
        };
        foot.map(|foot| ends(foot.place)).unwrap_or_default()
    };
    // The field dips in a hole, and longer steps would not feel that.
    let steps = steps_for(SIMPLIFIED_SHARE * setting.tolerance);
    let unseen = |point| {
        let place = boundary.foot(point, None, f64::INFINITY, |_, _| true)?.place;
        let distance = |start: usize| (boundary.point_at(scan.starts[start].place) - point).norm();
        let on_panel = (0..scan.starts.len()).filter(|&start| scan.starts[start].place.panel == place.panel);
        let nearest = on_panel
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .filter(|_| setting.permits(point))?;
        let around = scan.starts[nearest].neighbours.iter().chain([&nearest]);
        let known = around.map(|&start| scan.voltage(start)).fold(f64::INFINITY, f64::min);
        let line = tracer_at(place).ignite(place, known, steps)?;
        Some((line.voltage, place, nearest))
    };
    let exposed =
        setting.scene.panels.par_iter().filter(|panel| setting.scene.faces[panel.face].front == Medium::Gas);
    let mut found: Vec<_> = exposed.flat_map_iter(ends_past).filter_map(unseen).collect();
    found.sort_by(|a, b| a.2.cmp(&b.2).then(a.0.total_cmp(&b.0)));
    found.dedup_by_key(|found| found.2);
    found.into_iter().map(|(_, place, nearest)| (place, nearest)).collect()
}
