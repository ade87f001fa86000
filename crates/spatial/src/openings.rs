//! The lines that pass through a hole in a solid, or close by its rim.
//!
//! Those around them are stopped by that solid, and may need a far higher voltage. So their bundle can be narrower than start points are
//! apart, and leave no trace in a scan. It is found from the opening, by tracing back to where it begins.

use incept_defeaturing::thresholds::SIMPLIFIED_SHARE;
use incept_scene::Medium;
use incept_streamer::{StepSize, Surfaces, Tracer, Wall};
use incept_surface::Panel;
use rayon::prelude::*;

use crate::Setting;
use crate::direct::steps_for;
use crate::field::{Cycle, Field};
use crate::gas_boundary::Place;
use crate::minimise::Line;
use crate::scan::Scan;

/// The heights above a panel at which lines are sought, over its length. The first is about the middle of a round hole, and the others
/// are for slots.
const HEIGHTS: [f64; 4] = [0.5, 0.125, 0.03, 0.008];

/// The parameters just inside the middle of each side of a panel.
const SIDES: [[f64; 2]; 4] = [[1e-3, 0.5], [0.999, 0.5], [0.5, 1e-3], [0.5, 0.999]];

/// Those of such lines that are lower than all start points of a `scan` around them. Each comes with the nearest of those, and is the
/// lowest that does.
pub(crate) fn unseen_lines(setting: &Setting, field: Field, scan: &Scan) -> Vec<(Line, usize)> {
    let (boundary, gas) = (field.boundary, &setting.criterion.gas);
    let highest = scan.caps.iter().copied().filter(|cap| cap.is_finite()).fold(0.0, f64::max);
    let lowest = scan.lines.iter().flatten().min_by(|a, b| a.voltage.total_cmp(&b.voltage));
    let length = lowest.map(|line| line.line.strengths.critical_length(gas, line.voltage));
    // The field dips in a hole, and longer steps would not feel that.
    let steps = steps_for(SIMPLIFIED_SHARE * setting.tolerance);
    let tracer_at = |place: Place| {
        let instant = if setting.scene.is_alternating() {
            field.rough(place).strongest_instant()
        } else {
            field.instant
        };
        Tracer::new(Field { instant, cycle: Cycle::Frozen, ..field }, &setting.criterion)
    };
    let ends_past = |panel: &Panel| {
        let place_at = |at: [f64; 2]| {
            let foot = boundary.foot(panel.point(at), None, panel.width(), |_, own| own.face == panel.face);
            foot.map(|foot| foot.place)
        };
        let Some(middle) = place_at([0.5; 2]) else { return Vec::new() };
        let mut tracer = tracer_at(middle);
        let heights = HEIGHTS.map(|height| height * panel.longer().1);
        let mut ends = tracer.ends_of_passing(middle, &heights, highest, StepSize::COARSEST);
        if let (Wall::Insulator(_), Some(length)) = (boundary.wall_at(middle), length) {
            let sharp = SIDES.iter().zip(panel.is_sharp.as_flattened()).filter(|side| *side.1);
            let edges = sharp.filter_map(|side| place_at(*side.0));
            ends.extend(edges.flat_map(|edge| tracer.ends_of_grazing(edge, length, highest, steps)));
        }
        ends
    };
    let unseen = |place: Place| {
        let point = boundary.point_at(place);
        let distance = |start: usize| (boundary.point_at(scan.starts[start].place) - point).norm();
        let on_panel = (0..scan.starts.len()).filter(|&start| scan.starts[start].place.panel == place.panel);
        let nearest = on_panel
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .filter(|_| setting.permits(point))?;
        let around = scan.starts[nearest].neighbours.iter().chain([&nearest]);
        let known = around.map(|&start| scan.voltage(start)).fold(f64::INFINITY, f64::min);
        Some((tracer_at(place).ignite(place, known, steps)?, nearest))
    };
    let exposed =
        setting.scene.panels.par_iter().filter(|panel| setting.scene.faces[panel.face].front == Medium::Gas);
    let mut found: Vec<_> = exposed.flat_map_iter(ends_past).filter_map(unseen).collect();
    found.sort_by(|a, b| a.1.cmp(&b.1).then(a.0.voltage.total_cmp(&b.0.voltage)));
    found.dedup_by_key(|found| found.1);
    found
}
