//! For each start point, a voltage below which it does not ignite; and the panels that keep those bounds from being good enough.
//!
//! A residual r of the potential with the wavenumber k changes a line that falls through the potential U over its length L by the
//! fraction (r / U) min(1, k L)^g. Here g is the power with which the potential grows along the line: 1 in a uniform field, and less
//! beside an edge. A line that crosses a gap feels all of r. Where no line ignites, the same residual bounds the error of the field.

use incept_defeaturing::thresholds::KEPT_LINES;
use incept_surface::Point;

use super::aim::{Aim, steps_for};
use super::discretisation::Discretisation;
use super::limits::{AtEdge, error_at_junction, error_of_shape, growth, tolerance_for};
use super::pollution::{Goal, Pollution};
use super::refinement::Mark;
use super::residual::{potential_residual, wavenumber};
use super::tuning::{
    AIM, ALGEBRAIC_FRACTION, DIP, EDGE_EXPONENT, EXCESS_FRACTION, FIRST_ALGEBRAIC_ERROR, GAIN_OF_LAYER,
    LAYER, MARGIN_OF_FIGURE, NEARLY, OF_HIGHEST_MODE, POWER_AT_EDGE, ROUNDING, SAFETY, SCREENING_ERROR,
};
use crate::minimise::{Line, Minimum};
use crate::scan::{Regions, Scan, rough_goal};
use crate::{Setting, SpatialError};

pub(super) struct Bounds<'a> {
    setting: &'a Setting,
    discretisation: &'a Discretisation,
    regions: &'a Regions,
    tolerance: f64,
    shortest_avalanche: f64,
    /// For each region, the lowest voltage so far, or else the ceiling.
    thresholds: Vec<f64>,
    /// The line from each basin, and then those of the aim.
    goals: Vec<Goal>,
    pollution: Pollution,
    /// For each start point, a voltage below which it does not ignite,
    lower: Vec<f64>,
    /// and the relative error of its line, or else of its field.
    errors: Vec<f64>,
    /// For each panel.
    pub marks: Vec<Mark>,
    /// The greatest ratio of an error to what is allowed for it.
    excess: f64,
    /// The least error that a line allows in the potential.
    least_potential: f64,
}

impl<'a> Bounds<'a> {
    pub fn new(
        setting: &'a Setting,
        discretisation: &'a Discretisation,
        scan: &Scan,
        aim: &'a Aim,
    ) -> Result<Self, SpatialError> {
        let thresholds: Vec<_> = scan.caps.iter().map(|cap| cap / KEPT_LINES).collect();
        let allowed = |start: usize, line: &Line| {
            let least = (1.0 - SCREENING_ERROR) * line.voltage - scan.dip_beside(start);
            let above = least / thresholds[aim.regions.of(line)] - 1.0;
            tolerance_for(setting, discretisation, line, aim.tolerance).max(EXCESS_FRACTION * above)
        };
        let of_basin = |(start, line, _): (usize, &Line, f64)| {
            let dipoles = rough_goal(line, &setting.criterion).dipoles.into_iter();
            let dipoles = dipoles.map(|dipole| (dipole.point, dipole.moment / line.voltage)).collect();
            let drop = line.line.strengths.potential_drop(&setting.criterion.gas, line.voltage);
            // That is for its far end. Its own panel accounts for its start.
            Goal {
                sensitivity: Some(SAFETY / drop),
                at_edge: discretisation
                    .boundary
                    .strips(line.place.panel)
                    .contains(&true)
                    .then(|| AtEdge::new(setting, line)),
                ..Goal::new(dipoles, Some(line.body), allowed(start, line))
            }
        };
        let of_aim = aim.goals.iter().map(|dipoles| Goal::new(dipoles.clone(), None, aim.tolerance));
        let goals: Vec<_> = scan.basins().into_iter().map(of_basin).chain(of_aim).collect();
        let mut bounds = Self {
            pollution: Pollution::new(setting, discretisation, &goals)?,
            marks: vec![Mark::default(); discretisation.residuals.len()],
            regions: &aim.regions,
            tolerance: aim.tolerance,
            shortest_avalanche: setting.criterion.gas.shortest_avalanche(),
            thresholds: thresholds.clone(),
            lower: Vec::new(),
            errors: Vec::new(),
            excess: 0.0,
            least_potential: f64::INFINITY,
            setting,
            discretisation,
            goals,
        };
        // What each goal's pollution may be, as far as the lines around it are not accurate enough.
        let mut wanted = vec![f64::INFINITY; bounds.goals.len()];
        for (start, line) in scan.lines.iter().enumerate() {
            let (lower, error) = match line {
                Some(line) => {
                    let (allowed, goal) = (allowed(start, line), bounds.goal_near(line.point, line.body));
                    let error = bounds.check_line(line, allowed);
                    if let Some(goal) = goal.filter(|_| error > NEARLY * allowed) {
                        wanted[goal] = wanted[goal].min(allowed);
                    }
                    (line.voltage / (1.0 + error + SCREENING_ERROR), error)
                }
                None => bounds.check_unlit(scan, start),
            };
            bounds.lower.push(lower);
            bounds.errors.push(error);
        }
        for (index, goal) in bounds.goals.iter().enumerate() {
            let error = bounds.pollution.errors[index];
            if goal.body.is_none() && error > NEARLY * goal.allowed {
                (wanted[index], bounds.excess) = (goal.allowed, bounds.excess.max(error / goal.allowed));
            }
            if wanted[index].is_finite() {
                bounds.pollution.mark(
                    discretisation,
                    &bounds.goals,
                    index,
                    2.0 * AIM * wanted[index],
                    &mut bounds.marks,
                );
            }
        }
        Ok(bounds)
    }

    /// The index of the goal on a body that is nearest to a point. Its pollution stands for that of the lines around it.
    fn goal_near(&self, point: Point, body: usize) -> Option<usize> {
        let own = self.goals.iter().enumerate().filter(|(_, goal)| goal.body == Some(body));
        let distances = own.map(|(index, goal)| (index, (goal.bounds.centre - point).norm_squared()));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|nearest| nearest.0)
    }

    /// The relative error of a line. If that is more than `allowed`, its panel is marked.
    fn check_line(&mut self, line: &Line, allowed: f64) -> f64 {
        let (criterion, strengths, panel) = (&self.setting.criterion, &line.line.strengths, line.place.panel);
        let (gas, element) = (&criterion.gas, &self.discretisation.elements()[panel]);
        let (length, drop) =
            (strengths.critical_length(gas, line.voltage), strengths.potential_drop(gas, line.voltage));
        let growth = growth(self.setting, line);
        let crosses = strengths.reaches_solid(gas, line.voltage);
        let residual = potential_residual(self.setting, self.discretisation, panel);
        // No true line falls through more than the applied voltage.
        let surplus = drop / self.setting.setup.voltage_span - 1.0 - SCREENING_ERROR;
        let felt = [0, 1].map(|k| {
            let power = if element.panel().is_sharp[k].contains(&true) { EDGE_EXPONENT } else { growth };
            if crosses { 1.0 } else { (wavenumber(self.setting, element, k) * length).min(1.0).powf(power) }
        });
        // On a panel that is wide beside its edge, no line is like the short ones that may start right there.
        let at_start = self.field_errors(panel).map(|error| error * line.voltage / gas.critical_field());
        let unseen = [0, 1].map(|k| if self.is_coarse_at_edge(panel, k) { at_start[k] } else { 0.0 });
        // A line whose field rises from its start ignites as soon as that is critical, and so feels the field at that one point.
        let margin = line.strength * line.voltage / gas.critical_field() - 1.0;
        let at_start = at_start.map(|error| (error - margin).max(0.0));
        let unmended = [0, 1].map(|k| SAFETY * felt[k] * residual[k] / drop);
        let fractions = AtEdge::new(self.setting, line).fractions(self.discretisation, panel);
        let seen = [0, 1].map(|k| (unmended[k] * fractions[k].min(1.0)).max(surplus / 2.0));
        let local = [0, 1].map(|k| seen[k].max(unseen[k]).max(at_start[k]));
        let far_end = crosses.then(|| self.panel_at_far_end(line, length)).flatten();
        let opposite = far_end.map_or([0.0; 2], |panel| {
            potential_residual(self.setting, self.discretisation, panel).map(|residual| residual / drop)
        });
        let pollution = self.goal_near(line.point, line.body).map_or(0.0, |goal| self.pollution.errors[goal]);
        let error = local[0] + local[1] + pollution.max(opposite[0] + opposite[1]);
        // The error of the quadrature is no reason to refine. It goes with the potential that the charge around would have alone.
        let uncancelled = self.discretisation.charges.peak(panel) * element.panel().area().sqrt();
        let allowed = allowed.max(ROUNDING * uncancelled.max(1.0) * felt[0].max(felt[1]) / drop);
        if error > NEARLY * allowed {
            // For what is unseen, no more layers are needed than reach down to the shortest avalanche.
            let enough = |k: usize| {
                GAIN_OF_LAYER[0]
                    .powf((wavenumber(self.setting, element, k) * self.shortest_avalanche).log(LAYER))
                    .max(1.01)
            };
            self.marks[panel].ask_locally([0, 1].map(|k| (unseen[k] / (AIM * allowed)).min(enough(k))));
            let gain = |k: usize| {
                let gain = unmended[k] / (AIM * allowed);
                gain.min((gain * fractions[k]).powf(1.0 / POWER_AT_EDGE))
                    .max(at_start[k].max(surplus / 2.0) / (AIM * allowed))
            };
            self.marks[panel].ask_locally([0, 1].map(gain));
            if let Some(far_end) = far_end {
                self.marks[far_end].ask_locally(opposite.map(|error| error / (AIM * allowed)));
            }
        }
        self.excess = self.excess.max(error / allowed);
        self.least_potential = self.least_potential.min(allowed * drop);
        error
    }

    /// The panel on which a line that crosses a gap of some `length` ends.
    fn panel_at_far_end(&self, line: &Line, length: f64) -> Option<usize> {
        let points = line.line.critical_points(&self.setting.criterion.gas, line.voltage);
        let ends = [*points.first()?, *points.last()?];
        let end = ends[usize::from((ends[1] - line.point).norm() > (ends[0] - line.point).norm())];
        let foot = self.discretisation.boundary.foot(
            self.setting.scene.folded(end),
            None,
            length / 2.0,
            |_, _| true,
        )?;
        Some(foot.place.panel)
    }

    /// Whether a panel has a sharp side, beside which it resolves nothing as short as the shortest avalanche.
    fn is_coarse_at_edge(&self, panel: usize, parameter: usize) -> bool {
        let element = &self.discretisation.elements()[panel];
        element.panel().is_sharp[parameter].contains(&true)
            && wavenumber(self.setting, element, parameter) * self.shortest_avalanche < 1.0
    }

    /// For each parameter of a panel, the error of its field as a mean over the shortest avalanche.
    fn field_errors(&self, panel: usize) -> [f64; 2] {
        let residual = potential_residual(self.setting, self.discretisation, panel);
        let modes = self.discretisation.charges.highest_mode_amplitude(panel);
        let element = &self.discretisation.elements()[panel];
        let narrowness = (wavenumber(self.setting, element, 0).max(wavenumber(self.setting, element, 1))
            * self.shortest_avalanche)
            .max(1.0);
        [0, 1].map(|k| {
            let wavenumber = wavenumber(self.setting, element, k);
            // With two nodes the highest mode is only the slope, and beside an edge it is that of the singularity.
            let tells_error = element.orders()[k] > 2 && !element.panel().is_sharp[k].contains(&true);
            // The charge of a narrow panel is felt only as far as that is wide.
            let of_modes = OF_HIGHEST_MODE * modes[k] * f64::from(tells_error) / narrowness;
            // Beside a sharp edge, the field may go on rising down to that length.
            let ratio = wavenumber * self.shortest_avalanche;
            match self.is_coarse_at_edge(panel, k) {
                true => (SAFETY * residual[k] * wavenumber) / ratio.powf(1.0 - EDGE_EXPONENT),
                false => (SAFETY * residual[k] * wavenumber / ratio.max(1.0)).max(of_modes),
            }
        })
    }

    /// A voltage below which a start point without a line does not ignite, and the relative error of its field. If the first is too low, its panel is marked.
    fn check_unlit(&mut self, scan: &Scan, start: usize) -> (f64, f64) {
        let (gas, panel) = (&self.setting.criterion.gas, scan.starts[start].place.panel);
        let region = scan.region_of[start];
        let errors = self.field_errors(panel);
        // Either the field is this weak, or a line has shown that it is as harmless as one that is.
        let strongest = self.discretisation.residuals[panel].strength.max(scan.strength_beside(start));
        let strength = strongest.min(DIP * gas.critical_field() / scan.caps[region]);
        let allowed = gas.critical_field() / self.thresholds[region] - strength;
        let error = errors[0] + errors[1];
        if error > NEARLY * allowed {
            self.marks[panel].ask_locally(errors.map(|error| error / (2.0 * AIM * allowed)));
        }
        self.excess = self.excess.max(error / allowed);
        (gas.critical_field() / (strength + error), error / strength.max(f64::MIN_POSITIVE))
    }

    /// Holds some `minima`, which are sorted, to the tolerance if they are about the lowest of their regions. Gives their relative errors.
    pub fn admit_all(&mut self, minima: &[(Option<usize>, Minimum)]) -> Vec<f64> {
        minima
            .iter()
            .rev()
            .for_each(|(_, minimum)| self.thresholds[self.regions.of(&minimum.line)] = minimum.line.voltage);
        minima.iter().map(|(_, minimum)| self.admit(&minimum.line)).collect()
    }

    fn admit(&mut self, line: &Line) -> f64 {
        let above = line.voltage / self.thresholds[self.regions.of(line)] - 1.0;
        let allowed = tolerance_for(self.setting, self.discretisation, line, self.tolerance)
            .max(EXCESS_FRACTION * above);
        let error = self.check_line(line, allowed);
        if let Some(goal) = self.goal_near(line.point, line.body).filter(|_| error > allowed) {
            self.pollution.mark(self.discretisation, &self.goals, goal, 2.0 * AIM * allowed, &mut self.marks);
        }
        error
    }

    /// The greatest ratio of an error to what is allowed for it. The aim is met once that is at most 1.
    pub fn excess(&self) -> f64 {
        self.excess
    }

    /// Those that the adjoints took.
    pub fn iterations(&self) -> usize {
        self.pollution.iterations
    }

    /// The relative residual at which the iteration on the next mesh may end.
    pub fn algebraic_error(&self) -> f64 {
        (ALGEBRAIC_FRACTION * self.least_potential).clamp(1e-3 * ROUNDING, FIRST_ALGEBRAIC_ERROR)
    }

    /// By what fraction of a line's voltage any start point of its region may be below that.
    pub fn error_below(&self, scan: &Scan, line: &Line) -> f64 {
        let own = (0..scan.starts.len()).filter(|&start| scan.region_of[start] == self.regions.of(line));
        let below = |start: usize| match &scan.lines[start] {
            // No sample is truly below the minimum. One that seems so was traced roughly.
            Some(other) => self.errors[start] - (other.voltage / line.voltage - 1.0).max(0.0),
            None => 1.0 - self.lower[start] / line.voltage,
        };
        own.map(below).fold(0.0, f64::max)
    }

    /// For each region, the error in volts of the lowest of some `minima`, which are sorted.
    pub fn errors_of_lowest(&mut self, scan: &Scan, minima: &[(Option<usize>, Minimum)]) -> Vec<f64> {
        let tracing = 2.0 * steps_for(self.tolerance).error();
        let mut lowest: Vec<Option<(f64, f64)>> = vec![None; self.thresholds.len()];
        for ((_, Minimum { line, doubt, .. }), of_mesh) in minima.iter().zip(self.admit_all(minima)) {
            let least = line.voltage * (1.0 - MARGIN_OF_FIGURE * of_mesh - tracing)
                - doubt
                - error_of_shape(self.setting, line)
                - error_at_junction(self.setting, self.discretisation, line);
            let (voltage, error) = lowest[self.regions.of(line)]
                .get_or_insert_with(|| (line.voltage, line.voltage * self.error_below(scan, line)));
            *error = error.max(*voltage - least);
        }
        lowest.into_iter().map(|lowest| lowest.map_or(0.0, |(_, error)| error)).collect()
    }

    /// For each start point, its lower bound and the relative error of its line.
    pub fn into_lists(self) -> (Vec<f64>, Vec<f64>) {
        (self.lower, self.errors)
    }
}
