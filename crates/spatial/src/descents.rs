//! The descents from the basins of a scan, as far as those could hold the lowest voltage.

use incept_defeaturing::thresholds::KEPT_LINES;
use incept_streamer::{StepSize, Surfaces, Tracer};

use crate::Setting;
use crate::field::Field;
use crate::gas_boundary::Place;
use crate::minimise::{Aim, Line, Minimum, minimise};
use crate::scan::{Regions, Scan};

/// The search at a kink is slow, so it ends at this many times the precision of a smooth minimum.
const AT_KINK: f64 = 3.0;

/// A minimum above the lowest by this factor is the lowest with no feature that leaves it in its place.
const CONTEST: f64 = 1.02;

/// The minima of a `scan` that could be the lowest of their regions, or `tied` with that to within this fraction, lowest first. Each comes with
/// the start point that led to it. Lines from some `hints` are followed too. A descent from a line ends at a relative `precision`.
/// One that needs few digits runs in a `quick` copy of the field.
pub(crate) fn minima(
    scan: &mut Scan,
    setting: &Setting,
    [field, quick]: [Field; 2],
    hints: &[Place],
    steps: StepSize,
    tied: f64,
    precision: impl Fn(&Line) -> f64,
) -> Vec<(Option<usize>, Minimum)> {
    /// Where a descent may begin.
    struct Lead {
        start: Option<usize>,
        place: Place,
        /// The voltage there and how far it may fall, if those are known.
        fall: Option<[f64; 2]>,
    }
    let ground = setting.setup.zone.of(field.boundary);
    let mut tracer = Tracer::new(field, &setting.criterion);
    let spacing_at = |place: Place| {
        let on_panel = scan.starts.iter().filter(|start| start.place.panel == place.panel);
        on_panel.map(|start| start.spacing).fold(field.boundary.panel(place.panel).longer().1, f64::min)
    };
    // A parabola dips by half of its rise at most. The answer allows for twice that.
    let is_table = matches!(scan.regions, Regions::Bodies(_));
    let hint = |place: Place| Lead { start: None, place, fall: None };
    let of_basin = |(start, line, rise): (usize, &Line, f64)| Lead {
        start: Some(start),
        place: line.place,
        fall: Some([line.voltage, if is_table { rise / 2.0 } else { rise }]),
    };
    let mut waiting: Vec<_> =
        hints.iter().copied().map(hint).chain(scan.basins().into_iter().map(of_basin)).collect();
    waiting.reverse();
    // The region and the fall of each lead whose images need no descent, and within how many volts another is one.
    let mut patterns: Vec<(usize, [f64; 2], f64)> = Vec::new();
    let (mut minima, mut lowest) = (Vec::new(), vec![f64::INFINITY; scan.caps.len()]);
    while let Some(Lead { start, place, fall }) = waiting.pop() {
        let region = scan.regions.at(field.boundary.point_at(place), field.boundary.body_at(place));
        let (best, cap) = (lowest[region], scan.caps[region]);
        let tie = tied * best.min(cap / KEPT_LINES);
        // On a level surface, one start point stands for all.
        if fall.is_some_and(|[voltage, rise]| {
            voltage - rise > best + tie || (rise < 2.0 * tie && voltage > best - tie)
        }) {
            continue;
        }
        let is_image = |&(of, [voltage, rise], within): &(usize, [f64; 2], f64)| {
            of == region
                && fall.is_some_and(|own| {
                    (own[0] - voltage).abs() < within && (own[1] - rise).abs() < 0.1 * rise
                })
        };
        if patterns.iter().any(is_image) {
            continue;
        }
        let Some(line) = tracer.ignite(place, cap, steps) else { continue };
        let precision = steps.error().max(precision(&line));
        let aim = Aim {
            spacing: spacing_at(place),
            precision: precision * line.voltage,
            precision_at_kink: (AT_KINK * precision * line.voltage).max(tie / 2.0),
            tie: None,
            is_kept: !is_table,
            contest: CONTEST * best,
        };
        let rougher = StepSize::for_rough_error(precision / 2.0).max(steps);
        let mut descending = Tracer::new(if rougher > steps { quick } else { field }, &setting.criterion);
        let first =
            if rougher > steps { descending.ignite(place, cap, rougher).unwrap_or(line) } else { line };
        let mut found =
            minimise((&ground, field.boundary), first, aim, |place| descending.ignite(place, cap, rougher));
        scan.complete_up_to = scan.complete_up_to.min(descending.complete_up_to());
        // At a jump of the voltage, other steps may fall on its other side.
        let highest = found.line.voltage + AT_KINK * aim.precision;
        if rougher > steps {
            match tracer.ignite(found.line.place, highest, steps) {
                Some(finer) => found.line = finer,
                None => found.doubt += AT_KINK * aim.precision,
            }
        }
        // A line that bridges a gap has other neighbours at its far end.
        if found.quadratic.is_none() && start.is_some() && found.line.voltage < best {
            waiting.extend(ground.far_end_of(&found.line, &setting.criterion.gas).map(hint));
        }
        // Symmetry would repeat a descent all around a ring. Only a smooth minimum that is known accurately is worth that.
        let is_worth_repeating =
            found.quadratic.is_some() && aim.is_kept && rougher == steps && found.line.voltage < aim.contest;
        patterns.extend(
            fall.filter(|_| !is_worth_repeating).map(|fall| (region, fall, tie.max(aim.precision_at_kink))),
        );
        lowest[region] = best.min(found.line.voltage);
        minima.push((start, found));
    }
    scan.complete_up_to = scan.complete_up_to.min(tracer.complete_up_to());
    minima.sort_by(|a, b| a.1.line.voltage.total_cmp(&b.1.line.voltage));
    minima
}
