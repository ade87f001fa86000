//! The lowest voltage on each body: what would ignite next, if the first place were mended or set aside.

use incept_model::Ignition;
use incept_streamer::{Site, StartPoint, StepSize, Surfaces, descend, local_minima};

use crate::known_line::{KnownLine, spots_to_resolve};
use crate::outcome::ignition;
use crate::potential::Potential;
use crate::thresholds::{GREATEST_DIP, HIGHEST_SITE, MESH_ROUNDS, SEARCH_SHARE, SIMPLIFIED_SHARE};
use crate::{Apparatus, Feature, Problem};

/// The lowest site on each body of the exact geometry, lowest first and to a relative `tolerance`. `first` is where
/// a method has found it to ignite, and stands for its own body.
pub fn sites<const D: usize, P: Problem<D>>(
    apparatus: &Apparatus<D, P>,
    features: &[Feature<D, P::Shape>],
    first: &Ignition,
    tolerance: f64,
) -> Result<Vec<Ignition>, P::Error> {
    let shapes: Vec<_> = features.iter().map(|feature| &feature.shape).collect();
    let (mut spots, mut found) = (Vec::new(), Vec::new());
    for round in 0..MESH_ROUNDS {
        let solved;
        let potential = if round == 0 && features.is_empty() {
            &apparatus.simplified(apparatus.level_for(SIMPLIFIED_SHARE * tolerance)?)?.potential
        } else {
            solved = apparatus.potential(&shapes, 0, &spots)?;
            &solved
        };
        let starts = potential.zone.of(potential.problem.surfaces()).start_points(4);
        let others = apparatus.setup.body_names.iter().enumerate().filter(|(_, name)| **name != first.body);
        let steps = StepSize::for_error(SEARCH_SHARE * SIMPLIFIED_SHARE * tolerance);
        let lowest = |(body, _)| lowest_on(body, potential, &starts, HIGHEST_SITE * first.inception_v, steps);
        let lines: Vec<_> = others.filter_map(lowest).map(|site| KnownLine::new(site, steps)).collect();
        found = lines
            .iter()
            .map(|line| ignition((&apparatus.setup, &apparatus.criterion.gas), &line.site))
            .collect();
        let more = spots_to_resolve(potential, lines.iter(), tolerance);
        if more.is_empty() {
            break;
        }
        spots.extend(more);
    }
    for site in &mut found {
        // A twin of the first is not to seem lower than it by a numerical error.
        if site.inception_v > (1.0 - SIMPLIFIED_SHARE * tolerance) * first.inception_v {
            site.inception_v = site.inception_v.max(first.inception_v);
        }
    }
    found.insert(0, first.clone());
    found.sort_by(|a, b| a.inception_v.total_cmp(&b.inception_v));
    Ok(found)
}

/// The lowest site on one body, if that is below a `ceiling`.
fn lowest_on<const D: usize, P: Problem<D>>(
    body: usize,
    potential: &Potential<D, P>,
    starts: &[StartPoint<P::Place>],
    ceiling: f64,
    steps: StepSize,
) -> Option<Site<D, P::Place>> {
    let (surfaces, mut tracer) = (potential.zone.of(potential.problem.surfaces()), potential.tracer());
    let own = starts.iter().enumerate().filter(|(_, start)| surfaces.body_at(start.place) == body);
    let mut order: Vec<_> = own.map(|(index, start)| (tracer.strength_at(start.place), index)).collect();
    // The strongest fields first, since they soon lower the voltage to which the others are traced.
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut voltages, mut cap) = (vec![None; starts.len()], ceiling);
    for (_, index) in order {
        let site = tracer.ignite(starts[index].place, cap, StepSize::COARSEST);
        let voltage = site.map_or(f64::INFINITY, |site| site.voltage);
        (voltages[index], cap) = (Some(voltage), cap.min((1.0 + GREATEST_DIP) * voltage));
    }
    let mut trial = |place| tracer.trial(place, cap, steps);
    let mut lowest: Option<Site<D, P::Place>> = None;
    for (index, rise) in local_minima(starts, &voltages) {
        let (voltage, best) = (voltages[index]?, lowest.as_ref().map_or(f64::INFINITY, |site| site.voltage));
        let precision = 10.0 * steps.error() * voltage;
        if voltage - rise.min(GREATEST_DIP * voltage) < best - precision
            && let Some(first) = trial(starts[index].place)
        {
            let found = descend(&surfaces, first, starts[index].spacing, precision, &mut trial).0;
            lowest = if found.value < best { Some(found.detail) } else { lowest };
        }
    }
    lowest
}
