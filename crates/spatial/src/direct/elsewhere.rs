//! The bound on every other place than the one that ignites first.
//!
//! A *place* is a basin of the voltage, with all the start points from which that falls towards it.

use incept_streamer::StepSize;

use crate::minimise::Minimum;
use crate::scan::Scan;

/// The voltage below which nothing ignites, apart from the lowest of some `minima` and its twins. That has an `error` in volts.
pub(super) fn bound(scan: &Scan, minima: &[(Option<usize>, Minimum)], error: f64) -> f64 {
    let lowest = minima[0].1.line.voltage;
    let tie = 2.0 * (error + StepSize::COARSEST.error() * lowest);
    // For the start point at the bottom of each basin, a voltage that its minimum is above, unless that is a twin.
    let mut bottoms: Vec<_> = scan.bounds.iter().copied().map(Some).collect();
    for (start, line, rise) in scan.basins() {
        // A basin without a descent of its own may be the image of one that had.
        let is_alike = |from: usize| {
            scan.lines[from].as_ref().is_some_and(|other| (other.voltage - line.voltage).abs() < tie)
        };
        let own = minima.iter().find(|(from, _)| *from == Some(start));
        bottoms[start] = match own.or_else(|| minima.iter().find(|(from, _)| from.is_some_and(is_alike))) {
            Some((_, minimum)) if minimum.line.voltage <= lowest + tie => None,
            Some((_, minimum)) => Some((minimum.line.voltage - minimum.doubt) / (1.0 + scan.errors[start])),
            None if line.voltage <= lowest + tie => None,
            None => Some(scan.bounds[start] - rise),
        };
    }
    let of_start = |start: usize| {
        let bottom = scan.bottom_from(start);
        let own = scan.lines[start]
            .as_ref()
            .map_or(f64::INFINITY, |line| line.voltage / (1.0 + scan.errors[start]));
        bottoms[bottom].map(|least| least.min(own))
    };
    (0..scan.starts.len()).filter_map(of_start).fold(scan.cap(), f64::min).max(lowest - error)
}
