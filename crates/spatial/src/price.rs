//! The *price* of a minimum: its voltage in the corrected field, less the simplified voltage.
//!
//! A change can be far smaller than the error of tracing. So a small correction is *amplified* until it changes the field along a line by a
//! share that tracing resolves, and a parabola in that factor leads back to the true one.

use std::cell::Cell;

use incept_defeaturing::thresholds::{NEGLIGIBLE_DIFFERENCE, SEARCH_SHARE};
use incept_streamer::{StepSize, Surfaces, Tracer};
use incept_surface::Vector;

use crate::apparatus::Apparatus;
use crate::field::{Cycle, Field};
use crate::gas_boundary::{GasBoundary, Place};
use crate::minimise::{Aim, Line, Minimum, QuadraticModel, minimise};
use crate::scan::rough_goal;
use crate::scattered::Scattered;

/// An amplified correction changes the field along a line by this share, at most.
pub(crate) const AMPLIFIED: f64 = 3e-3;
/// The same where it only has to pull a minimum along a level surface.
const PULLING: f64 = 1e-2;
/// That pull ends at this share of a tie, if the change is too small for that to matter.
const OF_TIE: f64 = 0.2;
/// The share of what a minimum gains by moving that is taken as the error of the parabola for it.
pub(crate) const PARABOLA_ERROR: f64 = 0.2;
/// The error of the place of a minimum, over the distance to its stencil.
pub(crate) const PLACE_ERROR: f64 = 5e-4;
/// The error of a difference of two similar lines, over that of each.
const LIKE_LINES: f64 = 0.2;
/// The relative error of a change over that of the simplified voltage. Its weights follow the field that much more steeply.
pub(crate) const GOAL_ERROR: f64 = 3.0;
/// A line is far from a spot at this many of its lengths.
const FAR_LINE: f64 = 3.0;
/// A line is traced up to this factor over the voltage that it is expected to have.
const HEADROOM: f64 = 1.3;
/// The share of its price by which a line on a spot may be wrong at every level. Needles on an axis miss the 2D solver by half of this.
const AT_TIP: f64 = 1.5e-4;
/// A descent follows any valley around a spot that falls by more than this factor.
const NEARLY_LOWEST: f64 = 1.02;

/// How a price was found.
#[derive(Clone)]
pub(crate) enum Way {
    /// At a minimum of the simplified voltage.
    InPlace,
    /// At this place of a level surface or ring, which is known to so many volts.
    OnLevel(Box<Minimum>, f64),
    /// By a descent in the corrected field. If the minimum is smooth, this is its doubt.
    Traced(Option<f64>),
}

/// A local minimum of the corrected voltage.
#[derive(Clone)]
pub(crate) struct Priced {
    pub volts: f64,
    pub way: Way,
    /// Its line, which for a small change is the simplified one.
    pub line: Line,
    /// The distance over which its surroundings change.
    pub spacing: f64,
    /// What it would be if none of its parts cancelled.
    pub scale: f64,
    /// The error of tracing and of the descent, which shrinks with the change.
    pub error: f64,
    /// The error that comes from subtracting two voltages, which does not.
    pub noise: f64,
    /// The error that no level of the correction mends, mostly that which it takes over from the simplified voltage.
    pub inherited: f64,
    /// How far the simplified voltage at its place is above the lowest; `None` on a spot.
    pub excess: Option<f64>,
    /// The change of that line's own voltage to first order, if that was found on the way.
    pub first_order: Option<f64>,
    /// Whether its line is so like the lowest simplified one that their errors cancel.
    pub is_like_simplified: bool,
    /// Whether it was taken to be tied for the lowest with places around it.
    pub is_tied: bool,
}

impl Priced {
    /// All of its errors.
    pub fn error(&self) -> f64 {
        self.error + self.noise + self.inherited
    }
}

/// What a correction does to one line.
#[derive(Clone, Copy)]
pub(crate) struct Effect {
    /// The greatest share by which it changes the field along it.
    pub share: f64,
    /// The change of its voltage to first order, without its sideways shift.
    pub volts: f64,
    /// The same, if none of its parts cancelled.
    pub scale: f64,
}

pub(crate) struct Pricer<'a> {
    pub apparatus: &'a Apparatus,
    /// The corrected field.
    pub field: Field<'a>,
    /// The same surfaces without the spots.
    pub plain: &'a GasBoundary,
    pub steps: StepSize,
    /// Relative to a change.
    pub tolerance: f64,
    /// See [`Tracer::complete_up_to`].
    pub complete_up_to: &'a Cell<f64>,
}

impl Pricer<'_> {
    /// Does some work with the one for the field of some corrections.
    pub fn with<T>(
        apparatus: &Apparatus,
        tolerance: f64,
        scattered: &Scattered,
        work: impl FnOnce(&Pricer) -> T,
    ) -> T {
        let corrections = &scattered.charges();
        work(&Pricer {
            apparatus,
            field: Field { corrections, weight: 1.0, ..apparatus.field(&scattered.boundary) },
            plain: &apparatus.boundary,
            steps: apparatus.steps,
            tolerance,
            complete_up_to: &f64::INFINITY.into(),
        })
    }

    pub fn effect(&self, line: &Line) -> Effect {
        let goal = rough_goal(line, &self.apparatus.setting.criterion);
        let mut effect = Effect { share: 0.0, volts: 0.0, scale: 0.0 };
        // Far from the spots, a correction is so even along the line that a few dipoles stand for all.
        let is_far = self
            .field
            .boundary
            .spots
            .iter()
            .all(|spot| spot.bounds().distance(line.point) > FAR_LINE * goal.length());
        for group in goal.dipoles.chunks(if is_far { goal.dipoles.len().div_ceil(3).max(1) } else { 1 }) {
            let (moment, weight) = group.iter().fold((Vector::zeros(), 0.0), |sums, dipole| {
                (sums.0 + dipole.moment, sums.1 + dipole.moment.norm())
            });
            let offsets = group.iter().map(|dipole| {
                (dipole.point - group[0].point) * (dipole.moment.norm() / weight.max(f64::MIN_POSITIVE))
            });
            let change = self.field.correction(group[0].point + offsets.sum::<Vector>(), goal.instant());
            effect.share = effect.share.max(change.norm() / group[group.len() / 2].field.norm());
            effect.volts -= moment.dot(&change);
            effect.scale += weight * change.norm();
        }
        effect
    }

    /// The line of a place with a factor on the corrections. Only the true field has the spots in its way.
    fn line(&self, field: Field, weight: f64, place: Place, cap: f64) -> Option<Line> {
        let boundary = if weight == 1.0 { field.boundary } else { self.plain };
        let mut tracer = Tracer::new(Field { weight, boundary, ..field }, &self.apparatus.setting.criterion);
        let line = tracer.ignite(place, cap, self.steps);
        if weight == 1.0 {
            self.complete_up_to.set(self.complete_up_to.get().min(tracer.complete_up_to()));
        }
        line
    }

    fn descend(&self, field: Field, weight: f64, place: Place, aim: Aim, cap: f64) -> Option<Minimum> {
        let boundary = if weight == 1.0 { field.boundary } else { self.plain };
        let (ground, first) =
            (self.apparatus.setting.setup.zone.of(boundary), self.line(field, weight, place, cap)?);
        let cap = HEADROOM * first.voltage;
        Some(minimise((&ground, boundary), first, aim, |place| self.line(field, weight, place, cap)))
    }

    /// The change of a simplified line's own voltage: to first order, in all, and the error of either.
    pub fn own_change(&self, line: &Line, effect: Effect) -> Option<[f64; 3]> {
        if effect.share == 0.0 {
            return Some([0.0; 3]);
        }
        let (factor, cap) = (AMPLIFIED / effect.share, HEADROOM * line.voltage);
        let middle = self.line(self.field, 0.0, line.place, cap)?.voltage;
        // Scaling a field scales the inverse of its voltage, so that is the more nearly linear.
        let [less, more] = [-factor, factor].map(|weight| {
            self.line(self.field, weight, line.place, cap).map(|line| middle / line.voltage - 1.0)
        });
        let (slope, bend) = ((more? - less?) / (2.0 * factor), (more? + less?) / (2.0 * factor * factor));
        let gain = slope + bend;
        // At a kink the two sides differ at first order, and the one that the correction leads to counts.
        let (is_kinked, noise) =
            ((bend * factor).abs() > 0.1 * effect.scale / middle, LIKE_LINES * self.steps.error() / factor);
        let (gain, doubt) = if is_kinked { (more? / factor, (bend * factor).abs()) } else { (gain, 0.0) };
        Some([
            -middle * slope,
            -middle * gain / (1.0 + gain),
            middle * (noise + doubt) + 10.0 * AMPLIFIED.powi(2) * effect.scale,
        ])
    }

    /// The price of a simplified minimum that a small correction hardly moves; `None` if it moves too far for that.
    pub fn in_place(&self, minimum: &Minimum, effect: Effect) -> Option<Priced> {
        let (apparatus, line) = (self.apparatus, &minimum.line);
        let tie = apparatus.tie(apparatus.steps);
        // What it gains by moving, also to where it should have been to begin with, and the error of that.
        let fall = |quadratic: &QuadraticModel| {
            let slopes = quadratic
                .stencil
                .iter()
                .map(|(offset, line)| offset * (self.effect(line).volts / (2.0 * offset.norm_squared())));
            let slope: Vector = slopes.sum();
            quadratic.stiff(tie).fold([0.0; 2], |[fall, doubt], axis| {
                let tilt = slope.dot(&axis.direction);
                let of_place = tilt.abs()
                    * (PLACE_ERROR * axis.reach
                        + PARABOLA_ERROR.powi(2) * (axis.slope / axis.curvature).abs());
                let of_parabola = PARABOLA_ERROR * tilt * tilt / (2.0 * axis.curvature);
                [fall + tilt * (tilt / 2.0 + axis.slope) / axis.curvature, doubt + of_parabola + of_place]
            })
        };
        let [fall, of_move] = minimum.quadratic.as_ref().map_or([0.0; 2], fall);
        let [first_order, own, error] = self.own_change(line, effect)?;
        let is_worth_tracing =
            of_move > (0.5 * self.tolerance * own.abs()).max(self.steps.error() * line.voltage);
        let excess = Some(line.voltage - apparatus.lowest()).filter(|&excess| excess > tie).unwrap_or(0.0);
        // Any change moves a kink, and the voltage there depends on both of its sides.
        let at_kink = if minimum.quadratic.is_none() { 0.02 * effect.scale } else { 0.0 };
        (!is_worth_tracing).then(|| Priced {
            volts: excess + own - fall,
            way: Way::InPlace,
            line: line.clone(),
            spacing: minimum.spacing,
            scale: effect.scale,
            error,
            noise: at_kink + of_move,
            inherited: GOAL_ERROR * apparatus.error / apparatus.voltage * effect.scale
                + if excess > 0.0 { apparatus.error } else { 0.0 },
            excess: Some(excess),
            first_order: Some(first_order),
            is_like_simplified: excess == 0.0,
            is_tied: minimum.quadratic.as_ref().is_some_and(|quadratic| quadratic.stiff(tie).count() < 2),
        })
    }

    /// The price at a `place` of a level surface or ring, which lies an `excess` above the lowest and is known to a `doubt`.
    pub fn at_level(&self, place: &Minimum, excess: f64, doubt: f64) -> Option<Priced> {
        let effect = Some(self.effect(&place.line)).filter(|effect| effect.share < 2.0 * AMPLIFIED)?;
        let priced = self.in_place(place, effect)?;
        let (volts, way) = (
            priced.volts - priced.excess.unwrap_or(0.0) + excess,
            Way::OnLevel(Box::new(place.clone()), doubt),
        );
        Some(Priced {
            volts,
            way,
            error: priced.error + doubt,
            excess: Some(excess),
            inherited: GOAL_ERROR * self.apparatus.error / self.apparatus.voltage * effect.scale,
            is_tied: true,
            ..priced
        })
    }

    /// The price of the minimum that a small correction picks on such a surface, from a simplified line there.
    pub fn on_level(&self, line: &Line, spacing: f64) -> Option<Priced> {
        const MOST_ROUNDS: usize = 8;
        let (apparatus, cap) = (self.apparatus, HEADROOM * line.voltage);
        let (tie, mut from, mut ceiling) = (apparatus.tie(StepSize::COARSEST), line.clone(), f64::INFINITY);
        let precision = (0.1 * self.tolerance * PULLING).max(self.steps.error()) * line.voltage;
        let (mut effect, aim) = (self.effect(&from), Aim::new(spacing, precision));
        for round in 1..=MOST_ROUNDS {
            if effect.share > AMPLIFIED || ceiling < 2.0 {
                break;
            }
            let factor = (PULLING / effect.share).min(ceiling).min(1e12);
            // A surface that may only seem level has ripples as high as its tie, and a descent would lose its way among them.
            let harmless = SEARCH_SHARE * self.tolerance * NEGLIGIBLE_DIFFERENCE * line.voltage * factor;
            let precision =
                if apparatus.ties_are_exact { precision } else { precision.max(harmless.min(OF_TIE * tie)) };
            let pulling =
                Self { steps: StepSize::for_error(precision / line.voltage).max(self.steps), ..*self };
            let pulled =
                pulling.descend(self.field, factor, from.place, Aim::new(spacing, precision), cap)?;
            // That pulled it up the sides of its valley too, far further than the true correction does.
            let settled = self.descend(
                self.field,
                0.0,
                pulled.line.place,
                Aim { tie: Some(apparatus.tie(self.steps)), is_kept: true, ..aim },
                cap,
            )?;
            if settled.line.voltage > line.voltage + tie {
                ceiling = factor / 10.0;
                continue;
            }
            let before = std::mem::replace(&mut effect, self.effect(&settled.line));
            from = settled.line.clone();
            if effect.share < 3.0 * before.share || round == MOST_ROUNDS {
                let excess = Some(line.voltage - apparatus.lowest())
                    .filter(|&excess| excess > 2.0 * tie)
                    .unwrap_or(0.0);
                let Some(priced) = self.at_level(&settled, excess, (pulled.doubt + precision) / factor)
                else {
                    break;
                };
                return Some(priced);
            }
        }
        self.traced(self.field, from.place, spacing, cap)
    }

    /// The line of a field's background from the place of a corrected line, or from the plain surface under that.
    pub fn under(&self, field: Field, line: &Line) -> Option<Line> {
        let is_plain = line.place.panel < self.plain.plain.len();
        let place = if is_plain { line.place } else { self.plain.place_near(line.point, line.body)? };
        self.line(field, 0.0, place, HEADROOM * self.apparatus.lowest().max(line.voltage))
    }

    /// The lowest line on the ring around a spot that a line starts on. The voltage there lies in a narrow, bent valley, which a
    /// descent by straight steps does not follow.
    fn around(&self, field: Field, line: &Line) -> Option<Line> {
        let line_at = |panel: usize, v: f64| {
            let place = Place { panel, at: [line.place.at[0], v] };
            let is_permitted = self.apparatus.setting.permits(field.boundary.point_at(place));
            let is_open = is_permitted && !field.boundary.is_covered(place, &field.boundary.frame(place));
            is_open.then(|| self.line(field, 1.0, place, HEADROOM * line.voltage)).flatten()
        };
        let lower = |a: &Line, b: &Line| a.voltage.total_cmp(&b.voltage);
        let sectors =
            field.boundary.ring_of(line.place).map(|panel| [0.1, 0.5, 0.9].map(|v| line_at(panel, v)));
        let lowest_of = |lines: &[Option<Line>; 3]| {
            lines.iter().flatten().map(|line| line.voltage).fold(f64::INFINITY, f64::min)
        };
        let lines = sectors.min_by(|a, b| lowest_of(a).total_cmp(&lowest_of(b)))?;
        let vertex = match &lines {
            [Some(first), Some(middle), Some(last)] => {
                let (slope, bend) =
                    (last.voltage - first.voltage, first.voltage + last.voltage - 2.0 * middle.voltage);
                line_at(middle.place.panel, (0.5 - 0.2 * slope / bend.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
            }
            _ => None,
        };
        lines.into_iter().flatten().chain(vertex).min_by(lower)
    }

    /// The price of the minimum that is downhill from a place in a corrected `field`, by tracing.
    pub fn traced(&self, field: Field, place: Place, spacing: f64, cap: f64) -> Option<Priced> {
        const MOST_ROUNDS: usize = 6;
        let (lowest, mut line) = (self.apparatus.lowest(), self.line(field, 1.0, place, cap)?);
        let precision =
            (SEARCH_SHARE * self.tolerance * (line.voltage - lowest).abs()).max(self.steps.error() * lowest);
        let descent =
            Self { steps: StepSize::for_error((0.3 * precision / lowest).max(self.steps.error())), ..*self };
        let (aim, mut found) = (Aim::new(spacing, precision), (0.0, false));
        // The place, the way round a spot and the instant take turns.
        for _ in 0..MOST_ROUNDS {
            let frozen = Field { instant: line.instant(), cycle: Cycle::Frozen, ..field };
            let Minimum { line: rough, doubt, quadratic, .. } =
                descent.descend(frozen, 1.0, line.place, aim, HEADROOM * line.voltage)?;
            let may_count = rough.voltage < NEARLY_LOWEST * lowest;
            let elsewhere = may_count.then(|| descent.around(frozen, &rough)).flatten();
            let (rough, turned) = match elsewhere.filter(|other| other.voltage < rough.voltage - precision) {
                Some(other) => (other.clone(), rough.voltage - other.voltage),
                None => (rough, 0.0),
            };
            // At a jump of the voltage, other steps may fall on its other side.
            let finer = self.line(field, 1.0, rough.place, rough.voltage + 30.0 * precision);
            let gain = turned
                + finer.as_ref().map_or(precision, |finer| {
                    finer.timing.map_or(0.0, |_| (rough.voltage - finer.voltage).max(0.0))
                });
            (line, found) =
                (finer.unwrap_or(Line { timing: line.timing, ..rough }), (doubt + gain, quadratic.is_some()));
            if gain <= precision {
                break;
            }
        }
        Some(self.of_line(field, line, spacing, found))
    }

    /// The price of a smooth minimum that was found to a `doubt` in nearly the same field.
    pub fn traced_again(&self, field: Field, place: Place, known: &Priced, doubt: f64) -> Option<Priced> {
        Some(self.of_line(
            field,
            self.line(field, 1.0, place, HEADROOM * known.line.voltage)?,
            known.spacing,
            (doubt, true),
        ))
    }

    /// The price of the line from a minimum of a corrected field, with its doubt and whether it is smooth.
    fn of_line(&self, field: Field, line: Line, spacing: f64, (doubt, is_smooth): (f64, bool)) -> Priced {
        let (apparatus, lowest, way) =
            (self.apparatus, self.apparatus.lowest(), Way::Traced(is_smooth.then_some(doubt)));
        // The simplified line from the same place, or from under it, has much the same error. If it is tied, that cancels.
        let is_plain = line.place.panel < self.plain.plain.len();
        let plain = self.under(field, &line);
        // On a spot, the error of tracing cancels with nothing, and a descent seeks out the places where it lowers the voltage.
        let finer = (!is_plain)
            .then(|| Tracer::new(field, &apparatus.setting.criterion).ignite_finer(&line, self.steps))
            .flatten();
        let (doubt, line) = (
            doubt + finer.as_ref().map_or(0.0, |finer| (finer.voltage - line.voltage).abs()),
            finer.unwrap_or(line),
        );
        let excess = plain.as_ref().map_or(f64::INFINITY, |plain| plain.voltage - lowest);
        let beside =
            apparatus.tied().find(|minimum| (minimum.line.point - line.point).norm() < minimum.spacing);
        let is_isolated = beside
            .and_then(|minimum| minimum.quadratic.as_ref())
            .is_some_and(|quadratic| quadratic.stiff(apparatus.tie(apparatus.steps)).count() > 0);
        let is_tied = excess.abs() <= apparatus.tie(self.steps) && !is_isolated;
        let reference = match beside {
            _ if is_tied => lowest + excess,
            Some(minimum) => self
                .line(field, 0.0, minimum.line.place, HEADROOM * lowest)
                .map_or(lowest, |line| line.voltage),
            None => lowest,
        };
        // A descent in the simplified field may have stopped short of this place.
        let reference = reference.min(lowest + excess);
        let (volts, relative) = (line.voltage - reference, apparatus.error / apparatus.voltage);
        let scale =
            volts.abs() + if is_tied || !excess.is_finite() { 0.0 } else { excess.abs().min(volts.abs()) };
        // A line on a spot is too unlike the simplified one for their errors to cancel.
        let is_like_simplified = is_tied || (beside.is_some() && is_plain);
        let inherited = if is_like_simplified {
            (GOAL_ERROR * relative * scale + GOAL_ERROR * relative.sqrt() * excess.abs()).min(apparatus.error)
        } else {
            apparatus.error + AT_TIP * volts.abs()
        };
        Priced {
            volts,
            way,
            scale,
            spacing,
            error: 0.0,
            noise: doubt + self.steps.error() * line.voltage,
            inherited,
            excess: is_plain.then_some(if is_tied { 0.0 } else { excess }),
            first_order: None,
            is_like_simplified,
            is_tied,
            line,
        }
    }
}
