//! The bound on every other place than the one that ignites first.
//!
//! A *place* is a basin of the voltage, with all the start points from which that falls towards it.

use incept_streamer::StepSize;

use crate::minimise::Minimum;
use crate::scan::Scan;

/// The voltage below which nothing ignites, apart from the lowest of some `minima` and its twins. That has an `error` in volts.
pub(super) fn bound(scan: &Scan, minima: &[(Option<usize>, Minimum)], error: f64) -> f64 {
    let Some(lowest) = minima.first().map(|(_, minimum)| minimum.line.voltage) else { return f64::INFINITY };
    let tie = 2.0 * (error + StepSize::COARSEST.error() * lowest);
    // For the start point at the bottom of each basin, by what factor the voltage may fall beside it, unless it is a twin.
    let mut falls = vec![Some(1.0); scan.starts.len()];
    for (start, line, rise) in scan.basins() {
        // A basin without a descent of its own may be the image of one that had.
        let is_alike = |from: usize| {
            scan.lines[from].as_ref().is_some_and(|other| (other.voltage - line.voltage).abs() < tie)
        };
        let own = minima.iter().find(|(from, _)| *from == Some(start));
        let found = own
            .or_else(|| minima.iter().find(|(from, _)| from.is_some_and(is_alike)))
            .map(|(_, minimum)| minimum);
        let voltage = found.map_or(line.voltage, |minimum| minimum.line.voltage);
        let least = voltage - found.map_or(rise, |minimum| minimum.doubt);
        falls[start] = (voltage > lowest + tie).then_some((least / line.voltage).min(1.0));
    }
    let of_start = |start: usize| {
        let bottom = scan.bottom_from(start);
        falls[bottom].map(|fall| scan.bounds[start] * if start == bottom { fall } else { 1.0 })
    };
    (0..scan.starts.len()).filter_map(of_start).fold(scan.cap(), f64::min).max(lowest - error)
}
