//! For each start point, a voltage below which it does not ignite; and the panels that keep those bounds from being good enough.

use incept_defeaturing::thresholds::KEPT_LINES;
use incept_surface::Point;

use super::aim::{Aim, steps_for};
use super::discretisation::Discretisation;
use super::limits::{error_at_junction, error_of_shape, tolerance_for};
use super::local::LocalErrors;
use super::mark::Mark;
use super::pollution::{Goal, Pollution};
use super::strip::FromStrip;
use super::tuning::{
    AIM, ALGEBRAIC_FRACTION, EXCESS_FRACTION, FIRST_ALGEBRAIC_ERROR, MARGIN_OF_FIGURE, NEARLY, OF_FLANK,
    ROUNDING, SAFETY, SCREENING_ERROR,
};
use super::unlit::UnlitStart;
use crate::minimise::{Line, Minimum};
use crate::scan::{Regions, Scan, rough_goal};
use crate::{Setting, SpatialError};

pub(super) struct Bounds<'a> {
    setting: &'a Setting,
    discretisation: &'a Discretisation,
    regions: &'a Regions,
    tolerance: f64,
    local: LocalErrors<'a>,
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
                from_strip: FromStrip::new(setting, discretisation, line),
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
            local: LocalErrors::new(setting, discretisation),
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
                    let above =
                        (1.0 - SCREENING_ERROR) * line.voltage / thresholds[aim.regions.of(line)] - 1.0;
                    let error = bounds.check_line(line, allowed, aim.tolerance + OF_FLANK * above.max(0.0));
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

    /// The relative error of a line. If that is more than `allowed`, its panel is marked. Up to what is `tolerable`, it calls for no
    /// round of its own.
    fn check_line(&mut self, line: &Line, allowed: f64, tolerable: f64) -> f64 {
        let local = self.local.of_line(line);
        let pollution = self.goal_near(line.point, line.body).map_or(0.0, |goal| self.pollution.errors[goal]);
        let (error, allowed) = (local.with(pollution), allowed.max(local.rounding));
        if error > NEARLY * allowed {
            local.mark(AIM * allowed, &mut self.marks);
        }
        self.excess = self.excess.max(error / allowed.max(tolerable));
        self.least_potential = self.least_potential.min(allowed * local.drop);
        error
    }

    /// A voltage below which a start point without a line does not ignite, and the relative error of its field. If the first is too low, its panel is marked.
    fn check_unlit(&mut self, scan: &Scan, start: usize) -> (f64, f64) {
        let unlit = UnlitStart::new(&self.local, scan, start);
        unlit.mark(&self.local, &mut self.marks);
        self.excess = self.excess.max(unlit.excess());
        (unlit.lower_bound(), unlit.relative_error())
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
        let error = self.check_line(line, allowed, 0.0);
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
            let [margin, spare] = MARGIN_OF_FIGURE.map(|margin| margin * of_mesh);
            let least = line.voltage * (1.0 - margin.max(spare.min(self.tolerance)) - tracing)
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
