//! The price of a start point: its voltage in the corrected field, less the lowest simplified voltage.
//!
//! That is a difference of two voltages, and has their errors however small it is. But if the start point
//! is tied for the lowest in the simplified field, the difference is all due to the correction, and
//! linearising gives it as many digits as the correction has.

use std::rc::Rc;

use incept_streamer::{Goal, Place, Site, StartPoint, StepSize, Tracer, Trial, descend};

use crate::correction::Correction;
use crate::known_line::{KnownLine, LinearChange, in_volts};
use crate::plain::PlainSolution;
use crate::thresholds::{GREATEST_DIP, NEGLIGIBLE, SEARCH_SHARE, SECOND_ORDER};

/// A local minimum of the price that may be the lowest. Its errors here are those of the search.
#[derive(Clone)]
pub(crate) struct Contender {
    pub site: Site,
    /// Its price.
    pub change: f64,
    /// The errors that shrink with the correction.
    pub relative_error: f64,
    /// Those that come from subtracting two voltages, but for the simplified mesh's part in them.
    pub tracing_error: f64,
    /// How well the simplified solution knows the difference between this line and its lowest.
    pub excess_error: f64,
    /// If it is tied for the lowest in the simplified field, the change of its own voltage.
    pub tied_change: Option<f64>,
    /// The line from its start point in the simplified field, if that is at hand.
    pub simplified_line: Option<Rc<KnownLine>>,
}

/// What the searches have found so far.
#[derive(Clone)]
pub(crate) struct Standing {
    /// The lowest price. No higher one is of interest.
    pub best: f64,
    /// The least that a minimum could cost which was passed over, since it could gain too little.
    pub unexplored: f64,
    /// The greatest change among the tied start points. One of those is the true lowest.
    pub highest_tied: f64,
    /// See [`Tracer::complete_up_to`].
    pub complete_up_to: f64,
    pub tolerance: f64,
    voltage: f64,
}

impl Standing {
    pub fn new(simplified: &PlainSolution, tolerance: f64, ceiling: f64) -> Self {
        Self {
            best: ceiling - simplified.voltage(),
            unexplored: f64::INFINITY,
            highest_tied: f64::NEG_INFINITY,
            complete_up_to: simplified.complete_up_to,
            voltage: simplified.voltage(),
            tolerance,
        }
    }

    /// The error that each step of a search may leave in a price.
    pub fn precision(&self, price: f64) -> f64 {
        SEARCH_SHARE * self.tolerance * price.abs().max(NEGLIGIBLE * self.voltage)
    }

    /// The voltage up to which start points are traced, so that no minimum between them is missed.
    pub fn cap(&self) -> f64 {
        (1.0 + GREATEST_DIP) * (self.voltage + self.best)
    }

    /// The least that a minimum can cost beside a start point with this price, and this rise to a neighbour.
    pub fn least(&self, price: f64, rise: f64) -> f64 {
        price - rise.min(GREATEST_DIP * self.voltage)
    }

    /// Whether a minimum that costs at `least` this is worth a descent, when some `are_settled` already.
    pub fn admits(&mut self, least: f64, are_settled: bool) -> bool {
        let is_worth_it = least <= self.best - if are_settled { self.precision(self.best) } else { 0.0 };
        if !is_worth_it {
            self.unexplored = self.unexplored.min(least);
        }
        is_worth_it
    }
}

/// What a price rests on.
pub(crate) struct Traced {
    pub site: Site,
    /// If it was linearised, with the error of its excess over the lowest simplified voltage.
    tied: Option<(LinearChange, f64)>,
}

/// Prices start points in one corrected field.
pub(crate) struct Pricer<'a> {
    simplified: &'a PlainSolution,
    tracer: Tracer<'a>,
    /// The part of the correction that is on the simplified mesh.
    far_field: Option<&'a [f64]>,
    /// The part that is on a mesh of its own, on whose surfaces the lines then start.
    correction: Option<&'a Correction<'a>>,
}

impl<'a> Pricer<'a> {
    /// `potential` is the simplified one plus `far_field`.
    pub fn new(
        simplified: &'a PlainSolution,
        potential: &'a [f64],
        far_field: Option<&'a [f64]>,
        correction: Option<&'a Correction<'a>>,
    ) -> Self {
        let tracer = simplified.tracer(potential, correction.map(Correction::overlay));
        Self { simplified, tracer, far_field, correction }
    }

    pub fn strength_at(&mut self, place: Place) -> f64 {
        self.tracer.strength_at(place)
    }

    /// The site at a place, if it ignites below the standing's cap.
    pub fn ignite(&mut self, place: Place, steps: StepSize, standing: &mut Standing) -> Option<Site> {
        let site = self.tracer.ignite(place, standing.cap(), steps);
        standing.complete_up_to = standing.complete_up_to.min(self.tracer.complete_up_to());
        site
    }

    /// The correction along a line, unless that enters a dent; and the error of the line's excess over the
    /// lowest simplified voltage.
    fn along(&self, site: &Site, goal: &Goal, steps: StepSize) -> (Option<LinearChange>, f64) {
        let (simplified, space) = (self.simplified, self.simplified.problem.space());
        let on_patch = self.correction.map(|correction| (correction, correction.problem.locate(goal)));
        let (mut gradients, mut hint) = (Vec::new(), simplified.problem.gas_domain.entry());
        let (mut error, mut counted, length) = (0.0, f64::MIN_POSITIVE, goal.length());
        for (index, dipole) in goal.dipoles.iter().enumerate() {
            let near = on_patch.as_ref().map(|(correction, line)| correction.gradient_at(&line[index]));
            let Some(near) = near.unwrap_or(Some(Default::default())) else { continue };
            let location = space.locate(hint, dipole.point);
            let far = self.far_field.map(|far| space.evaluate([far], &location)[0].gradient);
            gradients.push(near + far.unwrap_or_default());
            hint = location.triangle;
            (error, counted) = (
                error + dipole.share.abs() * simplified.line_error(hint, length),
                counted + dipole.share.abs(),
            );
        }
        let is_whole = gradients.len() == goal.dipoles.len();
        let linear = is_whole.then(|| LinearChange::new(goal, site.voltage, steps, gradients.into_iter()));
        (linear, error / counted * site.voltage + simplified.carried_error() + simplified.error())
    }

    /// The price of a place, if it ignites below the standing's cap.
    pub fn price(&mut self, place: Place, steps: StepSize, standing: &mut Standing) -> Option<Trial<Traced>> {
        let site = self.ignite(place, steps, standing)?;
        let (difference, noise) = (site.voltage - self.simplified.voltage(), steps.error() * site.voltage);
        let needs_digits = standing.precision(difference) < 2.0 * self.simplified.error() + noise;
        if needs_digits && !self.correction.is_some_and(|correction| correction.problem.is_on_feature(place))
        {
            let goal = self.simplified.goal_of(&site);
            if let (Some(linear), excess_error) = self.along(&site, &goal, steps) {
                // The line is in the corrected field, so the correction is taken away.
                let change = -in_volts(-linear.first_order, site.voltage);
                let is_tied = (difference - change).abs() <= excess_error + noise;
                if is_tied && linear.error < excess_error + noise {
                    // Beside a smooth minimum, it only seems to be tied.
                    let mut minima = self.simplified.minima.iter();
                    let excess =
                        minima.find_map(|minimum| minimum.rise_at(site.body, site.point)).unwrap_or(0.0);
                    if excess + (difference - change).abs() <= excess_error {
                        standing.highest_tied = standing.highest_tied.max(change - linear.error);
                    }
                    if self.simplified.is_lowest_at_kink() {
                        standing.highest_tied = standing.highest_tied.max(change + SECOND_ORDER * linear.size);
                    }
                    let tied = Some((linear, excess_error + noise));
                    return Some(Trial { place, value: excess + change, detail: Traced { site, tied } });
                }
            }
        }
        Some(Trial { place, value: difference, detail: Traced { site, tied: None } })
    }

    /// Descends from a start point, whose price is roughly known, to the minimum beside it.
    pub fn settle(&mut self, start: &StartPoint, rough: f64, standing: &mut Standing) -> Option<Contender> {
        let mut steps = self.simplified.steps_for(standing.precision(rough));
        let first = self.price(start.place, steps, standing)?;
        let problem = self.correction.map_or(&self.simplified.problem, |correction| &correction.problem);
        let (mut lowest, mut spacing, mut scale) = (first, start.spacing, rough);
        let (Trial { value: mut change, detail: Traced { mut site, tied }, .. }, doubt) = loop {
            let noise =
                if lowest.detail.tied.is_some() { 0.0 } else { steps.error() * lowest.detail.site.voltage };
            let precision = standing.precision(scale).max(noise);
            let price = |place| self.price(place, steps, standing);
            let (found, doubt) = descend(&problem.gas_domain, lowest, spacing, precision, price);
            // A price that has fallen towards zero needs more digits.
            if standing.precision(found.value) > 0.5 * standing.precision(scale) {
                break (found, doubt);
            }
            (scale, spacing) = (found.value, 0.1 * start.spacing);
            steps = self.simplified.steps_for(standing.precision(scale));
            lowest = self.price(found.place, steps, standing).unwrap_or(found);
        };
        let (tracing_error, excess_error) = match tied {
            Some((linear, excess_error)) => (doubt + linear.error, excess_error),
            None => {
                let finer = self.tracer.ignite_finer(&site, steps);
                let measured = finer.as_ref().map_or(0.0, |finer| finer.voltage - site.voltage);
                (site, change) = (finer.unwrap_or(site), change + measured);
                let (_, excess_error) = self.along(&site, &self.simplified.goal_of(&site), steps);
                (doubt + steps.error() * site.voltage + measured.abs(), excess_error)
            }
        };
        let tied_change = tied.map(|_| change);
        Some(Contender {
            site,
            change,
            relative_error: 0.0,
            tracing_error,
            excess_error,
            tied_change,
            simplified_line: None,
        })
    }
}
