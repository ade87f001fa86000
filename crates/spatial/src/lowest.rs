//! The lowest of all start points in a corrected field. Linearising gives a minimum its digits, and never chooses it.

use incept_defeaturing::SearchError;
use incept_defeaturing::thresholds::{GREATEST_DIP, GROWTH_ALONG_LINE, HIGHEST_CEILING};
use incept_numerics::Ball;
use incept_scene::{Medium, Seated, Spot};
use incept_streamer::{StartPoint, StepSize, Surfaces, Tracer, local_minima};
use incept_surface::{Panel, Point};

use crate::background::Background;
use crate::direct::tuning::{NARROW, SCREENING_ERROR};
use crate::doubts::{Doubts, is_resolved};
use crate::field::{Cycle, Field};
use crate::gas_boundary::Place;
use crate::minimise::Line;
use crate::price::{AMPLIFIED, Effect, Priced, Pricer, Way};
use crate::scan::Scan;
use crate::scattered::{Host, Incident, Scattered};
use crate::start_points::{Density, start_points};
use crate::unpriced::Unpriced;

/// A spot changes the field at a distance d by less than this many times (radius / d)^2 of its own or the local strength.
const REACH: f64 = 10.0;
/// The field on and around a spot is less than this many times the sum of the strength before and its greatest charge.
const PEAK: f64 = 1.5;
/// A spot with more panels than this has many.
const MANY_PANELS: usize = 24;
/// The most that its flank turns between two start points, in radians. See [`GREATEST_DIP`].
const TURN_OUTWARDS: f64 = 1.0 / 3.0;
/// Other spots that together change the field at one by less than this share are left out of its scan.
const UNFELT: f64 = 3e-3;
/// A price may be that of another minimum over again, if it is below that by less than so many of its errors.
const REPEATED: f64 = 2.0;

/// What is known of the voltage of a start point of the simplified solution, in the corrected field.
#[derive(Clone, Copy)]
enum Corrected {
    /// The correction cannot bring it below this, whatever the error of the simplified solution.
    Above(f64),
    /// A line from it shows that it is above this.
    Unlit(f64),
    /// It is this, by the first order of a small correction.
    Linear(f64),
    /// It is this, by tracing.
    Traced(f64),
}

/// The search in one corrected field.
pub(crate) struct Search<'a> {
    pub pricer: &'a Pricer<'a>,
    pub scattered: &'a Scattered,
    /// The local minima that have been priced.
    pub found: Vec<Priced>,
    /// The greatest price of a start point that is tied for the lowest.
    pub highest_tied: f64,
    /// Whether the level surfaces and rings have been searched on the level before.
    has_levels: bool,
    /// The places that could be the lowest, but where the simplified solution is too coarse to tell.
    pub doubts: Doubts,
    pub unpriced: Unpriced,
}

impl<'a> Search<'a> {
    fn new(pricer: &'a Pricer<'a>, scattered: &'a Scattered) -> Self {
        Self {
            pricer,
            scattered,
            found: Vec::new(),
            highest_tied: f64::NEG_INFINITY,
            has_levels: false,
            doubts: Doubts::default(),
            unpriced: Unpriced::NONE,
        }
    }

    /// Whether a line on the spots or their collars ignites below a `ceiling`, or may have been lost.
    pub fn finds_any_on_spots(pricer: &'a Pricer<'a>, scattered: &'a Scattered, ceiling: f64) -> bool {
        let mut search = Self::new(pricer, scattered);
        (0..scattered.hosts.len()).for_each(|spot| search.around_spot(spot, ceiling));
        search.found.iter().any(|priced| priced.line.voltage < ceiling)
            || pricer.complete_up_to.get() < ceiling
    }

    /// Prices every minimum that could be the lowest, and sorts them. It starts from those that are `known` from another
    /// level. Unless it is to search `afresh`, it takes their places to be right, and seeks no others on the spots.
    pub fn run(
        pricer: &'a Pricer<'a>,
        scattered: &'a Scattered,
        known: &[Priced],
        afresh: bool,
    ) -> Result<Self, SearchError> {
        let mut search = Self { has_levels: !known.is_empty(), ..Self::new(pricer, scattered) };
        let mut ceiling = known
            .iter()
            .map(|known| (1.0 + GREATEST_DIP) * known.line.voltage)
            .fold(pricer.apparatus.scan.cap(), f64::max);
        let lost = known.iter().filter(|priced| !search.follow(priced, ceiling, afresh)).count();
        let mut needs_spots = afresh || lost > 0;
        loop {
            (0..scattered.hosts.len())
                .filter(|_| needs_spots)
                .for_each(|spot| search.around_spot(spot, ceiling));
            // On a level surface, some start point is a far better guess than the minima that chance has picked.
            let bound = search.known_minima(ceiling, false);
            search.plain_starts(bound);
            search.known_minima(ceiling, true);
            search.found.retain(|priced| priced.line.voltage <= ceiling);
            if !search.found.is_empty() {
                break;
            } else if ceiling > HIGHEST_CEILING * pricer.apparatus.voltage {
                return Err(SearchError::NoInception);
            }
            (ceiling, needs_spots, search.has_levels) = (2.0 * ceiling, true, false);
        }
        // Tracing may have found a minimum again that has a better price, and seem lower by its error alone.
        let is_repeat = |priced: &Priced, known: &Priced| {
            let is_same = (known.line.point - priced.line.point).norm() < known.spacing
                || (known.is_tied && priced.excess.is_some());
            let is_better = !matches!(known.way, Way::Traced(_)) && known.error() < priced.error();
            is_same && is_better && priced.volts + REPEATED * priced.error() > known.volts
        };
        let all = search.found.clone();
        search.found.retain(|priced| {
            !matches!(priced.way, Way::Traced(_)) || !all.iter().any(|known| is_repeat(priced, known))
        });
        search.found.sort_by(|a, b| a.volts.total_cmp(&b.volts));
        Ok(search)
    }

    /// A voltage that the lowest is sure to be below, or else a `ceiling`.
    pub fn best(&self, ceiling: f64) -> f64 {
        let highest =
            |priced: &Priced| self.pricer.apparatus.lowest() + priced.volts + REPEATED * priced.error();
        self.found.iter().map(highest).fold(ceiling, f64::min)
    }

    /// What a correction does to a simplified line. One that a spot stands on is changed altogether.
    fn effect(&self, line: &Line) -> Effect {
        let boundary = self.pricer.field.boundary;
        match boundary.is_covered(line.place, &boundary.frame(line.place)) {
            true => Effect { share: f64::INFINITY, volts: 0.0, scale: f64::INFINITY },
            false => self.pricer.effect(line),
        }
    }

    /// Follows the minima of the simplified voltage: those that are `flat` in every direction, or the others. Gives a voltage
    /// that the lowest is below.
    fn known_minima(&mut self, ceiling: f64, flat: bool) -> f64 {
        let (pricer, apparatus) = (self.pricer, self.pricer.apparatus);
        let tie = apparatus.tie(apparatus.steps);
        let mut minima: Vec<_> =
            apparatus.minima.iter().map(|(_, minimum)| (minimum, self.effect(&minimum.line))).collect();
        let guess = |line: &Line, effect: &Effect| if line.voltage > apparatus.lowest() + tie { line.voltage } else { apparatus.lowest() } + effect.volts;
        minima.sort_by(|a, b| guess(&a.0.line, &a.1).total_cmp(&guess(&b.0.line, &b.1)));
        let (mut levels, mut bound) = (0, ceiling);
        for (minimum, effect) in minima.into_iter().filter(|(_, effect)| effect.share.is_finite()) {
            let (line, expected) = (&minimum.line, guess(&minimum.line, &effect));
            if line.voltage <= apparatus.lowest() + tie {
                self.highest_tied = self.highest_tied.max(effect.volts);
            }
            let is_level =
                minimum.quadratic.as_ref().is_none_or(|quadratic| quadratic.stiff(tie).count() < 2);
            if minimum.quadratic.as_ref().is_none_or(|quadratic| quadratic.stiff(tie).count() == 0) != flat {
                bound = if effect.share < AMPLIFIED { bound.min(expected + effect.scale) } else { bound };
                continue;
            }
            // Along a ring, the best two lead to all that there is to find.
            levels += usize::from(is_level);
            let is_found = |priced: &Priced| {
                effect.share >= AMPLIFIED && (priced.line.point - line.point).norm() < minimum.spacing
            };
            if self.found.iter().any(is_found) {
                continue;
            } else if expected - effect.scale > self.best(ceiling)
                || (is_level && (levels > 2 || self.has_levels))
            {
                let least = expected - effect.scale - minimum.doubt - apparatus.error;
                self.unpriced.add(least, line.voltage <= apparatus.lowest() + tie);
                continue;
            }
            let small = match effect.share < AMPLIFIED {
                true if is_level => pricer.on_level(line, minimum.spacing),
                true => pricer.in_place(minimum, effect),
                false => None,
            };
            self.found
                .extend(small.or_else(|| pricer.traced(pricer.field, line.place, minimum.spacing, ceiling)));
        }
        bound
    }

    /// Finds a minimum of another level again, unless it is far from being the lowest. It may move if it is sought `afresh`.
    /// It is false if that one is lost.
    fn follow(&mut self, known: &Priced, ceiling: f64, afresh: bool) -> bool {
        let (pricer, boundary, Line { point, body, voltage, .. }) =
            (self.pricer, self.pricer.field.boundary, &known.line);
        let is_found = |priced: &Priced| (priced.line.point - point).norm() < known.spacing / 4.0;
        let least = pricer.apparatus.lowest() + known.volts - GREATEST_DIP * known.scale - known.error();
        if least > self.best(ceiling) || self.found.iter().any(is_found) {
            return true;
        }
        let distance = |spot: usize| boundary.spots[spot].bounds().distance(*point);
        let nearest = (0..boundary.spots.len())
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .filter(|_| known.excess.is_none());
        let field = nearest.map_or(pricer.field, |spot| Field {
            background: &*self.scattered.hosts[spot].background,
            charges: None,
            ..pricer.field
        });
        let Some(place) = boundary.place_near(*point, *body) else { return false };
        let again = match &known.way {
            Way::InPlace => return true,
            Way::OnLevel(minimum, doubt) if !afresh => {
                pricer.at_level(minimum, known.excess.unwrap_or(0.0), *doubt)
            }
            Way::OnLevel(minimum, _) => pricer.on_level(&minimum.line, known.spacing),
            Way::Traced(Some(doubt)) if !afresh => pricer.traced_again(field, place, known, *doubt),
            Way::Traced(_) => None,
        };
        let again =
            again.or_else(|| pricer.traced(field, place, known.spacing, (1.0 + GREATEST_DIP) * voltage));
        again.map(|priced| self.found.push(priced)).is_some()
    }

    /// Searches one spot and its collar.
    fn around_spot(&mut self, index: usize, ceiling: f64) {
        let (Self { pricer, scattered, .. }, cap) = (&*self, (1.0 + GREATEST_DIP) * self.best(ceiling));
        let (pricer, setting, boundary) = (*pricer, &pricer.apparatus.setting, &scattered.boundary);
        let (spot, host, scene) = (&boundary.spots[index], &scattered.hosts[index], &setting.scene);
        let (charges, background, bounds) =
            (&*scattered.corrections[host.correction], &*host.background, spot.bounds());
        let body_of = |panel: &Panel| {
            let face = scene.faces[panel.face];
            face.back.body().filter(|&body| face.front == Medium::Gas && setting.setup.zone.bodies[body])
        };
        // A rough scan needs only those other spots that are felt here.
        let Incident { others: mut felt, field, left_out } = Incident::new(
            scene,
            scattered.charges().into_iter(),
            (spot, host.correction),
            UNFELT * host.strength,
        );
        let others = field[0].norm().hypot(field[1].norm()) + left_out;
        felt.push(charges);
        // A collar's outer rings are left to the plain start points, once the spot is hardly felt there.
        let may_ignite = |element: usize, panel: &Panel| {
            let (frame, is_own) = (panel.frame([0.5; 2]), host.skin.contains(&element));
            let strength = |point: Point| background.field(point, Medium::Gas).peak();
            let before = match spot {
                Spot::Seated(seated) if is_own => {
                    strength(bounds.centre + seated.normal() * (0.1 * spot.half_width()))
                }
                Spot::Detail(_) if is_own => {
                    host.strength.max(strength(frame.point + frame.normal * (0.05 * panel.width())))
                }
                _ => strength(frame.point + frame.normal * (0.05 * panel.longer().1)),
            };
            let (before, charge) = (before + others, charges.peak(element));
            let (gas, is_conductor) =
                (&setting.criterion.gas, scene.conductor(scene.faces[panel.face].back).is_some());
            let peak = PEAK * cap * if is_conductor && is_own { charge } else { before + charge };
            // In a field that is well below critical, only the spot's own surroundings can be above it.
            let is_too_short = || {
                2.0 * before * cap < gas.critical_field()
                    && gas.ionisation(peak).0 * bounds.radius < gas.streamer_constant()
            };
            peak > gas.critical_field()
                && !(is_conductor && is_too_short())
                && (is_own || charge > 0.3 * AMPLIFIED * before)
        };
        let elements = host
            .elements()
            .map(|(element, index)| (element, charges.0.in_phase.part(element).0.panel(), index));
        let (panels, indices): (Vec<_>, Vec<_>) = elements
            .filter(|&(element, panel, _)| body_of(panel).is_some() && may_ignite(element, panel))
            .map(|(_, panel, index)| (panel, index))
            .unzip();
        // Around a round spot the field hardly changes, so one start point does for each of many sectors.
        let around =
            if spot.seated().is_some_and(Seated::is_round) && panels.len() > MANY_PANELS { 1 } else { 2 };
        let narrow = NARROW * setting.criterion.gas.shortest_avalanche();
        let all = start_points(&panels, |panel| {
            let has_rims = panels[panel].lengths().map(|length| length >= narrow);
            [
                Density { count: 2, turn: TURN_OUTWARDS, has_rims: has_rims[0] },
                Density { count: around, turn: f64::INFINITY, has_rims: has_rims[1] },
            ]
        });
        let place_of = |&(panel, at): &(usize, [f64; 2])| {
            let point = panels[panel].point(at);
            let place = indices[panel]
                .map(|panel| Place { panel, at })
                .or_else(|| pricer.plain.place_near(point, body_of(panels[panel])?));
            place.filter(|&place| !boundary.is_covered(place, &boundary.frame(place)))
        };
        let places: Vec<_> = all.iter().map(|start| place_of(&start.place)).collect();
        let ranks: Vec<_> = places
            .iter()
            .scan(0, |count, place| Some(place.map(|_| std::mem::replace(count, *count + 1))))
            .collect();
        let kept = |(start, place): (&StartPoint<_>, &Option<Place>)| {
            let neighbours = start.neighbours.iter().filter_map(|&other| ranks[other]).collect();
            Some(StartPoint { place: (*place)?, spacing: start.spacing, neighbours })
        };
        let field = Field { background, charges: None, ..pricer.field };
        let scan = Scan::of(
            setting,
            Field { cycle: Cycle::Frozen, corrections: &felt, ..field },
            setting.setup.zone.of(boundary).among(all.iter().zip(&places).filter_map(kept).collect()),
            cap,
            1.0 + GREATEST_DIP,
            StepSize::ROUGH,
        );
        pricer.complete_up_to.set(pricer.complete_up_to.get().min(scan.complete_up_to));
        // A descent goes round the spot too. So the lowest at each distance is enough.
        let distance_of = |line: &Line| (line.point - bounds.centre - spot.seat().1 * bounds.radius).norm();
        let traced = self.found.iter().filter(|priced| priced.excess.is_none());
        let (mut basins, mut distances): (_, Vec<_>) =
            (scan.basins(), traced.map(|priced| distance_of(&priced.line)).collect());
        basins.retain(|(_, line, _)| {
            let distance = distance_of(line);
            let is_new = distances.iter().all(|known| (known - distance).abs() > 0.02 * distance);
            distances.push(distance);
            is_new || spot.seated().is_none()
        });
        for (start, line, rise) in basins {
            let is_found =
                |priced: &Priced| (priced.line.point - line.point).norm() < 1.5 * scan.starts[start].spacing;
            if self.found.iter().any(is_found) {
                continue;
            } else if line.voltage - rise > self.best(ceiling) {
                self.unpriced.add((line.voltage - rise) * (1.0 - SCREENING_ERROR), false);
            } else {
                let priced = pricer.traced(field, line.place, scan.starts[start].spacing, 1.01 * scan.cap());
                let far_end = priced.as_ref().and_then(|priced| {
                    setting.setup.zone.of(boundary).far_end_of(&priced.line, &setting.criterion.gas)
                });
                self.found.extend(priced);
                if let Some(place) = far_end {
                    self.found.extend(pricer.traced(field, place, spot.half_width(), 1.01 * scan.cap()));
                }
            }
        }
    }

    /// A bound on the share by which the spots change the field at a point of a given strength.
    fn reach_at(&self, point: Point, slack: f64, strength: f64) -> f64 {
        let spots = self.scattered.boundary.spots.iter().zip(&self.scattered.hosts);
        let of_spot = |(spot, host): (&Spot, &Host)| {
            let distance = ((point - spot.bounds().centre).norm() - slack).max(0.0);
            REACH * (spot.bounds().radius / distance).powi(2) * (host.strength / strength).max(1.0)
        };
        spots.map(of_spot).sum()
    }

    /// The voltage of a start point of the simplified solution in the corrected field, as far as that could be below the `best`.
    fn corrected(&self, index: usize, best: f64, tracer: &mut Tracer<3, Field>) -> Corrected {
        let (pricer, apparatus, boundary) = (self.pricer, self.pricer.apparatus, self.pricer.field.boundary);
        let (scan, gas) = (&apparatus.scan, &apparatus.setting.criterion.gas);
        let (start, line, strength) =
            (&scan.starts[index], scan.lines[index].as_ref(), scan.strengths[index]);
        let (frame, tie) = (boundary.frame(start.place), apparatus.tie(StepSize::COARSEST));
        let before = scan.bound_beside(index) - tie;
        let nearest = line.unwrap_or(&apparatus.minima[0].1.line);
        let reach = self.reach_at(
            frame.point,
            nearest.line.strengths.critical_length(gas, nearest.voltage),
            strength,
        );
        if boundary.is_covered(start.place, &frame) {
            return Corrected::Above(f64::INFINITY);
        } else if before > best * (1.0 + reach) {
            return Corrected::Above(before / (1.0 + reach));
        }
        let effect = line.map(|line| pricer.effect(line));
        let at_start = || {
            let above = frame.point + frame.normal * (0.2 * start.spacing);
            let parts =
                pricer.field.corrections.iter().map(|charges| charges.field(above, Medium::Gas).peak());
            parts.sum::<f64>() / strength
        };
        let share = effect.map_or_else(at_start, |effect| effect.share);
        match line.zip(effect) {
            _ if before > best * (1.0 + GROWTH_ALONG_LINE * share) => {
                Corrected::Above(before / (1.0 + GROWTH_ALONG_LINE * share))
            }
            Some((line, effect)) if share < AMPLIFIED => {
                let is_tied = line.voltage <= apparatus.lowest() + tie;
                Corrected::Linear(if is_tied { apparatus.lowest() } else { line.voltage } + effect.volts)
            }
            _ => {
                let cap = (1.0 + GREATEST_DIP) * best;
                match tracer.ignite(start.place, cap, StepSize::COARSEST) {
                    Some(line) => Corrected::Traced(line.voltage),
                    None => Corrected::Unlit(cap.max(gas.critical_field() / (strength * (1.0 + share)))),
                }
            }
        }
    }

    /// Searches those start points of the simplified solution that the corrections could make the lowest.
    fn plain_starts(&mut self, ceiling: f64) {
        let (pricer, apparatus, best) = (self.pricer, self.pricer.apparatus, self.best(ceiling));
        let Scan { starts, lines, errors, .. } = &apparatus.scan;
        let (boundary, lowest, tie) =
            (pricer.field.boundary, apparatus.lowest(), apparatus.tie(StepSize::COARSEST));
        let mut tracer = Tracer::new(pricer.field, &apparatus.setting.criterion);
        let values: Vec<_> =
            (0..starts.len()).map(|index| self.corrected(index, best, &mut tracer)).collect();
        pricer.complete_up_to.set(pricer.complete_up_to.get().min(tracer.complete_up_to()));
        let is_tied = |index: usize| lines[index].as_ref().is_some_and(|line| line.voltage <= lowest + tie);
        // One that was passed over stands for no less than its simplified voltage.
        let voltage = |index: usize| match values[index] {
            Corrected::Above(_) => lines[index].as_ref().map_or(f64::INFINITY, |line| line.voltage),
            Corrected::Unlit(_) => f64::INFINITY,
            Corrected::Linear(voltage) | Corrected::Traced(voltage) => voltage,
        };
        let voltages: Vec<_> = (0..starts.len()).map(|index| Some(voltage(index))).collect();
        for (index, value) in values.iter().enumerate() {
            if let Corrected::Linear(voltage) = *value
                && is_tied(index)
            {
                self.highest_tied = self.highest_tied.max(voltage - lowest);
            }
        }
        let mut rises = vec![None; starts.len()];
        for (index, rise) in local_minima(starts, &voltages) {
            let rise = *rises[index].insert(rise.min(GREATEST_DIP * voltage(index)));
            let (Corrected::Linear(voltage) | Corrected::Traced(voltage)) = values[index] else { continue };
            let is_small = matches!(values[index], Corrected::Linear(_));
            let is_followed = apparatus.minima.iter().any(|(start, _)| *start == Some(index)) && is_small;
            let is_found = |priced: &Priced| {
                (priced.line.point - boundary.point_at(starts[index].place)).norm() < starts[index].spacing
            };
            // A line that the first-order change has moved was itself only screened, unless it was nearly the lowest.
            let is_screened = is_small
                && lines[index].as_ref().is_some_and(|line| line.voltage > (1.0 + SCREENING_ERROR) * lowest);
            let least = (voltage - rise) * if is_screened { 1.0 - SCREENING_ERROR } else { 1.0 };
            if is_followed || self.found.iter().any(is_found) {
                continue;
            } else if least > self.best(ceiling) {
                self.unpriced.add(least / (1.0 + errors[index]), is_tied(index));
                continue;
            }
            match lines[index].as_ref().filter(|_| is_small && is_tied(index)) {
                Some(_) if self.has_levels => {}
                Some(line) => self.found.extend(pricer.on_level(line, starts[index].spacing)),
                None => self.found.extend(pricer.traced(
                    pricer.field,
                    starts[index].place,
                    starts[index].spacing,
                    1.02 * voltage,
                )),
            }
        }
        let best = self.best(ceiling);
        for (index, value) in values.iter().enumerate() {
            let least = match *value {
                Corrected::Above(bound) => {
                    // On the slope of a basin, a start point is no other place than its bottom.
                    if lines[index].is_none() || rises[index].is_some() {
                        self.unpriced.add(bound, false);
                    }
                    continue;
                }
                Corrected::Unlit(bound) => bound,
                Corrected::Linear(voltage) | Corrected::Traced(voltage) => {
                    voltage - rises[index].unwrap_or(0.0)
                }
            };
            let centre = boundary.point_at(starts[index].place);
            if least / (1.0 + errors[index]) < best
                && !is_resolved(apparatus, lines[index].as_ref(), errors[index])
                && !self.is_beside_spot(centre)
            {
                self.doubts.add_place(Ball { centre, radius: 2.0 * starts[index].spacing });
            }
        }
    }

    /// Whether a point is so near a spot that the simplified field there was solved again for it.
    pub fn is_beside_spot(&self, point: Point) -> bool {
        self.scattered.boundary.spots.iter().any(|spot| spot.bounds().distance(point) < spot.bounds().radius)
    }
}
