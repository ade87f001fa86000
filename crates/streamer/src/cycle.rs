//! The instant of the cycle at which a start point ignites soonest.
//!
//! If the field kept its shape, the voltage would be V / cos(t) at an angle t from that instant. It nearly does
//! along one line, so a few samples find every minimum, and a parabola then gives its place.

use std::f64::consts::PI;

use incept_numerics::Instant;

use crate::descent::descend_along;
use crate::timing::{Timing, flank};
use crate::{Site, StepSize, Trial};

/// The samples in half a cycle. Between two, V / cos(t) dips by half a percent.
const SAMPLES: i32 = 16;
/// A sample is traced up to this factor over the lowest voltage, so that no dip beside it is missed.
const MARGIN: f64 = 1.06;
/// The curvatures of a minimum that counts as smooth. Below, the field turns without changing its strength; above, it has a kink.
const SMOOTH: std::ops::Range<f64> = 0.05..10.0;

/// The site with the lowest voltage over the cycle, if that is at most `cap`. `ignite` gives the site at one instant,
/// for a cap and a size of the steps. The field at the start point peaks at the `strongest` instant.
pub(crate) fn lowest_over_cycle<const D: usize, Place>(
    strongest: Instant,
    cap: f64,
    steps: StepSize,
    mut ignite: impl FnMut(Instant, f64, StepSize) -> Option<Site<D, Place>>,
) -> Option<Site<D, Place>> {
    let angle_of = |sample: i32| strongest.0 + f64::from(sample) * PI / f64::from(SAMPLES);
    let (mut voltages, mut lowest) = ([f64::INFINITY; SAMPLES as usize], cap);
    let slot = |sample: i32| sample.rem_euclid(SAMPLES) as usize;
    // Outwards from the strongest field, so that the cap soon cuts the other lines short.
    for sample in (1..=SAMPLES).map(|rank| if rank % 2 == 0 { rank / 2 } else { -(rank / 2) }) {
        if let Some(site) =
            ignite(Instant(angle_of(sample)), MARGIN * lowest, StepSize(steps.0.max(StepSize::COARSEST.0)))
        {
            (voltages[slot(sample)], lowest) = (site.voltage, lowest.min(site.voltage));
        }
    }
    let around = |sample: i32| [-1, 0, 1].map(|offset| voltages[slot(sample + offset)]);
    let is_minimum = |&sample: &i32| {
        let [before, here, after] = around(sample);
        here.is_finite() && here <= MARGIN * lowest && here <= before && here <= after
    };
    let mut trial = |angle: f64| {
        let site = ignite(Instant(angle), MARGIN * MARGIN * lowest, steps)?;
        Some(Trial { place: angle, value: site.voltage, detail: site })
    };
    let settle = |sample: i32| {
        let spacing = PI / f64::from(SAMPLES);
        let guess = angle_of(sample) + vertex(around(sample)).map_or(0.0, |share| share * spacing);
        let (found, curvature) = match smooth_minimum(guess, steps, &mut trial) {
            Some((found, curvature))
                if found.value
                    <= around(sample)[1] * (1.0 + 10.0 * StepSize::COARSEST.error().max(steps.error())) =>
            {
                (found, Some(curvature))
            }
            _ => {
                let first = trial(angle_of(sample))?;
                let precision = steps.error() * first.value;
                (descend_along(|angle, by| angle + by, first, spacing, precision, &mut trial).0, None)
            }
        };
        Some(Site { timing: Some(Timing { instant: Instant(found.place), curvature }), ..found.detail })
    };
    let minima: Vec<_> = (0..SAMPLES).filter(is_minimum).filter_map(settle).collect();
    let has_rival = minima.len() > 1;
    let mut site = minima.into_iter().min_by(|a, b| a.voltage.total_cmp(&b.voltage))?;
    site.timing.iter_mut().filter(|_| has_rival).for_each(|timing| timing.curvature = None);
    (site.voltage <= cap).then_some(site)
}

/// Where the parabola through three evenly spaced values has its minimum, in spacings from the middle one.
fn vertex([before, here, after]: [f64; 3]) -> Option<f64> {
    let bend = before + after - 2.0 * here;
    Some((before - after) / (2.0 * bend)).filter(|share| bend > 0.0 && share.is_finite())
}

/// The minimum near an angle and its curvature, if parabolas find it.
fn smooth_minimum<T>(
    mut angle: f64,
    steps: StepSize,
    trial: &mut impl FnMut(f64) -> Option<Trial<f64, T>>,
) -> Option<(Trial<f64, T>, f64)> {
    const MOST_PARABOLAS: usize = 4;
    let (mut middle, flank) = (trial(angle)?, flank(steps));
    for _ in 0..MOST_PARABOLAS {
        let values @ [before, here, after] =
            [trial(angle - flank)?.value, middle.value, trial(angle + flank)?.value];
        let (share, bend) = (vertex(values)?, before + after - 2.0 * here);
        let curvature = Some(bend / (flank * flank * here)).filter(|curvature| SMOOTH.contains(curvature))?;
        angle += (flank * share).clamp(-PI / f64::from(SAMPLES), PI / f64::from(SAMPLES));
        middle = trial(angle)?;
        // At a kink, the voltage does not fall as the parabola does.
        let fall = bend * share * share / 2.0;
        if share.abs() < 0.5 && (here - middle.value - fall).abs() <= 0.2 * fall + steps.error() * here {
            return Some((middle, curvature));
        }
    }
    None
}
