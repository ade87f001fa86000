//! The search among the start points whose lines stay clear of every feature. There the correction is the
//! far field, and the lines that are known already price it.

use std::sync::Arc;

use incept_streamer::{StepSize, Tracer, local_minima};

use crate::far_field::FarField;
use crate::known_line::{KnownLine, in_volts};
use crate::minimum::Minimum;
use crate::plain::PlainSolution;
use crate::price::{Contender, Pricer};
use crate::standing::Standing;
use crate::thresholds::{
    COARSE_CHANGE, FOLLOWING_SHARE, GROWTH_ALONG_LINE, KEPT_LINES, LEAST_CURVATURE, PARABOLA_ERROR,
    ROUGH_CHANGE, SEARCH_SHARE,
};
use crate::{Function, Problem};

/// The search among the start points that are far from every feature.
pub(crate) struct FarSearch<'a, const D: usize, P: Problem<D>> {
    pub simplified: &'a PlainSolution<D, P>,
    pub far_field: &'a FarField<'a, D, P>,
}

impl<const D: usize, P: Problem<D>> FarSearch<'_, D, P> {
    /// The far field that is cheapest to have.
    fn at_hand(&self) -> Function<'_, P> {
        self.far_field.rough().unwrap_or_else(|| self.far_field.exact())
    }

    /// The start points whose lines were not kept, but which the far field might bring below a voltage.
    pub fn late_starts(&self, ceiling: f64) -> impl Iterator<Item = usize> {
        let (simplified, far_field) = (self.simplified, self.at_hand());
        let may_ignite = move |&index: &usize| {
            let start = &simplified.starts[index];
            start.line.is_none() && {
                let change = far_field.gradient(&start.location).peak();
                (start.strength + change) * ceiling > simplified.gas().critical_field()
                    && ceiling * (start.strength + GROWTH_ALONG_LINE * change)
                        > KEPT_LINES * simplified.voltage() * start.strength
            }
        };
        (0..simplified.starts.len()).filter(may_ignite)
    }

    /// The minima that may be the lowest. `lines` has the line of each start point that is to be priced,
    /// and `is_near` says which start points are left to another search.
    pub fn contenders(
        &self,
        lines: &[Option<&Arc<KnownLine<D, P>>>],
        is_near: &[bool],
        standing: &mut Standing,
    ) -> Vec<Contender<D, P>> {
        if let Some(rough) = self.far_field.rough() {
            let mut trial = standing.clone();
            if let Some(contenders) = self.search(lines, is_near, &rough, None, &mut trial) {
                *standing = trial;
                return contenders;
            }
        }
        let exact = self.far_field.exact();
        let potential = self.simplified.potential.changed_by(exact.coefficients);
        let mut pricer = Pricer::new(self.simplified, &potential, Some(exact.coefficients), None);
        self.search(lines, is_near, &exact, Some(&mut pricer), standing).unwrap_or_default()
    }

    /// The search in one version of the far field. Without a `pricer` to trace in it, that is the rough one,
    /// and the result is `None` unless following the known minima is enough.
    fn search(
        &self,
        lines: &[Option<&Arc<KnownLine<D, P>>>],
        is_near: &[bool],
        far_field: &Function<P>,
        mut pricer: Option<&mut Pricer<D, P>>,
        standing: &mut Standing,
    ) -> Option<Vec<Contender<D, P>>> {
        let (simplified, share) =
            (self.simplified, if pricer.is_some() { COARSE_CHANGE } else { ROUGH_CHANGE });
        let mut prices: Vec<_> = is_near.iter().map(|is_near| (!is_near).then_some(f64::INFINITY)).collect();
        let mut doubts = vec![0.0; lines.len()];
        for (index, line) in lines.iter().enumerate() {
            let Some(line) = line.filter(|_| !is_near[index]) else { continue };
            let (linear, voltage) = (line.linear_change(&simplified.potential, far_field), line.site.voltage);
            let (excess, change) = (simplified.excess_of(line), in_volts(linear.first_order, voltage));
            if excess == 0.0 && self.minima_at(index).all(|minimum| minimum.flanks.is_empty()) {
                standing.highest_tied = standing.highest_tied.max(change - linear.error);
            }
            let (doubt, noise) = (share * linear.size, StepSize::COARSEST.error() * voltage);
            (prices[index], doubts[index]) = (Some(excess + change), doubt + linear.error);
            if linear.error > doubt.max(noise) && voltage + change - linear.error < standing.cap() {
                let traced =
                    standing.ignite(&mut pricer.as_mut()?.tracer, line.site.place, StepSize::COARSEST);
                prices[index] =
                    Some(traced.map_or(f64::INFINITY, |site| site.voltage - simplified.voltage()));
                doubts[index] = doubt + noise;
            }
        }
        for minimum in simplified.minima.iter().filter(|minimum| !minimum.flanks.is_empty()) {
            if !is_near[minimum.start] && simplified.excess_of(&minimum.line) == 0.0 {
                standing.highest_tied = standing.highest_tied.max(self.change_of(&minimum.line));
            }
        }
        let mut contenders: Vec<Contender<D, P>> = Vec::new();
        for (index, rise) in local_minima(&simplified.places, &prices) {
            let (start, Some(price)) = (&simplified.places[index], prices[index]) else { continue };
            let is_at_edge = start.neighbours.iter().any(|&other| is_near[other]);
            let least = standing.least(price, rise) - doubts[index];
            if is_at_edge || !standing.admits(least, !contenders.is_empty()) {
                continue;
            }
            let followed: Option<Vec<_>> =
                self.minima_at(index).map(|known| self.follow(known, standing)).collect();
            let found = match followed.filter(|followed| !followed.is_empty()) {
                Some(followed) => followed,
                None => Vec::from_iter(pricer.as_mut()?.settle(start, price, standing)),
            };
            standing.best = found.iter().map(|contender| contender.change).fold(standing.best, f64::min);
            contenders.extend(found);
        }
        Some(contenders)
    }

    /// The minima of the simplified voltage that lie at a start point, or beside it.
    fn minima_at(&self, start: usize) -> impl Iterator<Item = &Minimum<D, P>> {
        let neighbours = &self.simplified.places[start].neighbours;
        let is_beside =
            move |minimum: &&Minimum<D, P>| minimum.start == start || neighbours.contains(&minimum.start);
        self.simplified.minima.iter().filter(is_beside)
    }

    /// The change of a line's voltage in the exact far field, linearised.
    fn change_of(&self, line: &KnownLine<D, P>) -> f64 {
        in_volts(self.far_field.first_order(line), line.site.voltage)
    }

    /// Where a minimum of the simplified voltage goes, if the parabola through its flanks tells that well
    /// enough. The far field tilts the parabola, and so lowers its vertex.
    fn follow(&self, minimum: &Minimum<D, P>, standing: &mut Standing) -> Option<Contender<D, P>> {
        let (simplified, line) = (self.simplified, &minimum.line);
        let is_exact = |line: &KnownLine<D, P>| line.goal(&simplified.potential).0.is_exact;
        if !is_exact(line) || !minimum.flanks.iter().all(is_exact) {
            return None;
        }
        let (voltage, excess, at_hand) = (
            line.site.voltage,
            simplified.excess_of(line),
            line.linear_change(&simplified.potential, &self.at_hand()),
        );
        let linearised = self.change_of(line);
        let mut change = linearised;
        // How the simplified voltage rises to a flank, and how much more it changes there.
        let flank = |flank: &KnownLine<D, P>| (flank.site.voltage - voltage, self.change_of(flank) - change);
        // The gain by moving, the parabola's error in that, and the error of the minimum's own place.
        let (gain, parabola_error, misplaced) = match minimum.flanks.iter().map(flank).collect::<Vec<_>>()[..]
        {
            // At the end of a surface it stays, as long as the voltage still rises from there.
            [(rise, more)] if rise + more > LEAST_CURVATURE * rise => {
                (0.0, 0.0, more.abs() * minimum.doubt / rise)
            }
            [(rise_a, a), (rise_b, b)] if rise_a + rise_b + a + b > LEAST_CURVATURE * (rise_a + rise_b) => {
                let (tilt, bend) = ((b - a) / 2.0, rise_a + rise_b + a + b);
                // The vertex of the simplified parabola is not quite at the minimum's own line either.
                let fall = |slope: f64, bend: f64| slope * slope / (2.0 * bend);
                let gain = fall(minimum.slope + tilt, bend) - fall(minimum.slope, rise_a + rise_b);
                let slope_at_vertex = tilt.abs() + (a + b).abs() * minimum.slope.abs() / bend;
                // That slope may be an artefact of a voltage that is not quite smooth between the flanks.
                let misplaced = slope_at_vertex * (line.steps.error() * voltage + minimum.slope.abs()) / bend;
                (gain, PARABOLA_ERROR * gain.abs() * (tilt / bend).abs().max(1.0), misplaced)
            }
            _ => return None,
        };
        let precision = standing.precision(excess + change);
        let allowed = FOLLOWING_SHARE / SEARCH_SHARE * precision;
        // A descent would compare two lines, and could not do better than their errors allow.
        let excess_error = simplified.error_of(line) + simplified.error();
        if parabola_error > allowed.max(excess_error) {
            return None;
        }
        let (mut site, mut errors) = (line.site.clone(), [at_hand.error, 0.0]);
        let steps = simplified.steps_for(precision);
        let noise = (steps.error() + line.steps.error()) * voltage;
        if at_hand.error > allowed.max(noise) {
            // What linearising leaves out is measured by tracing, for which a rough far field will do. That is of
            // second order, and so the same for the opposite change. What differs is an error of the measurement.
            let rough = in_volts(at_hand.first_order, voltage);
            let mut measure = |sign: f64| {
                let potential = self.far_field.rough_potential(sign);
                let field = simplified.problem().field(&potential, None);
                let mut tracer = Tracer::new(field, &simplified.potential.criterion);
                let site = standing.ignite(&mut tracer, line.site.place, steps)?;
                Some((site.voltage - voltage - in_volts(sign * at_hand.first_order, voltage), site))
            };
            let (remainder, opposite);
            ((remainder, site), (opposite, _)) = (measure(1.0)?, measure(-1.0)?);
            let (roughness, odd) = ((rough - linearised).abs(), (remainder - opposite).abs() / 2.0);
            errors = [COARSE_CHANGE * remainder.abs() + COARSE_CHANGE.powi(2) * roughness + odd, noise];
            change += remainder;
        }
        if errors[0] > allowed.max(noise) {
            return None;
        }
        Some(Contender {
            site,
            change: excess + change - gain,
            relative_error: errors[0] + misplaced,
            tracing_error: errors[1] + parabola_error,
            excess_error,
            tied_change: (excess == 0.0).then_some(linearised),
            simplified_line: Some(line.clone()),
        })
    }
}
