//! What a round takes over from the scan of the last.
//!
//! Later rounds change few panels, and leave the field along most lines as it was but for a factor. A few samples show that, where
//! tracing a line again takes a hundred.

use std::collections::HashMap;
use std::sync::Arc;

use incept_bem::Element;
use incept_scene::Medium;
use incept_surface::Point;
use rayon::prelude::*;

use super::tuning::{SAME_SHAPE, SAME_STRENGTH};
use crate::Setting;
use crate::background::{Background, Charges};
use crate::gas_boundary::{Foot, GasBoundary, Place, lift};
use crate::minimise::Line;
use crate::scan::{Scan, Traced};

/// What was traced from a start point.
struct Record {
    /// The rough strength there.
    strength: f64,
    traced: Traced,
    /// Points along its line, with the strength at each.
    samples: Vec<(Point, f64)>,
}

/// The address of an element and the parameters on it.
type Key = (usize, [u64; 2]);

fn key(elements: &[Arc<Element>], place: Place) -> Key {
    (Arc::as_ptr(&elements[place.panel]).addr(), place.at.map(f64::to_bits))
}

#[derive(Default)]
pub(super) struct LastScan {
    records: HashMap<Key, Record>,
    /// They are held so that no other gets the address of one.
    _elements: Vec<Arc<Element>>,
}

impl LastScan {
    /// From a `scan` in the field of some `charges` on a `boundary`.
    pub fn new(setting: &Setting, boundary: &GasBoundary, charges: &Charges, scan: Scan) -> Self {
        // A line that was lost must be traced again, or nothing would tell of it.
        if scan.caps.iter().any(|&cap| scan.complete_up_to < cap) {
            return Self::default();
        }
        let (rough, elements) = (charges.rough(), charges.0.in_phase.space().elements());
        // A line may slide, and on a surface the field has two values.
        let lifted = |point: Point| {
            let Some(Foot { place, frame, height }) = boundary.foot(point, None, f64::INFINITY, |_, _| true)
            else {
                return point;
            };
            point + frame.normal * (lift(boundary.panel(place.panel)) - height).max(0.0)
        };
        let samples_of = |line: &Line| {
            let points = line.line.critical_points(&setting.criterion.gas, line.voltage);
            let some = [points.len() / 2, points.len() * 7 / 8]
                .map(|index| lifted(setting.scene.folded(points[index])));
            some.map(|point| (point, rough.field(point, Medium::Gas).peak())).to_vec()
        };
        let record = |(start, line): (usize, Option<Line>)| {
            let samples = line.as_ref().map(samples_of).unwrap_or_default();
            let traced = Traced { line, clear_up_to: scan.clear_up_to[start] };
            (
                key(elements, scan.starts[start].place),
                Record { strength: scan.strengths[start], traced, samples },
            )
        };
        let lines = scan.lines.into_par_iter().enumerate();
        Self { records: lines.map(record).collect(), _elements: elements.to_vec() }
    }

    /// What still holds of a place, which now has a rough `strength` in the field of some `charges`.
    pub fn traced(&self, charges: &Charges, place: Place, strength: f64) -> Option<Traced> {
        let record = self.records.get(&key(charges.0.in_phase.space().elements(), place))?;
        let factor = strength / record.strength;
        let is_same = |&(point, was): &(Point, f64)| {
            (charges.field(point, Medium::Gas).peak() / (factor * was) - 1.0).abs() < SAME_SHAPE
        };
        ((factor - 1.0).abs() < SAME_STRENGTH && record.samples.iter().all(is_same)).then(|| Traced {
            line: record.traced.line.clone().map(|line| Line { place, ..line.times(factor) }),
            clear_up_to: record.traced.clear_up_to / factor,
        })
    }
}
